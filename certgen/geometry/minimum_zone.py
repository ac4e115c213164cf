"""The exact minimum zone between two parallel planes (ISO 1101), for many surfaces at once.

Minimising h subject to |zᵢ − a − b·xᵢ − c·yᵢ| ≤ h is a linear programme. Its dual has a basis of four
stations, each on the upper or the lower plane. Stiefel's exchange method (Numer. Math. 2, 1960) brings
in the station farthest outside the zone until none is outside. Heights may be in any unit.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

# Ties can make the exchange cycle; a surface that is not done by then goes to HiGHS.
MAXIMUM_EXCHANGES = 60
_RELATIVE_TOLERANCE = 1e-12
_SMALLEST_PIVOT = 1e-9


@dataclass(frozen=True)
class Basis:
    """Four stations, each with +1 for the upper plane or −1 for the lower."""

    stations: Indices
    sides: Array


@dataclass(frozen=True)
class Zone:
    """`deviations` are from the zone's middle plane; the width is locally `weights @ heights`."""

    width: float
    deviations: Array
    weights: Array
    basis: Basis


class MinimumZone:
    """A solver for surfaces that share their stations, which must not all lie on one line."""

    def __init__(self, x: Array, y: Array) -> None:
        # The zone does not depend on the scale of x and y, and the pivots are best near one.
        x, y = ((axis - axis.mean()) / np.ptp(axis) for axis in (x, y))
        self._plane = np.array([np.ones_like(x), x, y])
        first = int(np.argmax(np.hypot(x, y)))
        along_x, along_y = x - x[first], y - y[first]
        second = int(np.argmax(np.hypot(along_x, along_y)))
        third = int(np.argmax(np.abs(along_x * along_y[second] - along_y * along_x[second])))
        # One station on both planes makes a basis that is feasible for any heights.
        self._cold_start = Basis(np.array([first, first, second, third]), np.array([1.0, -1.0, 1.0, 1.0]))

    def solve(self, heights: Array) -> Zone:
        """One surface's zone in full."""
        entered: list[tuple[int, int, float]] = []
        if np.isnan(self._exchange(heights[None, :], self._cold_start, entered)[0]):
            return self._solve_with_highs(heights)
        stations, sides = self._cold_start.stations.copy(), self._cold_start.sides.copy()
        for position, station, side in entered:
            stations[position], sides[position] = station, side
        basis = Basis(stations, sides)
        inverse = self._inverse(basis)
        deviations = heights - ((sides * heights[stations]) @ inverse)[:3] @ self._plane
        weights = np.bincount(stations, 2 * sides * inverse[:, 3], len(heights)).astype(np.float64)
        return Zone(float(np.ptp(deviations)), deviations, weights, basis)

    def widths(self, surfaces: Array, start: Basis | None = None) -> Array:
        """The zone's width for each row. The basis of a similar surface is a quick `start`."""
        widths = self._exchange(surfaces, start or self._cold_start)
        for row in np.flatnonzero(np.isnan(widths)):
            widths[row] = self._solve_with_highs(surfaces[row]).width
        return widths

    def _inverse(self, basis: Basis) -> Array:
        columns = np.vstack([basis.sides * self._plane[:, basis.stations], np.ones(4)])
        return np.linalg.inv(columns).astype(np.float64)

    def _exchange(
        self, surfaces: Array, start: Basis, entered: list[tuple[int, int, float]] | None = None
    ) -> Array:
        """Widths, NaN where unfinished. `entered` collects the first surface's exchanges."""
        count, stations = surfaces.shape
        first_inverse = self._inverse(start)
        # The small arrays have surfaces on their last axis, so each operation is one long loop.
        solution = first_inverse.T @ (surfaces[:, start.stations] * start.sides).T  # a, b, c, h
        inverse = np.repeat(first_inverse[:, :, None], count, axis=2)
        widths = np.full(count, np.nan)
        rows = order = np.arange(count)
        workspace = np.empty((count, stations))
        tolerance = _RELATIVE_TOLERANCE * np.abs(surfaces[:, start.stations]).max(axis=1)

        for _ in range(MAXIMUM_EXCHANGES):
            distances = workspace[: len(rows)]
            np.matmul(solution[:3].T, self._plane, out=distances)
            np.subtract(surfaces, distances, out=distances)
            highest, lowest = distances.argmax(axis=1), distances.argmin(axis=1)
            offsets = order * stations
            top, bottom = distances.take(offsets + highest), distances.take(offsets + lowest)
            excess = np.maximum(top, -bottom) - solution[3]
            is_open = excess > tolerance + _RELATIVE_TOLERANCE * solution[3]
            is_above = top > -bottom
            station = np.where(is_above, highest, lowest)
            if not is_open.all():
                widths[rows] = np.where(is_open, np.nan, top - bottom)
                kept = np.flatnonzero(is_open)
                if not len(kept):
                    break
                order = order[: len(kept)]
                surfaces = surfaces.take(kept, axis=0)
                rows, station, is_above = rows[kept], station[kept], is_above[kept]
                tolerance, excess = tolerance[kept], excess[kept]
                solution, inverse = solution.take(kept, axis=1), inverse.take(kept, axis=2)
            side = is_above * 2.0 - 1.0
            column = self._plane.take(station, axis=1) * side
            direction = np.einsum("ijs,js->is", inverse[:, :3], column) + inverse[:, 3]
            # The ratio test, written so that a tie between zero weights goes to the largest pivot.
            leaving = ((direction - _SMALLEST_PIVOT) / (np.abs(inverse[:, 3]) + 1e-15)).argmax(axis=0)
            at_pivot = leaving * len(order) + order
            in_row = (4 * leaving + np.arange(4)[:, None]) * len(order) + order
            pivot_row = inverse.take(in_row) / direction.take(at_pivot)
            direction.reshape(-1)[at_pivot] -= 1.0
            inverse -= direction[:, None, :] * pivot_row
            solution += excess * pivot_row
            if entered is not None:
                entered.append((int(leaving[0]), int(station[0]), float(side[0])))
        return widths

    def _solve_with_highs(self, heights: Array) -> Zone:
        from scipy.optimize import linprog  # Slow to import, and seldom needed.

        count, scale = len(heights), float(np.abs(heights).max()) or 1.0
        half_width = -np.ones((count, 1))
        found = linprog(
            [0, 0, 0, 1],
            A_ub=np.block([[-self._plane.T, half_width], [self._plane.T, half_width]]),
            b_ub=np.concatenate([-heights, heights]) / scale,
            bounds=(None, None),
            method="highs-ds",
            options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
        )
        if not found.success:
            raise ArithmeticError(f"the minimum zone was not found: {found.message}")
        deviations = heights - scale * found.x[:3] @ self._plane
        weights = 2 * (found.ineqlin.marginals[count:] - found.ineqlin.marginals[:count])
        return Zone(float(np.ptp(deviations)), deviations, weights, self._cold_start)
