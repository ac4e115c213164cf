"""Decision rules for an upper limit. Lengths are in metres and unrounded."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from certgen.job.sections import DecisionRule
from certgen.metrology.conformity import sentences
from certgen.metrology.uncertainty.budget import Budget
from certgen.metrology.uncertainty.distributions import t_below, t_quantile
from certgen.wording.phrases import Text

DECISIONS = ("pass", "conditional-pass", "undecided", "conditional-fail", "fail")  # best to worst
USUAL_RATIO = 4.0

# "80 µin" and "2.032 µm" are one length, but not one float. This is far below any reading's last digit.
_CONVERSION_SLACK = 1e-11
# Likewise for a small difference of coordinates some metres long, in metres.
_COORDINATE_SLACK = 2e-14


@dataclass(frozen=True)
class Verdict:
    """One result against one tolerance.

    `source` says where the tolerance came from. `rejection_limit` is where an outright fail starts.
    `ratio` is T/U. `guard_band` is the multiple of U, for the two rules that take one.
    """

    decision: str
    rule: str
    tolerance: float
    source: Text
    acceptance_limit: float
    rejection_limit: float
    ratio: float
    probability: float
    guard_band: float | None = None
    minimum_ratio: float | None = None

    @property
    def is_below_minimum_ratio(self) -> bool:
        return self.minimum_ratio is not None and not within(self.minimum_ratio, self.ratio)

    @property
    def is_uncertainty_too_large(self) -> bool:
        """U is larger than the tolerance, and then no rule passes anything."""
        return not within(1.0, self.ratio)


@dataclass(frozen=True)
class BestGrade:
    """Without a `name`, `is_undecided` tells "no grade can be decided" from "meets none"."""

    name: str | None
    is_undecided: bool = False


def within(value: float, limit: float) -> bool:
    """A value on a limit is inside it."""
    return value <= limit + max(abs(limit) * _CONVERSION_SLACK, _COORDINATE_SLACK)


def worst(decisions: Iterable[str]) -> str | None:
    return max(decisions, key=DECISIONS.index, default=None)


def managed_guard_band(ratio: float) -> float:
    """M = 1.04 − exp(0.38 ln(T/U) − 0.54), never below 0: the Z540.3 handbook's method 6.

    `ratio` is the tolerance T over the expanded uncertainty U. The acceptance limit is T − M·U.
    """
    return max(0.0, 1.04 - math.exp(0.38 * math.log(ratio) - 0.54))


def conformance_probability(value: float, tolerance: float, uncertainty: float, degrees: float) -> float:
    """Φ((T − y)/u), or Student's t for finite degrees of freedom: JCGM 106:2012, 7.3.

    The value y, the tolerance T and the standard uncertainty u are in metres.
    """
    if uncertainty == 0:
        return float(within(value, tolerance))
    margin = (tolerance - value) / uncertainty
    return t_below(degrees, margin)


def customer_source(rule: DecisionRule) -> Text:
    """Where a tolerance comes from that no standard sets."""
    if rule.specification:
        return sentences.SPECIFIED_TOLERANCE(specification=rule.specification)
    return sentences.UNSOURCED_TOLERANCE()


def best_grade(verdicts: Mapping[str, Iterable[Verdict]]) -> BestGrade:
    """The first grade that would pass if it were asked for. `verdicts` are each grade's, the best first."""
    by_grade = {grade: list(each) for grade, each in verdicts.items()}
    for grade, each in by_grade.items():
        if all(verdict.decision == "pass" for verdict in each):
            return BestGrade(grade)
    return BestGrade(None, any(not any(map(_rules_out, each)) for each in by_grade.values()))


def _rules_out(verdict: Verdict) -> bool:
    """A guard band that swallows the whole tolerance fails a perfect item too, so it shows nothing."""
    shows_nothing = verdict.acceptance_limit <= 0 and verdict.probability >= 0.5
    return verdict.decision == "fail" and not shows_nothing


def decide(
    value: float, tolerance: float, budget: Budget, rule: DecisionRule, source: Text | None = None
) -> Verdict:
    """Apply the job's rule (ILAC-G8:09/2019, ISO 14253-1:2017, Z540.3). By default `source` is the customer.

    Under every rule, what would pass is undecided if U is larger than the tolerance.
    """
    expanded, degrees = budget.expanded_uncertainty, budget.degrees_of_freedom
    # The risk must follow the U that is printed, also where the CMC has raised it.
    standard = expanded / budget.coverage_factor
    ratio = tolerance / expanded if expanded else math.inf
    multiple, guard = None, 0.0
    if rule.rule in ("guarded", "non-binary"):
        multiple = 1.0 if rule.guard_band is None else rule.guard_band
        guard = multiple * expanded
    elif rule.rule == "iso-14253-1":
        guard = standard * t_quantile(degrees, 0.95)
    elif rule.rule == "z540.3":
        guard = managed_guard_band(ratio) * expanded
    acceptance = tolerance - guard
    rejection = tolerance + guard if rule.rule in ("non-binary", "iso-14253-1") else acceptance

    if within(value, acceptance):
        decision = "pass"
    elif rule.rule == "non-binary" and within(value, rejection):
        decision = "conditional-pass" if within(value, tolerance) else "conditional-fail"
    elif rule.rule == "iso-14253-1" and not within(rejection, value):
        decision = "undecided"
    else:
        decision = "fail"
    if decision.endswith("pass") and not within(max(1.0, rule.minimum_ratio or 0.0), ratio):
        decision = "undecided"
    return Verdict(
        decision=decision,
        rule=rule.rule,
        tolerance=tolerance,
        source=source or customer_source(rule),
        acceptance_limit=acceptance,
        rejection_limit=rejection,
        ratio=ratio,
        probability=conformance_probability(value, tolerance, standard, degrees),
        guard_band=multiple,
        minimum_ratio=rule.minimum_ratio,
    )
