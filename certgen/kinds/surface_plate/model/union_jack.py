"""The three evaluations of a Union Jack: H. Haitjema, "Moody Revisited", Metrology 6(2), 27 (2026).

A line runs through nodes P, Q, R, and rises by M1 on its first half and by M2 on its second.
"""

import numpy as np

from certgen.kinds.surface_plate.model.equations import Equations
from certgen.kinds.surface_plate.model.height_map import HeightMap, segment_sums, station_weights
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.surveys.lines import DIAGONALS, MIDDLE_NODES, direction
from certgen.uncertainty.monte_carlo import Array

CENTRE_LINES = ("DE", "BF")

# The datum is I = 0, A = H and C = G. The last two unknowns are the zeros that parallel lines share.
_UNKNOWNS = {"A": 0, "H": 0, "C": 1, "G": 1, "B": 2, "D": 3, "E": 4, "F": 5, "length": 6, "width": 7}


def _unknown(name: str) -> Array:
    return np.zeros(8) if name == "I" else np.eye(8)[_UNKNOWNS[name]]


def _nodes(line: str) -> Array:
    """P, Q and R as rows over the unknowns."""
    return np.array([_unknown(node) for node in (line[0], MIDDLE_NODES[line], line[1])])


def _halves(pattern: Pattern) -> Array:
    return np.hstack([segment_sums(pattern, line, np.array([0, 0.5, 1])) for line in pattern.lines])


def _system(pattern: Pattern, method: str) -> tuple[Array, Array]:
    """The design, and each right-hand side as a row over the lines' halves."""
    halves = np.eye(2 * len(pattern.lines))
    design, sides = [], []
    for index, line in enumerate(pattern.lines):
        start, middle, end = _nodes(line)
        first, second = halves[2 * index : 2 * index + 2]
        if method == "common-reference" and line not in DIAGONALS:
            zero = _unknown(direction(line))
            design += [middle - start + zero, end - middle + zero]
            sides += [first, second]
        elif method != "moody" or line not in CENTRE_LINES:
            design.append(start - 2 * middle + end)
            sides.append(second - first)
    return np.array(design)[:, : 8 if method == "common-reference" else 6], np.array(sides)


def equations(pattern: Pattern, method: str) -> Equations:
    design, sides = _system(pattern, method)
    return Equations(design, _halves(pattern) @ sides.T)


def height_map(
    pattern: Pattern, method: str, sigmas: Array, weighted: bool, shift_centre_lines: bool
) -> HeightMap:
    system = equations(pattern, method)
    divisors = system.uncertainties(sigmas) if weighted else np.ones(len(system.design))
    unknowns = system.solver(divisors) @ _system(pattern, method)[1]
    halves = np.eye(2 * len(pattern.lines))
    blocks = []
    for index, (line, count) in enumerate(pattern.steps.items()):
        start, middle, end = _nodes(line)[:, : len(unknowns)] @ unknowns
        first, second = halves[2 * index : 2 * index + 2]
        along = np.linspace(0, 1, count + 1)
        tilt = end - start - first - second
        block = start[:, None] + np.outer(tilt, along)
        gap = middle - (start + tilt / 2 + first)
        if method != "moody":
            # With an odd count, Q is the mean of two stations that lie below the parabola's top.
            top = 1 - (count % 2) / count**2
            block += np.outer(gap, 4 * along * (1 - along) / top)
        elif shift_centre_lines and line in CENTRE_LINES:
            block += gap[:, None]
        blocks.append(block)
    return HeightMap(pattern, _halves(pattern), np.hstack(blocks))


def closure_weights(pattern: Pattern) -> dict[str, Array]:
    """A closure error is the height at which a centre line passes I under the unshifted `moody`."""
    return {line: station_weights(pattern, line, 0.5) for line in CENTRE_LINES}
