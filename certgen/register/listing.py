"""Lists and searches of the register, a page at a time, and the entries that look alike."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import combinations
from typing import Any

from sqlalchemy import ColumnElement, Select, select

from certgen.archive.queries.certificates import MOST_WORDS
from certgen.archive.queries.instruments import as_it_stood, calibrations_of
from certgen.archive.queries.near_spellings import spellings
from certgen.archive.store.register_entries import (
    ACTIVE,
    CONTACT,
    CUSTOMER,
    INSTRUMENT,
    ITEM,
    RETIRED,
    SITE,
    RegisterEntry,
    name_key,
    number_key,
    words_of,
)
from certgen.archive.store.register_view import ENTRIES, RegisterView
from certgen.archive.store.schema import register, register_keys
from certgen.errors import InputError
from certgen.register.changes import PARTS
from certgen.register.keys import KEYS

PLURALS = {"customers": CUSTOMER, "items": ITEM, "instruments": INSTRUMENT}
PAGE_SIZE = 50
# A word with fewer entries than this leads a search. Commoner words soon fill a page from any start.
_RARE = 1000
_LEGAL_FORMS = frozenset(
    [
        "the",
        "and",
        "co",
        "company",
        "corp",
        "corporation",
        "inc",
        "incorporated",
        "llc",
        "llp",
        "ltd",
        "limited",
        "plc",
        "gmbh",
        "ag",
        "kg",
        "sa",
        "sas",
        "sarl",
        "srl",
        "sl",
        "bv",
        "nv",
        "ab",
        "oy",
        "pty",
    ]
)


@dataclass(frozen=True)
class Page:
    """`next` is the `after` of the following page, if there is one."""

    entries: list[RegisterEntry]
    next: str | None


def search(
    view: RegisterView,
    type: str,
    words: str = "",
    *,
    customer: RegisterEntry | None = None,
    state: str = ACTIVE,
    after: str = "",
    limit: int | None = PAGE_SIZE,
) -> Page:
    """By name, or by customer and number. Each word must start a word of the entry."""
    wanted = words_of(words)
    if len(wanted) > MOST_WORDS:
        raise InputError(f"A search takes at most {MOST_WORDS} words.")
    chosen: list[ColumnElement[bool]] = [register.c.search.contains(f" {word}") for word in wanted]
    probes = [view.connection.scalars(_starting(type, word).limit(_RARE)).all() for word in wanted]
    if customer:
        owned = register.c.owner.in_([each.id for each in view.family(customer)])
        chosen.append(owned)
        probes.append(view.connection.scalars(select(register.c.id).where(owned).limit(_RARE)).all())
    of_list = (register.c.type == type) & (register.c.state == state) & (register.c.position > _key(after))
    if probes and len(ids := min(probes, key=len)) < _RARE:
        # As one truth value, so that the database does not walk the whole list's index instead.
        chosen += [register.c.id.in_(ids), of_list.is_(True)]
        order: ColumnElement[str] = register.c.position + ""
    else:
        chosen, order = [*chosen, of_list], register.c.position
    query = ENTRIES.add_columns(register.c.position).where(*chosen).order_by(order)
    rows = view.connection.execute(query.limit(limit and limit + 1)).all()
    entries = view.take(rows[:limit])
    view.load(each["of"] for each in entries)
    parts = ("joined to", *(f"{part} of" for part in PARTS[type] if part != ITEM))
    view.expect(f"{part} {each.id}" for each in entries for part in parts)
    return Page(entries, rows[-2].position if len(rows) > len(entries) else None)


def _key(after: str) -> str:
    return after if after.isprintable() else ""


def _starting(type: str, word: str) -> Select[Any]:
    key = f"word {type} {word}"
    return select(register_keys.c.id).where(
        register_keys.c.key >= key, register_keys.c.key < f"{key}\U0010ffff"
    )


def everything(
    view: RegisterView, type: str, words: str = "", customer: RegisterEntry | None = None
) -> list[RegisterEntry]:
    """Those in use, then the retired ones."""
    pages = (
        search(view, type, words, customer=customer, state=each, limit=None) for each in (ACTIVE, RETIRED)
    )
    return [entry for page in pages for entry in page.entries]


def described(view: RegisterView, entry: RegisterEntry) -> dict[str, Any]:
    """As JSON gives it: every key of its type, with null for what it lacks."""
    found: dict[str, Any] = {"id": entry.id, "status": entry.state}
    if entry.type == ITEM and (customer := view.owner(entry)):
        found |= {"customer": customer["name"], "customer_id": customer.id, "size": entry.size}
    found |= {key.name: entry[key.name] for key in KEYS[entry.type]}
    if entry.type == ITEM:
        latest = view.latest(entry, date.today().isoformat()) or view.latest(entry)
        found |= {key: latest[key] if latest else "" for key in ("date", "number")}
        found["due"] = view.due(entry, latest)
    elif entry.type == INSTRUMENT:
        today = as_it_stood(view, entry, date.today()).texts
        found |= {key: today.get(key) for key in ("certificate", "date", "due")}
        found |= {"entered": entry.is_entered}
        found["certificates"] = [described(view, each) for each in calibrations_of(view, entry)]
    elif entry.type == CUSTOMER:
        for part in (SITE, CONTACT):
            found[f"{part}s"] = [described(view, each) for each in in_use(view, entry, part)]
    return {key: None if each == "" else each for key, each in found.items()}


def in_use(view: RegisterView, customer: RegisterEntry, type: str) -> list[RegisterEntry]:
    return [each for each in view.children(customer, type) if each.state == ACTIVE]


def likeness_of(name: str) -> str:
    """A customer's name without its punctuation, accents and legal form."""
    words = words_of(name_key(name).replace(".", ""))
    return "".join(word for word in words if word not in _LEGAL_FORMS) or "".join(words)


def look_alikes(view: RegisterView, limit: int = 200) -> list[tuple[RegisterEntry, RegisterEntry]]:
    """Pairs that may be one, the older first. This reads the whole register."""
    groups = defaultdict(list)
    query = ENTRIES.where(register.c.type.in_(PLURALS.values()), register.c.state == ACTIVE)
    for entry in view.take(view.connection.execute(query.order_by(register.c.sequence, register.c.id))):
        for form in _forms(view, entry):
            groups[entry.type, form].append(entry)
    pairs = {
        (one.id, other.id): (one, other)
        for group in groups.values()
        for one, other in combinations(group[:20], 2)
        if not _have_two_assets(one, other)
    }
    return sorted(pairs.values(), key=lambda pair: pair[0].type)[:limit]


def _forms(view: RegisterView, entry: RegisterEntry) -> Iterator[str]:
    if entry.type == CUSTOMER:
        yield likeness_of(entry["name"])
        return
    owner = view.owner(entry)
    numbers = {form for key in ("asset", "serial") for form in spellings(number_key(entry[key]))}
    for form in numbers or [" ".join(words_of(f"{entry.title} {entry.size} {entry['site']}"))]:
        yield f"{owner and owner.id} {form}"


def _have_two_assets(one: RegisterEntry, other: RegisterEntry) -> bool:
    first, second = (spellings(number_key(each["asset"])) for each in (one, other))
    return bool(first and second) and first.isdisjoint(second)
