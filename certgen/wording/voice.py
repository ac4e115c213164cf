"""Puts findings into words, for one reader."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from string import Formatter

from certgen.wording.language import ENGLISH, Language
from certgen.wording.phrases import Distance, Key, Length, Listed, Message, Number, Numeral, Paragraph, Value
from certgen.wording.rounding import DISTANCE_UNITS, format_distance, format_length

_DECIMAL_POINT = re.compile(r"(?<=\d)\.(?=\d)")
_FIRST_GROUPED = 10_000


def key_in_a_job_file(dotted: str) -> str:
    table, _, name = dotted.rpartition(".")
    return f"{name} under [{table}]" if table else name


@dataclass(frozen=True)
class Voice:
    """The first of `languages` governs, and its custom sets the decimal mark in all of them."""

    languages: tuple[Language, ...] = (ENGLISH,)
    name_key: Callable[[str], str] = key_in_a_job_file

    @property
    def codes(self) -> tuple[str, ...]:
        return tuple(language.code for language in self.languages)

    def say(self, value: Value) -> str:
        """In the first language."""
        return self._say(value, self.languages[0])

    def versions(self, value: Value) -> dict[str, str]:
        """By language code, the first language first. A number, a date or a name stands once."""
        said: dict[str, str] = {}
        for language in self.languages[:1] if isinstance(value, date) else self.languages:
            if (text := self._say(value, language)) not in said.values():
                said[language.code] = text
        return said

    def numeral(self, spelt: str) -> str:
        return _DECIMAL_POINT.sub(self.languages[0].decimal_mark, spelt)

    def _say(self, value: Value, language: Language) -> str:
        match value:
            case Message():
                return "".join(self._filled(value, language))
            case Paragraph(sentences):
                return " ".join(self._say(sentence, language) for sentence in sentences)
            case Listed(items, conjunction):
                said = [self._say(item, language) for item in items]
                return language.listed(said, conjunction) if conjunction else ", ".join(said)
            case Key(dotted):
                return self.name_key(dotted)
            case date():
                return language.day(value)
            case Numeral():
                return self.numeral(value)
            case str():
                return value
            case _:
                return self.numeral(_spelt(value))

    def _filled(self, message: Message, language: Language) -> Iterator[str]:
        count = message.values.get("count")
        pattern = language.pattern(message.phrase, count if isinstance(count, int) else None)
        # Not str.format, with which a lab's translation could reach a value's attributes.
        for literal, name, specification, _ in Formatter().parse(pattern):
            yield literal
            if name is not None:
                value = Key(specification) if name == "key" and specification else message.values[name]
                yield self._say(value, language)


def _spelt(value: int | Length | Distance | Number) -> str:
    match value:
        case Length(metres, unit, decimals):
            return f"{format_length(metres, unit, decimals)} {unit}"
        case Distance(metres, unit):
            unit = DISTANCE_UNITS.get(unit, unit)
            return f"{format_distance(metres, unit)} {unit}"
        case Number(number, specification, unit):
            digits = format(number, specification).replace(",", "\u202f").replace("-", "−")
            return f"{digits} {unit}".rstrip()
        case _:
            # Groups are set off by a thin space, since a comma is some readers' decimal mark.
            return f"{value:,}".replace(",", "\u202f") if abs(value) >= _FIRST_GROUPED else str(value)


PLAIN = Voice()


def keys_named(value: Value) -> list[str]:
    """The job keys that a text names, in order."""
    named: list[str] = []

    def note(dotted: str) -> str:
        named.append(dotted)
        return dotted

    Voice(name_key=note).say(value)
    return named
