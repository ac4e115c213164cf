import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from certgen.uncertainty import distributions as ours

degrees = st.floats(-0.3, 5).map(lambda power: 10**power) | st.integers(1, 60)
any_degrees = degrees | st.floats(5, 30).map(lambda power: 10**power) | st.just(math.inf)
chances = st.floats(-9, -0.01).map(lambda power: 10**power)
seeded = settings(derandomize=True, deadline=None, max_examples=200)


@seeded
@given(any_degrees, chances, st.floats(-50, 50))
def test_students_t_is_scipys(count, chance, value):
    for probability in (chance, 1 - chance):
        expected = special.stdtrit(count, probability)
        assert ours.t_quantile(count, probability) == pytest.approx(expected, rel=1e-10, abs=1e-10)
    assert ours.t_below(count, value) == pytest.approx(special.stdtr(count, value), abs=1e-10)


@seeded
@given(degrees, chances)
def test_chi_squared_is_scipys(count, chance):
    assert ours.chi_squared_limit(count, chance) == pytest.approx(special.chdtri(count, chance), rel=1e-10)


@seeded
@given(degrees, degrees, chances)
def test_f_is_scipys(numerator, denominator, chance):
    limit = ours.f_limit(numerator, denominator, chance)
    assert special.fdtrc(numerator, denominator, limit) == pytest.approx(chance, rel=1e-8)


@pytest.mark.parametrize("denominator", [1e7, 1e9, 1e20, math.inf])
def test_f_with_a_known_variance_is_chi_squared(denominator):
    assert 4 * ours.f_limit(4, denominator, 0.01) == pytest.approx(special.chdtri(4, 0.01), rel=1e-6)


def test_the_ends():
    assert [ours.t_below(count, math.inf) for count in (3, math.inf)] == [1, 1]
    assert [ours.t_below(count, -math.inf) for count in (3, math.inf)] == [0, 0]
    assert (ours.t_quantile(3, 0.5), ours.t_below(3, 0), ours.chi_squared_above(3, 0)) == (0, 0.5, 1)
    assert math.isnan(ours.t_quantile(0, 0.9))
