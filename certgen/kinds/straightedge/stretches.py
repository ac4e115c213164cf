"""The straightness over any stretch of one length, as for a machine's way. Lengths are in metres."""

import math
from dataclasses import dataclass

import numpy as np

from certgen.metrology.geometry.lines import Array, Line, straightness

_SLACK = 1e-9
# A simulation's stretches may start this share of their length apart.
_STRIDE = 0.1


@dataclass(frozen=True)
class Stretches:
    """`places` has a row for each stretch, counted in steps. Each starts or ends at a station."""

    places: Array
    step: float

    @classmethod
    def of(cls, length: float, step: float, steps: int) -> "Stretches":
        span = min(round(length / step, 9), steps)
        offsets = np.unique(np.append(np.arange(math.floor(span) + 1), span))
        forward = np.arange(math.floor(steps - span + _SLACK) + 1)[:, None] + offsets
        return cls(np.unique(np.vstack([forward, steps - forward[:, ::-1]]), axis=0), step)

    def thinned(self, keep: int) -> "Stretches":
        """Fewer of them, but the one at the index `keep` among them."""
        stride = max(1, int(_STRIDE * self.places.shape[1]))
        return Stretches(self.places[keep % stride :: stride], self.step)

    def straightness(self, heights: Array, line: Line) -> Array:
        """(trials, stretches), from the stations' `heights`. An end between two lies on their chord."""
        before = np.minimum(self.places.astype(int), heights.shape[1] - 2)
        share = self.places - before
        own = heights[:, before] * (1 - share) + heights[:, before + 1] * share
        along = np.broadcast_to(self.places * self.step, own.shape)
        points = own.shape[-1]
        return straightness(along.reshape(-1, points), own.reshape(-1, points), line).reshape(
            len(heights), -1
        )
