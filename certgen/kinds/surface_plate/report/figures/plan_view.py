"""The plate from above and to scale, with its lines and stations where they lay."""

from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator
from numpy.typing import ArrayLike

from certgen.drawing.lettering import TEXT_SIZE, spoken
from certgen.drawing.palette import INK, MUTED, WASH, ColourScale
from certgen.drawing.sheet import Sheet, box
from certgen.drawing.typeface import text_width
from certgen.kinds.surface_plate.model.pattern import NODES
from certgen.kinds.surface_plate.report.figures import sentences
from certgen.kinds.surface_plate.report.figures.relief import MOST_DOTS, Relief
from certgen.uncertainty.monte_carlo import Array
from certgen.wording.phrases import Distance

LEFT, BELOW, ABOVE = 8.0, 8.0, 8.5  # millimetres, for the dimensions and the word FRONT
LINE_WIDTH, DOT_SIZE = 0.45, 2.1  # points
_TAG_OFFSET = 3.0  # millimetres
_MOST_NAMED_LINES = 40


def extent(relief: Relief) -> Array:
    """The corners of all that is drawn: a diagonal may pass the plate's assumed outline."""
    everything = np.vstack([relief.bounds, relief.stations])
    return np.array([everything.min(axis=0), everything.max(axis=0)])


@dataclass(frozen=True)
class PlanView:
    """`corner` is where the front left corner of the relief's extent lies on the paper."""

    sheet: Sheet
    relief: Relief
    scale: float
    corner: tuple[float, float]

    def place(self, positions: ArrayLike) -> Array:
        return np.asarray(self.corner + self.scale * (np.asarray(positions) - extent(self.relief)[0]))

    def draw(self, heights: Array, levels: Array, colours: ColourScale) -> None:
        """With `heights`, on the relief's grid, in bands of colour. What is below zero stays bare."""
        self._plate()
        self._bands(heights, levels, colours)
        self._survey()

    def _plate(self) -> None:
        sheet, relief = self.sheet, self.relief
        (left, bottom), (right, top) = self.place(relief.bounds)
        corners = box(left, bottom, right, top)
        sheet.shapes([corners], WASH)
        # Without the plate's size, the outline is only that of the area measured.
        sheet.lines([[*corners, *corners[:2]]], INK, 0.7, dashes=(2.8, 2.1) if relief.plate is None else ())
        sheet.lines([[(left, bottom - 0.35), (right, bottom - 0.35)]], INK, 2.2)
        (outside, below), (_, above) = self.place(extent(relief)) + np.array([[-6, -6], [6, 6]])
        middle, front = (left + right) / 2, sentences.FRONT_EDGE()
        room = max(0.7 * (right - left), 1)
        sheet.write(middle, below, front, size=7, bold=True, colour=MUTED, spacing=0.2, room=room)
        length, width = (Distance(side, relief.unit) for side in relief.bounds[1] - relief.bounds[0])
        self._dimension(np.array([(left, above), (right, above)]), length)
        self._dimension(np.array([(outside, bottom), (outside, top)]), width)

    def _dimension(self, ends: Array, distance: Distance) -> None:
        middle, half = ends.mean(axis=0), np.linalg.norm(ends[1] - ends[0]) / 2
        along = (ends[1] - middle) / half
        gap = text_width(spoken(self.sheet.voice, distance), TEXT_SIZE) / 2 + 0.9
        if gap < half:
            halves = [[ends[0], middle - gap * along], [middle + gap * along, ends[1]]]
            marks = [[end - 0.7 * along[::-1], end + 0.7 * along[::-1]] for end in ends]
            self.sheet.lines([np.array(each) for each in halves + marks], MUTED, 0.4)
        self.sheet.write(middle[0], middle[1], distance, colour=MUTED, turn=90 * round(along[1]))

    def _bands(self, heights: Array, levels: Array, colours: ColourScale) -> None:
        grid = self.place(np.stack([self.relief.grid_x, self.relief.grid_y], axis=-1))
        tracer = contour_generator(grid[..., 0], grid[..., 1], heights, fill_type="ChunkCombinedOffset")
        with self.sheet.within(self.place(self.relief.outline)):
            # Each band is drawn as all that is higher, over the one before, so that no seam shows.
            for level, colour in zip(levels, colours.bands(len(levels) - 1), strict=False):
                # The lowest band must hold a height of exactly zero.
                (points,), (starts,), *_ = tracer.filled(
                    level + 1e-9 * levels[-1] * (1 if level else -1), np.inf
                )
                if points is not None and starts is not None:
                    self.sheet.shapes(np.split(points, starts[1:-1]), colour, INK, 0.3, opacity=0.35)

    def _survey(self) -> None:
        sheet, pattern, stations = self.sheet, self.relief.pattern, self.place(self.relief.stations)
        ends = {name: stations[line][[0, -1]] for name, line in pattern.lines.items()}
        sheet.lines(ends.values(), INK, LINE_WIDTH)
        if len(stations) <= MOST_DOTS:
            sheet.dots(stations, INK, DOT_SIZE)
        if pattern.name == "union-jack":
            self._name_nodes(ends)
        elif len(ends) <= _MOST_NAMED_LINES:
            for name, ((x, y), _) in ends.items():
                if name[0] in "XY":
                    right, up = (2.8, 1.6) if name[0] == "X" else (2.4, 4.6)
                    sheet.write(x + right, y + up, name, size=6.5, bold=True)

    def _name_nodes(self, ends: dict[str, Array]) -> None:
        pattern, tags = self.relief.pattern, {}
        for name, shares in NODES.items():
            node, outward = (
                self.place(np.multiply(shares, (pattern.length, pattern.width))),
                np.sign(np.subtract(shares, 0.5)),
            )
            # A corner's name stands clear of a diagonal that passes it.
            reached = [both[line.index(name)] for line, both in ends.items() if name in line]
            farthest = max([node, *reached], key=outward.__matmul__)
            tags[name] = farthest + (_TAG_OFFSET * outward if outward.any() else (1.7, 4.2))
        self.sheet.dots(list(tags.values()), MUTED, 9.85)
        self.sheet.dots(list(tags.values()), "white", 9.15)
        for name, (x, y) in tags.items():
            self.sheet.write(x, y, name, size=7, bold=True)
