"""Where a survey's stations stand on the plate, and the checks that they can."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from certgen.errors import InputError
from certgen.job import sections
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.model.crossings import shape_of
from certgen.kinds.surface_plate.model.face import Face, face_of, spans_a_plane
from certgen.kinds.surface_plate.model.pattern import Pattern, line_pattern, point_pattern
from certgen.reading.line_directions import DIAGONALS
from certgen.reading.survey import Survey
from certgen.reading.tables.cells import last_digit
from certgen.surveys.drift import first_run
from certgen.wording.rounding import format_distance

MAXIMUM_CROSSINGS = 1700
MAXIMUM_STATIONS = 6000
# Of a place on the plate, in metres.
SLACK = 1e-9

Pair = tuple[float, float]


@dataclass(frozen=True)
class Layout:
    """`size` is the plate's along the pattern's x and y, and `corner` its front left corner in those axes.

    Only points have a `face`. They are `is_centred` if their coordinates gave them no place on the plate.
    """

    survey: Survey
    pattern: Pattern
    size: Pair | None = None
    corner: Pair | None = None
    face: Face | None = None
    is_centred: bool = False


def lay_out(settings: Settings, survey: Survey, section: str) -> Layout:
    """A pattern of lines is centred on the plate, with its diagonals where the feet stood."""
    if not survey.lines:
        _check_point_keys(settings)
        return _points(settings.item, survey, section)
    measurement = settings.measurement
    if not measurement.step:
        raise InputError("this key is missing", key="measurement.step", remedy='Add it, as in step = "80 mm"')
    pattern = line_pattern(
        survey.pattern,
        survey.steps,
        measurement.step.si,
        measurement.width_step.si if measurement.width_step else None,
        measurement.diagonal_step.si if measurement.diagonal_step else None,
        measurement.diagonal_placement or "centred",
        tuple(line for line in DIAGONALS if line in survey.lines and first_run(survey.lines[line]).is_return),
    )
    if pattern.name == "grid":
        _check_grid_size(pattern)
    if not (size := _plate_size(settings.item, pattern)):
        return Layout(survey, pattern)
    return Layout(survey, pattern, size, ((pattern.length - size[0]) / 2, (pattern.width - size[1]) / 2))


def _points(item: sections.Item, survey: Survey, section: str) -> Layout:
    """They stand where their coordinates say, from the front left corner, if all then lie on the plate."""
    if not spans_a_plane(survey.points):
        raise InputError(
            "the points are fewer than four or lie on one line, so they have no flatness",
            key=f"{section}.readings",
            remedy="Measure points across the whole plate",
        )
    face = face_of(survey.points)
    if face.outward_axis != 2:
        # On an upright face z is a position, and its digits say nothing of the heights' resolution.
        heights = survey.points[:, face.outward_axis] / survey.unit_size
        survey = dataclasses.replace(
            survey, last_digit=last_digit([float(f"{each:.12g}") for each in heights])
        )
    pattern = point_pattern(face.x, face.y)
    if not (sides := _sides(item, pattern)):
        return Layout(survey, pattern, face=face)
    places = np.column_stack([face.x, face.y])
    for size in (sides, sides[::-1]):
        if not face.tilt and places.min() >= -SLACK and (places <= np.add(size, SLACK)).all():
            return Layout(survey, pattern, size, (0.0, 0.0), face)
    if not _fits(pattern, sides):
        # A machine's axes need not run along the plate's edges.
        face = face.squared_up()
        pattern = point_pattern(face.x, face.y)
    size = _plate_size(item, pattern) or sides
    x, y = face.x - pattern.centre[0] + size[0] / 2, face.y - pattern.centre[1] + size[1] / 2
    return Layout(survey, point_pattern(x, y), size, (0.0, 0.0), face, is_centred=True)


def _sides(item: sections.Item, pattern: Pattern) -> Pair | None:
    """The plate's sides along x and y: its long side lies along the pattern's."""
    if not (item.length and item.width):
        return None
    short, long = sorted((item.length.si, item.width.si))
    return (long, short) if pattern.length >= pattern.width else (short, long)


def _fits(pattern: Pattern, size: Pair) -> bool:
    return pattern.length <= size[0] + SLACK and pattern.width <= size[1] + SLACK


def _plate_size(item: sections.Item, pattern: Pattern) -> Pair | None:
    size = _sides(item, pattern)
    if size and not _fits(pattern, size):
        unit = "in" if item.length and item.length.is_inch else "mm"
        covered = " × ".join(format_distance(side, unit) for side in (pattern.length, pattern.width))
        hint = ". If each line starts with a zero that only marks its first station, see first_row"
        raise InputError(
            f"the pattern covers {covered} {unit}, "
            f"which is larger than the {item.length} × {item.width} plate",
            key="measurement.step" if pattern.lines else "measurement.position_unit",
            remedy="Check the plate's size and this key" + hint * bool(pattern.lines),
        )
    return size


def _check_grid_size(pattern: Pattern) -> None:
    columns, rows = shape_of(pattern)
    if columns * rows > MAXIMUM_CROSSINGS or len(pattern.x) > MAXIMUM_STATIONS:
        raise InputError(
            f"the grid has {columns * rows:,} crossings and {len(pattern.x):,} stations, past the limit of "
            f"{MAXIMUM_CROSSINGS:,} crossings or {MAXIMUM_STATIONS:,} stations",
            key="measurement.readings",
            remedy="Use fewer lines or longer steps",
        )


def _check_point_keys(settings: Settings) -> None:
    measurement = settings.measurement
    for key in ("resolution", "repeatability"):
        if (quantity := getattr(measurement, key)) and quantity.is_angle:
            raise InputError(
                f"{quantity} is an angle, but points are heights",
                key=f"measurement.{key}",
                remedy='Give a length, such as "0.3 µm"',
            )
    for key in ("step", "drift", "support_tilt"):
        if getattr(settings.uncertainty, key):
            raise InputError(
                "points have no steps and no lines",
                key=f"uncertainty.{key}",
                remedy="Remove it, or give its effect as an [[uncertainty.contribution]]",
            )
    for key in ("diagonal_placement", "drift_check", "feet", "span_check"):
        if getattr(measurement, key):
            raise InputError(
                "points have no steps and no lines", key=f"measurement.{key}", remedy="Remove it"
            )
