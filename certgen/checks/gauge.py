"""Whether a gauge's reading can be true. Lengths are in metres."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from certgen.checks import sentences
from certgen.checks.examined import Examined
from certgen.evaluation import Result
from certgen.evaluation.checks import Check
from certgen.metrology.uncertainty.distributions import chi_squared_limit
from certgen.surveys.blunders.noise import FALSE_ALARM
from certgen.wording.notices import Notice
from certgen.wording.phrases import Length, Number
from certgen.wording.rounding import UNIT_SIZES

# Under the last digit of the finest electronic indicators, 0.01 µm and 0.2 µin.
_FINEST_GAUGE = 5e-9
# From a repeat gauge's middle foot to its floating one.
GAUGE_REACH = 0.1
# Gauges are built in many ways, so only this share of the survey's roughness is asked of one.
_SHARE_SEEN = 0.25


def gauge_check(results: Iterable[Result], unit: str, examined: Examined | None = None) -> Check:
    """Without a survey, `examined` is None."""
    if not (gauges := [each for each in results if each.is_gauge_reading]):
        return Check.not_made("gauge", sentences.TAKE_REPEAT_READING())
    return Check.made("gauge", (notice for each in gauges for notice in _notices(each, unit, examined)))


def _notices(result: Result, unit: str, examined: Examined | None) -> Iterator[Notice]:
    if 0 < result.value < _FINEST_GAUGE:
        yield sentences.UNRESOLVED(
            result=result.label, value=Number(result.value / UNIT_SIZES[unit], ".2g", unit)
        )
    elif result.name == "repeat-reading" and examined:
        least = least_repeat_reading(examined)
        if result.value + result.budget.expanded_uncertainty < least:
            yield sentences.RULED_OUT(value=Length(result.value, unit), least=Length(least, unit))


def least_repeat_reading(examined: Examined) -> float:
    """A repeat gauge reads a second difference of heights, and so does the change from one rise to the next.

    Their range along the lines is at least twice their standard deviation, once noise is taken off.
    """
    rises, squares, noise, degrees = examined.rises, 0.0, 0.0, 0
    slope = examined.repeatability.value * rises.unit_slope
    for line, values in rises.by_line.items():
        if values.size > 2:
            step = rises.step_lengths[line]
            shrink = min(1.0, GAUGE_REACH / step) ** 2
            bends = np.diff(values) * shrink
            squares += float(bends.var() * bends.size)
            noise += 2 * (slope * step * shrink) ** 2 * bends.size
            degrees += bends.size - 1
    if not degrees:
        return 0.0
    # Neighbouring changes share a reading, which halves their degrees of freedom.
    by_chance = chi_squared_limit(degrees / 2, FALSE_ALARM) / (degrees / 2)
    return _SHARE_SEEN * 2 * math.sqrt(max(squares - by_chance * noise, 0.0) / degrees)
