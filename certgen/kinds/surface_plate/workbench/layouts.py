"""A survey's lines, as step counts and as a chart."""

from collections.abc import Iterable, Mapping

from certgen.errors import InputError
from certgen.kinds.surface_plate.figures.lines import name_places
from certgen.kinds.surface_plate.model.outline import Outline, Shape
from certgen.kinds.surface_plate.model.pattern import NODES, Pattern, line_pattern
from certgen.kinds.surface_plate.workbench.geometry import (
    free_names,
    has_placed_parts,
    on_the_plate,
    settings_of,
)
from certgen.kinds.workbench.fields import Field
from certgen.kinds.workbench.survey_entry import (
    Blank,
    Chart,
    Point,
    Steps,
    Values,
    distance,
    length_if_any,
    scale_of,
)
from certgen.reading.line_directions import DIAGONALS, UNION_JACK_LINES, direction
from certgen.reading.survey_keys import MAXIMUM_GRID_LINES, MAXIMUM_STEPS
from certgen.reading.typed_sheet.walks import is_grid_line, is_of_a_frame

_STEP_FIELDS = (Field("length", "Long side"), Field("width", "Short side"), Field("diagonal", "Diagonal"))
_LINE_FIELDS = (Field("x_lines", "X lines"), Field("y_lines", "Y lines"))
_USUAL_GRID_LINES = 9
_MOST_LABELS = 12
# How many millimetres across the chart is, on a screen.
_DRAWN_ACROSS = 70


def pattern_name(values: Values) -> str:
    return values.get("measurement.pattern", "").strip().lower()


def counts(values: Values, steps: Steps) -> dict[Field, int | None]:
    free = {Field(name, name): steps.get(name) for name in free_names(values)}
    if pattern_name(values) == "lines":
        return free
    frame = {line: count for line, count in steps.items() if is_of_a_frame(line)}
    by_way = {direction(line): count for line, count in frame.items()}
    found = {field: by_way.get(field.key, 0) if steps else None for field in _STEP_FIELDS}
    if pattern_name(values) == "grid":
        for field, way in zip(_LINE_FIELDS, ("length", "width"), strict=True):
            found[field] = sum(direction(line) == way for line in frame) or None
    return found | free


def counted(values: Values, stated: Mapping[str, int]) -> Steps:
    free = {name: stated.get(name, 0) for name in free_names(values)}
    _check_counts(free.values())
    return free if pattern_name(values) == "lines" and free else frame_steps(values, stated) | free


def _check_counts(counts: Iterable[int]) -> None:
    if not all(2 <= count <= MAXIMUM_STEPS for count in counts):
        raise InputError(f"A line has from 2 to {MAXIMUM_STEPS:,} steps. Check the step counts.")


def frame_steps(values: Values, stated: Mapping[str, int]) -> Steps:
    """A grid may do without diagonals. Where its lines are not counted, it takes a usual number."""
    is_grid = pattern_name(values) == "grid"
    ways = ["length", "width"] + ([] if is_grid and not stated.get("diagonal") else ["diagonal"])
    _check_counts(stated.get(way, 0) for way in ways)
    lines = list(UNION_JACK_LINES)
    if is_grid:
        lines = [
            *_grid_lines("X", stated.get("x_lines"), stated["width"]),
            *_grid_lines("Y", stated.get("y_lines"), stated["length"]),
            *(DIAGONALS if "diagonal" in ways else ()),
        ]
    return {line: stated[direction(line)] for line in lines}


def _grid_lines(family: str, count: int | None, crossed_steps: int) -> list[str]:
    """Parallel lines stand evenly, each on a station of the lines that they cross."""
    possible = [parts + 1 for parts in range(1, MAXIMUM_GRID_LINES) if crossed_steps % parts == 0]
    usual = [each for each in possible if 2 < each <= _USUAL_GRID_LINES]
    count = count or max(usual, default=min(possible[1:], default=2))
    if count not in possible:
        raise InputError(
            f"{count} {family} lines cannot stand evenly on the stations of {crossed_steps} steps",
            remedy=f"Choose {' or '.join(map(str, possible))} lines",
        )
    return [f"{family}{number}" for number in range(1, count + 1)]


def chart(values: Values, steps: Steps, turned: list[str]) -> Chart:
    is_bare = not has_placed_parts(values) and all(map(is_of_a_frame, steps))
    pattern, outline = (
        _bare(values, steps, turned) if is_bare else on_the_plate(settings_of(values), steps, turned)
    )
    edge = outline.edge

    def point(place: complex) -> Point:
        return (place - edge.corner).real, (place - edge.corner).imag

    tags = name_places(pattern.free_lines, edge.narrowest / _DRAWN_ACROSS)
    return Chart(
        size=(edge.size.real, edge.size.imag),
        lines={name: (point(line.first), point(line.last)) for name, line in pattern.lines.items()},
        labels={name: point(place) for name, place in _labels(pattern).items()},
        caption=_caption(values, pattern, edge),
        remark=_diagonal_remark(values, pattern),
        tags={name: point(place) for name, place in tags.items()},
        is_round=edge.is_round,
        obstacles=tuple(
            Blank(point(each.centre), (each.size.real, each.size.imag), each.is_round)
            for each in outline.obstacles
        ),
    )


def _bare(values: Values, steps: Steps, turned: list[str]) -> tuple[Pattern, Outline]:
    """A Union Jack or a grid can be drawn on a plate whose size is not stated, or too small."""
    lengths = scale_of(values).steps
    is_from_start = values.get("measurement.diagonal_placement", "").lower().startswith("from")
    pattern = line_pattern(
        "grid" if any(map(is_grid_line, steps)) else "union-jack",
        steps,
        lengths["length"],
        lengths["width"],
        lengths["diagonal"],
        placement="from-start" if is_from_start else "centred",
        turned=turned,
    )
    sides = [side.si for key in ("item.length", "item.width") if (side := length_if_any(values, key))]
    length, width = sorted(sides, reverse=pattern.length >= pattern.width) if len(sides) == 2 else (0.0, 0.0)
    size = complex(max(length, pattern.length), max(width, pattern.width))
    return pattern, Outline(Shape(complex(*pattern.centre), size))


def _labels(pattern: Pattern) -> dict[str, complex]:
    """The nodes that a frame's lines are named by, and some of a grid's lines."""
    named = "".join(pattern.frame.lines) if pattern.has_frame else ""
    labels = {
        node: complex(across * pattern.length, up * pattern.width)
        for node, (across, up) in NODES.items()
        if node in named
    }
    for way in ("length", "width") if pattern.name == "grid" else ():
        lines = list(pattern.along(way))
        inner = lines[1:-1] if "A" in labels else lines[way == "width" :]
        labels |= {name: pattern.lines[name].first for name in inner[:: 1 + len(inner) // _MOST_LABELS]}
    return labels


def _caption(values: Values, pattern: Pattern, edge: Shape) -> str:
    if not pattern.has_frame:
        return f"{len(pattern.lines)} lines, each walked from its first station"
    length, width = distance(pattern.length, values), distance(pattern.width, values)
    if edge.is_round:
        return f"{length} × {width}, centred"
    ends, sides = distance(-edge.corner.real, values), distance(-edge.corner.imag, values)
    return f"{length} × {width}; borders {ends} at the ends, {sides} at the sides"


def _diagonal_remark(values: Values, pattern: Pattern) -> str:
    misfit = pattern.diagonal_misfit
    if distance(abs(misfit) / 2, values) == distance(0, values):
        return ""
    way = "outside" if misfit > 0 else "inside"
    if pattern.placement == "from-start":
        return f"Start each diagonal on its corner. It ends {distance(abs(misfit), values)} {way} the other."
    return f"Centre each diagonal: start it {distance(abs(misfit) / 2, values)} {way} its corner."
