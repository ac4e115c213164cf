"""What certgen has to say, as data: a phrase and the values that fill it. A `Voice` puts it into words.

A package keeps its phrases in a module named `sentences`, which is where translations are looked for.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, TypeAlias


@dataclass(frozen=True)
class Phrase:
    """A whole sentence or label, with {named} places for values. Never join two into one sentence.

    The value `count` chooses between `english` and `plural`. `context` tells apart two uses of one English
    word. `{key:item.width}` stands for `Key("item.width")`.
    """

    english: str
    plural: str | None = None
    context: str | None = None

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
        from certgen.wording.voice import PLAIN

        return PLAIN.say(self)


@dataclass(frozen=True)
class Length:
    """A height or a deviation, said in `unit`, "µm" or "µin"; by default to three significant digits."""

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
