"""A rectangular grid, by least squares over all its crossings.

Each stretch of a line between two crossings gives one equation: the difference of their heights, plus
the line's unknown zero times the stretch's share of the line, is the sum of its rises.
"""

from collections import Counter
from fractions import Fraction

import numpy as np

from certgen.errors import InputError
from certgen.kinds.surface_plate.model.equations import Equations
from certgen.kinds.surface_plate.model.height_map import HeightMap, segment_sums
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.surveys.lines import DIAGONALS
from certgen.uncertainty.monte_carlo import Array

MAXIMUM_CROSSINGS = 1700
MAXIMUM_STATIONS = 6000

Node = tuple[Fraction, Fraction]
_HALF = Fraction(1, 2)
_CENTRE = (_HALF, _HALF)


def _spacing(pattern: Pattern, family: str) -> list[Fraction]:
    count = sum(line[0] == family for line in pattern.lines)
    return [Fraction(index, count - 1) for index in range(count)]


def check_size(pattern: Pattern) -> None:
    columns, rows = len(_spacing(pattern, "Y")), len(_spacing(pattern, "X"))
    if columns * rows > MAXIMUM_CROSSINGS or len(pattern.x) > MAXIMUM_STATIONS:
        raise InputError(
            f"the grid has {columns * rows:,} crossings and {len(pattern.x):,} stations, past the limit of "
            f"{MAXIMUM_CROSSINGS:,} crossings or {MAXIMUM_STATIONS:,} stations",
            key="measurement.readings",
            remedy="Use fewer lines or longer steps",
        )


def _crossings(pattern: Pattern) -> dict[str, dict[Fraction, Node]]:
    """Each line's nodes, by how far along the line they lie."""
    columns, rows = _spacing(pattern, "Y"), _spacing(pattern, "X")
    lines: dict[str, dict[Fraction, Node]] = {}
    for line, count in pattern.steps.items():
        if line[0] == "X":
            lines[line] = {x: (x, rows[int(line[1:]) - 1]) for x in columns}
        elif line[0] == "Y":
            lines[line] = {y: (columns[int(line[1:]) - 1], y) for y in rows}
        else:
            # A diagonal is tied where one of its stations is a crossing, and at the centre.
            places = {t for t in set(columns) & set(rows) if (t * count).denominator == 1}
            if all(abs(t - _HALF) * count >= 1 for t in places - {_HALF}):
                places.add(_HALF)
            lines[line] = {t: (t if line == "AH" else 1 - t, 1 - t) for t in sorted(places)}
    return lines


def sees_twist(pattern: Pattern) -> bool:
    """Whether the lines, each with its own zero, fix the twist z = x·y, which is straight along X and Y."""
    crossings = _crossings(pattern)
    visits = Counter(node for nodes in crossings.values() for node in nodes.values())
    return any(
        sum(visits[node] > 1 for node in crossings[line].values()) > 2
        for line in DIAGONALS
        if line in crossings
    )


def _datum(pattern: Pattern, nodes: dict[Node, int]) -> Array:
    """The matrix that refers node heights to the plane with A = H, C = G and zero at the centre."""
    count = len(nodes)
    corner_a, corner_c, corner_g, corner_h = (
        np.eye(1, count, nodes[Fraction(x), Fraction(y)])[0] for x, y in ((0, 1), (1, 1), (0, 0), (1, 0))
    )
    middle_columns, middle_rows = (
        places[(len(places) - 1) // 2 : len(places) // 2 + 1]
        for places in (_spacing(pattern, "Y"), _spacing(pattern, "X"))
    )
    around = [_CENTRE] if _CENTRE in nodes else [(x, y) for x in middle_columns for y in middle_rows]
    centre = np.bincount([nodes[node] for node in around], minlength=count) / len(around)
    x, y = (np.array(list(nodes), dtype=float) - 0.5).T
    slope_x = (corner_c + corner_h - corner_a - corner_g) / 2
    slope_y = (corner_a + corner_c - corner_g - corner_h) / 2
    return np.eye(count) - centre - np.outer(x, slope_x) - np.outer(y, slope_y)


def _system(pattern: Pattern, method: str) -> tuple[Equations, dict[Node, int]]:
    """The equations, and each node's number. The first three nodes are held at zero, so are no unknowns."""
    crossings = _crossings(pattern)
    held = [(Fraction(x), Fraction(y)) for x, y in ((0, 0), (1, 0), (0, 1))]
    visited = [node for places in crossings.values() for node in places.values()]
    nodes = {node: number for number, node in enumerate(dict.fromkeys(held + visited))}
    zero_of = {
        line: line[0] if method == "common-reference" and line not in DIAGONALS else line
        for line in crossings
    }
    zeros = {zero: len(nodes) + number for number, zero in enumerate(dict.fromkeys(zero_of.values()))}
    design, observed = [], []
    for line, places in crossings.items():
        fractions = np.array(list(places), dtype=float)
        numbers = [nodes[node] for node in places.values()]
        block = np.zeros((len(places) - 1, len(nodes) + len(zeros)))
        stretches = np.arange(len(block))
        block[stretches, numbers[:-1]], block[stretches, numbers[1:]] = -1, 1
        block[:, zeros[zero_of[line]]] = np.diff(fractions)
        design.append(block[:, len(held) :])
        observed.append(segment_sums(pattern, line, fractions))
    return Equations(np.vstack(design), np.hstack(observed)), nodes


def equations(pattern: Pattern, method: str) -> Equations:
    return _system(pattern, method)[0]


def height_map(pattern: Pattern, method: str, sigmas: Array, weighted: bool) -> HeightMap:
    """Unweighted, every step counts alike; weighted, each counts by its uncertainty."""
    system, nodes = _system(pattern, method)
    unknowns = system.solver(system.uncertainties(sigmas if weighted else np.ones_like(sigmas)))
    heights = _datum(pattern, nodes)[:, 3:] @ unknowns[: len(nodes) - 3]
    blocks, first = [], 0
    for line, places in _crossings(pattern).items():
        # Between two crossings, the running sum is tilted to meet them both.
        gaps = heights[[nodes[node] for node in places.values()]]
        gaps[:, first : first + len(places) - 1] -= np.tri(len(places), len(places) - 1, -1)
        along, fractions = np.linspace(0, 1, pattern.steps[line] + 1), np.array(list(places), dtype=float)
        blocks.append(gaps.T @ np.array([np.interp(along, fractions, hat) for hat in np.eye(len(places))]))
        first += len(places) - 1
    return HeightMap(pattern, system.observed, np.hstack(blocks))
