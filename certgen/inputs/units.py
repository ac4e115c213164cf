"""The units that certgen knows, and the ways people spell them.

pint's full registry is slow to build and too willing (``mil`` is an angle there, and a percentage
converts to arc seconds), so this one is small and each field has its own list of units.
"""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any

_DEFINITIONS = (
    "meter = [length]",
    "radian = [angle]",
    "kelvin = [temperature]",
    "inch = 0.0254 * meter",
    "degree = 3.141592653589793 / 180 * radian",
    "celsius = kelvin; offset: 273.15",
    "fahrenheit = 5 / 9 * kelvin; offset: 459.67 * 5 / 9",
)

LENGTHS = {
    "mm": "1e-3 * meter",
    "in": "1 * inch",
    "µm": "1e-6 * meter",
    "µin": "1e-6 * inch",
    "m": "1 * meter",
    "cm": "1e-2 * meter",
    "nm": "1e-9 * meter",
    "ft": "12 * inch",
    "thou": "1e-3 * inch",
}
_SLOPES = {
    "µm/m": "1e-6",
    "mm/m": "1e-3",
    "µin/in": "1e-6",
    "µm/mm": "1e-3",
    "in/in": "1",
    "in/ft": "1 / 12",
    "µin/ft": "1e-6 / 12",
    "in/10in": "1 / 10",
}
ANGLES = {
    "arcsec": "degree / 3600",
    "µrad": "1e-6 * radian",
    "mrad": "1e-3 * radian",
    "rad": "1 * radian",
    "arcmin": "degree / 60",
    "deg": "1 * degree",
} | {symbol: f"{slope} * radian" for symbol, slope in _SLOPES.items()}
RATIOS = {"%": "1e-2", "ppm": "1e-6"} | _SLOPES
TEMPERATURES = {"°C": "celsius", "°F": "fahrenheit", "K": "kelvin"}
TEMPERATURE_DIFFERENCES = {
    "K": "1 * kelvin",
    "°C": "1 * kelvin",
    "°F": "5 / 9 * kelvin",
    "mK": "1e-3 * kelvin",
}
HUMIDITIES = {"%": "1e-2"}
EXPANSIONS = {
    f"{strain}/{interval}": f"{size} / ({TEMPERATURE_DIFFERENCES[interval]})"
    for interval in ("K", "°C", "°F")
    for strain, size in {"1": "1", "ppm": "1e-6", "µm/m": "1e-6", "µin/in": "1e-6"}.items()
}

INCH_UNITS = frozenset({"in", "µin", "ft", "thou", "µin/in", "in/in", "in/ft", "µin/ft", "in/10in"})

# Tried in order on a spelling in lower case, without spaces and with "u" for either µ.
_SYNONYMS = (
    (r"met(er|re)s?", "m"),
    (r"inch(es)?", "in"),
    (r"feet|foot", "ft"),
    (r"radians?", "rad"),
    (r"microns?", "um"),
    (r"micro-?", "u"),
    (r"milli-?", "m"),
    (r"centi", "c"),
    (r"nano", "n"),
    (r"^mils?$", "thou"),
    (r"^(arc-?)?sec(ond)?s?(ofarc)?$|^asec$", "arcsec"),
    (r"^(arc-?)?min(ute)?s?(ofarc)?$", "arcmin"),
    (r"deg(rees?)?", "°"),
    (r"celsius", "c"),
    (r"fahrenheit", "f"),
    (r"kelvins?", "k"),
    (r"°(?=[cfk])", ""),
    (r"^(percent|%r[hf]|%rel)$", "%"),
    (r"(?<=.)per(?=.)", "/"),
    (r"/\(?(m|in)[·*⋅]?([kcf])\)?$", r"/\1/\2"),
    (r"^([kcf])\^?-1$", r"/\1"),
    (r"^/", "1/"),
)
_LOOKALIKES = str.maketrans(
    {"º": "°", "˚": "°", "″": '"', "”": '"', "“": '"', "′": "'", "’": "'", "‘": "'", "´": "'"}
    | dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
)


@dataclass(frozen=True)
class Unit:
    """A unit of readings or positions; ``si`` is its size in metres or radians."""

    symbol: str
    si: float
    is_angle: bool

    def __str__(self) -> str:
        return self.symbol

    @property
    def is_inch(self) -> bool:
        return self.symbol in INCH_UNITS


def plain(text: str) -> str:
    """Replace typeset dashes, primes and degree signs by the ones on a keyboard."""
    return text.translate(_LOOKALIKES).replace("''", '"')


def _key(spelling: str) -> str:
    key = plain(unicodedata.normalize("NFKC", plain(spelling))).casefold()
    key = re.sub(r"[\s._]", "", key).replace("\u03bc", "u")
    for pattern, replacement in _SYNONYMS:
        key = re.sub(pattern, replacement, key)
    return key


_symbol_key = cache(_key)


def find_symbol(spelling: str, units: dict[str, str]) -> str | None:
    """The symbol among ``units`` that a spelling means. Primes are angles where angles may be."""
    key = _key(spelling)
    marks = {'"': ("arcsec", "in"), "'": ("arcmin", "ft")}
    if key in marks:
        return next((symbol for symbol in marks[key] if symbol in units), None)
    return next((symbol for symbol in units if _symbol_key(symbol) == key), None)


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(None)
    for definition in _DEFINITIONS:
        registry.define(definition)
    return registry


@cache
def size(definition: str) -> float:
    """The size in SI base units of one of the definitions above."""
    return float(_registry().Quantity(definition).to_root_units().magnitude)


def to_kelvin(value: float, symbol: str) -> float:
    return float(_registry().Quantity(value, TEMPERATURES[symbol]).to("kelvin").magnitude)


def find_unit(spelling: str, *, angles: bool = True) -> Unit | None:
    """The length or, with ``angles``, the angle that a spelling means."""
    units = ANGLES | LENGTHS if angles else LENGTHS
    symbol = find_symbol(spelling, units)
    return None if symbol is None else Unit(symbol, size(units[symbol]), symbol in ANGLES)
