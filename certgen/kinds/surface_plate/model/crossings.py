"""Where a grid's lines are tied to one another. Crossings are numbered row by row from G."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from certgen.kinds.surface_plate.model.interpolation import Rule, is_station, usual_rule, weights_at
from certgen.kinds.surface_plate.model.line import Line
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.metrology.uncertainty.monte_carlo import Array

# A height on the grid, as weights on the nodes by their numbers.
Blend = Mapping[int, float]


@dataclass(frozen=True)
class Crossings:
    """`ties` gives each line's heights on the grid, by how far along the line they lie.

    The nodes are the crossings and, if `count` is one more than those, the diagonals' own meeting point.
    """

    columns: int
    rows: int
    count: int
    ties: Mapping[str, Mapping[float, Blend]]
    centre: Blend

    @property
    def corners(self) -> dict[str, int]:
        back = (self.rows - 1) * self.columns
        return {"G": 0, "H": self.columns - 1, "A": back, "C": back + self.columns - 1}


def shape_of(pattern: Pattern) -> tuple[int, int]:
    """The crossings along x and along y."""
    return len(pattern.along("width")), len(pattern.along("length"))


def crossings_of(pattern: Pattern, rule: Rule) -> Crossings:
    columns, rows = shape_of(pattern)
    across, deep = np.linspace(0, 1, columns), np.linspace(0, 1, rows)
    weights = np.outer(weights_at(deep, 0.5, rule), weights_at(across, 0.5, rule)).ravel()
    centre = {int(node): float(weights[node]) for node in np.flatnonzero(weights)}
    diagonals = {name: _diagonal_ties(line, across, deep) for name, line in pattern.along("diagonal").items()}
    has_own_centre = (
        len(centre) > 1 and _meet_apart(pattern) and any(0.5 in each for each in diagonals.values())
    )
    if has_own_centre:
        centre = {columns * rows: 1.0}
    ties: dict[str, dict[float, Blend]] = {}
    for row, name in enumerate(pattern.along("length")):
        ties[name] = {t: {row * columns + column: 1.0} for column, t in enumerate(across.tolist())}
    for column, name in enumerate(pattern.along("width")):
        ties[name] = {t: {row * columns + column: 1.0} for row, t in enumerate(deep.tolist())}
    for name, own in diagonals.items():
        ties[name] = {t: blend or centre for t, blend in sorted(own.items())}
    ties = {name: ties[name] for name in pattern.lines}
    return Crossings(columns, rows, columns * rows + has_own_centre, ties, centre)


def _diagonal_ties(line: Line, across: Array, deep: Array) -> dict[float, Blend | None]:
    """At its corners, at any crossing that has one of its stations, and, as None, at the centre."""
    along, ties = line.fractions, dict[float, Blend | None]()
    for column, t in enumerate(across.round(12).tolist()):
        if is_station(deep, t) and (t in (0, 1) or is_station(along, t)):
            row = round((1 - t) * (len(deep) - 1))
            ties[t] = {
                row * len(across) + (column if line.direction.real > 0 else len(across) - 1 - column): 1.0
            }
    # Nearer than a step to another tie, the centre would only repeat it.
    if len(ties) == 2 or all(abs(t - 0.5) >= along[1] - along[0] - 1e-9 for t in ties):
        ties.setdefault(0.5, None)
    return ties


def _meet_apart(pattern: Pattern) -> bool:
    """Whether the diagonals are tied only to each other at a centre that is no crossing.

    So it is for spread stations, and where the crossings are too few or too far apart to give its height.
    """
    columns, rows = shape_of(pattern)
    if pattern.placement == "spread" or min(columns, rows) < 3:
        return True
    is_coarse = any(
        count % 2 == 0 and line.steps >= count
        for count, way in ((columns, "length"), (rows, "width"))
        for line in pattern.along(way).values()
    )
    return is_coarse and len(pattern.along("diagonal")) == 2


def sees_twist(pattern: Pattern, zeros: Mapping[str, str]) -> bool:
    """Whether anything fixes the twist z = x·y, which is straight along every X and Y line.

    Two parallel lines with one zero do, and so does a diagonal that is tied to the rest at three places.
    """
    if len(set(zeros.values())) < len(zeros):
        return True
    ties = crossings_of(pattern, usual_rule(pattern)).ties
    visits = Counter(node for line in ties.values() for blend in line.values() for node in blend)
    return any(
        sum(all(visits[node] > 1 for node in blend) for blend in ties[line].values()) > 2
        for line in pattern.along("diagonal")
    )
