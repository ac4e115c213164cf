"""The flatness that a plate would show if it were measured out to its border. A check, never the result."""

from dataclasses import dataclass

import numpy as np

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


def estimate_to_border(
    pattern: Pattern, heights: Array, plane: str, lower: tuple[float, float], upper: tuple[float, float]
) -> BorderEstimate:
    """Over the stations and a raster between the corners `lower` and `upper`, in the pattern's coordinates.

    A raster point has the height of the best quadratic, plus the residual of the nearest station.
    """
    (x, y), terms, nearest = _raster(pattern, lower, upper)
    count = len(heights)
    smooth = terms @ np.linalg.lstsq(terms[:count], heights)[0]
    residuals = heights - smooth[:count]
    whole = np.concatenate([heights, smooth[count:] + residuals[nearest]])
    if plane == "EDPL":
        (g, h), (a, c) = whole[count:].reshape(_RASTER, _RASTER)[:: _RASTER - 1, :: _RASTER - 1]
        slopes = np.array([c + h - a - g, a + c - g - h]) / 2 / np.subtract(upper, lower)
        levelled = whole - slopes[0] * x - slopes[1] * y
    else:
        levelled = whole - terms[:, :3] @ np.linalg.lstsq(terms[:, :3], whole)[0]
    flatness = MinimumZone(x, y).solve(levelled).width if plane == "MZPL" else float(np.ptp(levelled))
    return BorderEstimate(flatness, float(np.ptp(residuals)), terms.shape[1] < _QUADRATIC_TERMS)


def _raster(
    pattern: Pattern, lower: tuple[float, float], upper: tuple[float, float]
) -> tuple[Array, Array, Indices]:
    """Places and terms of the stations and then of the raster, and each raster point's nearest station."""
    raster_x, raster_y = np.meshgrid(*np.linspace(lower, upper, _RASTER).T)
    x, y = np.concatenate([pattern.x, raster_x.ravel()]), np.concatenate([pattern.y, raster_y.ravel()])
    u, v = 2 * (x - pattern.centre[0]) / pattern.length, 2 * (y - pattern.centre[1]) / pattern.width
    quadratic = np.column_stack([np.ones_like(u), u, v, u * v, u**2, v**2])
    nearest = [
        ((row_x[:, None] - pattern.x) ** 2 + (row_y[:, None] - pattern.y) ** 2).argmin(axis=1)
        for row_x, row_y in zip(raster_x, raster_y, strict=True)
    ]
    return np.array([x, y]), _fitted_terms(quadratic, len(pattern.x)), np.concatenate(nearest)


def _fitted_terms(terms: Array, count: int) -> Array:
    """The plane, and each further term that the first `count` points can fit: four corners show no bowl."""
    kept = [0, 1, 2]
    for term in range(3, terms.shape[1]):
        known, wanted = terms[:count, kept], terms[:count, term]
        if np.std(wanted - known @ np.linalg.lstsq(known, wanted)[0]) > _LEAST_SPREAD:
            kept.append(term)
    return terms[:, kept]
