"""Maps of a plate, with their keys: its heights, or what lapping must take off."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from certgen.drawing.canvas import new_drawing, place_axes, write, write_lines
from certgen.drawing.colour_bar import Bands, draw_colour_bar, round_levels
from certgen.drawing.labels import TEXT_SIZE, Line, block_height, block_width, fitted, spoken
from certgen.drawing.palette import ALERT, EXCESS_SCALE, INK, MUTED
from certgen.drawing.sentences import AS_FOUND, AS_LEFT
from certgen.drawing.typeface import text_width
from certgen.kinds.surface_plate.model.lapping import least_removal
from certgen.kinds.surface_plate.model.outline import Outline
from certgen.kinds.surface_plate.report.figures import sentences
from certgen.kinds.surface_plate.report.figures.plan_view import (
    ABOVE,
    BELOW,
    DOT_SIZE,
    LEFT,
    LINE_WIDTH,
    PlanView,
    extent,
)
from certgen.kinds.surface_plate.report.figures.surface import MOST_DOTS, PlateSurface, extremes
from certgen.wording.phrases import Number, Numeral, Text, Translator, Value
from certgen.wording.rounding import UNIT_SIZES, format_length

# In millimetres.
_WIDTH, _TALLEST, _LEAST_KEY_HEIGHT = 178.0, 120.5, 70.0
_KEY_GAP, _KEY_ROOM, _SYMBOL = 8.0, 34.0, 5.5
_TITLE, _SECOND_TITLE = 5.0, 3.2
_LABEL_SPACING = 7.5

_Symbol = Mapping[str, Any]  # the style of a matplotlib line
_Entry = tuple[_Symbol, Text, Value]  # in a key: its meaning, and a value after that

_HIGHEST: _Symbol = {"linestyle": "", "marker": "^", "ms": 7.6, "mfc": INK, "mec": "white", "mew": 0.6}
_LOWEST: _Symbol = {"linestyle": "", "marker": "v", "ms": 7.0, "mfc": "white", "mec": INK, "mew": 0.8}
_WORST_AREA: _Symbol = {"color": ALERT, "linewidth": 1.3, "dashes": (3, 1.2)}
_OBSTACLE: _Symbol = {"linestyle": "", "marker": "s", "ms": 7.0, "mfc": "white", "mec": MUTED, "mew": 0.6}
_BOXED = {"boxstyle": "square,pad=0.22", "facecolor": "white", "edgecolor": INK, "linewidth": 0.4}


@dataclass(frozen=True)
class _Key:
    """A colour bar above the meanings of the symbols."""

    title: list[Line]
    bands: Bands
    entries: Sequence[tuple[_Symbol, list[Line]]]
    translator: Translator

    @property
    def width(self) -> float:
        entries = (_SYMBOL + block_width(words) for _, words in self.entries)
        return _KEY_GAP + max(block_width(self.title, bold=True), 14, *entries) + 0.5

    def draw(self, paper: Axes, bottom: float, top: float) -> None:
        left = paper.get_xlim()[1] - self.width + _KEY_GAP
        for symbol, words in self.entries:
            height = block_height(words)
            paper.plot([left, left + 2, left + 4], [bottom + height - 0.9] * 3, markevery=[1], **symbol)
            write_lines(paper, left + _SYMBOL, bottom, words, ha="left", va="bottom")
            bottom += height + 2.6
        draw_colour_bar(paper, left, bottom + 2, top, self.bands, self.title, self.translator)


def height_map(surface: PlateSurface, height: float = _TALLEST, width: float = _WIDTH) -> Figure:
    """Contours of the height above the lowest station, in a figure no larger than this, in millimetres."""
    ends: list[_Entry] = [
        (_LOWEST, sentences.LOWEST(), f"0 {surface.unit}"),
        (_HIGHEST, sentences.HIGHEST(), _flatness(surface)),
    ]
    is_uneven = extremes(surface.heights)[0].any()
    entries = [*_worst_area(surface), *(ends if is_uneven else [])]
    key = _key(surface, sentences.HEIGHT(), surface.bands, entries)
    figure, (view,) = _lay_out([surface], key, height, width=width)
    _heights(view, surface.bands)
    return figure


def found_and_left_map(found: PlateSurface, left: PlateSurface, height: float = _TALLEST) -> Figure:
    """A lapped plate's two surveys side by side, on one scale of length and one of colour."""
    bands = max(found.bands, left.bands, key=lambda each: each.levels[-1])
    ends = [*_worst_area(found, left), (_LOWEST, sentences.LOWEST(), ""), (_HIGHEST, sentences.HIGHEST(), "")]
    key, lines = _key(left, sentences.HEIGHT(), bands, ends), max(len(left.translator.languages), 1)
    figure, views = _lay_out([found, left], key, height, _TITLE + _SECOND_TITLE * (lines - 1))
    for view, state in zip(views, (AS_FOUND(), AS_LEFT()), strict=True):
        _heights(view, bands)
        (start, _), (end, top) = extent(view.surface)
        room, after = (end - start) / view.millimetre + LEFT, f"({_flatness(view.surface)})"
        title = fitted(left.translator, state, room, lines=lines, after=after, size=9, bold=True)
        above = top + (ABOVE + 1.6) * view.millimetre
        write_lines(view.axes, (start + end) / 2, above, title, va="bottom", size=9, weight="bold")
    return figure


def lapping_map(surface: PlateSurface, limit: float, height: float = _TALLEST) -> Figure:
    """The least that must come off to bring every station within a zone of `limit` metres."""
    size, pattern, decimals = UNIT_SIZES[surface.unit], surface.pattern, max(surface.decimals, 0)
    lapping = least_removal(
        pattern.x, pattern.y, surface.heights * size, limit, surface.plate or Outline(surface.edge)
    )
    removal = lapping.removal / size
    levels = round_levels(max(removal.max(), 10.0**-decimals), 6)
    bands = Bands(levels, Number(levels[-1], ".6g"), EXCESS_SCALE, levels[-1])
    figure, (view,) = _lay_out([surface], _key(surface, sentences.TO_REMOVE(), bands, []), height)
    view.draw(lapping.excess(surface.grid_x, surface.grid_y, surface.grid_heights * size) / size, bands)
    places, labelled = surface.stations, np.empty((0, 2))
    spacing = max(_LABEL_SPACING, text_width(f"{0:.{decimals}f}", TEXT_SIZE) * 1.5)
    for index in np.argsort(-removal)[: min(np.count_nonzero(removal), MOST_DOTS)]:
        if np.all(np.linalg.norm(labelled - places[index], axis=1) > spacing * view.millimetre):
            labelled = np.vstack([labelled, places[index]])
            # Rounded up: taking off the printed amount must be enough.
            amount = np.ceil(removal[index] * 10.0**decimals) / 10.0**decimals * size
            words = spoken(surface.translator, Numeral(format_length(amount, surface.unit, decimals)))
            inset = (text_width(words, TEXT_SIZE) / 2 - 0.4) * view.millimetre  # clear of the nodes' names
            x = min(max(pattern.x[index], pattern.x.min() + inset), pattern.x.max() - inset)
            write(view.axes, x, pattern.y[index], words, bbox=_BOXED)
    return figure


def _worst_area(*surfaces: PlateSurface) -> list[_Entry]:
    is_marked = any(each.worst_area is not None for each in surfaces)
    return [(_WORST_AREA, sentences.WORST_AREA(), "")] if is_marked else []


def _flatness(surface: PlateSurface) -> str:
    return f"{surface.translator.say(surface.flatness)} {surface.unit}"


def _lay_out(
    surfaces: Sequence[PlateSurface], key: _Key, height: float, title: float = 0, width: float = _WIDTH
) -> tuple[Figure, list[PlanView]]:
    """A figure with its key drawn, and axes for each plate, as large as will fit."""
    across, up = np.max([np.ptp(extent(surface), axis=0) for surface in surfaces], axis=0)
    margins, gap = BELOW + ABOVE + title, LEFT + 4
    beside = LEFT + gap * (len(surfaces) - 1) + key.width
    scale = min((width - beside) / len(surfaces) / across, (min(height, _TALLEST) - margins) / up)
    wide = beside + len(surfaces) * scale * across
    tall = max(scale * up + margins, min(height, _LEAST_KEY_HEIGHT))
    figure, paper = new_drawing(wide, tall, key.translator)
    # A key beside a small plate needs the margins too.
    key.draw(paper, *((BELOW, tall - ABOVE - title) if tall > _LEAST_KEY_HEIGHT + 10 else (1.5, tall - 1)))
    bottom, views = BELOW + (tall - margins - scale * up) / 2, []
    for index, surface in enumerate(surfaces):
        left, (x, y) = LEFT + index * (scale * across + gap), extent(surface)[0]
        right, top = wide - left - scale * across, tall - bottom - scale * up
        axes = place_axes(figure, left=left, bottom=bottom, right=right, top=top)
        axes.set(xlim=(x, x + across), ylim=(y, y + up), xticks=[], yticks=[], autoscale_on=False)
        axes.set_axis_off()
        views.append(PlanView(axes, surface, 1 / scale))
    return figure, views


def _heights(view: PlanView, bands: Bands) -> None:
    view.draw(view.surface.grid_heights, bands)
    if (area := view.surface.worst_area) is not None:
        outline = np.vstack([area, area[:1]]).T
        view.axes.plot(*outline, color="white", linewidth=2.6, clip_on=False, zorder=3)
        view.axes.plot(*outline, clip_on=False, zorder=3, **_WORST_AREA)
    for symbol, chosen in zip((_HIGHEST, _LOWEST), extremes(view.surface.heights), strict=True):
        view.axes.plot(*view.surface.stations[chosen][:MOST_DOTS].T, clip_on=False, zorder=4, **symbol)


def _key(surface: PlateSurface, title: Text, bands: Bands, entries: Sequence[_Entry]) -> _Key:
    has_lines, has_dots = bool(surface.pattern.lines), len(surface.heights) <= MOST_DOTS
    if has_lines or has_dots:
        dots = {"marker": "o" if has_dots else "", "ms": DOT_SIZE, "mew": 0}
        station = {"color": INK, "linewidth": LINE_WIDTH if has_lines else 0, **dots}
        meaning = sentences.MEASURED_LINE() if has_lines else sentences.MEASURED_POINT()
        entries = [(station, meaning, ""), *entries]
    if surface.obstacles:
        entries = [(_OBSTACLE, sentences.OBSTACLE(), ""), *entries]
    return _Key(
        fitted(surface.translator, title, _KEY_ROOM, lines=3, after=f"({surface.unit})", bold=True),
        bands,
        [
            (symbol, fitted(surface.translator, text, _KEY_ROOM - _SYMBOL, lines=2, after=after))
            for symbol, text, after in entries
        ],
        surface.translator,
    )
