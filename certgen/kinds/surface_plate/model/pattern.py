"""All the lines or points of a survey, and the Union Jack and the grid as two ways to lay lines out.

Places are in metres: from the front left node (G) of a Union Jack or a grid, or else as they were given.
"""

import dataclasses
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

import numpy as np

from certgen.kinds.surface_plate.model.line import Course, Line, Placement, Places
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.line_directions import direction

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
    """`x` and `y` hold the stations line after line. Each line has its own, also where lines meet.

    `length` and `width` are the sides of a Union Jack or a grid, whose lines come before any further ones.
    For the patterns "lines" and "points" they are the stations' extent.
    """

    name: str
    x: Array
    y: Array
    length: float
    width: float
    lines: Mapping[str, Line] = field(default_factory=dict)
    placement: Placement = "spread"

    @property
    def has_frame(self) -> bool:
        """Whether it is a Union Jack or a grid, with or without further lines."""
        return self.name in ("union-jack", "grid")

    @cached_property
    def free_lines(self) -> dict[str, Line]:
        """Those that lie where the job says, and not where a Union Jack or a grid puts them."""
        return {name: line for name, line in self.lines.items() if not line.course}

    def along(self, way: str) -> dict[str, Line]:
        """The frame's lines along the "length", the "width" or a "diagonal", in their order."""
        return {name: line for name, line in self.lines.items() if line.way == way}

    @property
    def places(self) -> Places:
        return self.x + 1j * self.y

    @cached_property
    def slices(self) -> dict[str, slice]:
        """Each line's part of the stations."""
        ends = accumulate(line.steps + 1 for line in self.lines.values())
        return {
            name: slice(end - line.steps - 1, end)
            for (name, line), end in zip(self.lines.items(), ends, strict=True)
        }

    @cached_property
    def rise_slices(self) -> dict[str, slice]:
        """Each line's part of the rises, which are one fewer than its stations."""
        return {
            name: slice(own.start - index, own.stop - index - 1)
            for index, (name, own) in enumerate(self.slices.items())
        }

    @property
    def steps(self) -> dict[str, int]:
        return {name: line.steps for name, line in self.lines.items()}

    @property
    def step_lengths(self) -> dict[str, float]:
        return {name: line.step for name, line in self.lines.items()}

    @property
    def diagonal(self) -> float:
        return math.hypot(self.length, self.width)

    @cached_property
    def span(self) -> float:
        """The distance over which a bow acts: the diagonal or, with free lines, the furthest two ends."""
        if not self.free_lines:
            return self.diagonal
        ends = np.array([(line.first, line.last) for line in self.lines.values()]).ravel()
        return float(np.abs(ends - ends[:, None]).max())

    @property
    def diagonal_misfit(self) -> float:
        """How much longer the diagonal was walked than it is; zero without diagonals."""
        walked = [line.steps * line.step for line in self.along("diagonal").values()]
        return max((length - self.diagonal for length in walked), key=abs, default=0.0)

    @property
    def has_fitting_diagonals(self) -> bool:
        return abs(self.diagonal_misfit) < _FINEST_MARK

    @property
    def centre(self) -> tuple[float, float]:
        left, front = (0.0, 0.0) if self.has_frame else (float(self.x.min()), float(self.y.min()))
        return left + self.length / 2, front + self.width / 2

    @property
    def frame(self) -> "Pattern":
        """A Union Jack or a grid without its further lines."""
        return self.with_lines({name: line for name, line in self.lines.items() if line.course})

    def with_lines(self, lines: Mapping[str, Line]) -> "Pattern":
        """The same frame, if it has one, with these lines in place of its own."""
        places = np.concatenate([line.stations for line in lines.values()])
        x, y = places.real.copy(), places.imag.copy()
        length, width = (self.length, self.width) if self.has_frame else (np.ptp(x), np.ptp(y))
        return Pattern(self.name, x, y, float(length), float(width), lines, self.placement)

    def placed(self, placement: Placement) -> "Pattern":
        """The same steps, with the diagonals laid in that way."""
        if not self.has_frame:
            return self
        lines = {
            name: line.course.walked(line.step, line.steps, placement) if line.course else line
            for name, line in self.lines.items()
        }
        return dataclasses.replace(self.with_lines(lines), placement=placement)


def line_pattern(
    name: str,
    steps: Mapping[str, int],
    step: float,
    width_step: float | None = None,
    diagonal_step: float | None = None,
    placement: Placement = "spread",
    turned: Collection[str] = (),
) -> Pattern:
    """Lays out a "union-jack" or a "grid". Only here does a line's name say where it lies.

    `steps` are the lines' counts, and `turned` the diagonals that were first walked the other way.
    """
    ways = {line: direction(line) for line in steps}
    step_by_way = {"length": step, "width": width_step or step, "diagonal": diagonal_step or step}
    sides = {way: steps[line] * step_by_way[way] for line, way in ways.items()}
    lines = {}
    for line, way in ways.items():
        start, end = (complex(x * sides["length"], y * sides["width"]) for x, y in _nodes(line, ways))
        course = Course(way, start, end, line in turned)
        lines[line] = course.walked(step_by_way[way], steps[line], placement)
    unplaced = Pattern(name, np.empty(0), np.empty(0), sides["length"], sides["width"], placement=placement)
    return unplaced.with_lines(lines)


def _nodes(line: str, ways: Mapping[str, str]) -> tuple[tuple[float, float], tuple[float, float]]:
    """Where a line starts and ends, as fractions of the sides. A grid's are numbered and evenly spaced."""
    if line[0] in NODES:
        return NODES[line[0]], NODES[line[1]]
    across = (int(line[1:]) - 1) / (sum(way == ways[line] for way in ways.values()) - 1)
    return ((0.0, across), (1.0, across)) if ways[line] == "length" else ((across, 0.0), (across, 1.0))


def free_pattern(lines: Mapping[str, Line]) -> Pattern:
    """Lines that lie anywhere."""
    return Pattern("lines", np.empty(0), np.empty(0), 0.0, 0.0, placement="centred").with_lines(lines)


def point_pattern(x: Array, y: Array) -> Pattern:
    return Pattern("points", x, y, float(np.ptp(x)), float(np.ptp(y)))
