"""How a plate's shape changed between two calibrations, from their stored results. Lengths are in metres."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree

from certgen.errors import InputError
from certgen.kinds.surface_plate.model.outline import Outline
from certgen.kinds.surface_plate.report.wear_records import Record, levelled, record_of
from certgen.metrology.uncertainty.monte_carlo import Array

SAME_PLACE = 1e-6
_ROUNDING = 1e-12
OBLONG = 1.2  # the ratio of sides from which a pattern clearly has a long one
# Spread stations shrink a surface by up to a third, and so the error that is worked out from it.
_SPREAD_ALLOWANCE = 1.5
# The budget takes the difference between two orders of interpolation as a standard uncertainty.
_INTERPOLATION_COVERAGE = 2


@dataclass(frozen=True)
class Change:
    """Later minus earlier height at the later stations. Positions are from the middle of those."""

    x: Array
    y: Array
    height: Array
    expanded_uncertainty: Array
    is_interpolated: bool
    outline: Outline | None = None

    @property
    def is_significant(self) -> NDArray[np.bool_]:
        # The floor keeps rounding error unmarked where the uncertainty is zero.
        return np.abs(self.height) > np.maximum(self.expanded_uncertainty, _ROUNDING)


def change(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> Change:
    """The difference of two surveys, less its least-squares plane, since each has a datum of its own.

    Their noise and scales are independent, so those U add in squares (GUM 5.1.2). Thermal gradient and drift
    bend the whole plate at once, and would mark many stations together, so their limits are added in full.
    """
    before, after = record_of(earlier), record_of(later)
    places = before.places + (before.centre - after.centre) * (before.is_on_plate and after.is_on_plate)
    same = _at_the_same_stations(before, after, places)
    if same is None:
        heights, (expected, expanded, limit) = after.heights, _interpolated(before, after, places)
    else:
        (expected, heights), expanded, limit = same, before.expanded, before.limit
    shared = np.isfinite(expected)
    kept = after.places[shared]
    if len(kept) < 4 or np.linalg.matrix_rank(kept - kept.mean(axis=0), tol=SAME_PLACE) < 2:
        raise InputError(
            "the two surveys share too little of the plate to be compared",
            remedy="Choose two calibrations with similar patterns",
        )
    uncertainty = (np.hypot(expanded, after.expanded) + limit + after.limit)[shared]
    # What interpolation misses between the lines must not tilt the stations that both surveys know well.
    weights = 1 / np.maximum(uncertainty, _ROUNDING) if same is None else 1.0
    difference = levelled(kept, (heights - expected)[shared], weights)
    return Change(kept[:, 0], kept[:, 1], difference, uncertainty, same is None, after.outline)


def _at_the_same_stations(before: Record, after: Record, places: Array) -> Array | None:
    """Both surveys' heights, if the feet stood alike. If one spread its stations, the other does too."""
    if before.lines and after.lines and before.is_spread != after.is_spread:
        sides = [(each.length, each.width) for each in (before.lines, after.lines)]
        if before.lines.steps != after.lines.steps or np.ptp(sides, axis=0).max() > SAME_PLACE:
            return None
        if before.is_spread:
            return np.array([before.heights, before.spread_from(after.heights)])
        return np.array([after.spread_from(before.heights), after.heights])
    is_same = places.shape == after.places.shape and np.abs(places - after.places).max() <= SAME_PLACE
    return np.array([before.heights, after.heights]) if is_same else None


def _interpolated(before: Record, after: Record, places: Array) -> Array:
    """The earlier heights, U and limit at the later stations; NaN outside the earlier pattern.

    Only what the later survey's quadratic leaves is interpolated, linearly. That can err by the slope of
    what is left, times the distance to the nearest earlier station.
    """
    aspects = [np.ptp(each[:, 0]) / np.ptp(each[:, 1]) for each in (places, after.places)]
    if max(aspects) > OBLONG and min(aspects) < 1 / OBLONG:
        raise InputError(
            "one survey has the plate's long side across and the other front to back, so their "
            "stations cannot be matched",
            remedy="Compare two surveys taken from the same side",
        )
    smooth = _quadratic(after)
    slope, steepest = _slopes(after.places, after.heights - smooth(after.places))
    columns = [before.heights - smooth(places), before.expanded, before.limit + _pattern_error(before, slope)]
    # Stretched by a hair, so that rounding does not drop the stations on a shared edge.
    heights, expanded, limit = LinearNDInterpolator(places * (1 + 1e-9), np.column_stack(columns))(
        after.places
    ).T
    limit += np.maximum(slope, steepest) * KDTree(places).query(after.places)[0]
    limit += _pattern_error(after, slope)
    return np.array([heights + smooth(after.places), expanded, limit])


def _quadratic(record: Record) -> Callable[[Array], Array]:
    def terms(places: Array) -> Array:
        x, y = (places / np.ptp(record.places, axis=0)).T
        return np.column_stack([np.ones_like(x), x, y, x * y, x**2, y**2])

    coefficients = np.linalg.lstsq(terms(record.places), record.heights, rcond=1e-3)[0]
    return lambda places: terms(places) @ coefficients


def _slopes(places: Array, heights: Array) -> tuple[float, Array]:
    """From each station to its nearest few that stand well apart: the root mean square, and its steepest."""
    distances, nearest = KDTree(places).query(places, min(9, len(places)))
    is_apart = distances >= max(float(np.median(distances)) / 2, SAME_PLACE)
    slopes = np.abs(heights[nearest] - heights[:, None]) / np.where(is_apart, distances, np.inf)
    return float(np.sqrt(np.sum(slopes**2) / max(is_apart.sum(), 1))), slopes.max(axis=1)


def _pattern_error(record: Record, slope: float) -> Array:
    """How far stations can be off for the way that the lines lay.

    For spread ones, the diagonals are taken as centred and walked with the main step.
    """
    if not (record.lines and record.is_spread):
        return _INTERPOLATION_COVERAGE * record.interpolation
    walked = record.lines.placed("centred")
    feet, smooth = np.column_stack([walked.x, walked.y]) - record.centre, _quadratic(record)
    error = levelled(record.places, record.spread_from(smooth(feet)) - smooth(record.places))
    return _SPREAD_ALLOWANCE * np.abs(error) + slope * np.abs(feet - record.places).max()
