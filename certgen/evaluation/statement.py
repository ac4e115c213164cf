"""The statement of conformity: the verdict and its rule in one plain sentence."""

from collections.abc import Sequence

from certgen.conformity.printing import rule_clause
from certgen.conformity.rules import DECISIONS
from certgen.evaluation import Evaluation, Result

# Each decision's verb, and the word that leads from it to the requirement.
_VERBS = {
    "pass": ("conforms", "to"),
    "conditional-pass": ("passes only conditionally", "against"),
    "undecided": ("is undecided", "against"),
    "conditional-fail": ("fails conditionally", "against"),
    "fail": ("does not conform", "to"),
}
_MOST_NAMES = 4


def statement(evaluation: Evaluation) -> str:
    """Name the results under each decision, the worst first, and then the rule."""
    judged = [(result, result.verdict) for result in evaluation.results if result.verdict]
    if not judged and evaluation.requirement:
        best = f"grade {evaluation.grade}, and no better one," if evaluation.grade else "no grade"
        return (
            f"No grade was specified; the item meets {best} of {evaluation.requirement} in what was "
            f"assessed, by {rule_clause(evaluation.job.settings.conformity)}."
        )
    if not judged:
        return "No tolerance was specified, so no statement of conformity is made."
    requirement = evaluation.requirement or f"the stated tolerance{'s' if len(judged) > 1 else ''}"
    clauses: list[str] = []
    for decision in reversed(DECISIONS):
        if results := [result for result, verdict in judged if verdict.decision == decision]:
            verb, preposition = _VERBS[decision]
            target = "" if clauses else f" {preposition} {requirement}"
            clauses.append(f"{verb}{target} in {_names(results)}")
    is_partial = evaluation.not_assessed or len(judged) < len(evaluation.results)
    scope = ""
    if is_partial and evaluation.decision in ("pass", "conditional-pass"):
        scope = " (nothing else was assessed)"
    rule = rule_clause(judged[0][1])
    if others := [result for result, verdict in judged if rule_clause(verdict) != rule]:
        rule += f" (but simple acceptance for {_names(others)}, for want of an uncertainty)"
    return f"The item {listed(clauses)}{scope}, by {rule}."


def listed(words: Sequence[str], conjunction: str = "and") -> str:
    """As in "a, b and c"."""
    return f" {conjunction} ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def _names(results: Sequence[Result]) -> str:
    if len(results) > _MOST_NAMES:
        return f"{len(results)} results"
    # A measurand's name is an ordinary word; a user's own name for a feature is quoted as it stands.
    return listed(
        [
            str(result.label).lower()
            if str(result.label) == result.name.replace("-", " ").capitalize()
            else f"“{result.label!s}”"
            for result in results
        ]
    )
