"""What certgen has to say, as data: a phrase and the values that fill it. A `Translator` puts it into words.

A package keeps its phrases in a module named `sentences`, which is where translations are looked for.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from string import Formatter
from typing import Literal, TypeAlias

from certgen.wording.language import ENGLISH, Language, Wording
from certgen.wording.rounding import DISTANCE_UNITS, format_distance, format_length

_DECIMAL_POINT = re.compile(r"(?<=\d)\.(?=\d)")
_FIRST_GROUPED = 10_000
_SMALLEST_PLAIN = 1e-8


class Phrase(Wording):
    """A whole sentence or label, with {named} places for values. Never join two into one sentence.

    The value `count` chooses between `english` and `plural`. `context` tells apart two uses of one English
    word. `{key:item.width}` stands for `Key("item.width")`.
    """

    def __call__(self, **values: "Value") -> "Message":
        return Message(self, values)


class Advice(Phrase):
    """A phrase that only the lab reads, in the terminal or the workbench. It is not translated."""


@dataclass(frozen=True)
class Message:
    """`str()` gives it in English, as the terminal says it."""

    phrase: Phrase
    values: Mapping[str, "Value"] = field(default_factory=dict, hash=False)

    def __str__(self) -> str:
        return PLAIN.say(self)


@dataclass(frozen=True)
class Length:
    """A height or a deviation, said in `unit`, "µm", "µin" or "in"; by default to three digits."""

    metres: float
    unit: str
    decimals: int | None = None


@dataclass(frozen=True)
class Distance:
    """A distance along an item, said in "mm" or "in", or in the one that goes with "µm" or "µin"."""

    metres: float
    unit: str


@dataclass(frozen=True)
class Number:
    """A number with its format specification, such as ".3g", and its unit if it has one."""

    value: float
    format: str = "g"
    unit: str = ""


class Numeral(str):
    """Numbers that are already rounded and spelt, such as "±0.1 K". Only their decimal mark can change."""


@dataclass(frozen=True)
class Key:
    """A dotted key of the job. The terminal names the key, and the workbench the field."""

    dotted: str


@dataclass(frozen=True, init=False)
class Listed:
    """As in "a, b and c". With no conjunction, only commas stand between them."""

    items: tuple["Value", ...]
    conjunction: Literal["and", "or"] | None

    def __init__(self, items: Iterable["Value"], conjunction: Literal["and", "or"] | None = "and") -> None:
        object.__setattr__(self, "items", tuple(items))
        object.__setattr__(self, "conjunction", conjunction)


@dataclass(frozen=True, init=False)
class Paragraph:
    """Whole sentences, one after another. `str()` gives them in English."""

    sentences: tuple["Text", ...]

    def __init__(self, *sentences: "Text | None") -> None:
        object.__setattr__(self, "sentences", tuple(filter(None, sentences)))

    def __str__(self) -> str:
        return " ".join(map(str, self.sentences))


# A plain string is a user's own text or a symbol, and is printed as it is in every language.
Text: TypeAlias = str | Message | Paragraph
Value: TypeAlias = Text | int | date | Length | Distance | Number | Key | Listed


def key_in_a_job_file(dotted: str) -> str:
    table, _, name = dotted.rpartition(".")
    return f"{name} under [{table}]" if table else name


@dataclass(frozen=True)
class Translator:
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
            digits = format(number, specification)
            # Decimal inches are small numbers, and nobody writes them with an exponent.
            if specification.endswith("g") and _SMALLEST_PLAIN <= abs(number) < 1:
                digits = f"{Decimal(digits):f}"
            digits = digits.replace(",", "\u202f").replace("-", "−")
            return f"{digits} {unit}".rstrip()
        case _:
            # Groups are set off by a thin space, since a comma is some readers' decimal mark.
            return f"{value:,}".replace(",", "\u202f") if abs(value) >= _FIRST_GROUPED else str(value)


PLAIN = Translator()


def keys_named(value: Value) -> list[str]:
    """The job keys that a text names, in order."""
    named: list[str] = []

    def note(dotted: str) -> str:
        named.append(dotted)
        return dotted

    Translator(name_key=note).say(value)
    return named
