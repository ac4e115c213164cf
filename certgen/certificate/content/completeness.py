"""What ISO/IEC 17025:2017, clause 7.8, asks of a certificate and only the job can supply."""

from dataclasses import dataclass
from operator import attrgetter

from certgen.certificate.content import sentences
from certgen.certificate.content.issuance import Issuance
from certgen.job.loaded_job import Job
from certgen.wording.phrases import Message


@dataclass(frozen=True)
class Gap:
    """Something that a certificate lacks, and the job key that supplies it."""

    key: str
    text: Message

    @property
    def description(self) -> str:
        return str(self.text)


def missing(job: Job) -> tuple[Gap, ...]:
    """The job's gaps, apart from the number, which the archive can give."""
    settings = job.settings
    gaps = [Gap(key, phrase()) for key, phrase in sentences.LACKING.items() if not attrgetter(key)(settings)]
    if not settings.equipment:
        gaps.append(Gap("equipment", sentences.LACKING_EQUIPMENT()))
    for number, equipment in enumerate(settings.equipment, 1):
        instrument = equipment.name or sentences.NUMBERED_INSTRUMENT(number=number)
        gaps += [
            Gap(f"equipment.{key}", phrase(instrument=instrument))
            for key, phrase in sentences.LACKING_OF_EQUIPMENT.items()
            if not getattr(equipment, key)
        ]
    return tuple(gaps)


def draft_reasons(job: Job, issuance: Issuance | None = None) -> tuple[Gap, ...]:
    """What the certificate lacks, for which it is marked DRAFT."""
    if issuance:
        return tuple(
            gap for gap in missing(job) if not (gap.key == "lab.signatory" and issuance.authorised_by)
        )
    if job.settings.lab.policy.issued_only:
        return (Gap("lab.policy.issued_only", sentences.LACKING_RECORD()), *missing(job))
    if job.settings.certificate.number:
        return missing(job)
    return (Gap("certificate.number", sentences.LACKING_NUMBER()), *missing(job))
