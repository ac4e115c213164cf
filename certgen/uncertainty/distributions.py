"""The normal, Student's t, chi-squared and F distributions, for single numbers.

Importing scipy.special takes longer than evaluating a plate, so these few are here, and the tests hold them
to its values. Sources: NIST DLMF 8.7.1, 8.9.2 and 8.17.22; Abramowitz and Stegun 26.7.5. Degrees of freedom
need not be whole, and those of t and of F's denominator may be infinite.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from statistics import NormalDist

# Past this, t is the normal distribution with corrections, and a difference of log-gammas loses digits.
_MANY_DEGREES = 5000
_AS_GOOD_AS_INFINITE = 1e8
_TINY = 1e-300


def t_below(degrees: float, value: float) -> float:
    """The probability of less than `value`."""
    if degrees > _MANY_DEGREES:
        value = min(max(value, -40.0), 40.0)
        first = (value**3 + value) / 4
        second = (3 * value**7 - 7 * value**5 - 5 * value**3 - 3 * value) / 96
        correction = NormalDist().pdf(value) * (first + second / degrees) / degrees
        return math.erfc(-value / math.sqrt(2)) / 2 - correction
    tail = f_above(1, degrees, value * value) / 2
    return tail if value < 0 else 1 - tail


def t_quantile(degrees: float, probability: float) -> float:
    """The value that has this probability below it."""
    if degrees > _MANY_DEGREES:
        z = NormalDist().inv_cdf(probability)
        terms = (
            (z**3 + z) / 4,
            (5 * z**5 + 16 * z**3 + 3 * z) / 96,
            (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        )
        return z + (terms[0] + (terms[1] + terms[2] / degrees) / degrees) / degrees
    tails = 2 * min(probability, 1 - probability)
    return math.copysign(math.sqrt(f_limit(1, degrees, tails)), probability - 0.5)


def chi_squared_above(degrees: float, value: float) -> float:
    """The probability of more than `value`."""
    shape, x = degrees / 2, value / 2
    if not 0 < x < math.inf:
        return float(x <= 0)
    factor = math.exp(shape * math.log(x) - x - math.lgamma(shape))
    if x > shape + 1:
        pairs = ((-n * (n - shape), x + 2 * n + 1 - shape) for n in itertools.count(1))
        return factor / _continued_fraction(x + 1 - shape, pairs)
    terms = itertools.accumulate(itertools.count(1), lambda term, n: term * x / (shape + n), initial=1.0)
    return 1 - factor / shape * sum(itertools.takewhile(lambda term: term > 1e-17, terms))


@lru_cache(maxsize=1024)
def chi_squared_limit(degrees: float, chance: float) -> float:
    """The value that is exceeded with this chance."""
    return _inverse(lambda value: chi_squared_above(degrees, value), chance) if degrees > 0 else math.nan


def f_above(numerator: float, denominator: float, value: float) -> float:
    """The probability of more than `value`, with these degrees of freedom."""
    if denominator > _AS_GOOD_AS_INFINITE:
        return chi_squared_above(numerator, numerator * value)
    odds = numerator * value / denominator
    if not 0 < odds < math.inf:
        return float(odds <= 0)
    a, b, x = denominator / 2, numerator / 2, 1 / (1 + odds)
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    factor = math.exp(-a * math.log1p(odds) - b * math.log1p(1 / odds) - log_beta)
    if x < (a + 1) / (a + b + 2):
        return factor / a / _continued_fraction(1, _beta_pairs(a, b, x))
    return 1 - factor / b / _continued_fraction(1, _beta_pairs(b, a, odds * x))


@lru_cache(maxsize=1024)
def f_limit(numerator: float, denominator: float, chance: float) -> float:
    """The value that is exceeded with this chance."""
    if not (numerator > 0 and denominator > 0):
        return math.nan
    return _inverse(lambda value: f_above(numerator, denominator, value), chance)


def _beta_pairs(a: float, b: float, x: float) -> Iterator[tuple[float, float]]:
    for m in itertools.count():
        yield -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1)), 1
        yield (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2)), 1


def _continued_fraction(first: float, pairs: Iterable[tuple[float, float]]) -> float:
    """b₀ + a₁/(b₁ + a₂/(b₂ + …)) of the pairs (a, b), by Lentz's method."""
    value, upper, lower, settled = first, first, 0.0, 0
    for above, beside in pairs:
        lower = 1 / (beside + above * lower or _TINY)
        upper = beside + above / upper or _TINY
        value *= upper * lower
        settled = 0 if abs(upper * lower - 1) > 1e-15 else settled + 1
        if settled == 2:
            break
    return value


def _inverse(falling: Callable[[float], float], chance: float) -> float:
    """Bisects the logarithm, to the last bit."""
    if not 0 < chance < 1:
        return math.inf if chance <= 0 else 0.0
    low, high = 1e-150, 1e150
    while low < (middle := math.sqrt(low * high)) < high:
        low, high = (middle, high) if falling(middle) > chance else (low, middle)
    return high
