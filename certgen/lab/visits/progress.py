"""How far a visit has got: where each job stands, and each item's valid certificate."""

from collections.abc import Sequence
from dataclasses import dataclass

from certgen.archive.store.records import Record
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.lab.jobs import issued
from certgen.lab.jobs.drafts import Draft
from certgen.lab.visits.grouping import name_key


@dataclass(frozen=True)
class Standing:
    """Where one job has got to. With a `record` it is issued as it stands, and needs no evaluation."""

    job: Draft
    record: Record | None = None
    evaluation: Evaluation | None = None


def standings(jobs: Sequence[Draft]) -> list[Standing]:
    """An item that was amended is shown by the job of its valid certificate, and by amendments under way."""
    rows = [_standing(job) for job in jobs]
    valid = {_item(row.job) for row in rows if row.record and not row.record.ending}
    return [row for row in rows if not (row.record and row.record.ending and _item(row.job) in valid)]


def _standing(job: Draft) -> Standing:
    if job.is_issued and (record := issued.record_of(job)):
        return Standing(job, record=record)
    try:
        return Standing(job, evaluation=job.evaluate())
    except InputError:
        return Standing(job)


def count_items(jobs: Sequence[Draft]) -> int:
    return len(set(map(_item, jobs)))


def _item(job: Draft) -> str:
    """The same for a job and for the copies that amend it."""
    return next((record.number for record in issued.records_of(job)), job.identifier)


def certificates(jobs: Sequence[Draft]) -> list[Record]:
    """Each item's valid certificate, unless that is made out to another customer than its job now names."""
    found = {
        record.number: record
        for job in jobs
        for record in issued.records_of(job)
        if not record.ending and name_key(record.customer) == name_key(job.values.get("customer.name"))
    }
    return list(found.values())
