"""A part's size at 20 °C (ISO 1). Lengths are in metres.

A distance l at the temperature t was l/(1 + α(t − 20 °C)) at 20 °C. Only a position feels that: a form or an
orientation changes by the same few millionths of itself. The machine's own scales are taken as true.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from certgen.job.quantities.parsing import Quantity
from certgen.kinds.cmm_deviation import sentences
from certgen.metrology.uncertainty.budget import Contribution
from certgen.wording.phrases import Message, Numeral

REFERENCE = 293.15
# Of aluminium, the largest among the usual metals.
LARGEST_EXPANSION = 24e-6


@dataclass(frozen=True)
class Thermal:
    """What the job says. The limits are half-widths: of the part's temperature, and of α as a share of it."""

    temperature: Quantity | None
    expansion: Quantity | None
    is_compensated: bool
    temperature_limit: Quantity
    expansion_limit: Quantity

    @property
    def warmth(self) -> float:
        """In kelvin above 20 °C, without the rounding that a conversion leaves."""
        return round(self.temperature.si - REFERENCE, 9) if self.temperature else 0.0

    @property
    def growth(self) -> float:
        """1 + α(t − 20 °C), which certgen divides a probed distance by."""
        return 1 + self.expansion.si * self.warmth if self.expansion and not self.is_compensated else 1.0

    def unknown_strain(self, is_measured: bool) -> float:
        """The most that a distance may have grown uncorrected. The machine's own result has lost its sign."""
        if self.is_compensated or (self.expansion and not is_measured):
            return 0.0
        return (self.expansion.si if self.expansion else LARGEST_EXPANSION) * self.warmth

    def lines(self, lever: float) -> Iterator[Contribution]:
        """lever·α·u(t) and lever·(t − 20 °C)·u(α), from rectangular limits (JCGM 100, 4.3.7).

        `lever` is the result's change in metres for a strain of one.
        """
        if not self.expansion:
            return
        per_kelvin = lever * abs(self.expansion.si)
        per_cent = per_kelvin * abs(self.warmth) / 100
        for source, number, sensitivity, per in (
            (sentences.TEMPERATURE, self.temperature_limit.si, per_kelvin, "K"),
            (sentences.EXPANSION, 100 * self.expansion_limit.si, per_cent, "%"),
        ):
            yield Contribution(
                source(),
                sensitivity * number / math.sqrt(3),
                distribution="rectangular",
                stated=Numeral(f"±{number:g} {per}"),
                sensitivity=sensitivity,
                per=per,
            )

    def note(self) -> Message:
        if self.is_compensated:
            return sentences.COMPENSATED()
        if self.expansion and self.temperature:
            return sentences.CORRECTED(
                temperature=Numeral(self.temperature), expansion=Numeral(self.expansion)
            )
        return sentences.NOT_CORRECTED()
