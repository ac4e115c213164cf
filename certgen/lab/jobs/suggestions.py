"""What the register knows of a customer and their items, as a job's keys, so that it is not typed again."""

import json
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from certgen.archive.queries.certificates import find_record, stored_bundle
from certgen.archive.store.database import Archive
from certgen.archive.store.register_entries import (
    ACTIVE,
    CERTIFICATE,
    CUSTOMER,
    ITEM,
    SITE,
    RegisterEntry,
    after_interval,
    name_key,
    number_key,
    words_of,
)
from certgen.archive.store.register_view import RegisterView
from certgen.errors import InputError
from certgen.lab.workspace import toml_editing
from certgen.lab.workspace.folders import JOB_FILE
from certgen.register import listing
from certgen.register.changes import find
from certgen.register.past import standard_of

_OF_AN_ITEM = (
    *("serial", "asset", "description", "manufacturer", "model", "material"),
    *("length", "width", "thickness", "diameter"),
)
TIMING = ("calibration.interval", "calibration.due")
_JUDGED_BY = tuple(
    f"conformity.{name}"
    for name in ("standard", "grade", "tolerance", "specification", "repeat_reading_tolerance")
)
# What the register does not hold, and is taken from the item's last certificate.
_AS_LAST_TIME = (
    *(f"item.{name}" for name in _OF_AN_ITEM),
    *_JUDGED_BY,
    "conformity.border",
    "measurement.pattern",
)
# What does not go with an item to its next owner.
_OF_AN_OWNER = (
    "customer.",
    "item.asset",
    "calibration.location",
    *TIMING,
    "certificate.language",
    "certificate.title",
    *(f"conformity.{name}" for name in ("tolerance", "specification", "repeat_reading_tolerance", "border")),
    *(f"conformity.{name}" for name in ("rule", "guard_band", "minimum_ratio")),
)


@dataclass(frozen=True)
class KnownItem:
    """`values` are a job's, by dotted key. `last_bundle` has the files of its last valid certificate.

    Of one that the office holds, a laptop has only the item's outline.
    """

    entry: RegisterEntry
    values: dict[str, str]
    last_bundle: dict[str, bytes] | None
    last_values: Mapping[str, str]

    @property
    def timing(self) -> dict[str, str]:
        """Both keys if it has either, since a job takes only one of them."""
        return {key: self.values.get(key, "") for key in TIMING} if self.values.keys() & TIMING else {}

    @property
    def news(self) -> dict[str, str]:
        """What a copy of its last job must take from the register."""
        named = {
            key: text for key, text in self.values.items() if key in ("item.register_id", "customer.name")
        }
        if not self.entry.is_entered:
            return named
        named |= {f"item.{name}": self.entry[name] for name in _OF_AN_ITEM if self.entry[name]}
        if self.entry["grade"] and "conformity.grade" in self.last_values:
            named |= {key: self.values.get(key, "") for key in _JUDGED_BY}
        return named | self.timing


def known_item(archive: Archive, id: str) -> KnownItem:
    with archive.reading() as connection:
        view = RegisterView(connection)
        item = view.root(find(view, id, ITEM))
        customer = view.owner(item)
        usual = _of_customer(view, customer, item["site"]) if customer else {}
        standing = (each for each in view.results(item) if each.state == ACTIVE)
        issued = [each for each in standing if each.type == CERTIFICATE or each["job"]]
    bundle, last = None, {}
    with suppress(InputError, IndexError):  # A damaged record must not stop the work.
        if issued[-1]["job"]:  # On a laptop, of a certificate that the office holds.
            last, bundle = json.loads(issued[-1]["job"]), {JOB_FILE: issued[-1]["outline"].encode()}
        else:
            bundle = stored_bundle(archive, find_record(archive, issued[-1]["number"]))
            with archive.reading() as connection:
                last = _left_to_owner(RegisterView(connection), item, bundle)
    values = usual | {key: last[key] for key in _AS_LAST_TIME if key in last}
    # An entry that only certificates made may still hold what the last of them took back.
    if item.is_entered or not last:
        values |= {f"item.{name}": item[name] for name in _OF_AN_ITEM if item[name]}
        graded = {"conformity.grade": item["grade"], "conformity.standard": standard_of(item, customer)}
        # A limit that was agreed beside one grade does not hold beside another.
        if item["grade"] and any(text and text != last.get(key) for key, text in graded.items()):
            values |= dict.fromkeys(_JUDGED_BY, "") | graded
    if item["interval"]:
        values |= dict.fromkeys(TIMING, "") | _interval(item["interval"])
    values["item.register_id"] = item.id
    return KnownItem(item, {key: text for key, text in values.items() if text}, bundle, last)


def as_last_time(view: RegisterView, item: RegisterEntry, bundle: Mapping[str, bytes]) -> dict[str, str]:
    """What an item's next job takes from the job of its last certificate."""
    last = _left_to_owner(view, item, bundle)
    return {key: last[key] for key in _AS_LAST_TIME if key in last}


def news_since(archive: Archive, id: str, bundle: Mapping[str, bytes]) -> dict[str, str]:
    """The changes to a copy of one of an item's jobs, which may have been for its former owner."""
    item = known_item(archive, id)
    with archive.reading() as connection:
        kept = _left_to_owner(RegisterView(connection), item.entry, bundle)
    gone = [key for key in toml_editing.shown(toml_editing.read(bundle, JOB_FILE)) if key not in kept]
    present = {key: text for key, text in item.values.items() if gone and key.startswith(_OF_AN_OWNER)}
    return dict.fromkeys(gone, "") | present | item.news


def _left_to_owner(view: RegisterView, item: RegisterEntry, bundle: Mapping[str, bytes]) -> dict[str, str]:
    """A job's values, but for the customer's own if the item is no longer theirs."""
    values = toml_editing.shown(toml_editing.read(bundle, JOB_FILE))
    then = view.customer_named(values.get("customer.name"))
    if (then and view.root(then)) == view.owner(item):
        return values
    return {key: text for key, text in values.items() if not key.startswith(_OF_AN_OWNER)}


def item_named(archive: Archive, kind: str, texts: Mapping[str, str]) -> KnownItem | None:
    """The item that a job's customer, asset number and serial mean."""
    values = {key.removeprefix("item."): text for key, text in texts.items() if key.startswith("item.")}
    with archive.reading() as connection:
        view = RegisterView(connection)
        customer = view.customer_named(texts.get("customer.name"))
        item = customer and view.item_for(customer, values | {"kind": kind}, values.get("register_id", ""))
    return known_item(archive, item.id) if item else None


def of_customer(archive: Archive, name: str) -> dict[str, str]:
    """Only for exactly that customer."""
    with archive.reading() as connection:
        view = RegisterView(connection)
        customer = view.customer_named(name) if name.strip() else None
        return _of_customer(view, view.root(customer)) if customer else {}


def customers(archive: Archive, typed: str) -> list[dict[str, Any]]:
    """Each with its `value`, a `label`, and the text that it `fills` into other fields."""
    with archive.reading() as connection:
        view = RegisterView(connection)
        return [
            {"value": each["name"], "label": each["code"], "fills": _fills(_of_customer(view, each))}
            for each in listing.search(view, CUSTOMER, _few_words(typed), limit=10).entries
        ]


def items(archive: Archive, customer: str, typed: str) -> list[dict[str, Any]]:
    """The customer's items that a serial number alone can name."""
    with archive.reading() as connection:
        view = RegisterView(connection)
        owner = view.customer_named(customer) if customer.strip() else None
        found = (
            listing.search(view, ITEM, _few_words(typed), customer=owner, limit=20).entries if owner else []
        )
    counts = Counter(number_key(each["serial"]) for each in found)
    return [
        {
            "value": each["serial"],
            "label": ", ".join(filter(None, (each["asset"], each["description"], each.size))),
            "fills": dict.fromkeys(_AS_LAST_TIME[1:], "") | _fills(known_item(archive, each.id).values),
        }
        for each in found
        if number_key(each["serial"]) and counts[number_key(each["serial"])] == 1
    ]


def _of_customer(view: RegisterView, customer: RegisterEntry, site: str = "") -> dict[str, str]:
    site = site or customer["site"]
    sites = listing.in_use(view, customer, SITE)
    address = next((each["address"] for each in sites if name_key(each["name"]) == name_key(site)), "")
    values = {
        "customer.name": customer["name"],
        "customer.address": customer["address"] or address,
        "calibration.location": f"{site}, {', '.join(address.splitlines())}" if address else site,
        "certificate.language": customer["language"],
        "conformity.rule": customer["rule"],
        **_interval(customer["interval"]),
    }
    return {key: text for key, text in values.items() if text}


def _interval(interval: str) -> dict[str, str]:
    """A job's interval is whole months, so one in days becomes a due date, counted from today."""
    if "day" in interval and (due := after_interval(date.today(), interval)):
        return {"calibration.due": due.isoformat()}
    return {"calibration.interval": interval}


def _fills(values: Mapping[str, str]) -> dict[str, str]:
    return {key: text for key, text in values.items() if key not in ("customer.name", "item.serial")}


def _few_words(typed: str) -> str:
    return " ".join(words_of(typed)[:10])
