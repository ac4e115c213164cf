"""The units that each kind of field takes, and the ways people spell them. pint sizes and converts them.

pint alone is too willing (``mil`` is an angle there, and a percentage converts to arc seconds), so a
spelling is first matched against its field's own list.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import pint

# With fractions a size is rounded only once. With floats, a microinch is 2.5399999999999996e-08 m.
_REGISTRY: pint.UnitRegistry = pint.UnitRegistry(non_int_type=Fraction)
_REGISTRY.define("ten_inches = 10 * inch")
_PINT_NAMES = {"10in": "ten_inches", "°C": "delta_degC", "°F": "delta_degF"}
_SCALES = {"°C": "degC", "°F": "degF", "K": "kelvin"}


@lru_cache
def _in_pint(symbol: str) -> pint.Unit:
    """Here a degree is a difference of temperature."""
    return _REGISTRY.Unit("/".join(_PINT_NAMES.get(part, part) for part in symbol.split("/")))


def convert(number: float, symbol: str, to: str) -> float:
    """From one listed unit to another. pint refuses two of different dimensions."""
    return float(_REGISTRY.convert(number, _in_pint(symbol), _in_pint(to)))


def to_kelvin(temperature: float, symbol: str) -> float:
    """A temperature on one of the scales, as opposed to a difference of two."""
    return float(_REGISTRY.convert(temperature, _SCALES[symbol], "kelvin"))


def _sizes(si_unit: str, *symbols: str) -> dict[str, float]:
    return {symbol: convert(1, symbol, si_unit) for symbol in symbols}


_SLOPES = ("µm/m", "mm/m", "µin/in", "µm/mm", "in/in", "in/ft", "µin/ft", "in/10in")
_STRAINS = ("1", "ppm", "µm/m", "µin/in")

LENGTHS = _sizes("m", "mm", "in", "µm", "µin", "m", "cm", "nm", "ft", "thou")
ANGLES = _sizes("rad", "arcsec", "µrad", "mrad", "rad", "arcmin", "deg", *_SLOPES)
RATIOS = _sizes("1", "%", "ppm", *_SLOPES)
TEMPERATURES = tuple(_SCALES)
TEMPERATURE_DIFFERENCES = _sizes("K", "K", "°C", "°F", "mK")
HUMIDITIES = _sizes("1", "%")
EXPANSIONS = _sizes("1/K", *(f"{strain}/{degree}" for degree in ("K", "°C", "°F") for strain in _STRAINS))

INCH_UNITS = frozenset({"in", "µin", "ft", "thou", "µin/in", "in/in", "in/ft", "µin/ft", "in/10in"})

# Tried in order on a spelling in lower case, without spaces and with "u" for either µ.
# Whole names come first, so that none is made by shortening the parts of another: milli-inch is not "min".
_SYNONYMS = (
    (r"^(arc-?)?sec(ond)?s?(ofarc)?$|^asec$", "arcsec"),
    (r"^(arc-?)?min(ute)?s?(ofarc)?$", "arcmin"),
    (r"^mils?$|^(m|mill?i?)-?inch(es)?$|^milli-?in$", "thou"),
    (r"centigrade", "celsius"),
    (r"met(er|re)s?", "m"),
    (r"inch(es)?", "in"),
    (r"feet|foot", "ft"),
    (r"radians?", "rad"),
    (r"microns?", "um"),
    # A prefix alone is no unit: "milli" is not a metre.
    (r"micro-?(?=[a-z])", "u"),
    (r"milli-?(?=[a-z])", "m"),
    (r"centi-?(?=[a-z])", "c"),
    (r"nano-?(?=[a-z])", "n"),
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


@lru_cache(maxsize=4096)
def _key(spelling: str) -> str:
    key = plain(unicodedata.normalize("NFKC", plain(spelling))).casefold()
    key = re.sub(r"^m[\s._-]+in\b", "milliinch", key.strip())  # before its gap closes
    key = re.sub(r"[\s._]", "", key).replace("\u03bc", "u")
    for pattern, replacement in _SYNONYMS:
        key = re.sub(pattern, replacement, key)
    return key


def find_symbol(spelling: str, units: Collection[str]) -> str | None:
    """The symbol among ``units`` that a spelling means. Primes are angles where angles may be."""
    key = _key(spelling)
    marks = {'"': ("arcsec", "in"), "'": ("arcmin", "ft")}
    if key in marks:
        return next((symbol for symbol in marks[key] if symbol in units), None)
    return next((symbol for symbol in units if _key(symbol) == key), None)


def find_unit(spelling: str, *, angles: bool = True) -> Unit | None:
    """The length or, with ``angles``, the angle that a spelling means."""
    units = ANGLES | LENGTHS if angles else LENGTHS
    symbol = find_symbol(spelling, units)
    return None if symbol is None else Unit(symbol, units[symbol], symbol in ANGLES)
