"""The surface in three dimensions, as a block seen from the front left."""

import math
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from certgen.drawing.canvas import new_sheet, write
from certgen.drawing.palette import HEIGHTS, INK, MUTED
from certgen.kinds.surface_plate.model.pattern import NODES
from certgen.kinds.surface_plate.report.figures.relief import Relief, draw_scale
from certgen.uncertainty.monte_carlo import Array
from certgen.wording.rounding import UNIT_SIZES

_TURN, _TILT = math.radians(22), math.radians(27)
_SHEET = (178.0, 88.0)
_ROOM = (142.0, 60.0)  # for the level plate, in millimetres on the paper
_RISE, _BASE = 16.0, 4.0  # the height of the whole colour scale, and of the block below its zero


def exaggeration(relief: Relief) -> float:
    """How many times taller than true the heights are drawn."""
    return _RISE / math.cos(_TILT) / (relief.span * UNIT_SIZES[relief.unit]) / _scale(relief)


def _extent(relief: Relief) -> tuple[float, float]:
    length, width = relief.pattern.length, relief.pattern.width
    sine, cosine = math.sin(_TURN), math.cos(_TURN)
    return length * cosine + width * sine, (length * sine + width * cosine) * math.sin(_TILT)


def _scale(relief: Relief) -> float:
    return min(room / extent for room, extent in zip(_ROOM, _extent(relief), strict=True))


def _project(relief: Relief, x: Any, y: Any, height: Any) -> Array:
    """Positions on the paper, along the last axis, by parallel projection."""
    scale, (across, up) = _scale(relief), _extent(relief)
    sine, cosine = math.sin(_TURN), math.cos(_TURN)
    right = x * cosine + (relief.pattern.width - y) * sine - across / 2
    back = (x * sine + y * cosine) * math.sin(_TILT) - up / 2
    lift = _RISE * height / relief.span
    return np.stack(
        [_ROOM[0] / 2 + 6 + scale * right, _ROOM[1] / 2 + _BASE + 3 + scale * back + lift], axis=-1
    )


def topography(relief: Relief) -> Figure:
    figure, axes = new_sheet(*_SHEET)
    pattern, heights = relief.pattern, relief.grid_heights
    floor = -relief.span * _BASE / _RISE

    for side, colour in ((np.s_[0, :], "#aab4be"), (np.s_[:, 0], "#8995a1")):
        x, y, top = (values[side] for values in (relief.grid_x, relief.grid_y, heights))
        wall = np.vstack([_project(relief, x, y, top), _project(relief, x, y, floor)[::-1]])
        axes.fill(*wall.T, facecolor=colour, edgecolor=MUTED, linewidth=0.4, zorder=0)

    colours = HEIGHTS(heights / relief.span)
    colours[..., :3] *= _shading(relief, heights)[..., None]
    # Drawn from the far corner, so that nearer ground hides what lies behind it.
    mesh = _project(relief, relief.grid_x, relief.grid_y, heights)[::-1, ::-1]
    axes.pcolormesh(mesh[..., 0], mesh[..., 1], colours.clip(0, 1)[::-1, ::-1], shading="gouraud", zorder=1)

    tracer = contour_generator(relief.grid_x, relief.grid_y, heights, line_type="Separate")
    contours = [
        _project(relief, path[:, 0], path[:, 1], level)
        for level in relief.levels[1:]
        for path in map(np.asarray, tracer.lines(level))
    ]
    axes.add_collection(LineCollection(contours, color=INK, alpha=0.25, linewidth=0.3, zorder=2))
    stations = _project(relief, pattern.x, pattern.y, relief.heights)
    lines = [stations[line] for line in pattern.lines.values()]
    axes.add_collection(LineCollection(lines, color=INK, linewidth=0.55, zorder=3))
    if len(stations) <= 600:
        axes.plot(*stations.T, "o", color=INK, markersize=1.7, markeredgewidth=0, zorder=4)

    if pattern.name == "union-jack":
        for name, (row, column), offset in (
            ("A", (-1, 0), (-2.5, 1.5)),
            ("C", (-1, -1), (1, 2.5)),
            ("G", (0, 0), (0, -2.5)),
            ("H", (0, -1), (2.5, 0.5)),
        ):
            across, up = NODES[name]
            height = floor if name == "G" else heights[row, column]  # the nearest corner is named below
            corner = _project(relief, across * pattern.length, up * pattern.width, height)
            write(axes, corner[0] + offset[0], corner[1] + offset[1], name, weight="bold", zorder=5)
    front = _project(relief, pattern.length / 2, 0.0, floor)
    slope = math.degrees(math.atan(math.tan(_TURN) * math.sin(_TILT)))
    write(axes, front[0], front[1] - 3, "F R O N T", size=7, weight="bold", color=MUTED, rotation=slope)
    draw_scale(axes, 160, 14, 54, relief.levels, HEIGHTS, f"Height ({relief.unit})")
    return figure


def _shading(relief: Relief, heights: Array) -> Array:
    """Brightness about 1, from the slope as drawn; never stretched, so that a flat plate is evenly lit."""
    rows, columns = heights.shape
    scale = _scale(relief)
    by_y, by_x = np.gradient(
        _RISE * heights / relief.span,
        scale * relief.pattern.width / (rows - 1),
        scale * relief.pattern.length / (columns - 1),
    )
    return np.asarray(0.98 + 0.13 * np.tanh(1.6 * by_x + 0.8 * by_y))
