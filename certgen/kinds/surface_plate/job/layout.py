"""Where a survey's stations stand on the plate, and the checks that they can."""

import dataclasses
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from certgen.errors import InputError
from certgen.kinds.surface_plate.job.free_lines import EDGE_SLACK, check_lines, free_lines
from certgen.kinds.surface_plate.job.settings import Item, Settings
from certgen.kinds.surface_plate.job.shape import edges_of, outline_of
from certgen.kinds.surface_plate.model.crossings import shape_of
from certgen.kinds.surface_plate.model.face import Face, face_of, spans_a_plane
from certgen.kinds.surface_plate.model.line import Line
from certgen.kinds.surface_plate.model.outline import SLACK, Outline, Shape
from certgen.kinds.surface_plate.model.pattern import Pattern, free_pattern, line_pattern, point_pattern
from certgen.reading.survey import Survey
from certgen.reading.tables.cells import last_digit
from certgen.surveys.drift import first_run
from certgen.wording.rounding import format_distance

MAXIMUM_CROSSINGS = 1700
MAXIMUM_STATIONS = 6000


@dataclass(frozen=True)
class Layout:
    """`outline` is the plate's, in the pattern's coordinates; None without its size.

    Only points have a `face`. They are `is_centred` if their coordinates gave them no place on the plate.
    """

    survey: Survey
    pattern: Pattern
    outline: Outline | None = None
    face: Face | None = None
    is_centred: bool = False


def lay_out(settings: Settings, survey: Survey, section: str) -> Layout:
    if not survey.lines:
        _check_point_keys(settings)
        return _points(settings, survey, section)
    turned = [line for line, runs in survey.lines.items() if first_run(runs).is_return]
    key = lines_key(settings, section)
    pattern, outline = lay_out_lines(settings, survey.steps, turned, key)
    check_lines(pattern, outline, settings.item, settings.distance_unit, key)
    return Layout(survey, pattern, outline)


def lines_key(settings: Settings, section: str) -> str:
    """The list that a survey's free lines come from."""
    is_own = section == "as_found" and settings.as_found and settings.as_found.line is not None
    return f"{section if is_own else 'measurement'}.line"


def lay_out_lines(
    settings: Settings, steps: Mapping[str, int], turned: Collection[str], key: str
) -> tuple[Pattern, Outline | None]:
    """A Union Jack or a grid is centred on the plate. Free lines count from the plate's front left corner."""
    measurement, item = settings.measurement, settings.item
    if not measurement.step:
        raise InputError("this key is missing", key="measurement.step", remedy='Add it, as in step = "80 mm"')
    free = free_lines(measurement.line, steps, measurement.step.si, key)
    if measurement.pattern == "lines":
        pattern = free_pattern(free)
        edge = min(edges_of(item), key=lambda edge: _overhang(edge, pattern), default=None)
    else:
        pattern = line_pattern(
            measurement.pattern,
            {line: count for line, count in steps.items() if line not in free},
            measurement.step.si,
            measurement.width_step.si if measurement.width_step else None,
            measurement.diagonal_step.si if measurement.diagonal_step else None,
            measurement.diagonal_placement or "centred",
            turned,
        )
        edge = _centred_edge(settings, pattern)
        if free:
            pattern = _with_further_lines(pattern, free, edge)
    _check_size(pattern)
    return pattern, outline_of(item, edge) if edge else None


def _overhang(edge: Shape, pattern: Pattern) -> int:
    """How many stations lie off a plate that is turned this way."""
    return int(np.count_nonzero(edge.beyond(pattern.places) > EDGE_SLACK))


def _with_further_lines(frame: Pattern, free: Mapping[str, Line], edge: Shape | None) -> Pattern:
    if not edge:
        raise InputError(
            "a further line is placed from the plate's corner, and the other lines from its centre",
            key="item.length",
            remedy="Give the plate's length and width, or its diameter, under [item]",
        )
    moved = {name: dataclasses.replace(line, first=line.first + edge.corner) for name, line in free.items()}
    return frame.with_lines({**frame.lines, **moved})


def _points(settings: Settings, survey: Survey, section: str) -> Layout:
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
    if not (edges := _edges_along(settings.item, pattern)):
        return Layout(survey, pattern, face=face)
    for edge in edges:
        if not face.tilt and edge.beyond(pattern.places).max() <= SLACK:
            return Layout(survey, pattern, outline_of(settings.item, edge), face)
    if not _fits(pattern, edges[0]):
        # A machine's axes need not run along the plate's edges.
        face = face.squared_up()
        pattern = point_pattern(face.x, face.y)
    centred = _centred_edge(settings, pattern) or edges[0]
    places = pattern.places - centred.corner
    outline = outline_of(settings.item, centred.moved(-centred.corner))
    return Layout(survey, point_pattern(places.real, places.imag), outline, face, is_centred=True)


def _edges_along(item: Item, pattern: Pattern) -> list[Shape]:
    """The plate with its long side along the pattern's, and then the other way."""
    return edges_of(item)[:: 1 if pattern.length >= pattern.width else -1]


def _fits(pattern: Pattern, edge: Shape) -> bool:
    """Whether it does when centred. A diagonal that passes its corners has a check of its own."""
    sides = complex(pattern.length, pattern.width)
    places = np.array([sides / 2]) if pattern.has_frame else pattern.places - complex(*pattern.centre)
    return bool(edge.beyond(edge.centre + places).max() <= SLACK)


def _centred_edge(settings: Settings, pattern: Pattern) -> Shape | None:
    """The plate about the pattern's centre."""
    if not (edges := _edges_along(settings.item, pattern)):
        return None
    if not _fits(pattern, edges[0]):
        unit = settings.distance_unit
        covered = " × ".join(format_distance(side, unit) for side in (pattern.length, pattern.width))
        hint = ". If each line starts with a zero that only marks its first station, see first_row"
        raise InputError(
            f"the pattern covers {covered} {unit}, which is larger than the {settings.item.across} plate",
            key="measurement.step" if pattern.lines else "measurement.position_unit",
            remedy="Check the plate's size and this key" + hint * bool(pattern.lines),
        )
    return dataclasses.replace(edges[0], centre=complex(*pattern.centre))


def _check_size(pattern: Pattern) -> None:
    if pattern.free_lines and len(pattern.x) > MAXIMUM_STATIONS:
        raise InputError(
            f"the lines have {len(pattern.x):,} stations, past the limit of {MAXIMUM_STATIONS:,}",
            key="measurement.readings",
            remedy="Use fewer lines or longer steps",
        )
    columns, rows = shape_of(pattern)
    if pattern.name == "grid" and (columns * rows > MAXIMUM_CROSSINGS or len(pattern.x) > MAXIMUM_STATIONS):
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
