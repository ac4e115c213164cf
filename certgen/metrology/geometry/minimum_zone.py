"""The exact minimum zone between two parallel planes (ISO 1101), for many surfaces at once.

Minimising h subject to |zᵢ − a − b·xᵢ − c·yᵢ| ≤ h is a linear programme. Its dual has a basis of four
stations, each on the upper or the lower plane. Stiefel's exchange method (Numer. Math. 2, 1960) brings
in the station farthest outside the zone until none is outside. Heights may be in any unit.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

# Ties can make the exchange cycle; a surface that is not done by then goes to HiGHS.
MAXIMUM_EXCHANGES = 60
_RELATIVE_TOLERANCE = 1e-12
_SMALLEST_PIVOT = 1e-9
# Smaller blocks fit the cache better, but their threads wait longer for Python's lock.
_BLOCK_HEIGHTS = 100_000
_ROWS = np.arange(4)[:, None]


@dataclass(frozen=True)
class Basis:
    """Four stations, each with +1 for the upper plane or −1 for the lower, and their equations' inverse."""

    stations: Indices
    sides: Array
    inverse: Array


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
        # Each station on the lower plane, and then on the upper.
        self._columns = (self._plane[:, :, None] * [-1.0, 1.0]).reshape(3, -1)
        first = int(np.argmax(np.hypot(x, y)))
        along_x, along_y = x - x[first], y - y[first]
        second = int(np.argmax(np.hypot(along_x, along_y)))
        third = int(np.argmax(np.abs(along_x * along_y[second] - along_y * along_x[second])))
        # One station on both planes makes a basis that is feasible for any heights.
        self._cold_start = self._basis(
            np.array([first, first, second, third]), np.array([1.0, -1.0, 1.0, 1.0])
        )

    def solve(self, heights: Array) -> Zone:
        """One surface's zone in full.

        It minimises h subject to |zᵢ − a − bxᵢ − cyᵢ| ≤ h, by exchanging one of four stations at a time (the
        dual simplex method). The width is 2h, in the unit of `heights` (ISO 1101).
        """
        basis = self._cold_start
        for _ in range(MAXIMUM_EXCHANGES):
            signed = basis.sides * heights[basis.stations]
            solution = signed @ basis.inverse  # a, b, c, h
            deviations = heights - solution[:3] @ self._plane
            station = np.abs(deviations).argmax()
            if abs(deviations[station]) - solution[3] <= _RELATIVE_TOLERANCE * (
                abs(signed).max() + solution[3]
            ):
                weights = np.bincount(basis.stations, 2 * basis.sides * basis.inverse[:, 3], len(heights))
                return Zone(float(np.ptp(deviations)), deviations, weights.astype(np.float64), basis)
            side = np.sign(deviations[station])
            direction = basis.inverse[:, :3] @ self._plane[:, station] * side + basis.inverse[:, 3]
            stations, sides = basis.stations.copy(), basis.sides.copy()
            leaving = _leaving(direction, basis.inverse)
            stations[leaving], sides[leaving] = station, side
            basis = self._basis(stations, sides)
        return self._solve_with_highs(heights)

    def widths(self, surfaces: Array, start: Basis | None = None, plus: Array | None = None) -> Array:
        """The zone's width for each row `plus` one surface. A similar surface's basis is a quick `start`."""
        plus = np.zeros(surfaces.shape[1]) if plus is None else plus
        widths = self._exchange(surfaces, plus, start or self._cold_start)
        for row in np.flatnonzero(np.isnan(widths)):
            widths[row] = self._solve_with_highs(surfaces[row] + plus).width
        return widths

    def _basis(self, stations: Indices, sides: Array) -> Basis:
        columns = np.ones((4, 4))
        columns[:3] = sides * self._plane[:, stations]
        return Basis(stations, sides, np.linalg.inv(columns).astype(np.float64))

    def _exchange(self, surfaces: Array, plus: Array, start: Basis) -> Array:
        """The steps of `solve` for all rows at once. Widths, NaN where unfinished."""
        count = len(surfaces)
        # The small arrays have surfaces on their last axis, so each operation is one long loop.
        signed = (surfaces.T[start.stations] + plus[start.stations, None]) * start.sides[:, None]
        solution = start.inverse.T @ signed  # a, b, c, h
        inverses, bases = start.inverse[:, :, None], np.zeros(count, np.intp)
        widths, rows, sizes = np.empty(count), np.arange(count), np.abs(signed).max(axis=0)
        terms = np.vstack([self._plane, plus])
        scratch = np.empty((2, max(min(_BLOCK_HEIGHTS // len(plus), count), 1), len(plus)))

        for _ in range(MAXIMUM_EXCHANGES):
            station, farthest = _farthest(surfaces, rows, solution, terms, scratch)
            reach = np.abs(farthest)
            widths[rows] = 2 * reach
            excess = reach - solution[3]
            (kept,) = (excess > _RELATIVE_TOLERANCE * (sizes + solution[3])).nonzero()
            if not len(kept):
                return widths
            rows, sizes, solution = rows[kept], sizes[kept], solution.take(kept, axis=1)
            # Many rows bring the same station into the same basis, and that step is worked out once.
            steps = (bases[kept] * len(plus) + station[kept]) * 2 + (farthest[kept] > 0)
            steps, bases = _distinct(steps, 2 * len(plus) * inverses.shape[2])
            inverses = inverses.take(steps // (2 * len(plus)), axis=2)
            pivot_rows = _pivot(inverses, self._columns.take(steps % (2 * len(plus)), axis=1))
            solution += excess[kept] * pivot_rows.take(bases, axis=1)
        widths[rows] = np.nan
        return widths

    def _solve_with_highs(self, heights: Array) -> Zone:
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


def _farthest(
    surfaces: Array, rows: Indices, solution: Array, terms: Array, scratch: Array
) -> tuple[Indices, Array]:
    """For some rows, the station farthest from the plane, and its signed distance.

    The surface that all rows share is a fourth term of each plane, and so costs next to nothing.
    """
    factors, stations = solution.T.copy(), surfaces.shape[1]
    factors[:, 3] = -1.0
    (own, spare), size = scratch, scratch.shape[1]
    station, farthest, offsets = np.empty(len(rows), np.intp), np.empty(len(rows)), np.arange(size) * stations
    for first in range(0, len(rows), size):
        block, count = slice(first, first + size), min(size, len(rows) - first)
        distances, heights = np.matmul(factors[block], terms, out=own[:count]), surfaces[block]
        if len(rows) < len(surfaces):
            # Unless it may clip, `take` copies twice.
            heights = surfaces.take(rows[block], axis=0, out=spare[:count], mode="clip")
        np.subtract(heights, distances, out=distances)
        np.abs(distances, out=spare[:count]).argmax(axis=1, out=station[block])
        farthest[block] = distances.take(offsets[:count] + station[block])
    return station, farthest


def _distinct(values: Indices, end: int) -> tuple[Indices, Indices]:
    """The different values, all below `end`, and each value's place among them. `np.unique` would sort."""
    places, order = np.empty(end, np.int32), np.arange(len(values))
    places[values] = order
    distinct = values[places[values] == order]
    places[distinct] = order[: len(distinct)]
    return distinct, places[values].astype(np.intp)


def _pivot(inverses: Array, columns: Array) -> Array:
    """Bring a column into each basis, in place. Returns the pivot rows, along which the solutions move."""
    order = np.arange(columns.shape[1])
    direction = np.einsum("ijs,js->is", inverses[:, :3], columns) + inverses[:, 3]
    leaving = _leaving(direction, inverses)
    at_pivot = leaving * len(order) + order
    pivot_rows: Array = inverses.take(len(order) * (4 * leaving + _ROWS) + order) / direction.take(at_pivot)
    direction.reshape(-1)[at_pivot] -= 1.0
    inverses -= direction[:, None, :] * pivot_rows
    return pivot_rows


def _leaving(direction: Array, inverse: Array) -> Indices:
    """The ratio test, written so that a tie between zero weights goes to the largest pivot."""
    found: Indices = ((direction - _SMALLEST_PIVOT) / (np.abs(inverse[:, 3]) + 1e-15)).argmax(axis=0)
    return found
