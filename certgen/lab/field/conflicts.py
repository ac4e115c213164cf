"""What arrived and needs a person. Both versions stay on record, whichever is chosen."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from sqlalchemy import Connection, select

from certgen.archive.queries.certificates import lookup
from certgen.archive.store import journal
from certgen.archive.store.schema import events
from certgen.errors import InputError

# The actions, as they are stored. Of the events with one subject, the last holds.
_RAISED, _SETTLED = "field-conflict", "field-settled"


class Kind(StrEnum):
    JOB = "job"
    CERTIFICATE = "certificate"
    REGISTER = "register"


class Keep(StrEnum):
    OFFICE = "office"
    LAPTOP = "laptop"
    BOTH = "both"


@dataclass(frozen=True)
class Conflict:
    """`numbers` are the certificates that it is about. Ending one of them ends it too."""

    note: journal.Note

    @property
    def id(self) -> int:
        return self.note.sequence

    @property
    def details(self) -> Mapping[str, Any]:
        return self.note.details

    @property
    def kind(self) -> Kind:
        return Kind(self.details["kind"])

    @property
    def numbers(self) -> list[str]:
        return list(self.details.get("numbers", ()))

    def to_dict(self) -> dict[str, Any]:
        shown = {key: self.details[key] for key in ("kind", "laptop", "summary", "choices")}
        return {"id": self.id, **shown, "numbers": self.numbers, "job": self.details.get("job")}


def raise_conflict(
    connection: Connection,
    kind: Kind,
    about: str,
    summary: str,
    *,
    laptop: str,
    by: str,
    choices: tuple[Keep, ...] = (Keep.OFFICE, Keep.LAPTOP),
    **details: object,
) -> Conflict:
    """It takes the place of an earlier one `about` the same thing."""
    details |= {"kind": kind, "laptop": laptop, "summary": summary, "choices": choices}
    return Conflict(journal.record(connection, _RAISED, _subject(kind, about), by=by, details=details))


def close(connection: Connection, conflict: Conflict, keep: Keep, *, by: str, reason: str | None) -> None:
    details = {"conflict": conflict.id, "keep": keep}
    journal.record(connection, _SETTLED, conflict.note.subject, by=by, reason=reason, details=details)


def open_about(connection: Connection, kind: Kind, about: str) -> Conflict | None:
    last = journal.notes(connection, _subject(kind, about), [_RAISED, _SETTLED], limit=1)
    return Conflict(last[0]) if last and last[0].action == _RAISED else None


def open_conflicts(connection: Connection) -> list[Conflict]:
    """Oldest first."""
    later = events.alias("later")
    is_overtaken = select(1).where(later.c.number == events.c.number, later.c.sequence > events.c.sequence)
    query = select(events.c.number).where(events.c.action == _RAISED, ~is_overtaken.exists())
    subjects = connection.scalars(query.order_by(events.c.sequence)).all()
    found = (Conflict(note) for each in subjects for note in journal.notes(connection, each, limit=1))
    return [each for each in found if not any(lookup(connection, one).ending for one in each.numbers)]


def find(connection: Connection, id: int) -> Conflict:
    if found := next((each for each in open_conflicts(connection) if each.id == id), None):
        return found
    raise InputError(f"No conflict {id} is open. It may have been settled, or a newer one took its place.")


def _subject(kind: Kind, about: str) -> str:
    return f"conflict {kind} {about}"
