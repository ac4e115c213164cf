"""What this package puts on the archive's chain, and how it reads to a person."""

import getpass
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Protocol

from sqlalchemy import Connection

from certgen.archive.store import journal
from certgen.archive.store.database import Archive
from certgen.lab.accounts.roster import Change


class Step(StrEnum):
    """The actions of a review, as they are stored."""

    SUBMIT = "submit"
    RETURN = "return"
    APPROVE = "approve"
    RELEASE = "release"


class TokenChange(StrEnum):
    ADD = "token-add"
    REVOKE = "token-revoke"


# A work order that another system sent.
ORDER = "order"


class Doer(Protocol):
    """An account or a token."""

    @property
    def name(self) -> str: ...

    @property
    def full_name(self) -> str: ...


_WORDS: dict[str, str] = {
    Change.ADD: "Added {name} ({full_name}), with the role {role}",
    Change.RENAME: "Gave {name} the full name {full_name}",
    Change.ROLE: "Gave {name} the role {role}",
    Change.PASSWORD: "Set a new password for {name}",
    Change.DISABLE: "Disabled {name}",
    Change.ENABLE: "Enabled {name}",
    Change.RULE: "Required two different people",
    TokenChange.ADD: "Added a token for {name}, with the role {role}",
    TokenChange.REVOKE: "Revoked the token of {name}",
    ORDER: "Sent the order {number}, for {customer}",
    Step.SUBMIT: "Submitted {title}",
    Step.RETURN: "Returned {title}",
    Step.APPROVE: "Approved {title}",
    Step.RELEASE: "Issued {title}, as approved, under the number {number}",
}


@dataclass(frozen=True)
class Event:
    note: journal.Note

    @property
    def details(self) -> Mapping[str, Any]:
        return self.note.details

    @property
    def at(self) -> str:
        return f"{self.note.at[:16].replace('T', ' ')} UTC"

    @property
    def who(self) -> str:
        """The full name that the person had at the time."""
        return str(self.details["signed_in"] or f"{self.note.by}, not signed in")

    @property
    def description(self) -> str:
        if self.note.action == Change.RULE and not self.details["two_people"]:
            return "Let signatories approve their own work"
        words = _WORDS[self.note.action].format_map(self.details)
        return f"{words}: {self.note.reason}" if self.note.reason else words

    def to_dict(self) -> dict[str, Any]:
        note = self.note
        return {
            "sequence": note.sequence,
            "at": note.at,
            "action": note.action,
            "subject": note.subject,
            "by": note.by,
            "signed_in": self.details["signed_in"] is not None,
            "description": self.description,
        }


def record(
    connection: Connection,
    action: str,
    subject: str,
    by: Doer | None,
    details: Mapping[str, Any],
    *,
    reason: str | None = None,
    files: Mapping[str, bytes] | None = None,
) -> Event:
    """Without `by`, the record names the system's user, and says that nobody was signed in."""
    name, details = by.name if by else _system_user(), {**details, "signed_in": by and by.full_name}
    return Event(
        journal.record(connection, str(action), subject, by=name, reason=reason, details=details, files=files)
    )


def read(
    connection: Connection, actions: Collection[str], subject: str | None = None, after: int = 0
) -> list[Event]:
    names = [str(action) for action in actions]
    return [Event(note) for note in journal.notes(connection, subject, names, after=after)]


def every_event(archive: Archive) -> list[Event]:
    with archive.reading() as connection:
        return read(connection, [*Change, *TokenChange, *Step, ORDER])


def _system_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "a user without a name"
