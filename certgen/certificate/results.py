"""Each result with its verdict and budget, as the text that a certificate prints."""

import math
from dataclasses import dataclass

from certgen.conformity.printing import DECISION_WORDS, Printed, printed
from certgen.evaluation import Result
from certgen.uncertainty.budget import Budget, Contribution
from certgen.wording.rounding import format_length


@dataclass(frozen=True)
class BudgetLine:
    """`bar` is the share in per cent, for drawing."""

    source: str
    stated: str
    type: str
    distribution: str
    sensitivity: str
    contribution: str
    degrees_of_freedom: str
    share: str
    bar: int


@dataclass(frozen=True)
class PrintedResult:
    """`cmc` is set where the lab's capability has raised U."""

    label: str
    text: Printed
    has_uncertainty: bool
    decision: str | None
    decision_words: str | None
    source: str | None
    budget: tuple[BudgetLine, ...]
    standard_uncertainty: str
    degrees_of_freedom: str
    cmc: bool


def printed_result(result: Result, unit: str) -> PrintedResult:
    budget, verdict = result.budget, result.verdict
    text = printed(result.value, budget, verdict, unit)
    decimals = max(text.decimals + 1, 0)
    return PrintedResult(
        label=str(result.label),
        text=text,
        has_uncertainty=budget.expanded_uncertainty > 0,
        decision=verdict.decision if verdict else None,
        decision_words=DECISION_WORDS[verdict.decision] if verdict else None,
        source=str(verdict.source) if verdict else None,
        budget=tuple(_line(line, budget, unit, decimals) for line in budget.contributions),
        standard_uncertainty=format_length(budget.standard_uncertainty, unit, decimals),
        degrees_of_freedom=_degrees(budget.degrees_of_freedom),
        cmc=budget.is_floored,
    )


def _line(line: Contribution, budget: Budget, unit: str, decimals: int) -> BudgetLine:
    percent = 100 * budget.share(line)
    if line.per:
        sensitivity = f"{format_length(line.sensitivity, unit)} {unit}/{line.per}"
    else:
        sensitivity = f"{round(line.sensitivity, 6) + 0.0:.3g}".replace("-", "−")
    return BudgetLine(
        source=str(line.source),
        stated=str(line.stated or ""),
        type=line.type,
        distribution=line.distribution.capitalize(),
        sensitivity=sensitivity,
        contribution=format_length(line.value, unit, decimals),
        degrees_of_freedom=_degrees(line.degrees_of_freedom),
        share="< 1 %" if 0 < percent < 0.5 else f"{percent:.0f} %",
        bar=round(percent),
    )


def _degrees(degrees: float) -> str:
    if math.isinf(degrees):
        return "∞"
    return "> 999" if degrees > 999 else f"{degrees:.3g}"
