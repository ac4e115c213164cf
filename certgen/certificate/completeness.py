"""What ISO/IEC 17025:2017, clause 7.8, asks of a certificate and only the job can supply."""

from dataclasses import dataclass
from operator import attrgetter

from certgen.inputs.job import Job

_REQUIRED = {
    "lab.name": "the laboratory's name",
    "lab.address": "the laboratory's address",
    "lab.signatory": "who authorises the certificate",
    "customer.name": "the customer's name",
    "customer.address": "the customer's address",
    "item.description": "the item's description",
    "item.serial": "the item's serial number",
    "calibration.date": "the date of calibration",
    "calibration.location": "where the work was done",
    "calibration.temperature": "the temperature",
}
_REQUIRED_OF_EQUIPMENT = {"name": "name", "serial": "serial number", "certificate": "certificate"}


@dataclass(frozen=True)
class Gap:
    """Something that a certificate lacks, and the job key that supplies it."""

    key: str
    description: str


def missing(job: Job) -> tuple[Gap, ...]:
    """The job's gaps, apart from the number, which the archive can give."""
    settings = job.settings
    gaps = [Gap(key, description) for key, description in _REQUIRED.items() if not attrgetter(key)(settings)]
    if not settings.equipment:
        gaps.append(Gap("equipment", "the standards that make the results traceable"))
    for number, equipment in enumerate(settings.equipment, 1):
        gaps += [
            Gap(f"equipment.{key}", f"the {words} of {equipment.name or f'instrument {number}'}")
            for key, words in _REQUIRED_OF_EQUIPMENT.items()
            if not getattr(equipment, key)
        ]
    return tuple(gaps)


def draft_reasons(job: Job, *, is_issued: bool = False) -> tuple[Gap, ...]:
    """Why the certificate is marked DRAFT; empty if it is not."""
    if is_issued or job.settings.certificate.number:
        return missing(job)
    return (Gap("certificate.number", "a certificate number"), *missing(job))
