import math

import GTC
import pytest
from hypothesis import given
from hypothesis import strategies as st

from certgen.errors import InputError
from certgen.job.document import validate
from certgen.job.sections import JobSettings
from certgen.metrology.uncertainty.budget import Budget, Contribution, complete_budget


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


def lab_line(result=6e-6, **keys):
    settings = validate(
        JobSettings, {"kind": "any", "uncertainty": {"contribution": [{"source": "Own", **keys}]}}, "job.toml"
    )
    (line,) = complete_budget([], settings, 1.0, result, "flatness").contributions
    return line


@pytest.mark.parametrize(
    ("keys", "micrometres"),
    [
        ({"value": "1 %"}, 0.06),
        ({"value": "3 %", "distribution": "rectangular"}, 0.18 / math.sqrt(3)),
        ({"value": "5000 ppm", "sensitivity": 2}, 0.06),
        ({"value": "1 µm", "coverage_factor": 2}, 0.5),
        ({"value": '0.0001"', "sensitivity": -0.5}, 1.27),
        ({"value": "0,4 K", "sensitivity": "-0,5 µm/K"}, 0.2),
        ({"value": "0.9 °F", "sensitivity": "20 µin per °C"}, 0.254),
        ({"value": "0.4 K", "sensitivity": "5 %/K"}, 0.12),
        ({"value": "1 arcsec", "sensitivity": "0.1 µm/µrad"}, 0.4848137),
        ({"value": "2 µrad", "sensitivity": "100 mm"}, 0.2),
        ({"value": "0.002 mm/m", "sensitivity": "0.1 µm/(µm/m)"}, 0.2),
        ({"value": "2 mm", "sensitivity": "50 µm/m"}, 0.1),
        ({"value": "10 %", "sensitivity": "2 µm"}, 0.2),
        ({"value": "10 %", "sensitivity": "0.01 µm/%"}, 0.1),
        ({"value": "10 % RH", "sensitivity": "0.01 µm/%RH"}, 0.1),
        ({"value": "20 hPa", "sensitivity": "5 nm/hPa", "coverage_factor": 2}, 0.05),
    ],
)
def test_a_labs_line_in_any_unit(keys, micrometres):
    assert lab_line(**keys).value * 1e6 == pytest.approx(micrometres)


def test_a_labs_line_shows_its_sensitivity_per_the_unit_of_its_value():
    line = lab_line(value="2 arcsec", sensitivity="0.1 µm/µrad", coverage_factor=2)
    assert (line.stated, line.per) == ("2 arcsec (k = 2)", "arcsec")
    assert line.sensitivity == pytest.approx(0.4848137e-6)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"value": "0.4 K"}, 'sensitivity = "0.5 µm/K"'),
        ({"value": "0.4 K", "sensitivity": 0.5}, 'sensitivity = "0.5 µm/K"'),
        ({"value": "2 µm/m"}, "not a length"),
        ({"value": "5 %RH"}, "not a length"),
        ({"value": "0.4 K", "sensitivity": "0.5 µm/arcsec"}, "is not a length"),
        ({"value": "0.4 K", "sensitivity": "6 µm/m/K"}, "is not a length"),
        ({"value": "2 kPa", "sensitivity": "5 nm/hPa"}, "µm/kPa"),
        ({"value": "1 µm", "sensitivity": "2 mm"}, "is not a length"),
        ({"value": "1 µm", "sensitivity": "2 K/µm"}, "gives no length"),
        ({"value": '0.5"', "sensitivity": "2 µm/mm"}, "inches or arc seconds"),
        ({"value": "1 µm", "sensitivity": math.nan}, "no sensitivity"),
        ({"value": "-1 K", "sensitivity": "2 µm/K"}, "negative"),
        ({"value": "1 a\x01", "sensitivity": "1 µm/a\x01"}, "control character"),
        ({"value": 1}, "has no unit"),
        ({"value": "1 µm", "coverage_factor": 2, "distribution": "rectangular"}, "half-width"),
    ],
)
def test_a_labs_line_that_is_no_length_is_refused(keys, words):
    with pytest.raises(InputError, match="contribution") as raised:
        lab_line(**keys)
    assert words in str(raised.value)
