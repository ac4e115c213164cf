"""Whole features against linear programmes, temperature against closed forms, and the lab's own lines."""

import math
import tomllib
from itertools import permutations

import numpy as np
import pytest
import tomli_w
from scipy.optimize import linprog
from scipy.spatial.transform import Rotation

from certgen import kinds
from certgen.archive.verifying.reproduction import reproduce
from certgen.errors import InputError
from certgen.kinds.cmm_deviation import sentences
from tests.findings import said, value_of

PLANE = {"A": [0, 0, 0], "B": [300, 0, 0], "C": [0, 200, 0]}
QUICK = {"evaluation": {"trials": 1000}}
FACE = {"model": "parallelism-planes", "points": PLANE | {"K": [20, 20, 50], "S": [20, 180, 50.001]}}
HEIGHT = {"model": "position-axis", "points": PLANE | {"S": [90, 50, 400.004]}, "nominal_distance": "400 mm"}


def narrowest(heights, *places):
    terms = np.column_stack([*places, np.ones(len(heights))])
    bounds = np.block([[terms, np.zeros((len(terms), 1))], [-terms, -np.ones((len(terms), 1))]])
    return linprog([0] * terms.shape[1] + [1], bounds, [*heights, *-heights], bounds=(None, None)).fun


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("model", "datum", "letters", "free"),
    [
        ("flatness", {}, "ABCS", (0, 1)),
        ("parallelism-planes", PLANE, "KS", ()),
        ("total-axial-runout", {"A": [150, 150, -200], "B": [150, 150, 0]}, "KS", ()),
        ("parallelism-plane-axis", {"A": [0, 0, 0], "B": [300, 0, 0]}, "KLS", (1,)),
        ("perpendicularity-planes", {"A": [0, 0, 0], "B": [300, 0, 0], "C": [0, 0, 200]}, "KLS", (0,)),
    ],
)
def test_a_face_has_the_narrowest_zone_that_its_datum_allows(part, model, datum, letters, free, seed):
    generator = np.random.default_rng(seed)
    count = len(letters) + (0 if model == "flatness" and seed < 3 else 20)
    places, heights = generator.uniform(0, 300, (count, 2)), generator.normal(0, 10, count)
    turn = Rotation.from_rotvec(generator.normal(0, 2, 3))
    face = turn.apply(np.column_stack([places, 50 + heights / 1e3])).tolist()
    points = {name: turn.apply(point).tolist() for name, point in datum.items()}
    keys = {"model": model, "points": points | dict(zip(letters, face, strict=False))}
    evaluation = part(keys | ({"feature": face[len(letters) :]} if count > 4 else {}), **QUICK)
    (finding,) = evaluation.details.findings
    assert finding.value * 1e6 == pytest.approx(narrowest(heights, *places.T[list(free)]), rel=1e-4)
    assert abs(finding.distance.value) == pytest.approx(finding.value, rel=1e-4)


@pytest.mark.parametrize(
    ("corners", "lever"),
    [
        # One point over the others' centroid, and two edges that cross at their middles.
        ([[0, 0, 0], [300, 0, 0], [0, 300, 0], [100, 100, 0.006]], math.sqrt(1 + 2 / 9)),
        ([[0, 0, 0], [300, 0, 0], [0, 200, 0], [300, 200, 0.012]], math.sqrt(1 + 2 / 4)),
    ],
)
def test_a_flatness_has_one_uncertainty_whatever_its_letters(part, corners, lever):
    lettered = [
        {"name": str(number), "model": "flatness", "points": dict(zip("ABCS", order, strict=True))}
        for number, order in enumerate(list(permutations(corners))[::5])
    ]
    for result in part(*lettered, **QUICK).results:
        assert result.value == pytest.approx(6e-6)
        assert result.budget.standard_uncertainty == pytest.approx(lever * 2e-6 / math.sqrt(3), rel=1e-4)


@pytest.mark.parametrize(
    "keys",
    [
        {
            "model": "flatness",
            "points": {name: [*point[:2], 50] for name, point in PLANE.items()} | {"S": [9, 9, 50]},
        },
        {"model": "parallelism-planes", "points": PLANE | {"K": [0, 0, 50], "S": [200, 90, 50]}},
        {
            "model": "parallelism-plane-axis",
            "points": {
                "A": [0, 0, 0],
                "B": [300, 0, 0],
                "K": [0, 0, 50],
                "L": [0, 90, 50],
                "S": [200, 40, 50],
            },
        },
    ],
)
def test_a_perfect_face_keeps_an_uncertainty(part, keys):
    evaluation = part(keys | {"feature": [[x, y, 50] for x in (0, 100, 200) for y in (0, 45, 90)]}, **QUICK)
    assert evaluation.results[0].value == pytest.approx(0, abs=1e-12)
    assert 1e-6 < evaluation.results[0].budget.standard_uncertainty < 2.5e-6


def test_a_position_is_that_of_the_worst_point(part):
    assert part(HEIGHT | {"feature": [[9, 9, 399.99], [80, 9, 400.007]]}).results[0].value == pytest.approx(
        20e-6
    )


def test_a_step_whose_points_lie_on_both_sides_of_its_datum_is_in_doubt(part):
    """One end is 20 µm below the datum instead of above it: 40 µm out, and a position counts that twice."""
    step = HEIGHT | {
        "points": PLANE | {"S": [90, 50, 0.02]},
        "nominal_distance": "0.02 mm",
        "tolerance": "30 µm",
    }
    evaluation = part(step | {"feature": [[200, 50, -0.02]]}, **QUICK)
    assert evaluation.doubts == ["geometry"]
    assert value_of(evaluation.warnings[0], "least") == pytest.approx(80e-6)
    assert not part(step | {"feature": [[200, 50, 0.021]]}, **QUICK).doubts


@pytest.mark.parametrize(("more", "is_said"), [(None, True), ([20, 90, 50], True), ([200, 90, 50], False)])
def test_the_statement_says_that_a_line_of_points_shows_no_tilt(part, more, is_said):
    evaluation = part(FACE | ({"feature": [more]} if more else {}), **QUICK)
    assert any(sentences.TILT_UNSEEN in said(text) for text in evaluation.not_assessed) is is_said


def test_a_feature_in_a_file_travels_inline_and_in_the_labs_bundle():
    job = {
        "kind": "cmm-deviation",
        "measurement": {"unit": "mm", "mpe": {"constant": "2 µm"}},
        "characteristic": [HEIGHT | {"name": "Bore"}, FACE | {"name": "Top", "feature": "scans/top.csv"}],
    }
    sheet = b"Point;X (mm);Y (mm);Z (mm)\r\n1;250;20;50,093\r\n2;250;180;50,04\r\n"
    loaded = kinds.load_bundle({"job.toml": tomli_w.dumps(job | QUICK).encode(), "scans/top.csv": sheet})
    results = kinds.evaluate(loaded).to_dict()
    assert results["results"][1]["value_um"] == pytest.approx(93)
    inline = tomllib.loads(loaded.resolved()["job.toml"].decode())["characteristic"][1]["feature"]
    assert inline == {"x": [250, 250], "y": [20, 180], "z": [50.093, 50.04]}
    assert reproduce(loaded.resolved(), results).is_exact and reproduce(loaded.bundle(), results).is_exact


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"feature": [1, 2, 3]}, "no list of points"),
        ({"feature": [[1, 2, "3"]]}, r'1 "Face", feature: z, value 1.*not a number'),
        ({"feature": {"x": [1], "y": [2]}}, "no column 'z'"),
        ({"feature": [[1, 2, 1e8]]}, "feature: a coordinate in row 1"),
        ({"feature": "absent.csv"}, "absent.csv"),
        ({"sheet": "Top"}, "no workbook"),
    ],
)
def test_a_bad_feature_is_refused(part, keys, message):
    with pytest.raises(InputError, match=message):
        part(FACE | keys)


def warm(part, celsius, tolerance=40, keys=HEIGHT, **measurement):
    return part(
        keys | {"tolerance": f"{tolerance} µm"},
        calibration={"temperature": f"{celsius} °C"},
        measurement=measurement,
        **QUICK,
    )


def test_a_warm_part_is_corrected_with_its_budget_lines(part):
    evaluation = warm(part, 24, expansion="23 µm/m/K")
    (result,) = evaluation.results
    assert result.value * 1e3 == pytest.approx(2 * (400 - 400.004 / (1 + 4 * 23e-6)))
    assert (evaluation.decision, evaluation.doubts) == ("fail", [])
    limits = [line.value * math.sqrt(3) * 1e6 for line in result.budget.contributions[-2:]]
    assert limits == pytest.approx([2 * 0.4 * 23 * 0.5, 2 * 0.4 * 2.3 * 4], rel=1e-4)
    assert warm(part, 19, expansion="23 µm/m/K", part_temperature="24 °C").results[0].value == result.value


def test_an_uncorrected_position_is_in_doubt_only_where_that_could_decide(part):
    evaluation = warm(part, 24)
    assert (evaluation.decision, evaluation.doubts) == ("pass", ["expansion"])
    assert value_of(evaluation.warnings[0], "high") == pytest.approx(2 * (0.4 * 24 * 4 - 4) * 1e-6, rel=1e-4)
    assert warm(part, 24, keys=HEIGHT | {"measured": "9 µm"}, expansion="23 µm/m/K").doubts == ["expansion"]
    compensated = warm(part, 24, compensated=True, expansion="23 µm/m/K")
    assert compensated.results[0].value == pytest.approx(8e-6)
    for sound in (compensated, warm(part, 20.3), warm(part, 24, 100), warm(part, 24, keys=FACE)):
        assert sound.doubts == []


def test_a_labs_line_enters_what_it_names_and_twice_in_a_position(part):
    lines = [
        {"source": "Heat", "value": "3 µm", "characteristics": ["bore"]},
        {"source": "Stylus", "value": "1 µm"},
        {"source": "Gain", "value": "10 %"},
    ]
    both = HEIGHT | {"name": "Bore"}, FACE
    bore, face = part(*both, uncertainty={"contribution": lines}, **QUICK).results
    assert [line.value * 1e6 for line in bore.budget.contributions[9:]] == pytest.approx([6, 2, 0.8])
    assert [line.value * 1e6 for line in face.budget.contributions[9:]] == pytest.approx([1, 0.1])
    with pytest.raises(InputError, match='Did you mean "Bore"'):
        part(*both, uncertainty={"contribution": [lines[0] | {"characteristics": ["Boer"]}]})
