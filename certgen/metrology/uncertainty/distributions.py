"""Student's t, chi-squared and F for single numbers, from `scipy.special`, under the names of their use.

Degrees of freedom need not be whole, and those of t and of F's denominator may be infinite.
"""

from scipy import special

# SciPy's F has no value at infinite degrees of freedom, and loses digits on the way there.
_AS_GOOD_AS_INFINITE = 1e8


def t_below(degrees: float, value: float) -> float:
    """The probability of less than `value`."""
    return float(special.stdtr(degrees, value))


def t_quantile(degrees: float, probability: float) -> float:
    """The value that has this probability below it."""
    return float(special.stdtrit(degrees, probability))


def chi_squared_limit(degrees: float, chance: float) -> float:
    """The value that is exceeded with this chance."""
    return float(special.chdtri(degrees, chance))


def f_above(numerator: float, denominator: float, value: float) -> float:
    """The probability of more than `value`. With a known variance, F is chi-squared over its degrees."""
    if denominator > _AS_GOOD_AS_INFINITE:
        return float(special.chdtrc(numerator, numerator * value))
    return float(special.fdtrc(numerator, denominator, value))


def f_limit(numerator: float, denominator: float, chance: float) -> float:
    """The value that is exceeded with this chance: Abramowitz and Stegun, 26.6.2."""
    if denominator > _AS_GOOD_AS_INFINITE:
        return float(special.chdtri(numerator, chance) / numerator)
    # SciPy 1.13's own inverse of F is wrong by orders of magnitude far out in the tail.
    share = special.betainccinv(numerator / 2, denominator / 2, chance)
    rest = special.betaincinv(denominator / 2, numerator / 2, chance)
    return float(share / rest * denominator / numerator)
