from types import SimpleNamespace

import pytest

from certgen.conformity.rules import decide
from certgen.evaluation import Evaluation, Result
from certgen.evaluation.statement import statement
from certgen.inputs.sections import DecisionRule, JobSettings
from certgen.uncertainty.budget import Budget, Contribution


def stated(values, rule="simple", **fields):
    """Results by label, each with U = 2 against a tolerance of 10."""
    budget = Budget((Contribution("Noise", 1.0),))
    results = tuple(
        Result(
            label.lower().replace(" ", "-"),
            label,
            value,
            budget,
            decide(value, 10, budget, DecisionRule(rule=rule)),
        )
        for label, value in values.items()
    )
    job = SimpleNamespace(settings=JobSettings(kind="surface-plate"))
    return statement(Evaluation(job, results, None, "", **fields))


def test_a_pass_names_the_requirement_the_results_and_the_rule():
    assert stated({"Flatness": 3, "Repeat reading": 1}, requirement="ASME B89.3.7 grade A") == (
        "The item conforms to ASME B89.3.7 grade A in flatness and repeat reading, "
        "by simple acceptance: a value passes up to the tolerance."
    )


@pytest.mark.parametrize(
    ("value", "rule", "words"),
    [
        (
            9,
            "guarded",
            "does not conform to the stated tolerances in flatness and conforms in repeat reading",
        ),
        (9, "non-binary", "passes only conditionally against"),
        (11, "non-binary", "fails conditionally against"),
        (9, "iso-14253-1", "is undecided against"),
        (11, "z540.3", "does not conform to"),
    ],
)
def test_the_worst_decision_comes_first(value, rule, words):
    assert stated({"Repeat reading": 1, "Flatness": value}, rule).startswith(f"The item {words}")


def test_a_partial_pass_says_so():
    assert "in flatness (nothing else was assessed)" in stated(
        {"Flatness": 3}, not_assessed=("Repeat reading.",)
    )


def test_a_users_names_are_quoted_and_many_are_counted():
    sentence = stated({"Bore A": 11} | {f"Face {letter}": 1 for letter in "ABCDE"})
    assert "in “Bore A” and conforms in 5 results" in sentence


def test_without_a_verdict():
    assert "no statement of conformity" in stated({})
    assert "meets grade A, and no better one, of DIN 876" in stated({}, requirement="DIN 876", grade="A")
    assert "meets no grade of DIN 876" in stated({}, requirement="DIN 876")
