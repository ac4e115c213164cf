"""Points on a face in any attitude, as places in the face and heights square to it. Lengths are in metres."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull

from certgen.metrology.uncertainty.monte_carlo import Array

# Up to this tilt, in radians, heights along z are square to the face within 13 parts in a million.
_LEVEL = 5e-3
# A face whose normal has less z than this is upright, and z no longer tells its outer side.
_UPRIGHT = 0.1
_NARROWEST = 1e-3


@dataclass(frozen=True)
class Face:
    """`normal` is the direction of the heights, in the points' own axes."""

    x: Array
    y: Array
    heights: Array
    normal: Array

    @property
    def tilt(self) -> float:
        return math.acos(min(abs(float(self.normal[2])), 1.0))

    @property
    def outward_axis(self) -> int:
        """The axis towards whose positive end the heights count."""
        return _outward_axis(self.normal)

    def squared_up(self) -> "Face":
        """Turned in its plane, by 45° at most, so that the smallest rectangle round it lies along x and y."""
        places = self.x + 1j * self.y
        hull = places[ConvexHull(np.column_stack([self.x, self.y])).vertices]
        angles = (np.angle(hull - np.roll(hull, 1)) + math.pi / 4) % (math.pi / 2) - math.pi / 4
        turned = (hull * np.exp(-1j * angle) for angle in angles)
        areas = [np.ptp(each.real) * np.ptp(each.imag) for each in turned]
        places = places * np.exp(-1j * angles[np.argmin(areas)])
        return Face(
            places.real - places.real.min(), places.imag - places.imag.min(), self.heights, self.normal
        )


def spans_a_plane(points: Array) -> bool:
    spread = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return len(points) >= 4 and bool(spread[1] > _NARROWEST * spread[0])


def face_of(points: Array) -> Face:
    """A level face keeps its coordinates. Another is seen square to its plane of least squares.

    That plane's normal is the last right singular vector of the centred points. Each row of `points` is x, y
    and z in metres.
    """
    centred = points - points.mean(axis=0)
    normal = np.linalg.svd(centred, full_matrices=False)[2][2]
    if abs(normal[2]) >= math.cos(_LEVEL):
        return Face(points[:, 0].copy(), points[:, 1].copy(), points[:, 2].copy(), np.eye(3)[2])
    outward = _outward_axis(normal)
    normal = normal * np.sign(normal[outward])
    along = np.eye(3)[int(outward == 0)]
    along = along - normal * (along @ normal)
    along /= np.linalg.norm(along)
    return Face(centred @ along, centred @ np.cross(normal, along), centred @ normal, normal).squared_up()


def _outward_axis(normal: Array) -> int:
    return 2 if abs(normal[2]) > _UPRIGHT else int(np.argmax(np.abs(normal)))
