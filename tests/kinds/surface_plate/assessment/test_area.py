"""The unmeasured border of simulated plates, of which 800 × 400 mm are measured."""

import numpy as np
import pytest

from certgen import kinds
from certgen.kinds.surface_plate.model.border import estimate_to_border
from certgen.kinds.surface_plate.model.outline import Outline, Shape
from certgen.kinds.surface_plate.model.pattern import point_pattern

STEP = 0.1
SHAPES = {
    "bowl": lambda x, y: 1e-5 * (x * x + y * y),
    "twist": lambda x, y: 2e-5 * x * y,
    "cylinder": lambda x, y: 4e-5 * y * y,
}


def evaluated(world, surface, plane="MZPL", item=("1000 mm", "700 mm"), **conformity):
    return world.evaluate(
        world.Level().read(surface, world.union_jack(9, 8, 4, STEP)),
        STEP,
        item=dict(zip(("length", "width"), item, strict=False)),
        measurement={"resolution": "0.35 µrad"},
        evaluation={"plane": plane},
        uncertainty={"scale": "0 %", "thermal_gradient": "0 K", "drift": "0 µrad"},
        conformity=conformity,
    )


def area(evaluation):
    return next((notice for notice in evaluation.warnings if notice.code == "area"), None)


@pytest.mark.parametrize("plane", ["MZPL", "EDPL", "LSPL"])
@pytest.mark.parametrize(
    ("shape", "expected"),
    [("bowl", 10 * (0.45**2 + 0.3**2)), ("twist", 40 * 0.45 * 0.3), ("cylinder", 40 * 0.3**2)],
)
def test_the_estimate_is_exact_for_a_quadratic(world, shape, expected, plane):
    details = evaluated(world, SHAPES[shape], plane, border="50 mm").to_dict()["details"]
    assert details["border_estimate_um"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("item", "conformity", "border"),
    [
        (("1000 mm", "700 mm"), {}, 25),
        (("40 in", "28 in"), {"standard": "ASME B89.3.7"}, 25.4),
        (("1000 mm", "700 mm"), {"standard": "ISO 8512-2"}, 14),
        (("1000 mm", "700 mm"), {"standard": "ISO 8512-2", "border": "0 mm"}, 0),
    ],
)
def test_the_border_is_the_jobs_or_the_standards_or_the_usual(world, item, conformity, border):
    evaluation = evaluated(world, SHAPES["bowl"], item=item, **conformity)
    assert evaluation.to_dict()["details"]["border_mm"] == pytest.approx(border)


def test_a_pass_that_the_border_would_overturn_is_in_doubt_with_the_estimate(world):
    # 3.2 µm are measured, and the whole plate has 6 µm.
    passes, clear, fails = (
        evaluated(world, SHAPES["twist"], item=("1000 mm", "600 mm"), tolerance=limit, border="0 mm")
        for limit in ("5.9 µm", "6.2 µm", "3 µm")
    )
    assert (passes.decision, passes.doubts) == ("pass", ["area"])
    assert "6.00 µm" in str(area(passes).finding)
    assert (clear.decision, area(clear), fails.decision, area(fails)) == ("pass", None, "fail", None)


def test_an_estimate_just_inside_the_tolerance_is_in_doubt_too(world):
    evaluation = evaluated(
        world, SHAPES["twist"], item=("1000 mm", "600 mm"), tolerance="6.005 µm", border="0 mm"
    )
    assert "too near" in area(evaluation).message and evaluation.doubts == ["area"]


@pytest.mark.parametrize(
    ("grade", "doubts"), [({}, ["area"]), ({"grade": "00"}, ["area"]), ({"grade": "0"}, [])]
)
def test_a_doubt_concerns_the_grade_that_is_judged(world, grade, doubts):
    # DIN's grades 00 and 0 allow 4 and 8 µm; the twist measures 3.2 µm and is estimated at 5.2 µm.
    evaluation = evaluated(world, SHAPES["twist"], item=("1000 mm", "600 mm"), standard="DIN 876", **grade)
    assert (evaluation.grade, evaluation.doubts) == ("00", doubts)
    assert doubts or "grade 00" in area(evaluation).message


@pytest.mark.parametrize(("tolerance", "doubts"), [("3.3 µm", ["area"]), ("3 µm", [])])
def test_without_the_plates_size_the_check_is_not_made_and_a_pass_is_in_doubt(world, tolerance, doubts):
    evaluation = evaluated(world, SHAPES["twist"], item=(), tolerance=tolerance)
    assert {"name": "area", "outcome": "not-made"} in evaluation.to_dict()["checks"]
    assert (evaluation.doubts, evaluation.details.border_estimate) == (doubts, None)


def test_four_corners_show_a_twist_and_no_bowl():
    x, y = np.array([[-1.0, 1, -1, 1], [-1, -1, 1, 1]])
    assert estimate_to_border(
        point_pattern(x, y), 100 + x * y, "MZPL", Outline(Shape(0, 4 + 4j))
    ).flatness == pytest.approx(8)


@pytest.mark.parametrize("tolerance", ["7 µm", "12 µm"])
def test_a_step_typed_at_half_its_length_does_not_pass_a_wavy_plate_quietly(world, tolerance):
    # The wave is 8 µm high, and no quadratic follows it.
    runs = world.Level().read(lambda x, y: 4e-6 * np.sin(np.pi * x / 0.2), world.union_jack(10, 8, 6, STEP))
    evaluation = world.evaluate(
        runs,
        STEP / 2,
        item={"length": "850 mm", "width": "650 mm"},
        measurement={"repeatability": "0.1 µrad"},
        conformity={"tolerance": tolerance},
    )
    assert evaluation.decision == "pass" and "area" in evaluation.doubts


@pytest.mark.parametrize(
    ("places", "doubts"),
    [
        ([(x, y) for x in (-475, 475) for y in (-325, 325)], ["area"]),
        ([(x, y) for x in range(-475, 476, 190) for y in (-325, 325)], ["area"]),
        ([(320 * np.cos(turn), 320 * np.sin(turn)) for turn in np.arange(12) * np.pi / 6], ["area"]),
        ([(x, y) for x in (-475, 0, 475) for y in (-325, 0, 325)], []),
    ],
    ids=["corners", "two rows", "ring", "three rows"],
)
def test_points_that_cannot_show_a_bowl_put_a_pass_in_doubt(places, doubts):
    rows = "".join(f"{x + 500:.3f},{y + 350:.3f},{1e-5 * (x * x + y * y):.3f}\n" for x, y in places)
    job = """
        kind = "surface-plate"
        item = {length = "1000 mm", width = "700 mm"}
        evaluation = {trials = 1000}
        conformity = {tolerance = "10 µm"}
        [measurement]
        readings = "r.csv"
        pattern = "points"
        unit = "µm"
        position_unit = "mm"
        repeatability = "0.1 µm"
    """
    evaluation = kinds.evaluate(
        kinds.load_bundle({"job.toml": job.encode(), "r.csv": f"x,y,z\n{rows}".encode()})
    )
    assert (evaluation.decision, evaluation.doubts) == ("pass", doubts)
