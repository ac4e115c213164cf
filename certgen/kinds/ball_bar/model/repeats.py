"""What repeated runs show of a machine: each axis's reversal, and the scatter that is left. In metres.

An axis with a reversal b stops b/2 short of its target, from either side. The machine goes to a point anew
for each length, so all is fitted to the lengths, which trilateration has not yet magnified. The three
lengths of a point may still share a visit, so standard errors come from the scatter between points.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from certgen.kinds.ball_bar.model.axes import AXES
from certgen.kinds.ball_bar.model.trilateration import Array
from certgen.metrology.uncertainty.distributions import chi_squared_limit

_LEAST_MOVE = 1e-9
_CHANCE = 0.01
# In standard deviations: a difference between alternate runs whose sign is beyond doubt, and a reversal
# or axes that scatter unlike each other.
_CLEAR, _SIGNIFICANT = 5, 3
_FEWEST_POINTS = 3
_FEWEST_TO_TELL_AXES = 10


@dataclass(frozen=True)
class Estimate:
    value: float
    uncertainty: float
    degrees_of_freedom: float


@dataclass(frozen=True)
class Repeats:
    """`pooled` is a length's standard deviation once the reversal is taken off.

    `bar` is the part of it that the ball bar could cause. `square_distance` is the mean square distance of a
    visit from its point's mean position, with the ball bar's part still in it. `directions` are those of
    `directions_of_approach`.
    """

    reversals: Mapping[str, Estimate]
    pooled: float
    degrees_of_freedom: int
    bar: float
    square_distance: Estimate
    directions: Array

    @property
    def machine(self) -> float:
        """The standard deviation of one axis, taken as alike in all three."""
        return math.sqrt(max(self.pooled**2 - self.bar**2, 0.0))

    @property
    def is_beyond_the_bar(self) -> bool:
        """By a one-sided χ² test of the pooled variance, or by a reversal that stands clear of zero."""
        degrees = self.degrees_of_freedom
        return degrees * self.pooled**2 > self.bar**2 * chi_squared_limit(degrees, _CHANCE) or any(
            abs(each.value) > _SIGNIFICANT * each.uncertainty for each in self.reversals.values()
        )

    def reversal_in(self, weights: Array) -> Iterator[tuple[Estimate, float]]:
        """What each reversal adds to a weighted sum of the mean deviations, and a limit for what is unknown.

        Even in runs to and fro, a point at the end of a row is always reached from one side. Its mean then
        stays b/2 short, which looks like a scale. A visit from an unknown side may be off by b/2 either way.
        """
        known = -0.5 * (weights * self.directions.mean(axis=0)).sum(axis=0)
        unknown = 0.5 * (np.abs(weights) * (self.directions == 0).mean(axis=0)).sum(axis=0)
        for axis, found in self.reversals.items():
            lever, reach = float(known[AXES.index(axis)]), float(unknown[AXES.index(axis)])
            effect = Estimate(lever * found.value, abs(lever) * found.uncertainty, found.degrees_of_freedom)
            yield effect, reach * abs(found.value)


def repeats_of(lengths: Array, legs: Array, directions: Array, bar: float) -> Repeats:
    """Fit each length's change from its mean to −½·Σ b·(direction − its mean)·e, by least squares.

    The model is certgen's own. b is an axis's reversal, and e a leg's component along it. `lengths` and
    `directions` are (runs, points, 3). `legs` has each leg's unit vector, (points, 3, 3).
    """
    points = lengths.shape[1]
    is_known = directions != 0
    usual = directions.sum(axis=0) / np.maximum(is_known.sum(axis=0), 1)
    shortfalls = -0.5 * (directions - usual) * is_known
    axes = np.flatnonzero(shortfalls.any(axis=0).sum(axis=0) >= _FEWEST_POINTS)
    design = np.einsum("pla,rpa->aprl", legs[..., axes], shortfalls[..., axes]).reshape(-1, lengths.size)
    changes = np.swapaxes(lengths - lengths.mean(axis=0), 0, 1).ravel()
    weights = np.linalg.pinv(design.T)
    sizes = weights @ changes
    residuals = changes - sizes @ design
    degrees = lengths[1:].size - len(axes)
    reversals = {}
    for axis, size, own in zip(axes, sizes, weights, strict=True):
        count = int(shortfalls[..., axis].any(axis=0).sum())
        by_point = (own * residuals).reshape(points, -1).sum(axis=1)
        error = math.sqrt(by_point @ by_point * count / (count - 1))
        reversals[AXES[axis]] = Estimate(float(size), error, count - 1)

    at_random = _square_distance(
        (residuals**2).reshape(points, -1, 3).sum(axis=1) * 3 * points / degrees, legs
    )
    shares = (shortfalls[..., axes] ** 2).mean(axis=(0, 1))
    errors = [at_random.uncertainty] + [
        2 * share * each.value * each.uncertainty
        for share, each in zip(shares, reversals.values(), strict=True)
    ]
    square = Estimate(float(at_random.value + shares @ sizes**2), math.hypot(*errors), points - 1)
    return Repeats(reversals, math.sqrt(residuals @ residuals / degrees), degrees, bar, square, directions)


def _square_distance(variances: Array, legs: Array) -> Estimate:
    """The sum of the axes' variances σ², from each length's variance Σ σ²·e², (points, 3), in square metres.

    Axes that scatter alike give three times the mean, which is the more precise. But legs that stand steeply
    see little of x and y, so each axis is fitted by itself too, and that holds where it is clearly larger.
    """
    points, by_point = len(variances), variances.sum(axis=1)
    alike = Estimate(float(by_point.mean()), float(by_point.std(ddof=1)) / math.sqrt(points), points - 1)
    if points < _FEWEST_TO_TELL_AXES:
        return alike
    design, observed = (legs**2).reshape(-1, 3), variances.ravel()
    inverse = np.linalg.pinv(design)
    weights, misfit = inverse.sum(axis=0), observed - design @ inverse @ observed

    def error(weights: Array) -> float:
        return float(np.linalg.norm((weights * misfit).reshape(points, 3).sum(axis=1)))

    unlike = Estimate(float(weights @ observed), error(weights), points - 1)
    return unlike if unlike.value - alike.value > _SIGNIFICANT * error(weights - 1 / points) else alike


def directions_of_approach(commanded: Array, rows: Array, located: Array) -> Array:
    """+1 or −1 for the way that each axis last moved before each visit, and 0 where that is unknown.

    `rows` is (runs, points), and gives the order of the visits. Where it is the same in every run, the table
    may have been sorted, and only the `located` positions, (runs, points, 3), can tell.
    """
    orders = np.argsort(rows, axis=1)
    if (orders == orders[0]).all():
        return _alternating(located)
    directions = np.zeros_like(located)
    for run, order in zip(directions, orders, strict=True):
        moves = np.diff(commanded[order], axis=0, prepend=commanded[order[:1]])
        ways = np.sign(moves) * (np.abs(moves) > _LEAST_MOVE)
        last_move = np.maximum.accumulate(np.arange(len(order))[:, None] * (ways != 0), axis=0)
        run[order] = np.take_along_axis(ways, last_move, axis=0)
    return directions


def _alternating(located: Array) -> Array:
    """Runs to and fro stop at two places in turn. The lower is taken as reached from below."""
    runs, directions = len(located), np.zeros_like(located)
    if runs < 3:
        return directions
    there, back = located[::2], located[1::2]
    squares = sum(((each - each.mean(axis=0)) ** 2).sum(axis=0).mean(axis=0) for each in (there, back))
    noise = np.sqrt(squares / (runs - 2) * (1 / len(there) + 1 / len(back)))
    difference = back.mean(axis=0) - there.mean(axis=0)
    is_clear = np.abs(difference) > np.maximum(_CLEAR * noise, _LEAST_MOVE)
    directions[::2] = np.sign(difference) * is_clear * (is_clear.mean(axis=0) >= 0.25)
    directions[1::2] = -directions[0]
    return directions
