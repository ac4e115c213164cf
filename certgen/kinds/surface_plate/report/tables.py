"""A plate's readings and heights as tables of text, narrow enough for the page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from certgen.kinds.surface_plate.assessment.details import PlateDetails
from certgen.kinds.surface_plate.report import sentences
from certgen.kinds.surface_plate.report.figures.surface import extremes
from certgen.wording.phrases import Numeral, Text
from certgen.wording.rounding import DISTANCE_SIZES, DISTANCE_UNITS, UNIT_SIZES, format_length

MOST_POINTS = 1500
_MOST_COLUMNS = 12
_MOST_CHARACTERS = 112  # across the page, with the gaps between the columns
_MOST_DECIMALS = 12

Column = tuple[str, Sequence[str]]


@dataclass(frozen=True)
class TextTable:
    headings: tuple[Text, ...]
    rows: tuple[tuple[str, ...], ...]


def reading_tables(details: PlateDetails) -> list[TextTable]:
    """Each run as it was walked and written down."""
    decimals = _decimals(details.survey.last_digit)
    columns = [
        (
            run.name if len(runs) == 1 else f"{run.name} ({number})",
            ["–" if math.isnan(reading) else _number(reading, decimals) for reading in run.readings],
        )
        for runs in details.survey.lines.values()
        for number, run in enumerate(runs, 1)
    ]
    return _split(sentences.STEP(), 1, columns)


def height_tables(details: PlateDetails, unit: str, decimals: int) -> list[TextTable]:
    """Heights above the lowest station, from the reported plane."""
    highest, lowest = extremes(details.deviations / UNIT_SIZES[unit])
    shown = slice(None) if details.pattern.lines else slice(MOST_POINTS)
    heights = [
        Numeral("▲ " * bool(high) + "▼ " * bool(low) + format_length(height, unit, decimals))
        for height, high, low in zip(details.deviations[shown], highest[shown], lowest[shown], strict=True)
    ]
    if details.pattern.lines:
        return _split(
            sentences.STATION(), 0, [(name, heights[line]) for name, line in details.pattern.slices.items()]
        )
    return [_points(details, heights, unit)]


def line_table(details: PlateDetails, unit: str) -> TextTable | None:
    """Where each line lay, if the job placed any."""
    if not details.pattern.free_lines:
        return None
    table, decimals = details.line_table(unit), 2 if DISTANCE_UNITS[unit] == "in" else 1
    rows = tuple(
        tuple(_number(cell, decimals) if isinstance(cell, float) else str(cell) for cell in row)
        for row in table.rows
    )
    return TextTable(table.headings, rows)


def _points(details: PlateDetails, heights: Sequence[str], unit: str) -> TextTable:
    """Three points a row, each as it was given and with its height."""
    survey = details.survey
    position_unit = DISTANCE_UNITS[unit]
    size, decimals = DISTANCE_SIZES[position_unit], 3 if position_unit == "in" else 2
    cells = [
        (
            _number(x / size, decimals),
            _number(y / size, decimals),
            _number(z / survey.unit_size, _decimals(survey.last_digit)),
            height,
        )
        for (x, y, z), height in zip(survey.points[: len(heights)], heights, strict=True)
    ]
    headings = (f"x ({position_unit})", f"y ({position_unit})", f"z ({survey.unit})", sentences.HEIGHT())
    cells += [("",) * 4] * (-len(cells) % 3)
    return TextTable(
        headings * 3, tuple(sum(cells[first : first + 3], ()) for first in range(0, len(cells), 3))
    )


def _split(index: Text, first: int, columns: Sequence[Column]) -> list[TextTable]:
    if not columns:
        return []
    widest = max(len(cell) for heading, cells in columns for cell in (heading, *cells))
    most = int(np.clip(_MOST_CHARACTERS // (widest + 3) - 1, 1, _MOST_COLUMNS))
    each = math.ceil(len(columns) / math.ceil(len(columns) / most))
    tables = []
    for start in range(0, len(columns), each):
        headings, cells = zip(*columns[start : start + each], strict=True)
        rows = zip_longest(*cells, fillvalue="")
        numbered = tuple((str(number), *row) for number, row in enumerate(rows, first))
        tables.append(TextTable((index, *headings), numbered))
    return tables


def _decimals(last_digit: float) -> int:
    return int(np.clip(math.ceil(-math.log10(last_digit) - 1e-9), 0, _MOST_DECIMALS))


def _number(value: float, decimals: int) -> str:
    return Numeral(f"{value:z.{decimals}f}".replace("-", "−"))
