"""A small version of benchmarks/coverage_study.py: one simulated survey of each shape on each plate."""

import pytest


@pytest.mark.parametrize("part", ["any", "over", "inside"])
def test_the_verdict_is_right_on_the_simulated_world(benchmark, part):
    study = benchmark("coverage_study")
    rates = list(study.rates(part, study.study(part, 1)))
    assert rates[-1].surveys == 60
    assert [rate for rate in rates if rate.is_missed] == []


def test_the_study_would_see_the_first_releases_rates(benchmark):
    rate = benchmark("coverage_study").Rate
    assert rate("False alarm", 26, 60, most=0.05).is_missed
    assert rate("Covered", 49, 60, least=0.93).is_missed
    assert not rate("Covered", 55, 60, least=0.93).is_missed
