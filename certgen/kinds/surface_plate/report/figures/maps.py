"""The plate from above and to scale: its heights, or what lapping must take off."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Colormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from certgen.drawing.canvas import new_sheet, write
from certgen.drawing.palette import EXCESS, HEIGHTS, INK, MUTED, WASH
from certgen.kinds.surface_plate.assessment.wording import distance
from certgen.kinds.surface_plate.model.pattern import NODES
from certgen.kinds.surface_plate.report.figures.relief import (
    Relief,
    band_colours,
    draw_scale,
    extremes,
    round_levels,
)
from certgen.uncertainty.monte_carlo import Array
from certgen.wording.rounding import UNIT_SIZES, format_length

_ROOM = (134.0, 104.0)  # for the plate, in millimetres
_LEFT, _BELOW, _ABOVE, _KEY = 8.0, 8.0, 8.5, 36.0
_LEAST_HEIGHT = 62.0
_MOST_DOTS = 600
_LABEL_SPACING = 7.5  # millimetres

_HIGH: dict[str, Any] = {"marker": "^", "ms": 8, "mfc": INK, "mec": "white", "mew": 0.7, "ls": ""}
_LOW: dict[str, Any] = {"marker": "v", "ms": 7.5, "mfc": "white", "mec": INK, "mew": 0.8, "ls": ""}
_STATION: dict[str, Any] = {"marker": "o", "ms": 2.1, "mfc": INK, "mew": 0, "ls": ""}
_LINE: dict[str, Any] = {"color": INK, "linewidth": 0.45}


@dataclass(frozen=True)
class _Plan:
    """A sheet with the plate on it. `origin` is the pattern's front left corner on the paper."""

    figure: Figure
    axes: Axes
    scale: float
    origin: tuple[float, float]
    key_left: float
    key_bottom: float
    key_top: float

    def place(self, x: Any, y: Any) -> tuple[Array, Array]:
        return self.origin[0] + self.scale * x, self.origin[1] + self.scale * y


def height_map(relief: Relief, decimals: int) -> Figure:
    """Contours of the height above the lowest station, which is printed to `decimals` places."""
    plan, unit = _plan(relief), relief.unit
    _contours(plan, relief, relief.grid_heights, relief.levels, HEIGHTS)
    _survey(plan, relief)
    key = [_station_key(relief)]
    x, y = plan.place(relief.pattern.x, relief.pattern.y)
    highest, lowest = extremes(relief.heights)
    if highest.any():
        for chosen, style in ((highest, _HIGH), (lowest, _LOW)):
            plan.axes.plot(x[chosen][:_MOST_DOTS], y[chosen][:_MOST_DOTS], zorder=6, **style)
        top = format_length(relief.heights.max() * UNIT_SIZES[unit], unit, decimals)
        key += [(_LOW, f"Lowest, 0 {unit}"), (_HIGH, f"Highest, {top} {unit}")]
    _key(plan, key, relief.levels, HEIGHTS, f"Height ({unit})")
    return plan.figure


def lapping_map(relief: Relief, limit: float, decimals: int) -> Figure:
    """Where the surface stands more than `limit` metres above its lowest station, and by how much."""
    plan, unit = _plan(relief), relief.unit
    allowed = limit / UNIT_SIZES[unit]
    excess = relief.heights - allowed
    levels = round_levels(excess.max(), 6)
    _contours(plan, relief, relief.grid_heights - allowed, levels, EXCESS)
    _survey(plan, relief)
    x, y = plan.place(relief.pattern.x, relief.pattern.y)
    labelled: list[int] = []
    for index in np.argsort(-excess)[: min(np.count_nonzero(excess > 0), _MOST_DOTS)]:
        if np.all(np.hypot(x[labelled] - x[index], y[labelled] - y[index]) > _LABEL_SPACING):
            labelled.append(index)
            # Rounded up: taking off the printed amount must be enough.
            amount = np.ceil(excess[index] * 10.0**decimals) / 10.0**decimals * UNIT_SIZES[unit]
            box = {"boxstyle": "round,pad=0.22", "fc": "white", "ec": INK, "lw": 0.4}
            write(plan.axes, x[index], y[index], format_length(amount, unit, decimals), bbox=box, zorder=7)
    _key(plan, [_station_key(relief)], levels, EXCESS, f"Too high by ({unit})")
    return plan.figure


def _plan(relief: Relief) -> _Plan:
    pattern = relief.pattern
    length, width = relief.plate_size or (pattern.length, pattern.width)
    scale = min(_ROOM[0] / length, _ROOM[1] / width)
    across, up = scale * length, scale * width
    height = max(up, _LEAST_HEIGHT)
    figure, axes = new_sheet(_LEFT + across + _KEY, _BELOW + height + _ABOVE)
    left, bottom = _LEFT, _BELOW + (height - up) / 2
    right, top = left + across, bottom + up
    # Without the plate's size, the outline is only that of the area measured.
    outline = "-" if relief.plate_size else (0, (4, 3))
    axes.add_patch(Rectangle((left, bottom), across, up, fc=WASH, ec=INK, lw=0.7, ls=outline, zorder=0))
    axes.plot([left, right], [bottom - 0.35] * 2, color=INK, linewidth=2.2, solid_capstyle="butt", zorder=1)
    write(axes, (left + right) / 2, bottom - 6, "F R O N T", size=7, weight="bold", color=MUTED)
    ends: dict[str, Any] = {"color": MUTED, "linewidth": 0.4, "markersize": 4, "mew": 0.4}
    axes.plot([left, right], [top + 6] * 2, marker="|", **ends)
    axes.plot([left - 6] * 2, [bottom, top], marker="_", **ends)
    label: dict[str, Any] = {"color": MUTED, "bbox": {"fc": "white", "lw": 0, "pad": 2.5}}
    write(axes, (left + right) / 2, top + 6, distance(length, relief.unit), **label)
    write(axes, left - 6, (bottom + top) / 2, distance(width, relief.unit), rotation=90, **label)
    origin = (left + scale * (length - pattern.length) / 2, bottom + scale * (width - pattern.width) / 2)
    return _Plan(figure, axes, scale, origin, right + 8, _BELOW, _BELOW + height)


def _contours(plan: _Plan, relief: Relief, heights: Array, levels: Array, colours: Colormap) -> None:
    x, y = plan.place(relief.grid_x, relief.grid_y)
    # The lowest band must hold a height of exactly zero, and the highest one of exactly the span.
    edges = levels + 1e-9 * levels[-1] * np.r_[-1, np.ones(len(levels) - 1)]
    bands = plan.axes.contourf(x, y, heights, edges, colors=band_colours(colours, levels))
    bands.set(edgecolor=(0.09, 0.13, 0.18, 0.22), linewidth=0.3, antialiased=True)


def _survey(plan: _Plan, relief: Relief) -> None:
    pattern, axes = relief.pattern, plan.axes
    x, y = plan.place(pattern.x, pattern.y)
    ends = [np.column_stack([x[line], y[line]])[[0, -1]] for line in pattern.lines.values()]
    axes.add_collection(LineCollection(ends, zorder=3, **_LINE))
    if len(x) <= _MOST_DOTS:
        axes.plot(x, y, zorder=4, **_STATION)
    if pattern.name == "union-jack":
        tags: list[tuple[Any, Any]] = []
        for name, (across, up) in NODES.items():
            node_x, node_y = plan.place(across * pattern.length, up * pattern.width)
            offset = (6 * (across - 0.5), 6 * (up - 0.5)) if name != "I" else (1.7, 4.2)
            tags.append((node_x + offset[0], node_y + offset[1]))
            write(axes, *tags[-1], name, size=7, weight="bold", zorder=6, va="center_baseline")
        axes.plot(*zip(*tags, strict=True), "o", ms=9.5, mfc="white", mec=MUTED, mew=0.35, zorder=5)
    elif len(ends) <= 40:
        for name, ((start_x, start_y), _) in zip(pattern.lines, ends, strict=True):
            if name[0] in "XY":
                offset = (2.8, 1.6) if name[0] == "X" else (2.4, 4.6)
                write(axes, start_x + offset[0], start_y + offset[1], name, size=6.5, weight="bold", zorder=5)


def _station_key(relief: Relief) -> tuple[dict[str, Any], str]:
    has_dots = len(relief.heights) <= _MOST_DOTS
    if relief.pattern.lines:
        return (_STATION if has_dots else {}) | _LINE | {"ls": "-"}, "Measured line"
    return (_STATION, "Measured point") if has_dots else ({"ls": ""}, "Points not drawn")


def _key(
    plan: _Plan, entries: list[tuple[dict[str, Any], str]], levels: Array, colours: Colormap, title: str
) -> None:
    left, y = plan.key_left, plan.key_bottom + 1
    for style, text in entries:
        plan.axes.plot([left, left + 2, left + 4], [y] * 3, markevery=[1], **style)
        write(plan.axes, left + 5.5, y, text, ha="left")
        y += 4.8
    draw_scale(plan.axes, left, y + 2, plan.key_top - y - 7.5, levels, colours, title)


def found_and_left_map(found: Relief, left: Relief, decimals: tuple[int, int]) -> Figure:
    return height_map(left, decimals[1])
