"""Simulated plates whose local flatness, and whose share of the Earth's curvature, have closed forms."""

import math

import numpy as np
import pytest
import tomli_w

from certgen import kinds
from certgen.archive.verifying.reproduction import reproduce
from certgen.kinds.surface_plate.report.figures.surface import surface_of

ISO = {
    "item": {"length": "1000 mm", "width": "630 mm"},
    "conformity": {"standard": "ISO 8512-2", "grade": "0"},
}


def evaluated(measurement, **tables):
    job = {"kind": "surface-plate", "measurement": measurement, "evaluation": {"trials": 1000}} | tables
    return kinds.evaluate(kinds.load_bundle({"job.toml": tomli_w.dumps(job).encode()}))


def probed(depth, spacing=50, noise=0.05, tables=ISO, **keys):
    """A flat plate with a narrow hollow at (325, 315), whose depth is the local flatness."""
    x, y = (each.ravel() for each in np.meshgrid(np.arange(25, 990, spacing), np.arange(15, 620, spacing)))
    z = -depth * np.exp(-((x - 325) ** 2 + (y - 315) ** 2) / 1000)
    z += np.random.default_rng(3).normal(0, noise, len(x))
    readings = {"x": x.tolist(), "y": y.tolist(), "z": z.round(3).tolist()}
    keys |= {"pattern": "points", "unit": "µm", "position_unit": "mm", "repeatability": f"{noise} µm"}
    return evaluated({"readings": readings} | keys, **tables)


def walked(height, counts, step, keys, **tables):
    """A Union Jack whose diagonals fit, read in µrad. `height` is in µm, of metres from the middle."""
    a, c, g, h = (np.array([x * counts[0], y * counts[1]]) * step / 2 for y in (1, -1) for x in (-1, 1))
    nodes = dict(
        zip("ACGHBFDE", (a, c, g, h, (a + c) / 2, (g + h) / 2, (a + g) / 2, (c + h) / 2), strict=True)
    )
    readings = {}
    for line in ("AH", "CG", "AC", "GH", "AG", "CH", "DE", "BF"):
        start, end = (nodes[name] for name in line)
        places = np.linspace(start, end, round(math.dist(start, end) / step) + 1)
        readings[line] = (np.diff(height(*places.T)) / step).round(4).tolist()
    keys = {"unit": "µrad", "step": f"{step} m", "repeatability": "0.1 µrad"} | keys
    return evaluated({"readings": readings} | keys, **tables)


def local(evaluation):
    return next((each for each in evaluation.to_dict()["results"] if each["name"] == "local-flatness"), None)


def test_close_stations_fail_a_hollow_and_the_map_marks_it():
    evaluation = probed(4.5)
    assert [result.verdict.decision for result in evaluation.results] == ["pass", "fail"]
    assert abs(local(evaluation)["value_um"] - 4.5) < local(evaluation)["expanded_uncertainty_um"] < 0.6
    assert evaluation.grade == "1"
    assert {"name": "gauge", "outcome": "not-made"} in evaluation.to_dict()["checks"]
    (left, front), _, (right, back), _ = surface_of(evaluation).worst_area
    assert left < 0.325 < right and front < 0.315 < back and right - left == pytest.approx(0.25)


def test_verify_names_the_cause_for_a_certificate_that_did_not_judge_it():
    evaluation = probed(4.5)
    stored = evaluation.to_dict()
    del stored["details"]["local_flatness"], stored["results"][1]
    comparison = reproduce(evaluation.job.resolved(), stored | {"decision": "pass"})
    assert comparison.differences == ("the decision was pass and is now fail",)
    assert any("local flatness" in cause for cause in comparison.causes)


def test_only_close_and_quiet_stations_pass_it():
    assert local(probed(2))["decision"] == "pass"
    for unshown in (probed(2, spacing=100), probed(0, noise=0.9)):
        assert (local(unshown), "local" in unshown.doubts, surface_of(unshown).worst_area) == (
            None,
            False,
            None,
        )
    assert local(probed(4.5, spacing=100))["decision"] == "fail"


def test_what_noise_or_spacing_may_hide_is_a_doubt_that_a_gauge_settles():
    # 60 mm apart, the stations span 240 mm of each side, and the hollow lies on one.
    for evaluation in (probed(4.5, noise=0.6), probed(3.4, spacing=60, noise=0.01)):
        assert (local(evaluation), "local" in evaluation.doubts) == (None, True)
    assert "local" not in probed(4.5, noise=0.6, local_flatness="3 µm").doubts


def test_a_gauge_gives_way_only_to_stations_that_fail():
    assert local(probed(2, local_flatness="1 µm"))["value_um"] == pytest.approx(1)
    assert local(probed(4.5, local_flatness="1 µm"))["decision"] == "fail"


@pytest.mark.parametrize(("depth", "expected"), [(4.5, pytest.approx(4.5, abs=0.01)), (3, None)])
def test_one_line_of_a_union_jack_can_fail_it(depth, expected):
    def height(x, y):
        return -depth * np.exp(-((x + 0.18) ** 2 + (y - 0.27) ** 2) / 1e-4)

    found = local(walked(height, (16, 12), 0.045, {}, **ISO))
    assert (found and found["value_um"]) == expected


@pytest.mark.parametrize(
    ("keys", "flatness"),
    [
        ({"instrument": "level"}, 0),
        ({"instrument": "differential-level", "common_reference": True}, 0),
        ({"instrument": "autocollimator"}, 25 / (8 * 6.371)),
    ],
)
def test_a_levels_bowl_is_taken_off_a_large_plate(keys, flatness):
    evaluation = walked(lambda x, y: (x**2 + y**2) / (2 * 6.371), (8, 6), 0.5, keys)
    assert evaluation.results[0].value * 1e6 == pytest.approx(flatness, abs=1e-3)
    assert evaluation.to_dict()["details"]["earth_curvature_um"] == (
        None if flatness else pytest.approx(0.4905, 1e-3)
    )


def test_an_unnamed_instrument_is_a_doubt_where_a_level_would_fail():
    def dome(x, y):
        return -(x**2 + y**2) / 6.25

    doubts = [
        walked(dome, (8, 6), 0.5, {}, conformity={"tolerance": f"{each} µm"}).doubts for each in (1.3, 1.6)
    ]
    assert ["curvature" in each for each in doubts] == [True, False]


def test_a_cmms_points_take_its_permissible_error():
    bare, stated = probed(2, 150, tables={}), probed(2, 150, tables={}, mpe={"constant": "1.5 µm"})
    assert ["mpe" in " ".join(each.message for each in one.warnings) for one in (bare, stated)] == [
        True,
        False,
    ]
    variances = [one.results[0].budget.standard_uncertainty ** 2 for one in (bare, stated)]
    assert variances[1] - variances[0] == pytest.approx(1.5e-6**2 / 3, rel=1e-6, abs=0)
