"""A language: its translations, and how it writes numbers, dates and lists."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


@dataclass(frozen=True)
class Wording:
    """The English by which a catalogue finds a translation."""

    english: str
    plural: str | None = None
    context: str | None = None


class Language:
    """English, in which the phrases are written. It needs no catalogue."""

    code = "en"
    decimal_mark = "."
    # How many phrases its catalogues lack, and the entries in them that match no phrase.
    untranslated = 0
    unused: tuple[str, ...] = ()

    def pattern(self, phrase: Wording, count: int | None) -> str:
        return phrase.plural if phrase.plural and count != 1 else phrase.english

    def day(self, day: date) -> str:
        # strftime would follow the machine's language.
        return f"{day.day} {MONTHS[day.month - 1]} {day.year}"

    def listed(self, items: Sequence[str], conjunction: str) -> str:
        return f" {conjunction} ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


ENGLISH = Language()
