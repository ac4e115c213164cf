"""The published figures themselves are in certgen/validation, and are run by its tests."""

from statistics import NormalDist
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st

from certgen.job.quantities.parsing import parse_quantity
from certgen.job.sections import Rule
from certgen.metrology.conformity.rules import DECISIONS, BestGrade, best_grade, within, worst


@pytest.mark.parametrize(
    ("rule", "decisions"),
    [
        ({"rule": "simple"}, {10: "pass", 10.0001: "fail"}),
        ({"rule": "guarded"}, {8: "pass", 8.0001: "fail"}),
        ({"rule": "guarded", "guard_band": 0.83}, {8.34: "pass", 8.3401: "fail"}),
        ({"rule": "guarded", "guard_band": 0.0}, {10: "pass", 10.0001: "fail"}),
        (
            {"rule": "non-binary"},
            {
                8: "pass",
                8.0001: "conditional-pass",
                10: "conditional-pass",
                10.0001: "conditional-fail",
                12: "conditional-fail",
                12.0001: "fail",
            },
        ),
        ({"rule": "iso-14253-1"}, {8.355: "pass", 8.356: "undecided", 11.644: "undecided", 11.645: "fail"}),
        # Student's t for 95 %, one-sided, is 2.015 at five degrees of freedom.
        ({"rule": "iso-14253-1", "degrees": 5}, {7.984: "pass", 7.986: "undecided", 12.016: "fail"}),
        ({"rule": "z540.3"}, {10: "pass", 10.0001: "fail"}),
        ({"minimum_ratio": 5.0}, {9: "pass"}),
        ({"minimum_ratio": 5.001}, {9: "undecided", 11: "fail"}),
        ({"rule": "non-binary", "minimum_ratio": 6.0}, {9: "undecided", 11: "conditional-fail"}),
    ],
)
def test_limits_for_a_tolerance_of_10_and_u_of_1(judged, rule, decisions):
    assert {value: judged(value, 10, 1, **rule)[2].decision for value in decisions} == decisions


def test_z540_guards_a_low_ratio(judged):
    # M is 0.28165 at a ratio of 2, so the limit is 10 − 0.28165 × 5.
    assert [judged(value, 10, 2.5, rule="z540.3")[2].decision for value in (8.591, 8.592)] == ["pass", "fail"]


def test_probability_is_normal_or_students(judged):
    assert judged(9, 10, 1)[2].probability == pytest.approx(NormalDist().cdf(1))
    # Student's t with two degrees of freedom has the closed form 1/2 + t/(2√(2 + t²)).
    assert judged(9, 10, 1, degrees=2)[2].probability == pytest.approx(0.5 + 1 / (2 * 3**0.5))


def test_the_cmc_sets_the_guard_band_the_ratio_and_the_risk(judged):
    verdict = judged(8, 10, 0.1, cmc=4, rule="guarded")[2]
    assert (verdict.acceptance_limit, verdict.ratio) == pytest.approx((6e-6, 2.5))
    assert verdict.probability == pytest.approx(NormalDist().cdf(1))


@given(st.integers(1, 5000))
def test_a_value_on_the_limit_in_another_unit_is_inside(microinches):
    inch = parse_quantity(f"{microinches} µin", "length").si
    metric = parse_quantity(f"{microinches * 254}e-4 µm", "length").si
    assert within(inch, metric)
    assert within(metric, inch)


@given(st.sampled_from(get_args(Rule)), st.floats(0.01, 20), st.lists(st.floats(0, 40), min_size=2))
def test_a_larger_value_is_never_judged_better(judged, rule, uncertainty, values):
    decisions = [judged(value, 10, uncertainty, rule=rule)[2].decision for value in sorted(values)]
    assert decisions == sorted(decisions, key=DECISIONS.index)
    assert worst(decisions) == decisions[-1]


@given(st.sampled_from(get_args(Rule)), st.floats(5.001, 50), st.floats(0, 12), st.booleans())
def test_nothing_passes_with_an_uncertainty_larger_than_the_tolerance(judged, rule, u, value, is_cmc):
    band = {"guard_band": 0.1} if rule in ("guarded", "non-binary") else {}
    budget = {"uncertainty": 0.1, "cmc": 2 * u} if is_cmc else {"uncertainty": u}
    assert not judged(value, 10, rule=rule, **budget, **band)[2].decision.endswith("pass")


def test_an_uncertainty_equal_to_the_tolerance_can_pass(judged):
    assert [judged(4, 10, u)[2].decision for u in (5, 5.001)] == ["pass", "undecided"]


@pytest.mark.parametrize(
    ("value", "u", "rule", "expected"),
    [
        (3, 1, {}, BestGrade("AA")),
        (3, 2, {}, BestGrade("A")),
        (3, 20, {}, BestGrade(None, True)),
        (3, 20, {"rule": "guarded"}, BestGrade(None, True)),
        (1, 2, {"minimum_ratio": 4.0}, BestGrade(None, True)),
        (13, 1, {"rule": "iso-14253-1"}, BestGrade(None, True)),
        (13, 1, {"rule": "guarded"}, BestGrade(None, False)),
        (15, 1, {}, BestGrade(None, False)),
    ],
)
def test_the_best_grade_obeys_the_rule_of_an_asked_one(judged, value, u, rule, expected):
    limits = {"AA": 3.5, "A": 7, "B": 14}
    assert best_grade({name: [judged(value, t, u, **rule)[2]] for name, t in limits.items()}) == expected


def test_a_customers_tolerance_names_its_specification(judged):
    assert "Drawing 4711" in str(judged(1, 10, 1, specification="Drawing 4711")[2].source)
