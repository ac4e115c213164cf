"""The chain of homogeneous transforms from the outer tube through the middle to the inner one.

The outer tube's frame has its origin in the near ball, x along the laser beam and y upward.
Source: Canning, Ziegert and Schmitz (2007), equations 2 to 5. Units are metres and radians.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from certgen.kinds.ball_bar.model.sag import Values

Point = tuple[Values, Values, Values]


@dataclass(frozen=True)
class Transform:
    """Translation(origin) · Rz(about_z) · Ry(about_y), for many poses at once.

    It is applied entry by entry: a stack of 4 × 4 matrices would take several times as long.
    """

    origin: Point
    about_y: Values
    about_z: Values

    @cached_property
    def _cosines(self) -> tuple[Values, Values]:
        # Each angle stands for its sine. That keeps the rotation rigid, which matters because
        # every length error is of second order, and moves an angle of 1 mrad by 0.2 nrad.
        return np.sqrt(1 - self.about_y**2), np.sqrt(1 - self.about_z**2)

    def apply(self, point: Point) -> Point:
        x, y, z = point
        cosine_y, cosine_z = self._cosines
        x, z = cosine_y * x + self.about_y * z, cosine_y * z - self.about_y * x
        x, y = cosine_z * x - self.about_z * y, cosine_z * y + self.about_z * x
        return x + self.origin[0], y + self.origin[1], z + self.origin[2]


def unseen_length(middle: Transform, inner: Transform, reflector_offset: float) -> Values:
    """The distance between the balls, minus the length that the interferometer shows.

    It sees only the x of the retroreflector, which sits `reflector_offset` before the far ball.
    """
    x, y, z = middle.apply(inner.origin)
    seen, _, _ = middle.apply(inner.apply((-reflector_offset, 0.0, 0.0)))
    unseen: Values = np.sqrt(x * x + y * y + z * z) - (seen + reflector_offset)
    return unseen
