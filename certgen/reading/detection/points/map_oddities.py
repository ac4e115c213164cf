"""What a map of heights may hold beside heights: a filler for unprobed points, and rows of settings."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from certgen.reading.detection.arithmetic import Values, digit_of
from certgen.reading.tables.cells import Row, is_value
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import says

_SETTINGS = r"[dn] ?[xy]|[xy] ?(?:min|max|start|end)|steps?|pitch|spacing|rows|cols|columns|radius|origin"
# A surface bends this many times less from one point to the next than it does at a filler.
_BEND = 4
# Settings lie this many times further from the heights than those do from each other.
_LEAP = 10
# So many heights all end in 0 by chance once in 100,000 rows.
_FEWEST_ROUND = 5


def filler(heights: Values) -> float | None:
    """A value that comes again and again, and always breaks the surface. NaN is an empty cell."""
    known = heights[np.isfinite(heights)]
    counts = Counter(known.tolist())
    corners = heights[[0, 0, -1, -1], [0, -1, 0, -1]].tolist()
    # Any value may fill the corners, but elsewhere only 0 or one such as -9999 is a filler.
    nines = (value for value in counts if set(f"{abs(value):g}") <= set("9.") and abs(value) >= 99)
    suspects = [0.0, *nines, *(value for value in corners if corners.count(value) > 2 and counts[value] > 3)]
    return next((value for value in suspects if counts[value] > 1 and _breaks(heights, value)), None)


def _breaks(heights: Values, value: float) -> bool:
    """By second differences, which no tilt changes."""
    others = heights[np.isfinite(heights) & (heights != value)]
    triples = np.concatenate(
        [
            np.stack([each[:, :-2], each[:, 1:-1], each[:, 2:]], -1).reshape(-1, 3)
            for each in (heights, heights.T)
        ]
    )
    triples = triples[np.isfinite(triples).all(axis=1)]
    bends, fillers = np.abs(triples @ [1, -2, 1]), (triples == value).sum(axis=1)
    if (fillers == 0).sum() < 2 or not (fillers == 1).any():
        return False
    usual = max(float(np.percentile(bends[fillers == 0], 90)), digit_of(others))
    return bool(np.median(bends[fillers == 1]) > _BEND * usual)


def has_zero_corners(heights: Values) -> bool:
    """Whether zeros cut off all four corners alike, as they do around a round face."""
    zeros = heights == 0
    outside = (
        np.logical_and.accumulate(zeros, axis=1) | np.logical_and.accumulate(zeros[:, ::-1], axis=1)[:, ::-1]
    )
    is_even = (outside == outside[::-1]).all() and (outside == outside[:, ::-1]).all()
    is_round = not (outside.all(axis=0).any() or outside.all(axis=1).any())
    return bool(
        is_even and is_round and outside[0, 0] and outside.sum() > 4 and 2 * zeros.sum() < 3 * outside.sum()
    )


def leaps_from(edge: Sequence[float], others: Sequence[float]) -> bool:
    """Whether half of a row lies far outside all the other rows."""
    if len(others) < 6 or not len(edge):
        return False
    rest = np.array(others)
    reach = _LEAP * max(float(np.ptp(rest)), digit_of(rest))
    return bool(np.mean(np.abs(np.array(edge) - np.median(rest)) > reach) >= 0.5)


def _is_rounder(edge: Sequence[float], rows: Sequence[Sequence[float]]) -> bool:
    """Whether a row lacks a digit that all the other rows have. A datum or a margin may well do so."""
    steps = np.diff(edge)
    if len(edge) < _FEWEST_ROUND or not steps.any() or (steps[1:] > 0).all() or (steps[1:] < 0).all():
        return False
    return all(digit_of(np.array(edge)) > 9 * digit_of(np.array(row)) for row in rows)


def signs_of_settings(table: Table, row: Row, below: Sequence[Row]) -> int:
    """How many there are of three: another width than the heights, other numbers, and words above."""

    def numbers(each: Row) -> list[float]:
        values = (table.peek((each.number, at)) for at in range(len(each.cells)))
        return [value for value in values if value is not None]

    def filled(each: Row) -> tuple[int, ...]:
        return tuple(at for at, cell in enumerate(each.cells) if is_value(cell))

    shapes, own = {filled(each) for each in below}, filled(row)
    usual = next(iter(shapes))
    is_other_width = len(shapes) == 1 and own[0] <= usual[0] and own[-1] != usual[-1]
    above = next(table.above(row.number), Row(0, ()))
    is_named = sum(says(above.cell(at), _SETTINGS) for at in own if above.cell(at)) > 1
    edge, rest = numbers(row), [numbers(each) for each in below]
    is_unlike = leaps_from(edge, [value for each in rest for value in each]) or _is_rounder(edge, rest)
    return is_other_width + is_named + is_unlike
