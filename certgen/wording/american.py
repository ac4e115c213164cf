"""American English. The phrases are written in British English, and respelt as they are said."""

import re
from collections.abc import Sequence
from datetime import date

from certgen.wording.language import MONTHS, Language, Wording

CODE = "en-US"
# Stems, so that each serves its plural and its other forms.
_SPELLINGS = {
    "analys(?=e[d ]|ing)": "analyz",
    "authoris": "authoriz",
    "catalogue": "catalog",
    "centred": "centered",
    "centre": "center",
    "colour": "color",
    "grey": "gray",
    "initialis": "initializ",
    "levelled": "leveled",
    "levelling": "leveling",
    "linearis": "lineariz",
    "metre": "meter",
    "minimis": "minimiz",
    "modelled": "modeled",
    "neighbour": "neighbor",
    "normalis": "normaliz",
    "per cent": "percent",
    "towards": "toward",
    "anticlockwise": "counterclockwise",
}
_PLACE = re.compile(r"(\{.*?\})")
_BRITISH = re.compile("|".join(f"({stem})" for stem in _SPELLINGS), re.IGNORECASE)


def _respelt(found: re.Match[str]) -> str:
    american = list(_SPELLINGS.values())[(found.lastindex or 1) - 1]
    return american.capitalize() if found[0][0].isupper() else american


class American(Language):
    """`english` is certgen's own, or the lab's rewording of it."""

    code = CODE

    def __init__(self, english: Language) -> None:
        self._english, self.unused = english, english.unused

    def pattern(self, phrase: Wording, count: int | None) -> str:
        parts = _PLACE.split(self._english.pattern(phrase, count))
        return "".join(part if part.startswith("{") else _BRITISH.sub(_respelt, part) for part in parts)

    def day(self, day: date) -> str:
        return f"{MONTHS[day.month - 1]} {day.day}, {day.year}"

    def listed(self, items: Sequence[str], conjunction: str) -> str:
        if len(items) < 3:
            return super().listed(items, conjunction)
        return f"{', '.join(items[:-1])}, {conjunction} {items[-1]}"
