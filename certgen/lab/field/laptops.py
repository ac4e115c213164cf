"""The office's laptops, which follow from its events: enrolling one, naming its people, and retiring it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection

from certgen.archive.issuing.restore_detection import witnessed_writing
from certgen.archive.store import journal
from certgen.archive.store.field_events import laptop_name
from certgen.archive.store.text_validation import checked_text, who
from certgen.errors import InputError, nearest
from certgen.lab.accounts.roles import Role
from certgen.lab.field import keys
from certgen.lab.laboratory import Actor, Laboratory

# The actions, as they are stored. An event of the first kind holds all that is set about its laptop.
_ENROLMENT, SENT, REPORT = "field-laptop", "field-sent", "field-report"

LONGEST_NAME = 20
_NAME = re.compile(r"[^\W_]+([-_][^\W_]+)*")


@dataclass(frozen=True)
class Laptop:
    """`key` is its public key, and `people` are accounts."""

    name: str
    key: str
    people: tuple[str, ...]
    is_retired: bool
    last_sent: journal.Note | None
    last_report: journal.Note | None

    @property
    def subject(self) -> str:
        return subject_of(self.name)

    @property
    def warnings(self) -> list[str]:
        """About its last package."""
        return list(self.last_report.details["warnings"]) if self.last_report else []

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "people": list(self.people),
            "retired": self.is_retired,
            "last_sent": self.last_sent and self.last_sent.at,
            "last_reported": self.last_report and self.last_report.at,
            "warnings": self.warnings,
        }


def subject_of(name: str) -> str:
    return f"laptop {name}"


def this_laptop(lab: Laboratory) -> str | None:
    """None at an office."""
    with lab.archive.reading() as connection:
        return laptop_name(connection)


def require_office(connection: Connection) -> None:
    if name := laptop_name(connection):
        raise InputError(f"This is the laptop {name}, and only the office does that.")


def enrolled(connection: Connection) -> list[Laptop]:
    latest = {note.subject: note.details for note in journal.notes(connection, actions=[_ENROLMENT])}
    return [
        Laptop(
            details["name"],
            details["key"],
            tuple(details["people"]),
            details["is_retired"],
            journal.last_note(connection, SENT, subject),
            journal.last_note(connection, REPORT, subject),
        )
        for subject, details in latest.items()
    ]


def all_of(lab: Laboratory) -> list[Laptop]:
    with lab.archive.reading() as connection:
        return enrolled(connection)


def named(connection: Connection, name: str) -> Laptop:
    require_office(connection)
    known = enrolled(connection)
    if found := _among(known, name):
        return found
    close = nearest(name[:80], (each.name for each in known))
    raise InputError(
        f"There is no laptop {name[:80]!r}",
        remedy=f"Did you mean {close}?" if close else "Enrol it first, with `certgen field add NAME`",
    )


def in_use(connection: Connection, name: str) -> Laptop:
    if (laptop := named(connection, name)).is_retired:
        raise InputError(f"The laptop {laptop.name} is retired, and gets nothing more.")
    return laptop


def enrol(lab: Laboratory, name: str, people: Sequence[str] = (), *, actor: Actor) -> Laptop:
    actor.require(Role.ADMIN)
    name, accounts = name.strip(), _accounts(lab, people)
    if len(name) > LONGEST_NAME or not _NAME.fullmatch(name):
        raise InputError(
            f"{name[:80]!r} cannot be a laptop's name, which starts each of its numbers",
            remedy=f"Use up to {LONGEST_NAME} letters and digits, with hyphens between them, as in VAN1",
        )
    with witnessed_writing(lab.archive) as connection:
        require_office(connection)
        if taken := _among(enrolled(connection), name):
            raise InputError(
                f"There is a laptop {taken.name} already",
                remedy="Choose another name. None is used twice, since certificates' numbers start with it",
            )
        if not keys.find(connection, keys.OWN):
            keys.keep(connection, keys.OWN, keys.new_secret())
        keys.keep(connection, name, secret := keys.new_secret())
        return _record(connection, Laptop(name, keys.public_of(secret), accounts, False, None, None), actor)


def set_people(lab: Laboratory, name: str, people: Sequence[str], *, actor: Actor) -> Laptop:
    """The next package takes that to the laptop."""
    actor.require(Role.ADMIN)
    accounts = _accounts(lab, people)
    with witnessed_writing(lab.archive) as connection:
        return _record(connection, in_use(connection, name), actor, people=accounts)


def set_retired(lab: Laboratory, name: str, is_retired: bool, reason: str = "", *, actor: Actor) -> Laptop:
    """The office refuses a retired laptop's packages. What it has received stays."""
    actor.require(Role.ADMIN)
    why = checked_text(reason, "The reason") if reason.strip() else None
    with witnessed_writing(lab.archive) as connection:
        return _record(connection, named(connection, name), actor, why, is_retired=is_retired)


def _among(laptops: Sequence[Laptop], name: str) -> Laptop | None:
    return next((each for each in laptops if each.name.casefold() == name.strip().casefold()), None)


def _accounts(lab: Laboratory, people: Sequence[str]) -> tuple[str, ...]:
    roster = lab.people.roster()
    return tuple(dict.fromkeys(roster.named(each).name for each in people))


def _record(
    connection: Connection, laptop: Laptop, actor: Actor, reason: str | None = None, **changes: object
) -> Laptop:
    details = {key: getattr(laptop, key) for key in ("name", "key", "people", "is_retired")} | changes
    journal.record(connection, _ENROLMENT, laptop.subject, by=who(actor.name), reason=reason, details=details)
    return named(connection, laptop.name)
