"""A Union Jack or a grid, as step counts and as a chart."""

from collections.abc import Mapping

from certgen.errors import InputError
from certgen.kinds.surface_plate.model.line import Placement
from certgen.kinds.surface_plate.model.pattern import NODES, Pattern, line_pattern
from certgen.kinds.workbench.fields import Field
from certgen.kinds.workbench.survey_entry import (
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

_STEP_FIELDS = (Field("length", "Long side"), Field("width", "Short side"), Field("diagonal", "Diagonal"))
_LINE_FIELDS = (Field("x_lines", "X lines"), Field("y_lines", "Y lines"))
_USUAL_GRID_LINES = 9
_MOST_LABELS = 12


def pattern_name(values: Values) -> str:
    return values.get("measurement.pattern", "").strip().lower()


def counts(values: Values, steps: Steps) -> dict[Field, int | None]:
    by_way = {direction(line): count for line, count in steps.items()}
    found = {field: by_way.get(field.key, 0) if steps else None for field in _STEP_FIELDS}
    if pattern_name(values) == "grid":
        for field, family in zip(_LINE_FIELDS, "XY", strict=True):
            found[field] = sum(line[0] == family for line in steps) or None
    return found


def counted(values: Values, stated: Mapping[str, int]) -> Steps:
    """A grid may do without diagonals. Where its lines are not counted, it takes a usual number."""
    is_grid = pattern_name(values) == "grid"
    ways = ["length", "width"] + ([] if is_grid and not stated.get("diagonal") else ["diagonal"])
    if not all(2 <= stated.get(way, 0) <= MAXIMUM_STEPS for way in ways):
        raise InputError(f"A line has from 2 to {MAXIMUM_STEPS:,} steps. Check the step counts.")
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
    lengths, is_grid = scale_of(values).steps, "X1" in steps
    is_from_start = values.get("measurement.diagonal_placement", "").lower().startswith("from")
    placement: Placement = "from-start" if is_from_start else "centred"
    pattern = line_pattern(
        "grid" if is_grid else "union-jack",
        steps,
        lengths["length"],
        lengths["width"],
        lengths["diagonal"],
        placement=placement,
        turned=turned,
    )
    size = _plate_size(values, pattern)
    end, side = (size[0] - pattern.length) / 2, (size[1] - pattern.width) / 2

    def place(station: int) -> Point:
        return float(pattern.x[station]) + end, float(pattern.y[station]) + side

    lines = {
        line: (place(stations.start), place(stations.stop - 1)) for line, stations in pattern.slices.items()
    }
    labels = {
        node: (end + across * pattern.length, side + up * pattern.width)
        for node, (across, up) in NODES.items()
        if any(node in line for line in steps)
    }
    for family in "XY" if is_grid else "":
        named = [line for line in steps if line[0] == family]
        inner = named[1:-1] if "A" in labels else named[family == "Y" :]
        labels |= {line: lines[line][0] for line in inner[:: 1 + len(inner) // _MOST_LABELS]}
    length, width, *borders = (distance(each, values) for each in (pattern.length, pattern.width, end, side))
    caption = f"{length} × {width}; borders {borders[0]} at the ends, {borders[1]} at the sides"
    return Chart(size, lines, labels, caption, _diagonal_remark(values, pattern))


def _plate_size(values: Values, pattern: Pattern) -> Point:
    """Its long side lies along the pattern's. Where it is not stated, or too small, the pattern's own."""
    sides = [side.si for key in ("item.length", "item.width") if (side := length_if_any(values, key))]
    length, width = sorted(sides, reverse=pattern.length >= pattern.width) if len(sides) == 2 else (0.0, 0.0)
    return max(length, pattern.length), max(width, pattern.width)


def _diagonal_remark(values: Values, pattern: Pattern) -> str:
    misfit = pattern.diagonal_misfit
    if distance(abs(misfit) / 2, values) == distance(0, values):
        return ""
    way = "outside" if misfit > 0 else "inside"
    if pattern.placement == "from-start":
        return f"Start each diagonal on its corner. It ends {distance(abs(misfit), values)} {way} the other."
    return f"Centre each diagonal: start it {distance(abs(misfit) / 2, values)} {way} its corner."
