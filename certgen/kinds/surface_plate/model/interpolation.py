"""A line's height between or beyond its stations, from the polynomial through the nearest ones."""

import math
from bisect import bisect
from typing import NamedTuple

import numpy as np

from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.metrology.uncertainty.monte_carlo import Array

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
    """Lagrange's weights on the stations at `fractions`, for the height at `place`.

    wᵢ = Π (t − tⱼ)/(tᵢ − tⱼ) over the other nearest stations j. Places are fractions of the line, so the
    weights have no unit.
    """
    places, weights = fractions.tolist(), np.zeros(len(fractions))
    count, after = rule.inside if places[0] <= place <= places[-1] else rule.outside, bisect(places, place)
    around = range(max(after - count, 0), min(after + count, len(places)))
    nearest = sorted(around, key=lambda station: round(abs(places[station] - place), 12))[:count]
    if abs(places[nearest[0]] - place) < _SAME_PLACE:
        nearest = nearest[:1]
    for station in nearest:
        others = (places[other] for other in nearest if other != station)
        weights[station] = math.prod((place - other) / (places[station] - other) for other in others)
    return weights


def over_rises(weights: Array) -> Array:
    """Weights on a line's running sums, along the last axis, as weights on its rises."""
    return weights[..., :0:-1].cumsum(axis=-1)[..., ::-1]
