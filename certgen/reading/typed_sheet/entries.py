"""Readings on their way into a sheet: typed one by one, or copied from a file that was read."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, takewhile

from certgen.errors import InputError
from certgen.job.quantities.parsing import Unit
from certgen.reading.survey import Survey
from certgen.reading.tables.cells import make_row
from certgen.reading.tables.table import Table
from certgen.reading.typed_sheet.model import GAP, MOST_RUNS, Cell, Column, Sheet, empty_sheet
from certgen.reading.typed_sheet.text import NUMBER
from certgen.reading.typed_sheet.walks import is_walk, line_of, turned, way_of

LONGEST_READING = 40


@dataclass(frozen=True)
class Scale:
    """What turns readings into rises. `steps` are in metres, by way. A free line may have its own."""

    unit: Unit
    steps: dict[str, float]
    sign: int

    def profile(self, walk: str, readings: Sequence[str]) -> list[float]:
        """Heights in metres up to the first gap, from the chord through their ends."""
        step = self.steps.get(way_of(walk), self.steps["length"])
        rise = self.sign * self.unit.si * (step if self.unit.is_angle else 1.0)
        taken = [float(text) for text in takewhile(lambda text: text not in ("", GAP), readings)]
        mean = sum(taken) / max(len(taken), 1)
        return [total * rise for total in accumulate((reading - mean for reading in taken), initial=0.0)]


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
    is_plain = re.fullmatch(NUMBER, as_typed, re.ASCII) and float(as_typed) == value
    return as_typed if is_plain else _spelled(value)


def copied_sheet(survey: Survey) -> Sheet | None:
    """The survey as a sheet, if it is one of lines and no larger than a sheet can be."""
    if not 0 < sum(map(len, survey.lines.values())) <= MOST_RUNS:
        return None
    # A free line's name may be one that a sheet cannot hold, or takes for another line's.
    if not all(is_walk(line) and line_of(line) == line for line in survey.lines):
        return None
    if empty_sheet(survey.steps).steps != survey.steps:
        return None
    runs = [(line, run) for line, runs in survey.lines.items() for run in runs]
    columns = [
        Column(
            turned(line) if run.is_return else line,
            tuple(Cell(GAP if math.isnan(reading) else _spelled(reading)) for reading in run.readings),
        )
        for line, run in sorted(runs, key=lambda each: each[1].order)
    ]
    return empty_sheet(survey.steps).with_columns(columns)


def _spelled(value: float) -> str:
    return f"{value + 0.0:.12g}"
