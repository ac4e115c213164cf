"""A straight line of steps. A place is x + iy in metres, with x to the right and y to the back."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from certgen.metrology.uncertainty.monte_carlo import Array

Places = NDArray[np.complex128]
# "spread" is the paper's: a diagonal runs from corner to corner, whatever the length of its steps.
Placement = Literal["centred", "from-start", "spread"]


@dataclass(frozen=True)
class Course:
    """Where a Union Jack or a grid wants a line: along the "length", the "width" or a "diagonal".

    It runs from the node `start` to the node `end`, and `is_turned` if it was first walked the other way.
    """

    way: str
    start: complex
    end: complex
    is_turned: bool = False

    def walked(self, step: float, steps: int, placement: Placement) -> "Line":
        """The line that such steps make of it. Only a diagonal's can miss its nodes."""
        distance = abs(self.end - self.start)
        direction, reach = (self.end - self.start) / distance, steps * step / distance
        if placement == "spread" or math.isclose(reach, 1):
            return Line(self.start, direction, step, steps, self, stretch=1 / reach)
        held = 0.5 if placement == "centred" else float(self.is_turned)
        shares = (held - held * reach, held + (1 - held) * reach)
        return Line(self.start + shares[0] * distance * direction, direction, step, steps, self, shares)


@dataclass(frozen=True)
class Line:
    """A `first` station, a `direction` of length one, and `steps` steps of length `step`.

    A line of a Union Jack or a grid has a `course`, and its first and last stations stand at these `shares`
    of it. The paper's method takes its steps as `stretch` times as long as they were.
    """

    first: complex
    direction: complex
    step: float
    steps: int
    course: Course | None = None
    shares: tuple[float, float] = (0.0, 1.0)
    stretch: float = 1.0

    @classmethod
    def towards(cls, first: complex, target: complex, step: float, steps: int) -> "Line":
        return cls(first, (target - first) / abs(target - first), step, steps)

    @property
    def way(self) -> str | None:
        return self.course.way if self.course else None

    @property
    def length(self) -> float:
        """From the first station to the last."""
        return self.steps * self.step * self.stretch

    @property
    def last(self) -> complex:
        return self.first + self.length * self.direction

    @property
    def stations(self) -> Places:
        return self.first + np.linspace(0, self.length, self.steps + 1) * self.direction

    @cached_property
    def fractions(self) -> Array:
        """The stations' places along the course, or along the line if it has none, from 0 to 1."""
        return np.linspace(*self.shares, self.steps + 1)

    @property
    def reach(self) -> tuple[float, float]:
        """How far from the first station its height is known: half a step past each end, or to a node."""
        per_share = self.length / (self.shares[1] - self.shares[0])
        before, after = self.shares[0] * per_share, (1 - self.shares[1]) * per_share
        return -max(before, self.step / 2), self.length + max(after, self.step / 2)

    def distance_to(self, places: Places) -> Array:
        own = (places - self.first) / self.direction
        return np.abs(own - own.real.clip(0, self.length))


def as_rows(places: ArrayLike) -> Array:
    """Each x + iy as a row of x and y."""
    return np.column_stack([np.real(places), np.imag(places)])
