"""The repeat reading by itself, as found, and against a customer's tolerance."""

import lxml.html
import pytest
import tomli_w

from certgen import kinds
from certgen.certificate.html import render_html
from certgen.errors import InputError
from certgen.evaluation.statement import statement
from certgen.kinds.surface_plate.sentences import verdict as sentences
from tests.findings import said

MICROINCH = 2.54e-8
# A 36 × 48 in plate: 45/70/120 µin in repeat reading, by ASME.
ITEM = {"length": "48 in", "width": "36 in", "thickness": "6 in"}
ASME_A = {"standard": "ASME B89.3.7", "grade": "A"}
STEPS = {"AH": 14, "CG": 14, "AC": 11, "GH": 11, "DE": 11, "AG": 8, "CH": 8, "BF": 8}
SURVEY = {
    "readings": {
        line: [0.05 * step + 0.02 * (step % 3) for step in range(count)] for line, count in STEPS.items()
    },
    "unit": "arcsec",
    "step": "4 in",
    "repeatability": "0.1 arcsec",
}


def gauge(reading, uncertainty="4 µin"):
    return {"repeat_reading": reading, "repeat_reading_uncertainty": uncertainty}


def load(measurement, conformity=ASME_A, **sections):
    job = {"kind": "surface-plate", "item": ITEM, "measurement": measurement, "conformity": conformity}
    return kinds.load_bundle(
        {"job.toml": tomli_w.dumps(job | {"evaluation": {"trials": 1000}} | sections).encode()}
    )


def evaluated(*arguments, **sections):
    return kinds.evaluate(load(*arguments, **sections))


def phrases(texts):
    return {phrase for text in texts for phrase in said(text)}


@pytest.mark.parametrize(
    "given", [["-10 µin", "25 µin", "0.254 µm"], "-10 µin, 25 µin", "25 µin; -10 µin", "35 µin"]
)
def test_raw_readings_give_their_range(given):
    evaluation = evaluated(gauge(given))
    (result,) = evaluation.results
    assert (result.name, result.value) == ("repeat-reading", pytest.approx(35 * MICROINCH))
    assert result.verdict.tolerance == pytest.approx(70 * MICROINCH)
    assert (evaluation.decision, evaluation.grade) == ("pass", None)
    assert sentences.NOT_SURVEYED in phrases(evaluation.not_assessed)


def test_a_decimal_comma_is_no_list():
    assert evaluated(gauge("0,8 µm")).results[0].value == pytest.approx(0.8e-6)


@pytest.mark.parametrize("given", [[], ["25 µin"], ["25", "10"], "-5 µin", [["1 µm"], "2 µm"]])
def test_what_is_no_range_is_refused(given):
    with pytest.raises(InputError) as refusal:
        load(gauge(given))
    assert refusal.value.key == "measurement.repeat_reading"


def test_a_job_with_nothing_measured_lacks_its_readings():
    with pytest.raises(InputError) as refusal:
        load({"unit": "arcsec", "step": "4 in"})
    assert refusal.value.key == "measurement.readings"
    forgotten = evaluated(gauge("30 µin") | {"unit": "arcsec", "step": "4 in"})
    assert "survey" in [notice.code for notice in forgotten.warnings]


def test_a_gauge_alone_prints_and_its_attached_job_runs():
    evaluation = evaluated(gauge(["-10 µin", "65 µin"]))
    text = lxml.html.fromstring(render_html(evaluation)).body.text_content()
    assert "75.0 ± 8.0" in text and "-10 µin; 65 µin" in " ".join(text.split()) and "Topography" not in text
    assert kinds.evaluate(kinds.load_bundle(evaluation.job.resolved())).to_dict() == evaluation.to_dict()
    assert evaluation.decision == "fail"


@pytest.mark.parametrize("survey", [{}, SURVEY], ids=["alone", "surveyed"])
def test_the_customers_tolerance_holds_and_earns_no_grade(survey):
    tight = evaluated(survey | gauge("65 µin"), ASME_A | {"repeat_reading_tolerance": "60 µin"})
    assert tight.decision == "fail"
    wide = evaluated(survey | gauge("90 µin"), ASME_A | {"repeat_reading_tolerance": "100 µin"})
    assert (wide.decision, wide.grade) == ("pass", "B" if survey else None)
    assert sentences.WIDER_TOLERANCE in phrases(wide.departures)
    assert "customer’s tolerance" in str(statement(wide))


def test_with_no_grade_the_standard_is_not_claimed():
    conformity = {"standard": "ASME B89.3.7", "repeat_reading_tolerance": "200 µin"}
    evaluation = evaluated(SURVEY | gauge("190 µin"), conformity)
    assert (evaluation.decision, evaluation.requirement, evaluation.grade) == ("pass", None, None)


def test_a_low_ratio_departs_from_asme():
    assert sentences.LOWER_RATIO["repeat-reading"] in phrases(evaluated(gauge("30 µin", "10 µin")).departures)
    assert evaluated(gauge("30 µin", "8.75 µin")).departures == ()


def test_as_found_needs_no_survey():
    found = {"repeat_reading": ["0 µin", "110 µin"], "temperature": "71 °F"}
    evaluation = evaluated(SURVEY | gauge("30 µin"), as_found=found)
    (result,) = evaluation.as_found.results
    assert (result.value, result.verdict.decision) == (pytest.approx(110 * MICROINCH), "fail")
    assert evaluation.decision == "pass"
    assert "71 °F" in render_html(evaluation)
    with pytest.raises(InputError, match="nothing was measured"):
        load(SURVEY, as_found={"temperature": "71 °F"})


def test_as_found_has_its_own_instrument():
    found = {
        "readings": SURVEY["readings"],
        "instrument": "level",
        "unit": "µrad",
        "repeatability": "0.5 µrad",
    }
    evaluation = evaluated(SURVEY | {"instrument": "autocollimator"}, as_found=found)
    left, earlier = evaluation.results[0], evaluation.as_found.results[0]
    # 1″ is 4.848 µrad. Only the level feels the earth's curvature.
    assert left.value / earlier.value == pytest.approx(4.848137, rel=0.02)
    assert len(earlier.budget.contributions) == len(left.budget.contributions) + 1


def test_cast_iron_departs_from_a_granite_standard_and_expands_more():
    def thermal(material):
        evaluation = evaluated(
            SURVEY, item=ITEM | {"material": material}, uncertainty={"thermal_gradient": "0.1 K"}
        )
        lines = evaluation.results[0].budget.contributions
        return next(line.value for line in lines if str(line.source) == "Thermal gradient"), evaluation

    (granite, stone), (iron, casting) = thermal("Black granite"), thermal("cast iron")
    assert iron / granite == pytest.approx(12 / 8)
    assert sentences.OTHER_MATERIAL.finding in phrases(casting.departures) - phrases(stone.departures)
    with pytest.raises(InputError) as refusal:
        thermal("ceramic")
    assert refusal.value.key == "uncertainty.expansion"


def test_the_scope_gives_each_result_its_own_floor():
    scope = [
        {"result": "repeat-reading", "constant": "20 µin"},
        {"result": "flatness", "constant": "300 µin"},
        {"result": "flatness", "instrument": "laser", "constant": "100 µin"},
        {"kind": "straightedge", "result": "flatness", "instrument": "laser", "constant": "1 µin"},
    ]

    def floors(instrument, scope):
        lab = {"cmc": {"constant": "50 µin"}, "scope": scope}
        results = evaluated(SURVEY | gauge("20 µin") | {"instrument": instrument}, lab=lab).results
        return [round(result.budget.floor / MICROINCH) for result in results]

    assert floors("laser", scope) == [100, 20]
    assert floors("autocollimator", scope) == [300, 20]
    assert floors("laser", scope[:1]) == [50, 20]


@pytest.mark.parametrize(
    "keys",
    [
        {"repeat_reading": "±40 µin"},
        {"repeat_reading": "+/- 40 µin"},
        {"repeat_reading": ["±40 µin", "30 µin"]},
        {"local_flatness": "±40 µin"},
    ],
)
def test_a_swing_each_way_is_not_taken_for_the_range(keys):
    """±40 µin spans 80 µin, which fails the 70 µin of grade A."""
    with pytest.raises(InputError, match="each way") as refusal:
        load(SURVEY | keys)
    assert refusal.value.key == f"measurement.{next(iter(keys))}"
    assert evaluated(gauge(["-40 µin", "+40 µin"], "±4 µin")).decision == "fail"
