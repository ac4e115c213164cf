"""The uncertainty of one reading: stated, from repeated runs, or from how badly the lines meet."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from certgen.evaluation import finite, micrometres
from certgen.metrology.uncertainty.budget import FINEST_SCATTER
from certgen.metrology.uncertainty.distributions import chi_squared_limit
from certgen.reading.survey import Survey
from certgen.surveys import sentences
from certgen.surveys.rises import Rises
from certgen.surveys.settings import InstrumentKeys
from certgen.wording.notices import Notice
from certgen.wording.phrases import Length, Message, Number

SIGNIFICANCE = 0.01
# A last digit under 0.1 µrad, or 0.1 µm of a height, is finer than instruments repeat.
_FINEST_DIGIT = 0.99e-7


@dataclass(frozen=True)
class ReadingUncertainty:
    """The standard uncertainty of one reading, in radians; for directly measured heights, in metres.

    It `is_unfounded` if it shows only how many digits were written.
    """

    value: float
    source: str  # stated, repeats, closure or resolution
    degrees_of_freedom: float
    from_closure: float | None = None
    closure_degrees_of_freedom: int | None = None
    is_unfounded: bool = False

    def to_dict(self, survey: Survey) -> dict[str, Any]:
        return {
            "value_urad": self.value * 1e6 if survey.lines else None,
            "value_um": None if survey.lines else micrometres(self.value),
            "source": self.source,
            "degrees_of_freedom": finite(self.degrees_of_freedom),
            "from_closure_urad": None if self.from_closure is None else self.from_closure * 1e6,
            "closure_degrees_of_freedom": self.closure_degrees_of_freedom,
        }

    def text(self, survey: Survey, unit: str) -> Message:
        """The value and its source, as in "0.2 arcsec, as stated"."""
        if self.is_unfounded:
            return sentences.READING_UNKNOWN()
        value = slope_of(survey, self.value) if survey.lines else Length(self.value, unit)
        return sentences.READING_SOURCES[self.source](value=value)


def slope_of(survey: Survey, radians: float) -> Number:
    """In the survey's own unit, if that is an angle."""
    size, unit = (survey.unit_size, survey.unit) if survey.is_angle else (1e-6, "µrad")
    return Number(radians / size, ".3g", unit)


@dataclass(frozen=True)
class Estimate:
    """A standard uncertainty in the survey's unit."""

    value: float
    source: str
    degrees_of_freedom: float = math.inf

    def contradicts(self, value: float) -> bool:
        """Whether this estimate s shows `value` σ to be too small: νs²/σ² is χ² if σ is true."""
        return is_too_large(self.degrees_of_freedom * (self.value / value) ** 2, self.degrees_of_freedom)

    def at_least(self, floor: float) -> "Estimate":
        # The floor does not make a scant estimate any surer, so the degrees of freedom stay.
        return self if self.value >= floor else Estimate(floor, "resolution", self.degrees_of_freedom)


@dataclass(frozen=True)
class ClosureTest:
    """How badly lines meet, for readings of unit uncertainty: χ² and its degrees of freedom.

    `misfit_at` gives χ² for another uncertainty, less what drift and interpolation explain.
    """

    misfit: float
    degrees_of_freedom: int
    misfit_at: Callable[[float], float]


@dataclass(frozen=True)
class Repeatability:
    """`value` is in the survey's unit. `closure_warnings` are the closure check's to report."""

    value: float
    reported: ReadingUncertainty
    warnings: tuple[Notice, ...]
    closure_warnings: tuple[Notice, ...] = ()


def is_too_large(misfit: float, degrees_of_freedom: float) -> bool:
    """A one-sided χ² test."""
    return bool(misfit > chi_squared_limit(degrees_of_freedom, SIGNIFICANCE))


def choose_repeatability(
    survey: Survey, keys: InstrumentKeys, rises: Rises, test: ClosureTest | None = None
) -> Repeatability:
    """The stated value, else the runs, else the closure; each gives way to a later one that refutes it.

    The runs give their pooled standard deviation (JCGM 100, 4.2.4), and the closure √(χ²/ν). None is taken
    below resolution/√12 (JCGM 100, F.2.2.1). All are in the survey's unit.
    """
    resolution = rises.in_survey_unit(keys.resolution) if keys.resolution else 0.0
    floor = (resolution or survey.last_digit) / math.sqrt(12)
    stated = Estimate(rises.in_survey_unit(keys.repeatability), "stated") if keys.repeatability else None
    repeats = closure = None
    if degrees := rises.averaged.degrees_of_freedom:
        repeats = Estimate(math.sqrt(rises.averaged.variance), "repeats", degrees)
    if test and (degrees := test.degrees_of_freedom):
        closure = Estimate(math.sqrt(test.misfit / degrees), "closure", degrees)

    def said(estimate: Estimate) -> Number:
        return Number(estimate.value, ".3g", survey.unit)

    warnings, closure_warnings = [], []
    chosen = (stated or repeats or closure or Estimate(0.0, "resolution")).at_least(floor)
    if stated and repeats and repeats.contradicts(chosen.value):
        warnings.append(sentences.RUNS_SCATTER_MORE(scatter=said(repeats), stated=said(stated)))
        chosen = repeats
    if test and closure and is_too_large(test.misfit_at(chosen.value), closure.degrees_of_freedom):
        closure_warnings.append(sentences.LINES_MEET_WORSE(expected=said(chosen), found=said(closure)))
        chosen = closure
    finest = FINEST_SCATTER if repeats or closure else _FINEST_DIGIT / math.sqrt(12)
    is_unfounded = not keys.bounds_the_noise and chosen.value * rises.unit_slope < finest
    if is_unfounded:
        warnings.append(sentences.DIGITS_ALONE().decisive())
    elif not (stated or repeats):
        warnings.append(sentences.CLOSURE_ALONE() if closure else sentences.RESOLUTION_ALONE())
    reported = ReadingUncertainty(
        value=chosen.value * rises.unit_slope,
        source=chosen.source,
        degrees_of_freedom=chosen.degrees_of_freedom,
        from_closure=closure.value * rises.unit_slope if closure else None,
        closure_degrees_of_freedom=int(closure.degrees_of_freedom) if closure else None,
        is_unfounded=is_unfounded,
    )
    return Repeatability(chosen.value, reported, tuple(warnings), tuple(closure_warnings))
