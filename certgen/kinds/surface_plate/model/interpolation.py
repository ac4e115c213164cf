"""A line's height between or beyond its stations, from the polynomial through the nearest ones."""

from typing import NamedTuple

import numpy as np

from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.uncertainty.monte_carlo import Array

_SAME_PLACE = 1e-9


class Rule(NamedTuple):
    """How many stations the polynomial runs through, inside a line and past its ends."""

    inside: int
    outside: int


LINEAR = Rule(2, 2)
CUBIC = Rule(4, 3)
# Other orders that are just as exact on a quadratic. What they change shows the error of CUBIC.
OTHER_ORDERS = (Rule(3, 4), Rule(6, 5))


def usual_rule(pattern: Pattern) -> Rule:
    """The paper takes the mean of an odd line's two middle stations."""
    return LINEAR if pattern.placement == "spread" else CUBIC


def is_station(fractions: Array, place: float) -> bool:
    return bool(np.abs(fractions - place).min() < _SAME_PLACE)


def weights_at(fractions: Array, place: float, rule: Rule) -> Array:
    """Lagrange's weights on the stations at `fractions`, for the height at `place`."""
    distances = np.abs(fractions - place)
    count = rule.inside if fractions[0] <= place <= fractions[-1] else rule.outside
    nearest = np.argsort(distances.round(12), kind="stable")[: 1 if distances.min() < _SAME_PLACE else count]
    places, weights = fractions[nearest].tolist(), np.zeros(len(fractions))
    for station, own in zip(nearest, places, strict=True):
        weights[station] = np.prod([(place - other) / (own - other) for other in places if other != own])
    return weights


def over_rises(weights: Array) -> Array:
    """Weights on a line's running sums, along the last axis, as weights on its rises."""
    return weights[..., :0:-1].cumsum(axis=-1)[..., ::-1]
