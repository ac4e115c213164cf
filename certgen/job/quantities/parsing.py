"""Quantities as people type them, and the pydantic types that the job's fields use.

pint converts each, but the number is read here: pint takes ``1,5 mm`` for 15 mm and ``1 1/2 in`` for 0.5 in.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Annotated

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, WithJsonSchema

from certgen.job.quantities import units
from certgen.job.quantities.dates import parse_date
from certgen.job.quantities.units import Unit

__all__ = [
    "Angle",
    "AngleOrLength",
    "Day",
    "Expansion",
    "Humidity",
    "Interval",
    "Length",
    "LengthUnit",
    "Quantity",
    "Range",
    "Ratio",
    "ReadingUnit",
    "SignedAngle",
    "SignedLength",
    "SmallLength",
    "Temperature",
    "TemperatureDifference",
    "Unit",
    "parse_quantity",
    "parse_unit",
]

_LONGEST_TEXT = 80
_LONGEST_INTERVAL = 1200  # months
# Outside these, in SI units, a value is a slip, and its square may overflow or vanish.
_SMALLEST, _LARGEST = 1e-15, 1e4
# Below this, a number with ″ is as likely to be inches as arc seconds.
_SMALLEST_PLAIN_SECONDS = 0.01


@dataclass(frozen=True)
class Quantity:
    """A value in SI units, with the symbol of the unit it came in and the text as typed."""

    si: float
    unit: str
    text: str

    def __str__(self) -> str:
        return self.text

    @property
    def is_inch(self) -> bool:
        return self.unit in units.INCH_UNITS

    @property
    def is_angle(self) -> bool:
        return self.unit in units.ANGLES


@dataclass(frozen=True)
class _Field:
    """`units` are the symbols that it takes, and pint converts them to `si_unit`.

    A limit may be written with ±. A value that `is_observed` may not, since ±a spans twice a.
    """

    noun: str
    units: Collection[str]
    si_unit: str
    example: str
    zero: bool = True
    negative: bool = False
    largest: float = _LARGEST
    is_observed: bool = False

    def to_si(self, number: float, symbol: str) -> float:
        if self.units is units.TEMPERATURES:
            return units.to_kelvin(number, symbol)
        is_length = symbol in units.LENGTHS and self.units is _ANGLES_AND_LENGTHS
        return units.convert(number, symbol, "m" if is_length else self.si_unit)


_ANGLES_AND_LENGTHS = units.ANGLES | units.LENGTHS
_FIELDS = {
    "length": _Field("a length", units.LENGTHS, "m", "80 mm", zero=False),
    "small length": _Field("a length", units.LENGTHS, "m", "0.8 µm"),
    "signed length": _Field("a length", units.LENGTHS, "m", "-0.8 µm", negative=True, is_observed=True),
    "range": _Field("a length", units.LENGTHS, "m", "0.8 µm", is_observed=True),
    "angle": _Field("an angle", units.ANGLES, "rad", "0.2 arcsec"),
    "signed angle": _Field("an angle", units.ANGLES, "rad", "250 µrad", zero=False, negative=True),
    "angle or length": _Field("an angle or a length", _ANGLES_AND_LENGTHS, "rad", "0.2 arcsec"),
    "ratio": _Field("a ratio", units.RATIOS, "1", "0.5 %"),
    "temperature": _Field("a temperature", units.TEMPERATURES, "K", "20.1 °C", zero=False),
    "temperature difference": _Field("a temperature difference", units.TEMPERATURE_DIFFERENCES, "K", "0.1 K"),
    "humidity": _Field("a relative humidity", units.HUMIDITIES, "1", "45 %", largest=1.0),
    "expansion": _Field(
        "an expansion coefficient", units.EXPANSIONS, "1/K", "6e-6 /K", negative=True, largest=1e-3
    ),
}

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_FRACTION = re.compile(r"(?:(\d+)[ -]+)?(\d+) ?/ ?(\d+)(?![\d.,])")
_DECIMAL = re.compile(
    r"(?P<digits>\d{1,3}(?:[ ']\d{3})+(?!\d)(?:[.,]\d+)?|[.,]?\d[\d.,]*)"
    r"(?:(?:[eE]| ?[x×*·] ?10 ?\^)(?P<exponent>[+-]?\d+))?"
)
_TWO_PARTS = re.compile(r"""(\d+) ?(?:'|ft)[ -]*([\d.,/ ]+?) ?("|in)""")


def as_on_a_keyboard(text: str) -> str:
    """The text with typeset fractions, powers, signs and spaces written as on a keyboard."""
    text = re.sub("[¼-¾⅐-⅞]", lambda m: " " + unicodedata.normalize("NFKC", m[0]), text)
    text = re.sub("[⁰¹²³⁴-⁹⁻⁺]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), text)
    return " ".join(units.plain(text).replace("\u2044", "/").split())


def _decimal(digits: str) -> str:
    """The digits with a decimal point and no grouping."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        raise ValueError(
            f"the comma in {digits} may mark decimals or thousands; "
            f"write {digits.replace(',', '.')} or {digits.replace(',', '')}"
        )
    digits = re.sub("[ ']", "", digits)
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+\.\d+", digits):
        return digits.replace(",", "")
    if re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+,\d+", digits):
        digits = digits.replace(".", "")
    if len(re.findall("[.,]", digits)) > 1:
        raise ValueError(f"{digits} is not a number; use one decimal mark")
    return digits.replace(",", ".")


def split_number(text: str) -> tuple[float, str] | None:
    """The number that the text starts with, and the rest."""
    sign = -1.0 if text.startswith("-") else 1.0
    text = re.sub(r"^(\+/-|[-+±]) ?", "", text)
    if (match := _FRACTION.match(text)) and int(match[3]):
        value = int(match[1] or 0) + int(match[2]) / int(match[3])
    elif match := _DECIMAL.match(text):
        value = float(f"{_decimal(match['digits'])}e{match['exponent'] or 0}")
    else:
        return None
    return sign * value, text[match.end() :].strip()


def _number_and_symbol(text: str, field: _Field) -> tuple[float, str]:
    typed = as_on_a_keyboard(text)
    if parts := _TWO_PARTS.fullmatch(typed):
        symbol = units.find_symbol(parts[3], field.units)
        if symbol and (small := split_number(parts[2])) and not small[1]:
            per_large = 12 if symbol == "in" else 60
            return int(parts[1]) * per_large + small[0], symbol
    split = split_number(typed)
    if split is None:
        raise ValueError(f'{text!r} does not start with a number; write it like "{field.example}"')
    number, spelling = split
    if not spelling:
        raise ValueError(f'{text} has no unit; write it in quotes, like "{field.example}"')
    symbol = units.find_symbol(spelling, field.units)
    if symbol is None:
        raise ValueError(
            f"{text!r} is not {field.noun}: the unit {spelling!r} is not one of " + ", ".join(field.units)
        )
    either = {"arcsec", "in"} <= set(field.units)
    if spelling == '"' and either and 0 < abs(number) < _SMALLEST_PLAIN_SECONDS:
        raise ValueError(f'{text!r} may be inches or arc seconds; write "in" or "arcsec"')
    return number, symbol


def typed_text(value: object, example: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float | Quantity | Unit):
        raise ValueError(f'expected text like "{example}"')
    text = str(value).strip()
    if len(text) > _LONGEST_TEXT:
        raise ValueError(f'the text is over {_LONGEST_TEXT} characters; write it like "{example}"')
    return text


def parse_quantity(text: object, kind: str) -> Quantity:
    """Read a quantity of a kind such as ``"length"`` or ``"angle"``, or raise ValueError."""
    field = _FIELDS[kind]
    text = typed_text(text, field.example)
    number, symbol = _number_and_symbol(text, field)
    if field.is_observed and re.match(r"±|\+ ?/? ?-", as_on_a_keyboard(text)):
        raise ValueError(
            f"{text!r} may mean this much in all, or this much each way; write it without ±, and give a "
            "range whole, from the lowest to the highest"
        )
    si = field.to_si(number, symbol)
    if si < 0 and not field.negative:
        raise ValueError(f"{text!r} must not be negative")
    if si == 0 and not field.zero:
        raise ValueError(f"{text!r} must be greater than zero")
    if not abs(si) <= field.largest or 0 < abs(si) < _SMALLEST:
        raise ValueError(f"{text!r} is out of range for {field.noun}; check the number and unit")
    return Quantity(si, symbol, text)


def parse_unit(text: object, *, angles: bool = True) -> Unit:
    """Read the name of a length's or, with ``angles``, an angle's unit, or raise ValueError."""
    if isinstance(text, Unit):
        return text
    text = typed_text(text, "arcsec" if angles else "mm")
    unit = units.find_unit(text, angles=angles)
    if unit is None:
        known = _ANGLES_AND_LENGTHS if angles else units.LENGTHS
        noun = "an angle or a length" if angles else "a length"
        raise ValueError(f"{text!r} is not a unit of {noun}; use one of {', '.join(known)}")
    return unit


def _months(value: object) -> int:
    text = typed_text(value, "12 months")
    number, word = split_number(as_on_a_keyboard(text)) or (0.0, "")
    word = word.casefold().rstrip(".s")
    months = number * {"month": 1, "mo": 1, "year": 12, "yr": 12, "y": 12}.get(word, 0)
    if not (1 <= months <= _LONGEST_INTERVAL and math.isclose(months, round(months))):
        raise ValueError(
            f"{text!r} is not a whole number of months, up to {_LONGEST_INTERVAL}; write it like "
            '"12 months" or "2 years"'
        )
    return round(months)


def _reads(kind: str) -> PlainValidator:
    return PlainValidator(partial(parse_quantity, kind=kind))


_AS_TEXT = PlainSerializer(str, return_type=str)
_SCHEMA = WithJsonSchema({"type": "string"})

Length = Annotated[Quantity, _reads("length"), _AS_TEXT, _SCHEMA]
SmallLength = Annotated[Quantity, _reads("small length"), _AS_TEXT, _SCHEMA]
Range = Annotated[Quantity, _reads("range"), _AS_TEXT, _SCHEMA]
SignedLength = Annotated[Quantity, _reads("signed length"), _AS_TEXT, _SCHEMA]
Angle = Annotated[Quantity, _reads("angle"), _AS_TEXT, _SCHEMA]
SignedAngle = Annotated[Quantity, _reads("signed angle"), _AS_TEXT, _SCHEMA]
AngleOrLength = Annotated[Quantity, _reads("angle or length"), _AS_TEXT, _SCHEMA]
Ratio = Annotated[Quantity, _reads("ratio"), _AS_TEXT, _SCHEMA]
Temperature = Annotated[Quantity, _reads("temperature"), _AS_TEXT, _SCHEMA]
TemperatureDifference = Annotated[Quantity, _reads("temperature difference"), _AS_TEXT, _SCHEMA]
Humidity = Annotated[Quantity, _reads("humidity"), _AS_TEXT, _SCHEMA]
Expansion = Annotated[Quantity, _reads("expansion"), _AS_TEXT, _SCHEMA]
LengthUnit = Annotated[Unit, PlainValidator(lambda text: parse_unit(text, angles=False)), _AS_TEXT, _SCHEMA]
ReadingUnit = Annotated[Unit, PlainValidator(lambda text: parse_unit(text)), _AS_TEXT, _SCHEMA]
Interval = Annotated[
    int,
    PlainValidator(_months),
    PlainSerializer(lambda months: f"{months} months", return_type=str),
    _SCHEMA,
]
Day = Annotated[date, BeforeValidator(parse_date)]
