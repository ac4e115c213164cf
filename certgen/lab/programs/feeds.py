"""The lists that another system follows, a page at a time.

Each is in the order of a key that never changes, and a page starts after the last key of the one before.
So whatever is issued meanwhile, nothing is lost or given twice, and a late page costs no more than the first.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, select

from certgen.archive.queries.certificates import RECORDS, SEARCHED, Filters, conditions_of, fetch
from certgen.archive.queries.items import due_items, may_be_due
from certgen.archive.store.chain import Entry, fold, read_entry
from certgen.archive.store.journal import CERTIFICATE_ACTIONS
from certgen.archive.store.records import Record
from certgen.archive.store.register_entries import ACTIVE, ITEM, RETIRED, RegisterEntry, name_key, words_of
from certgen.archive.store.register_view import ENTRIES, RegisterView
from certgen.archive.store.schema import certificates, events, register
from certgen.lab.accounts.events import ORDER
from certgen.lab.programs.orders import ORDER_FIELD
from certgen.register import listing


class Page(NamedTuple):
    """`next` is the `after` of the following page, if there is one. A page before the last may be short."""

    items: list[dict[str, Any]]
    next: int | str | None


def described(record: Record) -> dict[str, Any]:
    return record.to_dict() | {"order": record.fields.get(ORDER_FIELD)}


def _following(keys: Sequence[Any], limit: int) -> Any:
    """`keys` were asked for with one more than the limit."""
    return keys[limit - 1] if len(keys) > limit else None


def certificate_page(
    connection: Connection, filters: Filters, order: str | None, after: int, limit: int
) -> Page:
    """Oldest first."""
    query = RECORDS.where(certificates.c.sequence > after, *conditions_of(filters))
    if order:
        query = query.where(SEARCHED.contains(fold(order), autoescape=True))
    records = fetch(connection, query.order_by(certificates.c.sequence).limit(limit + 1))
    found = [described(record) for record in records[:limit]]
    return Page(
        [each for each in found if not order or name_key(each["order"]) == name_key(order)],
        _following([record.sequence for record in records], limit),
    )


def event_page(connection: Connection, after: int, limit: int) -> Page:
    """Orders, and what happens to certificates. Accounts and reviews are no other system's business."""
    # As an expression, so that the database walks the chain, and does not sort all that follows `after`.
    is_followed = (events.c.action + "").in_((*CERTIFICATE_ACTIONS, ORDER))
    query = select(events).where(events.c.sequence > after, is_followed).order_by(events.c.sequence)
    rows = connection.execute(query.limit(limit + 1)).all()
    entries = [read_entry(row.entry, row.sha256, row.number) for row in rows[:limit]]
    named = RECORDS.where(certificates.c.number.in_([each["number"] for each in entries]))
    records = {record.number: record for record in fetch(connection, named)}
    return Page(
        [_event(each, records) for each in entries], _following([row.sequence for row in rows], limit)
    )


def _event(entry: Entry, records: dict[str, Record]) -> dict[str, Any]:
    record = None if entry["action"] == ORDER else records[entry["number"]]
    fields = record.fields if record else entry["details"]["fields"]
    return {key: entry[key] for key in ("sequence", "action", "at", "by", "reason")} | {
        "number": record and record.number,
        "replaces": entry["ends"] if entry["action"] == "amend" else None,
        "order": fields.get(ORDER_FIELD),
        "fields": fields,
        "certificate": record and described(record),
    }


def _items(
    view: RegisterView, customer: RegisterEntry | None, after: str, limit: int, *chosen: ColumnElement[bool]
) -> list[RegisterEntry]:
    # As one truth value, so that the database walks the ids.
    is_item = ((register.c.type == ITEM) & register.c.state.in_((ACTIVE, RETIRED))).is_(True)
    query = ENTRIES.where(is_item, register.c.id > after, *chosen)
    if customer:
        query = query.where(register.c.owner.in_([each.id for each in view.family(customer)]))
    return view.take(view.connection.execute(query.order_by(register.c.id).limit(limit + 1)))


def item_page(view: RegisterView, customer: RegisterEntry | None, words: str, after: str, limit: int) -> Page:
    """Each word must start a word of the item."""
    chosen = (register.c.search.contains(f" {word}") for word in words_of(words))
    found = _items(view, customer, after, limit, *chosen)
    return Page(
        [listing.described(view, each) for each in found[:limit]],
        _following([each.id for each in found], limit),
    )


def due_page(
    view: RegisterView, customer: RegisterEntry | None, before: date | None, after: str, limit: int
) -> Page:
    """By item, since a new certificate moves its due date. Each is the item's latest result."""
    ids = [each.id for each in _items(view, customer, after, limit, may_be_due(view, before))]
    found = sorted(due_items(view, before, among=ids[:limit]), key=lambda each: each.item.id)
    return Page([each.latest.to_dict() for each in found], _following(ids, limit))
