"""Each result with its verdict and budget, as the text that a certificate prints."""

import math
import re
from dataclasses import dataclass

from certgen.certificate.content import sentences
from certgen.evaluation import Result
from certgen.job.quantities import units
from certgen.metrology.conformity.printing import Printed, decision_words, printed, rule_sentence
from certgen.metrology.uncertainty.budget import Budget, Contribution
from certgen.wording.phrases import Numeral, Phrase, Text
from certgen.wording.rounding import (
    UNIT_SIZES,
    as_decimal,
    format_decimal,
    format_length,
    in_unit,
    rounded,
    significant_decimals,
)

_STATED_UNIT = re.compile(r"\d\s*([^\d\s(]+)\s*(\(.*\))?$")


@dataclass(frozen=True)
class BudgetLine:
    """`bar` is the share in per cent, for drawing."""

    source: Text
    stated: Text
    type: str
    distribution: Text
    sensitivity: Numeral
    contribution: Numeral
    degrees_of_freedom: Numeral
    share: str
    bar: int


@dataclass(frozen=True)
class Numbers:
    """A result unrounded, in metres. An uncertainty that nobody stated is None, as is all that needs one."""

    value: float
    expanded_uncertainty: float | None
    standard_uncertainty: float | None
    coverage_factor: float | None
    degrees_of_freedom: float | None
    cmc: float | None
    tolerance: float | None
    acceptance_limit: float | None
    probability: float | None


@dataclass(frozen=True)
class PrintedResult:
    """`heading` is the label, "as found" or "as left". `cmc` is set where the lab's capability has raised U.

    `budget` lacks the lines that would print as zero, and `has_zero_lines` says so.
    """

    label: Text
    heading: Text
    text: Printed
    numbers: Numbers
    is_sampled: bool
    rule: Text | None
    has_uncertainty: bool
    is_uncertainty_unknown: bool
    decision: str | None
    decision_words: Text | None
    source: Text | None
    budget: tuple[BudgetLine, ...]
    has_zero_lines: bool
    standard_uncertainty: Numeral
    degrees_of_freedom: Numeral
    cmc: bool


def printed_result(result: Result, unit: str, state: Phrase | None = None) -> PrintedResult:
    budget, verdict = result.budget, result.verdict
    text = printed(result.value, budget, verdict, unit)
    decimals = max(text.decimals + 1, 0)
    lines = [line for line in budget.contributions if rounded(in_unit(line.value, unit), decimals)]
    # A U that is all the lab's CMC still needs its table, which says so.
    lines = lines or sorted(budget.contributions, key=budget.share)[-1:]
    shown = () if budget.is_unfounded else lines
    return PrintedResult(
        label=result.label,
        heading=state(name=result.label) if state else result.label,
        text=text,
        numbers=_numbers(result),
        is_sampled=result.is_sampled,
        rule=rule_sentence(verdict) if verdict else None,
        has_uncertainty=budget.printed_uncertainty > 0,
        is_uncertainty_unknown=budget.is_unfounded,
        decision=verdict.decision if verdict else None,
        decision_words=decision_words(verdict.decision) if verdict else None,
        source=verdict.source if verdict else None,
        budget=tuple(_line(line, budget, unit, decimals) for line in shown),
        has_zero_lines=len(lines) < len(budget.contributions),
        standard_uncertainty=Numeral(format_length(budget.standard_uncertainty, unit, decimals)),
        degrees_of_freedom=_degrees(budget.degrees_of_freedom),
        cmc=budget.is_floored,
    )


def _numbers(result: Result) -> Numbers:
    budget, verdict = result.budget if result.budget.printed_uncertainty else None, result.verdict
    return Numbers(
        value=result.value,
        expanded_uncertainty=budget.expanded_uncertainty if budget else None,
        standard_uncertainty=budget.standard_uncertainty if budget else None,
        coverage_factor=budget.coverage_factor if budget else None,
        degrees_of_freedom=budget.degrees_of_freedom if budget else None,
        cmc=result.budget.floor or None,
        tolerance=verdict.tolerance if verdict else None,
        acceptance_limit=verdict.acceptance_limit if verdict else None,
        probability=verdict.probability if budget and verdict else None,
    )


def _line(line: Contribution, budget: Budget, unit: str, decimals: int) -> BudgetLine:
    percent = 100 * budget.share(line)
    return BudgetLine(
        source=line.source,
        stated=line.stated or "",
        type=line.type,
        distribution=sentences.DISTRIBUTIONS[line.distribution](),
        sensitivity=Numeral(_sensitivity(line, unit)),
        contribution=Numeral(format_length(line.value, unit, decimals)),
        degrees_of_freedom=_degrees(line.degrees_of_freedom),
        share="< 1 %" if 0 < percent < 0.5 else f"{percent:.0f} %",
        bar=round(percent),
    )


def _sensitivity(line: Contribution, unit: str) -> str:
    """In the certificate's unit for one of the input's, so that the row multiplies out as it stands."""
    if line.per:
        return f"{_three_digits(line.sensitivity / UNIT_SIZES[unit])} {unit}/{line.per}"
    stated = _STATED_UNIT.search(str(line.stated or ""))
    per = units.find_symbol(stated[1], units.LENGTHS) if stated else None
    if per and per != unit:
        size = units.LENGTHS[per]
        return f"{_three_digits(line.sensitivity * size / UNIT_SIZES[unit])} {unit}/{per}"
    return f"{round(line.sensitivity, 6) + 0.0:.3g}".replace("-", "−")


def _three_digits(value: float) -> str:
    number = as_decimal(value)
    return format_decimal(rounded(number, max(significant_decimals(number, 3), 0)))


def _degrees(degrees: float) -> Numeral:
    if math.isinf(degrees):
        return Numeral("∞")
    return Numeral("> 999" if degrees > 999 else f"{degrees:.3g}")
