"""Reads a plate's readings and its standard, and checks them against the job."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from certgen.errors import InputError
from certgen.job.files import JobFiles, SourceFile
from certgen.job.loaded_job import Job
from certgen.job.sections import Conditions
from certgen.kinds.surface_plate.job.free_lines import unseen_shapes
from certgen.kinds.surface_plate.job.layout import Layout, lay_out, lines_key
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.job.specification import Specification, read_specification
from certgen.kinds.surface_plate.model.flatness import Planes
from certgen.kinds.surface_plate.model.line import Placement
from certgen.kinds.surface_plate.model.methods import Model, allowed_methods, parallel_lines
from certgen.kinds.surface_plate.model.outline import Outline, Shape
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.metrology.conformity.standard import LAB_FOLDER
from certgen.metrology.conformity.tolerances import least_border
from certgen.reading.read_survey import read_survey
from certgen.reading.survey import Survey
from certgen.surveys.curvature import with_curvature
from certgen.surveys.rises import Rises, heights_as_rises, rises_of
from certgen.surveys.settings import check_thickness

# What a survey as found never takes over from the one as left.
_OF_ONE_SURVEY = ("readings", "mapping", "sheet", "cells", "repeat_reading", "local_flatness")


@dataclass(frozen=True)
class Plate:
    """One survey laid on its plate. The settings of an as-found survey hold its own gauge readings.

    `models` are the methods that the survey allows, from the worst to the best. `border` is the strip along
    the edges that need not be flat, in metres; None without the plate's size.
    """

    settings: Settings
    specification: Specification | None
    layout: Layout
    rises: Rises
    models: Mapping[str, Model]
    method: str
    plane: str
    border: float | None

    @property
    def survey(self) -> Survey:
        return self.layout.survey

    @property
    def model(self) -> Model:
        return self.models[self.method]

    @property
    def pattern(self) -> Pattern:
        return self.model.pattern

    @property
    def outline(self) -> Outline | None:
        return self.layout.outline

    @property
    def judged(self) -> Outline | None:
        """The plate within its border."""
        return judged_area(self.outline, self.border)

    @property
    def measured_circle(self) -> float | None:
        """On a round plate, the diameter of the circle about its centre that holds every station."""
        if not (self.outline and self.outline.edge.is_round):
            return None
        return 2 * float(np.abs(self.pattern.places - self.outline.edge.centre).max())

    @property
    def is_centring_assumed(self) -> bool:
        """The diagonals miss their corners, and the job does not say how they lay."""
        is_stated, pattern = self.settings.measurement.diagonal_placement, self.pattern
        return pattern.placement == "centred" and not is_stated and not pattern.has_fitting_diagonals


@dataclass(frozen=True)
class PlateData:
    """Where only a gauge was read, the settings that hold its readings stand in place of a survey."""

    as_left: Plate | Settings
    as_found: Plate | Settings | None
    specification: Specification | None


PlateJob = Job[Settings, PlateData]


def load(settings: Settings, files: JobFiles, lab_files: Mapping[str, SourceFile]) -> PlateData:
    _check_as_found(settings)
    check_thickness(settings.uncertainty, settings.item)
    if settings.measurement.mpe and settings.measurement.unit.is_angle:
        raise InputError(
            "a permissible error belongs to heights that a machine probed, and not to readings of angles",
            key="measurement.mpe",
            remedy="Remove it",
        )
    specification = read_specification(settings, lab_files)
    if specification and specification.standard.lab_file:
        files.standard = lab_files[LAB_FOLDER + specification.standard.lab_file]

    def measured(own: Settings, section: str) -> Plate | Settings:
        if own.measurement.readings is None:
            return own
        return plate_of(own, read_survey(own.measurement, files, section), specification, section)

    as_found = measured(_as_found_settings(settings), "as_found") if settings.as_found else None
    return PlateData(measured(settings, "measurement"), as_found, specification)


def plate_of(
    settings: Settings, survey: Survey, specification: Specification | None, section: str = "measurement"
) -> Plate:
    """`section` names the survey's table of the job, in errors."""
    measurement = settings.measurement
    layout = lay_out(settings, survey, section)
    if layout.face:
        heights = measurement.sign * measurement.scale_correction * layout.face.heights
        rises = heights_as_rises(layout.survey, heights)
    else:
        pattern = layout.pattern
        families = parallel_lines(pattern) if measurement.common_reference else {}
        rises = rises_of(survey, measurement, pattern.step_lengths, families, section)
        radii = np.hypot(pattern.x - pattern.centre[0], pattern.y - pattern.centre[1])
        by_line = (radii[line] for line in pattern.slices.values())
        rises = with_curvature(rises, measurement, by_line, pattern.span)
    border = border_of(settings, specification)
    _check_sees_every_shape(settings, layout, rises.zeros, border, section)
    models = _models(settings, layout.pattern, rises)
    method, plane = _method(settings, layout.pattern, models), _plane(settings, layout.pattern, specification)
    return Plate(settings, specification, layout, rises, models, method, plane, border)


def _as_found_settings(settings: Settings) -> Settings:
    """Gauge readings, temperatures and the sheet belong to one survey. How it was walked holds for both."""
    keys = {
        key: value
        for key, value in settings.as_found or ()
        if key not in Conditions.model_fields and (value is not None or key in _OF_ONE_SURVEY)
    }
    if "step" in keys:
        keys = {"diagonal_step": None, "width_step": None} | keys
    changed = {key for key in keys if keys[key] != getattr(settings.measurement, key)}
    if "instrument" in changed:
        keys = {"common_reference": False, "feet": None, "scale_correction": 1.0} | keys
    if changed & {"instrument", "unit", "sign", "feet", "scale_correction"}:
        keys = {"span_check": None} | keys
    temperatures = {key: keys.pop(key, None) for key in ("top_temperature", "bottom_temperature")}
    return settings.model_copy(
        update={
            "measurement": settings.measurement.model_copy(update=keys),
            "calibration": settings.calibration.model_copy(update=temperatures),
        }
    )


def _check_as_found(settings: Settings) -> None:
    if (earlier := settings.as_found) and earlier.readings is None and earlier.repeat_reading is None:
        raise InputError(
            "nothing was measured as found",
            key="as_found.readings",
            remedy="Give readings or repeat_reading; or remove [as_found], and set lapped = true under "
            "[calibration]",
        )
    if earlier and earlier.readings is not None and settings.measurement.readings is None:
        raise InputError(
            "lapping changes the flatness, so a plate that was surveyed as found needs a survey as left",
            key="measurement.readings",
            remedy="Add it to the job",
        )
    found, left = settings.as_found and settings.as_found.date, settings.calibration.date
    if found and left and found > left:
        raise InputError(
            f"the plate was found on {found}, after it was left on {left}",
            key="as_found.date",
            remedy="Check it against calibration.date",
        )


def _check_sees_every_shape(
    settings: Settings, layout: Layout, zeros: Mapping[str, str], border: float | None, section: str
) -> None:
    pattern, is_spread = layout.pattern, settings.evaluation.stations == "spread"
    if is_spread and pattern.free_lines:
        raise InputError(
            "lines that the job places have their stations where the feet stood, so none can be spread",
            key="evaluation.stations",
            remedy="Remove this key",
        )
    if allowed_methods(pattern.placed("spread") if is_spread else pattern, zeros):
        return
    if pattern.free_lines:
        # Without the plate's size, a line is proposed within what the others span.
        sides = complex(pattern.length, pattern.width)
        spanned = Outline(Shape(complex(*pattern.centre), max(sides.real, sides.imag) * (1 + 1j), True))
        judged, corner = (
            judged_area(layout.outline, border),
            layout.outline.edge.corner if layout.outline else 0j,
        )
        raise unseen_shapes(
            pattern, zeros, judged or spanned, corner, settings.distance_unit, lines_key(settings, section)
        )
    raise InputError(
        "this grid leaves the plate's twist undetermined: a twisted plate is straight along every X and "
        "Y line, and no two parallel lines have one zero",
        key=f"{section}.readings",
        remedy="Measure the diagonals AH and CG too"
        + (
            ", or two parallel lines in the same direction: a level that is turned round has another zero"
            if zeros
            else " or, if the level kept one zero on parallel lines, set common_reference = true"
        ),
    )


def _models(settings: Settings, pattern: Pattern, rises: Rises) -> dict[str, Model]:
    options = settings.evaluation

    def placement(method: str) -> Placement:
        # Moody's method is the paper's, unless it is the one reported and the job asks for more.
        is_classical = method == "moody" and (options.method, options.stations) != ("moody", "placed")
        return "spread" if is_classical or options.stations == "spread" else pattern.placement

    methods = allowed_methods(pattern.placed(placement("least-squares")), rises.zeros)
    model = Model(pattern, methods[-1], rises.zeros, options.weighted, options.shift_centre_lines)
    return {method: model.by(method).placed(placement(method)) for method in methods}


def _method(settings: Settings, pattern: Pattern, models: Mapping[str, Model]) -> str:
    method = settings.evaluation.method or list(models)[-1]
    if method not in models:
        needs_zero = method == "common-reference" and pattern.has_frame
        raise InputError(
            f'this survey does not allow the method "{method}"',
            key="evaluation.method",
            remedy="If the level kept one zero on parallel lines, set common_reference = true under "
            "[measurement]; if not, remove this key"
            if needs_zero
            else "Remove this key: lines that the job places are always adjusted by least squares"
            if pattern.free_lines
            else f"Remove this key, and the best method for the {pattern.name} pattern is used",
        )
    return method


def _plane(settings: Settings, pattern: Pattern, specification: Specification | None) -> str:
    plane = settings.evaluation.plane or (specification.standard.plane if specification else "MZPL")
    if plane == "EDPL" and plane not in Planes(pattern).names:
        raise InputError(
            "the diagonal-endpoint plane (EDPL) needs a point at each corner of the measured area",
            key="evaluation.plane",
            remedy='Measure the corners, or set plane = "MZPL"',
        )
    return plane


def border_of(settings: Settings, specification: Specification | None) -> float | None:
    item, stated = settings.item, settings.conformity.border
    if not (size := item.plate_size):
        return None
    if stated and 2 * stated.si >= float(size.short) / 1000:
        raise InputError(
            f"a border of {stated} leaves nothing of the {item.across} plate",
            key="conformity.border",
            remedy='Give the strip along each edge that need not be flat, as in border = "25 mm"',
        )
    standard = specification.standard if specification else None
    return stated.si if stated else least_border(standard, size)


def judged_area(outline: Outline | None, border: float | None) -> Outline | None:
    """A plate that is too small for the usual border is judged out to its edges."""
    if outline is None or border is None:
        return None
    return outline.within(border if 2 * border < outline.edge.narrowest else 0.0)
