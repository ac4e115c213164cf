"""The plate from above and to scale, with its lines and stations where they lay."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path

from certgen.drawing.canvas import draw_dots, draw_lines, write, write_lines
from certgen.drawing.colour_bar import Bands
from certgen.drawing.labels import TEXT_SIZE, Line, fitted, spoken
from certgen.drawing.palette import INK, MUTED, WASH
from certgen.drawing.typeface import text_width
from certgen.kinds.surface_plate.figures.lines import draw_obstacles, name_lines
from certgen.kinds.surface_plate.model.line import as_rows
from certgen.kinds.surface_plate.model.pattern import NODES
from certgen.kinds.surface_plate.report.figures import sentences
from certgen.kinds.surface_plate.report.figures.surface import MOST_DOTS, PlateSurface
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.wording.phrases import Distance

LEFT, BELOW, ABOVE = 8.0, 8.0, 8.5  # millimetres, for the dimensions and the word FRONT
LINE_WIDTH, DOT_SIZE = 0.45, 2.1  # points
_TAG_OFFSET = 3.0  # millimetres
_MOST_NAMED_LINES = 40


def extent(surface: PlateSurface) -> Array:
    """The corners of all that is drawn: a diagonal may pass the plate's assumed outline."""
    everything = np.vstack([surface.bounds, surface.stations])
    return np.array([everything.min(axis=0), everything.max(axis=0)])


@dataclass(frozen=True)
class PlanView:
    """The axes are in the pattern's metres, and one `millimetre` on the paper is so many of them."""

    axes: Axes
    surface: PlateSurface
    millimetre: float

    def draw(self, heights: Array, bands: Bands) -> None:
        """With `heights`, on the surface's grid, in bands of colour. What is below zero stays bare."""
        self._plate()
        self._bands(heights, bands)
        obstacles = (as_rows(each.rim) for each in self.surface.obstacles)
        draw_obstacles(self.axes, obstacles, as_rows(self.surface.edge.rim))
        self._survey()

    def _plate(self) -> None:
        axes, surface, millimetre = self.axes, self.surface, self.millimetre
        (left, bottom), (right, top) = surface.bounds
        corners = as_rows(surface.edge.rim)
        axes.fill(*corners.T, color=WASH, linewidth=0, clip_on=False)
        # Without the plate's size, the outline is only that of the area measured.
        style = (0, (4, 3)) if surface.plate is None else "solid"
        draw_lines(axes, [np.vstack([corners, corners[:2]])], INK, 0.7, linestyle=style)
        draw_lines(axes, [as_rows(surface.edge.grown(0.35 * millimetre).front)], INK, 2.2)
        (outside, below), (_, above) = extent(surface) + millimetre * np.array([[-6], [6]])
        front = fitted(
            surface.translator, sentences.FRONT_EDGE(), (right - left) / millimetre, size=7, bold=True
        )
        write_lines(axes, (left + right) / 2, below, front, size=7, weight="bold", color=MUTED)
        self._dimension(np.array([(left, above), (right, above)]))
        if not surface.edge.is_round:
            self._dimension(np.array([(outside, bottom), (outside, top)]))

    def _dimension(self, ends: Array) -> None:
        middle, length = ends.mean(axis=0), float(np.linalg.norm(ends[1] - ends[0]))
        along, distance = (ends[1] - ends[0]) / length, Distance(length, self.surface.unit)
        words = "Ø " * self.surface.edge.is_round + spoken(self.surface.translator, distance)
        gap = (text_width(words, TEXT_SIZE) / 2 + 0.9) * self.millimetre
        if gap < length / 2:
            across = 0.7 * self.millimetre * along[::-1]
            halves = [[ends[0], middle - gap * along], [middle + gap * along, ends[1]]]
            marks = [[end - across, end + across] for end in ends]
            draw_lines(self.axes, np.array(halves + marks), MUTED, 0.4)
        write(
            self.axes,
            middle[0],
            middle[1],
            words if self.surface.edge.is_round else distance,
            color=MUTED,
            rotation=90 * round(along[1]),
        )

    def _bands(self, heights: Array, bands: Bands) -> None:
        surface, top = self.surface, bands.levels[-1]
        # The lowest band must hold a height of exactly zero.
        levels = np.r_[-1e-9 * bands.span, bands.levels[1:]]
        filled = self.axes.contourf(
            surface.grid_x, surface.grid_y, np.minimum(heights, top), levels, colors=bands.colours
        )
        filled.set(edgecolor=(INK, 0.22), linewidth=0.3, antialiased=True)
        filled.set_clip_path(Path(surface.outline), self.axes.transData)

    def _survey(self) -> None:
        pattern, stations = self.surface.pattern, self.surface.stations
        ends = {name: stations[line][[0, -1]] for name, line in pattern.slices.items()}
        draw_lines(self.axes, ends.values(), INK, LINE_WIDTH)
        if len(stations) <= MOST_DOTS:
            draw_dots(self.axes, stations, INK, DOT_SIZE)
        if pattern.name == "union-jack":
            self._name_nodes({name: ends[name] for name in pattern.frame.lines})
        elif len(ends) <= _MOST_NAMED_LINES:
            for way, offset in (("length", (2.8, 1.6)), ("width", (2.4, 4.6))):
                for name in pattern.along(way):
                    x, y = ends[name][0] + self.millimetre * np.array(offset)
                    write_lines(self.axes, x, y, [Line(name)], size=6.5, weight="bold")
        if len(pattern.free_lines) <= _MOST_NAMED_LINES:
            name_lines(self.axes, pattern.free_lines, self.millimetre)

    def _name_nodes(self, ends: dict[str, Array]) -> None:
        pattern = self.surface.pattern
        for name, shares in NODES.items():
            node = np.multiply(shares, (pattern.length, pattern.width))
            outward = np.sign(np.subtract(shares, 0.5))
            # A corner's name stands clear of a diagonal that passes it.
            reached = [both[line.index(name)] for line, both in ends.items() if name in line]
            offset = _TAG_OFFSET * outward if outward.any() else np.array([1.7, 4.2])
            x, y = max([node, *reached], key=outward.__matmul__) + self.millimetre * offset
            self.axes.plot(x, y, "o", markersize=9.5, mfc="white", mec=MUTED, mew=0.35, clip_on=False)
            write_lines(self.axes, x, y, [Line(name)], size=7, weight="bold")
