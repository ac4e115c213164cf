"""A laptop's package for the office: all that is not acknowledged, so that any one package may be lost."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, select

from certgen.archive.issuing.restore_detection import witnessed_writing
from certgen.archive.issuing.transactions import issued_from
from certgen.archive.queries.certificates import RECORDS, fetch
from certgen.archive.store import journal
from certgen.archive.store.chain import batches, file_hashes, head, read_entry, read_file, sha256
from certgen.archive.store.field_events import FROM_OFFICE, SET_UP, acknowledged
from certgen.archive.store.records import Record
from certgen.archive.store.schema import certificates, events
from certgen.archive.store.text_validation import who
from certgen.errors import InputError
from certgen.lab.accounts.roles import Role
from certgen.lab.field import jobs, keys, laptops, package, shared_register
from certgen.lab.field.contents import FORMAT, JOB_EVENT, Header, Submission, ToOffice, TravellingJob
from certgen.lab.field.package import Files, Sent
from certgen.lab.jobs.drafts import Draft
from certgen.lab.laboratory import Actor, Laboratory
from certgen.lab.review.cases import Case
from certgen.lab.workspace.folders import Folder
from certgen.lab.workspace.transfers import KEY_ENDINGS

_SENT = "field-to-office"
# The share of a package's limits that its events may fill.
_FILL = 0.75


@dataclass(frozen=True)
class Waiting:
    """What has not reached the office, as far as this laptop knows. `ended` are withdrawn or reinstated."""

    laptop: str
    certificates: tuple[Record, ...]
    ended: list[str]
    jobs: list[Draft]
    changes: int
    last_sent: str | None
    last_received: str | None

    @property
    def summary(self) -> str:
        counts = {
            "certificate(s)": len(self.certificates),
            "withdrawal(s) or reinstatement(s)": len(self.ended),
            "job(s)": len(self.jobs),
            "change(s) to the register": self.changes,
        }
        return ", ".join(f"{count} {words}" for words, count in counts.items() if count)

    def to_dict(self) -> dict[str, Any]:
        return {
            "laptop": self.laptop,
            "certificates": [each.number for each in self.certificates],
            "ended": self.ended,
            "jobs": [{"id": each.identifier, "title": each.title} for each in self.jobs],
            "changes": self.changes,
            "last_sent": self.last_sent,
            "last_received": self.last_received,
        }


def waiting(lab: Laboratory, *, actor: Actor) -> Waiting:
    name = own_name(lab)
    everything = list(_all_jobs(lab, actor))
    changed = {job.identifier for job, is_put_away in everything if is_unsent(job, is_put_away)}
    with lab.archive.reading() as connection:
        known = acknowledged(connection)
        changed |= {
            note.subject.split()[-1] for note in journal.notes(connection, None, [JOB_EVENT], after=known)
        }
        endings = select(events).where(
            events.c.sequence > known, events.c.action.in_(("withdraw", "reinstate"))
        )
        entries = [read_entry(row.entry, row.sha256, row.number) for row in connection.execute(endings)]
        sent, received = (journal.last_note(connection, action) for action in (_SENT, FROM_OFFICE))
        return Waiting(
            name,
            fetch(
                connection, RECORDS.where(certificates.c.sequence > known).order_by(certificates.c.sequence)
            ),
            [each["number"] for each in entries if not each.get("is_from_office")],
            [job for job, _ in everything if job.identifier in changed],
            sum(len(note.details["changes"]) for note in shared_register.own_changes(connection, known)),
            sent.at if sent else None,
            received.at if received else None,
        )


def send(lab: Laboratory, *, everything: bool = False, actor: Actor) -> Sent:
    """`everything` is for an office that has lost what it once acknowledged."""
    actor.require(Role.TECHNICIAN)
    name, by, warnings = own_name(lab), who(actor.name), []
    for job, is_put_away in _all_jobs(lab, actor):
        try:
            _put_on_record(job, is_put_away, by)
        except InputError as error:
            warnings.append(f"The job for {job.title} ({job.identifier}) stays on the laptop: {error}")
    with witnessed_writing(lab.archive) as connection:
        journal.record(connection, _SENT, name, by=by)
        last, known = head(connection).events, 0 if everything else acknowledged(connection)
        set_up, received = (journal.last_note(connection, action) for action in (SET_UP, FROM_OFFICE))
        secret, mentioned = keys.own(connection), shared_register.mentioned(connection, known)
    assert set_up and received
    entries, files = _events(lab, known, last)
    if known + len(entries) < last:
        warnings.append("Not all fits into one package. Once the office has answered this one, send again.")
    header = Header(
        format=FORMAT,
        to="office",
        lab=set_up.details["lab"],
        laptop=name,
        signer=keys.public_of(secret),
        made=datetime.now(UTC),
    )
    contents = ToOffice(seen=received.details["serial"], entries=entries, mentioned=mentioned)
    summary = "all that this laptop has done" if everything else waiting(lab, actor=actor).summary
    content = package.packed(header, contents, files, keys.key_of(secret))
    return Sent(content, name, summary or "no new work", warnings)


def is_unsent(job: Draft, is_put_away: bool = False) -> bool:
    """Whether it is neither as the office handed it out, nor as it was last sent."""
    with suppress(InputError), job.lab.archive.reading() as connection:
        last = last_sent(connection, job.folder)
        return state_of(job, is_put_away) not in (
            jobs.whereabouts(job.folder).as_handed,
            last and last.details["state"],
        )
    return True


def last_sent(connection: Connection, folder: Folder) -> journal.Note | None:
    return journal.last_note(connection, JOB_EVENT, f"job {folder.path.name}")


def state_of(job: Draft, is_put_away: bool = False) -> str:
    """It differs after anything that the office must hear of."""
    return sha256(_travelling(job, is_put_away, Files()).model_dump_json().encode())


def own_name(lab: Laboratory) -> str:
    if not (name := laptops.this_laptop(lab)):
        raise InputError(
            "This archive is no laptop's",
            remedy="At the office, name the laptop that it is for. On a new laptop, first receive a package",
        )
    return name


def _all_jobs(lab: Laboratory, actor: Actor) -> Iterator[tuple[Draft, bool]]:
    """Each with whether it is put away. A command sees a job's review as the workbench does."""
    reader = Actor(actor.account, lab.people.roster())
    for is_put_away in (False, True):
        for folder in lab.workspace.jobs(put_away=is_put_away):
            yield Draft(lab, reader, folder, folder.read()), is_put_away


def _travelling(job: Draft, is_put_away: bool, files: Files) -> TravellingJob:
    case, submission = Case(job), None
    if case.is_with_signatory:
        last = case.review.submissions[-1]
        submission = Submission(
            account=last.note.by,
            measured_by=case.measured_by,
            note=last.note.reason or "",
            accept=dict(case.terms.accept),
        )
    chosen = {name: content for name, content in job.files.items() if not name.lower().endswith(KEY_ENDINGS)}
    standing = {"certificates": job.certificates, "is_issued": job.is_issued, "is_put_away": is_put_away}
    travelling = jobs.travelling(job, chosen, job.folder.entries(), files)
    return travelling.model_copy(update=standing | {"submission": submission})


def _put_on_record(job: Draft, is_put_away: bool, by: str) -> None:
    """A job travels as an event, so that the office takes each of its states once, and in order."""
    is_complete = not (job.certificate or is_put_away) and _notice_issue(job)
    if not is_unsent(job, is_put_away):
        return
    files = Files()
    travelling = _travelling(job, is_put_away, files)
    is_done = travelling.submission if job.actor.has_accounts else is_complete
    state = sha256(travelling.model_dump_json().encode())
    with job.lab.archive.writing() as connection:
        last = last_sent(connection, job.folder)
        bases = [jobs.whereabouts(job.folder).taken.get(jobs.OFFICE), last and last.details["in_use"]]
        more = {
            "bases": list(filter(None, bases)),
            "is_finished": bool(job.certificate or is_put_away or is_done),
        }
        details = {"job": travelling.model_copy(update=more).model_dump(), "state": state}
        details["in_use"] = jobs.hashes_in_use(job.files)
        journal.record(connection, JOB_EVENT, f"job {job.identifier}", by=by, details=details, files=files)


def _notice_issue(job: Draft) -> bool:
    """Mark a job that `certgen issue` has issued. Gives whether the job has all its readings."""
    try:
        loaded = job.load()
    except InputError:
        return False
    with job.lab.archive.reading() as connection:
        record = issued_from(connection, loaded)
    if record:
        job.mark_issued(record.number)
    return True


def _events(lab: Laboratory, after: int, last: int) -> tuple[list[str], Files]:
    """As many as fit, with their files."""
    entries: list[str] = []
    files, size, length = Files(), 0, 0
    for rows in batches(lab.archive, last, after):
        for row in rows:
            entry = read_entry(row.entry, row.sha256, row.number)
            with lab.archive.reading() as connection:
                own = {
                    digest: read_file(connection, digest, f"{description} of {row.number}")
                    for description, digest in file_hashes(entry).items()
                    if digest not in files
                }
            size, length = size + len(row.entry) + sum(map(len, own.values())), length + len(row.entry)
            shares = (
                size / package.LARGEST,
                length / package.LARGEST_CONTENTS,
                (len(files) + len(own)) / package.MOST_FILES,
            )
            if entries and max(shares) > _FILL:
                return entries, files
            entries.append(row.entry)
            files.update(own)
    return entries, files
