"""A result and its decision rule as they are printed, with digits that never contradict the decision."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from certgen.job.sections import DecisionRule
from certgen.metrology.conformity import sentences
from certgen.metrology.conformity.rules import Verdict, within
from certgen.metrology.uncertainty.budget import Budget
from certgen.wording.phrases import Message, Numeral, Paragraph
from certgen.wording.rounding import (
    as_decimal,
    exact_decimals,
    format_decimal,
    in_unit,
    rounded,
    significant_decimals,
)

DECISION_WORDS = {decision: phrase.english for decision, phrase in sentences.DECISIONS.items()}
_RULE_SOURCES = {
    "simple": "ILAC-G8:09/2019, ASME B89.7.3.1",
    "guarded": "ILAC-G8:09/2019, ASME B89.7.3.1",
    "non-binary": "ILAC-G8:09/2019, 4.2.3",
    "iso-14253-1": "ISO 14253-1:2017",
}
_MOST_ADDED_DIGITS = 14


@dataclass(frozen=True)
class Printed:
    """Numbers as text, lengths without their unit; `decimals` is the place of the value's last digit.

    `probability` ends in "%". What does not apply is None: the limits without a verdict, and the ratio,
    the probability and the coverage factor without an uncertainty.
    """

    value: Numeral
    uncertainty: Numeral
    tolerance: Numeral | None
    acceptance_limit: Numeral | None
    ratio: Numeral | None
    probability: Numeral | None
    coverage_factor: Numeral | None
    decimals: int


@dataclass(frozen=True)
class _Digits:
    value: Decimal
    uncertainty: Decimal
    tolerance: Decimal
    acceptance_limit: Decimal


def printed(value: float, budget: Budget, verdict: Verdict | None, unit: str) -> Printed:
    """U to two significant digits and the value to the same place (GUM 7.2.6).

    Digits are added until a reader who applies the rule to the printed numbers reaches the same decision.
    """
    expanded = in_unit(budget.printed_uncertainty, unit)
    usual = significant_decimals(expanded, 2) if expanded else _decimals_as_read(in_unit(value, unit))
    for decimals in range(usual, usual + _MOST_ADDED_DIGITS + 1):
        digits = _round(value, budget, verdict, unit, decimals)
        if verdict is None or _supports(digits, value, verdict):
            break
    return Printed(
        value=Numeral(format_decimal(digits.value)),
        uncertainty=Numeral(format_decimal(digits.uncertainty)),
        tolerance=Numeral(format_decimal(digits.tolerance)) if verdict else None,
        acceptance_limit=Numeral(format_decimal(digits.acceptance_limit)) if verdict else None,
        ratio=Numeral(_ratio(verdict)) if verdict and expanded and math.isfinite(verdict.ratio) else None,
        probability=Numeral(_probability(value, verdict)) if verdict and expanded else None,
        coverage_factor=Numeral(f"{budget.coverage_factor:.2f}") if expanded else None,
        decimals=decimals,
    )


def _decimals_as_read(number: Decimal) -> int:
    """The number's own decimals, but no more than four significant digits."""
    return max(0, min(exact_decimals(number), significant_decimals(number, 4)))


def _round(value: float, budget: Budget, verdict: Verdict | None, unit: str, decimals: int) -> _Digits:
    uncertainty = rounded(in_unit(budget.expanded_uncertainty, unit), decimals)
    # Not even rounding may take U below the CMC (ILAC P14).
    uncertainty = max(uncertainty, rounded(in_unit(budget.floor, unit), decimals, ROUND_CEILING))
    tolerance = in_unit(verdict.tolerance if verdict else 0.0, unit)
    acceptance_limit = in_unit(verdict.acceptance_limit if verdict else 0.0, unit)
    limit_decimals = max(decimals, _decimals_as_read(tolerance))
    return _Digits(
        rounded(in_unit(value, unit), decimals),
        uncertainty,
        rounded(tolerance, limit_decimals),
        rounded(acceptance_limit, limit_decimals),
    )


def _supports(digits: _Digits, value: float, verdict: Verdict) -> bool:
    """Whether each comparison that a reader can make comes out as it did on the unrounded numbers."""
    is_accepted = within(value, verdict.acceptance_limit)
    comparisons = [
        (digits.value <= digits.tolerance, within(value, verdict.tolerance)),
        (digits.value <= digits.acceptance_limit, is_accepted),
        (digits.uncertainty > digits.tolerance, verdict.is_uncertainty_too_large),
    ]
    if verdict.guard_band is not None:
        guard = as_decimal(verdict.guard_band) * digits.uncertainty
        comparisons.append((digits.value <= digits.tolerance - guard, is_accepted))
        if verdict.rule == "non-binary":
            comparisons.append((digits.value <= digits.tolerance + guard, verdict.decision != "fail"))
    if verdict.rule == "iso-14253-1" and not is_accepted:
        rejection_limit = 2 * digits.tolerance - digits.acceptance_limit
        comparisons.append((digits.value >= rejection_limit, verdict.decision == "fail"))
    if verdict.minimum_ratio:
        least_tolerance = as_decimal(verdict.minimum_ratio) * digits.uncertainty
        comparisons.append((digits.tolerance < least_tolerance, verdict.is_below_minimum_ratio))
    return all(as_printed == as_decided for as_printed, as_decided in comparisons)


def _ratio(verdict: Verdict) -> str:
    """Rounded down, so that 3.96 does not read as 4.0."""
    ratio, minimum = as_decimal(verdict.ratio), as_decimal(verdict.minimum_ratio or 0.0)
    if not verdict.is_below_minimum_ratio:
        ratio = max(ratio, minimum)
    if not verdict.is_uncertainty_too_large:
        ratio = max(ratio, Decimal(1))
    decimals = max(1, exact_decimals(minimum), significant_decimals(ratio, 1))
    return format_decimal(rounded(ratio, decimals, ROUND_FLOOR))


def _probability(value: float, verdict: Verdict) -> str:
    """Never 100 % or 0 %, and never rounded on to a limit of ISO 14253-1 that it did not reach."""
    percent = as_decimal(100 * verdict.probability)
    if percent > Decimal("99.9"):
        return "> 99.9 %"
    if percent < Decimal("0.1"):
        return "< 0.1 %"
    is_between = (
        verdict.rule == "iso-14253-1"
        and verdict.decision == "undecided"
        and not within(value, verdict.acceptance_limit)
    )
    decimals = 1
    while is_between and decimals < _MOST_ADDED_DIGITS and not 5 < rounded(percent, decimals) < 95:
        decimals += 1
    return f"{format_decimal(rounded(percent, decimals))} %"


def decision_words(decision: str) -> Message:
    return sentences.DECISIONS[decision]()


def rule_effect(verdict: Verdict | DecisionRule) -> Paragraph:
    """The rule's name, and what it does."""
    guard = Numeral("U" if verdict.guard_band in (None, 1) else f"{verdict.guard_band:.13g} U")
    least = verdict.minimum_ratio
    return Paragraph(
        sentences.RULES[verdict.rule](guard=guard),
        sentences.LEAST_RATIO(ratio=Numeral(f"{least:.13g}")) if least else None,
    )


def rule_sentence(verdict: Verdict) -> Paragraph:
    """The rule in full, with its source."""
    source = _RULE_SOURCES.get(verdict.rule)
    return Paragraph(
        rule_effect(verdict),
        None if verdict.minimum_ratio else sentences.USUAL_LEAST_RATIO(),
        sentences.RULE_SOURCE(source=source) if source else sentences.HANDBOOK_SOURCE(),
    )
