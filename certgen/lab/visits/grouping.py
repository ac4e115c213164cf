"""A visit: the jobs that were started one from another, or are for one customer on one day."""

import time
from collections import defaultdict
from dataclasses import dataclass

from certgen.archive.queries.certificates import find_record
from certgen.archive.store.chain import fold
from certgen.archive.store.records import Record
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.lab.jobs.drafts import Draft
from certgen.lab.laboratory import Actor, Laboratory
from certgen.lab.workspace import toml_editing

_NOTE = "visit"

# What all its jobs should agree on.
SHARED_KEYS = (
    "customer.name",
    "customer.address",
    "customer.reference",
    "calibration.location",
    "certificate.language",
)


def note_start(job: Draft, earlier: Draft | None) -> None:
    job.folder.set_note(_NOTE, f"{_place(earlier)[0] if earlier else job.identifier} {time.time_ns()}")


def _place(job: Draft) -> tuple[str, int]:
    """The visit's first job, and when this one was started."""
    first, _, number = job.folder.note(_NOTE).partition(" ")
    return first or job.identifier, int(number) if number.isdecimal() else 0


def all_visits(lab: Laboratory, *, actor: Actor) -> list[list[Draft]]:
    """The one last worked on first, each with its jobs in the order that they were started."""
    jobs = [Draft(lab, actor, folder, folder.read()) for folder in lab.workspace.jobs()]
    places = {job.identifier: _place(job) for job in jobs}
    joined: dict[object, object] = {}

    def root(name: object) -> object:
        while name in joined:
            name = joined[name]
        return name

    for job in jobs:
        occasion = fold(job.values.get("customer.name")), job.values.get("calibration.date")
        if all(occasion) and (own := root(places[job.identifier][0])) != (other := root(occasion)):
            joined[own] = other
    visits = defaultdict(list)
    for job in jobs:
        visits[root(places[job.identifier][0])].append(job)
    return [sorted(each, key=lambda job: (places[job.identifier][1], job.title)) for each in visits.values()]


def visit_of(job: Draft) -> list[Draft]:
    return next(
        (
            each
            for each in all_visits(job.lab, actor=job.actor)
            if any(one.folder == job.folder for one in each)
        ),
        [job],
    )


def job_of(lab: Laboratory, record: Record, *, actor: Actor) -> Draft | None:
    """The job on the bench that a certificate was issued from."""
    folders = (
        each for each in lab.workspace.jobs() if each.note("issued").partition(" ")[2] == record.number
    )
    return next((Draft(lab, actor, folder, folder.read()) for folder in folders), None)


@dataclass(frozen=True)
class Standing:
    """Where one job has got to. With a `record` it is issued as it stands, and needs no evaluation."""

    job: Draft
    record: Record | None = None
    evaluation: Evaluation | None = None


def standing(job: Draft) -> Standing:
    try:
        if job.is_issued:
            return Standing(job, record=find_record(job.lab.archive, job.certificate))
        return Standing(job, evaluation=job.evaluate())
    except InputError:
        return Standing(job)


def certificates(jobs: list[Draft]) -> list[Record]:
    """The valid certificate of each job that has one. An amended one gives way to its replacement."""
    found = {}
    for job in jobs:
        number: str | None = job.certificate
        while number:
            try:
                record = find_record(job.lab.archive, number)
            except InputError:
                break  # The archive was restored from a backup that is older than the job.
            number = record.ending.replaced_by if record.ending else None
            if not record.ending:
                found[record.number] = record
    return list(found.values())


def differences(model: Draft, job: Draft) -> dict[str, str]:
    """The changes that give an open job the customer, order and place of `model`."""
    own, other = toml_editing.shown(model.document), toml_editing.shown(job.document)
    return (
        {}
        if job.certificate
        else {key: own[key] for key in SHARED_KEYS if own.get(key, other.get(key)) != other.get(key)}
    )
