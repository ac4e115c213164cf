"""From recorded readings to rises in metres."""

from dataclasses import dataclass

import numpy as np

from certgen.errors import InputError
from certgen.inputs.quantities import Quantity
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.height_map import rise_slices
from certgen.surveys.lines import direction
from certgen.surveys.runs import Averaged, average
from certgen.uncertainty.monte_carlo import Array


@dataclass(frozen=True)
class Rises:
    """Each step's rise in line order or, for points, each height.

    `sigmas` and `shared` are their noise (see `HeightMap`) if one reading is uncertain by one of the
    survey's units. That unit is a slope of `unit_slope` radians; for points it is that many metres.
    """

    values: Array
    sigmas: Array
    shared: Array | None
    averaged: Averaged
    unit_slope: float
    step: float

    def in_survey_unit(self, quantity: Quantity) -> float:
        """A slope, or a rise over the main step."""
        return (quantity.si if quantity.is_angle else quantity.si / self.step) / self.unit_slope


def rises_of(plate: Plate) -> Rises:
    survey, pattern, measurement = plate.survey, plate.pattern, plate.settings.measurement
    averaged = average(survey)
    if not (pattern.lines and measurement.step):
        heights = measurement.sign * survey.points[:, 2]
        return Rises(heights, np.full(len(heights), survey.unit_size), None, averaged, survey.unit_size, 1.0)
    if measurement.common_reference:
        _check_one_direction(plate)
    lines = rise_slices(pattern)
    scale = {
        line: survey.unit_size * (pattern.step_lengths[line] if survey.is_angle else 1.0) for line in lines
    }
    values = measurement.sign * np.concatenate([averaged.means[line] * scale[line] for line in lines])
    sigmas = np.concatenate([scale[line] / np.sqrt(averaged.counts[line]) for line in lines])
    shared = [
        np.pad(effects * scale[line], ((0, 0), (lines[line].start, len(values) - lines[line].stop)))
        for line, effects in averaged.zero_effects.items()
    ]
    step = measurement.step.si
    unit_slope = survey.unit_size if survey.is_angle else survey.unit_size / step
    return Rises(values, sigmas, np.vstack(shared) if shared else None, averaged, unit_slope, step)


def _check_one_direction(plate: Plate) -> None:
    """Turning the level round turns the sign of its zero, so parallel lines must be walked alike."""
    for family in ("length", "width"):
        lines = [runs for line, runs in plate.survey.lines.items() if direction(line) == family]
        if len({sum(run.is_return for run in runs) / len(runs) for runs in lines}) > 1:
            walked = ", ".join(" and ".join(run.name for run in runs) for runs in lines)
            raise InputError(
                f"parallel lines share a zero only if walked in one direction, but these are {walked}",
                key="measurement.common_reference",
                remedy="Set it to false, or check the lines' names",
            )
