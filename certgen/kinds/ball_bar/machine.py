"""What a survey says of the machine besides its volumetric error. Lengths are in metres."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from certgen.evaluation import Result, finite
from certgen.kinds import sentences as shared
from certgen.kinds.ball_bar import sentences
from certgen.kinds.ball_bar.job import Survey, SurveyJob
from certgen.kinds.ball_bar.model.repeats import Repeats, directions_of_approach, repeats_of
from certgen.kinds.ball_bar.model.trilateration import Array
from certgen.metrology.conformity.printing import printed
from certgen.metrology.conformity.rules import decide
from certgen.metrology.uncertainty.budget import Budget, Contribution
from certgen.wording.phrases import Message, Numeral

Fault = Literal["scale", "squareness", "reversal"]
_JSON_UNITS = {"scale": "um_per_m", "squareness": "urad", "reversal": "um"}


@dataclass(frozen=True)
class AxisError:
    """Something that the machine's owner can correct. Only a reversal is a length."""

    fault: Fault
    axes: str
    value: float
    budget: Budget

    @property
    def label(self) -> Message:
        return sentences.FAULTS[self.fault](axes=", ".join(self.axes))

    def unit(self, unit: str) -> str:
        scale = "µm/m" if unit == "µm" else "µin/in"
        return {"scale": scale, "squareness": "µrad", "reversal": unit}[self.fault]

    def text(self, unit: str) -> Numeral:
        # A millionth has the same digits in µm/m, µin/in and µrad as a length has in µm.
        text = printed(self.value, self.budget, None, unit if self.fault == "reversal" else "µm")
        return Numeral(f"{text.value} ± {text.uncertainty} {self.unit(unit)}")

    def to_dict(self) -> dict[str, Any]:
        unit = _JSON_UNITS[self.fault]
        return {
            f"value_{unit}": self.value * 1e6,
            f"expanded_uncertainty_{unit}": self.budget.expanded_uncertainty * 1e6,
            "coverage_factor": self.budget.coverage_factor,
            "degrees_of_freedom": finite(self.budget.degrees_of_freedom),
        }


def repeats_in(survey: Survey, located: Array, by_length: Array) -> Repeats | None:
    """`located` has each run's positions, and `by_length` their sensitivities, along the machine's axes."""
    readings = survey.readings
    if len(readings.runs) == 1 or readings.commanded is None:
        return None
    directions = directions_of_approach(readings.commanded, np.array(readings.rows), located)
    # What all lengths share, they also share in every run.
    covariance = survey.model.covariance(survey.base)
    bar = math.sqrt(covariance[0, 0] - covariance[0, 1])
    return repeats_of(readings.runs, np.asarray(np.linalg.inv(by_length), float), directions, bar)


def axis_errors(
    weights: Mapping[str, Array],
    of_the_bar: Array,
    deviations: Array,
    by_length: Array,
    repeats: Repeats | None,
    runs: int,
) -> Iterator[AxisError]:
    """Each scale as a ratio, each squareness in radians and each reversal in metres.

    `of_the_bar` is the simulated error of each sum that `weights` name. The sums are linear in the lengths,
    so the machine's scatter follows by JCGM 100, equation 10.
    """
    for (axes, own), error in zip(weights.items(), of_the_bar, strict=True):
        value, lines = float(np.sum(own * deviations)), [Contribution(sentences.LENGTHS(), float(error))]
        if repeats:
            gain = float(np.linalg.norm(np.einsum("pc,pcl->pl", own, by_length))) / math.sqrt(runs)
            lines.append(_scatter_line(gain * repeats.machine, repeats.degrees_of_freedom))
            for effect, limit in repeats.reversal_in(own):
                value -= effect.value
                uncertainty = math.hypot(effect.uncertainty, limit / math.sqrt(3))
                lines.append(_scatter_line(uncertainty, effect.degrees_of_freedom))
        fault: Fault = "scale" if len(axes) == 1 else "squareness"
        yield AxisError(fault, axes, value, Budget(tuple(lines)))
    for axis, found in repeats.reversals.items() if repeats else ():
        line = _scatter_line(found.uncertainty, found.degrees_of_freedom)
        yield AxisError("reversal", axis, found.value, Budget((line,)))


def repeatability(job: SurveyJob, repeats: Repeats) -> Result:
    """Twice the root mean square distance of a visit from its mean, less what the ball bar could cause.

    That is 2·√(⟨d²⟩ − 3u²) in metres, for a length's uncertainty u. The measure is certgen's own, and not the
    R of ISO 230-2. Some of the ball bar's uncertainty may be the same in every run, so taking it all off is a
    budget line.
    """

    def size(square_distance: float) -> float:
        return 2 * math.sqrt(max(square_distance - 3 * repeats.bar**2, 0.0))

    square, rule = repeats.square_distance, job.settings.conformity
    value = size(square.value)
    # A root is steep near zero, so the change over two standard errors is halved.
    scatter = max(abs(size(square.value + side * 2 * square.uncertainty) - value) for side in (-1, 1)) / 2
    of_the_bar = (2 * math.sqrt(square.value) - value) / math.sqrt(3)
    lines = (
        _scatter_line(scatter, square.degrees_of_freedom),
        Contribution(sentences.SCATTER_OF_THE_BAR(), of_the_bar, distribution="rectangular"),
    )
    budget = Budget(lines, job.settings.capability("repeatability", 0.0))
    tolerance = rule.repeatability_tolerance
    verdict = decide(value, tolerance.si, budget, rule) if tolerance else None
    return Result("repeatability", sentences.REPEATABILITY(), value, budget, verdict)


def _scatter_line(value: float, degrees: float) -> Contribution:
    return Contribution(shared.SCATTER_OF_THE_RUNS(), value, "A", degrees_of_freedom=degrees)
