"""The flatness that a plate would show if it were measured out to its border. A check, never the result."""

from dataclasses import dataclass

import numpy as np

from certgen.kinds.surface_plate.model.line import Places
from certgen.kinds.surface_plate.model.outline import Outline
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.metrology.geometry.minimum_zone import Indices, MinimumZone
from certgen.metrology.uncertainty.monte_carlo import Array

_RASTER = 25
_QUADRATIC_TERMS = 6
# Stations that tell a term from the others by less than this, for a half-size of 1, cannot fit it.
_LEAST_SPREAD = 0.02


@dataclass(frozen=True)
class BorderEstimate:
    """In metres. `waviness` is the range of what the quadratic leaves unexplained.

    The estimate `is_blind` to some bow where the stations cannot fit the whole quadratic.
    """

    flatness: float
    waviness: float
    is_blind: bool


def estimate_to_border(pattern: Pattern, heights: Array, plane: str, judged: Outline) -> BorderEstimate:
    """Over the stations and a raster on the `judged` area.

    A raster point has the height of the best quadratic, plus the residual of the nearest station.
    """
    raster, count = judged.edge.raster(_RASTER), len(heights)
    places = np.concatenate([pattern.places, raster])
    terms = _fitted_terms(_quadratic(pattern, places), count)
    smooth = terms @ np.linalg.lstsq(terms[:count], heights)[0]
    residuals = heights - smooth[:count]
    whole = np.concatenate([heights, smooth[count:] + residuals[_nearest(pattern, raster)]])
    is_judged = np.concatenate([np.ones(count, dtype=bool), judged.holds(raster)])
    if plane == "EDPL":
        (g, h), (a, c) = whole[count:].reshape(_RASTER, _RASTER)[:: _RASTER - 1, :: _RASTER - 1]
        sides = raster[-1] - raster[0]
        slopes = np.array([c + h - a - g, a + c - g - h]) / 2 / [sides.real, sides.imag]
        levelled = whole - slopes[0] * places.real - slopes[1] * places.imag
    else:
        levelled = whole - terms[:, :3] @ np.linalg.lstsq(terms[is_judged, :3], whole[is_judged])[0]
    places, levelled = places[is_judged], levelled[is_judged]
    if plane == "MZPL":
        flatness = MinimumZone(places.real, places.imag).solve(levelled).width
    else:
        flatness = float(np.ptp(levelled))
    return BorderEstimate(flatness, float(np.ptp(residuals)), terms.shape[1] < _QUADRATIC_TERMS)


def _quadratic(pattern: Pattern, places: Places) -> Array:
    u = 2 * (places.real - pattern.centre[0]) / pattern.length
    v = 2 * (places.imag - pattern.centre[1]) / pattern.width
    return np.column_stack([np.ones_like(u), u, v, u * v, u**2, v**2])


def _nearest(pattern: Pattern, raster: Places) -> Indices:
    """Each raster point's nearest station: the first, of those that are equally near."""
    stations = pattern.places
    rows = raster.reshape(_RASTER, _RASTER, 1)
    return np.concatenate([np.abs(row - stations).round(12).argmin(axis=1) for row in rows])


def _fitted_terms(terms: Array, count: int) -> Array:
    """The plane, and each further term that the first `count` points can fit: four corners show no bowl."""
    kept = [0, 1, 2]
    for term in range(3, terms.shape[1]):
        known, wanted = terms[:count, kept], terms[:count, term]
        if np.std(wanted - known @ np.linalg.lstsq(known, wanted)[0]) > _LEAST_SPREAD:
            kept.append(term)
    return terms[:, kept]
