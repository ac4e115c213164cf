"""The uncertainty of one reading: stated, from repeated runs, or from how badly the lines meet."""

import math
from dataclasses import dataclass

from scipy.special import chdtri

from certgen.kinds.surface_plate.assessment.details import ReadingUncertainty
from certgen.kinds.surface_plate.assessment.rises import Rises
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.methods import closure_misfit
from certgen.wording.notices import Notice

SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class Estimate:
    """A standard uncertainty in the survey's unit."""

    value: float
    source: str
    degrees_of_freedom: float = math.inf

    def contradicts(self, value: float) -> bool:
        """Whether this estimate shows `value` to be too small: a one-sided χ² test."""
        degrees = self.degrees_of_freedom
        return bool(degrees * self.value**2 > chdtri(degrees, SIGNIFICANCE) * value**2)

    def at_least(self, floor: float) -> "Estimate":
        # The floor does not make a scant estimate any surer, so the degrees of freedom stay.
        return self if self.value >= floor else Estimate(floor, "resolution", self.degrees_of_freedom)


@dataclass(frozen=True)
class Repeatability:
    """`value` is in the survey's unit. `notes` tell the certificate's reader what `warnings` tell the lab."""

    value: float
    reported: ReadingUncertainty
    warnings: tuple[Notice, ...]
    notes: tuple[str, ...]


def choose_repeatability(plate: Plate, rises: Rises, method: str) -> Repeatability:
    """The stated value, else the runs, else the closure; each gives way to a later one that refutes it.

    None is taken below resolution/√12 (GUM F.2.2.1).
    """
    measurement, survey, averaged = plate.settings.measurement, plate.survey, rises.averaged
    resolution = rises.in_survey_unit(measurement.resolution) if measurement.resolution else 0.0
    floor = (resolution or survey.last_digit) / math.sqrt(12)
    misfit, degrees = closure_misfit(
        plate.pattern, rises.values, rises.sigmas, method == "common-reference", rises.shared
    )
    closure = Estimate(math.sqrt(misfit / degrees), "closure", degrees) if degrees else None
    repeats = None
    if averaged.degrees_of_freedom:
        repeats = Estimate(math.sqrt(averaged.variance), "repeats", averaged.degrees_of_freedom)
    stated = None
    if measurement.repeatability is not None:
        stated = Estimate(rises.in_survey_unit(measurement.repeatability), "stated")

    def text(estimate: Estimate) -> str:
        return f"{estimate.value:.3g} {survey.unit}"

    warnings, notes = [], []
    chosen = (stated or repeats or closure or Estimate(0.0, "resolution")).at_least(floor)
    if stated and repeats and repeats.contradicts(chosen.value):
        finding = (
            f"The repeated runs scatter by {text(repeats)} a reading, more than the stated {text(stated)} "
            "allows (χ² test, 1 %), so the uncertainty rests on the runs."
        )
        warnings.append(Notice("repeatability", f"{finding} Check the instrument, or state a larger value."))
        notes.append(finding)
        chosen = repeats
    if closure and closure.contradicts(chosen.value):
        finding = (
            f"The lines meet worse than a repeatability of {text(chosen)} allows (χ² test, 1 %), so the "
            f"uncertainty rests on the closure estimate, {text(closure)} a reading."
        )
        warnings.append(Notice("closure", f"{finding} Look for a blunder or for drift, and measure again."))
        notes.append(finding)
        chosen = closure
    if not (stated or repeats):
        finding = (
            f"Only the closure tells the repeatability, with {degrees} degrees of freedom. That makes U "
            "large, yet on a very flat plate it covers the true value less often than 95 %."
            if closure
            else "Nothing tells the repeatability, so U allows for the resolution alone and may be too small."
        )
        remedy = "State repeatability under [measurement]"
        remedy += ", or measure the lines twice, to reduce U." if closure else "."
        warnings.append(Notice("repeatability", f"{finding} {remedy}"))
        notes.append(finding)
    reported = ReadingUncertainty(
        value=chosen.value * rises.unit_slope,
        source=chosen.source,
        degrees_of_freedom=chosen.degrees_of_freedom,
        from_closure=closure.value * rises.unit_slope if closure else None,
        closure_degrees_of_freedom=degrees or None,
    )
    return Repeatability(chosen.value, reported, tuple(warnings), tuple(notes))
