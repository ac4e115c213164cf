"""A laptop's changes to the register, at the office. A new entry is taken, and all else is proposed."""

from collections.abc import Iterable, Mapping
from typing import Any

from sqlalchemy import Connection

from certgen.archive.store.chain import Entry
from certgen.archive.store.register_entries import (
    CALIBRATION,
    CONTACT,
    IMPORTED,
    SITE,
    RegisterEntry,
    name_key,
)
from certgen.archive.store.register_view import RegisterView
from certgen.lab.field.conflicts import Conflict, Kind, open_about, raise_conflict
from certgen.lab.field.contents import SharedEntry
from certgen.lab.field.shared_register import LINKS, twin_of
from certgen.lab.workspace.differences import Difference
from certgen.register.changes import Changes

# What tells one part of an entry from another.
_PARTS = {SITE: ("name",), CONTACT: ("name",), CALIBRATION: ("certificate",), IMPORTED: ("date", "number")}
# Each register keeps these for itself.
_LOCAL = ("source", "listed", "row", "known_since")


class Proposals:
    """Takes the register's events of one package in turn."""

    def __init__(self, connection: Connection, laptop: str, mentioned: Iterable[SharedEntry]) -> None:
        self.connection, self.laptop = connection, laptop
        self.mentioned = {each.id: each for each in mentioned}
        self._made: set[str] = set()
        self._doubled: set[str] = set()
        self._proposed: dict[str, dict[str, str]] = {}

    def take(self, event: Entry, files: Mapping[str, bytes]) -> None:
        changes = Changes(self.connection)
        changes.files = {digest: files[digest] for digest in event["files"].values()}
        # An entry is made before what belongs to it, wherever the event lists it.
        new = [each for each in event["details"]["changes"] if each["was"] is None]
        self.mentioned |= {
            each["id"]: SharedEntry(id=each["id"], type=each["type"], values=each["set"]) for each in new
        }
        for change in event["details"]["changes"]:
            self._take(changes, change)
        changes.record(event["by"], f"On the laptop {self.laptop}")

    def conflicts(self, by: str) -> list[Conflict]:
        """One for each entry, which also holds what that laptop proposed for it earlier."""
        view, found = RegisterView(self.connection), []
        for id, values in self._proposed.items():
            entry, about = view.get(id), f"{id} {self.laptop}"
            assert entry
            earlier = open_about(self.connection, Kind.REGISTER, about)
            values = (earlier.details["values"] if earlier else {}) | values
            values = {key: text for key, text in values.items() if text != entry[key]}
            name = f"the {entry.type} {entry.title}"
            if id in self._doubled:
                summary = f"{self.laptop} added {name}, which the register had already. The two are now one."
            elif values or earlier:
                summary = f"{self.laptop} proposes a change to {name}."
            else:
                continue
            details: dict[str, Any] = {"entry": id, "values": values, "laptop": self.laptop, "by": by}
            found.append(raise_conflict(self.connection, Kind.REGISTER, about, summary, **details))
        return found

    def _take(self, changes: Changes, change: Mapping[str, Any]) -> None:
        entry, values = self._here(changes, change["id"]), self._values(changes, change["set"])
        if entry.id in self._made:
            changes.set(entry, values)
            return
        if change["was"] is None or "joined_to" not in values:
            entry = changes.root(entry)
        if change["was"] is None:
            values = {key: text for key, text in values.items() if key not in LINKS}
            if entry.type not in _PARTS:
                self._doubled.add(entry.id)
        self._proposed.setdefault(entry.id, {}).update(values)

    def _values(self, changes: Changes, values: Mapping[str, str]) -> dict[str, str]:
        return {
            key: self._here(changes, text).id if key in LINKS and text else text
            for key, text in values.items()
            if key not in _LOCAL
        }

    def _here(self, changes: Changes, id: str) -> RegisterEntry:
        """The office's entry for one of the laptop's. It is made if the office has none like it."""
        if known := changes.get(id):
            return known
        shared = self.mentioned[id]
        values = {key: text for key, text in shared.values.items() if key != "listed" and key not in LINKS}
        if "of" in shared.values:
            values["of"] = self._here(changes, shared.values["of"]).id
        if part := _same_part(changes, shared.type, values):
            return part
        twin = twin_of(changes, shared.type, values)
        entry = changes.add(id, shared.type, values | {"joined_to": twin.id if twin else ""})
        if not twin:
            self._made.add(id)
        return entry


def _same_part(view: RegisterView, type: str, values: Mapping[str, str]) -> RegisterEntry | None:
    if type not in _PARTS or not (owner := view.get(values["of"])):
        return None
    naming = [name_key(values.get(key)) for key in _PARTS[type]]
    alike = (
        each for each in view.children(owner, type) if [name_key(each[key]) for key in _PARTS[type]] == naming
    )
    return next(alike, None) if any(naming) else None


def differences(view: RegisterView, conflict: Conflict) -> list[Difference]:
    """From the register as it stands to the proposal."""
    entry = view.get(conflict.details["entry"])
    assert entry

    def shown(key: str, text: str) -> str:
        return other.title if key in LINKS and (other := view.get(text)) else text

    return [
        Difference(
            {"of": "belongs to"}.get(key, key.replace("_", " ")), shown(key, entry[key]), shown(key, text)
        )
        for key, text in conflict.details["values"].items()
        if text != entry[key]
    ]


def accept(changes: Changes, conflict: Conflict) -> None:
    entry = changes.get(conflict.details["entry"])
    assert entry
    changes.set(entry, conflict.details["values"])
