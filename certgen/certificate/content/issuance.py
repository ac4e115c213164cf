"""What the archive adds to a certificate when it issues one."""

from dataclasses import dataclass
from datetime import date

from certgen.job.loaded_job import Job
from certgen.wording.notices import Notice
from certgen.wording.phrases import Text


@dataclass(frozen=True)
class Issuance:
    """A certificate's number and date, and the story of a replacement.

    `accepted` pairs the code of each overridden refusal with the reason given for it. `notices` are
    what only the archive can find. `measured_by` and `authorised_by` are signed-in people, who take the
    place of the job's technician and signatory. A preview is the page that will be issued, marked DRAFT.
    """

    number: str
    issued: date
    replaces: str | None = None
    reason: str | None = None
    changes: tuple[Text, ...] = ()
    accepted: tuple[tuple[str, str], ...] = ()
    notices: tuple[Notice, ...] = ()
    measured_by: str | None = None
    authorised_by: str | None = None
    is_preview: bool = False


def issue_date(job: Job, issuance: Issuance | None) -> date:
    """The archive's date, else the job's, else today."""
    return issuance.issued if issuance else job.settings.certificate.issued or date.today()
