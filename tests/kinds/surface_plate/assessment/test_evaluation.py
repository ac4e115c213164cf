"""Expected values are published, closed forms, or recomputed independently of this code.

These surveys follow the paper's model, with spread stations. test_placed.py has those of real feet.
"""

import csv
import io
import itertools
import math

import numpy as np
import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from certgen import InputError, kinds

MICROINCH = 0.0254  # µm
ARCSECOND = math.pi / 0.648  # µrad
CORNERS = dict(zip("GFHDIEABC", ((x, y) for y in (0, 0.5, 1) for x in (0, 0.5, 1)), strict=True))


def sheet(columns):
    text = io.StringIO()
    cells = ([name, *("" if np.isnan(r) else f"{r:.9f}" for r in readings)] for name, readings in columns)
    csv.writer(text).writerows(itertools.zip_longest(*cells, fillvalue=""))
    return text.getvalue().encode()


def evaluated(readings, tables=None, files=None, **measurement):
    """By default the readings are rises in µm over 100 mm."""
    job = {"kind": "surface-plate", "evaluation": {"trials": 1000}} | (tables or {})
    job["evaluation"] = {"stations": "spread"} | job["evaluation"]
    job["measurement"] = {"readings": "readings.csv", "unit": "µm", "step": "100 mm"} | measurement
    job["measurement"] = {key: value for key, value in job["measurement"].items() if value is not None}
    content = readings if isinstance(readings, bytes) else sheet(readings)
    bundle = {"job.toml": tomli_w.dumps(job).encode(), "readings.csv": content} | (files or {})
    return kinds.evaluate(kinds.load_bundle(bundle)).to_dict()


def walk(surface, start, end, count):
    return np.diff(surface(*np.linspace(start, end, count + 1).T))


def union_jack(surface, diagonal=10, length=8, width=6):
    counts = (diagonal, diagonal, length, length, width, width, length, width)
    names = ("AH", "CG", "AC", "GH", "AG", "CH", "DE", "BF")
    return [(n, walk(surface, CORNERS[n[0]], CORNERS[n[1]], c)) for n, c in zip(names, counts, strict=True)]


def grid(surface, across=4, deep=3, diagonal=0):
    lines = [(f"X{j + 1}", walk(surface, (0, j / deep), (1, j / deep), across)) for j in range(deep + 1)]
    lines += [(f"Y{i + 1}", walk(surface, (i / across, 0), (i / across, 1), deep)) for i in range(across + 1)]
    return lines + (union_jack(surface, diagonal)[:2] if diagonal else [])


def noisy(columns, seed, sigma=1.0):
    generator = np.random.default_rng(seed)
    return [(name, generator.normal(readings, sigma)) for name, readings in columns]


def twist(x, y):
    return 20 * (x - 0.5) * (y - 0.5)


def bowl(x, y):
    return 20 * ((x - 0.5) ** 2 + (y - 0.5) ** 2)


def codes(results):
    return [warning["code"] for warning in results["warnings"]]


@pytest.fixture
def moody(shared_data):
    def evaluate(evaluation, **measurement):
        readings = (shared_data / "moody-1955" / "readings.csv").read_bytes()
        return evaluated(readings, {"evaluation": evaluation}, unit="arcsec", step="4 in", **measurement)

    return evaluate


@pytest.mark.parametrize(
    ("method", "planes", "nodes"),
    [
        ("moody", (178.411, 175.371, 163.673), (-69.813, 21.332, -102.781, -110.538, -126.052, 46.542)),
        (
            "least-squares",
            (174.031, 170.991, 159.293),
            (-67.098, 23.142, -100.066, -104.203, -119.717, 48.352),
        ),
    ],
)
def test_moodys_plate(moody, method, planes, nodes):
    details = moody({"method": method, "trials": 1000})["details"]
    assert np.divide(list(details["flatness_um"][method].values()), MICROINCH) == pytest.approx(
        planes, abs=6e-4
    )
    heights = details["heights_um"]
    found = [*heights["AC"][::8], heights["DE"][0], heights["DE"][-1], heights["GH"][8]]
    assert np.divide(found, MICROINCH) == pytest.approx(nodes, abs=6e-4)
    assert details["closure_um"] == pytest.approx({"DE": -13.575 * MICROINCH, "BF": 0}, abs=2e-5)
    assert details["reading_uncertainty"]["from_closure_urad"] / ARCSECOND == pytest.approx(0.1890, abs=6e-5)


@pytest.mark.parametrize(
    ("placement", "planes", "nodes"),
    [
        (None, (161.545, 173.457), (-56.937, 31.288, -85.788, -96.056, -111.570, 56.498)),
        ("centred", (161.545, 173.457), (-56.937, 31.288, -85.788, -96.056, -111.570, 56.498)),
        ("from-start", (170.986, 183.042), (-59.300, 28.120, -92.930, -99.225, -114.739, 53.330)),
    ],
)
def test_moodys_plate_with_its_stations_placed(moody, placement, planes, nodes):
    details = moody({"stations": "placed", "trials": 1000}, diagonal_placement=placement)["details"]
    flatness, heights = details["flatness_um"], details["heights_um"]
    found = [flatness["least-squares"]["MZPL"], flatness["least-squares"]["EDPL"]]
    found += [*heights["AC"][::8], heights["DE"][0], heights["DE"][-1], heights["GH"][8]]
    assert np.divide(found, MICROINCH) == pytest.approx([*planes, *nodes], abs=6e-4)
    assert flatness["moody"]["EDPL"] / MICROINCH == pytest.approx(178.411, abs=6e-4)


def test_moodys_plate_with_a_stated_repeatability(moody):
    results = moody({}, repeatability="0.2 arcsec")
    simulation = results["details"]["monte_carlo"]["MZPL"]
    found = [simulation[key] / MICROINCH for key in ("sd_um", "bias_um", "guarded_bias_um")]
    assert found == pytest.approx([5.75, 2.25, 6.28], abs=0.15)
    assert results["details"]["gum_um"]["EDPL"] / MICROINCH == pytest.approx(9.154, abs=6e-4)
    expanded = results["results"][0]["expanded_uncertainty_um"] / MICROINCH
    assert expanded == pytest.approx(2 * math.hypot(5.75, 6.28), abs=0.3)


def test_a_closure_estimate_alone_has_two_degrees_of_freedom(moody):
    results = moody({"trials": 1000})
    assert results["results"][0]["coverage_factor"] == pytest.approx(4.53, abs=0.005)
    assert "repeatability" in codes(results)


def test_shifted_centre_lines_pass_through_the_centre(moody):
    heights = moody({"method": "moody", "shift_centre_lines": True, "trials": 1000})["details"]["heights_um"]
    assert heights["DE"][8] == pytest.approx(0, abs=1e-12)
    assert heights["DE"][0] / MICROINCH == pytest.approx(-110.538 + 13.575, abs=2e-3)


def test_a_survey_that_contradicts_its_repeatability_gets_the_larger_uncertainty(shared_data):
    readings = (shared_data / "bad-closure" / "readings.csv").read_bytes()
    results = evaluated(readings, unit="arcsec", step="3 in", repeatability="0.2 arcsec")
    details = results["details"]
    assert details["flatness_um"]["moody"]["EDPL"] / MICROINCH == pytest.approx(1198.592, abs=6e-4)
    closure = {line: error / MICROINCH for line, error in details["closure_um"].items()}
    assert closure == pytest.approx({"DE": 443.241, "BF": 446.877}, abs=6e-4)
    assert "closure" in codes(results)
    assert details["reading_uncertainty"]["source"] == "closure"
    assert details["reading_uncertainty"]["value_urad"] > 10 * 0.2 * ARCSECOND


@pytest.mark.parametrize(
    ("evaluation", "expected"),
    [
        ({"method": "moody"}, (1.581, 1.803, 1.658)),
        ({"method": "least-squares"}, (1.382, 1.364, 1.282)),
        ({"method": "common-reference"}, (1.099, 1.279, 1.242)),
        ({"weighted": True}, (0.979, 1.234, 1.218)),
    ],
)
def test_haitjemas_node_uncertainties(evaluation, expected):
    tables = {"evaluation": evaluation | {"trials": 1000}}
    details = evaluated(union_jack(bowl), tables, repeatability="1 µm", common_reference=True)["details"]
    assert [details["node_uncertainty_um"][node] for node in "ABD"] == pytest.approx(expected, abs=6e-4)
    assert details["closure_uncertainty_um"] == pytest.approx({"DE": 2.000, "BF": 1.936}, abs=6e-4)
    degrees = 6 if details["method"] == "common-reference" else 2
    assert details["reading_uncertainty"]["closure_degrees_of_freedom"] == degrees


@settings(max_examples=10)
@given(st.tuples(*[st.integers(2, 60)] * 3), st.integers(0, 1000))
def test_every_method_finds_a_twist_whatever_the_steps_zeros_and_directions(steps, seed):
    # Along a diagonal a twist is a parabola, whose middle an odd count only interpolates.
    generator = np.random.default_rng(seed)
    zeros = {count: generator.normal(0, 5) for count in steps}
    columns = [(name, rises + zeros[len(rises)]) for name, rises in union_jack(twist, *steps)]
    columns[0] = ("HA", -columns[0][1][::-1])
    details = evaluated(columns, common_reference=True)["details"]
    for planes in details["flatness_um"].values():
        assert planes["EDPL"] == pytest.approx(10, abs=1e-6 + steps[0] % 2 * 10 / steps[0] ** 2)
    assert details["heights_um"]["AH"][0] == pytest.approx(details["heights_um"]["AH"][-1])


@pytest.mark.parametrize("method", ["least-squares", "common-reference"])
def test_odd_lines_meet_at_their_nodes(method):
    tables = {"evaluation": {"method": method, "trials": 1000}}
    heights = evaluated(noisy(union_jack(bowl, 11, 9, 5), 1), tables, common_reference=True)["details"][
        "heights_um"
    ]
    assert [np.mean(heights["AH"][5:7]), np.mean(heights["DE"][4:6])] == pytest.approx([0, 0], abs=1e-9)
    assert np.mean(heights["AC"][4:6]) == pytest.approx(heights["BF"][0])


def test_units_and_sign_do_not_change_the_plate():
    rises = noisy(union_jack(bowl), 2)
    plain = evaluated(rises, step="101.6 mm", repeatability="1 µm")
    angles = [(name, -values / 0.1016 / ARCSECOND) for name, values in rises]
    other = evaluated(angles, unit="arcsec", step="4 in", sign=-1, repeatability=f"{1 / 0.1016} µrad")
    assert other["details"]["heights_um"]["DE"] == pytest.approx(
        plain["details"]["heights_um"]["DE"], abs=1e-7
    )
    for key in ("value_um", "expanded_uncertainty_um"):
        assert other["results"][0][key] == pytest.approx(plain["results"][0][key])


def test_run_counts_and_step_lengths_carry_through():
    # Under Moody's method A is half the diagonal's second difference: u² = N·(step·u)²/(4·runs).
    columns = union_jack(bowl)
    tables = {"evaluation": {"method": "moody", "trials": 1000}}
    keys = {"unit": "µrad", "diagonal_step": "110 mm", "repeatability": "10 µrad"}
    nodes = evaluated(columns + noisy([columns[0]] * 3, 5), tables, **keys)["details"]["node_uncertainty_um"]
    assert (nodes["A"], nodes["C"]) == pytest.approx((1.1 * math.sqrt(10 / 16), 1.1 * math.sqrt(10 / 4)))


def test_runs_with_their_own_zeros_and_a_gap_agree_with_a_plain_regression():
    columns = union_jack(bowl)
    runs = np.random.default_rng(3).normal(columns[0][1] + np.array([[0], [40], [-9]]), 0.5)
    runs[1, 2:6] = np.nan
    taken = np.argwhere(np.isfinite(runs))
    design = np.hstack([np.eye(10)[taken[:, 1]], np.eye(3)[taken[:, 0], 1:]])
    fit, squares, *_ = np.linalg.lstsq(design, runs[np.isfinite(runs)])
    corner = np.r_[[-0.5] * 5, [0.5] * 5, 0, 0]
    sigma = math.sqrt(squares[0] / 14)

    recorded = [("AH", runs[0]), ("AH", runs[1]), ("HA", -runs[2, ::-1]), *columns[1:]]
    tables = {"evaluation": {"method": "moody", "trials": 1000}}
    details = evaluated(recorded, tables)["details"]
    reading = details["reading_uncertainty"]
    assert (reading["source"], reading["degrees_of_freedom"]) == ("repeats", 14)
    assert reading["value_urad"] == pytest.approx(sigma * 10)
    assert details["heights_um"]["AH"][0] == pytest.approx(corner @ fit)
    expected = sigma * math.sqrt(corner @ np.linalg.inv(design.T @ design) @ corner)
    assert details["node_uncertainty_um"]["A"] == pytest.approx(expected)


def test_runs_overrule_a_stated_repeatability_that_is_too_small():
    results = evaluated(noisy(union_jack(bowl) * 2, 4), repeatability="0.3 µm")
    assert results["details"]["reading_uncertainty"]["source"] == "repeats"
    assert "repeatability" in codes(results)


def test_the_resolution_is_a_floor():
    reading = evaluated(union_jack(bowl), repeatability="0.1 µrad", resolution="6 µrad")["details"]
    assert reading["reading_uncertainty"]["value_urad"] == pytest.approx(6 / math.sqrt(12))


def test_budget_lines_follow_their_closed_forms():
    own = {"source": "Feet", "value": "0.6 µm", "distribution": "triangular"}
    uncertainty = {"scale": "2 %", "step": "1 mm", "thermal_gradient": "0.2 K", "expansion": "5e-6/K"}
    tables = {
        "item": {"thickness": "100 mm"},
        "lab": {"cmc": {"constant": "3 µm", "per_length": "2 µm/m"}},
        "uncertainty": uncertainty | {"drift": "4 µrad", "contribution": [own]},
    }
    results = evaluated(union_jack(twist), tables, instrument="level", repeatability="1 µrad")
    flatness = results["results"][0]
    root = math.sqrt(3)  # The pattern's diagonal is 1 m and its flatness 10 µm.
    expected = [0.2, 0.1, 5 * 0.2 / 0.8 / root, 4 / 8 / root, 1 / (8 * 6.371) / root, 0.6 / math.sqrt(6)]
    assert [line["contribution_um"] for line in flatness["budget"][2:]] == pytest.approx(expected)
    assert flatness["expanded_uncertainty_um"] == pytest.approx(5)
    assert "budget" not in codes(results)


@pytest.mark.parametrize(
    ("shape", "keys"),
    [
        ({}, {"common_reference": True}),
        ({"diagonal": 6}, {}),
        ({"across": 4, "deep": 4, "diagonal": 8}, {}),
        ({"across": 12, "deep": 9, "diagonal": 16}, {"common_reference": True}),
    ],
)
def test_a_grid_finds_the_true_surface(shape, keys):
    def surface(x, y):
        return twist(x, y) + 8 * (y - 0.5) ** 2

    columns = [
        (name, rises + 3 + (0 if keys else index))
        for index, (name, rises) in enumerate(grid(surface, **shape))
    ]
    details = evaluated(columns, pattern="grid", **keys)["details"]
    front = np.array(details["heights_um"]["X1"])
    assert front - front[0] == pytest.approx(np.linspace(0, -10, len(front)), abs=1e-6)
    left = np.array(details["heights_um"]["Y1"])
    assert left - left[0] == pytest.approx(surface(0, np.linspace(0, 1, len(left))) - surface(0, 0), abs=1e-6)
    assert details["reading_uncertainty"]["from_closure_urad"] == pytest.approx(0, abs=1e-5)


def test_a_grids_closure_estimates_its_noise():
    columns = noisy(grid(bowl, 12, 12), 6)
    reading = evaluated(columns, pattern="grid", common_reference=True)["details"]["reading_uncertainty"]
    assert reading["degrees_of_freedom"] == 144  # one for each cell
    assert reading["value_urad"] == pytest.approx(10, rel=3 / math.sqrt(2 * 144))


@pytest.mark.parametrize(("name", "zone"), [("laser", 223.5), ("autocollimator", 305.244)])
def test_sandias_points(shared_data, name, zone):
    readings = (shared_data / "sandia-2008" / f"{name}-heights.csv").read_bytes()
    keys = {"unit": "µin", "position_unit": "in", "step": None, "repeatability": "5 µin"}
    results = evaluated(readings, pattern="points", **keys)
    assert results["results"][0]["value_um"] / MICROINCH == pytest.approx(zone, abs=6e-4)


def test_tilted_points_have_the_flatness_of_their_twist():
    rows = [f"{x * 400},{y * 300},{twist(x, y) + 900 * x - 70 * y}" for x, y in CORNERS.values()]
    keys = {"position_unit": "mm", "step": None, "repeatability": "0.1 µm", "resolution": "0.1 µm"}
    details = evaluated("\n".join(["x,y,z", *rows]).encode(), pattern="points", **keys)["details"]
    assert details["flatness_um"]["direct"] == pytest.approx({"EDPL": 10, "LSPL": 10, "MZPL": 10})
    assert details["gum_um"]["MZPL"] == pytest.approx(0.1)  # four corners, each with weight ½


def test_as_found_and_as_left_each_get_a_verdict():
    before = sheet([(name, 3 * rises) for name, rises in union_jack(twist)])
    tables = {"as_found": {"readings": "before.csv"}, "conformity": {"tolerance": "20 µm"}}
    results = evaluated(union_jack(twist), tables, {"before.csv": before}, repeatability="1 µrad")
    assert (results["decision"], results["as_found"]["decision"]) == ("pass", "fail")
    assert results["as_found"]["results"][0]["value_um"] == pytest.approx(30)


@pytest.mark.parametrize(
    ("grade", "found", "left", "is_doubted"),
    [
        # 9 µm is past every grade's limit for a repeat reading, and 0.2 µm is within them all.
        ("A", "9 µm", None, True),
        (None, "9 µm", None, True),
        ("A", "9 µm", "0.2 µm", False),
        ("A", "0.2 µm", None, False),
    ],
)
def test_a_repeat_reading_that_failed_as_found_must_be_taken_again(grade, found, left, is_doubted):
    lapped = [(name, rises / 10) for name, rises in union_jack(twist)]
    tables = {
        "item": {"length": "900 mm", "width": "700 mm"},
        "as_found": {"readings": "before.csv", "repeat_reading": found},
        "conformity": {"standard": "ASME B89.3.7"} | ({"grade": grade} if grade else {}),
    }
    files = {"before.csv": sheet(union_jack(twist))}
    results = evaluated(lapped, tables, files, repeatability="0.2 µrad", repeat_reading=left)
    assert results["details"]["best_grade"] == "AA"
    assert ("unchecked" in results["doubts"]) == is_doubted


def test_a_pattern_on_a_small_part_of_the_plate_is_a_warning():
    tables = {"item": {"length": "900 mm", "width": "700 mm"}}
    assert "area" in codes(evaluated(union_jack(bowl), tables, step="10 mm"))
    assert "area" not in codes(evaluated(union_jack(bowl), tables))


def test_readings_that_never_change_are_a_warning():
    assert "stuck" in codes(evaluated([(name, 0 * rises + 5) for name, rises in union_jack(bowl)]))


def test_a_misfit_of_more_than_one_step_is_a_warning():
    for count, is_far in ((12, True), (11, False)):
        warnings = evaluated(union_jack(bowl, count))["warnings"]
        assert any("more than one step apart" in warning["message"] for warning in warnings) == is_far


@pytest.mark.parametrize(
    ("columns", "tables", "keys", "words"),
    [
        (grid(twist), {}, {"pattern": "grid"}, "twist undetermined"),
        (union_jack(bowl), {"item": {"length": "700 mm", "width": "700 mm"}}, {}, "larger than"),
        (union_jack(bowl), {"evaluation": {"method": "common-reference"}}, {}, "common_reference = true"),
        (union_jack(bowl), {"uncertainty": {"thermal_gradient": "1 K"}}, {}, "item.thickness"),
        (union_jack(bowl), {}, {"drift_check": True}, "AH, taken again at the end"),
        (
            union_jack(bowl),
            {"item": {"length": "1 m", "width": "0.7 m"}, "conformity": {"border": "350 mm"}},
            {},
            "leaves nothing",
        ),
    ],
)
def test_refusals(columns, tables, keys, words):
    with pytest.raises(InputError, match=words):
        evaluated(columns, tables, **keys)
