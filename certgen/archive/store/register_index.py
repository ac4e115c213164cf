"""The register's two tables, which follow from the chain: from its own events, and from certificates.

These rules are stored format, since `verify` derives the same rows again. To change one, add a migration
that builds the tables anew.
"""

import hashlib
import json
import tomllib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

from sqlalchemy import Connection, delete, insert

from certgen.archive.store.register_entries import (
    ACTIVE,
    CALIBRATION,
    CERTIFICATE,
    CUSTOMER,
    ENDED,
    IMPORTED,
    INSTRUMENT,
    ITEM,
    REMOVED,
    RegisterEntry,
    certificate_id,
    instrument_key,
    name_key,
    words_of,
)
from certgen.archive.store.register_view import AT_ONCE, RegisterView
from certgen.archive.store.schema import register, register_keys

# The action of the register's events. Each of their `changes` has an `id`, a `type`, and the keys to `set`.
REGISTER = "register"
ID_LENGTH = 16

Event = Mapping[str, Any]

_WORST_FIRST = ("fail", "conditional-fail", "undecided", "conditional-pass", "pass")
_OF_AN_ITEM = ("asset", "model", "material", "length", "width", "diameter", "thickness")
_SEARCHED = {
    CUSTOMER: ("name", "code", "former_names"),
    ITEM: ("asset", "serial", "description", "manufacturer", "model", "site", "length", "width", "diameter"),
    INSTRUMENT: ("name", "serial"),
}
_SHOWN_WITH_ITEMS = ("name", "status", "joined_to")
_MOST_WORDS = 60


def follow(connection: Connection, events: Iterable[tuple[Event, str]], read: Callable[[str], bytes]) -> None:
    """Bring the tables up to date with events, each given with its text. `read` gives a file by its hash."""
    view = RegisterView(connection)
    for event, text in events:
        if event["action"] == REGISTER:
            changes = event["details"]["changes"]
            view.load(change["id"] for change in changes)
            for change in changes:
                view.put(change["id"], change["type"], change["set"], event["sequence"])
        if event["certificate"]:
            # With the laptop's own text, an entry gets the id that it has there.
            _learn(view, event, event.get("origin", {}).get("entry", text), _job_of(event, read))
        is_back = event["action"] == "reinstate"
        if (number := event["number"] if is_back else event["ends"]) and view.get(certificate_id(number)):
            view.put(certificate_id(number), CERTIFICATE, {"status": "" if is_back else ENDED})
    _store(view)


def _job_of(event: Event, read: Callable[[str], bytes]) -> dict[str, dict[str, str]]:
    """The tables of a certificate's job, as text. A damaged file is for `verify` to report."""
    with suppress(ValueError, KeyError):
        document = tomllib.loads(read(event["certificate"]["inputs"]["job.toml"]).decode())
        return {
            name: {key: _text(each) for key, each in table.items() if key != "readings"}
            for name, table in document.items()
            if isinstance(table, dict)
        }
    return {}


def _text(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value).strip()


def _learn(view: RegisterView, event: Event, text: str, job: Mapping[str, Mapping[str, str]]) -> None:
    """Put a certificate under its item, and make the entries that the register lacks."""
    certificate, sequence = event["certificate"], event["sequence"]

    def stated(table: str, key: str) -> str:
        return job.get(table, {}).get(key, "")

    def noted(
        known: RegisterEntry | None, type: str, values: dict[str, str], role: str = ""
    ) -> RegisterEntry:
        if known is None:
            # No other event, in any archive, has this text.
            id = hashlib.sha256(f"{type} {role} {text}".encode()).hexdigest()[:ID_LENGTH]
            return view.add(id, type, values | {"source": CERTIFICATE}, sequence)
        # What a person entered stands. All else is as the last certificate says.
        news = {key: each for key, each in values.items() if each and not (known.is_entered and known[key])}
        news.pop("of", None)
        return view.put(known.id, type, news) if news.items() - known.values.items() else known

    name = certificate["customer"] or ""
    customer = view.customer_named(name)
    naming = {"name": "" if customer else name, "address": stated("customer", "address")}
    usual = {
        "site": stated("calibration", "location"),
        "interval": stated("calibration", "interval"),
        "language": stated("certificate", "language"),
    }
    customer = noted(customer, CUSTOMER, naming | usual)
    values = {key: stated("item", key) for key in _OF_AN_ITEM} | {
        "of": customer.id,
        "kind": certificate["kind"],
        "serial": certificate["serial"] or "",
        "description": certificate["item"] or "",
        "manufacturer": certificate["manufacturer"] or "",
        "site": stated("calibration", "location"),
        "interval": stated("calibration", "interval"),
        "standard": stated("conformity", "standard"),
        "grade": stated("conformity", "grade"),
    }
    replaced = view.get(certificate_id(event["ends"])) if event["ends"] else None
    hint = stated("item", "register_id") or (replaced["of"] if replaced else "")
    item = noted(view.item_for(customer, values, hint), ITEM, values)
    found = [each["decision"] for each in certificate["as_found"]] or [certificate["decision"]]
    particulars = {
        "of": item.id,
        "number": event["number"],
        "date": certificate["calibrated"],
        "due": certificate["due"] or "",
        "reference": stated("customer", "reference"),
        "technician": stated("calibration", "technician"),
        "as_found_decision": next((each for each in _WORST_FIRST if each in found), ""),
        "fields": "\n".join(job.get("fields", {}).values()),
        **{key: values[key] for key in ("asset", "model", "site", "length", "width", "diameter")},
    }
    view.add(certificate_id(event["number"]), CERTIFICATE, particulars, sequence)

    for number, used in enumerate(certificate["equipment"]):
        naming = {key: used[key] or "" for key in ("name", "serial")}
        known = view.instrument_for(naming)
        # A job cannot vouch for an instrument that the lab has entered: it is held against that entry.
        if not instrument_key(naming) or (known and view.root(known).is_entered):
            continue
        instrument = noted(known, INSTRUMENT, naming, str(number))
        cited = {name_key(each["certificate"]) for each in view.children(instrument, CALIBRATION)}
        if used["certificate"] and name_key(used["certificate"]) not in cited:
            papers = {"certificate": used["certificate"], "due": used["due"] or ""}
            since = {"of": instrument.id, "known_since": certificate["calibrated"]}
            noted(None, CALIBRATION, papers | since, str(number))


def _store(view: RegisterView) -> None:
    entries = list(_affected(view).values())
    for start in range(0, len(entries), AT_ONCE):
        rows = [_rows(view, each) for each in entries[start : start + AT_ONCE]]
        if old := [row["id"] for row, _ in rows if not view.is_new(row["id"])]:
            view.connection.execute(delete(register_keys).where(register_keys.c.id.in_(old)))
            view.connection.execute(delete(register).where(register.c.id.in_(old)))
        view.connection.execute(insert(register), [row for row, _ in rows])
        if keys := [{"key": key, "id": row["id"]} for row, own in rows for key in own]:
            view.connection.execute(insert(register_keys), keys)


def _affected(view: RegisterView) -> dict[str, RegisterEntry]:
    """What changed, and the items whose row rests on that, for its customer's name or its due date."""
    found: dict[str, RegisterEntry] = {}
    for id, old in view.before.items():
        entry = view.get(id)
        assert entry
        touched = [entry]
        for state in filter(None, (old, entry)):
            if entry.type in (CERTIFICATE, IMPORTED):
                touched += filter(None, [view.owner(state)])
            elif entry.type == ITEM:
                touched.append(view.root(state))
        if entry.type == CUSTOMER and old and any(old[key] != entry[key] for key in _SHOWN_WITH_ITEMS):
            touched += view.children(entry, ITEM)
        found |= {each.id: view.get(each.id) or each for each in touched}
    return found


def _rows(view: RegisterView, entry: RegisterEntry) -> tuple[dict[str, Any], set[str]]:
    """Its row in `register`, and its keys."""
    state, due, name = entry.state, "", name_key(entry.title)
    texts = [entry[key] for key in _SEARCHED.get(entry.type, ())]
    if entry.type == ITEM and state == ACTIVE and view.is_void(entry):
        state = ENDED
    if entry.type == ITEM and (customer := view.owner(entry)):
        texts.append(customer["name"])
        name = f"{name_key(customer['name'])}  {name}"
        if state == customer.state == ACTIVE:
            due = view.due(entry, view.latest(entry))
    words = list(dict.fromkeys(word for text in texts for word in words_of(text)))[:_MOST_WORDS]
    search = "".join(f" {word}" for word in words)
    if entry.type in (CERTIFICATE, IMPORTED):
        name, search = entry["date"], _searched_lines(entry)
    position = f"{name}  {entry.id[:100]}"
    row = {
        "id": entry.id,
        "type": entry.type,
        "owner": entry["of"],
        "state": state,
        "sequence": entry.sequence,
        "position": position,
        "due": f"{due} {position}" if due else None,
        "site": name_key(entry["site"]),
        "search": search,
        "details": json.dumps(entry.values, sort_keys=True),
    }
    return row, {*entry.keys, *(f"word {entry.type} {word}" for word in words if state != REMOVED)}


def _searched_lines(result: RegisterEntry) -> str:
    own = result["fields"].splitlines()
    size = result.size.replace("×", "x ×")
    found = result["as_found_decision"] and f"as found {result['as_found_decision']}"
    named = (result[key] for key in ("number", "asset", "model", "site", "reference", "technician"))
    return "\n".join(" ".join(text.casefold().split()) for text in (*named, size, found, *own) if text)
