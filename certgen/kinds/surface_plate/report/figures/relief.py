"""The interpolated surface and the colour scale that a plate's pictures share."""

import itertools
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import Colormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray
from scipy.interpolate import NearestNDInterpolator
from scipy.spatial import ConvexHull

from certgen.drawing.canvas import write
from certgen.drawing.palette import MUTED
from certgen.kinds.surface_plate.assessment.details import PlateDetails
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.report.figures.interpolation import surface
from certgen.uncertainty.monte_carlo import Array
from certgen.wording.rounding import UNIT_SIZES
from certgen.wording.voice import PLAIN, Voice

_CELLS = 6400
_LEAST_SPAN = 1e-7  # metres


@dataclass(frozen=True)
class Relief:
    """Heights above the lowest station, in `unit`, at the stations and on a grid. Positions are in metres."""

    pattern: Pattern
    plate_size: tuple[float, float] | None
    unit: str
    heights: Array
    grid_x: Array
    grid_y: Array
    grid_heights: Array
    levels: Array
    voice: Voice

    @property
    def span(self) -> float:
        return float(self.levels[-1])


def relief_of(details: PlateDetails, unit: str, voice: Voice = PLAIN) -> Relief:
    """The scale spans at least half the tolerance and three times U, so that a flat plate looks flat."""
    pattern, flatness = details.pattern, details.judgement.results[0]
    tolerance = flatness.verdict.tolerance if flatness.verdict else 0.0
    span = max(flatness.value, tolerance / 2, 3 * flatness.budget.expanded_uncertainty, _LEAST_SPAN)
    heights = details.deviations / UNIT_SIZES[unit]
    columns = int(np.clip(np.sqrt(_CELLS * pattern.length / pattern.width), 24, 260))
    grid = surface(pattern.x, pattern.y, heights, columns | 1, (_CELLS // columns) | 1)
    grid = _within_hull(np.column_stack([pattern.x, pattern.y]), heights, *grid)
    return Relief(
        pattern, details.plate_size, unit, heights, *grid, round_levels(span / UNIT_SIZES[unit], 12), voice
    )


def _within_hull(stations: Array, heights: Array, x: Array, y: Array, z: Array) -> tuple[Array, Array, Array]:
    """Move the grid's points that lie outside the stations on to their outline, for an edge without steps."""
    outside, grid = np.isnan(z), np.stack([x, y], axis=-1)
    if not outside.any():
        return x, y, z
    corners = stations[ConvexHull(stations).vertices]
    sides = np.roll(corners, -1, axis=0) - corners
    offsets = grid[outside][:, None] - corners
    along = np.clip((offsets * sides).sum(axis=-1) / (sides**2).sum(axis=-1), 0, 1)[..., None] * sides
    side = np.linalg.norm(offsets - along, axis=-1).argmin(axis=1)
    grid[outside] = corners[side] + along[np.arange(len(side)), side]
    known = NearestNDInterpolator(np.vstack([stations, grid[~outside]]), np.r_[heights, z[~outside]])
    return grid[..., 0], grid[..., 1], np.where(outside, known(grid), z)


def round_levels(top: float, most: int) -> Array:
    """Round steps from zero to `top` or just past it."""
    levels = np.asarray(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(0, top))
    return levels[levels >= 0]


def extremes(heights: Array) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which stations are the highest and which the lowest: a minimum zone touches several of each."""
    slack = 1e-6 * np.ptp(heights)
    is_uneven = np.ptp(heights) > 1e-6
    return (heights >= heights.max() - slack) & is_uneven, (heights <= heights.min() + slack) & is_uneven


def band_colours(colours: Colormap, levels: Array) -> Array:
    return np.asarray(colours((levels[:-1] + levels[1:]) / 2 / levels[-1]))


def draw_scale(
    axes: Axes, left: float, bottom: float, height: float, levels: Array, colours: Colormap, title: str
) -> None:
    """A stepped colour bar, with its title above it."""
    edges = bottom + height * levels / levels[-1]
    boxes = [
        [(left, low), (left + 4, low), (left + 4, high), (left, high)]
        for low, high in itertools.pairwise(edges)
    ]
    fills = band_colours(colours, levels)
    axes.add_collection(PolyCollection(boxes, facecolors=fills, edgecolors=MUTED, linewidths=0.25))
    every = 2 if len(levels) > 8 else 1
    for level, edge in zip(levels[::every], edges[::every], strict=True):
        write(axes, left + 5.5, edge, f"{level:.6g}", ha="left", color=MUTED)
    write(axes, left, bottom + height + 2.5, title, ha="left", va="bottom", weight="bold")
