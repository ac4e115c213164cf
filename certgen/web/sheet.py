"""A Union Jack as it is being typed: a readings file that may still have empty cells.

The planned step counts and the attempts that were set aside are comments in that same file. So one
atomic write saves them all, and the archive keeps them with the readings.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import zip_longest

from certgen.errors import InputError
from certgen.inputs.cells import Table, make_row
from certgen.inputs.quantities import Unit
from certgen.surveys.lines import UNION_JACK_LINES, direction
from certgen.surveys.readings.keys import MAXIMUM_STEPS
from certgen.surveys.survey import Survey

LONGEST_READING = 40

_NUMBER = r"[+-]?\d+(?:\.\d+)?(?:e[+-]\d+)?"
_NO_READING = "-"
_PLAN = re.compile(r"# Planned steps: length=(\d{1,4}) width=(\d{1,4}) diagonal=(\d{1,4})")
_ATTEMPT = re.compile(rf"# Set aside (\S+) from line (\w\w):((?: (?:{_NUMBER}|{_NO_READING}))+)")


@dataclass(frozen=True)
class Attempt:
    line: str
    time: str
    readings: tuple[str, ...]


@dataclass(frozen=True)
class Sheet:
    """Each line's readings as text, with "" for one that has not been taken.

    A line is named, and its readings are ordered, as it is walked: "CA" is AC the other way.
    """

    lines: Mapping[str, tuple[str, ...]]
    attempts: tuple[Attempt, ...] = ()

    @property
    def counts(self) -> dict[str, int]:
        return step_counts(self.steps)

    @property
    def steps(self) -> dict[str, int]:
        """By each line's standard name."""
        return {standard_name(line): len(readings) for line, readings in self.lines.items()}

    @property
    def size(self) -> int:
        return sum(map(len, self.lines.values()))

    @property
    def taken(self) -> int:
        return sum(bool(reading) for readings in self.lines.values() for reading in readings)

    def rows(self) -> Iterator[tuple[str | None, ...]]:
        """One row a step, with None past the end of a line."""
        return zip_longest(*self.lines.values())

    def with_readings(self, readings: Mapping[tuple[str, int], str]) -> "Sheet":
        lines = {
            line: tuple(readings.get((line, step), old) for step, old in enumerate(olds, 1))
            for line, olds in self.lines.items()
        }
        return replace(self, lines=lines)

    def set_aside(self, line: str) -> "Sheet":
        """Empty a line, and keep what it held on record."""
        if line not in self.lines:
            raise InputError(f"There is no line {line[:20]!r}. Choose one of {', '.join(self.lines)}.")
        if not any(self.lines[line]):
            return self
        now = datetime.now().astimezone().isoformat(timespec="minutes")
        attempt = Attempt(line, now, tuple(reading or _NO_READING for reading in self.lines[line]))
        return Sheet({**self.lines, line: ("",) * len(attempt.readings)}, (*self.attempts, attempt))

    def turned(self, line: str) -> "Sheet":
        """With a line to be walked from its other end. What it held is set aside, never reinterpreted."""
        sheet = self.set_aside(line)
        lines = {name[::-1] if name == line else name: readings for name, readings in sheet.lines.items()}
        return replace(sheet, lines=lines)

    def resized(self, counts: Mapping[str, int]) -> "Sheet":
        """With other step counts. A line whose readings no longer fit is set aside."""
        sheet, lines = self, {}
        for line, blank in empty_sheet(counts, tuple(self.lines)).lines.items():
            if any(sheet.lines[line][len(blank) :]):
                sheet = sheet.set_aside(line)
            lines[line] = (sheet.lines[line] + blank)[: len(blank)]
        return replace(sheet, lines=lines)

    def to_bytes(self) -> bytes:
        rows = [
            "# Planned steps: " + " ".join(f"{way}={count}" for way, count in self.counts.items()),
            *(
                f"# Set aside {attempt.time} from line {attempt.line}: {' '.join(attempt.readings)}"
                for attempt in self.attempts
            ),
            ",".join(self.lines),
            *(",".join(reading or "" for reading in row) for row in self.rows()),
        ]
        return "".join(f"{row}\n" for row in rows).encode()


def standard_name(line: str) -> str:
    return line if line in UNION_JACK_LINES else line[::-1]


def step_counts(steps: Mapping[str, int]) -> dict[str, int]:
    return {direction(line): steps[line] for line in ("AC", "AG", "AH")}


def empty_sheet(counts: Mapping[str, int], lines: Sequence[str] = UNION_JACK_LINES) -> Sheet:
    if not all(2 <= count <= MAXIMUM_STEPS for count in counts.values()):
        raise InputError(f"A line has from 2 to {MAXIMUM_STEPS:,} steps. Check the step counts.")
    return Sheet({line: ("",) * counts[direction(standard_name(line))] for line in lines})


def parse_sheet(content: bytes) -> Sheet | None:
    """None unless the file is exactly what `to_bytes` writes: any other is for the readers alone."""
    if not (plan := _PLAN.match(content[:100].decode("ascii", "replace"))):
        return None
    rows = content.decode("ascii", "replace").splitlines()[1:]
    found = filter(None, map(_ATTEMPT.fullmatch, rows))
    attempts = tuple(Attempt(match[2], match[1], tuple(match[3].split())) for match in found)
    lines = "".join(rows[len(attempts) : len(attempts) + 1]).split(",")
    if tuple(map(standard_name, lines)) != UNION_JACK_LINES:
        return None
    readings = {
        (line, step): reading
        for step, row in enumerate(rows[len(attempts) + 1 :][:MAXIMUM_STEPS], 1)
        for line, reading in zip(lines, row.split(","), strict=False)
        if re.fullmatch(_NUMBER, reading)
    }
    counts = dict(zip(("length", "width", "diagonal"), map(int, plan.groups()), strict=True))
    try:
        blank = empty_sheet(counts, lines)
    except InputError:
        return None
    sheet = replace(blank, attempts=attempts).with_readings(readings)
    return sheet if sheet.to_bytes() == content else None


def copied_sheet(survey: Survey) -> Sheet | None:
    """The survey as a sheet, if it is one run of each line of a Union Jack."""
    if survey.pattern != "union-jack" or any(len(runs) > 1 for runs in survey.lines.values()):
        return None
    runs = {line: survey.lines[line][0] for line in UNION_JACK_LINES}
    lines = {
        line[::-1] if run.is_return else line: tuple(map(_spelled, run.readings))
        for line, run in runs.items()
    }
    sheet = Sheet(lines)
    return parse_sheet(sheet.to_bytes())


def checked_reading(text: str, unit: Unit) -> str:
    """A typed reading as the file keeps it: a plain number, read as the commands read a cell."""
    row = make_row(1, [text])
    value = Table("", (row,), separator=",").number(row, 0, "", unit)
    if value is None:
        if text.strip():
            raise InputError(f"{text.strip()[:LONGEST_READING]!r} is not a number.")
        return ""
    # Trailing zeros stay, as they are part of the record.
    as_typed = row.cell(0).replace(",", ".")
    is_plain = re.fullmatch(_NUMBER, as_typed, re.ASCII) and float(as_typed) == value
    return as_typed if is_plain else _spelled(value)


def _spelled(value: float) -> str:
    return f"{value + 0.0:.12g}"
