"""Warnings about a survey that can be evaluated but may not mean what its user thinks."""

import math
from collections.abc import Iterator

import numpy as np

from certgen.evaluation.plausibility import trials_notices
from certgen.kinds.ball_bar.alignment import deviations, distances
from certgen.kinds.ball_bar.details import Comparison, SurveyDetails
from certgen.kinds.ball_bar.job import Survey
from certgen.wording.notices import Notice
from certgen.wording.rounding import format_length

LEAST_SLOPE = 15  # degrees between the steepest leg and the base plane
_NEGLIGIBLE = 1e-12  # m
_GROSS = 1e-3  # m
_NAMED = 6
# Fewer readings than this may all be round numbers by chance or by choice.
_ROWS_THAT_SHOW_RESOLUTION = 10


def notices(survey: Survey, details: SurveyDetails, unit: str) -> Iterator[Notice]:
    readings = survey.readings
    slopes = details.positions[:, 2] / readings.legs.min(axis=1)
    low = np.flatnonzero(slopes < math.sin(math.radians(LEAST_SLOPE)))
    if low.size:
        names = ", ".join(details.names[index] for index in low[:_NAMED])
        more = f" and {low.size - _NAMED} more" if low.size > _NAMED else ""
        largest = format_length(details.simulated.uncertainty[low, 2].max(), unit)
        yield Notice(
            "base-plane",
            f"At point{'s' if low.size > 1 else ''} {names}{more} the tool is near the base plane, where the "
            f"uncertainty of z grows without bound: no length rises by {LEAST_SLOPE}°, and u(z) reaches "
            f"{largest} {unit}. Lower the sockets, or leave such points out.",
        )
    length_uncertainty = math.sqrt(survey.model.covariance(survey.base)[0, 0])
    if details.simulated.uncertainty.max() < _NEGLIGIBLE:
        yield Notice("budget", "The lengths are given no uncertainty. State the ball bar's own.")
    elif (
        readings.runs[..., 0].size >= _ROWS_THAT_SHOW_RESOLUTION
        and readings.last_digit / math.sqrt(12) > length_uncertainty
    ):
        yield Notice(
            "resolution",
            f"The lengths are written to {format_length(readings.last_digit, unit)} {unit}, and that "
            "rounding alone is more than their uncertainty. Give more digits, or state a larger one.",
        )
    if details.comparison:
        yield from _fit_notices(details, details.comparison, unit)


def _fit_notices(details: SurveyDetails, comparison: Comparison, unit: str) -> Iterator[Notice]:
    worst, largest = comparison.worst, float(comparison.distances.max())
    noise = max(float(distances(comparison.simulated.uncertainty)[worst]), _NEGLIGIBLE)
    mirrored = distances(deviations(details.positions * [1, -1, 1], comparison.commanded)).max()
    if largest > 10 * max(mirrored, noise):
        yield Notice(
            "mirrored",
            "The measured points are a mirror image of the commanded ones, which makes the volumetric error "
            "meaningless. If the sockets were numbered clockwise as seen from the tool, swap L2 with L3 and "
            "L12 with L13; otherwise check the sign of each commanded axis.",
        )
    elif largest > min(10 * max(float(np.median(comparison.distances)), noise), _GROSS):
        yield Notice(
            "outlier",
            f"Point {details.names[worst]} is {format_length(largest, unit)} {unit} from its commanded "
            f"position, which is {'over 1 mm' if largest > _GROSS else 'over ten times the median'}. Check "
            "its lengths and its commanded position, the order of L1, L2 and L3, and the base lengths.",
        )
    if comparison.simulated.summary.standard_deviation > _NEGLIGIBLE:
        yield from trials_notices(comparison.simulated.summary)
