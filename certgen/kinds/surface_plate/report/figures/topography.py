"""The surface in three dimensions, as a block seen from the front left."""

import math

import numpy as np
from contourpy import contour_generator
from numpy.typing import ArrayLike

from certgen.drawing.lettering import fitted
from certgen.drawing.palette import HEIGHT_SCALE, INK, MUTED
from certgen.drawing.sheet import Sheet, block_width
from certgen.kinds.surface_plate.model.pattern import NODES
from certgen.kinds.surface_plate.report.figures import sentences
from certgen.kinds.surface_plate.report.figures.relief import MOST_DOTS, Relief, draw_scale
from certgen.uncertainty.monte_carlo import Array
from certgen.wording.rounding import UNIT_SIZES

_TURN, _TILT = math.radians(22), math.radians(27)
# From the plate's x and y to the viewer's right and depth.
_VIEW = np.array([[math.cos(_TURN), math.sin(_TURN)], [-math.sin(_TURN), math.cos(_TURN)]])
_SHEET = (178.0, 88.0)
_ROOM = (142.0, 60.0)  # for the level plate, in millimetres on the paper
_RISE, _BASE = 16.0, 4.0  # the height of the whole colour scale, and of the block below its zero
_PIXELS = 6  # to a millimetre. Colours vary slowly; edges and lines are drawn as vectors
_DEPTHS = 160  # samples along each line of sight
_CORNER_NAMES = {"A": (-2.5, 1.5), "C": (1, 2.5), "G": (0, -2.5), "H": (2.5, 0.5)}


def exaggeration(relief: Relief) -> float:
    """How many times taller than true the heights are drawn."""
    return _RISE / math.cos(_TILT) / (relief.span * UNIT_SIZES[relief.unit]) / _scale(relief)


def topography(relief: Relief) -> Sheet:
    sheet, pattern = Sheet(*_SHEET, relief.voice), relief.pattern
    _walls(sheet, relief)
    outline = _paint(sheet, relief)
    sheet.lines([outline], MUTED, 0.3)
    with sheet.within(outline):
        tracer = contour_generator(relief.grid_x, relief.grid_y, relief.grid_heights, line_type="Separate")
        contours = [
            _project(relief, np.asarray(path), level)
            for level in relief.levels[1:]
            for path in tracer.lines(level)
        ]
        sheet.lines(contours, INK, 0.3, opacity=0.25)
    stations = _project(relief, relief.stations, relief.heights)
    sheet.lines([stations[line] for line in pattern.lines.values()], INK, 0.55)
    if len(stations) <= MOST_DOTS:
        sheet.dots(stations, INK, 1.7)

    for name, offset in _CORNER_NAMES.items() if pattern.name == "union-jack" else ():
        node = np.multiply(NODES[name], (pattern.length, pattern.width))
        # The nearest corner is named below the block.
        height = _floor(relief) if name == "G" else _sampled(relief, relief.grid_heights, node)
        x, y = _project(relief, node, height) + offset
        sheet.write(x, y, name, bold=True)
    x, y = _project(relief, (pattern.centre[0], relief.grid_y[0, 0]), _floor(relief))
    slope = math.degrees(math.atan(math.tan(_TURN) * math.sin(_TILT)))
    sheet.write(
        x, y - 3, sentences.FRONT_EDGE(), size=7, bold=True, colour=MUTED, turn=slope, spacing=0.2, room=50
    )
    title = fitted(relief.voice, sentences.HEIGHT(), 23, lines=3, after=f"({relief.unit})", bold=True)
    left = min(160, _SHEET[0] - 0.5 - block_width(title, bold=True))
    draw_scale(sheet, left, 14, 73, relief.levels, HEIGHT_SCALE, title)
    return sheet


def _floor(relief: Relief) -> float:
    return -relief.span * _BASE / _RISE


def _scale(relief: Relief) -> float:
    across, deep = np.array([relief.pattern.length, relief.pattern.width]) @ np.abs(_VIEW)
    return float(min(_ROOM[0] / across, _ROOM[1] / (deep * math.sin(_TILT))))


def _project(relief: Relief, positions: ArrayLike, heights: ArrayLike) -> Array:
    """Places on the paper, along the last axis, by parallel projection."""
    level = np.subtract(positions, relief.pattern.centre) @ _VIEW * [1, math.sin(_TILT)] * _scale(relief)
    lift = np.multiply.outer(np.divide(heights, relief.span), [0, _RISE])
    return np.asarray(level + lift + [_ROOM[0] / 2 + 6, _ROOM[1] / 2 + _BASE + 3])


def _sampled(relief: Relief, field: Array, positions: Array) -> Array:
    """A field on the relief's grid, interpolated bilinearly."""
    rows, columns = field.shape
    across = np.interp(positions[..., 0], relief.grid_x[0, [0, -1]], [0, columns - 1 - 1e-9])
    up = np.interp(positions[..., 1], relief.grid_y[[0, -1], 0], [0, rows - 1 - 1e-9])
    column, row = across.astype(int), up.astype(int)
    near, far = (
        field[each, column] + (across - column) * (field[each, column + 1] - field[each, column])
        for each in (row, row + 1)
    )
    return np.asarray(near + (up - row) * (far - near))


def _walls(sheet: Sheet, relief: Relief) -> None:
    """The block's sides that face the viewer, the left ones darker."""
    for start, end in zip(relief.outline, np.roll(relief.outline, -1, axis=0), strict=True):
        if (end - start) @ _VIEW[:, 0] > 0:
            edge = np.linspace(start, end, 2 + int(_scale(relief) * np.linalg.norm(end - start)))
            top = _project(relief, edge, _sampled(relief, relief.grid_heights, edge))
            is_front = abs(end[0] - start[0]) > abs(end[1] - start[1])
            wall = np.vstack([top, _project(relief, [end, start], _floor(relief))])
            sheet.shapes([wall], "#aab4be" if is_front else "#8995a1", MUTED, 0.4)


def _lines_of_sight(relief: Relief) -> Array:
    """For each column of pixels, positions on the plate from its near edge to its far one."""
    corners = relief.outline @ _VIEW
    corners = np.roll(corners, -corners[:, 0].argmin(), axis=0)
    last = int(corners[:, 0].argmax())
    columns = int(np.ptp(corners[:, 0]) * _scale(relief) * _PIXELS)
    right = np.linspace(corners[0, 0], corners[last, 0], columns)
    near, far = (
        np.interp(right, *side.T)
        for side in (corners[: last + 1], np.vstack([corners[last:], corners[0]])[::-1])
    )
    depth = np.linspace(near, far, _DEPTHS, axis=1)
    return np.asarray(np.stack(np.broadcast_arrays(right[:, None], depth), axis=-1) @ _VIEW.T)


def _paint(sheet: Sheet, relief: Relief) -> Array:
    """Shade the surface, nearer ground hiding what lies behind it. Returns its outline on the paper."""
    positions = _lines_of_sight(relief)
    heights = _sampled(relief, relief.grid_heights, positions)
    colours = (
        HEIGHT_SCALE.at(heights / relief.span) * _sampled(relief, _shading(relief), positions)[..., None]
    )
    paper = _project(relief, positions, heights)
    x, horizon = paper[:, 0, 0], np.maximum.accumulate(paper[..., 1], axis=1)
    top, bottom = horizon.max(), horizon.min()
    rows = np.linspace(top, bottom, 2 + int((top - bottom) * _PIXELS))
    pixels = np.empty((len(rows), len(x), 3))
    for column, skyline in enumerate(horizon):
        is_seen = skyline == paper[column, :, 1]
        for channel, values in enumerate(colours[column, is_seen].T):
            pixels[:, column, channel] = np.interp(rows, skyline[is_seen], values)
    # Every few columns, and those at the block's corners.
    at_corners = np.abs(x - _project(relief, relief.outline, 0)[:, :1]).argmin(axis=1)
    kept = np.union1d(np.arange(0, len(x), _PIXELS), at_corners)
    outline = np.vstack(
        [np.column_stack([x, horizon[:, 0]])[kept], np.column_stack([x, horizon[:, -1]])[kept[::-1]]]
    )
    with sheet.within(outline):
        sheet.picture(pixels.clip(0, 255).round().astype(np.uint8), x[0], bottom, x[-1], top)
    return outline


def _shading(relief: Relief) -> Array:
    """Brightness about 1, from the slope as drawn; never stretched, so that a flat plate is evenly lit."""
    scale = _scale(relief)
    lift = _RISE * relief.grid_heights / relief.span
    by_y, by_x = np.gradient(lift, scale * relief.grid_y[:, 0], scale * relief.grid_x[0])
    return np.asarray(0.98 + 0.13 * np.tanh(1.6 * by_x + 0.8 * by_y))
