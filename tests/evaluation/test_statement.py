from types import SimpleNamespace

import pytest

from certgen.evaluation import Evaluation, Result, sentences
from certgen.evaluation.statement import as_found_statement, statement
from certgen.job.sections import DecisionRule, JobSettings
from certgen.metrology.conformity.rules import decide
from certgen.metrology.uncertainty.budget import Budget, Contribution
from certgen.wording.notices import Notice
from certgen.wording.warning_codes import CATALOGUE, Gravity, Refusal
from tests.findings import said, value_of


def evaluated(values, rule="simple", tolerance=10, **fields):
    """Results by label, each with U = 2 against a tolerance of 10."""
    budget = Budget((Contribution("Noise", 1.0),))
    results = tuple(
        Result(
            label.lower().replace(" ", "-"),
            label,
            value,
            budget,
            decide(value, tolerance, budget, DecisionRule(rule=rule)),
        )
        for label, value in values.items()
    )
    job = SimpleNamespace(settings=JobSettings(kind="surface-plate"))
    return Evaluation(job, results, None, "", **fields)


def phrases(*arguments, **fields):
    return said(statement(evaluated(*arguments, **fields)))


def stated(*arguments, **fields):
    return str(statement(evaluated(*arguments, **fields)))


def test_a_pass_names_the_requirement_the_results_and_the_rule():
    text = statement(evaluated({"Flatness": 3, "Repeat reading": 1}, requirement="ASME B89.3.7 grade A"))
    verdict, rule = text.sentences
    assert said(verdict)[sentences.VERDICT["pass"]] == {
        "requirement": "ASME B89.3.7 grade A",
        "results": ["Flatness", "Repeat reading"],
    }
    assert "item conforms" in str(verdict) and "simple acceptance" in str(rule)


@pytest.mark.parametrize(
    ("value", "rule", "words"),
    [
        (9, "guarded", "does not conform to the customer’s tolerance"),
        (9, "non-binary", "passes only conditionally against"),
        (11, "non-binary", "fails conditionally against"),
        (9, "iso-14253-1", "is undecided against"),
        (11, "z540.3", "does not conform to"),
    ],
)
def test_the_worst_decision_comes_first(value, rule, words):
    worst, further, *_ = statement(evaluated({"Repeat reading": 1, "Flatness": value}, rule)).sentences
    assert words in str(worst) and value_of(worst, "results") == ["Flatness"]
    assert said(further)[sentences.FURTHER_VERDICT["pass"]] == {"results": ["Repeat reading"]}


def test_many_results_are_counted():
    found = phrases({"Bore A": 11} | {f"Face {letter}": 1 for letter in "ABCDE"})
    assert found[sentences.VERDICT_ON_TOLERANCE["fail"]]["results"] == ["Bore A"]
    assert found[sentences.FURTHER_VERDICT["pass"]] == {"results": 5}


def test_an_uncertainty_past_the_tolerance_is_given_as_the_cause():
    assert phrases({"Flatness": 1}, tolerance=1.5)[sentences.TOO_UNCERTAIN] == {"results": ["Flatness"]}
    assert sentences.TOO_UNCERTAIN not in phrases({"Flatness": 9}, "iso-14253-1")


def test_without_a_verdict():
    assert sentences.NO_TOLERANCE in phrases({})
    din = {"standard": "DIN 876"}
    assert phrases({}, requirement="DIN 876", grade="A")[sentences.BEST_GRADE] == din | {"grade": "A"}
    assert phrases({}, requirement="DIN 876")[sentences.NO_GRADE_MET] == din
    undecided = phrases({}, requirement="DIN 876", is_grade_undecided=True)
    assert undecided[sentences.NO_GRADE_DECIDED] == din
    assert not undecided.keys() & {sentences.BEST_GRADE, sentences.NO_GRADE_MET}


@pytest.mark.parametrize("values", [{}, {"Flatness": 3}, {"Flatness": 30}])
def test_doubts_follow_the_verdict_and_notes_do_not(values):
    warnings = (Notice("spike", "."), Notice("geometry", "."), Notice("area", ".", is_decisive=True))
    names = [sentences.NAMES[code]() for code in ("spike", "area")]
    assert phrases(values, warnings=warnings)[sentences.IN_DOUBT] == {"doubts": names}
    assert "doubt" not in stated(values, warnings=warnings[1:2])


def test_each_survey_has_its_own_statement_and_doubts():
    found = evaluated({"Flatness": 30}, warnings=(Notice("spike", "One is off."),))
    both = evaluated({"Flatness": 3}).after(found)
    assert str(statement(both)).startswith("As left: The item conforms")
    assert "doubt" not in str(statement(both))
    assert str(as_found_statement(both)).startswith("As found: The item does not conform")
    assert "in doubt: spike" in str(as_found_statement(both))
    assert (both.doubts, both.warnings[0].message) == (["spike"], "As found: One is off.")


def test_every_warning_that_can_stand_beside_a_verdict_has_a_name():
    shown = {
        code
        for code, entry in CATALOGUE.items()
        if entry.gravity is Gravity.DOUBT or entry.refusal is not Refusal.NEVER
    }
    assert shown == set(sentences.NAMES)
