"""Repeated and return runs, averaged and pooled into a repeatability. Values are in the survey's unit."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.survey import Survey


@dataclass(frozen=True)
class Averaged:
    """Each step's mean reading in the standard direction, and the number of readings behind it.

    `variance` is that of one reading, pooled over all lines. Where runs have gaps, the error of each
    run's zero no longer cancels: a line's `zero_effects` are those errors' effects on its means, one
    independent effect a row, for readings of unit uncertainty.
    """

    means: Mapping[str, Array]
    counts: Mapping[str, Array]
    zero_effects: Mapping[str, Array]
    variance: float
    degrees_of_freedom: int


def average(survey: Survey, anchors: Mapping[str, Array] | None = None) -> Averaged:
    """Fit reading = step + the run's own zero by least squares: a two-way analysis of variance.

    A line's means stand on the mean of its runs' zeros or, with `anchors`, on that weighting of them.

    The variance is the residual sum of squares over its degrees of freedom, pooled over the lines (JCGM 100,
    4.2.4 and H.5).
    """
    means, counts, zero_effects = {}, {}, {}
    squares, degrees = 0.0, 0
    for line, runs in survey.lines.items():
        readings = np.array([run.forward for run in runs])
        is_read = np.isfinite(readings)
        counts[line] = is_read.sum(axis=0).astype(float)
        if len(runs) == 1 and is_read.all():
            means[line] = readings[0]
            continue
        shares = is_read / counts[line]
        plain_means = np.nansum(readings, axis=0) / counts[line]
        # The zeros' normal equations, with the steps eliminated; the zeros are held to a sum of nought.
        strengths, directions = np.linalg.eigh(np.diag(is_read.sum(axis=1)) - shares @ is_read.T)
        spread = directions[:, 1:] / np.sqrt(strengths[1:])
        zeros = spread @ spread.T @ np.nansum(readings - plain_means, axis=1)
        means[line] = plain_means - zeros @ shares
        squares += float(np.nansum((readings - means[line] - zeros[:, None]) ** 2))
        is_anchored = bool(anchors and line in anchors)
        anchor = anchors[line] if anchors and is_anchored else np.zeros(len(runs))
        means[line] += anchor @ zeros
        if is_anchored or not is_read.all():
            zero_effects[line] = spread.T @ (shares - anchor[:, None])
        degrees += int(is_read.sum()) - sum(readings.shape) + 1
    return Averaged(means, counts, zero_effects, squares / degrees if degrees else 0.0, degrees)
