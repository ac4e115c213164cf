"""The three evaluations of a Union Jack: H. Haitjema, "Moody Revisited", Metrology 6(2), 27 (2026).

A line runs through nodes P, Q, R, and rises by M1 on its first half and by M2 on its second. Where no
station stands on a node, the line's running sum is interpolated there.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from certgen.kinds.surface_plate.model.equations import Equations
from certgen.kinds.surface_plate.model.height_map import HeightMap, RunningSums, station_weights
from certgen.kinds.surface_plate.model.interpolation import Rule, over_rises, weights_at
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.line_directions import MIDDLE_NODES

CENTRE_LINES = ("DE", "BF")

# The datum is I = 0, A = H and C = G. After these unknowns come the zeros that parallel lines share.
_UNKNOWNS = {"A": 0, "H": 0, "C": 1, "G": 1, "B": 2, "D": 3, "E": 4, "F": 5}
_HEIGHTS = 6


class UnionJack:
    """`zeros` names the zero of each line that shares one. Moody fits no centre line."""

    def __init__(self, pattern: Pattern, zeros: Mapping[str, str], rule: Rule, is_moody: bool) -> None:
        self._pattern, self._is_moody = pattern, is_moody
        names = list(dict.fromkeys(zeros.values()))
        self._count = _HEIGHTS + len(names)
        # Each line's weights on its stations for P, Q and R, and all those running sums over the rises.
        self._at_nodes = {
            name: np.array([weights_at(line.fractions, place, rule) for place in (0.0, 0.5, 1.0)])
            for name, line in pattern.lines.items()
        }
        self._sums = np.zeros((3 * len(pattern.lines), sum(pattern.steps.values())))
        design: list[Array] = []
        sides: list[Array] = []
        lines: list[str] = []
        for index, (line, steps) in enumerate(pattern.rise_slices.items()):
            self._sums[3 * index : 3 * index + 3, steps] = over_rises(self._at_nodes[line])
            halves = np.diff(self._nodes(line), axis=0)
            rises = np.diff(np.eye(3, len(self._sums), 3 * index), axis=0)
            if line in zeros:
                design += list(halves + np.eye(self._count)[_HEIGHTS + names.index(zeros[line])])
                sides += list(rises)
            elif not (is_moody and line in CENTRE_LINES):
                design.append(halves[1] - halves[0])
                sides.append(rises[1] - rises[0])
            lines += [line] * (len(design) - len(lines))
        self._sides = np.array(sides)
        self.equations = Equations(np.array(design), self._sides @ self._sums, lines)

    @cached_property
    def plain_map(self) -> HeightMap:
        return self.height_map(None)

    def height_map(self, sigmas: Array | None, shift_centre_lines: bool = False) -> HeightMap:
        """With `sigmas`, each equation is divided by its uncertainty; without, all count alike.

        Each line through nodes P, Q and R gives P − 2Q + R = M₂ − M₁, the M being the sums of its halves'
        rises (Haitjema 2026). Between the nodes, its running sum is bent to meet them. Rises and heights are
        in metres.
        """
        design = self.equations.design
        divisors = np.ones(len(design)) if sigmas is None else self.equations.uncertainties(sigmas)
        divided = design * (divisors.max() / divisors[:, None]) ** 2
        unknowns = np.linalg.solve(design.T @ divided, divided.T) @ self._sides
        blocks = []
        for index, line in enumerate(self._pattern.lines):
            # How far the running sum lies below P, Q and R. A parabola, or for Moody a line, closes the gaps.
            gaps = self._nodes(line) @ unknowns - np.eye(3, len(self._sums), 3 * index)
            met = [0, 2] if self._is_moody else [0, 1, 2]
            powers, at_nodes = np.vander(self._pattern.lines[line].fractions, len(met)), self._at_nodes[line]
            block = powers @ np.linalg.solve(at_nodes[met] @ powers, gaps[met])
            if self._is_moody and shift_centre_lines and line in CENTRE_LINES:
                block += gaps[1] - at_nodes[1] @ block
            blocks.append(block)
        return RunningSums(self._pattern, self._sums, np.vstack(blocks).T.copy())

    def _nodes(self, line: str) -> Array:
        """P, Q and R as rows over the unknowns."""
        rows = np.zeros((3, self._count))
        for row, node in zip(rows, (line[0], MIDDLE_NODES[line], line[1]), strict=True):
            if node in _UNKNOWNS:
                row[_UNKNOWNS[node]] = 1
        return rows


def closure_weights(pattern: Pattern) -> dict[str, Array]:
    """A closure error is the height at which a centre line passes I under the unshifted `moody`.

    These are the two checks of J. C. Moody (1955). Times the heights in metres, the weights give metres.
    """
    return {line: station_weights(pattern, line, 0.5) for line in CENTRE_LINES}
