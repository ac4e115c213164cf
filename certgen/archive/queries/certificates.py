"""Finding certificates. Each query walks an index, so its time follows its answer, not the archive."""

import json
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, func, select

from certgen.archive.store.chain import (
    IS_VALID,
    WITH_STANDING,
    Entry,
    fold,
    read_entry,
    read_file,
    serial_key,
    standing_set_by,
    standings,
)
from certgen.archive.store.database import RESTORE, Archive, DamagedArchive
from certgen.archive.store.records import ENDED_BY, RESOLVED, STATUSES, ImportedResult, Record, record_of
from certgen.archive.store.register_entries import certificate_id
from certgen.archive.store.register_view import details_of
from certgen.archive.store.schema import certificates, equipment, events, register, register_keys
from certgen.errors import InputError
from certgen.job.text import normalised
from certgen.wording.notices import stored_doubts_by_state

DECISIONS = ("pass", "conditional-pass", "conditional-fail", "fail", "undecided")
LARGEST_PAGE = 1_000_000
MOST_WORDS = 20

RECORDS = select(
    certificates.c.number,
    events.c.entry,
    events.c.sha256,
    standings.c.entry.label("standing_entry"),
    standings.c.sha256.label("standing_sha256"),
    register.c.details,
).select_from(
    # An outer join, so that a certificate whose event is gone shows as damage instead of vanishing.
    certificates.outerjoin(events, events.c.sequence == certificates.c.sequence)
    .outerjoin(standings, WITH_STANDING)
    .outerjoin(register, register.c.id == certificate_id("") + certificates.c.number)
)
# A line for each thing that a certificate is searched by.
SEARCHED = certificates.c.search + "\n" + func.coalesce(register.c.search, "")
OLDEST_FIRST = (certificates.c.calibrated, certificates.c.sequence)


class UnknownNumber(InputError):
    """The archive holds no certificate with that number."""


@dataclass(frozen=True)
class Filters:
    """The dates are of calibration, and included. An item that was not lapped was found as it was left.

    ``search`` finds words in the number, the item, its asset number and size, the customer, the reference,
    the technician, the lab's own fields and the decision as found.
    """

    search: str | None = None
    status: str | None = None
    kind: str | None = None
    decision: str | None = None
    serial: str | None = None
    since: date | None = None
    until: date | None = None
    as_found: str | None = None


@dataclass(frozen=True)
class Page:
    records: tuple[Record, ...]
    page: int
    has_more: bool


def fetch(connection: Connection, query: Select[Any]) -> tuple[Record, ...]:
    """Run a narrowing of RECORDS. All but the particulars comes from the hashed entries."""
    records = []
    for row in connection.execute(query).all():
        entry = read_entry(row.entry, row.sha256, row.number)
        standing = row.standing_entry and read_entry(row.standing_entry, row.standing_sha256, row.number)
        if standing and standing_set_by(standing) != entry["number"]:
            raise DamagedArchive(f"The archive's index gives {row.number} another's status. {RESTORE}")
        doubts = _doubts(connection, entry["certificate"])
        records.append(record_of(entry, standing, *doubts, details_of(row.details)))
    return tuple(records)


def _doubts(connection: Connection, certificate: Entry) -> tuple[list[str], list[str]]:
    """As left and as found. Earlier releases keep them, or tell them apart, only in the results file."""
    if "doubts_as_found" in certificate:
        return certificate["doubts_as_left"], certificate["doubts_as_found"]
    if "doubts" in certificate and not (certificate["doubts"] and certificate["as_found"]):
        return certificate["doubts"], []
    try:
        results = json.loads(read_file(connection, certificate["results_sha256"], "the results file"))
    except DamagedArchive:
        # A damaged certificate must still be found, checked and withdrawn.
        return ["damaged"], []
    return stored_doubts_by_state(results)


def lookup(connection: Connection, number: str) -> Record:
    found = number.isprintable() and fetch(connection, RECORDS.where(certificates.c.number == number.strip()))
    if not found:
        raise UnknownNumber(f"The archive holds no certificate {number!r}. Look for it with `certgen list`.")
    return found[0]


def find_record(archive: Archive, number: str) -> Record:
    with archive.reading() as connection:
        return lookup(connection, number)


def find_by_pdf(archive: Archive, digest: str) -> Record | None:
    return next(iter(records_of(archive, RECORDS.where(certificates.c.pdf_sha256 == digest))), None)


def list_records(
    archive: Archive, filters: Filters | None = None, *, page: int = 1, size: int | None = 50
) -> Page:
    """Newest first. A ``size`` of None gives them all."""
    if not (1 <= page <= LARGEST_PAGE and (size is None or 1 <= size <= LARGEST_PAGE)):
        raise InputError(f"A page's number and size must be from 1 to {LARGEST_PAGE:,}.")
    query = RECORDS.where(*conditions_of(filters or Filters())).order_by(certificates.c.sequence.desc())
    if size is None:
        return Page(records_of(archive, query), 1, has_more=False)
    records = records_of(archive, query.limit(size + 1).offset((page - 1) * size))
    return Page(records[:size], page, has_more=len(records) > size)


def postdated(archive: Archive) -> tuple[Record, ...]:
    """The valid certificates whose date of calibration has not come yet."""
    query = RECORDS.where(certificates.c.calibrated > date.today().isoformat(), IS_VALID)
    return records_of(archive, query.order_by(*OLDEST_FIRST))


def trace(
    archive: Archive, equipment_serial: str, *, since: date | None = None, until: date | None = None
) -> tuple[Record, ...]:
    """Every certificate, of any status, that relied on an instrument between two days, both included."""
    query = RECORDS.join(equipment, equipment.c.sequence == certificates.c.sequence).where(
        equipment.c.serial == serial_key(equipment_serial), *between(equipment.c.calibrated, since, until)
    )
    return records_of(archive, query.order_by(*OLDEST_FIRST))


def stored_pdf(archive: Archive, record: Record) -> bytes:
    return _file(archive, record, record.sha256, "the PDF")


def stored_results(archive: Archive, record: Record | ImportedResult) -> dict[str, Any]:
    return dict(json.loads(_file(archive, record, record.results_sha256, "the results file")))


def stored_bundle(archive: Archive, record: Record) -> dict[str, bytes]:
    """A job.toml and all that it refers to, for ``load_bundle``."""
    return {name: _file(archive, record, digest, name) for name, digest in record.inputs.items()}


def stored_resolved(archive: Archive, record: Record) -> dict[str, bytes]:
    """The job with its readings inline as they were used, for ``load_bundle``. Older records have none."""
    return {
        name.removeprefix(RESOLVED): _file(archive, record, digest, name)
        for name, digest in record.accounts.items()
        if name.startswith(RESOLVED)
    }


def stored_originals(archive: Archive, record: Record) -> dict[str, bytes]:
    """The job and its files, byte for byte as they were read."""
    return {name: _file(archive, record, digest, name) for name, digest in record.originals.items()}


def stored_accounts(archive: Archive, record: Record) -> dict[str, bytes]:
    """What was written down about the work, such as how its files were read."""
    return {name: _file(archive, record, digest, name) for name, digest in record.accounts.items()}


def _file(archive: Archive, record: Record | ImportedResult, digest: str, description: str) -> bytes:
    with archive.reading() as connection:
        return read_file(connection, digest, f"{description} of {record.number}")


def records_of(archive: Archive, query: Select[Any]) -> tuple[Record, ...]:
    with archive.reading() as connection:
        return fetch(connection, query)


def conditions_of(filters: Filters) -> list[ColumnElement[bool]]:
    words = fold(normalised(filters.search or "")).split()
    if len(words) > MOST_WORDS or any(len(word) > 200 for word in words):
        raise InputError(f"A search takes at most {MOST_WORDS} words, of at most 200 characters each.")
    conditions = between(certificates.c.calibrated, filters.since, filters.until)
    conditions += [SEARCHED.contains(word, autoescape=True) for word in words]
    if filters.status:
        action = ENDED_BY.get(_one_of(STATUSES, filters.status, "status"))
        conditions.append(standings.c.action == action if action else IS_VALID)
    if filters.decision:
        conditions.append(certificates.c.decision == _one_of(DECISIONS, filters.decision, "decision"))
    if filters.as_found:
        key = f"as found {_one_of(DECISIONS, filters.as_found, 'decision')}"
        conditions.append(register.c.id.in_(select(register_keys.c.id).where(register_keys.c.key == key)))
    if filters.kind:
        conditions.append(certificates.c.kind == fold(filters.kind))
    if filters.serial:
        conditions.append(certificates.c.serial == serial_key(filters.serial))
    return conditions


def _one_of(choices: tuple[str, ...], given: str, name: str) -> str:
    if given not in choices:
        raise InputError(f"{given!r} is not a {name}. Use one of: {', '.join(choices)}.")
    return given


def between(column: ColumnElement[str], since: date | None, until: date | None) -> list[ColumnElement[bool]]:
    if since and until and since > until:
        raise InputError(f"The period starts on {since}, after it ends on {until}. Swap the two dates.")
    conditions = [column >= since.isoformat()] if since else []
    return [*conditions, column <= until.isoformat()] if until else conditions
