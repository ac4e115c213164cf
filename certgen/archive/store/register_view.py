"""The register as one transaction sees it, with the changes that it is about to make."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Any

from sqlalchemy import Connection, Row, bindparam, select

from certgen.archive.store.register_entries import (
    ACTIVE,
    CERTIFICATE,
    CUSTOMER,
    IMPORTED,
    REMOVED,
    RegisterEntry,
    after_interval,
    instrument_key,
    name_key,
    number_key,
    words_of,
)
from certgen.archive.store.schema import register, register_keys

ENTRIES = select(register.c.id, register.c.type, register.c.details, register.c.sequence)
# Not joined to the entries: a few keys are very common, so PostgreSQL would expect many and read them all.
_HAVING = select(register_keys).where(register_keys.c.key.in_(bindparam("keys", expanding=True)))
_WITH_IDS = ENTRIES.where(register.c.id.in_(bindparam("ids", expanding=True)))
AT_ONCE = 500


def entry_of(row: Row[Any]) -> RegisterEntry:
    return RegisterEntry(row.id, row.type, details_of(row.details), row.sequence)


def details_of(text: str | None) -> dict[str, str]:
    """A damaged row is for `verify` to report. It must not stop a certificate from being found."""
    try:
        return dict(json.loads(text or "{}"))
    except (ValueError, TypeError):
        return {}


class RegisterView:
    """It reads each entry once. `before` has what each changed entry was, or None for a new one."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.before: dict[str, RegisterEntry | None] = {}
        self._entries: dict[str, RegisterEntry | None] = {}
        self._holders: dict[str, set[str]] = defaultdict(set)
        self._asked: set[str] = set()

    def load(self, ids: Iterable[str]) -> None:
        missing = sorted({each for each in ids if each and each.isprintable() and each not in self._entries})
        for start in range(0, len(missing), AT_ONCE):
            self.take(self.connection.execute(_WITH_IDS, {"ids": missing[start : start + AT_ONCE]}))
        for each in missing:
            self._entries.setdefault(each, None)

    def take(self, rows: Iterable[Row[Any]]) -> list[RegisterEntry]:
        """The entries that a narrowing of ENTRIES found."""
        found = []
        for row in rows:
            found.append(self._entries.get(row.id) or entry_of(row))
            self._entries[row.id] = found[-1]
        return found

    def get(self, id: str) -> RegisterEntry | None:
        if id not in self._entries:
            self.load([id])
        return self._entries.get(id)

    def put(self, id: str, type: str, changes: Mapping[str, str], sequence: int = 0) -> RegisterEntry:
        """Set some of an entry's keys, in this view only. Empty text removes a key."""
        old = self.get(id)
        values = {key: text for key, text in {**(old.values if old else {}), **changes}.items() if text}
        entry = RegisterEntry(id, type, values, old.sequence if old else sequence)
        self.before.setdefault(id, old)
        self._entries[id] = entry
        for key in entry.keys:
            self._holders[key].add(id)
        return entry

    def add(self, id: str, type: str, values: Mapping[str, str], sequence: int = 0) -> RegisterEntry:
        """As `put`, for an id that was just made up."""
        self._entries.setdefault(id, None)
        return self.put(id, type, values, sequence)

    def is_new(self, id: str) -> bool:
        return id in self.before and self.before[id] is None

    def expect(self, keys: Iterable[str]) -> None:
        """Read at once the entries that `having` is about to be asked for."""
        missing = sorted({key for key in keys if key not in self._asked})
        self._asked.update(missing)
        for start in range(0, len(missing), AT_ONCE):
            rows = self.connection.execute(_HAVING, {"keys": missing[start : start + AT_ONCE]}).all()
            self.load(row.id for row in rows)
            for row in rows:
                self._holders[row.key].add(row.id)

    def having(self, key: str, owner: str = "") -> list[RegisterEntry]:
        """Oldest first. The database knows no key that names a new `owner`."""
        if not self.is_new(owner):
            self.expect([key])
        found = filter(None, map(self.get, self._holders.get(key, ())))
        return sorted((each for each in found if key in each.keys), key=lambda each: (each.sequence, each.id))

    def root(self, entry: RegisterEntry) -> RegisterEntry:
        """The entry that it was joined into, else itself."""
        seen = {entry.id}
        while (other := self.get(entry["joined_to"])) and other.id not in seen and other.state != REMOVED:
            entry = other
            seen.add(entry.id)
        return entry

    def owner(self, entry: RegisterEntry) -> RegisterEntry | None:
        """An item's customer, or a result's item, after any joins."""
        stated = self.get(entry["of"])
        return stated and self.root(stated)

    def family(self, entry: RegisterEntry) -> list[RegisterEntry]:
        """Its root, then all that were joined into that."""
        members = [self.root(entry)]
        for member in members:
            members += [
                each for each in self.having(f"joined to {member.id}", member.id) if each not in members
            ]
        return members

    def children(self, entry: RegisterEntry, *types: str) -> list[RegisterEntry]:
        return [
            child
            for member in self.family(entry)
            for type in types
            for child in self.having(f"{type} of {member.id}", member.id)
        ]

    def results(self, item: RegisterEntry) -> list[RegisterEntry]:
        """Of any status, oldest first. On one day, a certificate comes after an imported result."""
        found = self.children(item, CERTIFICATE, IMPORTED)
        return sorted(
            found, key=lambda each: (each["date"], each.type == CERTIFICATE, each.sequence, each.id)
        )

    def latest(self, item: RegisterEntry, until: str = "9999") -> RegisterEntry | None:
        standing = [each for each in self.results(item) if each.state == ACTIVE and each["date"] <= until]
        return standing[-1] if standing else None

    def due(self, item: RegisterEntry, latest: RegisterEntry | None) -> str:
        """A stated date holds, though it be not the date plus the interval."""
        if latest is None or latest["due"]:
            return (latest or item)["due"]
        day = item.is_entered and after_interval(date.fromisoformat(latest["date"]), item["interval"])
        return day.isoformat() if day else ""

    def is_void(self, item: RegisterEntry) -> bool:
        """Whether it is known only from certificates that no longer stand."""
        return not item.is_entered and self.latest(item) is None

    def customer_named(self, name: str | None) -> RegisterEntry | None:
        """By its name, else by a former one. Like `item_for`, it may have been joined into another."""
        found = self.having(f"{CUSTOMER} {name_key(name)}")
        return min(found, key=lambda each: name_key(each["name"]) != name_key(name), default=None)

    def instrument_for(self, values: Mapping[str, str]) -> RegisterEntry | None:
        found = self.having(f"instrument {instrument_key(values)}")
        return min(
            found, key=lambda each: (self.root(each).state != ACTIVE, not each.is_entered), default=None
        )

    def item_for(
        self, customer: RegisterEntry, values: Mapping[str, str], hint: str = ""
    ) -> RegisterEntry | None:
        """By the customer and the asset number, else the serial. None also if several fit equally well.

        `hint` is the id of the item that a job was started from. It holds unless the job now says otherwise.
        """
        hinted = self.get(hint)
        if hinted and self.owner(hinted) == self.root(customer) and _still_fits(hinted, values):
            return hinted
        found = self.items_like(customer, values)
        preferences: tuple[Callable[[RegisterEntry], bool], ...] = (
            lambda each: not self.is_void(self.root(each)),
            lambda each: number_key(each["asset"]) == number_key(values.get("asset")),
            lambda each: not _differ(name_key(each["manufacturer"]), name_key(values.get("manufacturer"))),
            lambda each: self.root(each).state == ACTIVE,
        )
        for is_preferred in preferences:
            if len(found) > 1:
                found = list(filter(is_preferred, found)) or found
        return found[0] if len({self.root(each).id for each in found}) == 1 else None

    def items_like(self, customer: RegisterEntry, values: Mapping[str, str]) -> list[RegisterEntry]:
        """Each of the customer's items that these values may mean."""

        def having(topic: str, key: str) -> list[RegisterEntry]:
            owners = self.family(customer) if key else []
            found = (each for owner in owners for each in self.having(f"{topic} {owner.id} {key}", owner.id))
            return [each for each in found if not _differ(each["kind"], values.get("kind", ""))]

        asset, maker = number_key(values.get("asset")), set(words_of(values.get("manufacturer", "")))
        # Short serial numbers recur among makers, but "Starrett" is "L. S. Starrett".
        return having("asset", asset) or [
            each
            for each in having("serial", number_key(values.get("serial")))
            if not _differ(number_key(each["asset"]), asset)
            and ((own := set(words_of(each["manufacturer"]))) <= maker or maker <= own)
        ]


def _differ(one: str, other: str) -> bool:
    return bool(one and other and one != other)


def _still_fits(item: RegisterEntry, values: Mapping[str, str]) -> bool:
    if item.state == REMOVED or _differ(item["kind"], values.get("kind", "")):
        return False
    assets, serials = ((number_key(item[key]), number_key(values.get(key))) for key in ("asset", "serial"))
    if all(assets):
        return assets[0] == assets[1]
    if serials[0] or assets[0]:
        return bool(serials[0]) and serials[0] == serials[1]
    sides = ("length", "width", "diameter")
    return not any(_differ(name_key(item[key]), name_key(values.get(key))) for key in sides)
