"""A column's heading: its name, and the unit that may follow it."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from certgen.job.quantities.units import ANGLES, LENGTHS, Unit, find_symbol, find_unit, plain

DIVISION = "div"
_LONGEST_HEADING = 100
_LONGEST_SHOWN = 40
_BRACKETS = re.compile(r"(.*?) ?([\[(])([^\[\]()]*)[\])]")


def shown(text: str) -> str:
    """A user's text for a message: quoted, short and without control characters."""
    return repr(text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "…")


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """A name without its letter case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name[:_LONGEST_HEADING]).casefold())


def is_division(spelling: str) -> bool:
    return fold(spelling) in ("div", "divs", "division", "divisions")


@lru_cache(maxsize=1024)
def is_unit(spelling: str) -> bool:
    return len(spelling) <= _LONGEST_SHOWN and (is_division(spelling) or find_unit(spelling) is not None)


@lru_cache(maxsize=1024)
def unit_agrees(spelling: str, unit: Unit) -> bool | None:
    """Whether a spelling means this unit or its equal, as µm/m does µrad; None if it is no unit."""
    if not is_unit(spelling):
        return None
    if is_division(spelling) or unit.symbol == DIVISION:
        return is_division(spelling) and unit.symbol == DIVISION
    # Looking only among the job's own kind of unit settles ″, which is inches or arc seconds.
    symbol = find_symbol(spelling, ANGLES if unit.is_angle else LENGTHS)
    found = find_unit(symbol) if symbol else None
    return found is not None and math.isclose(found.si, unit.si)


@dataclass(frozen=True)
class Heading:
    """``unit`` is as spelt. A word in square brackets counts as a unit even if it is not known."""

    name: str
    unit: str | None = None

    @property
    def key(self) -> str:
        return fold(self.name)


@lru_cache(maxsize=4096)
def split_heading(text: str) -> Heading:
    """Read ``AH [µrad]``, ``AH (arcsec)``, ``x_mm``, ``x / mm`` or ``z in µm``."""
    text = plain(text[:_LONGEST_HEADING])
    if brackets := _BRACKETS.fullmatch(text):
        name, bracket, inside = brackets[1], brackets[2], re.sub(r"^in (?=\w)", "", brackets[3].strip())
        if is_unit(inside) or (bracket == "[" and re.search(r"[^\W\d]", inside) and name):
            return Heading(name, inside)
    for gap in re.finditer(r" in |[ _/,]+", text):
        if gap.start() and is_unit(text[gap.end() :]):
            return Heading(text[: gap.start()], text[gap.end() :])
    return Heading(text)


def listed(texts: Sequence[str], most: int = 12) -> str:
    """A few of a user's names, for a message."""
    texts = [text for text in dict.fromkeys(texts) if text]
    return ", ".join(map(shown, texts[:most])) + (" and more" if len(texts) > most else "")
