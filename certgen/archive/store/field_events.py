"""What the chain says of the field: whether this archive is a laptop's, and which events came from one."""

import json
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Row, func, select

from certgen.archive.store import journal
from certgen.archive.store.chain import Entry, read_entry
from certgen.archive.store.records import Record
from certgen.archive.store.schema import certificates, events, origins
from certgen.errors import InputError

# A laptop's first event, whose subject is its name, and its event for each newer package of the office's.
SET_UP, FROM_OFFICE = "field-set-up", "field-from-office"
# At the office, a laptop's event that changes nothing there.
EVIDENCE = "evidence"

IS_ISSUED_HERE = (
    ~select(1).where(origins.c.sequence == certificates.c.sequence).correlate(certificates).exists()
)


def laptop_name(connection: Connection) -> str | None:
    """None at an office."""
    return connection.scalar(select(events.c.number).where(events.c.sequence == 1, events.c.action == SET_UP))


def acknowledged(connection: Connection) -> int:
    """On a laptop, the last of its events that the office is known to hold."""
    last = journal.last_note(connection, FROM_OFFICE)
    return int(last.details["acknowledged"]) if last else 0


def check_is_not_with_office(connection: Connection, record: Record) -> None:
    if record.sequence <= acknowledged(connection):
        raise InputError(
            f"The office has certificate {record.number} now, so only the office amends, withdraws or "
            "reinstates it. Tell the office what is wrong."
        )


@dataclass(frozen=True)
class Tip:
    """The last event that the office holds of one branch of a laptop's chain. A restore starts a branch."""

    branch: int
    position: int
    sha256: str


def tips(connection: Connection, laptop: str) -> list[Tip]:
    of_laptop = select(origins).where(origins.c.laptop == laptop)
    found = (
        connection.execute(
            of_laptop.where(origins.c.branch == branch).order_by(origins.c.position.desc()).limit(1)
        ).one()
        for branch in range(1, last_branch(connection, laptop) + 1)
    )
    return [Tip(row.branch, row.position, row.sha256) for row in found]


def last_branch(connection: Connection, laptop: str) -> int:
    return connection.scalar(select(func.max(origins.c.branch)).where(origins.c.laptop == laptop)) or 0


def origin_of(connection: Connection, laptop: str, digest: str) -> Row[Any] | None:
    """The row for the laptop's entry of that hash, if the office holds it."""
    query = select(origins).where(origins.c.sha256 == digest, origins.c.laptop == laptop)
    return connection.execute(query).first()


def laptops_entry(connection: Connection, sequence: int) -> Entry:
    """The entry that the office's event of that sequence wraps."""
    row = connection.execute(select(events).where(events.c.sequence == sequence)).one()
    return dict(json.loads(read_entry(row.entry, row.sha256, row.number)["origin"]["entry"]))
