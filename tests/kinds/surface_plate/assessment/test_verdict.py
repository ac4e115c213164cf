import shutil
from importlib import resources

import pytest

import certgen
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.evaluation.statement import statement
from certgen.kinds.surface_plate.assessment.verdict import judge
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.job.specification import read_specification
from certgen.kinds.surface_plate.model.pattern import line_pattern
from certgen.metrology.uncertainty.budget import Budget, Contribution
from certgen.reading.line_directions import UNION_JACK_LINES, direction
from tests.findings import value_of

MICROINCH = 2.54e-8
ASME_A = {"standard": "ASME B89.3.7", "grade": "A"}


def settings(conformity, measurement=(), **sections):
    """A 48 × 72 in plate: 350/700/1400 µin flat and 60/80/160 µin in repeat reading, by ASME."""
    keys = {"readings": "readings.csv", "unit": "arcsec", "step": "4 in", **dict(measurement)}
    job = {"item": {"length": "72 in", "width": "48 in"}, "measurement": keys, "conformity": conformity}
    return Settings.model_validate({"kind": "surface-plate"} | job | sections)


def judged(job, microinches=200, uncertainty=10, counts=(20, 16, 10), inches=4):
    by_direction = dict(zip(("diagonal", "length", "width"), counts, strict=True))
    steps = {line: by_direction[direction(line)] for line in UNION_JACK_LINES}
    pattern = line_pattern("union-jack", steps, inches * 0.0254)
    budget = Budget((Contribution("Noise", uncertainty * MICROINCH),))
    return judge(job, read_specification(job, {}), pattern, microinches * MICROINCH, budget)


def decisions(judgement):
    return {result.name: result.verdict and result.verdict.decision for result in judgement.results}


def repeat(reading):
    return {"repeat_reading": reading, "repeat_reading_uncertainty": "2 µin"}


@pytest.mark.parametrize(
    ("flatness", "reading", "expected", "best"),
    [
        (350, "60 µin", ("pass", "pass"), "AA"),
        (351, "60 µin", ("pass", "pass"), "A"),
        (200, "2.032 µm", ("pass", "pass"), "A"),
        (200, "81 µin", ("pass", "fail"), "B"),
        (701, "10 µin", ("fail", "pass"), "B"),
        (200, "161 µin", ("pass", "fail"), None),
    ],
)
def test_a_grade_needs_flatness_and_repeat_reading(flatness, reading, expected, best):
    judgement = judged(settings(ASME_A, repeat(reading)), flatness)
    assert decisions(judgement) == dict(zip(("flatness", "repeat-reading"), expected, strict=True))
    assert (judgement.best_grade, str(judgement.requirement)) == (best, "ASME B89.3.7 grade A")
    assert judgement.departures == judgement.warnings == ()


def test_the_best_grade_follows_the_jobs_rule():
    assert judged(settings(ASME_A | {"rule": "non-binary"}), 340).best_grade == "A"
    assert judged(settings(ASME_A | {"minimum_ratio": 20.0}), 100).best_grade == "A"


def test_a_best_grade_that_nobody_asked_for_gets_the_cautions_of_an_asked_one():
    # U is 400 µin: more than AA's tolerance, and more than a quarter of A's.
    judgement = judged(settings({"standard": "ASME B89.3.7"}), 300, uncertainty=200)
    assert (judgement.best_grade, judgement.is_grade_undecided) == ("A", False)
    assert [notice.code for notice in judgement.warnings] == ["uncertainty", "ratio"]
    assert "4:1 for grade A" in str(judgement.departures[0])


@pytest.mark.parametrize(("flatness", "uncertainty", "is_undecided"), [(300, 701, True), (1401, 10, False)])
def test_no_grade_decided_is_not_no_grade_met(flatness, uncertainty, is_undecided):
    judgement = judged(settings({"standard": "ASME B89.3.7"}), flatness, uncertainty)
    assert (judgement.best_grade, judgement.is_grade_undecided) == (None, is_undecided)


def test_without_a_repeat_reading_only_overall_flatness_is_covered():
    judgement = judged(settings(ASME_A))
    assert decisions(judgement) == {"flatness": "pass"}
    assert "overall flatness only" in str(judgement.not_assessed[0])


def test_a_repeat_reading_without_uncertainty_claims_no_guard_band():
    judgement = judged(settings(ASME_A | {"rule": "guarded"}, {"repeat_reading": "79 µin"}))
    assert judgement.results[1].verdict.rule == "simple"
    assert "judged by simple acceptance" in str(judgement.not_assessed[-1])
    assert [notice.code for notice in judgement.warnings] == ["budget"]
    assert "In “Repeat reading”, simple acceptance" in str(
        statement(Evaluation(None, judgement.results, None, ""))
    )


def test_a_gauge_reading_is_floored_by_the_cmcs_constant():
    lab = {"cmc": {"constant": "0.5 µm", "per_length": "1 µm/m"}}
    budget = judged(settings(ASME_A, repeat("30 µin"), lab=lab)).results[1].budget
    assert budget.expanded_uncertainty * 1e6 == pytest.approx(0.5)


def test_iso_judges_local_flatness_or_says_that_it_did_not():
    iso = {"standard": "ISO 8512-2", "grade": 0}
    omitted = judged(settings(iso)).not_assessed[0]
    assert "Local flatness" in str(omitted) and value_of(omitted, "area") == "250 × 250 mm"
    judgement = judged(settings(iso, {"local_flatness": "3.6 µm"} | repeat("30 µin")))
    assert decisions(judgement) == {"flatness": "pass", "repeat-reading": None, "local-flatness": "fail"}
    assert judgement.best_grade == "1"
    assert "sets no tolerance for repeat reading" in str(judgement.not_assessed[0])


def test_a_customers_tolerance_a_standard_alone_and_neither():
    own = judged(settings({"tolerance": "5 µm"}))
    assert (decisions(own), own.best_grade, own.requirement) == ({"flatness": "fail"}, None, None)
    ungraded = judged(settings({"standard": "ASME B89.3.7"}), 500)
    assert (decisions(ungraded), ungraded.best_grade) == ({"flatness": None}, "A")
    assert decisions(judged(settings({}))) == {"flatness": None}


def test_a_metric_plate_on_an_inch_row_is_flagged():
    (notice,) = judged(settings(ASME_A, item={"length": "1200 mm", "width": "1800 mm"})).warnings
    assert notice.code == "tolerance"
    assert "48 × 72 in" in notice.message


def test_the_plane_follows_the_standard():
    names = ("GGG-P-463c", "ASME B89.3.7", "ISO 8512-2", "DIN 876")
    assert [read_specification(settings({"standard": name}), {}).standard.plane for name in names] == [
        "EDPL"
    ] + 3 * ["MZPL"]


def test_departures_from_asme():
    job = settings(ASME_A | {"rule": "guarded"}, evaluation={"plane": "EDPL"})
    plane, rule, ratio = map(str, judged(job, uncertainty=88).departures)
    assert "this flatness is from EDPL" in plane
    assert "“guarded” was used" in rule
    assert "ratio for flatness is lower" in ratio
    assert judged(settings(ASME_A | {"grade": "aa"}), uncertainty=88).departures == ()


def test_departures_from_ggg():
    ggg = {"standard": "GGG-P-463c", "grade": "A"}
    exact = settings(ggg, item={"length": "34 in", "width": "26 in"})
    assert judged(exact, counts=(10, 8, 6)).departures == ()
    endings = (
        "odd on AC, GH, AG, CH, DE, BF.",
        "fewer on AG, CH, BF.",
        "the longest is 13 in.",
        "by 2.198 in.",
        "1 in to 1.5 in; the survey leaves out 3.5 in at the ends and 4.5 in at the sides.",
    )
    for departure, ending in zip(
        judged(settings(ggg), counts=(6, 5, 3), inches=13).departures, endings, strict=True
    ):
        assert str(departure).endswith(ending)


@pytest.mark.parametrize(
    ("job", "key"),
    [
        (settings({"standard": "BS 817"}), "conformity.standard"),
        (settings({"grade": "A"}), "conformity.standard"),
        (settings(ASME_A | {"grade": "0"}), "conformity.grade"),
        (settings(ASME_A | {"tolerance": "8 µm"}), "conformity.tolerance"),
        (settings(ASME_A, item={"length": "72 in"}), "item.width"),
    ],
)
def test_refusals_name_the_key(job, key):
    with pytest.raises(InputError) as refusal:
        read_specification(job, {})
    assert refusal.value.key == key
    assert refusal.value.remedy


def test_the_labs_standards_folder_reaches_the_verdict(example_copy):
    folder = example_copy / "standards"
    shutil.copytree(resources.files("certgen.metrology.conformity") / "standards", folder)
    asme, lab = folder / "asme-b89.3.7.toml", example_copy / "lab.toml"
    row = "table = [{size = [750, 1000], tolerance = [0.1, 0.2, 0.3]}]"
    asme.write_text(asme.read_text("utf-8").replace("table = []", row), "utf-8")
    lab.write_text(
        lab.read_text("utf-8").replace("\nname =", '\nstandards = "standards"\nname =', 1), "utf-8"
    )
    evaluation = certgen.evaluate(certgen.load_job(example_copy / "plate-level-metric/job.toml"))
    assert (evaluation.results[0].verdict.tolerance, evaluation.decision) == (0.2e-6, "fail")
    assert "laboratory's own file" in str(evaluation.results[0].verdict.source)
