"""The coverage study in small: one simulated survey of each shape on each plate."""

import pytest

from tests.simulated import any_lines, bias, coverage


@pytest.mark.parametrize("part", ["any", "over", "inside"])
def test_the_verdict_is_right_on_the_simulated_world(part):
    rates = list(coverage.rates(part, coverage.study(part, 1)))
    assert rates[-1].surveys == 60
    assert [rate for rate in rates if rate.is_missed] == []


def test_the_study_would_see_the_first_releases_rates():
    rate = coverage.Rate
    assert rate("False alarm", 26, 60, most=0.05).is_missed
    assert rate("Covered", 49, 60, least=0.93).is_missed
    assert not rate("Covered", 55, 60, least=0.93).is_missed


def test_the_guarded_bias_covers_a_flat_plate_and_the_papers_does_not():
    outcomes = bias.study("least-squares", "flat", 0, True, 60)
    assert bias.could_be_target(outcomes["guarded"].coverage, 60)
    assert outcomes["guarded"].excess <= bias.TARGET_EXCESS
    assert not bias.could_be_target(outcomes["measured"].coverage, 60)


def test_round_plates_and_obstacles_are_covered_and_draw_few_false_alarms():
    rates = [rate for _, *both in any_lines.rates(any_lines.study(1)) for rate in both]
    assert [rate for rate in rates if rate.is_missed] == []
