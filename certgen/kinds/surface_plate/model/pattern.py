"""Where the stations lie, in metres from the front left corner (G): x to the right, y to the back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from certgen.surveys.lines import DIAGONALS, direction
from certgen.uncertainty.monte_carlo import Array

# As fractions of the pattern's length and width.
NODES = {
    "A": (0.0, 1.0),
    "B": (0.5, 1.0),
    "C": (1.0, 1.0),
    "D": (0.0, 0.5),
    "E": (1.0, 0.5),
    "F": (0.5, 0.0),
    "G": (0.0, 0.0),
    "H": (1.0, 0.0),
    "I": (0.5, 0.5),
}


@dataclass(frozen=True)
class Pattern:
    """Each line has stations of its own, also where lines meet: `lines` gives its slice of `x` and `y`."""

    name: str
    x: Array
    y: Array
    length: float
    width: float
    lines: Mapping[str, slice] = field(default_factory=dict)
    step_lengths: Mapping[str, float] = field(default_factory=dict)

    @property
    def diagonal(self) -> float:
        return math.hypot(self.length, self.width)

    @property
    def steps(self) -> dict[str, int]:
        return {name: line.stop - line.start - 1 for name, line in self.lines.items()}

    @property
    def diagonal_misfit(self) -> float:
        """How much longer the diagonal was walked than it is; zero without diagonals."""
        walked = [self.steps[name] * self.step_lengths[name] for name in DIAGONALS if name in self.lines]
        return max((length - self.diagonal for length in walked), key=abs, default=0.0)


def line_pattern(
    name: str,
    steps: Mapping[str, int],
    step: float,
    width_step: float | None = None,
    diagonal_step: float | None = None,
) -> Pattern:
    """A "union-jack" or "grid" of the given step counts. A line's stations are spread evenly along it."""
    step_by_direction = {"length": step, "width": width_step or step, "diagonal": diagonal_step or step}
    step_lengths = {line: step_by_direction[direction(line)] for line in steps}
    sides = {direction(line): count * step_lengths[line] for line, count in steps.items()}
    positions, lines, first = [], {}, 0
    for line, count in steps.items():
        if line[0] in "XY":
            across = (int(line[1:]) - 1) / (sum(other[0] == line[0] for other in steps) - 1)
            start, end = ((0.0, across), (1.0, across)) if line[0] == "X" else ((across, 0.0), (across, 1.0))
        else:
            start, end = NODES[line[0]], NODES[line[1]]
        positions.append(np.linspace(start, end, count + 1))
        lines[line] = slice(first, first + count + 1)
        first += count + 1
    x, y = (np.vstack(positions) * [sides["length"], sides["width"]]).T.copy()
    return Pattern(name, x, y, sides["length"], sides["width"], lines, step_lengths)


def point_pattern(points: Array) -> Pattern:
    x, y = (points[:, :2] - points[:, :2].min(axis=0)).T.copy()
    return Pattern("points", x, y, float(x.max()), float(y.max()))
