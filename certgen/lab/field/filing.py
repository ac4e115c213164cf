"""The jobs that a laptop sent, from the office's archive onto its bench.

They are safe in the archive before any is filed. So after a kill, the next exchange files the rest.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from filelock import FileLock
from sqlalchemy import Connection, select

from certgen.archive.issuing.restore_detection import witnessed_writing
from certgen.archive.store import journal
from certgen.archive.store.chain import read_file
from certgen.archive.store.field_events import laptops_entry
from certgen.archive.store.schema import events, origins
from certgen.archive.store.text_validation import who
from certgen.archive.transfer.arrivals import Branch
from certgen.errors import InputError
from certgen.lab.field import conflicts, jobs, laptops
from certgen.lab.field.conflicts import Conflict, Keep, Kind
from certgen.lab.field.contents import JOB_EVENT, Submission, TravellingJob
from certgen.lab.field.package import Files
from certgen.lab.jobs.drafts import Draft
from certgen.lab.laboratory import Actor, Laboratory
from certgen.lab.review.cases import Case
from certgen.lab.review.desk import Terms
from certgen.lab.workspace.folders import Folder
from certgen.lab.workspace.history import Author

_FILED = "field-filed"


@dataclass
class Receipt:
    """What is new. `warnings` need no choice."""

    certificates: int = 0
    jobs: int = 0
    conflicts: list[Conflict] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, object]:
        found = [each.to_dict() for each in self.conflicts]
        return {"certificates": self.certificates, "jobs": self.jobs, "conflicts": found}

    @property
    def summary(self) -> str:
        if not (self.certificates or self.jobs):
            return "The package is received. It holds no new certificate or job."
        return f"Received {self.certificates} certificate(s) and {self.jobs} job(s)."


@dataclass(frozen=True)
class Arrived:
    """A job as the office's event `sequence` holds it. Its certificates have the office's numbers.

    `branch` and `position` place it in the laptop's chain.
    """

    sequence: int
    laptop: str
    branch: int
    position: int
    job: TravellingJob
    files: Files

    @property
    def about(self) -> str:
        return f"{self.job.id} {self.laptop}"

    @property
    def coming(self) -> dict[str, bytes]:
        return self.files.named(self.job.files)


def arrived(connection: Connection, sequence: int) -> Arrived:
    entry = laptops_entry(connection, sequence)
    origin = connection.execute(select(origins).where(origins.c.sequence == sequence)).one()
    job, branch = (
        TravellingJob.model_validate(entry["details"]["job"]),
        Branch(connection, origin.laptop, origin.branch),
    )
    numbers = [record.number for record in map(branch.own, job.certificates) if record]
    files = Files(
        {digest: read_file(connection, digest, f"a file of {job.title}") for digest in entry["files"]}
    )
    return Arrived(
        sequence,
        origin.laptop,
        origin.branch,
        origin.position,
        job.model_copy(update={"certificates": numbers}),
        files,
    )


@contextmanager
def turn_to_file(lab: Laboratory) -> Iterator[None]:
    """A command may receive while the workbench does."""
    try:
        lab.workspace.path.mkdir(parents=True, exist_ok=True)
        with FileLock(lab.workspace.path / ".field.lock"):
            yield
    except OSError as error:
        raise InputError(
            f"the jobs cannot be written ({error.strerror})",
            file=str(error.filename or lab.workspace.path),
            remedy="Check the disk and your rights to it, then do the same again",
        ) from error


def file_jobs(lab: Laboratory, laptop: str, *, actor: Actor) -> Receipt:
    """Those that are not on the bench yet."""
    receipt, subject, filed = Receipt(), laptops.subject_of(laptop), set()
    with turn_to_file(lab):
        with lab.archive.reading() as connection:
            last = journal.last_note(connection, _FILED, subject)
            is_later = events.c.sequence > (last.details["through"] if last else 0)
            query = select(events.c.sequence).where(events.c.action == JOB_EVENT, is_later)
            query = query.join(origins).where(origins.c.laptop == laptop).order_by(events.c.sequence)
            pending = connection.scalars(query).all()
        for sequence in pending:
            with lab.archive.reading() as connection:
                one = arrived(connection, sequence)
            receipt.warnings += _file(lab, one, actor)
            filed.add(one.about)
        if pending:
            with witnessed_writing(lab.archive) as connection:
                details = {"through": pending[-1]}
                journal.record(connection, _FILED, subject, by=who(actor.name), details=details)
                found = (conflicts.open_about(connection, Kind.JOB, about) for about in sorted(filed))
                receipt.conflicts = list(filter(None, found))
    receipt.jobs = len(filed)
    return receipt


def _file(lab: Laboratory, one: Arrived, actor: Actor) -> list[str]:
    folder, job = lab.workspace.folder_for(one.job.id), one.job
    warnings: list[str] = []
    with folder.lock:
        filed, line = jobs.whereabouts(folder).filed, f"{one.laptop} {one.branch}"
        if filed.get(line, 0) >= one.position:
            return []
        own, used = folder.read().files, jobs.hashes_in_use(one.coming)
        is_same = jobs.hashes_in_use(own) == used
        is_issued_here = not set(folder.certificates()) <= set(job.certificates)
        if is_same or not lab.workspace.holds(folder):
            is_taken = True
        else:
            is_taken = not is_issued_here and jobs.is_unchanged(own, job.bases, one.coming)
        with lab.archive.reading() as connection:
            earlier = conflicts.open_about(connection, Kind.JOB, one.about)
        if is_taken:
            folder, warnings = take(lab, one, folder)
            if earlier:
                with lab.archive.writing() as connection:
                    reason = "The laptop's next version agrees with the office's"
                    conflicts.close(connection, earlier, Keep.LAPTOP, by=who(actor.name), reason=reason)
        elif used in job.bases and not earlier:
            decline(one, folder)
        elif not earlier or earlier.details["event"] < one.sequence:
            _raise(lab, one, actor)
        jobs.note(folder, filed=filed | {line: one.position})
    return warnings


def _raise(lab: Laboratory, one: Arrived, actor: Actor) -> None:
    with lab.archive.writing() as connection:
        conflicts.raise_conflict(
            connection,
            Kind.JOB,
            one.about,
            f"The job for {one.job.title} was changed both at the office and on {one.laptop}.",
            laptop=one.laptop,
            by=who(actor.name),
            job=one.job.id,
            event=one.sequence,
        )


def take(
    lab: Laboratory, one: Arrived, folder: Folder, chooser: Author | None = None
) -> tuple[Folder, list[str]]:
    """The laptop's version takes the place of the office's. Gives where the job now lies, and warnings."""
    job, is_new, warnings = one.job, not lab.workspace.holds(folder), []
    if is_new:
        jobs.note(folder, laptop=one.laptop)
    source = f"the laptop {one.laptop}"
    jobs.take_in(folder, job, one.files, source, chooser)
    draft = Draft(lab, lab.actor(), folder, folder.read())
    draft.mark_planned()
    is_issued_here = not set(folder.certificates()) <= set(job.certificates)
    _note_arrival(one, folder, draft.revision if job.is_issued or is_issued_here else "-")
    if (
        job.submission
        and not (job.is_put_away or is_issued_here)
        and (fault := _submit(draft, one, job.submission))
    ):
        warnings.append(
            f"The job for {job.title} was submitted on {one.laptop}, and is a draft here: {fault}"
        )
    is_shelved = lab.workspace.job(job.id, put_away=True) is not None
    if job.is_put_away and not (is_shelved or is_issued_here):
        lab.workspace.put_away(folder, draft.revision, Author(full_name=source))
    elif is_shelved and not job.is_put_away:
        lab.workspace.bring_back(folder, Author(full_name=source))
    return lab.workspace.folder_for(job.id), warnings


def decline(one: Arrived, folder: Folder) -> None:
    """The office's version stays. Issuing it amends what the laptop issued."""
    if folder.certificates():
        one = replace(one, job=one.job.model_copy(update={"certificates": []}))
    _note_arrival(one, folder, "-")


def _note_arrival(one: Arrived, folder: Folder, issued_revision: str) -> None:
    numbers = one.job.certificates
    if set(folder.certificates()) <= set(numbers):
        for number in numbers:
            folder.mark_issued(number, issued_revision if number == numbers[-1] else "-")
    jobs.note_taken(folder, one.laptop, one.coming)
    if one.job.is_finished and jobs.whereabouts(folder).laptop == one.laptop:
        jobs.note(folder, laptop="", is_handed=False)


def _submit(draft: Draft, one: Arrived, submission: Submission) -> str | None:
    """Into the office's queue, whoever approved it on the laptop. Gives the reason if that cannot be."""
    with draft.lab.archive.reading() as connection:
        people = laptops.named(connection, one.laptop).people
    account = draft.actor.roster.find(submission.account)
    if not account or account.name not in people:
        return f"{submission.account} is not one of that laptop's people."
    case = Case(replace(draft, actor=Actor(account, draft.actor.roster)))
    note = f"On the laptop {one.laptop}. {submission.note}"[:1000]
    try:
        work = replace(case.sealed_work(), measured_by=submission.measured_by)
        case.desk.submit(account, work, Terms(case.amends, "", submission.accept), note)
    except InputError as error:
        return str(error)
    return None
