"""Events that are no certificates, such as approvals. They lie on the same chain, as safe from change."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, select

from certgen.archive.store.chain import Entry, append, new_event, read_entry, read_file, sha256
from certgen.archive.store.schema import events

CERTIFICATE_ACTIONS = ("issue", "amend", "withdraw", "reinstate")


@dataclass(frozen=True)
class Note:
    """``subject`` is what it is about, such as a job or an account. ``files`` gives each name's hash."""

    sequence: int
    action: str
    subject: str
    by: str
    at: str
    reason: str | None
    details: dict[str, Any]
    files: dict[str, str]


def record(
    connection: Connection,
    action: str,
    subject: str,
    *,
    by: str,
    reason: str | None = None,
    details: Mapping[str, Any] | None = None,
    files: Mapping[str, bytes] | None = None,
) -> Note:
    """Add an event, inside the caller's ``Archive.writing``."""
    if action in CERTIFICATE_ACTIONS:
        raise ValueError(f"only `issuing` records the action {action}")
    contents = files or {}
    hashes = {name: sha256(content) for name, content in contents.items()}
    event = new_event(action, subject, by, reason, details=dict(details or {}), files=hashes)
    return _note(append(connection, event, contents.values()))


def notes(
    connection: Connection,
    subject: str | None = None,
    actions: Collection[str] = (),
    limit: int | None = None,
    after: int = 0,
) -> tuple[Note, ...]:
    """Oldest first. With a ``limit``, only the newest; with ``after``, only those of a later sequence."""
    query = select(events).where(events.c.action.not_in(CERTIFICATE_ACTIONS), events.c.sequence > after)
    if subject is not None:
        query = query.where(events.c.number == subject)
    if actions:
        query = query.where(events.c.action.in_(actions))
    rows = connection.execute(query.order_by(events.c.sequence.desc()).limit(limit)).all()
    return tuple(_note(read_entry(row.entry, row.sha256, row.number)) for row in reversed(rows))


def last_note(connection: Connection, action: str, subject: str | None = None) -> Note | None:
    return next(iter(notes(connection, subject, [action], limit=1)), None)


def read_files(connection: Connection, note: Note) -> dict[str, bytes]:
    return {
        name: read_file(connection, digest, f"{name} of event {note.sequence}")
        for name, digest in note.files.items()
    }


def _note(entry: Entry) -> Note:
    copied = {key: entry[key] for key in ("sequence", "action", "by", "at", "reason", "details", "files")}
    return Note(subject=entry["number"], **copied)
