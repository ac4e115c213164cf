"""Reference lines through points in a plane, and the straightness measured from them.

Coordinates have the shape (trials, points), so that one call fits a whole simulation. Distances
are square to the line: no result depends on the way the edge lies or on the points' order.
The lines' names are those of ISO 12780-1.
"""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Line = Literal["LSLI", "MZLI", "EPLI"]

LINES: tuple[Line, ...] = get_args(Line)

# A zone counts as found once it is this close to its lower bound, relative to the edge's length.
_ROUNDING = 8 * np.finfo(float).eps


@dataclass(frozen=True)
class Profile:
    """One run seen from its reference line, with the origin at the points' centroid."""

    angle: float  # of the line from the x axis, in radians
    along: Array
    across: Array

    @property
    def straightness(self) -> float:
        return float(np.ptp(self.across))

    @property
    def deviations(self) -> Array:
        """The distances from the lower side of the zone that holds all points."""
        return np.asarray(self.across - self.across.min())

    @property
    def length(self) -> float:
        return float(np.ptp(self.along))


def turn(x: Array, y: Array, angle: Array | float) -> tuple[Array, Array]:
    """The coordinates along and across a line at `angle` radians, one angle a trial."""
    cosine, sine = np.cos(angle)[..., None], np.sin(angle)[..., None]
    return x * cosine + y * sine, y * cosine - x * sine


def straightness(x: Array, y: Array, line: Line) -> Array:
    """The range of the points' distances from the line, for each trial."""
    return np.ptp(_fit(x, y, line)[2], axis=-1)


def profile(x: Array, y: Array, line: Line) -> Profile:
    """Fit one run, whose coordinates have the shape (points,)."""
    angle, along, across = _fit(x[None], y[None], line)
    return Profile(float(angle[0]), along[0], across[0])


def sensitivities(fitted: Profile, line: Line) -> tuple[Array, Array]:
    """The derivatives of the straightness by each point's place along and across the line.

    With h and l the highest and lowest point, s along and t across, the straightness changes by
    dt_h − dt_l − (s_h − s_l) dθ, where θ is the line's angle. For least squares,
    dθ = Σ(s dt + t ds)/Σ(s² − t²); for end points, the ends' dt over the length. The minimum zone
    is the mean of its two touching pairs' widths, weighted so that θ drops out.
    """
    along, across = fitted.along, fitted.across
    by_along, by_across = np.zeros_like(along), np.zeros_like(across)
    if line == "MZLI":
        pairs = _minimum_zone(along[None], across[None])[1][0]
        levers = np.abs(along[pairs[:, 0]] - along[pairs[:, 1]])
        weights = levers[::-1] / levers.sum()
        np.add.at(by_across, pairs[:, 0], weights)
        np.add.at(by_across, pairs[:, 1], -weights)
        return by_along, by_across

    highest, lowest = across.argmax(), across.argmin()
    by_across[highest] += 1
    by_across[lowest] -= 1
    lever = along[highest] - along[lowest]
    if line == "LSLI":
        moment = np.sum(along**2 - across**2)
        return -lever * across / moment, by_across - lever * along / moment
    by_across[along.argmax()] -= lever / fitted.length
    by_across[along.argmin()] += lever / fitted.length
    return by_along, by_across


def _fit(x: Array, y: Array, line: Line) -> tuple[Array, Array, Array]:
    x = x - x.mean(axis=-1, keepdims=True)
    y = y - y.mean(axis=-1, keepdims=True)
    # Orthogonal least squares: the principal axis of the points.
    angle = 0.5 * np.arctan2(2 * np.sum(x * y, axis=-1), np.sum(x * x - y * y, axis=-1))
    # Between −45° and 135°, so that edges near either machine axis keep one sense in every run.
    angle = np.where(angle < -np.pi / 4, angle + np.pi, angle)
    along, across = turn(x, y, angle)
    if line == "LSLI":
        return angle, along, across
    if line == "MZLI":
        tilt = _minimum_zone(along, across)[0]
    else:
        ends = _extremes(along)
        tilt = np.arctan2(_difference(across, ends), _difference(along, ends))
    return angle + tilt, *turn(along, across, tilt)


def _extremes(values: Array) -> Indices:
    return np.stack([values.argmax(axis=-1), values.argmin(axis=-1)], axis=-1)


def _difference(values: Array, pair: Indices) -> Array:
    chosen = np.take_along_axis(values, pair, axis=-1)
    return chosen[:, 0] - chosen[:, 1]


def _minimum_zone(along: Array, across: Array) -> tuple[Array, Indices]:
    """The narrowest zone's tilt, and the two (highest, lowest) pairs of points that hold it.

    Each pair of points bounds the zone's width from below at every tilt. Keep one pair whose bound
    falls with the tilt and one whose bound rises, go to where they cross, and exchange one of them
    for the extreme points there. When no point lies outside, neither way of tilting helps. A pair
    never comes back, so this ends on the exact vertex, also with ties and repeated points.
    Two such vertices can exist only where opposite points stand almost square to each other, and
    then their widths differ by a fraction of about (width/length)².
    """
    ends = _extremes(along)
    pairs = np.stack([ends, ends[:, ::-1]], axis=1)
    slack = _ROUNDING * _difference(along, ends)
    tilt = np.zeros(len(along))
    unsettled = np.arange(len(along))
    # A convex hull has at most twice as many opposite pairs as points.
    for _ in range(2 * along.shape[-1] + 2):
        falling, rising = pairs[unsettled, 0], pairs[unsettled, 1]
        tilt[unsettled] = np.arctan2(
            _difference(across, falling) - _difference(across, rising),
            _difference(along, falling) - _difference(along, rising),
        )
        turned_along, turned_across = turn(along, across, tilt[unsettled])
        extremes = _extremes(turned_across)
        excess = _difference(turned_across, extremes) - _difference(turned_across, falling)
        outside = excess > slack[unsettled]
        if not outside.any():
            return tilt, pairs
        rises = _difference(turned_along, extremes) <= 0
        unsettled, along, across = unsettled[outside], along[outside], across[outside]
        pairs[unsettled, rises[outside].astype(np.intp)] = extremes[outside]
    raise ArithmeticError("the minimum zone was not found: the points form no elongated profile")
