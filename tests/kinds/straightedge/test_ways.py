"""A machine's way: any stretch of it, the Earth's curvature, and its survey as found."""

import numpy as np
import pytest
import tomli_w
from scipy.optimize import linprog

from certgen import kinds
from certgen.archive.verifying.reproduction import reproduce
from certgen.certificate.html import render_html
from certgen.errors import InputError

PLACES = np.arange(25) / 4  # metres


def readings(heights):
    return {"AB": (np.diff(heights) * 4).round(5).tolist()}


def way(heights, **tables):
    """Heights in µm, every 250 mm."""
    job = {
        "kind": "straightedge",
        "item": {"length": "6 m"},
        "measurement": {
            "readings": readings(heights),
            "unit": "µrad",
            "step": "250 mm",
            "repeatability": "0.1 µrad",
        },
        "evaluation": {"trials": 1000},
    }
    job |= {name: job.get(name, {}) | keys for name, keys in tables.items()}
    return kinds.evaluate(kinds.load_bundle({"job.toml": tomli_w.dumps(job).encode()}))


def narrowest(places, heights):
    terms = np.column_stack([places, np.ones(len(places))])
    bounds = np.block([[terms, np.zeros((len(terms), 1))], [-terms, -np.ones((len(terms), 1))]])
    return linprog([0, 0, 1], bounds, [*heights, *-heights], bounds=(None, None)).fun


@pytest.mark.parametrize("length", [1.0, 1.1, 6.0])
def test_the_worst_stretch_is_that_of_a_search_over_all(length):
    heights = np.random.default_rng(4).normal(0, 1, 25).cumsum()
    found = []
    for start in {*PLACES[PLACES + length <= 6], *(PLACES[length <= PLACES] - length)}:
        places = np.array([start, *PLACES[(start < PLACES) & (start + length > PLACES)], start + length])
        found.append(narrowest(places, np.interp(places, PLACES, heights)))
    result = way(heights, conformity={"local_length": f"{length} m"}).results[1]
    assert (result.name, result.verdict) == ("local-straightness", None)
    assert result.value * 1e6 == pytest.approx(max(found), abs=1e-4)


def test_a_local_dip_fails_a_way_that_is_straight_enough_overall():
    rule = {"standard": "JIS B 7514", "grade": "A", "local_tolerance": "3 µm", "local_length": "1 m"}
    evaluation = way(-4.0 * (PLACES == 4.5), conformity=rule)
    assert [result.verdict.decision for result in evaluation.results] == ["pass", "fail"]
    start, end = evaluation.to_dict()["details"]["worst_stretch_mm"]
    assert start < 4500 < end == start + 1000


def test_a_local_tolerance_alone_still_needs_enough_of_the_way():
    rule = {"local_tolerance": "3 µm", "local_length": "1 m"}
    doubts = [way(PLACES**2, conformity=rule, item={"length": each}).doubts for each in ("7 m", "10 m")]
    assert ["area" in each for each in doubts] == [False, True]


@pytest.mark.parametrize(
    "rule", [{"local_tolerance": "3 µm"}, {"local_length": "400 mm"}, {"local_length": "7 m"}]
)
def test_a_stretch_that_cannot_be_judged_is_refused(rule):
    with pytest.raises(InputError, match="local_length"):
        way(PLACES**2, conformity=rule)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_level_finds_a_true_line_straight(sign):
    bowl = (PLACES - 3) ** 2 / (2 * 6.371)
    evaluation = way(sign * bowl, measurement={"instrument": "level", "sign": sign})
    found = evaluation.to_dict()
    assert (found["results"][0]["value_um"], found["details"]["runs"][0]["MZLI"]) == pytest.approx(
        (0, 0), abs=1e-4
    )
    assert "0.706 µm deep" in render_html(evaluation)
    found["results"][0]["value_um"] = found["details"].pop("earth_curvature_um")
    assert any("curvature" in cause for cause in reproduce(evaluation.job.resolved(), found).causes)


def test_a_survey_as_found_has_its_own_verdict_and_readings():
    bow = (PLACES / 3 - 1) ** 2
    evaluation = way(4 * bow, as_found={"readings": readings(17 * bow)}, conformity={"tolerance": "10 µm"})
    assert (evaluation.decision, evaluation.as_found.decision) == ("pass", "fail")
    assert evaluation.as_found.results[0].value == pytest.approx(17e-6)
    assert "Readings and heights as found" in render_html(evaluation)
    assert reproduce(evaluation.job.resolved(), evaluation.to_dict()).is_exact


@pytest.mark.parametrize(
    ("item", "expansion"), [({}, 11.5), ({"material": "granite"}, 8), ({"material": "cast iron"}, 12)]
)
def test_a_gradient_bends_it_by_its_own_material(item, expansion):
    evaluation = way(
        PLACES**2, item=item | {"thickness": "500 mm"}, uncertainty={"thermal_gradient": "0.1 K"}
    )
    (line,) = (each for each in evaluation.to_dict()["results"][0]["budget"] if "Thermal" in each["source"])
    assert line["contribution_um"] == pytest.approx(expansion * 0.1 * 6**2 / (8 * 0.5) / 3**0.5)
