"""The surface in three dimensions, as a block seen from the front left.

It is projected here and drawn on flat axes. matplotlib's 3-D axes give each facet one colour, and choose
their own scale, whereas the caption states how much the heights are exaggerated.
"""

import itertools
import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from scipy.ndimage import map_coordinates

from certgen.drawing.canvas import draw_dots, draw_lines, new_drawing, write, write_lines
from certgen.drawing.colour_bar import draw_colour_bar
from certgen.drawing.labels import block_width, fitted
from certgen.drawing.palette import INK, MUTED
from certgen.kinds.surface_plate.figures.lines import draw_obstacles
from certgen.kinds.surface_plate.model.line import as_rows
from certgen.kinds.surface_plate.model.pattern import NODES
from certgen.kinds.surface_plate.report.figures import sentences
from certgen.kinds.surface_plate.report.figures.surface import MOST_DOTS, PlateSurface
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.wording.rounding import UNIT_SIZES

_TURN, _TILT = math.radians(22), math.radians(27)
# From the plate's x and y to the viewer's right and depth.
_VIEW = np.array([[math.cos(_TURN), math.sin(_TURN)], [-math.sin(_TURN), math.cos(_TURN)]])
_FIGURE = (178.0, 88.0)
_ROOM = (142.0, 58.0)  # for the level plate, in millimetres on the paper
_RISE, _BASE = 16.0, 4.0  # the height of the whole colour scale, and of the block below its zero
_DOTS_PER_INCH = 120  # of the colours, which vary slowly; edges and lines are vectors
_COLUMNS, _ROWS = 110, 56  # of the mesh
_CORNER_NAMES = {"A": (-2.5, 1.5), "C": (1, 2.5), "G": (0, -2.5), "H": (2.5, 0.5)}


def exaggeration(surface: PlateSurface) -> float:
    """How many times taller than true the heights are drawn."""
    return _RISE / math.cos(_TILT) / (surface.bands.span * UNIT_SIZES[surface.unit]) / _scale(surface)


def view_3d(surface: PlateSurface) -> Figure:
    """The block, with the measured lines on it and a colour bar beside it."""
    (figure, paper), pattern = new_drawing(*_FIGURE, surface.translator), surface.pattern
    figure.set_dpi(_DOTS_PER_INCH)
    _draw_top(paper, surface)
    _draw_obstacles(paper, surface)
    _draw_walls(paper, surface)  # They hide what dips behind them.
    stations = _project(surface, surface.stations, surface.heights)
    draw_lines(paper, [stations[line] for line in pattern.slices.values()], INK, 0.55)
    if len(stations) <= MOST_DOTS:
        draw_dots(paper, stations, INK, 1.7)

    for name, offset in _CORNER_NAMES.items() if pattern.name == "union-jack" else ():
        node = np.multiply(NODES[name], (pattern.length, pattern.width))
        # The nearest corner is named below the block.
        height = _floor(surface) if name == "G" else _sampled(surface, surface.grid_heights, node)
        x, y = _project(surface, node, height) + offset
        write(paper, x, y, name, weight="bold")
    x, y = _project(surface, (surface.grid_x.mean(), surface.grid_y[0, 0]), _floor(surface))
    slope = math.degrees(math.atan(math.tan(_TURN) * math.sin(_TILT)))
    front = fitted(surface.translator, sentences.FRONT_EDGE(), 50, size=7, bold=True)
    write_lines(paper, x, y - 3, front, size=7, weight="bold", color=MUTED, rotation=slope)
    title = fitted(surface.translator, sentences.HEIGHT(), 23, lines=3, after=f"({surface.unit})", bold=True)
    left = min(160, _FIGURE[0] - 0.5 - block_width(title, bold=True))
    draw_colour_bar(paper, left, 14, 73, surface.bands, title, surface.translator)
    return figure


def _floor(surface: PlateSurface) -> float:
    return -surface.bands.span * _BASE / _RISE


def _scale(surface: PlateSurface) -> float:
    across, deep = np.ptp(surface.outline @ _VIEW, axis=0)
    return float(min(_ROOM[0] / across, _ROOM[1] / (deep * math.sin(_TILT))))


def _project(surface: PlateSurface, positions: ArrayLike, heights: ArrayLike) -> Array:
    """Places on the paper, along the last axis, by parallel projection."""
    corners = surface.outline @ _VIEW
    middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
    level = (np.matmul(positions, _VIEW) - middle) * [1, math.sin(_TILT)] * _scale(surface)
    lift = np.multiply.outer(np.divide(heights, surface.bands.span), [0, _RISE])
    return np.asarray(level + lift + [_ROOM[0] / 2 + 6, _ROOM[1] / 2 + _BASE + 5])


def _sampled(surface: PlateSurface, field: Array, positions: Array) -> Array:
    """A field on the surface's grid, interpolated bilinearly."""
    rows, columns = field.shape
    across = np.interp(positions[..., 0], surface.grid_x[0, [0, -1]], [0, columns - 1])
    up = np.interp(positions[..., 1], surface.grid_y[[0, -1], 0], [0, rows - 1])
    found = map_coordinates(field, [np.ravel(up), np.ravel(across)], order=1, mode="nearest")
    return np.asarray(found).reshape(np.shape(up))


def _on_the_surface(surface: PlateSurface, corners: Array) -> Array:
    """A path through these corners, as it lies on the surface."""
    sides = [
        np.linspace(start, end, 2 + int(_scale(surface) * np.linalg.norm(end - start)))
        for start, end in itertools.pairwise(corners)
    ]
    path = np.vstack(sides)
    return _project(surface, path, _sampled(surface, surface.grid_heights, path))


def _draw_obstacles(paper: Axes, surface: PlateSurface) -> None:
    top, *rims = (
        _on_the_surface(surface, np.vstack([corners, corners[0]]))
        for corners in (surface.outline, *(as_rows(each.rim) for each in surface.obstacles))
    )
    draw_obstacles(paper, rims, top)


def _draw_walls(paper: Axes, surface: PlateSurface) -> None:
    """The block's sides that face the viewer, the left ones darker. A round block has one."""
    sides = [
        np.array(side)
        for side in itertools.pairwise([*surface.outline, surface.outline[0]])
        if (side[1] - side[0]) @ _VIEW[:, 0] > 0
    ]
    if surface.edge.is_round:
        corners = np.unique(np.vstack(sides), axis=0)
        sides = [corners[np.argsort(corners @ _VIEW[:, 0])]]
    for corners in sides:
        across, deep = np.abs(corners[-1] - corners[0])
        wall = np.vstack(
            [_on_the_surface(surface, corners), _project(surface, corners[::-1], _floor(surface))]
        )
        paper.fill(*wall.T, facecolor="#aab4be" if across > deep else "#8995a1", edgecolor=MUTED, lw=0.4)


def _mesh(surface: PlateSurface) -> Array:
    """Positions that fill the outline. The rows run from far to near, so nearer ground is painted last."""
    corners = surface.outline @ _VIEW
    corners = np.roll(corners, -corners[:, 0].argmin(), axis=0)
    last = int(corners[:, 0].argmax())
    right = np.union1d(np.linspace(corners[0, 0], corners[last, 0], _COLUMNS), corners[:, 0])
    near, far = (
        np.interp(right, *side.T)
        for side in (corners[: last + 1], np.vstack([corners[last:], corners[0]])[::-1])
    )
    return np.asarray(np.stack(np.broadcast_arrays(right, np.linspace(far, near, _ROWS)), axis=-1) @ _VIEW.T)


def _draw_top(paper: Axes, surface: PlateSurface) -> None:
    positions, bands = _mesh(surface), surface.bands
    heights = _sampled(surface, surface.grid_heights, positions)
    light = _sampled(surface, _shading(surface), positions)[..., None]
    colours = np.clip(bands.scale(heights / bands.span)[..., :3] * light, 0, 1)
    x, y = np.moveaxis(_project(surface, positions, heights), -1, 0)
    skyline, near_edge = np.column_stack([x[0], y.max(axis=0)]), np.column_stack([x[0], y[-1]])
    paper.pcolormesh(x, y, colours, shading="gouraud", rasterized=True)
    if levels := [level for level in bands.levels[1:-1] if heights.min() < level < heights.max()]:
        paper.contour(x, y, heights, levels, colors=[(INK, 0.25)], linewidths=0.3, zorder=1)
    draw_lines(paper, [skyline, near_edge], MUTED, 0.55)


def _shading(surface: PlateSurface) -> Array:
    """Brightness about 1, from the slope as drawn; never stretched, so that a flat plate is evenly lit."""
    scale = _scale(surface)
    lift = _RISE * surface.grid_heights / surface.bands.span
    by_y, by_x = np.gradient(lift, scale * surface.grid_y[:, 0], scale * surface.grid_x[0])
    return np.asarray(0.98 + 0.13 * np.tanh(1.6 * by_x + 0.8 * by_y))
