"""One run's readings as a file holds them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from certgen.errors import InputError
from certgen.job.cell_report import Taken, column_letters
from certgen.job.quantities.units import Unit
from certgen.reading.detection.runs.candidate_runs import Series
from certgen.reading.detection.runs.line_names import Walk
from certgen.reading.survey_keys import MAXIMUM_STEPS, LineKeys
from certgen.reading.tables.cells import last_digit


@dataclass(frozen=True)
class Recorded:
    """`readings` end at the last one taken; a gap is NaN. `rows` gives the file's row for a step."""

    walk: Walk
    file: str
    where: str
    readings: list[float]
    rows: dict[int, int]
    order: int = 0

    def error(self, cause: str, remedy: str, step: int | None = None) -> InputError:
        row = f"row {self.rows[step]}, " if step in self.rows else ""
        return InputError(cause, file=self.file, place=row + self.where, remedy=remedy)


def record(series: Series, unit: Unit) -> Recorded:
    table, walk, where = series.table, series.walk, series.where
    values: dict[int, float] = {}
    zeros: dict[int, float] = {}
    rows: dict[int, int] = {}
    for cell in series.cells:
        value = table.number(cell.row, cell.column, where or f"column {column_letters(cell.column)}", unit)
        if value is None:
            rows.setdefault(cell.step, cell.row.number)
            continue
        # One more, for a first row that only marks the station.
        if cell.step > MAXIMUM_STEPS:
            raise too_many_steps(walk, table.name)
        if cell.step in values:
            raise table.error(
                cell.row,
                f"line {walk.name} has this step already, in row {rows[cell.step]}. "
                "Correct the step's number; another run needs its own column or its own run number.",
                where,
            )
        values[cell.step], rows[cell.step] = value, cell.row.number
        if series.reference is not None:
            zero = table.number(cell.row, series.reference, "the reference's column", unit)
            if zero is None:
                raise table.error(cell.row, "the reference's cell is empty. Enter its reading.")
            zeros[cell.step] = zero
    if zeros:
        values = dict(zip(values, differences(list(values.values()), list(zeros.values())), strict=True))
    readings = [values.get(step, math.nan) for step in range(max(values, default=-1) + 1)]
    return Recorded(walk, table.name, where or f"line {walk.name}", readings, rows)


def note_taken(found: Sequence[Series], keys: LineKeys) -> None:
    """Each run's cells, step by step. Where no run has a first reading, that row is only a station."""
    has_stations = len(found) > 1 and not keys.first_row and keys.values != "heights"
    has_stations &= all(
        {cell.is_filled for cell in series.cells if cell.step == 0} == {False} for series in found
    )
    for series in found:
        steps = {cell.step: cell.position for cell in series.cells if cell.is_filled}
        own = [steps.get(step) for step in range(has_stations, max(steps, default=0) + 1)]
        cells = {"cells": own}
        if series.reference is not None:
            cells["reference"] = [cell and (cell[0], series.reference) for cell in own]
        series.table.taken.append(Taken("runs", cells, {"line": series.walk.name}, line=series.walk.line))


def differences(readings: list[float], others: list[float]) -> list[float]:
    """Without the binary rounding that would pass for further digits."""
    digit = last_digit(value for value in (*readings, *others) if not math.isnan(value))
    places = -round(math.log10(digit))
    return [round(value - other, places) for value, other in zip(readings, others, strict=True)]


def too_many_steps(walk: Walk, file: str) -> InputError:
    return InputError(
        f"line {walk.name} passes the limit of {MAXIMUM_STEPS:,} steps a line",
        file=file,
        remedy="Give one reading a step",
    )
