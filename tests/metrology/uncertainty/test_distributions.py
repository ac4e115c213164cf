"""Which tail is which, against printed tables and closed forms."""

import math
from statistics import NormalDist

import pytest
from hypothesis import given
from hypothesis import strategies as st

from certgen.metrology.uncertainty.distributions import (
    chi_squared_limit,
    f_above,
    f_limit,
    t_below,
    t_quantile,
)

chances = st.floats(-9, -0.01).map(lambda power: 10**power)


@pytest.mark.parametrize(("degrees", "factor"), [(1, 12.71), (5, 2.57), (20, 2.09), (math.inf, 1.960)])
def test_students_t_is_that_of_the_gums_table_g2(degrees, factor):
    assert t_quantile(degrees, 0.975) == pytest.approx(factor, abs=0.005)
    assert t_below(degrees, -factor) == pytest.approx(0.025, abs=0.0003)


@given(chances, st.sampled_from([1e12, 1e30, math.inf]))
def test_t_with_a_known_variance_is_normal(chance, degrees):
    value = NormalDist().inv_cdf(chance)
    assert t_quantile(degrees, chance) == pytest.approx(value, rel=1e-7, abs=1e-7)
    assert t_below(degrees, value) == pytest.approx(chance, rel=1e-7)


@given(chances, st.floats(0.5, 1e5))
def test_two_degrees_have_closed_forms(chance, denominator):
    """Abramowitz and Stegun, 26.4.5 and 26.6.4."""
    assert chi_squared_limit(2, chance) == pytest.approx(-2 * math.log(chance))
    limit = denominator / 2 * math.expm1(-2 / denominator * math.log(chance))
    assert f_limit(2, denominator, chance) == pytest.approx(limit)
    assert f_above(2, denominator, limit) == pytest.approx(chance)


@pytest.mark.parametrize("denominator", [1e7, 1e9, 1e20, math.inf])
def test_f_with_a_known_variance_is_chi_squared(denominator):
    """13.277 is exceeded once in a hundred with 4 degrees: NIST's e-Handbook, 1.3.6.7.4."""
    assert 4 * f_limit(4, denominator, 0.01) == pytest.approx(13.277, abs=0.0005)
    assert f_above(4, denominator, 13.277 / 4) == pytest.approx(0.01, rel=1e-3)


def test_the_ends():
    assert [t_below(count, math.inf) for count in (3, math.inf)] == [1, 1]
    assert [t_below(count, -math.inf) for count in (3, math.inf)] == [0, 0]
    assert (f_above(3, 5, 0), f_above(3, 5, math.inf), f_above(3, math.inf, math.inf)) == (1, 0, 0)
    assert math.isnan(t_quantile(0, 0.9))
