"""What the archive adds to a certificate when it issues one."""

from dataclasses import dataclass
from datetime import date

from certgen.inputs.job import Job


@dataclass(frozen=True)
class Issuance:
    """A certificate's number and date, and the story of a replacement.

    `accepted` pairs the code of each overridden refusal with the reason given for it.
    """

    number: str
    issued: date
    replaces: str | None = None
    reason: str | None = None
    changes: tuple[str, ...] = ()
    accepted: tuple[tuple[str, str], ...] = ()


def issue_date(job: Job, issuance: Issuance | None) -> date:
    """The archive's date, else the job's, else today."""
    return issuance.issued if issuance else job.settings.certificate.issued or date.today()
