"""A matrix of heights, with or without the positions in its margins."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from certgen.errors import InputError
from certgen.job.cell_report import Mark, Position, Taken, Use, column_letters, named
from certgen.job.quantities.parsing import Quantity
from certgen.job.quantities.units import LENGTHS, Unit
from certgen.job.sentences import COUNTED_MARGINS, CUT_SHORT, ROWS_APART, ZERO_CORNERS
from certgen.reading.detection import arithmetic
from certgen.reading.detection.arithmetic import Values
from certgen.reading.detection.blocks import titles_above
from certgen.reading.detection.points.map_oddities import (
    filler,
    has_zero_corners,
    leaps_from,
    signs_of_settings,
)
from certgen.reading.survey_keys import ReadingKeys
from certgen.reading.tables.cells import Row, is_absent, is_value, last_digit
from certgen.reading.tables.formulas import draws_on
from certgen.reading.tables.headings import shown, split_heading
from certgen.reading.tables.stated_units import check_unit
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import Sense, is_summary, says, sense, title_sense

_FEWEST = 3
_EXPLAINED = (Sense.CONDITION, Sense.STATISTIC)
_MOST_SETTINGS = 3
_UNPROBED = re.compile(r"nan|x|\*+|null|none", re.IGNORECASE)


@dataclass(frozen=True)
class Matrix:
    """`top` is the row over the heights, and `side` the column before them, if there are such.

    `settings` are rows above it, each with how many signs call it so. A blank row among others `is_broken`.
    """

    rows: list[Row]
    columns: list[int]
    top: Row | None
    side: int | None
    across: list[float] | None
    down: list[float] | None
    settings: tuple[tuple[Row, int], ...] = ()
    is_broken: bool = False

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

    rows = max((block for block in _across_blanks(table, blocks) if len(block) > 1), key=rank, default=None)
    if not rows:
        return None
    settings = _settings(table, rows)
    rows = _with_narrow_ends(table, rows[len(settings) :])
    matrix = _with_margins(table, rows, has_top=not settings)
    if not matrix:
        return None
    adjoining = {table.adjoin(upper.number, lower.number) for upper, lower in pairwise(matrix.rows)}
    return replace(matrix, settings=settings, is_broken=len(adjoining) > 1)


def _filled(row: Row) -> set[int]:
    return {at for at, cell in enumerate(row.cells) if is_value(cell)}


def _across_blanks(table: Table, blocks: list[list[Row]]) -> list[list[Row]]:
    """Joins single rows, and the pieces of one map. Large pieces of one size may be two maps."""
    joined = [list(block) for block in blocks[:1]]
    for before, block in pairwise(blocks):
        is_next = next(table.above(block[0].number)) is before[-1]
        are_pieces = not len(before) == len(block) > 2 and all(
            _filled(row) == _filled(before[0]) for row in (*before, *block)
        )
        if is_next and (len(before) == len(block) == 1 or are_pieces):
            joined[-1] += block
        else:
            joined.append(list(block))
    return joined


def _settings(table: Table, rows: list[Row]) -> tuple[tuple[Row, int], ...]:
    for count in range(min(_MOST_SETTINGS, len(rows) - _FEWEST), 0, -1):
        found = tuple((row, signs_of_settings(table, row, rows[count:])) for row in rows[:count])
        last, signs = found[-1]
        # A margin leaps from the heights too, but runs one way.
        is_margin = signs < 2 and _is_scale(
            [table.position((last.number, at)) for at in sorted(_filled(last))][1:]
        )
        if all(signs for _, signs in found) and not is_margin:
            return found
    return ()


def _with_narrow_ends(table: Table, rows: list[Row]) -> list[Row]:
    """A round face may start and end with rows of one or two points."""
    widest = set().union(*map(_filled, rows))
    ends: list[list[Row]] = []
    for edge, further in ((rows[0], table.above(rows[0].number)), (rows[-1], table.below(rows[-1].number))):
        ends.append([])
        for row in further:
            is_inside = _filled(row) <= _filled(edge) - {min(widest), max(widest)} and _filled(edge) != widest
            is_near = abs(row.number - edge.number) <= rows[1].number - rows[0].number
            if not (is_inside and is_near and len(_filled(row)) == sum(map(bool, row.cells))):
                break
            ends[-1].append(edge := row)
    return [*reversed(ends[0]), *rows, *ends[1]]


def _with_margins(table: Table, rows: list[Row], has_top: bool) -> Matrix | None:
    filled = sorted({at for row in rows[1:] for at, cell in enumerate(row.cells) if is_value(cell)})
    columns = [at for count, at in enumerate(filled) if at == filled[0] + count]
    above = next(table.above(rows[0].number), None) if has_top else None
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
    across = [table.position((top.number, at)) for at in columns] if top else []
    down = [table.position((row.number, side)) for row in rows] if side is not None else []
    if min(len(rows), len(columns)) < 2:
        return None
    return Matrix(rows, columns, top, side, _scale(across), _scale(down))


def _is_position(text: str) -> bool:
    return bool(re.search(r"\d", text))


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
    first = 0 if len(values) > _FEWEST and values[0] == 0 else 1
    return len(values) >= _FEWEST and list(values) == list(range(first, len(values) + first))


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
    unprobed = sorted({row.cell(at) for row in rows for at in columns if _UNPROBED.fullmatch(row.cell(at))})

    def height(row: Row, at: int) -> float | None:
        where = f"column {column_letters(at)}"
        return None if row.cell(at) in unprobed else table.number(row, at, where, keys.unit)

    heights = np.array([[height(row, at) for at in columns] for row in rows], dtype=float)
    if not matrix.has_coordinates:
        _check_short_rows(table, rows, columns, heights)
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
    table.mark(((row.number, at) for row in rows for at in columns), Use.USED, "heights")
    cells = {"cells": [(row.number, at) for row in rows for at in columns]}
    if matrix.top and matrix.across:
        cells["x"] = [(matrix.top.number, at) for at in columns]
    if matrix.side is not None and matrix.down:
        cells["y"] = [(row.number, matrix.side) for row in rows]
    has_empty = any(not row.cell(at) or is_absent(row.cell(at)) for row in rows for at in columns)
    table.taken.append(taken := Taken("matrix", cells, missing=(*[""] * has_empty, *unprobed)))
    x, across_keys = _positions(table, matrix.across, len(columns), keys.step, keys, "step")
    y, down_keys = _positions(table, matrix.down, len(rows), keys.width_step or keys.step, keys, "width_step")
    y = y if matrix.down else y[::-1]
    table.taken[-1] = replace(taken, words=across_keys | down_keys)
    margins: list[Position] = [(row.number, matrix.side) for row in rows if matrix.side is not None]
    if matrix.top:
        margins += [(matrix.top.number, at) for at in (*columns, matrix.side) if at is not None]
    for number, at in margins:
        spelling = split_heading(table.texts.get((number, at), "")).unit
        if spelling and not says(table.texts[number, at], "z|heights?"):
            check_unit(table, Row(number, ()), spelling, keys.position_unit, f"column {column_letters(at)}")
    table.mark(margins, Use.LABEL, "positions")
    _check_edges(table, matrix, rows, columns, heights)
    if unprobed:
        raise InputError(
            f"{shown(unprobed[0])} is not a number, and seems to mark points that were not probed",
            file=table.name,
            remedy="Say in a mapping whether it marks a missing value",
        )
    check_filler(table, heights)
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


def _check_short_rows(table: Table, rows: list[Row], columns: list[int], heights: Values) -> None:
    """A row that has lost a height ends early, and all after the loss stand in the wrong column."""
    for row, filled in zip(rows, np.isfinite(heights), strict=True):
        before, after = int(filled.argmax()), int(filled[::-1].argmax())
        if after not in (0, before) and table.widths.get(row.number, columns[-1] + 1) <= columns[-1]:
            table.mark(((row.number, at) for at in columns), Use.UNEXPLAINED, "a short row")
            raise table.error(row, "the row is short. Enter the lost height, or an empty cell in its place.")


def _check_edges(table: Table, matrix: Matrix, rows: list[Row], columns: list[int], heights: Values) -> None:
    """Numbers that may be no heights, though they stand with them."""
    doubtful = [row for row, signs in matrix.settings if signs < 2]
    for edge, rest in ((0, heights[1:]), (-1, heights[:-1])):
        if leaps_from(heights[edge][np.isfinite(heights[edge])].tolist(), rest[np.isfinite(rest)].tolist()):
            doubtful.append(rows[edge])
    for row in doubtful:
        cells = [(row.number, at) for at, cell in enumerate(row.cells) if is_value(cell)]
        table.marks.update(dict.fromkeys(cells, Mark(Use.UNEXPLAINED, "unlike the heights")))
        raise table.error(
            row,
            f"the numbers in {named(cells)} are unlike the rows of heights, and may be settings or "
            "positions. Correct them, or name the heights alone in cells under [measurement].",
        )
    for row, _ in matrix.settings:
        table.mark(((row.number, at) for at in range(len(row.cells))), Use.LISTED, "the map's settings")
    if matrix.is_broken:
        apart = [row for before, row in pairwise(rows) if not table.adjoin(before.number, row.number)]
        cells = [(row.number, at) for row in apart for at in columns]
        table.warnings.append(ROWS_APART(cells=named(cells), file=table.short_name))


def check_filler(table: Table, heights: Values) -> None:
    """`heights` are those that were last taken from the table, as a matrix."""
    if (value := filler(heights)) is not None:
        table.taken[-1] = replace(table.taken[-1], missing=(*table.taken[-1].missing, f"{value:.15g}"))
        raise InputError(
            f"{int((heights == value).sum()):,} heights are exactly {value or 'zero'} and break the surface, "
            "so they seem to mark points that were not probed",
            file=table.name,
            remedy="Say in a mapping whether that number marks a missing value",
        )
    if has_zero_corners(heights):
        table.warnings.append(ZERO_CORNERS(file=table.short_name))


def _positions(
    table: Table, margin: list[float] | None, count: int, step: Quantity | None, keys: ReadingKeys, key: str
) -> tuple[Values, dict[str, str]]:
    """In metres, with what a mapping must say to the same effect. `key` is its name for this `step`."""
    values = np.array(margin[:count]) if margin else np.arange(count, dtype=float)
    spacings = np.abs(np.diff(values))
    if step and np.all(spacings == 1):
        return (values - values.min()) * step.si, {key: str(step)}
    if keys.position_unit and margin:
        if np.all(spacings == 1) and not (values % 1).any():
            _check_counted(table, keys.position_unit)
        return values * keys.position_unit.si, {}
    for symbol in ("mm", "in", "cm", "m"):
        if step and np.allclose(spacings * LENGTHS[symbol], step.si, rtol=0.01):
            return values * LENGTHS[symbol], {"position_unit": symbol}
    raise InputError(
        "the positions in the matrix's margins are not one step apart"
        if step
        else "the matrix's margins give no positions",
        file=table.name,
        key="measurement.step",
        remedy='Check the step, or set pattern = "points" with the margins\' unit as position_unit',
    )


def _check_counted(table: Table, unit: Unit) -> None:
    """Points may well be an inch apart, but hardly a millimetre."""
    if LENGTHS["mm"] < unit.si < LENGTHS["m"]:
        table.warnings.append(COUNTED_MARGINS(file=table.short_name))
        return
    raise InputError(
        f"the margins of the matrix seem to count its rows and columns, which would put them 1 {unit} apart",
        file=table.name,
        key="measurement.step",
        remedy='Give their spacing as step under [measurement], with values = "heights"',
    )
