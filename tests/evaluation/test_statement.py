from types import SimpleNamespace

import pytest

from certgen.evaluation import Evaluation, Result, sentences
from certgen.evaluation.statement import as_found_statement, statement
from certgen.job.sections import DecisionRule, JobSettings
from certgen.metrology.conformity.rules import decide
from certgen.metrology.uncertainty.budget import Budget, Contribution
from certgen.wording.notices import Notice
from certgen.wording.warning_codes import CATALOGUE, Gravity, Refusal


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


def stated(*arguments, **fields):
    return str(statement(evaluated(*arguments, **fields)))


def test_a_pass_names_the_requirement_the_results_and_the_rule():
    assert stated({"Flatness": 3, "Repeat reading": 1}, requirement="ASME B89.3.7 grade A") == (
        "The item conforms to ASME B89.3.7 grade A in “Flatness” and “Repeat reading”. "
        "The rule is simple acceptance: a value passes up to the tolerance."
    )


@pytest.mark.parametrize(
    ("value", "rule", "words"),
    [
        (9, "guarded", "does not conform to the customer’s tolerance in “Flatness”. It conforms in “Repeat"),
        (9, "non-binary", "passes only conditionally against"),
        (11, "non-binary", "fails conditionally against"),
        (9, "iso-14253-1", "is undecided against"),
        (11, "z540.3", "does not conform to"),
    ],
)
def test_the_worst_decision_comes_first(value, rule, words):
    assert stated({"Repeat reading": 1, "Flatness": value}, rule).startswith(f"The item {words}")


def test_a_partial_pass_says_so():
    assert "Nothing else was assessed." in stated({"Flatness": 3}, not_assessed=("Repeat reading.",))
    assert "Nothing else" not in stated({"Flatness": 3})


def test_many_results_are_counted():
    sentence = stated({"Bore A": 11} | {f"Face {letter}": 1 for letter in "ABCDE"})
    assert "in “Bore A”. It conforms in 5 results." in sentence


def test_an_uncertainty_past_the_tolerance_is_given_as_the_cause():
    assert "the uncertainty is larger than the tolerance" in stated({"Flatness": 1}, tolerance=1.5)
    assert "larger" not in stated({"Flatness": 9}, "iso-14253-1")


def test_without_a_verdict():
    assert "no statement of conformity" in stated({})
    assert "best grade of DIN 876 that the item meets is A" in stated({}, requirement="DIN 876", grade="A")
    assert "meets no grade of DIN 876" in stated({}, requirement="DIN 876")
    undecided = stated({}, requirement="DIN 876", is_grade_undecided=True)
    assert "No grade of DIN 876 can be decided" in undecided
    assert "meets" not in undecided


@pytest.mark.parametrize("values", [{}, {"Flatness": 3}, {"Flatness": 30}])
def test_doubts_follow_the_verdict_and_notes_do_not(values):
    warnings = (Notice("spike", "."), Notice("geometry", "."), Notice("area", ".", is_decisive=True))
    assert "in doubt: spike and unmeasured area." in stated(values, warnings=warnings)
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
