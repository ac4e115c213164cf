"""The step numbers or distances that put a run's readings in order."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from certgen.reading.tables.cells import Row, is_number
from certgen.reading.tables.headings import fold, shown, split_heading
from certgen.reading.tables.table import Table

_STEP_HEADING = re.compile(
    r"(step|station|stn|point|schritt)s?(no|nr|num|number|index)?|(reading)?(no|nr|number)|n|i|index"
)
# How far a distance may be from an even spacing, as a share of one step.
_SPACING_TOLERANCE = 0.25


def step_columns(header: Row, span: Iterable[int]) -> list[int]:
    cells = ((at, header.cell(at)) for at in span if header.cell(at))
    keys = ((at, (fold(cell.replace("#", "no")), split_heading(cell).key)) for at, cell in cells)
    return [at for at, pair in keys if any(map(_STEP_HEADING.fullmatch, pair))]


def step_column(header: Row, span: Iterable[int]) -> int | None:
    """With both "no" and "step", the longer word is the step."""
    return max(step_columns(header, span), key=lambda column: len(header.cells[column]), default=None)


def step_label(text: str) -> float | None:
    """The number in "3", "3.0", "Step 3" or, as the step from station 2 to 3, "2-3"."""
    if is_number(text) and re.fullmatch(r"\+?\d{1,9}([.,]\d+)?", text):
        return float(text.replace(",", "."))
    match = re.fullmatch(r"(?:[^\W\d]*[ #]*|\d+ ?(?:[-–]|to) ?)(\d{1,9})", text)
    return float(match[1]) if match else None


def step_labels(table: Table, rows: Sequence[Row], column: int) -> list[float]:
    labels = []
    for row in rows:
        label = step_label(row.cell(column))
        if label is None:
            cell = shown(row.cell(column)) if row.cell(column) else "an empty cell"
            raise table.error(row, f"{cell} is not a step's number. Number the steps 1, 2, 3 and so on.")
        labels.append(label)
    return labels


def counts_steps(labels: Iterable[float]) -> bool:
    """Whether the labels are step numbers rather than distances along the line."""
    distinct = sorted(set(labels))
    whole = all(label.is_integer() for label in distinct)
    return whole and (len(distinct) < 2 or any(after - before == 1 for before, after in pairwise(distinct)))


def steps_from_numbers(labels: Sequence[float], filled: Sequence[bool]) -> list[int]:
    """Steps are numbered from 1, or from 0 if a reading stands there."""
    first = 0 if any(is_filled and not label for label, is_filled in zip(labels, filled, strict=True)) else 1
    return [int(label) - first for label in labels]


def steps_from_distances(
    table: Table, rows: Sequence[Row], labels: Sequence[float], filled: Sequence[bool]
) -> list[int]:
    """Distances must be evenly spaced, so that a lost row is noticed. An empty start is a station."""
    spacing = labels[1] - labels[0] if len(labels) > 1 else 1.0
    for row, (before, after) in zip(rows[1:], pairwise(labels), strict=True):
        if abs(after - before - spacing) >= _SPACING_TOLERANCE * abs(spacing):
            raise table.error(
                row, f"the stations are not evenly spaced: {after:g} follows {before:g}. Give one row a step."
            )
    first = 1 if labels and not labels[0] and not filled[0] else 0
    return [index - first for index in range(len(labels))]


def row_steps(table: Table, rows: Sequence[Row], column: int | None, filled: Sequence[bool]) -> list[int]:
    """The step of each row, from the step column if there is one."""
    if column is None or not any(row.cell(column) for row in rows):
        return list(range(len(rows)))
    labels = step_labels(table, rows, column)
    if counts_steps(labels):
        return steps_from_numbers(labels, filled)
    return steps_from_distances(table, rows, labels, filled)
