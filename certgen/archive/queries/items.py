"""An item's results, from its certificates and from imported lists, and what is due."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection

from certgen.archive.queries.certificates import OLDEST_FIRST, RECORDS, Filters, fetch
from certgen.archive.store.chain import fold, serial_key
from certgen.archive.store.database import Archive
from certgen.archive.store.records import ImportedResult, Record, imported_result
from certgen.archive.store.register_entries import (
    ACTIVE,
    CERTIFICATE,
    IMPORTED,
    ITEM,
    RegisterEntry,
    name_key,
)
from certgen.archive.store.register_view import AT_ONCE, ENTRIES, RegisterView
from certgen.archive.store.schema import certificates, register
from certgen.errors import InputError
from certgen.job.sections import JobSettings
from certgen.job.text import normalised

NOTICE = timedelta(days=30)
GAUGE = "repeat-reading"

Result = Record | ImportedResult


@dataclass(frozen=True)
class EarlierResult:
    """An item's first result on one day, as left, in metres. `status` is "valid" or "imported".

    An imported one may lack any of its numbers, and its number is that of another system's certificate.
    """

    number: str
    status: str
    calibrated: date
    name: str
    value: float | None
    expanded_uncertainty: float | None
    tolerance: float | None
    as_found: float | None
    decision: str | None


@dataclass(frozen=True)
class Due:
    """`latest` has the day on which the item falls due. `key` is where the next page starts."""

    item: RegisterEntry
    customer: RegisterEntry
    latest: Result
    key: str


def item_of(view: RegisterView, settings: JobSettings) -> RegisterEntry | None:
    """The item that a job is about: the one that its certificate would come under."""
    stated = settings.item.model_dump(exclude_none=True)
    values = {key: str(each) for key, each in stated.items()} | {"kind": settings.kind}
    customer = view.customer_named(settings.customer.name) if settings.customer.name else None
    item = customer and view.item_for(customer, values, values.get("register_id", ""))
    return item and view.root(item)


def results_before(connection: Connection, settings: JobSettings, own: str | None = None) -> list[Result]:
    """The item's valid and imported results up to the job's day, oldest first.

    `own` is the certificate that the job was issued as, or replaces. It and any later ones are left out.
    """
    view, day = RegisterView(connection), settings.calibration.date or date.today()
    item, found = item_of(view, settings), []
    for result in results_of(view, item) if item else ():
        if (isinstance(result, Record) and result.number == own) or (result.calibrated or day) > day:
            break
        if result.ending is None and result.kind in (None, settings.kind):
            found.append(result)
    return found


def earlier_results(
    connection: Connection, settings: JobSettings, own: str | None = None
) -> tuple[EarlierResult, ...]:
    """`results_before`, as plain numbers."""
    return tuple(map(headline, results_before(connection, settings, own)))


def headline(result: Result) -> EarlierResult:
    def metres(results: Sequence[dict[str, Any]], key: str) -> float | None:
        value = results[0].get(key) if results and results[0]["name"] == name else None
        return None if value is None else value / 1e6

    # A list may give a repeat reading and no flatness. Only a certificate has a hash.
    name = result.results[0]["name"] if result.sha256 and result.results else "flatness"
    return EarlierResult(
        result.number,
        result.status,
        result.calibrated or date.min,
        name,
        metres(result.results, "value_um"),
        metres(result.results, "expanded_uncertainty_um"),
        metres(result.results, "tolerance_um"),
        metres(result.as_found, "value_um"),
        result.decision,
    )


def results_of(view: RegisterView, item: RegisterEntry) -> list[Result]:
    """Of any status, oldest first."""
    return as_results(view, view.results(item))


def as_results(view: RegisterView, entries: Sequence[RegisterEntry]) -> list[Result]:
    numbers = [each["number"] for each in entries if each.type == CERTIFICATE]
    records = {
        record.number: record
        for start in range(0, len(numbers), AT_ONCE)
        for record in fetch(
            view.connection, RECORDS.where(certificates.c.number.in_(numbers[start : start + AT_ONCE]))
        )
    }
    found: list[Result] = []
    for entry in entries:
        item = view.owner(entry)
        if item and entry.type == IMPORTED:
            found.append(imported_result(entry, item, view.owner(item)))
        elif item and entry["number"] in records:
            found.append(dataclasses.replace(records[entry["number"]], item_id=item.id))
    return found


def histories(archive: Archive, serial: str, customer: str | None = None) -> dict[str, list[Result]]:
    """The results of each item that has or had that serial or id, by its id. Two items never share one.

    With a `customer`, an asset number will do too.
    """
    with archive.reading() as connection:
        view = RegisterView(connection)
        spellings = {serial_key(serial), serial_key(normalised(serial))}
        named = RECORDS.where(certificates.c.serial.in_(spellings)).order_by(*OLDEST_FIRST)
        stated = [view.get(record.item_id or "") for record in fetch(connection, named)]
        stated += [each for each in [view.get(serial.strip())] if each and each.type == ITEM]
        items = [
            view.root(each) for each in (*stated, *view.having(f"any serial {name_key(serial)}")) if each
        ]
        if customer:
            owner = view.customer_named(customer) or view.get(customer)
            items = [each for each in items if owner and view.owner(each) == view.root(owner)]
            if owner and not items:
                items = [view.root(each) for each in view.items_like(owner, {"asset": serial})]
        found = {id: results_of(view, item) for id, item in {each.id: each for each in items}.items()}
        return {id: results for id, results in found.items() if results}


def history(archive: Archive, serial: str, customer: str | None = None) -> tuple[Result, ...]:
    """`histories` in one list, oldest first."""
    found = (result for results in histories(archive, serial, customer).values() for result in results)
    return tuple(sorted(found, key=lambda each: (each.calibrated, each.sequence)))


def _end(before: date | None) -> str:
    return f"{before or date.today() + NOTICE}~"


def _postdated(view: RegisterView) -> list[str]:
    """A calibration that is dated in the future must not hide the one that really falls due."""
    future = ENTRIES.where(
        register.c.type == CERTIFICATE, register.c.state == ACTIVE, register.c.position > f"{date.today()}~"
    )
    return [item.id for each in view.take(view.connection.execute(future)) if (item := view.owner(each))]


def may_be_due(view: RegisterView, before: date | None) -> ColumnElement[bool]:
    """True of every item that `due_items` gives, and of few others."""
    return (register.c.due < _end(before)) | register.c.id.in_(_postdated(view))


def due_items(
    view: RegisterView,
    before: date | None = None,
    *,
    customer: RegisterEntry | None = None,
    site: str | None = None,
    among: Sequence[str] | None = None,
    after: str = "",
    limit: int | None = None,
) -> list[Due]:
    """The items that fall due on or before that day, soonest first, from the key `after` on."""
    today = date.today()
    end = _end(before)
    chosen: list[ColumnElement[bool]] = [register.c.site == name_key(site)] if site else []
    if customer:
        chosen.append(register.c.owner.in_([each.id for each in view.family(customer)]))
    if among is not None:
        chosen.append(register.c.id.in_(among))
    postdated = _postdated(view)
    query = ENTRIES.add_columns(register.c.position, register.c.state).where(*chosen)
    usual = query.where(
        register.c.due > (after if after.isprintable() else ""),
        register.c.due < end,
        register.c.id.not_in(postdated),
    )
    rows = view.connection.execute(usual.order_by(register.c.due).limit(limit)).all()
    if site and not rows and not view.connection.execute(query.limit(1)).first():
        # A mistyped site must not read as "nothing is due".
        whose = f" of {customer['name']}" if customer else ""
        raise InputError(f"No item{whose} is at a site {site[:80]!r}. Spell it as the register does.")
    if postdated:
        rows = [*rows, *view.connection.execute(query.where(register.c.id.in_(postdated)))]

    items = view.take(rows)
    view.load(item["of"] for item in items)
    view.expect(key for item in items for key in _keys_under(item))
    found = []
    for item, row in zip(items, rows, strict=True):
        latest, owner = view.latest(item, today.isoformat()) or view.latest(item), view.owner(item)
        day = view.due(item, latest)
        if day and after < f"{day} {row.position}" < end and owner and row.state == owner.state == ACTIVE:
            # A list may give a due date and no calibration.
            latest = latest or RegisterEntry("", IMPORTED, {"of": item.id})
            found.append((f"{day} {row.position}", item, owner, latest))
    found = sorted(found, key=lambda each: each[0])[:limit]
    results = {each.item_id: each for each in as_results(view, [latest for *_, latest in found])}
    return [
        Due(item, owner, dataclasses.replace(results[item.id], due=date.fromisoformat(key[:10])), key)
        for key, item, owner, _ in found
        if item.id in results
    ]


def due(archive: Archive, before: date | None = None) -> tuple[Result, ...]:
    """Each item's latest valid or imported result, where it falls due on or before that day."""
    with archive.reading() as connection:
        return tuple(each.latest for each in due_items(RegisterView(connection), before))


def imported_results(archive: Archive, filters: Filters) -> list[Result]:
    """Those that the filters let through, newest first. This reads all of them."""
    query = ENTRIES.where(register.c.type == IMPORTED, register.c.state == ACTIVE)
    with archive.reading() as connection:
        view = RegisterView(connection)
        entries = view.take(connection.execute(query.order_by(register.c.position.desc())))
        view.load(each["of"] for each in entries)
        results = as_results(view, entries)

    def fits(result: Result) -> bool:
        keys = ("number", "serial", "asset", "item", "manufacturer", "model", "customer", "site", "size")
        text = fold("\n".join(getattr(result, key) or "" for key in keys))
        return (
            all(word in text for word in fold(filters.search).split())
            and (filters.since or date.min) <= (result.calibrated or date.min) <= (filters.until or date.max)
            and serial_key(filters.serial) in ("", serial_key(result.serial))
            and filters.kind in (None, result.kind)
            and filters.decision in (None, result.decision)
            and filters.as_found in (None, result.as_found_decision)
        )

    return list(filter(fits, results))


def _keys_under(item: RegisterEntry) -> tuple[str, ...]:
    return f"joined to {item.id}", f"{CERTIFICATE} of {item.id}", f"{IMPORTED} of {item.id}"
