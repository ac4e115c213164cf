"""What a certificate would claim of a result, and so what a check must guard. Lengths are in metres."""

from dataclasses import dataclass

from certgen.evaluation import Result
from certgen.metrology.conformity.rules import Verdict, within


@dataclass(frozen=True)
class Claim:
    """`best` is the verdict on the best grade that is met. It is the claim only where no grade was asked for.

    `has_local` says that a local flatness comes from the same readings.
    """

    result: Result
    best: Verdict | None = None
    has_local: bool = False

    @property
    def value(self) -> float:
        return self.result.value

    @property
    def verdict(self) -> Verdict | None:
        return self.result.verdict or self.best

    @property
    def conforms(self) -> bool:
        return bool(self.verdict and self.verdict.decision.endswith("pass"))

    @property
    def limit(self) -> float | None:
        """The largest value that passes as this one does, or that would pass."""
        if not self.verdict:
            return None
        is_conditional = self.verdict.decision == "conditional-pass"
        return self.verdict.tolerance if is_conditional else self.verdict.acceptance_limit

    def is_overturned_by(self, value: float) -> bool:
        return self.conforms and self.limit is not None and not within(value, self.limit)

    def loses_best_grade_at(self, value: float) -> bool:
        return self.best is not None and not within(value, self.best.acceptance_limit)

    def is_changed_by(self, value: float) -> bool:
        """Whether a pass would be lost, or gained."""
        return self.limit is not None and within(value, self.limit) != within(self.value, self.limit)

    def is_moved_by(self, value: float) -> bool:
        """Whether the verdict would change, or the result move by more than its U."""
        return self.is_changed_by(value) or abs(value - self.value) > self.result.budget.expanded_uncertainty
