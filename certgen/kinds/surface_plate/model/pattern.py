"""Where the stations lie, in metres from the front left node (G): x to the right, y to the back."""

import dataclasses
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.line_directions import DIAGONALS, direction

# "spread" is the paper's: a diagonal runs from corner to corner, whatever the length of its steps.
Placement = Literal["centred", "from-start", "spread"]

# Less than this, in metres, cannot be marked out on a plate.
_FINEST_MARK = 1e-4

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
    """Each line has stations of its own, also where lines meet: `lines` gives its slice of `x` and `y`.

    `fractions` are the stations' places along each line, 0 and 1 being its end nodes. A diagonal's may stop
    short of those or pass them. `turned` are the diagonals that were first walked the other way.
    Points keep their own coordinates, so `length` and `width` are then only their extent.
    """

    name: str
    x: Array
    y: Array
    length: float
    width: float
    lines: Mapping[str, slice] = field(default_factory=dict)
    step_lengths: Mapping[str, float] = field(default_factory=dict)
    fractions: Mapping[str, Array] = field(default_factory=dict)
    placement: Placement = "spread"
    turned: Collection[str] = ()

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

    @property
    def has_fitting_diagonals(self) -> bool:
        return abs(self.diagonal_misfit) < _FINEST_MARK

    @property
    def centre(self) -> tuple[float, float]:
        left, front = (0.0, 0.0) if self.lines else (float(self.x.min()), float(self.y.min()))
        return left + self.length / 2, front + self.width / 2

    def placed(self, placement: Placement) -> "Pattern":
        """The same steps, with the diagonals laid in that way."""
        if not self.lines:
            return self
        fractions = {line: self._fractions(line, placement) for line in self.lines}
        positions = []
        for line, along in fractions.items():
            start, end = np.array(self._ends(line)) * [self.length, self.width]
            positions.append(start + np.outer(along, end - start))
        x, y = np.vstack(positions).T.copy()
        return dataclasses.replace(self, x=x, y=y, fractions=fractions, placement=placement)

    def _fractions(self, line: str, placement: Placement) -> Array:
        count = self.lines[line].stop - self.lines[line].start - 1
        even, reach = np.linspace(0, 1, count + 1), count * self.step_lengths[line] / self.diagonal
        if line not in DIAGONALS or placement == "spread" or math.isclose(reach, 1):
            return even
        held = 0.5 if placement == "centred" else float(line in self.turned)
        return held + (even - held) * reach

    def _ends(self, line: str) -> tuple[tuple[float, float], tuple[float, float]]:
        if line[0] not in "XY":
            return NODES[line[0]], NODES[line[1]]
        across = (int(line[1:]) - 1) / (sum(other[0] == line[0] for other in self.lines) - 1)
        return ((0.0, across), (1.0, across)) if line[0] == "X" else ((across, 0.0), (across, 1.0))


def line_pattern(
    name: str,
    steps: Mapping[str, int],
    step: float,
    width_step: float | None = None,
    diagonal_step: float | None = None,
    placement: Placement = "spread",
    turned: Collection[str] = (),
) -> Pattern:
    """A "union-jack" or "grid" of the given step counts."""
    step_by_direction = {"length": step, "width": width_step or step, "diagonal": diagonal_step or step}
    step_lengths = {line: step_by_direction[direction(line)] for line in steps}
    sides = {direction(line): count * step_lengths[line] for line, count in steps.items()}
    lines, first = {}, 0
    for line, count in steps.items():
        lines[line] = slice(first, first + count + 1)
        first += count + 1
    unplaced = np.empty(0)
    outline = Pattern(
        name, unplaced, unplaced, sides["length"], sides["width"], lines, step_lengths, turned=turned
    )
    return outline.placed(placement)


def point_pattern(x: Array, y: Array) -> Pattern:
    return Pattern("points", x, y, float(np.ptp(x)), float(np.ptp(y)))
