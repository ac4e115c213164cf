"""The adjustment of lines that lie anywhere (docs/methods.md, "Lines that lie anywhere").

A line's heights are the running sum of its rises r, plus an offset and a slope. With p for those, each
crossing gives one row of A·p + B·r = 0. The rows of N span the left null space of A, so the rises must meet
the conditions C·r = 0, where C = N·B. Rises and heights are in metres.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from certgen.kinds.surface_plate.model.equations import Equations
from certgen.kinds.surface_plate.model.flatness import end_point_conditions, nearest_weights
from certgen.kinds.surface_plate.model.height_map import HeightMap, RunningSums, station_weights
from certgen.kinds.surface_plate.model.interpolation import Rule, over_rises, weights_at
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.model.ties import Ties
from certgen.metrology.uncertainty.monte_carlo import Array

# Lines that nearly meet in a point, or cross oftener than they have stations, give conditions that hold
# less than this share of one rise's noise. Those would test the interpolation and not the readings.
_WEAKEST_CONDITION = 0.1
# Stations whose distances from a corner differ by less than this share of a side are equally near it.
_EQUALLY_NEAR = 1e-3
_PLANE = 3


@dataclass(frozen=True)
class Conditions(Equations):
    """`observed` is C, and there are no unknowns. It is `of_crossings @ gaps`, the latter being B.

    Here `lines` names the line of each rise.
    """

    of_crossings: Array
    gaps: Array

    def faults_of(self, lines: Collection[str], sigmas: Array) -> Array:
        """Any of their rises may be wrong. The R of a QR factorisation spans as much, in fewer columns."""
        chosen = np.isin(self.lines, list(lines))
        return np.transpose(np.linalg.qr((self.observed * sigmas)[:, chosen].T, mode="r"))

    def changes_to(self, other: Equations, rises: Array, unknowns: Array, sigmas: Array) -> Array:
        """Each crossing errs by itself."""
        assert isinstance(other, Conditions)
        return self.of_crossings * ((other.gaps - self.gaps) @ rises)


class Network:
    """For lines whose `Ties` are rigid. `zeros` names the zero of each line that shares one."""

    def __init__(self, pattern: Pattern, zeros: Mapping[str, str], rule: Rule) -> None:
        self._pattern, self._ties = pattern, Ties(pattern.lines, zeros)
        gaps = _gaps(pattern, self._ties, rule)
        left, strengths, right = np.linalg.svd(self._ties.design)
        rank = len(right) - _PLANE
        # p = −A⁺·B·r
        self._offsets_and_slopes = -(right[:rank].T / strengths[:rank]) @ (left[:, :rank].T @ gaps)
        null = left[:, rank:].T
        squares, mixtures = np.linalg.eigh(null @ (gaps @ gaps.T) @ null.T)
        is_kept = squares > _WEAKEST_CONDITION**2
        of_crossings = (mixtures[:, is_kept] / np.sqrt(squares[is_kept])).T @ null
        self.equations = Conditions(
            design=np.empty((len(of_crossings), 0)),
            observed=of_crossings @ gaps,
            lines=[name for name, line in pattern.lines.items() for _ in range(line.steps)],
            of_crossings=of_crossings,
            gaps=gaps,
        )

    def height_map(self, sigmas: Array) -> HeightMap:
        """The adjusted rises are r − V·Cᵀ·(C·V·Cᵀ)⁻¹·C·r, V holding the rises' variances `sigmas`²."""
        pattern, conditions, lines = self._pattern, self.equations.observed, self._ties.lines
        weighted = conditions * (sigmas / sigmas.max()) ** 2
        # A row for each condition: what a misfit of one adds to the rises.
        mends = -np.linalg.solve(weighted @ conditions.T, weighted)
        numbers = np.repeat(np.arange(len(lines)), [line.steps + 1 for line in lines])
        along = np.concatenate([np.linspace(0, line.length, line.steps + 1) for line in lines])
        unadjusted = RunningSums(pattern, self._offsets_and_slopes, self._ties.terms(numbers, along).T)
        return _on_end_points(unadjusted.plus(conditions, unadjusted.heights_of(mends)))


def _gaps(pattern: Pattern, ties: Ties, rule: Rule) -> Array:
    """B, which gives the first line's running sum less the second's at each crossing."""
    gaps = np.zeros((len(ties.pairs), sum(pattern.steps.values())))
    for number, (name, line) in enumerate(pattern.lines.items()):
        stations = np.linspace(0, 1, line.steps + 1)
        for row, side in np.argwhere(ties.pairs == number).tolist():
            weights = weights_at(stations, ties.along[row, side] / line.length, rule)
            gaps[row, pattern.rise_slices[name]] = over_rises(weights) * (-1 if side else 1)
    return gaps


def _on_end_points(heights: RunningSums) -> RunningSums:
    """Less the plane that makes A = H and C = G, and the centre zero.

    Without a frame, those are the stations nearest to the corners and the centre of the lines' extent.
    """
    pattern = heights.pattern
    x = (pattern.x - pattern.centre[0]) / pattern.length + 0.5
    y = (pattern.y - pattern.centre[1]) / pattern.width + 0.5
    tie = 1e-12 if pattern.has_frame else _EQUALLY_NEAR
    centre = (
        station_weights(pattern, "AH", 0.5)
        if pattern.name == "union-jack"
        else nearest_weights(x, y, (0.5, 0.5), tie)
    )
    conditions = np.array([*end_point_conditions(x, y, tie), centre])
    terms = np.column_stack([np.ones_like(x), x, y])
    planes = terms @ np.linalg.pinv(conditions @ terms)
    return heights.plus(heights.sensitivities(conditions), -planes.T)
