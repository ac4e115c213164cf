"""A rectangular grid, by least squares over all its crossings, in sparse matrices.

Each stretch of a line between two ties gives one equation: the difference of their heights, plus the line's
unknown zero times the stretch's share of the line, is the sum of its rises.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from certgen.kinds.surface_plate.model.crossings import Blend, crossings_of
from certgen.kinds.surface_plate.model.equations import Equations, Solver
from certgen.kinds.surface_plate.model.height_map import HeightMap
from certgen.kinds.surface_plate.model.interpolation import Rule, over_rises, weights_at
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.metrology.uncertainty.monte_carlo import Array

_NEGLIGIBLE = 1e-13


class SparseEquations(Equations):
    def augmented_solver(self, sigmas: Array) -> Solver:
        scaled = self.observed @ _diagonal(sigmas)
        solve: Solver = splu(
            sparse.bmat([[scaled @ scaled.T, self.design], [self.design.T, None]], "csc")
        ).solve
        return solve


class Grid:
    """`zeros` names the zero of each line that shares one. G, H and A are held at zero."""

    def __init__(self, pattern: Pattern, zeros: Mapping[str, str], rule: Rule) -> None:
        self.pattern, self.crossings = pattern, crossings_of(pattern, rule)
        ties, count = self.crossings.ties, self.crossings.count
        own = {line: zeros.get(line, line) for line in ties}
        numbers = {zero: count + number for number, zero in enumerate(dict.fromkeys(own.values()))}
        self._width = count + len(numbers)
        self._free = np.setdiff1d(np.arange(self._width), [self.crossings.corners[node] for node in "GHA"])

        places = {line: np.array(list(ties[line])) for line in ties}
        at_ties = [_at_ties(pattern.lines[line].fractions, places[line], rule) for line in ties]
        # Rows are ties. `at_ties` takes them from the stations, and `on_grid` from the unknowns.
        self.at_ties = _blocks(at_ties)
        self.on_grid = self.over_unknowns([blend for line in ties.values() for blend in line.values()])
        self.differences = _blocks([np.diff(np.eye(len(each)), axis=0) for each in places.values()])
        # Between two ties, and past the last, a running sum is tilted to meet them both.
        self.between = _blocks([_hats(places[line], pattern.lines[line].fractions) for line in ties])
        shares = self.over_unknowns([{numbers[own[line]]: t} for line in ties for t in ties[line]])
        self.equations = SparseEquations(
            self.differences @ (self.on_grid + shares),
            _blocks([np.diff(over_rises(each), axis=0) for each in at_ties]),
            [line for line in ties for _ in places[line][1:]],
        )

    def over_unknowns(self, blends: Sequence[Blend]) -> sparse.csr_array:
        entries = [(weight, row, node) for row, blend in enumerate(blends) for node, weight in blend.items()]
        weights, rows, nodes = zip(*entries, strict=True)
        return sparse.csr_array((weights, (rows, nodes)), shape=(len(blends), self._width))[:, self._free]

    def height_map(self, sigmas: Array | None) -> HeightMap:
        """With `sigmas`, each step counts by its uncertainty; without, all count alike.

        The crossings' heights are the least-squares solution of the equations that tie the lines together
        (docs/methods.md, "Grids"). Rises, `sigmas` and heights are in metres.
        """
        alike = np.ones(sum(self.pattern.steps.values()))
        divisors = self.equations.uncertainties(alike if sigmas is None else sigmas)
        return GridMap(self, (divisors.max() / divisors) ** 2)


class GridMap(HeightMap):
    """One running sum through all the lines serves each, since a line's start drops out at its ties."""

    def __init__(self, grid: Grid, weights: Array) -> None:
        super().__init__(grid.pattern)
        pattern, design = grid.pattern, grid.equations.design
        stations = np.arange(len(pattern.x))
        sums = stations - np.repeat(np.arange(len(pattern.lines)), [n + 1 for n in pattern.steps.values()])
        running = sparse.csr_array((np.ones(len(stations)), (stations, sums)))
        weighted = design.T @ _diagonal(weights)
        self._sides = (weighted @ grid.differences @ grid.at_ties @ running).tocsr()
        self._solve = splu(
            (weighted @ design).tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}
        ).solve
        self._from_sums = running - grid.between @ grid.at_ties @ running
        self._from_unknowns = grid.between @ grid.on_grid
        # The plane with A = H, C = G and zero at the centre.
        a, c, g, h = (grid.crossings.corners[node] for node in "ACGH")
        slopes = [{c: 0.5, h: 0.5, a: -0.5, g: -0.5}, {a: 0.5, c: 0.5, g: -0.5, h: -0.5}]
        self._datum = grid.over_unknowns([grid.crossings.centre, *slopes])
        self._terms = np.column_stack(
            [np.ones(len(stations)), pattern.x / pattern.length - 0.5, pattern.y / pattern.width - 0.5]
        )

    def sensitivities(self, weights: Array) -> Array:
        on_unknowns = self._from_unknowns.T @ weights.T - self._datum.T @ (weights @ self._terms).T
        return over_rises((self._from_sums.T @ weights.T + self._sides.T @ self._solve(on_unknowns)).T)

    def heights_of(self, rises: Array) -> Array:
        sums = np.zeros((rises.shape[-1] + 1, *rises.shape[:-1]))
        sums[1:] = rises.cumsum(axis=-1).T
        unknowns = np.ascontiguousarray(self._solve(self._sides @ sums))
        heights = self._from_unknowns @ unknowns
        heights += self._from_sums @ sums
        heights -= self._terms @ (self._datum @ unknowns)
        return np.ascontiguousarray(heights.T)


def _at_ties(fractions: Array, places: Array, rule: Rule) -> Array:
    if np.array_equal(fractions, places):
        return np.eye(len(places))
    return np.array([weights_at(fractions, place, rule) for place in places.tolist()])


def _hats(places: Array, fractions: Array) -> Array:
    """Each station's weights on the ties at `places`, linear between them and beyond."""
    before = np.clip(np.searchsorted(places, fractions) - 1, 0, len(places) - 2)
    share = (fractions - places[before]) / np.diff(places)[before]
    hats, stations = np.zeros((len(fractions), len(places))), np.arange(len(fractions))
    hats[stations, before], hats[stations, before + 1] = 1 - share, share
    return hats


def _blocks(blocks: Sequence[Array]) -> sparse.csr_array:
    """Block-diagonal. scipy's own takes several times as long for many small blocks."""
    values, places, corner = [], [], np.zeros(2, dtype=int)
    for block in blocks:
        kept = np.abs(block) > _NEGLIGIBLE
        values.append(block[kept])
        places.append(np.argwhere(kept) + corner)
        corner = corner + block.shape
    return sparse.csr_array((np.concatenate(values), tuple(np.vstack(places).T)), shape=tuple(corner))


def _diagonal(values: Array) -> sparse.dia_array:
    return sparse.dia_array((values[None, :], [0]), shape=(len(values), len(values)))
