"""Flatness (FLTt, ISO 12781-1) from three reference planes."""

from dataclasses import dataclass

import numpy as np

from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.metrology.geometry.minimum_zone import MinimumZone, Zone
from certgen.metrology.uncertainty.monte_carlo import Array

PLANES = ("EDPL", "LSPL", "MZPL")
_CORNER_REACH = 0.02
# A, H, C and G, as fractions of the sides.
_CORNERS = ((0, 1), (1, 0), (1, 1), (0, 0))


@dataclass(frozen=True)
class Flatness:
    """`deviations` are from the plane, with the lowest at zero; `value` is locally `weights @ heights`."""

    value: float
    deviations: Array
    weights: Array


class Planes:
    """The reference planes through one pattern's stations."""

    def __init__(self, pattern: Pattern) -> None:
        x = (pattern.x - pattern.centre[0]) / pattern.length + 0.5
        y = (pattern.y - pattern.centre[1]) / pattern.width + 0.5
        self.zone = MinimumZone(x, y)
        self._terms = np.array([np.ones_like(x), x, y])
        # Heights times a plane's fit are its coefficients.
        self._fits: dict[str, Array] = {"LSPL": np.linalg.pinv(self._terms).astype(np.float64)}
        has_corners = bool(pattern.lines) or all(
            np.hypot(x - right, y - back).min() <= _CORNER_REACH for right, back in _CORNERS
        )
        if has_corners and not pattern.lines:
            conditions = np.column_stack([*end_point_conditions(x, y), nearest_weights(x, y, _CORNERS[0])])
            self._fits["EDPL"] = conditions @ np.linalg.inv(self._terms @ conditions)
        self.names = tuple(plane for plane in PLANES if has_corners or plane != "EDPL")

    def level(self, heights: Array, plane: str) -> Array:
        """Heights from EDPL or LSPL. Those from lines already stand on EDPL.

        The fitted plane a + bx + cy is subtracted. The result is in the unit of `heights`.
        """
        return heights - heights @ self._fits[plane] @ self._terms if plane in self._fits else heights

    def minimum_zone(self, heights: Array) -> Zone:
        """The closest two parallel planes that hold all the heights (ISO 1101), in the heights' unit."""
        return self.zone.solve(self.level(heights, "LSPL"))

    def flatness(self, heights: Array, plane: str) -> Flatness:
        """The highest station less the lowest, measured from `plane`.

        FLTt of ISO 12781-1, in the unit of `heights`. The weights give it as a linear sum of the heights,
        which the GUM evaluation propagates.
        """
        if plane == "MZPL":
            zone = self.minimum_zone(heights)
            return Flatness(zone.width, zone.deviations - zone.deviations.min(), zone.weights)
        deviations = self.level(heights, plane)
        weights = np.zeros(len(heights))
        order = np.argsort(deviations, kind="stable")
        weights[order[-1]], weights[order[0]] = 1, -1
        if plane in self._fits:
            weights -= self._fits[plane] @ (self._terms @ weights)
        return Flatness(float(np.ptp(deviations)), deviations - deviations.min(), weights)


def nearest_weights(x: Array, y: Array, place: tuple[float, float], tie: float = 0.0) -> Array:
    """Weights for the mean height of the stations nearest to a place, and of any within `tie` of that."""
    distances = np.hypot(x - place[0], y - place[1])
    is_nearest = distances <= distances.min() + tie
    return np.asarray(is_nearest / is_nearest.sum())


def end_point_conditions(x: Array, y: Array, tie: float = 0.0) -> tuple[Array, Array]:
    """Weights for A − H and C − G, which are zero on EDPL. `x` and `y` are fractions of the sides."""
    a, h, c, g = (nearest_weights(x, y, corner, tie) for corner in _CORNERS)
    return a - h, c - g
