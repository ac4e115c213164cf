"""Reads a plate's readings and its standard, and checks them against the job."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from certgen.errors import InputError
from certgen.inputs import sections
from certgen.inputs.files import JobFiles, SourceFile
from certgen.inputs.job import Job
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.job.specification import Specification, read_specification
from certgen.kinds.surface_plate.model import grid
from certgen.kinds.surface_plate.model.pattern import Pattern, line_pattern, point_pattern
from certgen.surveys.readings import read_survey
from certgen.surveys.survey import Survey
from certgen.wording.rounding import format_distance


@dataclass(frozen=True)
class Plate:
    """One survey laid on its plate. The settings of an as-found survey hold its own gauge readings."""

    settings: Settings
    survey: Survey
    pattern: Pattern
    size: tuple[float, float] | None


@dataclass(frozen=True)
class PlateData:
    as_left: Plate
    as_found: Plate | None
    specification: Specification | None


PlateJob = Job[Settings, PlateData]


def load(settings: Settings, files: JobFiles, lab_files: Mapping[str, SourceFile]) -> PlateData:
    _check_settings(settings)
    as_found = None
    if settings.as_found:
        keys = {key: value for key, value in settings.as_found if key != "date"}
        earlier = settings.model_copy(update={"measurement": settings.measurement.model_copy(update=keys)})
        as_found = _load_plate(earlier, files, "as_found")
    as_left = _load_plate(settings, files, "measurement")
    return PlateData(as_left, as_found, read_specification(settings, lab_files))


def _check_settings(settings: Settings) -> None:
    measurement, item = settings.measurement, settings.item
    found, left = settings.as_found and settings.as_found.date, settings.calibration.date
    if found and left and found > left:
        raise InputError(
            f"the plate was found on {found}, after it was left on {left}",
            key="as_found.date",
            remedy="Check it against calibration.date",
        )
    if settings.uncertainty.thermal_gradient and not item.thickness:
        raise InputError(
            "a thermal gradient bends the plate by an amount that depends on its thickness",
            key="item.thickness",
            remedy='Add it under [item], as in thickness = "150 mm"',
        )
    if measurement.pattern != "points":
        return
    for key in ("resolution", "repeatability"):
        if (quantity := getattr(measurement, key)) and quantity.is_angle:
            raise InputError(
                f"{quantity} is an angle, but points are heights",
                key=f"measurement.{key}",
                remedy='Give a length, such as "0.3 µm"',
            )
    for key in ("step", "drift"):
        if getattr(settings.uncertainty, key):
            raise InputError(
                "points have no steps and no lines",
                key=f"uncertainty.{key}",
                remedy="Remove it, or give its effect as an [[uncertainty.contribution]]",
            )


def _load_plate(settings: Settings, files: JobFiles, section: str) -> Plate:
    measurement = settings.measurement
    survey = read_survey(measurement, files, section)
    if survey.pattern == "points":
        pattern = point_pattern(survey.points)
        spread = np.linalg.svd(survey.points[:, :2] - survey.points[:, :2].mean(axis=0), compute_uv=False)
        if len(survey.points) < 4 or spread[1] <= 1e-6 * spread[0]:
            raise InputError(
                "the points are fewer than four or lie on one line, so they have no flatness",
                key=f"{section}.readings",
                remedy="Measure points across the whole plate",
            )
    elif measurement.step:
        others = (step.si if step else None for step in (measurement.width_step, measurement.diagonal_step))
        pattern = line_pattern(survey.pattern, survey.steps, measurement.step.si, *others)
        if pattern.name == "grid":
            grid.check_size(pattern)
    else:
        raise InputError("this key is missing", key="measurement.step", remedy='Add it, as in step = "80 mm"')
    return Plate(settings, survey, pattern, _plate_size(settings.item, pattern))


def _plate_size(item: sections.Item, pattern: Pattern) -> tuple[float, float] | None:
    """The plate's sides along x and y: its long side lies along the pattern's."""
    if not (item.length and item.width):
        return None
    short, long = sorted((item.length.si, item.width.si))
    size = (long, short) if pattern.length >= pattern.width else (short, long)
    if max(pattern.length / size[0], pattern.width / size[1]) > 1 + 1e-9:
        unit = "in" if item.length.is_inch else "mm"
        covered = " × ".join(format_distance(side, unit) for side in (pattern.length, pattern.width))
        raise InputError(
            f"the pattern covers {covered} {unit}, "
            f"which is larger than the {item.length} × {item.width} plate",
            key="measurement.step" if pattern.lines else "measurement.position_unit",
            remedy="Check the plate's size and this key. If each line starts with a zero that only marks "
            "its first station, see first_row",
        )
    return size
