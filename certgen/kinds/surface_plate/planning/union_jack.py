"""The Union Jack that covers the most of a plate within its border. Lengths are in metres."""

import math
from dataclasses import dataclass
from itertools import product

from certgen.kinds.surface_plate.model.proposals import FEWEST_STEPS
from certgen.metrology.conformity.rules import within

# A bowl's flatness grows with the area, so this share of it would go unseen too.
MUCH_UNMEASURED = 0.10

# Steps that feet can be set to, the roundest first.
_GRAINS = {"mm": (5e-3, 1e-3), "in": (0.0254 / 4, 0.0254 / 16)}
_LARGEST_PLATE = 100.0
# A suggestion is sought within the first of these shares of the step, and then within the second.
_SHORTEST = (0.7, 0.25)
_LITTLE_UNMEASURED = (0.05, 0.08)


@dataclass(frozen=True)
class Layout:
    """Step counts along the long side, the short side and a diagonal."""

    across: int
    deep: int
    diagonal: int


@dataclass(frozen=True)
class Room:
    """The plate less its border. `is_even` says that the standard allows only even step counts."""

    length: float
    width: float
    is_even: bool = False

    def lay_out(self, step: float) -> Layout | None:
        """As many steps as each side holds, then the diagonal that fits best without entering the border."""
        across, deep = (self._count(side / step) for side in (self.length, self.width))
        if deep < FEWEST_STEPS:
            return None
        exact = math.hypot(across, deep)
        longest = self._count(exact * min(self.length / across, self.width / deep) / step)
        stride = 2 if self.is_even else 1
        return Layout(across, deep, min(stride * round(exact / stride), longest))

    def unmeasured(self, step: float) -> float:
        """The share of the room that whole steps leave outside the pattern."""
        layout = self.lay_out(step)
        covered = layout.across * layout.deep * step**2 if layout else 0.0
        return max(0.0, round(1 - covered / (self.length * self.width), 12))

    def better_step(self, step: float, unit: str) -> float | None:
        """A round step, in "mm" or "in" and under `step`, that leaves little unmeasured."""
        if not 0 < self.width <= self.length <= _LARGEST_PLATE:
            return None
        longest = min(step, self.width / FEWEST_STEPS)
        for shortest, grain, share in product(_SHORTEST, _GRAINS[unit], _LITTLE_UNMEASURED):
            most = math.floor(round(longest / grain, 9))
            for count in range(most, math.floor(shortest * most), -1):
                if within(self.unmeasured(count * grain), share):
                    return count * grain
        return None

    def _count(self, steps: float) -> int:
        count = math.floor(round(steps, 9))
        return count - count % 2 if self.is_even else count
