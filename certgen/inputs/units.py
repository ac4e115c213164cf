"""The units that certgen knows, their sizes in SI units, and the ways people spell them.

A general registry is slow to build and too willing (``mil`` is an angle in pint's, and a percentage
converts to arc seconds), so each field has its own list. The tests check every size against pint.
"""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

_INCH = 0.0254
_DEGREE = math.pi / 180
_FAHRENHEIT = 5 / 9

LENGTHS = {
    "mm": 1e-3,
    "in": _INCH,
    "µm": 1e-6,
    "µin": 1e-6 * _INCH,
    "m": 1.0,
    "cm": 1e-2,
    "nm": 1e-9,
    "ft": 12 * _INCH,
    "thou": 1e-3 * _INCH,
}
_SLOPES = {
    "µm/m": 1e-6,
    "mm/m": 1e-3,
    "µin/in": 1e-6,
    "µm/mm": 1e-3,
    "in/in": 1.0,
    "in/ft": 1 / 12,
    "µin/ft": 1e-6 / 12,
    "in/10in": 1 / 10,
}
ANGLES = {
    "arcsec": 1 / 3600 * _DEGREE,
    "µrad": 1e-6,
    "mrad": 1e-3,
    "rad": 1.0,
    "arcmin": 1 / 60 * _DEGREE,
    "deg": _DEGREE,
} | _SLOPES
RATIOS = {"%": 1e-2, "ppm": 1e-6} | _SLOPES
TEMPERATURES = {"°C": 1.0, "°F": _FAHRENHEIT, "K": 1.0}
ZEROS = {"°C": 273.15, "°F": 459.67 * 5 / 9, "K": 0.0}  # of each scale of temperature, in kelvins
TEMPERATURE_DIFFERENCES = {"K": 1.0, "°C": 1.0, "°F": _FAHRENHEIT, "mK": 1e-3}
HUMIDITIES = {"%": 1e-2}
EXPANSIONS = {
    f"{strain}/{interval}": size / TEMPERATURE_DIFFERENCES[interval]
    for interval in ("K", "°C", "°F")
    for strain, size in {"1": 1.0, "ppm": 1e-6, "µm/m": 1e-6, "µin/in": 1e-6}.items()
}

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


def find_symbol(spelling: str, units: dict[str, float]) -> str | None:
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
