"""The height along each measured line, all on one scale."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from certgen.drawing.canvas import draw_dots, draw_lines, new_drawing, write, write_lines
from certgen.drawing.colour_bar import round_levels
from certgen.drawing.labels import TEXT_SIZE, Line, block_height, fitted
from certgen.drawing.palette import ACCENT, MUTED, RULE
from certgen.drawing.typeface import text_width
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.report.figures import sentences
from certgen.kinds.surface_plate.report.figures.surface import PlateSurface
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.wording.phrases import Distance, Number, Text

_COLUMNS, _MOST_ROWS = 4, 4
_LEAST_LEFT, _WIDTH, _RIGHT_END = 9.0, 38.5, 177.4  # millimetres
_BELOW, _HEIGHT, _ABOVE = 5.5, 21.5, 4.1
_TITLE_SIZE = 8
_MOST_DOTS_A_LINE = 40
_GRID_ENDS = {"length": (sentences.LEFT(), sentences.RIGHT()), "width": (sentences.FRONT(), sentences.BACK())}
_PLACES = {
    "AH": sentences.DIAGONAL(),
    "CG": sentences.DIAGONAL(),
    "AC": sentences.BACK(),
    "GH": sentences.FRONT(),
    "AG": sentences.LEFT(),
    "CH": sentences.RIGHT(),
    "DE": sentences.CENTRE_ACROSS(),
    "BF": sentences.CENTRE_BACK_TO_FRONT(),
}


def profiles(surface: PlateSurface) -> list[Figure]:
    """As many figures as the lines need, each short enough to stay on a page."""
    names, most = list(surface.pattern.lines), _COLUMNS * _MOST_ROWS
    return [_panels(surface, names[first : first + most]) for first in range(0, len(names), most)]


def _panels(surface: PlateSurface, names: Sequence[str]) -> Figure:
    """The panels share one pair of axes, since a grid has up to 82 lines and axes are slow to make."""
    titles = {
        name: fitted(
            surface.translator,
            "" if name in surface.pattern.free_lines else _PLACES.get(name, ""),
            _WIDTH - 4,
            lines=2,
            size=_TITLE_SIZE,
            bold=True,
        )
        for name in names
    }
    title_height = max(block_height(title, _TITLE_SIZE) for title in titles.values())
    rows, pitch = math.ceil(len(names) / _COLUMNS), _BELOW + _HEIGHT + _ABOVE + title_height
    figure, paper = new_drawing(178, rows * pitch, surface.translator)
    ticks = round_levels(surface.bands.span, 4)
    ticks = ticks[ticks <= surface.bands.span * (1 + 1e-9)]
    numbers = (text_width(surface.translator.say(Number(tick, ".6g")), TEXT_SIZE) for tick in ticks)
    first = max(_LEAST_LEFT, max(numbers) + 2)
    gap = (_RIGHT_END - first - _COLUMNS * _WIDTH) / (_COLUMNS - 1)
    rules, curves, areas = [], [], []
    for index, name in enumerate(names):
        row, column = divmod(index, _COLUMNS)
        left, bottom = first + column * (_WIDTH + gap), (rows - 1 - row) * pitch + _BELOW
        curves.append(curve := _curve(surface, name) * [_WIDTH, _HEIGHT] + [left, bottom])
        areas.append(np.vstack([curve, [(curve[-1, 0], bottom), (curve[0, 0], bottom)]]))
        for tick in ticks:
            y = bottom + _HEIGHT * tick / surface.bands.span
            rules.append([(left, y), (left + _WIDTH, y)])
            if column == 0:
                write(paper, left - 1.8, y, Number(tick, ".6g"), ha="right", color=MUTED)
        top, indent = bottom + _HEIGHT + 1.8 + title_height, text_width(name, _TITLE_SIZE, bold=True) + 1.2
        for x, title in ((left, [Line(name)]), (left + indent, titles[name])):
            write_lines(paper, x, top, title, ha="left", va="top", size=_TITLE_SIZE, weight="bold")
        _name_ends(paper, surface, name, left, bottom - 3.5)
    paper.add_collection(PolyCollection(areas, facecolor="#dce8f2", linewidth=0))
    draw_lines(paper, rules, RULE, 0.35)
    draw_lines(paper, curves, ACCENT, 1.0)
    if max(map(len, curves)) <= _MOST_DOTS_A_LINE:
        draw_dots(paper, np.vstack(curves), ACCENT, 2.4)
    return figure


def _shares(surface: PlateSurface, name: str) -> tuple[Array, Array]:
    """Where a line's stations and its two end nodes stand across the panel, from 0 to 1."""
    fractions = surface.pattern.lines[name].fractions
    first, last = min(fractions[0], 0), max(fractions[-1], 1)
    return (fractions - first) / (last - first), (np.array([0, 1]) - first) / (last - first)


def _curve(surface: PlateSurface, name: str) -> Array:
    return np.column_stack(
        [_shares(surface, name)[0], surface.heights[surface.pattern.slices[name]] / surface.bands.span]
    )


def _ends(pattern: Pattern, name: str) -> tuple[Text, Text]:
    """What a line's two ends are called."""
    if not (way := pattern.lines[name].way):
        return sentences.START(), sentences.END()
    return _GRID_ENDS[way] if pattern.name == "grid" and way in _GRID_ENDS else (name[0], name[1])


def _name_ends(paper: Axes, surface: PlateSurface, name: str, left: float, baseline: float) -> None:
    line = surface.pattern.lines[name]
    start, end = _ends(surface.pattern, name)
    first, last = left + _WIDTH * _shares(surface, name)[1]
    walked = Distance(line.steps * line.step, surface.unit)
    for x, text, side in (
        (first, start, "left"),
        ((first + last) / 2, walked, "center"),
        (last, end, "right"),
    ):
        write(paper, x, baseline, text, ha=side, va="baseline", color=MUTED)
