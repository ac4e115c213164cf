"""Slips that leave each reading plausible, with their inverses. Values are in the survey's unit."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from certgen.checks import sentences
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.wording.phrases import Phrase

# What a free size costs, as −2 ln of its odds: it could as well have been some ten times its uncertainty.
_FREE_SIZE = 4.0
_KNOCKED = 2 * math.log(20)
_FROM_ZERO = 2 * math.log(3)
_MOST_TURNS = 4
# A run that dips to within this share of zero, where no reading is negative, speaks for dropped signs.
_NEAR_ZERO, _TOUCHING_ZERO = 0.2, 2 * math.log(4)


@dataclass(frozen=True)
class Undone:
    """One run without a slip. `price` is −2 ln of the odds of the choices made; `step` counts from 0."""

    readings: Array
    price: float = 0.0
    step: int = 0


@dataclass(frozen=True)
class Dial:
    """Of the whole survey: the `largest` size that was read, and the chance that noise repeats a reading."""

    largest: float
    chance_of_repeat: float
    has_minus: bool
    lines: int


@dataclass(frozen=True)
class Slip:
    """`undo` takes a run's readings and the precision of smooth ones. It gives None where it cannot apply.

    A slip that `is_habit` is in every run that it applies to. Any other is in some, and would show between
    repeated runs; so only lines that were run once are searched for it.

    It is named on the evidence `for_verdict` if undoing it changes the verdict, and on `for_result` if that
    moves the result by more than U. Both are 2 ln of the odds, and were set by simulating sound surveys.
    Unless it `is_exact`, its inverse gives the readings back only roughly.
    """

    name: Phrase
    undo: Callable[[Array, Array, Dial], Undone | None]
    for_verdict: float
    for_result: float
    is_habit: bool = False
    is_exact: bool = True


def _restore_signs(readings: Array, precision: Array, dial: Dial) -> Undone | None:
    """The sign can only have changed beside a dip. Which side was negative stays open."""
    if readings.min() < 0:
        return None
    padded = np.pad(readings, 1, constant_values=np.inf)
    dips = np.flatnonzero((readings <= padded[:-2]) & (readings <= padded[2:]))
    dips = dips[np.argsort(readings[dips])[:_MOST_TURNS]]
    cuts = sorted({*dips, *(dips + 1)} - {0, readings.size})
    choices = [each for count in range(4) for each in itertools.combinations(cuts, count)]
    steps = np.arange(readings.size)
    candidates = readings * np.array([(-1) ** np.searchsorted(each, steps, "right") for each in choices])
    best = candidates[np.argmin(((candidates @ precision) * candidates).sum(axis=1))]
    # A first reading of zero is only where the level was set.
    is_touching = any(readings[dip] <= _NEAR_ZERO * readings.max() for dip in dips if dip or readings[0])
    price = -_TOUCHING_ZERO * (is_touching and not dial.has_minus)
    return Undone(best if best[-1] >= best[0] else -best, price)


def _sum_differences(readings: Array, precision: Array, dial: Dial) -> Undone:
    """Differences start from zero, and readings only sometimes. One habit gives that to all the lines."""
    return Undone(np.cumsum(readings), -_FROM_ZERO * (readings[0] == 0) / dial.lines)


def _pass_the_limit(readings: Array, precision: Array, dial: Dial) -> Undone | None:
    """Readings that stop at the survey's largest follow the others' straight line. Each tie speaks for it."""
    steps, is_held = np.arange(readings.size), np.abs(readings) == dial.largest
    if is_held.sum() < 2 or (~is_held).sum() < 3:
        return None
    line = np.polynomial.Polynomial.fit(steps[~is_held], readings[~is_held], 1)(steps)
    beyond = np.sign(readings) * np.maximum(np.sign(readings) * line, dial.largest)
    return Undone(
        np.where(is_held, beyond, readings), 2 * (is_held.sum() - 1) * math.log(dial.chance_of_repeat)
    )


def _remove_new_zero(readings: Array, precision: Array, dial: Dial) -> Undone:
    """A zero that was set leaves the next reading near it. One that was knocked may leave it anywhere."""
    found = _remove_best(readings, precision, np.triu(np.ones_like(precision)), range(2, readings.size - 1))
    is_set = abs(readings[found.step]) < abs(found.readings[found.step])
    return found if is_set else replace(found, price=found.price + _KNOCKED)


def _mend_reading(readings: Array, precision: Array, dial: Dial) -> Undone:
    return _remove_best(readings, precision, np.eye(readings.size), range(readings.size))


def _remove_best(readings: Array, precision: Array, marks: Array, steps: range) -> Undone:
    """Row `step` of `marks` is what an error of one there adds. Its size is fitted by least squares."""
    weighed = marks[steps] @ precision
    overlaps, weights = weighed @ readings, (weighed * marks[steps]).sum(axis=1)
    best = int(np.argmax(overlaps**2 / weights))
    mended = readings - overlaps[best] / weights[best] * marks[steps[best]]
    return Undone(mended, _FREE_SIZE + 2 * math.log(len(steps)), steps[best])


DROPPED_SIGNS = Slip(sentences.DROPPED_SIGNS, _restore_signs, 4, 6, is_habit=True, is_exact=False)
ONE_READING = Slip(sentences.ONE_READING, _mend_reading, -2, 4)
SLIPS = (
    DROPPED_SIGNS,
    Slip(sentences.DIFFERENCES, _sum_differences, 1.5, 10, is_habit=True),
    Slip(sentences.END_OF_RANGE, _pass_the_limit, 4, 6, is_habit=True, is_exact=False),
    Slip(sentences.NEW_ZERO, _remove_new_zero, 3, 14),
    ONE_READING,
)
