"""From recorded readings to rises in metres."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from certgen.errors import InputError
from certgen.job.quantities.parsing import Quantity
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.survey import Survey
from certgen.surveys import drift
from certgen.surveys.runs import Averaged, average
from certgen.surveys.settings import InstrumentKeys


@dataclass(frozen=True)
class MeasuredDrift:
    """In radians during one line. `sigma` is for readings that are uncertain by one of the survey's units."""

    rate: float
    sigma: float


@dataclass(frozen=True)
class Curvature:
    """What the Earth's curvature adds to a level's `rises`: a bowl of this `depth`, in metres."""

    rises: Array
    depth: float
    is_removed: bool


@dataclass(frozen=True)
class Rises:
    """Each step's rise, line after line, or, for points, each height.

    If one reading is uncertain by one of the survey's units, `sigmas` are their independent standard
    uncertainties, and each row of `shared` is a further effect on several at once. That unit is a slope of
    `unit_slope` radians; for points it is that many metres. `ramp` is what a drift of one radian a line adds
    to them, and a `drift` that was measured is already taken off. Lines of one name in `zeros` share a zero.
    A length is read over `feet`, which are the main `step` unless the job says otherwise.
    """

    values: Array
    sigmas: Array
    shared: Array | None
    averaged: Averaged
    unit_slope: float
    step: float
    ramp: Array
    drift: MeasuredDrift | None = None
    zeros: Mapping[str, str] = field(default_factory=dict)
    feet: float = 1.0
    step_lengths: Mapping[str, float] = field(default_factory=dict)
    curvature: Curvature | None = None

    @property
    def corrected_depth(self) -> float | None:
        """Of the Earth's curvature, if that is already taken off."""
        return self.curvature.depth if self.curvature and self.curvature.is_removed else None

    def in_survey_unit(self, quantity: Quantity) -> float:
        """A slope, or a rise over the feet."""
        return (quantity.si if quantity.is_angle else quantity.si / self.feet) / self.unit_slope

    @property
    def by_line(self) -> dict[str, Array]:
        ends = np.cumsum([means.size for means in self.averaged.means.values()], dtype=int)
        return dict(zip(self.averaged.means, np.split(self.values, ends), strict=False))

    @property
    def tilt_ramp(self) -> Array:
        """What a support adds that tilts by one radian from one end of each line to the other."""
        ramps = [
            self.step_lengths[line] * ((np.arange(rises.size) + 0.5) / rises.size - 0.5)
            for line, rises in self.by_line.items()
        ]
        return np.concatenate(ramps) if ramps else np.zeros_like(self.values)

    def noise(self, repeatability: float) -> tuple[Array, Array | None]:
        """`sigmas` and `shared` for a repeatability in the survey's unit."""
        return self.sigmas * repeatability, None if self.shared is None else self.shared * repeatability


def rises_of(
    survey: Survey,
    keys: InstrumentKeys,
    step_lengths: Mapping[str, float],
    families: Mapping[str, str] | None = None,
    section: str = "measurement",
) -> Rises:
    """A rise is the mean reading, as an angle, times its line's step length in metres.

    `families` names the family of each line that shares its zero with parallel ones.

    The angle in radians stands for its sine, which is true to 0.2 parts in a million at 1 mrad.
    """
    _check_heights_need_no_feet(survey, keys, step_lengths, section)
    check = drift.drift_check(survey, section) if keys.drift_check else None
    zeros = drift.common_zeros(survey, families or {}, check)
    averaged, times = average(survey, zeros.anchors), average(drift.ramp(survey), zeros.anchors).means
    scale = {line: rise_per_unit(survey, keys, step_lengths[line]) for line in times}
    values = np.concatenate([averaged.means[line] * scale[line] for line in scale])
    sigmas = np.concatenate([scale[line] / np.sqrt(averaged.counts[line]) for line in scale])
    ramp = np.concatenate([times[line] * step_lengths[line] for line in scale])
    measured = None
    if check:
        slope = scale[check.line] / step_lengths[check.line]
        measured = MeasuredDrift(check.rate * slope, check.sigma * slope)
        values -= measured.rate * ramp
    ends = dict(zip(scale, np.cumsum(list(survey.steps.values())).tolist(), strict=True))
    shared = [
        np.pad(effects * scale[line], ((0, 0), (ends[line] - effects.shape[1], len(values) - ends[line])))
        for line, effects in averaged.zero_effects.items()
    ]
    step = keys.step.si if keys.step else min(step_lengths.values())
    feet = keys.feet.si if keys.feet else step
    return Rises(
        values=keys.sign * values,
        sigmas=sigmas,
        shared=np.vstack(shared) if shared else None,
        averaged=averaged,
        unit_slope=survey.unit_size if survey.is_angle else survey.unit_size / feet,
        step=step,
        ramp=ramp,
        drift=measured,
        zeros=zeros.names,
        feet=feet,
        step_lengths=step_lengths,
    )


def _check_heights_need_no_feet(
    survey: Survey, keys: InstrumentKeys, step_lengths: Mapping[str, float], section: str
) -> None:
    """True heights hold as they are, but summed readings must be scaled from the feet to the step."""
    if keys.values != "heights" or survey.is_angle or not keys.feet:
        return
    if not all(math.isclose(keys.feet.si, step) for step in step_lengths.values()):
        raise InputError(
            f"the feet are {keys.feet} apart, which is not the step, so these heights may be true ones or "
            "only sums of readings",
            key=f"{section}.feet",
            remedy="If they are true heights, remove this key. If not, give the readings themselves",
        )


def rise_per_unit(survey: Survey, keys: InstrumentKeys, step: float) -> float:
    """In metres over one `step`, for a reading of one. A length is the rise over the instrument's feet."""
    size = survey.unit_size * keys.scale_correction
    if survey.is_angle:
        return size * step
    return size * step / keys.feet.si if keys.feet else size


def heights_as_rises(survey: Survey, heights: Array) -> Rises:
    """Heights in metres that were measured directly."""
    sigmas = np.full(len(heights), survey.unit_size)
    return Rises(
        heights,
        sigmas,
        None,
        Averaged({}, {}, {}, *survey.point_scatter),
        survey.unit_size,
        1.0,
        np.zeros(len(heights)),
    )
