"""What the stations show of a plate's local flatness. Lengths are in metres.

Stations can show that an area is not flat enough however few they are. Only close ones show that all are.
"""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from certgen.evaluation import Result, micrometres
from certgen.job.sections import DecisionRule
from certgen.kinds.machine_error import machine_lines
from certgen.kinds.surface_plate.assessment.surface import Noise, Surface
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.simulation import Trials
from certgen.kinds.surface_plate.model.squares import Squares
from certgen.kinds.surface_plate.sentences import verdict as sentences
from certgen.kinds.surface_plate.sentences.method import RESULTS
from certgen.metrology.conformity.rules import decide, within
from certgen.metrology.uncertainty.budget import complete_budget
from certgen.surveys.budget import Measurand, instrument_lines, noise_lines
from certgen.surveys.repeatability import Repeatability
from certgen.wording.notices import Notice
from certgen.wording.phrases import Length

NAME = "local-flatness"
_TRIALS = 300
# With a smaller T/U, noise alone could fail a sound plate.
_LEAST_RATIO = 2


@dataclass(frozen=True)
class LocalFlatness:
    """The worst area, at `corner` in the pattern's coordinates. `bias` is what noise adds to its flatness.

    `coverage` is the share of an area that the stations span, or None if they leave gaps.
    """

    result: Result
    corner: tuple[float, float]
    size: tuple[float, float]
    bias: float
    coverage: float | None

    def breaks(self, limit: float) -> bool:
        value, uncertainty = self.result.value, self.result.budget.expanded_uncertainty
        is_fine = _LEAST_RATIO * uncertainty <= limit
        return not within(value if is_fine else value - uncertainty, limit)

    def meets(self, limit: float, rule: DecisionRule) -> bool:
        """A bowl or a twist grows with the area, so it must also pass over the part that is not spanned."""
        if not self.coverage:
            return False
        verdict = decide(self.result.value / self.coverage, limit, self.result.budget, rule)
        return verdict.decision == "pass" and verdict.ratio >= _LEAST_RATIO

    def among(self, results: tuple[Result, ...], limit: float, rule: DecisionRule) -> tuple[Result, ...]:
        """With this result, if it decides. A gauge's reading gives way only to a worse one that fails."""
        others = tuple(each for each in results if each.name != NAME)
        if gauge := next((each for each in results if each.name == NAME), None):
            is_used = self.breaks(limit) and self.result.value > gauge.value
        else:
            is_used = self.breaks(limit) or self.meets(limit, rule)
        return (*others, self.result) if is_used else results

    def notices(self, limit: float, unit: str) -> tuple[Notice, ...]:
        """A doubt, where the stations suggest what they cannot show."""
        likeliest = (self.result.value - self.bias) / (self.coverage or 1.0)
        if self.breaks(limit) or within(likeliest, limit):
            return ()
        return (sentences.MAY_NOT_BE_FLAT(value=Length(self.result.value, unit), limit=Length(limit, unit)),)

    def to_dict(self) -> dict[str, Any]:
        return {
            "value_um": micrometres(self.result.value),
            "expanded_uncertainty_um": micrometres(self.result.budget.expanded_uncertainty),
            "corner_mm": [each * 1e3 for each in self.corner],
            "size_mm": [each * 1e3 for each in self.size],
        }


def local_flatness(
    plate: Plate, surface: Surface, whole: Measurand, noise: Noise, repeatability: Repeatability
) -> LocalFlatness | None:
    """None if the standard sets no such tolerance, or the stations can say nothing of it."""
    specification, settings, pattern = plate.specification, plate.settings, plate.pattern
    required = specification.standard.data.local_flatness if specification else None
    if not (specification and required and (size := required.size)):
        return None
    squares, heights = Squares(pattern.x, pattern.y, size), surface.planes.level(surface.heights, "LSPL")
    if not (ranked := squares.ranked(heights)):
        return None
    value, worst = ranked[0]
    finest = specification.limits(specification.standard.data.grades[0])[NAME].value
    if value <= finest and not squares.coverage:
        return None
    trials = Trials(surface.map, noise.sigmas, _TRIALS, settings.evaluation.seed, noise.shared)
    drawn = np.vstack([trials.noise(index, count) for index, count in enumerate(_chunks(trials.chunk))])
    deviation, bias = squares.noise_effects([square for _, square in ranked], heights, drawn)
    # A drift or a tilt that bends or twists the whole plate moves an area by its share of the span, squared.
    span = min(math.hypot(*size), whole.span)
    share = (span / whole.span) ** 2
    measurand = dataclasses.replace(
        whole,
        value=value,
        span=span,
        drift_lever=share * whole.drift_lever,
        tilt_lever=whole.tilt_lever and share * whole.tilt_lever,
    )
    lines = [
        *noise_lines(deviation, bias, repeatability),
        *instrument_lines(
            measurand, plate.survey, settings.measurement, settings.uncertainty, plate.rises, repeatability
        ),
        *machine_lines(settings.measurement.mpe),
    ]
    result = Result(NAME, RESULTS[NAME](), value, complete_budget(lines, settings, span, value, NAME))
    return LocalFlatness(result, worst.corner, size, bias, squares.coverage)


def _chunks(size: int) -> list[int]:
    return [min(size, _TRIALS - first) for first in range(0, _TRIALS, size)]
