import json
import math

import pytest

from certgen import kinds
from certgen.errors import InputError
from certgen.validation.cases.cmm_deviation import checks
from tests.findings import value_of

PLANE = {"A": [0, 0, 0], "B": [300, 0, 0], "C": [0, 200, 0]}
AXIS = {"A": [0, 0, 0], "B": [200, 0, 0]}
FLAT = {"model": "flatness", "points": {**PLANE, "S": [100, 50, 0.01]}}
# S lies a third of the way along AB and a quarter along AC.
FLAT_LEVER = math.sqrt(1 + 1 / 9 + 1 / 16)


def test_the_reference_checks_agree():
    found = list(checks())
    assert len(found) == 14
    assert [check for check in found if not check.agrees] == []


def test_the_example_passes_without_warnings(examples):
    evaluation = kinds.evaluate(kinds.load_job(examples / "cmm-deviation" / "job.toml"))
    assert [result.value * 1e6 for result in evaluation.results] == pytest.approx([12.4, 16, 15, 14])
    assert (evaluation.decision, evaluation.warnings) == ("pass", ())


def test_each_characteristic_has_its_own_verdict_and_the_job_the_worst(part):
    found = part(
        FLAT | {"name": "On the limit", "tolerance": "10 µm"},
        FLAT | {"name": "Over", "tolerance": "9.9 µm"},
        FLAT | {"name": "Unjudged"},
    ).to_dict()
    decisions = {result["name"]: result["decision"] for result in found["results"]}
    assert decisions == {"On the limit": "pass", "Over": "fail", "Unjudged": None}
    assert found["decision"] == "fail"


def test_a_deviation_exactly_on_its_limit_passes_far_from_the_origin(part):
    points = {"A": [900, 900, 700], "B": [1200, 900, 700], "C": [900, 1100, 700]}
    for micrometres in range(1, 30):
        keys = {
            "model": "position-point",
            "points": {**points, "S": [1000, 950, round(1320 + micrometres / 1000, 3)]},
            "nominal_distance": "620 mm",
            "tolerance": f"{2 * micrometres} µm",
        }
        fine = {"mpe": {"constant": "0.2 µm"}}
        assert part(keys, measurement=fine, evaluation={"trials": 1000}).decision == "pass"


def test_a_measured_value_replaces_the_points_own(part):
    probed, measured = part(FLAT), part(FLAT | {"measured": "25 µm", "tolerance": "20 µm"})
    assert (measured.results[0].value, measured.decision) == (pytest.approx(25e-6), "fail")
    assert measured.results[0].budget == probed.results[0].budget
    assert "probed points only" in str(probed.not_assessed[0])
    assert measured.not_assessed == ()
    assert part(FLAT | {"measured": "0 µm"}).results[0].value == 0


def test_a_zero_deviation_keeps_its_whole_uncertainty(part):
    found = part({"model": "flatness", "points": {**PLANE, "S": [100, 50, 0]}}).to_dict()
    expected = 2 / math.sqrt(3) * FLAT_LEVER
    assert found["results"][0]["standard_uncertainty_um"] == pytest.approx(expected)
    assert found["details"]["characteristics"][0]["monte_carlo"]["sd_um"] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("height", [119.99, 120.01, -120.01])
def test_a_position_is_twice_the_offset_on_either_side(part, height):
    keys = {"model": "position-plane", "points": {**PLANE, "S": [9, 9, height]}, "nominal_distance": "120 mm"}
    assert part(keys).results[0].value == pytest.approx(20e-6)


def test_another_divisor_makes_the_limit_an_expanded_uncertainty(part):
    budget = part(FLAT, measurement={"mpe": {"constant": "2 µm", "divisor": 2}}).results[0].budget
    assert budget.standard_uncertainty == pytest.approx(1e-6 * FLAT_LEVER)
    assert {line.distribution for line in budget.contributions} == {"normal"}


def test_inches_give_the_same_result(part):
    points = {name: [value / 25.4 for value in point] for name, point in FLAT["points"].items()}
    inch, metric = part(FLAT | {"points": points}, measurement={"unit": "in"}), part(FLAT)
    assert inch.results[0].value == pytest.approx(10e-6)
    assert inch.results[0].budget.standard_uncertainty == pytest.approx(
        metric.results[0].budget.standard_uncertainty
    )


def test_monte_carlo_catches_what_the_linear_budget_misses(part):
    # Straight above a tiny datum, a tilt θ has no first-order effect, but shortens l by l·θ²/2.
    points = {"A": [0, 0, 0], "B": [0.1, 0, 0], "C": [0, 0.1, 0], "S": [0, 0, 500]}
    evaluation = part({"model": "position-point", "points": points, "nominal_distance": "500 mm"})
    mean_shift = 2 * 0.5 * (2e-6 / math.sqrt(3) / 1e-4) ** 2
    assert evaluation.results[0].budget.standard_uncertainty > mean_shift
    assert "geometry" in {notice.code for notice in evaluation.warnings}


def test_a_point_that_the_model_ignores_is_named(part):
    (notice,) = part(FLAT | {"points": FLAT["points"] | {"K": [1, 2, 3]}}).warnings
    assert (notice.code, value_of(notice, "points")) == ("geometry", ["K"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"points": {**AXIS, "C": [90, 0, 0], "S": [1, 2, 3]}}, "A, B and C are collinear"),
        ({"points": {**AXIS, "C": [90, 0.002, 0], "S": [1, 2, 3]}}, "A, B and C are collinear"),
        ({"points": {**PLANE, "B": [0, 0, 0], "S": [1, 2, 3]}}, "A and B coincide"),
        ({"points": PLANE}, "point S is missing"),
        ({"points": {**PLANE, "S": [300, 0, 0]}}, "B and S coincide"),
        ({"points": {**PLANE, "S": [1, 2]}}, "point S is not three"),
        ({"points": {**PLANE, "S": [1, 2, math.nan]}}, "point S is not three"),
        ({"points": {**PLANE, "S": [1, 2, "3"]}}, "point S is not three"),
        ({"points": {**PLANE, "D": [1, 2, 3]}}, "'D' is no point's name"),
        ({"model": "flatnes"}, 'Did you mean "flatness"'),
        ({"model": "position-axis"}, "needs its nominal distance"),
        ({"nominal_distance": "5 mm"}, "has no nominal distance"),
        (
            {"model": "parallelism-axes-common-plane", "points": {**AXIS, "K": [50, 0, 0], "S": [1, 2, 3]}},
            "A, B and K are collinear",
        ),
        (
            {
                "model": "parallelism-plane-axis",
                "points": {**AXIS, "K": [0, 5, 5], "L": [70, 5, 5], "S": [1, 2, 3]},
            },
            "KL is parallel to AB",
        ),
        (
            {
                "model": "perpendicularity-planes",
                "points": {**PLANE, "K": [0, 5, 5], "L": [0, 5, 70], "S": [1, 2, 3]},
            },
            "KL is parallel to AB × AC",
        ),
    ],
)
def test_bad_input_names_the_characteristic(part, keys, message):
    with pytest.raises(InputError, match=f'characteristic 2 "Lid".*{message}'):
        part(FLAT, FLAT | {"name": "Lid"} | keys)


def test_two_characteristics_cannot_share_a_name(part):
    with pytest.raises(InputError, match="an earlier characteristic has this name"):
        part(FLAT, FLAT)


def test_a_new_job_runs_once_it_is_filled_in(run, tmp_path):
    assert run("new", tmp_path, "--kind", "cmm-deviation").status == 0
    job = tmp_path / "job.toml"
    assert run("evaluate", job).status == 2
    text = job.read_text("utf-8")
    for empty, filled in {
        'unit = ""': 'unit = "mm"',
        'constant = "", per_length = ""': 'constant = "2 µm"',
        'name = ""': 'name = "Lid"',
        **{f"{name} = []": f"{name} = {point}" for name, point in FLAT["points"].items()},
    }.items():
        text = text.replace(empty, filled)
    job.write_text(text, "utf-8")
    assert json.loads(run("evaluate", job, "--json").out)["results"][0]["value_um"] == pytest.approx(10)
