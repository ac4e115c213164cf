"""A survey's readings as they were recorded, whatever file they came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Run:
    """One walk along a line, which `name` gives as it was walked ("CA").

    `readings` are in the survey's unit and in the order taken, before the job's `sign`; a gap is NaN.
    `is_return` says that the walk went against the line's standard direction. `order` is the run's
    place among all the survey's runs, from 0: in the file, or in the job's `order`.
    """

    name: str
    readings: NDArray[np.float64]
    is_return: bool = False
    order: int = 0

    @property
    def forward(self) -> NDArray[np.float64]:
        """The readings as they would be in the standard direction."""
        return -self.readings[::-1] if self.is_return else self.readings


@dataclass(frozen=True)
class Survey:
    """`lines` are keyed by standard name: `UNION_JACK_LINES`, or X1…, Y1… and any diagonals, in that order.
    The job's free lines follow, and are all that the pattern "lines" has. "line" has only `SINGLE_LINE`.

    A line's runs have one length, and each step has a reading in at least one. `unit_size` is one
    `unit` in radians if `is_angle`, else in metres. `last_digit` is the smallest decimal place written,
    in that unit. With the pattern "points" there are no lines, and `points` has rows x, y, z in metres.
    If they are the means of runs, `point_scatter` has one reading's variance, in `unit` squared, and its
    degrees of freedom.
    """

    pattern: str
    unit: str
    unit_size: float
    is_angle: bool
    last_digit: float
    lines: Mapping[str, tuple[Run, ...]] = field(default_factory=dict)
    points: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 3)))
    point_scatter: tuple[float, int] = (0.0, 0)

    @property
    def steps(self) -> dict[str, int]:
        return {name: len(runs[0].readings) for name, runs in self.lines.items()}
