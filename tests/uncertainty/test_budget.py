import math

import GTC
import pytest
from hypothesis import given
from hypothesis import strategies as st

from certgen.uncertainty.budget import Budget, Contribution


@given(st.lists(st.tuples(st.floats(0.01, 10), st.integers(2, 50)), min_size=1, max_size=6))
def test_agrees_with_gtc(lines):
    budget = Budget(tuple(Contribution("line", u, degrees_of_freedom=degrees) for u, degrees in lines))
    total = sum(GTC.ureal(0, u, degrees) for u, degrees in lines)
    assert budget.standard_uncertainty == pytest.approx(total.u)
    assert budget.degrees_of_freedom == pytest.approx(total.df)
    assert budget.coverage_factor == pytest.approx(GTC.reporting.k_factor(total.df, 95.45), rel=1e-4)


@pytest.mark.parametrize(("degrees", "factor"), [(1, 13.97), (2, 4.53), (6, 2.52), (20, 2.13), (math.inf, 2)])
def test_coverage_factors_of_gum_table_g2(degrees, factor):
    budget = Budget((Contribution("line", 1.0, degrees_of_freedom=degrees),))
    assert budget.coverage_factor == pytest.approx(factor, abs=0.005)


def test_lines_of_one_group_count_as_one_estimate():
    budget = Budget(tuple(Contribution("line", u, degrees_of_freedom=2, group="reading") for u in (3, 4)))
    assert (budget.standard_uncertainty, budget.degrees_of_freedom) == pytest.approx((5, 2))


@pytest.mark.parametrize(("floor", "expanded"), [(1.0, 2.0), (3.0, 3.0)])
def test_the_cmc_is_a_floor(floor, expanded):
    assert Budget((Contribution("line", 1.0),), floor).expanded_uncertainty == expanded
