"""Lays out a Union Jack before the survey, and says what uncertainty to expect. Lengths are in metres."""

import math
from collections.abc import Mapping

import numpy as np

from certgen.errors import InputError
from certgen.job.files import SourceFile
from certgen.job.quantities.parsing import Quantity
from certgen.kinds.surface_plate.model.methods import height_map
from certgen.kinds.surface_plate.model.pattern import Pattern, line_pattern
from certgen.kinds.surface_plate.model.simulation import Trials, simulate_flatness
from certgen.kinds.surface_plate.planning.layout import FEWEST_STEPS, Room
from certgen.kinds.surface_plate.planning.plan import Plan, spelt, unit_of
from certgen.metrology.conformity.standard import Standard, find_standard
from certgen.metrology.conformity.tolerances import (
    PlateSize,
    excluded_border,
    flatness_tolerance,
    least_border,
)
from certgen.reading.line_directions import UNION_JACK_LINES, direction
from certgen.reading.survey_keys import MAXIMUM_STEPS

# An inch is much of a small plate. This standard's border still keeps the feet off the edge.
_SMALL_PLATES_BORDER = "ISO 8512-2"
_DEFAULT_STANDARD = "ASME B89.3.7"
_SIMULATED_SURVEYS = 7
_TRIALS = 1000


def plan_survey(
    length: Quantity,
    width: Quantity,
    step: Quantity,
    *,
    repeatability: Quantity | None = None,
    standard: str | None = None,
    grade: str | None = None,
    border: Quantity | None = None,
    reading_unit: str | None = None,
    lab_files: Mapping[str, SourceFile] | None = None,
) -> Plan:
    """The largest Union Jack that leaves the `border`. An InputError's `key` is the argument at fault.

    A grade without a standard is ASME's. Readings are by default in the unit of the repeatability,
    else in arc seconds on an inch plate and in µrad on a metric one.
    """
    width, length = sorted((width, length), key=lambda side: side.si)
    size = PlateSize.of(length, width)
    if repeatability and not repeatability.si:
        raise InputError("must be greater than zero", key="repeatability", remedy="Give that of one reading")
    try:
        found = find_standard(standard or _DEFAULT_STANDARD, lab_files or {}) if standard or grade else None
        grade = found.grade(grade) if found and grade else None
    except InputError as error:
        error.key = error.key and error.key.removeprefix("conformity.")
        raise
    margin = border.si if border else least_border(found, size)
    is_prescribed = border or (found and excluded_border(found, size))
    if not is_prescribed and width.si - 2 * margin < FEWEST_STEPS * step.si:
        margin = min(margin, least_border(find_standard(_SMALL_PLATES_BORDER, {}), size))
    is_even = bool(found and found.data.method.even_steps)
    room = Room(length.si - 2 * margin, width.si - 2 * margin, is_even)
    pattern = _pattern(room, step, width)
    usual_unit = repeatability.unit if repeatability else "arcsec" if size.unit == "in" else "µrad"
    return Plan(
        length=length,
        width=width,
        step=step,
        border=border,
        room=room,
        pattern=pattern,
        reading_unit=reading_unit or usual_unit,
        repeatability=repeatability,
        standard=found,
        grade=grade,
        tolerance=flatness_tolerance(found, grade, size) if found and grade else None,
        uncertainty=_expected_uncertainty(pattern, repeatability, found) if repeatability else None,
    )


def _pattern(room: Room, step: Quantity, width: Quantity) -> Pattern:
    layout = room.lay_out(step.si)
    if layout is None:
        better = room.better_step(step.si, unit_of(step))
        raise InputError(
            f"two steps of {step} do not fit across {width} "
            f"with a border of {spelt((width.si - room.width) / 2, width)}",
            key="step",
            remedy=f"Check the units, or use a step of {spelt(better, step)} or a narrower border"
            if better
            else "Check the units, and the border",
        )
    if layout.diagonal > MAXIMUM_STEPS:
        raise InputError(
            f"a diagonal would take {layout.diagonal:,} steps of {step}, "
            f"past the limit of {MAXIMUM_STEPS:,} a line",
            key="step",
            remedy="Check the units, or use a longer step",
        )
    counts = {"length": layout.across, "width": layout.deep, "diagonal": layout.diagonal}
    steps = {line: counts[direction(line)] for line in UNION_JACK_LINES}
    return line_pattern("union-jack", steps, step.si, placement="centred")


def _expected_uncertainty(pattern: Pattern, repeatability: Quantity, standard: Standard | None) -> float:
    """The median U = 2√(guarded bias² + s²) of simulated surveys of a flat plate, whose bias is largest."""
    plane = standard.plane if standard else "MZPL"
    rise = repeatability.si * (pattern.step_lengths["AC"] if repeatability.is_angle else 1.0)
    sigmas = np.full(sum(pattern.steps.values()), rise)
    heights = height_map(pattern, "least-squares", sigmas)
    noise = np.random.default_rng(1).normal(0, sigmas, (_SIMULATED_SURVEYS, len(sigmas)))
    simulations = [
        simulate_flatness(Trials(heights, sigmas, _TRIALS, seed), surface, (plane,))[plane]
        for seed, surface in enumerate(heights.apply(noise))
    ]
    return 2 * float(
        np.median([math.hypot(each.guarded_bias, each.summary.standard_deviation) for each in simulations])
    )
