"""The height along each measured line, all on one scale."""

import math
from collections.abc import Sequence

import numpy as np

from certgen.drawing.lettering import fitted
from certgen.drawing.palette import ACCENT, MUTED, RULE
from certgen.drawing.scales import round_levels
from certgen.drawing.sheet import Sheet, block_height
from certgen.drawing.typeface import text_width
from certgen.kinds.surface_plate.report.figures import sentences
from certgen.kinds.surface_plate.report.figures.relief import Relief
from certgen.uncertainty.monte_carlo import Array
from certgen.wording.phrases import Distance, Number

_COLUMNS, _MOST_ROWS = 4, 4
_LEFT, _WIDTH, _GAP = 9.0, 38.5, 4.8  # millimetres
_BELOW, _HEIGHT, _ABOVE = 5.5, 21.5, 4.1
_TITLE_SIZE = 8
_MOST_DOTS_A_LINE = 40
_GRID_ENDS = {"X": (sentences.LEFT(), sentences.RIGHT()), "Y": (sentences.FRONT(), sentences.BACK())}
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


def profiles(relief: Relief) -> list[Sheet]:
    """As many figures as the lines need, each short enough to stay on a page."""
    names, most = list(relief.pattern.lines), _COLUMNS * _MOST_ROWS
    return [_sheet(relief, names[first : first + most]) for first in range(0, len(names), most)]


def _sheet(relief: Relief, names: Sequence[str]) -> Sheet:
    titles = {
        name: fitted(relief.voice, _PLACES.get(name, ""), _WIDTH - 4, lines=2, size=_TITLE_SIZE, bold=True)
        for name in names
    }
    title_height = max(block_height(title, _TITLE_SIZE) for title in titles.values())
    rows, pitch = math.ceil(len(names) / _COLUMNS), _BELOW + _HEIGHT + _ABOVE + title_height
    sheet = Sheet(178, rows * pitch, relief.voice)
    ticks = round_levels(relief.span, 4)
    ticks = ticks[ticks <= relief.span * (1 + 1e-9)]
    rules, curves, areas = [], [], []
    for index, name in enumerate(names):
        row, column = divmod(index, _COLUMNS)
        left, bottom = _LEFT + column * (_WIDTH + _GAP), (rows - 1 - row) * pitch + _BELOW
        curves.append(curve := _curve(relief, name) * [_WIDTH, _HEIGHT] + [left, bottom])
        areas.append(np.vstack([curve, [(curve[-1, 0], bottom), (curve[0, 0], bottom)]]))
        for tick in ticks:
            y = bottom + _HEIGHT * tick / relief.span
            rules.append([(left, y), (left + _WIDTH, y)])
            if column == 0:
                sheet.write(left - 1.8, y, Number(tick, ".6g"), side="right", colour=MUTED)
        top, indent = bottom + _HEIGHT + 1.8 + title_height, text_width(name, _TITLE_SIZE, bold=True) + 1.2
        for x, title in ((left, name), (left + indent, titles[name])):
            sheet.write(x, top, title, side="left", level="top", size=_TITLE_SIZE, bold=True)
        _name_ends(sheet, relief, name, left, bottom - 1.7)
    sheet.shapes(areas, "#dce8f2")
    sheet.lines(rules, RULE, 0.35)
    sheet.lines(curves, ACCENT, 1.0)
    if max(map(len, curves)) <= _MOST_DOTS_A_LINE:
        sheet.dots(np.vstack(curves), ACCENT, 2.4)
    return sheet


def _shares(relief: Relief, name: str) -> tuple[Array, Array]:
    """Where a line's stations and its two end nodes stand across the panel, from 0 to 1."""
    fractions = relief.pattern.fractions[name]
    first, last = min(fractions[0], 0), max(fractions[-1], 1)
    return (fractions - first) / (last - first), (np.array([0, 1]) - first) / (last - first)


def _curve(relief: Relief, name: str) -> Array:
    return np.column_stack(
        [_shares(relief, name)[0], relief.heights[relief.pattern.lines[name]] / relief.span]
    )


def _name_ends(sheet: Sheet, relief: Relief, name: str, left: float, top: float) -> None:
    start, end = _GRID_ENDS.get(name[0], (name[0], name[1]))
    first, last = left + _WIDTH * _shares(relief, name)[1]
    walked = Distance(relief.pattern.steps[name] * relief.pattern.step_lengths[name], relief.unit)
    sheet.write(first, top, start, side="left", level="top", colour=MUTED)
    sheet.write((first + last) / 2, top, walked, level="top", colour=MUTED)
    sheet.write(last, top, end, side="right", level="top", colour=MUTED)
