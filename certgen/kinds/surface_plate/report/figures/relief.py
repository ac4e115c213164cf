"""The interpolated surface and the colour scale that a plate's pictures share."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from certgen.drawing.lettering import Line
from certgen.drawing.palette import MUTED, ColourScale
from certgen.drawing.scales import round_levels
from certgen.drawing.sheet import Sheet, block_height, box
from certgen.kinds.surface_plate.assessment.details import PlateDetails
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.report.figures.interpolation import heights_on_grid, hull
from certgen.uncertainty.monte_carlo import Array
from certgen.wording.phrases import Number
from certgen.wording.rounding import UNIT_SIZES
from certgen.wording.voice import PLAIN, Voice

MOST_DOTS = 600
_CELLS = 6400
_LEAST_SPAN = 1e-7  # metres
_NUMBER_SPACING = 3.4  # millimetres


@dataclass(frozen=True)
class Relief:
    """Heights above the lowest station, in `unit`, at the stations and on a grid.

    Positions are the pattern's, in metres. `outline` is that of the area measured, anticlockwise; a diagonal
    may reach past it. `plate` holds the plate's front left and back right corners, if its size is known.
    """

    pattern: Pattern
    plate: Array | None
    outline: Array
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

    @property
    def stations(self) -> Array:
        return np.column_stack([self.pattern.x, self.pattern.y])

    @property
    def bounds(self) -> Array:
        """The corners of the plate, or else of the area measured."""
        return (
            np.array([self.outline.min(axis=0), self.outline.max(axis=0)])
            if self.plate is None
            else self.plate
        )


def relief_of(details: PlateDetails, unit: str, voice: Voice = PLAIN) -> Relief:
    """The scale spans at least half the tolerance and three times U, so that a flat plate looks flat."""
    pattern, flatness = details.pattern, details.judgement.results[0]
    tolerance = flatness.verdict.tolerance if flatness.verdict else 0.0
    span = max(flatness.value, tolerance / 2, 3 * flatness.budget.expanded_uncertainty, _LEAST_SPAN)
    heights = details.deviations / UNIT_SIZES[unit]
    outline = (
        np.array(box(0, 0, pattern.length, pattern.width)) if pattern.lines else hull(pattern.x, pattern.y)
    )
    columns = int(np.clip(np.sqrt(_CELLS * pattern.length / pattern.width), 24, 260))
    (left, front), (right, back) = outline.min(axis=0), outline.max(axis=0)
    x, y = np.meshgrid(
        np.linspace(left, right, columns | 1), np.linspace(front, back, (_CELLS // columns) | 1)
    )
    corner, size = details.plate_corner, details.plate_size
    return Relief(
        pattern,
        np.array([corner, np.add(corner, size)]) if corner and size else None,
        outline,
        unit,
        heights,
        x,
        y,
        heights_on_grid(pattern.x, pattern.y, heights, x, y),
        round_levels(span / UNIT_SIZES[unit], 12),
        voice,
    )


def extremes(heights: Array) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which stations are the highest and which the lowest: a minimum zone touches several of each."""
    slack = 1e-6 * np.ptp(heights)
    is_uneven = np.ptp(heights) > 1e-6
    return (heights >= heights.max() - slack) & is_uneven, (heights <= heights.min() + slack) & is_uneven


def draw_scale(
    sheet: Sheet,
    left: float,
    bottom: float,
    top: float,
    levels: Array,
    colours: ColourScale,
    title: list[Line],
) -> None:
    """A stepped colour bar under its title, which reaches to `top`."""
    sheet.write(left, top, title, side="left", level="top", bold=True)
    edges = np.linspace(bottom, top - block_height(title) - 3, len(levels))
    for (low, high), colour in zip(itertools.pairwise(edges), colours.bands(len(levels) - 1), strict=True):
        sheet.shapes([box(left, low, left + 4, high)], colour, MUTED, 0.25)
    every = max(2 if len(levels) > 8 else 1, int(np.ceil(_NUMBER_SPACING / abs(edges[1] - edges[0]))))
    for level, edge in zip(levels[::every], edges[::every], strict=True):
        sheet.write(left + 5.5, edge, Number(level, ".6g"), side="left", colour=MUTED)
