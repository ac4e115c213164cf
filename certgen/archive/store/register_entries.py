"""An entry of the register, and the keys by which it is found. These rules are stored format.

Every entry is text under keys, and every change to the register sets some of them. The keys that all share:
`of` is the entry that it belongs to, `joined_to` the one that it was joined into, `status` is "retired",
"ended" or "removed", and `source` is "certificate" while nothing but certificates have spoken of it.
"""

import calendar
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property, lru_cache

CUSTOMER, SITE, CONTACT = "customer", "site", "contact"
# An item's results are the archive's certificates, and those that were imported.
ITEM, CERTIFICATE, IMPORTED = "item", "certificate", "imported"
# A calibration is one of an instrument's own certificates.
INSTRUMENT, CALIBRATION = "instrument", "calibration"

ACTIVE, RETIRED, JOINED, ENDED, REMOVED = "active", "retired", "joined", "ended", "removed"

_LONGEST_KEY = 200
_NO_NUMBER = re.compile(
    "|0+|x+|na|nan|nil|null|none|no|ns|nsn|sn|tb[acd]|unk|unknown|missing|unmarked|illegible|blank"
    "|not(applicable|available|known|marked|given)|no(ne|t)?(sn|serial|asset|id|tag)?(no|number)?"
    "|ka|ohne|keine?|unbekannt|entfällt|so|sans|aucun|inconnu|sin(número|numero|serie)?|desconocido"
)
_WORD = re.compile(r"\d+|[^\W\d_]+")


@lru_cache(maxsize=4096)
def name_key(text: str | None) -> str:
    """Text as it is compared: case, runs of spaces and invisible characters do not count."""
    words = " ".join(unicodedata.normalize("NFKC", text or "").casefold().split())
    return " ".join("".join(filter(str.isprintable, words)).split())[:_LONGEST_KEY]


def number_key(text: str | None) -> str:
    """A serial or asset number as it is compared. It is empty for N/A, none and the like."""
    key = name_key(text)
    return "" if _NO_NUMBER.fullmatch("".join(_WORD.findall(key))) else key


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """Its runs of letters and of digits, without accents."""
    return tuple(_WORD.findall(re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name_key(text)))))


def certificate_id(number: str) -> str:
    return f"{CERTIFICATE} {number}"


def after_interval(day: date, interval: str) -> date | None:
    """An interval is stored as "12 months" or "90 days". A short month ends it early."""
    if not (found := re.fullmatch(r"(\d{1,5}) (month|day)s?", interval)):
        return None
    try:
        if found[2] == "day":
            return day + timedelta(days=int(found[1]))
        year, month = divmod(day.year * 12 + day.month - 1 + int(found[1]), 12)
        return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
    except (ValueError, OverflowError):
        return date.max


@dataclass(frozen=True)
class RegisterEntry:
    """`sequence` is the event that made it. `entry["serial"]` is empty where it has none."""

    id: str
    type: str
    values: Mapping[str, str]
    sequence: int = 0

    __iter__ = None

    def __getitem__(self, key: str) -> str:
        return self.values.get(key, "")

    @property
    def state(self) -> str:
        if self["joined_to"] and self["status"] != REMOVED:
            return JOINED
        return self["status"] or ACTIVE

    @property
    def is_entered(self) -> bool:
        """Whether a person has entered, imported or changed it."""
        return self["source"] != CERTIFICATE

    @property
    def title(self) -> str:
        if self.type == ITEM:
            numbers = (self[key] for key in ("asset", "serial") if number_key(self[key]))
            return next(numbers, self["description"] or "Item without a number")
        if self.type == INSTRUMENT:
            return f"{self['name']} {self['serial']}".strip() or "Instrument without a name"
        return self["name"] or self["number"] or self["certificate"] or self["date"]

    @property
    def size(self) -> str:
        if self["diameter"]:
            return f"⌀ {self['diameter']}"
        return " × ".join(filter(None, (self["length"], self["width"])))

    @cached_property
    def keys(self) -> frozenset[str]:
        if self.state == REMOVED:
            return frozenset()
        found = {f"{self.type} of": self["of"], "joined to": self["joined_to"]}
        if self.type == CUSTOMER:
            names = (self["name"], *self["former_names"].splitlines())
            return _keys(found) | {f"customer {name_key(name)}" for name in names}
        if self.type == ITEM:
            found |= {f"{key} {self['of']}": number_key(self[key]) for key in ("asset", "serial")}
            found |= {"any serial": name_key(self["serial"]), f"row {self['of']}": self["row"]}
        elif self.type == SITE:
            found[f"{SITE} {self['of']}"] = name_key(self["name"])
        elif self.type == INSTRUMENT:
            found["instrument"] = instrument_key(self.values)
        elif self.type in (CERTIFICATE, IMPORTED):
            found["as found"] = self["as_found_decision"]
            # On a laptop, the hashes of the readings of a certificate that the office holds.
            return _keys(found) | {f"readings {digest}" for digest in self["readings"].split()}
        return _keys(found)


def instrument_key(values: Mapping[str, str]) -> str:
    """Its serial number, or its name where it has none."""
    name = name_key(values.get("name"))
    return number_key(values.get("serial")) or (name and f"named {name}")


def _keys(found: Mapping[str, str]) -> frozenset[str]:
    return frozenset(f"{topic} {value}" for topic, value in found.items() if value)
