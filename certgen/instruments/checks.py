"""The guided checks of a set-up. Values are in any one unit."""

import math
import statistics
from collections.abc import Mapping, Sequence

from certgen.errors import InputError

REPLACEMENTS = 10
# A slip of paper moves the right axis by far more than the noise, and than the other axis.
_ABOVE_BAND = 5
_ABOVE_OTHER_AXIS = 3


def axis_and_sign(level: Mapping[str, float], on_slip: Mapping[str, float], band: float) -> tuple[str, int]:
    """The axis that moved when the leading foot was raised, and the job's `sign` that makes that a rise."""
    changes = {axis: on_slip[axis] - level[axis] for axis in level if axis in on_slip}
    axis, *others = sorted(changes, key=lambda name: -abs(changes[name])) or [""]
    if not axis or abs(changes[axis]) < _ABOVE_BAND * band:
        raise InputError("The reading hardly changed. Put the slip under the leading foot, and start again.")
    if others and abs(changes[axis]) < _ABOVE_OTHER_AXIS * abs(changes[others[0]]):
        raise InputError("Both axes changed. Square the instrument to the line, and start again.")
    return axis, 1 if changes[axis] > 0 else -1


def repeatability(readings: Sequence[float], last_digit: float) -> float:
    """The standard deviation of one reading (GUM 4.2.2), and no less than last_digit/√12 (GUM F.2.2.1)."""
    return max(statistics.stdev(readings), last_digit / math.sqrt(12))
