"""The keys of each type of entry, in a technician's words, and how their text is checked."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import get_args

from certgen.archive.store.register_entries import CALIBRATION, CONTACT, CUSTOMER, INSTRUMENT, ITEM, SITE
from certgen.errors import InputError, nearest
from certgen.job.quantities.dates import parse_date
from certgen.job.quantities.parsing import as_on_a_keyboard, parse_quantity, parse_unit, split_number
from certgen.job.sections import Rule
from certgen.job.text import normalised
from certgen.metrology.conformity.standard import find_standard

LONGEST_TEXT = 500
_LONGEST_INTERVAL = {"month": 1200, "day": 36500}
# A word for a period, with the unit that it is stored in and its size in that.
_PERIODS = {
    "months?|mos?|mths?|m|monate?n?|mois|mes(es)?": ("month", 1),
    "years?|yrs?|y|jahre?n?|ans?|años?": ("month", 12),
    "days?|d|tage?n?|jours?|días?": ("day", 1),
    "weeks?|wks?|w|wochen?|semaines?|semanas?": ("day", 7),
}
_NAMED_INTERVALS = {
    **dict.fromkeys(("annual", "annually", "yearly", "jährlich", "annuel", "anual"), "12 months"),
    **dict.fromkeys(("semi-annual", "semiannual", "semi-annually", "half-yearly"), "6 months"),
    "quarterly": "3 months",
    "monthly": "1 month",
    "biennial": "24 months",
}


@dataclass(frozen=True)
class Key:
    """`read` gives the text to store, or raises ValueError."""

    name: str
    label: str
    hint: str = ""
    read: Callable[[str], str] = str
    choices: tuple[tuple[str, str], ...] = ()
    has_lines: bool = False


def period_named(word: str) -> tuple[str, int] | None:
    word = word.casefold().rstrip(".")
    return next((period for words, period in _PERIODS.items() if re.fullmatch(words, word)), None)


def interval(text: str) -> str:
    """As "12 months" or "90 days". Nought is no interval, and a part of a month is counted in days."""
    if named := _NAMED_INTERVALS.get(text.casefold()):
        return named
    number, word = split_number(as_on_a_keyboard(text)) or (-1.0, "")
    if number == 0:
        return ""
    unit, size = period_named(word) or ("day", 0)
    count = number * size
    if not 0.5 < count <= _LONGEST_INTERVAL[unit]:
        raise ValueError(f'{text!r} is no interval; write it like "12 months", "2 years" or "90 days"')
    if unit == "month" and not math.isclose(count, round(count)):
        unit, count = "day", count * 365.25 / 12
    return f"{round(count)} {unit}{'s' * (round(count) != 1)}"


def _quantity(kind: str) -> Callable[[str], str]:
    return lambda text: parse_quantity(text, kind).text


def _day(text: str) -> str:
    return parse_date(text).isoformat()


def _unit(text: str) -> str:
    return text if text.casefold() == "div" else parse_unit(text).symbol


def _standard(text: str) -> str:
    """As a job's form spells it. Any other may be one of the lab's own."""
    with suppress(InputError):
        return find_standard(text, {}).data.name
    return text


def _correction(text: str) -> str:
    if not (re.fullmatch(r"\d(?:[.,]\d+)?", text) and 0.5 <= float(text.replace(",", ".")) <= 2):
        raise ValueError(f"{text!r} is no factor near 1; write it like 1.012")
    return text.replace(",", ".")


def scale_error(text: str) -> float:
    """By how much an instrument reads too high, as a fraction."""
    number, rest = split_number(as_on_a_keyboard(text)) or (0.0, "")
    if rest != "%" or not -50 <= number <= 100:
        raise ValueError(f'{text!r} is no scale error; write it like "+3 %" or "-1.5 %", from -50 to +100')
    return number / 100


def _choice(name: str, label: str, choices: Mapping[str, str], hint: str = "") -> Key:
    def read(text: str) -> str:
        if text not in choices:
            raise ValueError(f"{text!r} is not one of {', '.join(filter(None, choices))}")
        return text

    return Key(name, label, hint, read, tuple(choices.items()))


_LENGTH, _SMALL, _SLOPE = _quantity("length"), _quantity("small length"), _quantity("angle or length")
_ADDRESS = Key("address", "Address", has_lines=True)
_INTERVAL = Key("interval", "Interval", "As in 12 months or 90 days", interval)
_REMARKS = Key("remarks", "Remarks", "For the lab; never printed", has_lines=True)
_TYPES = ("level", "differential-level", "autocollimator", "laser")
_FIGURES = (
    Key("repeatability", "Repeatability", "Standard, of one reading", _SLOPE),
    Key("scale_correction", "Scale correction", "Readings are multiplied by it, as in 1.012", _correction),
    Key("scale", "Instrument's scale", "Standard uncertainty, as in 0.5 %", _quantity("ratio")),
    Key("repeat_reading_uncertainty", "Repeat reading gauge", "Standard uncertainty, as in 0.1 µm", _SMALL),
)

KEYS: dict[str, tuple[Key, ...]] = {
    CUSTOMER: (
        Key("name", "Name"),
        Key("code", "The lab's code for them"),
        _ADDRESS,
        Key("site", "Usual place of work"),
        Key("standard", "Usual standard", "As in ASME B89.3.7", _standard),
        _choice("rule", "Usual decision rule", {"": "Not agreed"} | {each: each for each in get_args(Rule)}),
        Key("language", "Language of their certificates", "As in de"),
        _INTERVAL,
        _REMARKS,
    ),
    SITE: (Key("name", "Name of the site"), _ADDRESS),
    CONTACT: (Key("name", "Name of the contact"), Key("email", "Email"), Key("phone", "Phone")),
    ITEM: (
        Key("asset", "Asset number"),
        Key("serial", "Serial number"),
        Key("description", "Description"),
        Key("manufacturer", "Manufacturer"),
        Key("model", "Model"),
        Key("site", "Site"),
        Key("length", "Length", "As in 900 mm or 36 in", _LENGTH),
        Key("width", "Width", read=_LENGTH),
        Key("thickness", "Thickness", read=_LENGTH),
        Key("diameter", "Diameter", "Of a round plate", _LENGTH),
        Key("material", "Material", "As in granite or cast iron"),
        Key("standard", "Standard", "As in ASME B89.3.7", _standard),
        Key("grade", "Grade", "As in A, or 0"),
        _INTERVAL,
        Key("due", "First due", "Until it has a result", _day),
        _choice("check_plate", "The lab's check plate", {"": "No", "yes": "Yes"}, "It gets a control chart"),
        _REMARKS,
    ),
    INSTRUMENT: (
        Key("name", "Instrument's name"),
        Key("serial", "Instrument's serial number"),
        _choice("instrument", "Type", {"": "Other, or not stated"} | {each: each for each in _TYPES}),
        Key("unit", "Unit of the readings", "As in arcsec, µrad or mm/m", _unit),
        Key("step", "Step", "If empty, its feet; as in 100 mm", _LENGTH),
        Key("feet", "Feet", "Their spacing, as in 100 mm", _LENGTH),
        Key("resolution", "Resolution", "As in 0.1 arcsec", _SLOPE),
        _choice("sign", "A positive reading means", {"": "Not stated", "1": "Uphill", "-1": "Downhill"}),
        Key("sensitivity", "Size of a division", "Only if the unit is div", _SLOPE),
        *_FIGURES,
        Key("step_uncertainty", "Step length", "Standard uncertainty, as in 0.2 mm", _SMALL),
        Key("drift", "Drift during a line", "Limit, as in 1 µrad", _quantity("angle")),
    ),
    CALIBRATION: (
        Key("certificate", "Its calibration certificate"),
        Key("date", "Date of that calibration", "As in 2026-01-31", _day),
        Key("due", "Its calibration is due", "As in 2027-01-31", _day),
        Key(
            "scale_error",
            "Scale error, if found out of tolerance",
            "+3 % if it read 3 % too high",
            lambda text: f"{100 * scale_error(text):+g} %",
        ),
        *_FIGURES,
    ),
}


def cleaned(text: str, *, has_lines: bool = False) -> str:
    lines = [" ".join(line.split()) for line in normalised(text).splitlines()]
    text = ("\n" if has_lines else " ").join(filter(None, lines))
    if len(text) > LONGEST_TEXT:
        raise ValueError(f"the text is longer than the limit of {LONGEST_TEXT} characters; shorten it")
    if re.search(r"[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff\u202d\u202e]", text):
        raise ValueError("the text holds a control character; type it again")
    return text


def checked(type: str, typed: Mapping[str, str]) -> dict[str, str]:
    """Typed text as the register stores it. An error's `key` is the one at fault."""
    keys, values = {key.name: key for key in KEYS[type]}, {}
    for name, text in typed.items():
        if name not in keys:
            guess = nearest(name, keys)
            remedy = f"Did you mean {guess}?" if guess else f"Use one of: {', '.join(keys)}"
            raise InputError(f"this is no key of the {type}", key=name[:80], remedy=remedy)
        try:
            text = cleaned(text, has_lines=keys[name].has_lines)
            values[name] = text and keys[name].read(text)
        except ValueError as error:
            raise InputError(str(error), key=name) from error
    return values
