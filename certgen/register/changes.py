"""Changing the register. Each change goes into the chain with what it replaced, so it can be undone."""

import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, func, select

from certgen.archive.issuing.restore_detection import witnessed_writing
from certgen.archive.store import journal
from certgen.archive.store.chain import head, read_entry, sha256
from certgen.archive.store.database import Archive
from certgen.archive.store.register_entries import (
    CALIBRATION,
    CERTIFICATE,
    CONTACT,
    CUSTOMER,
    IMPORTED,
    INSTRUMENT,
    ITEM,
    JOINED,
    REMOVED,
    RETIRED,
    SITE,
    RegisterEntry,
    name_key,
    number_key,
)
from certgen.archive.store.register_index import ID_LENGTH, REGISTER
from certgen.archive.store.register_view import ENTRIES, RegisterView
from certgen.archive.store.schema import events, marks, register
from certgen.archive.store.text_validation import who
from certgen.errors import InputError
from certgen.register.keys import checked

MAIN_TYPES = (CUSTOMER, ITEM, INSTRUMENT)
# The types that belong to an entry of each type.
PARTS = {CUSTOMER: (ITEM, SITE, CONTACT), ITEM: (CERTIFICATE, IMPORTED), INSTRUMENT: (CALIBRATION,)}
# An item's page reads the event that made it, so a long list goes into the chain in pieces.
_CHANGES_AN_EVENT = 200
_IMPORT, _UNDO = "import", "undo"
_BOOKKEEPING = ("of", "source", "listed", "row", "known_since", "keeps_figures", "sha256", "former_names")


class UnknownEntry(InputError):
    """The register has no entry with that id."""


class Changes(RegisterView):
    """The register with one step's changes made. `step` names that step in the chain."""

    def __init__(self, connection: Connection, is_import: bool = False) -> None:
        super().__init__(connection)
        self.step = f"{_IMPORT if is_import else 'change'}-{new_id()}"
        self.details: dict[str, Any] = {}
        self.files: dict[str, bytes] = {}
        self._sequence = head(connection).events + 1
        self._last_place: int | None = None

    def new(self, type: str, values: Mapping[str, str]) -> RegisterEntry:
        return self.set(self.add(new_id(), type, {}, self._sequence), values)

    def set(self, entry: RegisterEntry, values: Mapping[str, str]) -> RegisterEntry:
        """A person now answers for it, so later certificates only fill in what it lacks."""
        more = {"source": ""}
        if entry.type == INSTRUMENT and not (self.get(entry.id) or entry)["listed"]:
            more["listed"] = str(self._next_place())
        return self.put(entry.id, entry.type, {**more, **values})

    def attach(self, content: bytes) -> str:
        self.files[digest := sha256(content)] = content
        return digest

    def _next_place(self) -> int:
        """An instrument's place on the Lab page. No other ever takes it."""
        if self._last_place is None:
            known = self.take(self.connection.execute(ENTRIES.where(register.c.type == INSTRUMENT)))
            self._last_place = max((int(each["listed"] or 0) for each in known), default=0)
        self._last_place += 1
        return self._last_place

    def record(self, by: str, reason: str | None) -> None:
        found = []
        for id, old in self.before.items():
            entry = self.get(id)
            assert entry
            keys = sorted({*entry.values, *(old.values if old else ())})
            if news := {key: entry[key] for key in keys if not old or old[key] != entry[key]}:
                was = {key: old[key] for key in news} if old else None
                found.append({"id": id, "type": entry.type, "set": news, "was": was})
        for start in range(0, len(found), _CHANGES_AN_EVENT):
            details = self.details | {"changes": found[start : start + _CHANGES_AN_EVENT]}
            files = None if start else self.files
            journal.record(
                self.connection, REGISTER, self.step, by=by, reason=reason, details=details, files=files
            )


def new_id() -> str:
    return secrets.token_hex(ID_LENGTH // 2)


@contextmanager
def changing(
    archive: Archive, by: str | None, reason: str | None = None, *, is_import: bool = False
) -> Iterator[Changes]:
    """All that is changed within is stored, or none of it."""
    person = who(by)
    with witnessed_writing(archive) as connection:
        yield (changes := Changes(connection, is_import))
        changes.record(person, reason)


def find(view: RegisterView, id: str, *types: str) -> RegisterEntry:
    entry = view.get(id.strip())
    if entry is None or entry.state == REMOVED or entry.type not in (types or (*MAIN_TYPES, SITE, CONTACT)):
        raise UnknownEntry(
            f"The register has no {' or '.join(types) or 'entry'} with the id {id[:80]!r}. "
            "Look for it on the Register page, or with `certgen register list`."
        )
    return entry


def find_customer(view: RegisterView, name_or_id: str) -> RegisterEntry:
    found = view.customer_named(name_or_id) or view.get(name_or_id.strip())
    if found is None or found.type != CUSTOMER or found.state == REMOVED:
        raise UnknownEntry(
            f"The register has no customer {name_or_id[:80]!r}. "
            "Look for them on the Register page, or with `certgen register list customers`."
        )
    return view.root(found)


def add(changes: Changes, type: str, typed: Mapping[str, str], customer: str = "") -> RegisterEntry:
    """An item, a site and a contact belong to a `customer`, given by name or id."""
    values = checked(type, typed)
    if type in PARTS[CUSTOMER]:
        if not customer.strip():
            raise InputError(f"the {type} needs one", key="customer", remedy="Give their name")
        values["of"] = find_customer(changes, customer).id
    return _distinct(changes, changes.new(type, values))


def change(changes: Changes, id: str, typed: Mapping[str, str], customer: str = "") -> RegisterEntry:
    """A customer is still found by each former name. An item that moves to a `customer` takes its past."""
    entry = find(changes, id)
    values = checked(entry.type, typed)
    if entry.type == CUSTOMER and name_key(values.get("name", entry["name"])) != name_key(entry["name"]):
        values["former_names"] = "\n".join([*entry["former_names"].splitlines(), entry["name"]])
    if customer.strip() and entry.type == ITEM:
        owner = find_customer(changes, customer)
        values |= {} if owner == changes.owner(entry) else {"of": owner.id}
    changed = changes.set(entry, values)
    return _distinct(changes, changed) if changed.keys != entry.keys else changed


def _distinct(view: RegisterView, entry: RegisterEntry) -> RegisterEntry:
    """Refuse an entry that nothing names, or that another could be taken for."""
    twins: list[RegisterEntry] = []
    key, remedy = "name", "Change that entry, or join the two"
    if entry.type == ITEM and (customer := view.owner(entry)):
        key = "asset" if number_key(entry["asset"]) else "serial"
        twins = view.items_like(customer, entry.values)
        remedy = "Give each its asset number, or join the two"
        is_named = any(entry[each] for each in ("asset", "serial", "description"))
    elif entry.type == INSTRUMENT:
        key, is_named = "serial", bool(entry["serial"] or entry["name"])
        twins = [each for own in entry.keys if own.startswith(INSTRUMENT) for each in view.having(own)]
    else:
        is_named = bool(entry["name"])
        if entry.type == CUSTOMER:
            twins = view.having(f"{CUSTOMER} {name_key(entry['name'])}")
    if not is_named:
        raise InputError(f"the {entry.type} needs one", key=key, remedy="Give it")
    for twin in twins:
        if view.root(twin).id != view.root(entry).id:
            cause = f"the register has the {entry.type} {twin.title} already, with the id {twin.id}"
            raise InputError(cause, key=key, remedy=remedy)
    return entry


def retire(changes: Changes, id: str) -> RegisterEntry:
    """It is no longer due or offered, and neither are a retired customer's items. Its past stays."""
    return changes.set(changes.root(find(changes, id)), {"status": RETIRED})


def restore(changes: Changes, id: str) -> RegisterEntry:
    return changes.set(changes.root(find(changes, id)), {"status": ""})


def join(changes: Changes, id: str, into: str) -> RegisterEntry:
    """Make two entries one, which has the details of `into` and the past of both."""
    entry = changes.root(find(changes, id, *MAIN_TYPES))
    kept = changes.root(find(changes, into, entry.type))
    if entry.id == kept.id:
        raise InputError(f"These are one {entry.type} already. Check the two ids.")
    if entry.type == ITEM and changes.owner(entry) != changes.owner(kept):
        raise InputError(
            "These items belong to two customers. If those are one, join the customers first. "
            "If the item has changed hands, change its customer first."
        )
    if entry.type == INSTRUMENT and entry.is_entered and not kept.is_entered:
        entry, kept = kept, entry
    changes.put(entry.id, entry.type, {"joined_to": kept.id})
    return kept


def separate(changes: Changes, id: str) -> RegisterEntry:
    """Undo its join. It takes back the results and items that are its own."""
    entry = find(changes, id, *MAIN_TYPES)
    if entry.state != JOINED:
        raise InputError(f"{entry.title} was not joined into another {entry.type}. Check the id.")
    return changes.put(entry.id, entry.type, {"joined_to": ""})


def undo(changes: Changes, step: str) -> list[RegisterEntry]:
    """Take back a change or a whole import. It gives the entries that stay because later work rests on them.

    A value that was changed again since stays too.
    """
    notes = journal.notes(changes.connection, step, [REGISTER]) if step.isprintable() else ()
    if not notes or step.startswith(_UNDO):
        raise UnknownEntry(
            f"The register has no step {step[:80]!r}. `certgen register imports` lists imports."
        )
    changes.step, kept = f"{_UNDO}-{step}", []
    if journal.notes(changes.connection, changes.step, [REGISTER], limit=1):
        raise InputError("That has been undone already.")
    made = [change for note in notes for change in note.details["changes"]]
    changes.load(change["id"] for change in made)
    changes.expect(key for change in made for key in _resting_on(change))
    for change in reversed(made):
        entry = changes.get(change["id"])
        assert entry
        if change["was"] is not None:
            back = {key: text for key, text in change["was"].items() if entry[key] == change["set"][key]}
            changes.put(entry.id, entry.type, back)
        elif any(changes.having(key) for key in _resting_on(change)):
            kept.append(entry)
        else:
            changes.put(entry.id, entry.type, {"status": REMOVED})
    return kept


def _resting_on(change: Mapping[str, Any]) -> list[str]:
    parts = [f"{type} of {change['id']}" for type in PARTS.get(change["type"], ())]
    return parts and [*parts, f"joined to {change['id']}"]


@dataclass(frozen=True)
class Logged:
    """One change to one entry. `was` is None if it made the entry."""

    step: str
    by: str
    at: str
    reason: str | None
    type: str
    set: dict[str, str]
    was: dict[str, str] | None

    @property
    def words(self) -> str:
        shown = {key: text for key, text in self.set.items() if key not in _BOOKKEEPING}
        if self.was is None:
            return f"Added the {self.type}: {', '.join(shown.values())}"
        parts = (
            f"{key.replace('_', ' ')}: {self.was[key] or 'none'} → {text or 'none'}"
            for key, text in shown.items()
        )
        return "; ".join(parts) or ("Moved to another customer" if "of" in self.set else "Confirmed")


def log_of(view: RegisterView, entry: RegisterEntry, limit: int = 50) -> list[Logged]:
    """The last changes to it, to what was joined into it, and to its sites, contacts and calibrations."""
    ids = {each.id for each in (*view.family(entry), *view.children(entry, SITE, CONTACT, CALIBRATION))}
    marked = select(marks.c.sequence).where(marks.c.topic == REGISTER, marks.c.value.in_(ids))
    query = (
        select(events).where(events.c.sequence.in_(marked)).order_by(events.c.sequence.desc()).limit(limit)
    )
    return [
        Logged(row.number, event["by"], event["at"], event["reason"], each["type"], each["set"], each["was"])
        for row in view.connection.execute(query).all()
        for event in [read_entry(row.entry, row.sha256, row.number)]
        for each in event["details"]["changes"]
        if each["id"] in ids
    ]


@dataclass(frozen=True)
class PastImport:
    step: str
    by: str
    at: str
    file: str
    counts: dict[str, int]
    is_undone: bool


def past_imports(connection: Connection, limit: int = 20) -> list[PastImport]:
    """Newest first."""
    of_imports = (events.c.action == REGISTER, events.c.number.startswith(f"{_IMPORT}-"))
    firsts = select(func.min(events.c.sequence)).where(*of_imports).group_by(events.c.number)
    query = (
        select(events).where(events.c.sequence.in_(firsts)).order_by(events.c.sequence.desc()).limit(limit)
    )
    found = []
    for row in connection.execute(query).all():
        event = read_entry(row.entry, row.sha256, row.number)
        is_undone = bool(journal.notes(connection, f"{_UNDO}-{row.number}", [REGISTER], limit=1))
        file, counts = event["details"]["file"], event["details"]["counts"]
        found.append(PastImport(row.number, event["by"], event["at"], file, counts, is_undone))
    return found
