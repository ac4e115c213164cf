"""A matrix of heights, with or without the positions in its margins."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from certgen.errors import InputError
from certgen.job.cell_report import Position, Use, column_letters
from certgen.job.quantities.parsing import Quantity
from certgen.job.sentences import CUT_SHORT
from certgen.reading.detection import arithmetic
from certgen.reading.detection.arithmetic import Values
from certgen.reading.detection.blocks import titles_above
from certgen.reading.survey_keys import ReadingKeys
from certgen.reading.tables.cells import Row, is_value, last_digit
from certgen.reading.tables.formulas import draws_on
from certgen.reading.tables.headings import split_heading
from certgen.reading.tables.stated_units import check_unit
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import Sense, is_summary, says, sense, title_sense

_FEWEST = 3
_EXPLAINED = (Sense.CONDITION, Sense.STATISTIC)
_INCH = 0.0254


@dataclass(frozen=True)
class Matrix:
    """`top` is the row over the heights, and `side` the column before them, if there are such."""

    rows: list[Row]
    columns: list[int]
    top: Row | None
    side: int | None
    across: list[float] | None
    down: list[float] | None

    @property
    def has_coordinates(self) -> bool:
        return bool(self.across and self.down)


def find_matrix(table: Table) -> Matrix | None:
    """The largest block of numbers, or of equal ones the first that no title calls computed."""
    blocks: list[list[Row]] = []
    for row in table.rows:
        labels = [cell for cell in row.cells if cell and not is_value(cell)][:1]
        if sum(map(is_value, row.cells)) < _FEWEST or any(
            is_summary(each) or sense(each) is Sense.CONDITION for each in labels
        ):
            continue
        above = next(table.above(row.number), None)
        if blocks and above is blocks[-1][-1] and table.adjoin(above.number, row.number):
            blocks[-1].append(row)
        else:
            blocks.append([row])

    def rank(rows: list[Row]) -> tuple[bool, int]:
        titles = titles_above(table, rows[0].number, 0)
        return not any(title_sense(text) in (Sense.COMPUTED, Sense.STATISTIC) for _, text in titles[:2]), len(
            rows
        )

    rows = max((block for block in blocks if len(block) > 1), key=rank, default=None)
    return _with_margins(table, rows) if rows else None


def _with_margins(table: Table, rows: list[Row]) -> Matrix | None:
    filled = sorted({at for row in rows[1:] for at, cell in enumerate(row.cells) if is_value(cell)})
    columns = [at for count, at in enumerate(filled) if at == filled[0] + count]
    above = next(table.above(rows[0].number), None)
    top = above if above and sum(bool(above.cell(at)) for at in columns) >= len(columns) - 1 else None
    first = [table.peek((rows[0].number, at)) for at in columns]
    left = [table.peek((row.number, columns[0])) for row in rows]
    second = [table.peek((rows[1].number, at)) for at in columns]
    has_corner = not is_value(rows[0].cell(columns[0]))
    is_zero_corner = (
        first[0] == 0 and _is_scale(first[1:], is_even=True) and _is_scale(left[1:], is_even=True)
    )
    numbers = [value for value in first[1:] if value is not None]
    side = columns[0] - 1 if columns[0] else None
    if (has_corner and _is_scale(numbers) and _is_scale(left[1:])) or (
        is_zero_corner and len(columns) > _FEWEST and top is None
    ):
        top, rows, side, columns = rows[0], rows[1:], columns[0], columns[1:]
    else:
        if (_counts(first) or _dwarfs(first, second)) and top is None:
            top, rows, left = rows[0], rows[1:], left[1:]
        is_side = top is not None and (
            not top.cell(columns[0])
            or (not _is_position(top.cell(columns[0])) and _is_position(top.cell(columns[1])))
        )
        beside = [table.peek((row.number, columns[0] + 1)) for row in rows]
        if _counts(left) or _dwarfs(left, beside) or (is_side and _is_scale(left)):
            side, columns = columns[0], columns[1:]
    if top:
        columns = [at for at in columns if sense(top.cell(at)) not in _EXPLAINED]
    across = [_position(table, top.number, at) for at in columns] if top else []
    down = [_position(table, row.number, side) for row in rows] if side is not None else []
    if min(len(rows), len(columns)) < 2:
        return None
    return Matrix(rows, columns, top, side, _scale(across), _scale(down))


def _is_position(text: str) -> bool:
    return bool(re.search(r"\d", text))


def _position(table: Table, row: int, column: int) -> float | None:
    """The number in "100", "x = 100 mm" or "Y3"."""
    match = re.fullmatch(r"[^\d+-]{0,10}([+-]?\d+(?:[.,]\d+)?) ?\D{0,8}", table.texts.get((row, column), ""))
    value = table.peek((row, column))
    return float(match[1].replace(",", ".")) if value is None and match else value


def _scale(values: Sequence[float | None]) -> list[float] | None:
    """Margins may end before the summaries do."""
    known = [value for value in values if value is not None]
    return known if _is_scale(known) and list(values[: len(known)]) == known else None


def _is_scale(values: Sequence[float | None], is_even: bool = False) -> bool:
    if len(values) < 2 or None in values:
        return False
    steps = np.diff(np.array(values, dtype=float))
    return bool(np.all(steps > 0) or np.all(steps < 0)) and (
        not is_even or bool(np.ptp(steps) < 1e-6 * abs(steps[0]))
    )


def _counts(values: Sequence[float | None]) -> bool:
    return len(values) >= _FEWEST and list(values) == list(range(1, len(values) + 1))


def _dwarfs(edge: Sequence[float | None], inner: Sequence[float | None]) -> bool:
    """Whether an edge is evenly spaced and far steeper than the numbers next to it, as positions are."""
    if len(edge) < _FEWEST or None in inner or not _is_scale(edge, is_even=True):
        return False
    return bool(np.ptp(np.array(edge, dtype=float)) > 10 * np.ptp(np.array(inner, dtype=float)) > 0)


def read_matrix(table: Table, matrix: Matrix, keys: ReadingKeys) -> tuple[Values, float]:
    """Rows of x, y and z in metres, and the last digit. Without positions, the first row is the back."""
    rows = matrix.rows[: len(matrix.down or matrix.rows)]
    columns = matrix.columns[: len(matrix.across or matrix.columns)]
    rows, columns = _without_formulas(table, rows, columns)
    heights = np.array(
        [
            [table.number(row, at, f"column {column_letters(at)}", keys.unit) for at in columns]
            for row in rows
        ],
        dtype=float,
    )
    if not (matrix.has_coordinates or np.isfinite(heights).all()):
        row = rows[int(np.isnan(heights).any(axis=1).argmax())]
        raise table.error(
            row,
            "the row is short, or a cell is empty. Enter the height, or give the positions in the margins.",
        )
    if np.isnan(heights[-1, -1]) and np.isfinite(heights[:-1]).all():
        table.warnings.append(CUT_SHORT(file=table.short_name, row=str(rows[-1].number)))
    if np.isfinite(heights).all():
        rows, columns, heights = _without_summaries(table, rows, columns, heights)
    if not heights[:, 0].any() and heights.any() and not matrix.has_coordinates and keys.pattern == "grid":
        raise table.error(
            rows[0],
            "each row starts at 0, so these may be lines with no common zero. Add the Y lines; for a "
            'matrix, set pattern = "points".',
        )
    x = _positions(table, matrix.across, len(columns), keys.step, keys)
    y = _positions(table, matrix.down, len(rows), keys.width_step or keys.step, keys)
    y = y if matrix.down else y[::-1]
    table.mark(((row.number, at) for row in rows for at in columns), Use.USED, "heights")
    margins: list[Position] = [(row.number, matrix.side) for row in rows if matrix.side is not None]
    if matrix.top:
        margins += [(matrix.top.number, at) for at in (*columns, matrix.side) if at is not None]
    for number, at in margins:
        spelling = split_heading(table.texts.get((number, at), "")).unit
        if spelling and not says(table.texts[number, at], "z|heights?"):
            check_unit(table, Row(number, ()), spelling, keys.position_unit, f"column {column_letters(at)}")
    table.mark(margins, Use.LABEL, "positions")
    down, across = np.nonzero(np.isfinite(heights))
    read = heights[down, across]
    return np.column_stack([x[across], y[down], read * keys.unit.si]), last_digit(read.tolist())


def _without_formulas(table: Table, rows: list[Row], columns: list[int]) -> tuple[list[Row], list[int]]:
    """A last row or column of formulas on the others sums them up."""
    cells = {(row.number, at) for row in rows for at in columns}

    def sums_up(edge: list[Position]) -> bool:
        found = 2 * sum(draws_on(table.formula(cell), cells) > 1 for cell in edge) > len(edge)
        if found:
            table.leave_out(edge, "formulas on the heights")
        return found

    while len(rows) > 2 and sums_up([(rows[-1].number, at) for at in columns]):
        rows = rows[:-1]
    while len(columns) > 2 and sums_up([(row.number, columns[-1]) for row in rows]):
        columns = columns[:-1]
    return rows, columns


def _without_summaries(
    table: Table, rows: list[Row], columns: list[int], heights: Values
) -> tuple[list[Row], list[int], Values]:
    cells = {(row.number, at) for row in rows for at in columns}
    top, bottom, names = arithmetic.summaries(list(heights.T))
    rows, heights = rows[top : len(rows) - bottom], heights[top : len(rows) - bottom]
    left, right, more = arithmetic.summaries(list(heights))
    columns, heights = columns[left : len(columns) - right], heights[:, left : len(columns) - right]
    if names or more:
        kept = {(row.number, at) for row in rows for at in columns}
        table.leave_out(cells - kept, f"the {' and the '.join(dict.fromkeys(names + more))} of the heights")
    return rows, columns, heights


def _positions(
    table: Table, margin: list[float] | None, count: int, step: Quantity | None, keys: ReadingKeys
) -> Values:
    values = np.array(margin[:count]) if margin else np.arange(count, dtype=float)
    spacings = np.abs(np.diff(values))
    if step and np.all(spacings == 1):
        return (values - values.min()) * step.si
    if keys.position_unit and margin:
        return values * keys.position_unit.si
    for size in (1e-3, _INCH, 1e-2, 1.0):
        if step and np.allclose(spacings * size, step.si, rtol=0.01):
            return values * size
    raise InputError(
        "the positions in the matrix's margins are not one step apart"
        if step
        else "the matrix's margins give no positions",
        file=table.name,
        key="measurement.step",
        remedy='Check the step, or set pattern = "points" with the margins\' unit as position_unit',
    )
