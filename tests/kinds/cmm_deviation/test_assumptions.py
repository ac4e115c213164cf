import pytest

PLANE = {"A": [0, 0, 0], "B": [300, 0, 0], "C": [0, 200, 0]}
SMALL_PLANE = {"A": [0, 0, 0], "B": [30, 0, 0], "C": [0, 20, 0]}
AXIS, SHORT_AXIS = ({"A": [0, 0, 0], "B": [length, 0, 0]} for length in (200, 20))
UP, SHORT_UP = ({"A": [0, 0, 0], "B": [0, 0, length]} for length in (200, 20))
# The datum as the model assumes it, one that is too short, and the other points.
LAYOUTS = {
    "parallelism-axes-normal-plane": (AXIS, SHORT_AXIS, {"C": [0, 80, 0], "S": [190, 80, 0.01]}),
    "position-point": (PLANE, SMALL_PLANE, {"S": [280, 180, 120.005]}),
    "position-axis": (PLANE, SMALL_PLANE, {"S": [280, 180, 120.005]}),
    "position-plane": (PLANE, SMALL_PLANE, {"S": [280, 180, 120.005]}),
    "perpendicularity-axes": (UP, SHORT_UP, {"K": [20, 0, 100], "S": [170, 0, 100.01]}),
    "perpendicularity-plane-axis": (UP, SHORT_UP, {"K": [20, 0, 100], "S": [170, 0, 100.01]}),
    "total-axial-runout": (UP, SHORT_UP, {"K": [-90, 0, 100], "S": [90, 0, 100.01]}),
    "parallelism-axes-common-plane": (AXIS, SHORT_AXIS, {"K": [0, 80, 0], "S": [150, 80.01, 0]}),
    "parallelism-axis-plane": (PLANE, SMALL_PLANE, {"K": [20, 20, 50], "S": [280, 20, 50.01]}),
    "parallelism-planes": (PLANE, SMALL_PLANE, {"K": [0, 0, 50], "S": [300, 200, 50.01]}),
    "parallelism-plane-axis": (
        AXIS,
        SHORT_AXIS,
        {"K": [10, -40, 30], "L": [10, 40, 30], "S": [190, 30, 30.01]},
    ),
    "perpendicularity-planes": (
        PLANE,
        SMALL_PLANE,
        {"K": [0, 10, 10], "L": [0, 190, 10], "S": [0.01, 150, 160]},
    ),
}


@pytest.fixture
def judged(part):
    def evaluate(model, points, tolerance, **keys):
        keys |= {"nominal_distance": "120 mm"} if model.startswith("position") else {}
        keys |= {"model": model, "points": points, "tolerance": f"{tolerance} µm"}
        evaluation = part(keys, evaluation={"trials": 1000})
        return evaluation.results[0], [notice for notice in evaluation.warnings if notice.code == "geometry"]

    return evaluate


def test_four_corners_are_half_as_far_from_flat_as_the_high_one(judged):
    result, warnings = judged("flatness", PLANE | {"S": [300, 200, 0.024]}, 15)
    assert (result.value, result.verdict.decision, warnings) == (pytest.approx(12e-6), "pass", [])


@pytest.mark.parametrize("model", LAYOUTS)
def test_a_point_far_outside_a_short_datum_warns_and_keeps_its_value(judged, model):
    datum, short, others = LAYOUTS[model]
    assert judged(model, datum | others, 25)[1] == []
    result, (warning,) = judged(model, short | others, 1000)
    assert result.value == pytest.approx(10e-6, rel=1e-3)
    assert ("far outside" in warning.message, warning.is_doubt) == (True, False)
    # A form error at the datum as large as the machine's own limit would fail it.
    barely = 1.01 * max(result.budget.expanded_uncertainty, 11e-6) * 1e6
    assert judged(model, short | others, round(barely, 2))[1][0].is_doubt


@pytest.mark.parametrize(
    ("model", "points", "tolerance", "words"),
    [
        # S is twice as far from K as L is, so the zone is half of l.
        (
            "parallelism-plane-axis",
            AXIS | {"K": [0, 0, 30], "L": [0, 40, 30], "S": [90, 80, 30.03]},
            20,
            "15.0",
        ),
        (
            "perpendicularity-planes",
            PLANE | {"K": [0, 0, 9], "L": [0, 50, 9], "S": [0.03, -50, 99]},
            20,
            "15.0",
        ),
        (
            "perpendicularity-planes",
            PLANE | {"K": [0, 0, 9], "L": [0, 190, 9], "S": [0.001, 90, 11]},
            20,
            "2 mm",
        ),
        ("parallelism-planes", PLANE | {"K": [20, 20, 50], "S": [23, 20, 50.001]}, 20, "only 3 mm"),
        ("parallelism-axes-common-plane", AXIS | {"K": [0, 80, 0], "S": [100, 80, 100]}, 20, "45.0°"),
        ("parallelism-axes-normal-plane", AXIS | {"C": [0, 80, 0], "S": [100, 180, 0]}, 20, "45.0°"),
        ("total-axial-runout", UP | {"K": [50, 0, 9], "S": [100, 0, 9.01]}, 20, "at least 40.0"),
    ],
)
def test_other_broken_assumptions_are_doubts_where_they_could_decide(judged, model, points, tolerance, words):
    (warning,) = judged(model, points, tolerance)[1]
    assert words in warning.message
    assert warning.is_doubt
    assert judged(model, points, tolerance, measured="31 µm")[1] == []


@pytest.mark.parametrize(
    "points", [PLANE | {"S": [2, 2, 0.001]}, PLANE | {"C": [299, 3, 0], "S": [250, 1, 0.001]}]
)
def test_a_flatness_with_two_points_in_one_place_is_in_doubt(judged, points):
    result, warnings = judged("flatness", points, 20)
    assert (result.verdict.decision, [notice.is_doubt for notice in warnings]) == ("pass", [True])
