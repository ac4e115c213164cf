"""Fits a label's words, in one language or two, into the room that a figure has for them."""

from collections.abc import Sequence
from typing import NamedTuple

from certgen.drawing.typeface import MILLIMETRES_PER_POINT, can_draw, text_width
from certgen.wording.phrases import PLAIN, Translator, Value

TEXT_SIZE = 7.5  # points
_SECOND_LANGUAGE = 0.85  # of the first's size
_LEADING, _CAPITALS = 1.15, 0.66  # of the size


class Line(NamedTuple):
    text: str
    is_second_language: bool = False

    def size(self, first_size: float) -> float:
        return first_size * _SECOND_LANGUAGE if self.is_second_language else first_size


def block_width(lines: Sequence[Line], size: float = TEXT_SIZE, *, bold: bool = False) -> float:
    """Of the longest line, in millimetres."""
    return max(text_width(line.text, line.size(size), bold=bold) for line in lines)


def block_height(lines: Sequence[Line], size: float = TEXT_SIZE) -> float:
    """From the top of the first line's capitals to the last line's baseline, in millimetres."""
    points = _CAPITALS * size + sum(_LEADING * line.size(size) for line in lines[1:])
    return points * MILLIMETRES_PER_POINT


def _versions(translator: Translator, text: Value) -> list[str]:
    """Those in a script that the figures' fonts have; failing that, the English."""
    return list(filter(can_draw, translator.versions(text).values())) or [PLAIN.say(text)]


def spoken(translator: Translator, text: Value, after: Value = "") -> str:
    """In the first language alone."""
    return " ".join(filter(None, (_versions(translator, text)[0], translator.say(after))))


def fitted(
    translator: Translator,
    text: Value,
    room: float,
    *,
    lines: int = 1,
    after: Value = "",
    size: float = TEXT_SIZE,
    bold: bool = False,
) -> list[Line]:
    """At most `lines` lines of `room` millimetres. `after`, a number or a unit, stands once.

    The second language goes under the first, or else beside it; where neither fits, it is left out. The
    first is never cut, so words too long for the room overrun it.
    """

    def fits(words: str) -> bool:
        return text_width(words, size, bold=bold) <= room

    def wrapped(words: str) -> list[str]:
        found: list[str] = []
        for word in words.split(" "):
            if found and fits(longer := f"{found[-1]} {word}"):
                found[-1] = longer
            else:
                found.append(word)
        return found

    first, *second = _versions(translator, text)
    ending = " " + translator.say(after).replace(" ", "\u00a0") if after != "" else ""
    own = wrapped(first + ending)
    if second:
        other = wrapped(second[0])
        if len(own) + len(other) <= lines and all(map(fits, other)):
            return [*map(Line, own), *(Line(words, True) for words in other)]
        if fits(both := f"{first} / {second[0]}{ending}"):
            return [Line(both)]
    return [*map(Line, own[: lines - 1]), Line(" ".join(own[lines - 1 :]))][: len(own)]


def name_or_number(name: str, number: int, longest: int = 30) -> str:
    """A user's name for something, cut short; or its number in the table, if the figures' fonts lack it."""
    name = " ".join(name.split())
    if not can_draw(name):
        return f"#{number}"
    return name if len(name) <= longest else f"{name[: longest - 1]}…"
