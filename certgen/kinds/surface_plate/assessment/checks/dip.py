"""Whether the repeat gauge met something that no line did. Lengths are in metres."""

from collections.abc import Iterable, Iterator

import numpy as np

from certgen.checks.gauge import GAUGE_REACH
from certgen.evaluation import Result
from certgen.kinds.surface_plate.sentences import warnings
from certgen.surveys.rises import Rises
from certgen.wording.notices import Notice
from certgen.wording.phrases import Length

# Gauges are built in many ways, and are swept over far more of the plate than the lines cover.
_ALLOWANCE = 2.0
# A smaller excess is grain and dust, and no hollow that could matter to a grade.
_LEAST_EXCESS = 1e-6


def dip_notices(results: Iterable[Result], rises: Rises, unit: str) -> Iterator[Notice]:
    reading = next((each for each in results if each.name == "repeat-reading"), None)
    if reading and (expected := range_along_the_lines(rises)) is not None:
        excess = reading.value - reading.budget.expanded_uncertainty - expected
        if excess > max((_ALLOWANCE - 1) * expected, _LEAST_EXCESS):
            yield warnings.DIP(value=Length(reading.value, unit), expected=Length(expected, unit))


def range_along_the_lines(rises: Rises) -> float | None:
    """A gauge reads z(−a) − 2z(0) + z(a). Here a is its reach, to the nearest whole number of steps.

    Over steps that are longer, that is scaled as a curvature would be. The readings' noise stays in.
    """
    bends = []
    for line, values in rises.by_line.items():
        step = rises.step_lengths[line]
        count = max(round(GAUGE_REACH / step), 1)
        if values.size >= 2 * count:
            sums = np.convolve(values, np.ones(count), "valid")
            bends.append((sums[count:] - sums[:-count]) * (GAUGE_REACH / (count * step)) ** 2)
    return float(np.ptp(np.concatenate(bends))) if bends else None
