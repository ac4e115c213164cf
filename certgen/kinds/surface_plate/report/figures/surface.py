"""The interpolated surface and the colour scale that a plate's pictures share."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import ConvexHull

from certgen.drawing.colour_bar import Bands, round_levels
from certgen.drawing.palette import HEIGHT_SCALE
from certgen.kinds.surface_plate.assessment.details import PlateEvaluation
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.line import as_rows
from certgen.kinds.surface_plate.model.outline import Obstacle, Outline, Shape
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.report.figures.interpolation import heights_on_grid, hull
from certgen.metrology.conformity.printing import printed
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.wording.phrases import Numeral, Translator
from certgen.wording.rounding import UNIT_SIZES

MOST_DOTS = 600
_CELLS = 6400
_FILLS_A_CIRCLE = 0.8
_LEAST_SPAN = 1e-7  # metres


@dataclass(frozen=True)
class PlateSurface:
    """Heights above the lowest station, in `unit`, at the stations and on a grid.

    Positions are the pattern's, in metres. `outline` is that of the area measured, anticlockwise; a diagonal
    may reach past it. `plate` is the plate's own outline, if its size is known.
    `flatness` is as the certificate prints it, to `decimals` places. `worst_area` is the outline of the
    area that decides the local flatness.
    """

    pattern: Pattern
    plate: Outline | None
    outline: Array
    unit: str
    heights: Array
    grid_x: Array
    grid_y: Array
    grid_heights: Array
    flatness: Numeral
    decimals: int
    bands: Bands
    translator: Translator
    worst_area: Array | None = None

    @property
    def stations(self) -> Array:
        return np.column_stack([self.pattern.x, self.pattern.y])

    @property
    def edge(self) -> Shape:
        """The plate's, or else the rectangle round the area measured."""
        if self.plate:
            return self.plate.edge
        low, high = complex(*self.outline.min(axis=0)), complex(*self.outline.max(axis=0))
        return Shape((low + high) / 2, high - low)

    @property
    def bounds(self) -> Array:
        """The front left and back right corners of `edge`."""
        return as_rows([self.edge.corner, self.edge.corner + self.edge.size])

    @property
    def obstacles(self) -> tuple[Obstacle, ...]:
        return self.plate.obstacles if self.plate else ()


def surface_of(evaluation: PlateEvaluation, translator: Translator | None = None) -> PlateSurface:
    """In the job's unit and, unless another translator is given, in its languages."""
    details, unit, flatness = evaluation.details, evaluation.job.unit, evaluation.results[0]
    pattern, text = details.pattern, printed(flatness.value, flatness.budget, flatness.verdict, unit)
    heights = details.deviations / UNIT_SIZES[unit]
    outline = _area_measured(details.plate)
    columns = int(np.clip(np.sqrt(_CELLS * pattern.length / pattern.width), 24, 260))
    (left, front), (right, back) = outline.min(axis=0), outline.max(axis=0)
    x, y = np.meshgrid(
        np.linspace(left, right, columns | 1), np.linspace(front, back, (_CELLS // columns) | 1)
    )
    return PlateSurface(
        pattern,
        details.plate.outline,
        outline,
        unit,
        heights,
        x,
        y,
        heights_on_grid(pattern.x, pattern.y, heights, x, y),
        text.value,
        text.decimals,
        _height_bands(flatness.value, flatness.budget.printed_uncertainty, text.value, unit),
        translator or evaluation.job.translator,
        _worst_area(evaluation),
    )


def _area_measured(plate: Plate) -> Array:
    """A frame's rectangle, with whatever further lines add. Stations that fill a circle are drawn as one."""
    pattern = plate.pattern
    if pattern.has_frame:
        corners = rectangle(np.array([(0, 0), (pattern.length, pattern.width)]))
        ends = [end for line in pattern.free_lines.values() for end in (line.first, line.last)]
        return hull(*np.vstack([corners, as_rows(ends)]).T) if ends else corners
    corners = hull(pattern.x, pattern.y)
    diameter = plate.measured_circle
    if plate.outline and diameter and ConvexHull(corners).volume >= _FILLS_A_CIRCLE * np.pi * diameter**2 / 4:
        return as_rows(Shape(plate.outline.edge.centre, diameter * (1 + 1j), is_round=True).rim)
    return corners


def _worst_area(evaluation: PlateEvaluation) -> Array | None:
    judgement = evaluation.details.judgement
    if not (local := judgement.local) or not (
        judgement.is_local_from_stations or "local" in evaluation.own_doubts
    ):
        return None
    pattern = evaluation.details.pattern
    far = np.minimum(np.add(local.corner, local.size), (pattern.x.max(), pattern.y.max()))
    return rectangle(np.array([local.corner, far]))


def _height_bands(flatness: float, uncertainty: float, text: Numeral, unit: str) -> Bands:
    """The scale ends at the flatness. Its colours are spread over at least 3 U, so that noise looks flat."""
    span = max(flatness, 3 * uncertainty, _LEAST_SPAN) / UNIT_SIZES[unit]
    levels = round_levels(span, 12)
    top = max(flatness / UNIT_SIZES[unit], 1e-6 * span)
    return Bands(np.append(levels[levels < top * (1 - 1e-6)], top), text, HEIGHT_SCALE, span)


def rectangle(bounds: Array) -> Array:
    """The four corners, anticlockwise, from the front left and the back right one."""
    (left, front), (right, back) = bounds
    return np.array([(left, front), (right, front), (right, back), (left, back)], dtype=float)


def extremes(heights: Array) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which stations are the highest and which the lowest: a minimum zone touches several of each."""
    slack = 1e-6 * np.ptp(heights)
    is_uneven = np.ptp(heights) > 1e-6
    return (heights >= heights.max() - slack) & is_uneven, (heights <= heights.min() + slack) & is_uneven
