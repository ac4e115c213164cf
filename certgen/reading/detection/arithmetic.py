"""Recognise numbers that were computed from others.

Each test gives the chance that measured numbers would fit as well: for every degree of freedom, the
width that rounding allows over the width that the numbers would otherwise scatter in.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from certgen.reading.tables.cells import last_digit

Values = NDArray[np.float64]

# Numbers that would be readings are left out only below this chance.
SURE = 1e-4
# Enough for numbers that no reader wanted.
LIKELY = 0.05
_MOST_SUMMARIES = 6

STATISTICS: dict[str, Callable[[Values], float]] = {
    "mean": lambda values: float(np.mean(values)),
    "sum": lambda values: float(np.sum(values)),
    "minimum": lambda values: float(np.min(values)),
    "maximum": lambda values: float(np.max(values)),
    "range": lambda values: float(np.ptp(values)),
    "standard deviation": lambda values: float(np.std(values, ddof=1)),
    "deviation about the mean": lambda values: float(np.std(values)),
    "median": lambda values: float(np.median(values)),
    "count": lambda values: float(len(values)),
}
_EXTREMES = ("minimum", "maximum")


def digit_of(values: Values) -> float:
    """The last digit, but none so fine that binary rounding would show in it."""
    return max(last_digit(values.tolist()), 1e-9 * float(np.abs(values).max(initial=0)))


def is_even(values: Values) -> bool:
    """Whether the numbers are constant, count, or are evenly spaced."""
    return len(values) < 2 or bool(np.ptp(np.diff(values)) <= 1e-9 * np.abs(values).max())


def statistic(values: Values, groups: Sequence[Values]) -> tuple[str, float] | None:
    """The statistic that each value is of its group, and the chance of it."""
    digit, pairs = digit_of(values), list(zip(values, groups, strict=True))
    for name, compute in STATISTICS.items():
        if all(len(group) > 1 and abs(compute(group) - value) <= 0.51 * digit for value, group in pairs):
            return name, math.prod(_chance(value, group, digit) for value, group in pairs)
    return None


def as_a_repeat(values: Values, runs: Sequence[Values]) -> float:
    """The chance that a measured run would hit given values. Its zero is one coincidence, not one a step."""
    digit, together = digit_of(values), np.array([values, *runs])
    zeros = together.mean(axis=1, keepdims=True)
    widths = np.append(np.ptp(together - zeros, axis=0), np.ptp(zeros))
    return float(np.prod(digit / np.maximum(widths, digit)))


def _chance(value: float, group: Values, digit: float) -> float:
    spread = float(np.ptp(group))
    if len(group) > 2 and abs(value - np.median(group)) > 5 * max(spread, digit):
        return min(1e-2, digit / max(spread, digit))
    return digit / max(spread / 2, digit)


def summaries(series: Sequence[Values], is_measured: Sequence[bool] = ()) -> tuple[int, int, list[str]]:
    """How many values at the start and at the end of every series are statistics of the others.

    `is_measured` is for the coordinates of points, of which those on a raster must fit but are no evidence.
    """
    shortest = min(map(len, series), default=0)
    for count, is_first in product(range(min(_MOST_SUMMARIES, shortest - 2), 0, -1), (False, True)):
        turned = [each[::-1] if is_first else each for each in series]
        bodies = [each[:-count] for each in turned]
        names, chance = [], 1.0
        for at in range(-count, 0):
            ends = np.array([each[at] for each in turned])
            if not (found := statistic(ends, bodies)):
                break
            if is_measured and _fills_raster(ends, bodies, is_measured):
                break
            # The same statistic again is no further evidence.
            if found[0] in names:
                continue
            names.append(found[0])
            chance *= (
                _of_points(found, ends, bodies, is_measured)
                if is_measured
                else _of_lines(found[0], ends, bodies)
            )
        else:
            # Among a few different values, any two readings are likely to be the extremes.
            if set(_EXTREMES) <= set(names) and all(np.ptp(body) for body in bodies):
                chance *= 0.02 ** sum(len(np.unique(body)) > 3 for body in bodies)
            if chance < 10 * SURE:
                return (count, 0, names) if is_first else (0, count, names)
    return 0, 0, []


def _fills_raster(ends: Values, bodies: Sequence[Values], is_measured: Sequence[bool]) -> bool:
    """Whether a row stands where a raster lacks a point. Its far corner has the others' maxima and ranges."""
    places = [body == end for end, body, counts in zip(ends, bodies, is_measured, strict=True) if not counts]
    return len(places) > 1 and all(each.sum() > 1 for each in places) and not np.all(places, axis=0).any()


def _of_points(
    found: tuple[str, float], ends: Values, bodies: Sequence[Values], is_measured: Sequence[bool]
) -> float:
    """A corner may well be the highest point, and the centre be probed last."""
    if found[0] in _EXTREMES:
        return SURE if _is_no_point(ends, np.array(bodies).T, np.array(is_measured)) else 1
    if found[0] != "mean":
        return 1 if found[0] == "median" else found[1]
    digit = digit_of(ends[list(is_measured)])
    measured = (body for body, counts in zip(bodies, is_measured, strict=True) if counts)
    return math.prod(digit / max(float(np.ptp(body)), digit) for body in measured)


def _is_no_point(row: Values, others: Values, is_measured: NDArray[np.bool_]) -> bool:
    """Whether a row is where another was measured, but far from that one's reading."""
    places, readings = others[:, ~is_measured], others[:, is_measured]
    if not places.size or np.ptp(places, axis=0).max() < 1000 * digit_of(readings.ravel()):
        return False
    twins = readings[(places == row[~is_measured]).all(axis=1)]
    gaps = np.abs(twins - row[is_measured]).max(axis=1)
    digit = digit_of(readings.ravel())
    far = np.clip(np.ptp(readings, axis=0).max() / 8, 4 * digit, 20 * digit)
    return bool(len(twins) and gaps.min() > far)


def leaps(end: float, body: Values) -> bool:
    """Whether a number after a line's readings is much further from the last than any is from the next."""
    return len(body) > 4 and bool(abs(end - body[-1]) > 2 * np.abs(np.diff(body)).max() + digit_of(body))


def _of_lines(name: str, ends: Values, bodies: Sequence[Values]) -> float:
    """A line may end as it began, or level off; but it seldom ends in a leap."""
    chance, digit = 1.0, digit_of(ends)
    for end, body in zip(ends, bodies, strict=True):
        is_leap = leaps(end, body)
        is_natural = not end or (
            name in _EXTREMES and not is_leap and end in (body[0], body[-1]) and not _rises(body)
        )
        if not is_natural and np.sum(body == end) < 2:
            is_finer = digit_of(np.array([end])) < digit_of(body)
            chance *= _chance(end, body, digit) * (0.05 if is_leap or is_finer else 1)
            chance *= 0.1 if is_leap and name == "sum" else 1
    return chance if len(bodies) > 1 or name not in _EXTREMES else 1


def _rises(body: Values) -> bool:
    """Whether it still climbs or falls at its end, and ends far from where it began."""
    return bool(abs(body[-1] - body[0]) > np.ptp(body) / 2 and body[-1] != body[-2])


def is_shifted(values: Values, source: Values) -> bool:
    """Whether two series differ by one constant, to the last digit of the first."""
    return len(values) == len(source) and bool(np.ptp(values - source) < 0.99 * digit_of(values))


def is_repeat(values: Values, source: Values) -> bool:
    """Whether two series rise and fall together, as repeated readings do."""
    return len(values) == len(source) > 2 and bool(
        (values - source).std() < 0.6 * max(values.std(), source.std())
    )


def relations(values: Values, source: Values) -> Iterator[tuple[str, float]]:
    """Whether `values` are a multiple or a running sum of `source`, less any straight line."""
    count = len(values)
    if count < 3 or not 0 <= count - len(source) <= 1:
        return
    digit, source_digit = digit_of(values), digit_of(source)
    ones, steps = np.ones(count), np.arange(count, dtype=float)
    # Measured numbers would lie along a line, or follow the source as a repeat of it does.
    otherwise = _misfit(values, ones, steps)[0]
    if count == len(source):
        as_repeat = min(float(np.ptp(values - source)), float(np.ptp(values + source))) / 2
        misfit, scale = _misfit(values, ones, source)
        allowed = digit + abs(scale) * source_digit / 2
        if misfit <= allowed and not 0.7 < abs(scale) < 1.4:
            yield "a multiple", _odds(allowed, min(as_repeat, float(np.ptp(values)) / 2), count - 2)
        otherwise = min(otherwise, as_repeat)
    sums = np.concatenate([[0], np.cumsum(source)])
    for running in (sums,) if count > len(source) else (sums[1:], sums[:-1]):
        misfit, scale = _misfit(values, ones, steps, running)
        allowed = digit + abs(scale) * source_digit * math.sqrt(count) / 4
        if misfit <= allowed:
            yield "the running sum", _odds(allowed, otherwise, count - 3)


def is_rounded_multiple(values: Values, source: Values) -> bool:
    """Whether `values` follow from `source` to their own last digit, and are not its origin.

    They are if they give `source` to a far finer digit: measured numbers would fall between their steps.
    """
    ones = np.ones(len(values))
    misfit, scale = _misfit(values, ones, source)
    is_finer = 3 * abs(scale) * digit_of(source) < digit_of(values)
    is_origin = is_finer and _misfit(source, ones, values)[0] <= digit_of(source)
    return misfit <= digit_of(values) and not is_origin


def is_combination(values: Values, sources: Sequence[Values]) -> bool:
    """Whether `values` are a linear function of the sources, as deviations from a plane are."""
    allowed = 2 * digit_of(values)
    misfit = _misfit(values, np.ones(len(values)), *(each - each.mean() for each in sources))[0]
    degrees = len(values) - len(sources) - 1
    return misfit <= allowed and _odds(allowed, float(np.ptp(values)) / 2, degrees) < SURE


def _misfit(values: Values, *terms: Values) -> tuple[float, float]:
    """The largest residual of a least-squares fit, and the last term's factor."""
    matrix = np.column_stack(terms)
    sizes = np.maximum(np.abs(matrix).max(axis=0), 1e-300)
    factors = np.linalg.lstsq(matrix / sizes, values, rcond=1e-12)[0] / sizes
    return float(np.abs(values - matrix @ factors).max()), float(factors[-1])


def _odds(allowed: float, otherwise: float, degrees: int) -> float:
    return float((allowed / max(otherwise, allowed)) ** max(degrees, 0))


def copies(series: Sequence[Values], may_shift: bool = True) -> dict[int, int]:
    """For each series that repeats an earlier one exactly, or but for a constant, that one's index."""
    if len(series) < 2:
        return {}
    found: dict[bytes, list[int]] = defaultdict(list)
    for index, values in enumerate(series):
        read = values[np.isfinite(values)]
        if len(read) > 2 and np.ptp(read):
            # Without π, a range such as 25.6 puts ratios on the very halves that round either way.
            rounded = np.round((values - (read[0] if may_shift else 0)) / np.ptp(read) * math.pi, 7) + 0.0
            found[np.nan_to_num(rounded, nan=np.inf).tobytes() + f"{np.ptp(read):.6g}".encode()].append(index)
    return {index: first for first, *others in found.values() for index in others}
