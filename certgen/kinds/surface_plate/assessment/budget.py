"""The uncertainty budget of a plate's flatness. Lengths are in metres."""

import math

import numpy as np

from certgen.kinds.machine_error import machine_lines
from certgen.kinds.surface_plate.assessment.surface import Noise, Surface, surface_of
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.height_map import propagated
from certgen.kinds.surface_plate.sentences.method import INTERPOLATION
from certgen.metrology.uncertainty.budget import Budget, Contribution, complete_budget
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.surveys.budget import Measurand, instrument_lines, noise_lines, usual_expansion
from certgen.surveys.repeatability import Repeatability


def measurand_of(plate: Plate, surface: Surface) -> Measurand:
    pattern, thickness = plate.pattern, plate.settings.item.thickness
    is_tilting = plate.settings.uncertainty.support_tilt
    return Measurand(
        value=surface.flatness.value,
        span=pattern.span,
        step=min(pattern.step_lengths.values(), default=math.inf),
        thickness=thickness.si if thickness else None,
        usual_expansion=usual_expansion(plate.settings.item),
        drift_lever=drift_lever(plate, surface),
        tilt_lever=surface.flatness_of(plate.rises.tilt_ramp) if is_tilting else None,
    )


def flatness_budget(
    plate: Plate, surface: Surface, measurand: Measurand, noise: Noise, repeatability: Repeatability
) -> Budget:
    """Noise and its bias, the instrument's lines, interpolation, and the lab's own lines."""
    settings, pattern, simulation = plate.settings, plate.pattern, noise.simulations[plate.plane]
    bias = simulation.guarded_bias if settings.evaluation.bias == "guarded" else simulation.bias
    lines = [
        *noise_lines(simulation.summary.standard_deviation, bias, repeatability),
        *instrument_lines(
            measurand, plate.survey, settings.measurement, settings.uncertainty, plate.rises, repeatability
        ),
        *interpolation_lines(plate, surface, noise),
        *machine_lines(settings.measurement.mpe),
    ]
    return complete_budget(lines, settings, pattern.span, surface.flatness.value, "flatness")


def drift_lever(plate: Plate, surface: Surface) -> float:
    """Under a common reference, drift adds up from line to line and looks like twist.

    This is the flatness that a steady drift of one radian a line gives a perfect plate, and so the most by
    which it can move any flatness. Lines with zeros of their own are only bent.
    """
    if plate.method != "common-reference":
        return 0.0
    return surface.flatness_of(plate.rises.ramp)


def drift_uncertainty(plate: Plate, surface: Surface, repeatability: Repeatability) -> Array:
    """The heights from LSPL that one standard uncertainty of a steady drift would cause."""
    measured, limit = plate.rises.drift, plate.settings.uncertainty.drift
    rate = measured.sigma * repeatability.value if measured else limit.si / math.sqrt(3) if limit else 0.0
    return surface.planes.level(surface.map.apply(plate.rises.ramp * rate), "LSPL")


def interpolation_error(plate: Plate, surface: Surface) -> Array:
    """How far another order of interpolation would move each height from LSPL."""
    others = (surface_of(plate, model).heights for model in plate.model.other_orders)
    moves = [np.abs(surface.planes.level(heights - surface.heights, "LSPL")) for heights in others]
    return np.max([np.zeros_like(surface.heights), *moves], axis=0)


def interpolation_lines(plate: Plate, surface: Surface, noise: Noise) -> list[Contribution]:
    """What another order of interpolation would change, less the part that noise explains."""
    if plate.pattern.placement == "spread" or not plate.model.other_orders:
        return []
    weights, variances = surface.flatness.weights[None, :], [0.0]
    for model in plate.model.other_orders:
        other = surface_of(plate, model)
        change = other.map.sensitivities(weights) - surface.map.sensitivities(weights)
        explained = propagated(change, noise.sigmas, noise.shared)[0]
        variances.append((other.flatness.value - surface.flatness.value) ** 2 - explained**2)
    return [Contribution(INTERPOLATION(), float(np.sqrt(max(variances))))]
