"""Finding certificates. Each query walks an index, so its time follows its answer, not the archive."""

import json
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, select

from certgen.archive.chain import fold, read_entry, read_file, serial_key
from certgen.archive.database import Archive
from certgen.archive.records import ENDED_BY, STATUSES, Record, record_of
from certgen.archive.schema import certificates, endings, equipment, events, latest
from certgen.errors import InputError

NOTICE = timedelta(days=30)
DECISIONS = ("pass", "conditional-pass", "conditional-fail", "fail", "undecided")
LARGEST_PAGE = 1_000_000
MOST_WORDS = 20

RECORDS = select(
    certificates.c.number,
    events.c.entry,
    events.c.sha256,
    endings.c.entry.label("ending_entry"),
    endings.c.sha256.label("ending_sha256"),
).select_from(
    # An outer join, so that a certificate whose event is gone shows as damage instead of vanishing.
    certificates.outerjoin(events, events.c.sequence == certificates.c.sequence).outerjoin(
        endings, endings.c.ends == certificates.c.number
    )
)
_OLDEST_FIRST = (certificates.c.calibrated, certificates.c.sequence)


class UnknownNumber(InputError):
    """The archive holds no certificate with that number."""


@dataclass(frozen=True)
class Filters:
    """``search`` finds words in the number, item or customer. The dates are of calibration, and included."""

    search: str | None = None
    status: str | None = None
    kind: str | None = None
    decision: str | None = None
    serial: str | None = None
    since: date | None = None
    until: date | None = None


@dataclass(frozen=True)
class Page:
    records: tuple[Record, ...]
    page: int
    has_more: bool


def fetch(connection: Connection, query: Select[Any]) -> tuple[Record, ...]:
    """Run a narrowing of RECORDS. What is shown comes from the hashed entries, never from an index."""
    return tuple(
        record_of(
            read_entry(row.entry, row.sha256, row.number),
            None if row.ending_entry is None else read_entry(row.ending_entry, row.ending_sha256, row.number),
        )
        for row in connection.execute(query).all()
    )


def lookup(connection: Connection, number: str) -> Record:
    found = number.isprintable() and fetch(connection, RECORDS.where(certificates.c.number == number.strip()))
    if not found:
        raise UnknownNumber(f"The archive holds no certificate {number!r}. Look for it with `certgen list`.")
    return found[0]


def find_record(archive: Archive, number: str) -> Record:
    with archive.reading() as connection:
        return lookup(connection, number)


def find_by_pdf(archive: Archive, digest: str) -> Record | None:
    return next(iter(_records(archive, RECORDS.where(certificates.c.pdf_sha256 == digest))), None)


def list_records(
    archive: Archive, filters: Filters | None = None, *, page: int = 1, size: int | None = 50
) -> Page:
    """Newest first. A ``size`` of None gives them all."""
    if not (1 <= page <= LARGEST_PAGE and (size is None or 1 <= size <= LARGEST_PAGE)):
        raise InputError(f"A page's number and size must be from 1 to {LARGEST_PAGE:,}.")
    query = RECORDS.where(*_conditions(filters or Filters())).order_by(certificates.c.sequence.desc())
    if size is None:
        return Page(_records(archive, query), 1, has_more=False)
    records = _records(archive, query.limit(size + 1).offset((page - 1) * size))
    return Page(records[:size], page, has_more=len(records) > size)


def history(archive: Archive, serial: str) -> tuple[Record, ...]:
    """Every certificate for that serial number, whatever its status, by date of calibration."""
    query = RECORDS.where(certificates.c.serial == serial_key(serial))
    return _records(archive, query.order_by(*_OLDEST_FIRST))


def due(archive: Archive, before: date | None = None) -> tuple[Record, ...]:
    """Each item's latest valid certificate, where it falls due on or before that day; soonest first."""
    last_day = before or date.today() + NOTICE
    query = RECORDS.join(latest, latest.c.sequence == certificates.c.sequence)
    query = query.where(latest.c.due <= last_day.isoformat())
    # Sorted here: given an ORDER BY on the sequence, a planner may walk every certificate.
    return tuple(sorted(_records(archive, query), key=lambda record: (record.due, record.number)))


def trace(
    archive: Archive, equipment_serial: str, *, since: date | None = None, until: date | None = None
) -> tuple[Record, ...]:
    """Every certificate, of any status, that relied on an instrument between two days, both included."""
    query = RECORDS.join(equipment, equipment.c.sequence == certificates.c.sequence).where(
        equipment.c.serial == serial_key(equipment_serial), *_between(equipment.c.calibrated, since, until)
    )
    return _records(archive, query.order_by(*_OLDEST_FIRST))


def stored_pdf(archive: Archive, record: Record) -> bytes:
    return _file(archive, record, record.sha256, "the PDF")


def stored_results(archive: Archive, record: Record) -> dict[str, Any]:
    return dict(json.loads(_file(archive, record, record.results_sha256, "the results file")))


def stored_bundle(archive: Archive, record: Record) -> dict[str, bytes]:
    """A job.toml and all that it refers to, for ``load_bundle``."""
    return {name: _file(archive, record, digest, name) for name, digest in record.inputs.items()}


def stored_originals(archive: Archive, record: Record) -> dict[str, bytes]:
    """The job and its files, byte for byte as they were read."""
    return {name: _file(archive, record, digest, name) for name, digest in record.originals.items()}


def _file(archive: Archive, record: Record, digest: str, description: str) -> bytes:
    with archive.reading() as connection:
        return read_file(connection, digest, f"{description} of {record.number}")


def _records(archive: Archive, query: Select[Any]) -> tuple[Record, ...]:
    with archive.reading() as connection:
        return fetch(connection, query)


def _conditions(filters: Filters) -> list[ColumnElement[bool]]:
    words = fold(filters.search).split()
    if len(words) > MOST_WORDS or any(len(word) > 200 for word in words):
        raise InputError(f"A search takes at most {MOST_WORDS} words, of at most 200 characters each.")
    conditions = _between(certificates.c.calibrated, filters.since, filters.until)
    conditions += [certificates.c.search.contains(word, autoescape=True) for word in words]
    if filters.status:
        action = ENDED_BY.get(_one_of(STATUSES, filters.status, "status"))
        conditions.append(endings.c.action == action if action else endings.c.sequence.is_(None))
    if filters.decision:
        conditions.append(certificates.c.decision == _one_of(DECISIONS, filters.decision, "decision"))
    if filters.kind:
        conditions.append(certificates.c.kind == fold(filters.kind))
    if filters.serial:
        conditions.append(certificates.c.serial == serial_key(filters.serial))
    return conditions


def _one_of(choices: tuple[str, ...], given: str, name: str) -> str:
    if given not in choices:
        raise InputError(f"{given!r} is not a {name}. Use one of: {', '.join(choices)}.")
    return given


def _between(column: ColumnElement[str], since: date | None, until: date | None) -> list[ColumnElement[bool]]:
    if since and until and since > until:
        raise InputError(f"The period starts on {since}, after it ends on {until}. Swap the two dates.")
    conditions = [column >= since.isoformat()] if since else []
    return [*conditions, column <= until.isoformat()] if until else conditions
