"""The certificates that came from a job, as the archive has them now."""

from contextlib import suppress

from certgen.archive.queries.certificates import find_record
from certgen.archive.store.database import Archive
from certgen.archive.store.records import Record
from certgen.errors import InputError
from certgen.lab.jobs.drafts import Draft
from certgen.lab.laboratory import Actor, Laboratory


def record_of(job: Draft) -> Record | None:
    """The one under which it was last issued. An archive that is older than the job may lack it."""
    return _found(job.lab.archive, job.certificate)


def records_of(job: Draft) -> list[Record]:
    """All that it was ever issued as, with those that they replace and that replace them, oldest first."""
    found: dict[str, Record] = {}
    waiting: list[str | None] = [*job.certificates]
    while waiting:
        number = waiting.pop()
        if number not in found and (record := _found(job.lab.archive, number)):
            found[record.number] = record
            waiting += [record.replaces, record.ending.replaced_by if record.ending else None]
    return sorted(found.values(), key=lambda record: (record.at, record.number))


def valid_record(job: Draft) -> Record | None:
    return next((record for record in reversed(records_of(job)) if not record.ending), None)


def job_of(lab: Laboratory, record: Record, *, actor: Actor) -> Draft | None:
    """The job on the bench that a certificate was issued from."""
    folders = (each for each in lab.workspace.jobs() if record.number in each.certificates())
    return next((Draft(lab, actor, folder, folder.read()) for folder in folders), None)


def _found(archive: Archive, number: str | None) -> Record | None:
    with suppress(InputError):
        return find_record(archive, number) if number else None
    return None
