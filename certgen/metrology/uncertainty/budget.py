"""The uncertainty budget, after JCGM 100:2008 (GUM). Lengths are in metres."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from certgen.job.quantities.budget_lines import effect
from certgen.job.sections import JobSettings, LabContribution
from certgen.metrology.uncertainty.distributions import t_below, t_quantile
from certgen.wording.phrases import Numeral, Text

DIVISORS = {"normal": 1.0, "rectangular": math.sqrt(3), "triangular": math.sqrt(6), "u-shaped": math.sqrt(2)}
COVERAGE_PROBABILITY = 2 * t_below(math.inf, 2.0) - 1  # 95.45 %
# No real readings repeat to 1 nm, or to 1 nrad.
FINEST_SCATTER = 1e-9


@dataclass(frozen=True)
class Contribution:
    """One line of a budget.

    `value` is the line's standard uncertainty of the result. For the reader, `stated` is the input as
    given ("±0.1 K") and `sensitivity` the change of the result for one `per` ("K") of it, in metres;
    where `per` is None the input is itself a length and the sensitivity a pure number.
    Lines of one `group` rest on the same estimate of variance, so they count as one in Welch–Satterthwaite.
    A line that `is_unfounded` has a number, but no evidence for it.
    """

    source: Text
    value: float
    type: str = "B"
    distribution: str = "normal"
    degrees_of_freedom: float = math.inf
    stated: Text | None = None
    sensitivity: float = 1.0
    per: str | None = None
    group: str | None = None
    is_unfounded: bool = False


@dataclass(frozen=True)
class Budget:
    """Independent contributions, and the lab's CMC as a `floor` under the expanded uncertainty."""

    contributions: tuple[Contribution, ...]
    floor: float = 0.0

    @cached_property
    def standard_uncertainty(self) -> float:
        """The combined standard uncertainty √(Σuᵢ²), in metres.

        JCGM 100:2008, 5.1.2, for lines that are independent.
        """
        return math.hypot(*(line.value for line in self.contributions))

    def share(self, line: Contribution) -> float:
        """The line's part of the combined variance, from 0 to 1."""
        return (line.value / self.standard_uncertainty) ** 2 if self.standard_uncertainty else 0.0

    @cached_property
    def degrees_of_freedom(self) -> float:
        """Welch–Satterthwaite, u⁴/Σ(uᵢ⁴/νᵢ): GUM equation G.2b."""
        shares: dict[tuple[str | int, float], float] = defaultdict(float)
        for index, line in enumerate(self.contributions):
            shares[line.group or index, line.degrees_of_freedom] += self.share(line)
        inverse = sum(share**2 / degrees for (_, degrees), share in shares.items())
        return 1 / inverse if inverse > 1e-12 else math.inf

    @cached_property
    def coverage_factor(self) -> float:
        """Student's t for 95.45 %: GUM G.4.1, with the degrees of freedom interpolated."""
        if math.isinf(self.degrees_of_freedom):
            return 2.0
        return t_quantile(self.degrees_of_freedom, (1 + COVERAGE_PROBABILITY) / 2)

    @property
    def is_floored(self) -> bool:
        return self.floor > self.coverage_factor * self.standard_uncertainty

    @property
    def expanded_uncertainty(self) -> float:
        """k·u, and never below the CMC (ILAC P14).

        The result is in metres (JCGM 100:2008, 6.2.1).
        """
        return max(self.coverage_factor * self.standard_uncertainty, self.floor)

    @property
    def is_unfounded(self) -> bool:
        return any(line.is_unfounded for line in self.contributions)

    @property
    def printed_uncertainty(self) -> float:
        """The U that people are shown. Zero stands for none: it was not stated, or it is not known."""
        return 0.0 if self.is_unfounded else self.expanded_uncertainty


def complete_budget(
    lines: list[Contribution], settings: JobSettings, length: float, result: float, name: str
) -> Budget:
    """A kind's own `lines`, then the lab's, over the CMC for the result `name` and a measured `length`.

    A lab's line in per cent is a share of `result`.
    """
    own = [lab_line(line, result) for line in settings.uncertainty.contribution]
    return Budget((*lines, *own), settings.capability(name, length))


def lab_line(line: LabContribution, result: float, factor: float = 1.0) -> Contribution:
    """`factor` is the result's sensitivity to what was measured. A share of the result already holds it."""
    found = effect(line.value, line.sensitivity)
    sensitivity = found.size * (abs(result) if found.is_relative else factor)
    size = line.value.number if found.per else line.value.si
    stated = str(line.value).removeprefix("±").strip()
    if line.coverage_factor:
        stated = f"{stated} (k = {line.coverage_factor:g})"
    return Contribution(
        source=line.source,
        value=abs(sensitivity) * size / (line.coverage_factor or DIVISORS[line.distribution]),
        type=line.type,
        distribution=line.distribution,
        degrees_of_freedom=line.degrees_of_freedom or math.inf,
        stated=Numeral(stated if line.distribution == "normal" else f"±{stated}"),
        sensitivity=sensitivity,
        per=found.per,
    )
