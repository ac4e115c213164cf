from datetime import date, timedelta

import numpy as np
import pytest

from certgen.archive.queries.items import EarlierResult
from certgen.register.comparison import control_chart
from certgen.register.outlook import crossing, proposed_interval

START, TOLERANCE = date(2020, 1, 1), 8e-6


def yearly(values, uncertainty=0.4, found=None):
    """In µm. `found` has the values as found, by year."""
    return [
        EarlierResult(
            str(year),
            "imported",
            START + timedelta(days=round(365.25 * year)),
            "flatness",
            value * 1e-6,
            uncertainty and uncertainty * 1e-6,
            None,
            (found or {}).get(year) and found[year] * 1e-6,
            None,
        )
        for year, value in enumerate(values)
    ]


def years(day):
    return (day - START).days / 365.25 if day else np.inf


def test_the_range_is_fiellers():
    found = crossing(yearly([3, 4, 5]), TOLERANCE)
    # With x in years from the middle result, (4 - x)² = 1.96² × 0.2² × (1/3 + x²/2).
    c = (1.96 * 0.2) ** 2
    expected = 1 + np.sort(np.roots([1 - c / 2, -8, 16 - c / 3]))
    assert [years(found.earliest), years(found.latest)] == pytest.approx(expected, abs=0.02)
    assert years(found.day) == pytest.approx(5, abs=0.02)


def test_no_date_is_claimed_that_the_results_do_not_support():
    assert crossing(yearly([3, 4], None), TOLERANCE) is None
    assert crossing(yearly([3.0, 3.1]), TOLERANCE).latest is None
    assert crossing(yearly([3.2, 3.1, 3.0]), TOLERANCE).day is None
    assert crossing(yearly([7, 3.5, 4.5], found={1: 9}), TOLERANCE).count == 2
    assert crossing(yearly([6, 7, 3]), TOLERANCE) is None


@pytest.mark.parametrize("stated", [0.4, None])
def test_the_range_holds_the_true_day_of_simulated_plates(stated):
    chance = np.random.default_rng(1)
    ranges = [
        crossing(yearly(3 + 0.5 * np.arange(4) + chance.normal(0, 0.2, 4), stated), TOLERANCE)
        for _ in range(200)
    ]
    assert np.mean([years(each.earliest) <= 10 <= years(each.latest) for each in ranges]) > 0.9


@pytest.mark.parametrize(
    ("results", "months"),
    [
        (yearly([3.0, 3.1]), None),
        (yearly([3.0, 3.1, 3.2]), 18),
        (yearly([6.5, 6.5, 6.5], 0.1), 12),
        (yearly([5, 7, 3], found={2: 9}), 6),
        (yearly([1.0, 3.5, 6.0], 0.01), 9),  # 2 µm are left, at 2.5 µm a year.
        (yearly([2.4, 3.1, 2.6], None), 12),  # With one degree of freedom, the range holds every date.
        (yearly([7.0, 7.7, 7.2], None), 6),
        (yearly([1.0, 4.5, 6.0], None), 6),
    ],
)
def test_the_interval_follows_the_staircase_and_stops_short_of_the_trend(results, months):
    proposal = proposed_interval(results, TOLERANCE, "12 months")
    assert (proposal and proposal.months) == months


def test_a_control_chart_judges_the_newest_result_by_those_before():
    assert control_chart(yearly([3.0, 3.2, 3.0, 3.2])) is None
    chart = control_chart(yearly([3.0, 3.2, 3.0, 3.2, 1.5]))
    assert (chart.centre, chart.sigma) == pytest.approx((3.1e-6, 0.2e-6 / 1.128))
    assert [(each.number, "action" in words) for each, words in chart.signals] == [("4", True)]
    assert control_chart(yearly([3.0, 3.2, 3.0, 3.2, 3.5])).signals == []
