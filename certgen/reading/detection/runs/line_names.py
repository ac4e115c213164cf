"""The names that people give a line: letters, compass points or their own."""

import re
from dataclasses import dataclass

from certgen.errors import InputError
from certgen.reading.line_directions import (
    DIAGONALS,
    MIDDLE_NODES,
    SINGLE_LINE,
    UNION_JACK_LINES,
    return_name,
)
from certgen.reading.survey_keys import LineKeys
from certgen.reading.tables.cells import Row, is_number, is_value, starts_like_number
from certgen.reading.tables.headings import fold, shown, split_heading
from certgen.reading.tables.vocabulary import DERIVED_SENSES, FORWARD, RETURN, RUN, Sense, says, sense

# Telling whether a text names a line is slow, so a file full of other texts is refused.
MAXIMUM_TEXTS = 10_000
_LONGEST_TITLE = 100
_TITLE_WORDS = 10

_COMPASS = dict(zip("ABCDEFGH", ("nw", "n", "ne", "w", "e", "s", "sw", "se"), strict=True))
_GRID_LINE = re.compile(
    rf"(?:line)?[ _-]*([xy])[ _-]*0*([1-9]\d{{0,3}})[ _(-]*(?:({RETURN}|zurück)|{FORWARD})?\)?", re.IGNORECASE
)
_WITH_WAY = re.compile(rf"(?:line[ _-]+)?(.+?)(?:[ _(-]+(?:({RETURN}|zurück)|{FORWARD})\)?)?", re.IGNORECASE)
# "AH run 2", "AH (2)", "AH #2", and "AH.1" as pandas renames a repeated column.
_RUN_SUFFIX = re.compile(rf"(?:[ ._#(\[-]*(?:{RUN}|r)[ _#]*|[ ._#(\[-]+|(?<=\D))\d{{1,3}}[)\]]?$", re.I)


@dataclass(frozen=True)
class Walk:
    """A line under its standard name, and the name of the direction in which it was walked."""

    line: str
    name: str

    @property
    def is_return(self) -> bool:
        return self.name != self.line

    @property
    def turned(self) -> "Walk":
        """The line walked the other way."""
        if self.is_return:
            return Walk(self.line, self.line)
        return Walk(self.line, return_name(self.line))


_ALONG = Walk(SINGLE_LINE, SINGLE_LINE)


def _spellings(lines: tuple[str, ...]) -> dict[str, Walk]:
    spellings = {}
    for line in lines:
        for start, end in ((line[0], line[1]), (line[1], line[0])):
            walk = Walk(line, start + end)
            spellings[fold(start + MIDDLE_NODES[line] + end)] = walk
            for joint in ("", "to"):
                spellings[fold(start + joint + end)] = walk
                spellings[_COMPASS[start] + joint + _COMPASS[end]] = walk
    return spellings


class LineNames:
    """Tells which line a heading or a cell names, under the job's pattern, its free lines and its `lines`."""

    def __init__(self, keys: LineKeys, pattern: str, free: tuple[str, ...] = ()) -> None:
        self.pattern = pattern
        self.is_grid = pattern == "grid"
        self._spellings = _spellings(DIAGONALS if self.is_grid else UNION_JACK_LINES)
        if pattern == "line":
            self._spellings = {fold(walk.name): walk for walk in (_ALONG, _ALONG.turned)}
        elif pattern == "lines":
            self._spellings = {}
        self.free = free or keys.free_names
        self._free: dict[str, Walk] = {}
        for name in self.free:
            along = Walk(name, name)
            if taken := self._standard(name) or self._standard(along.turned.name):
                raise InputError(
                    f"{shown(name)} is already a name of line {taken.line}",
                    key="measurement.line",
                    remedy="Give each line a name of its own. Another run of a line needs no entry",
                )
            self._free |= {_own_key(each.name): each for each in (along, along.turned)}
        self._found: dict[str, Walk | None] = {}
        self._mentions: dict[str, tuple[Walk | None, str]] = {}
        self._own: dict[str, Walk] = {}
        for own, standard in keys.lines.items():
            walk = self._standard(standard)
            if walk is None:
                raise self.unknown(standard, "measurement.lines")
            if self._own.setdefault(_own_key(own), walk) != walk:
                raise InputError(
                    f"{shown(own)} differs from another name only in case or punctuation",
                    key="measurement.lines",
                    remedy="Rename one of them",
                )

    @property
    def expected(self) -> str:
        if self.pattern == "line":
            return "AB, or BA for a return run"
        frame = {"grid": ("X1, X2 ... and Y1, Y2 ...",), "union-jack": UNION_JACK_LINES}.get(self.pattern, ())
        return ", ".join((*frame, *self.free))

    @property
    def remedy(self) -> str:
        example = {"grid": "X1", "line": SINGLE_LINE, "union-jack": "AH"}.get(self.pattern) or self.free[0]
        other = "" if self.pattern != "union-jack" else ', or set pattern = "grid", "lines" or "points"'
        return (
            f"Name the lines {self.expected}, or map your own names under [measurement], "
            f'as in lines = {{"Line 1" = "{example}"}}{other}'
        )

    def unknown(self, text: str, key: str) -> InputError:
        return InputError(f"{shown(text)} is not a line", key=key, remedy=f"Use one of {self.expected}")

    def find(self, text: str) -> Walk | None:
        if not text or is_number(text) or (starts_like_number(text) and not self._own):
            return self._own.get(text)
        if text not in self._found:
            if len(self._found) >= MAXIMUM_TEXTS:
                raise InputError(
                    f"the readings hold more than the limit of {MAXIMUM_TEXTS:,} different texts",
                    key="measurement.readings",
                    remedy="Check that this is the readings file",
                )
            self._found[text] = self._look_up(text)
        return self._found[text]

    def exactly(self, text: str) -> Walk | None:
        """A line's name with no other word than a run's number."""
        names = (text, _RUN_SUFFIX.sub("", text))
        return next(
            filter(None, (self._own.get(_own_key(each)) or self._standard(each) for each in names)), None
        )

    def _look_up(self, text: str) -> Walk | None:
        name = split_heading(text).name
        for candidate in (text, name, split_heading(_RUN_SUFFIX.sub("", name)).name):
            if walk := self._own.get(_own_key(candidate)) or self._standard(candidate):
                return walk
        return None

    def heading(self, text: str) -> Walk | None:
        """Also "AH reading" and "Mean AH", where the other words say what the numbers are."""
        if not text or is_value(text):
            return self.find(text) if self._own else None
        if walk := self.find(text):
            return walk
        walk, rest = self._mention(text)
        is_plain = sense(rest) in (Sense.READING, *DERIVED_SENSES) or says(
            rest, f"^(?:{FORWARD}|line|diagonal|edge)$"
        )
        return walk if walk and is_plain and len(rest.split()) < 4 and not says(rest, RETURN) else None

    def mentioned(self, text: str) -> Walk | None:
        """The one line that a title such as "Diagonal A-H, second day" names."""
        return self.find(text) or self._mention(text)[0]

    def remainder(self, text: str) -> str:
        """What a title says beside the line's name."""
        return (
            ""
            if self.find(text)
            else re.sub(r"^(?:line|diagonal)\b", "", self._mention(text)[1], flags=re.I).strip()
        )

    def _mention(self, text: str) -> tuple[Walk | None, str]:
        if not text or is_value(text) or len(text) > _LONGEST_TITLE:
            return None, text
        if text not in self._mentions:
            parts = re.findall(r"[^\s,;:()\[\]]+", text)[:_TITLE_WORDS]
            found: dict[Walk, str] = {}
            for start in range(len(parts)):
                for end in range(min(start + 4, len(parts)), start, -1):
                    name = " ".join(parts[start:end])
                    # "de" and "Ah" are words.
                    if len(name) < 5 and not name.isupper():
                        continue
                    if walk := self._own.get(_own_key(name)) or self._standard(name):
                        found.setdefault(walk, " ".join(parts[:start] + parts[end:]))
                        break
            is_one = len({walk.line for walk in found}) == 1
            self._mentions[text] = next(iter(found.items())) if is_one else (None, text)
        return self._mentions[text]

    def unclear(self, heading: str, walk: Walk) -> str:
        return (
            f"it is not clear what {shown(heading)} holds. Head another run of the line {walk.line}, and one "
            f"walked the other way {Walk(walk.line, walk.line).turned.name}; or map this heading with lines "
            "under [measurement]."
        )

    def resembles(self, text: str) -> Walk | None:
        """The line that an unknown heading such as "AH back" starts with."""
        words = re.split(r"[ (\[_]+", text)
        return next(filter(None, (self.find(" ".join(words[:count])) for count in (3, 2, 1))), None)

    def _standard(self, text: str) -> Walk | None:
        if self._free and (walk := self._free.get(_own_key(text))):
            return walk
        if (
            self._free
            and (match := _WITH_WAY.fullmatch(text))
            and (walk := self._free.get(_own_key(match[1])))
        ):
            return walk.turned if match[2] else walk
        if self.is_grid and (match := _GRID_LINE.fullmatch(text)):
            line = match[1].upper() + match[2]
            return Walk(line, f"{line} return" if match[3] else line)
        key = re.sub(r"^(line|diagonal)|diagonal$", "", fold(text))
        return self._spellings.get(re.sub("north|south|east|west", lambda word: word[0][0], key))


def _own_key(name: str) -> str:
    # The point stays, so that "Line 1.1" is not "Line 11", nor "L1 (2)" the line L12.
    return name if is_number(name) else ".".join(map(fold, re.split(r"(?<=\d)(?:\D|[\W_]+)(?=\d)", name)))


def is_initials(row: Row, at: int) -> bool:
    """Whether a cell such as AG is a person, as in "Operator, AG"."""
    is_label = at > 0 and says(
        row.cell(at - 1), "operator|technician|initials|by|inspector|signed|checked|prufer"
    )
    return is_label and not is_value(row.cell(at + 1)) and len(row.cell(at + 1)) != 2
