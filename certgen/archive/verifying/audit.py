"""Checks of the stored rows against the hash chain. Each gives a sentence for each fault."""

from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Connection, Row, Table, func, inspect, select, text

from certgen.archive.store.chain import (
    START,
    Entry,
    Rows,
    file_hashes,
    laptop_of,
    read_entry,
    rows_of,
    sha256,
    subject_of,
)
from certgen.archive.store.database import Archive, DamagedArchive
from certgen.archive.store.schema import (
    INDEXES,
    UNCHANGEABLE,
    events,
    files,
    metadata,
)


def check_events(connection: Connection, rows: Sequence[Row[Any]]) -> list[str]:
    """Consecutive events: their links, their hashes, their index rows and their files."""
    faults, intact = check_links(connection, rows)
    stored: dict[tuple[Table, int], list[dict[str, Any]]] = {}
    for table in INDEXES:
        query = select(table).where(table.c.sequence.between(rows[0].sequence, rows[-1].sequence))
        for found in connection.execute(query):
            stored.setdefault((table, found.sequence), []).append(found._asdict())
    for entry, expected in intact:
        for table in INDEXES:
            held, wanted = stored.get((table, entry["sequence"]), []), expected[table]
            if len(held) != len(wanted) or any(one not in held for one in wanted):
                faults.append(f"{subject_of(entry)}: its row in the table `{table.name}` was changed.")
    faults += _check_files(connection, [entry for entry, _ in intact])
    return faults


def check_links(
    connection: Connection, rows: Sequence[Row[Any]]
) -> tuple[list[str], list[tuple[Entry, Rows]]]:
    """The chain alone: its faults, and the entries that are intact with the rows that they call for."""
    earlier = select(events).where(events.c.sequence < rows[0].sequence).order_by(events.c.sequence.desc())
    before = connection.execute(earlier.limit(1)).first()
    faults, intact = [], []
    for row in rows:
        label = f"Event {row.sequence} ({row.number})"
        sequence, previous = (before.sequence + 1, before.sha256) if before else (1, START)
        before = row
        if row.sequence != sequence:
            faults.append(
                f"Event {sequence} is missing from the chain, which goes on with event {row.sequence}."
            )
        try:
            entry = read_entry(row.entry, row.sha256, row.number)
            expected = rows_of(entry, row.entry)
        except (DamagedArchive, KeyError, TypeError, AttributeError):
            faults.append(f"{label} was changed: its record no longer has its hash.")
            continue
        if row.sequence == sequence and entry.get("previous") != previous:
            faults.append(f"{label} does not follow from the event before it: one of the two was rewritten.")
        if expected[events] != [row._asdict()]:
            faults.append(f"{label}: its row in the table `events` was changed.")
        intact.append((entry, expected))
    return faults, intact


def _check_files(connection: Connection, entries: list[Entry]) -> Iterator[str]:
    wanted = {digest for entry in entries for digest in file_hashes(entry).values()}
    # Row by row, so that one file at a time is in memory.
    query = select(files).where(files.c.sha256.in_(wanted)).execution_options(yield_per=1)
    intact = {
        row.sha256: isinstance(row.content, bytes) and sha256(row.content) == row.sha256
        for row in connection.execute(query)
    }
    for entry in entries:
        for description, digest in file_hashes(entry).items():
            if not intact.get(digest):
                fault = "changed" if digest in intact else "removed"
                yield f"{subject_of(entry)}: {description} was {fault}."


class IssueOrder:
    """Given the intact events in turn, it notes each certificate that is dated before an earlier one.

    Each laptop has an order of its own.
    """

    def __init__(self) -> None:
        self._last: dict[str | None, tuple[str, str]] = {}

    def check(self, row: Row[Any]) -> Iterator[str]:
        if row.action not in ("issue", "amend"):
            return
        entry = read_entry(row.entry, row.sha256, row.number)
        day, laptop = entry["certificate"]["issued"], laptop_of(entry)
        last_day, last_number = self._last.get(laptop, ("", ""))
        if day < last_day:
            yield (
                f"Certificate {row.number} is dated {day}, but follows {last_number} of {last_day}. "
                "The clock was wrong for one of them."
            )
        self._last[laptop] = day, row.number


def check_structure(archive: Archive) -> Iterator[str]:
    """What no single event shows: guards taken away, rows that belong to no event, broken indexes."""
    with archive.reading() as connection:
        present = set(connection.scalars(text(_SQLITE_GUARDS if archive.is_sqlite else _POSTGRESQL_GUARDS)))
    changes = ("update", "delete", "replace" if archive.is_sqlite else "truncate")
    absent = {f"{table.name}_no_{change}" for table in UNCHANGEABLE for change in changes} - present
    if absent:
        yield f"The database's guards against change are gone or off: {', '.join(sorted(absent))}."

    for table in INDEXES:
        owner = select(1).where(events.c.sequence == table.c.sequence)
        orphans = select(func.count()).select_from(table).where(~owner.exists())
        with archive.reading() as connection:
            count = connection.scalar(orphans)
        if count:
            yield f"The table `{table.name}` has {count} row(s) that belong to no event."

    # The files are left to their hashes: checking them here would keep writers waiting.
    with archive.reading() as connection:
        tables = {*metadata.tables, *inspect(connection).get_table_names()}
    for name in sorted(tables - {files.name}) if archive.is_sqlite else ():
        quoted = archive.engine.dialect.identifier_preparer.quote(name)
        with archive.reading() as connection:
            finding = connection.exec_driver_sql(f"PRAGMA integrity_check({quoted})").scalar()
        if finding != "ok":
            yield f"The table `{name}` is damaged: {' '.join(str(finding).split())[:200]}"


_SQLITE_GUARDS = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
_POSTGRESQL_GUARDS = (
    "SELECT tgname FROM pg_trigger WHERE tgenabled IN ('A', 'O') AND pg_table_is_visible(tgrelid)"
)
