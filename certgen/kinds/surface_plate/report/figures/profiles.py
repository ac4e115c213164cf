"""The height along each measured line, all on one scale."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from certgen.drawing.canvas import new_sheet, write
from certgen.drawing.palette import ACCENT, MUTED, RULE
from certgen.kinds.surface_plate.assessment.wording import distance
from certgen.kinds.surface_plate.report.figures.relief import Relief, round_levels

_COLUMNS, _MOST_ROWS = 4, 4
_LEFT, _WIDTH, _GAP = 9.0, 38.5, 4.8  # millimetres
_BELOW, _HEIGHT, _ABOVE = 5.5, 21.5, 6.0
_MOST_DOTS_A_LINE = 40
_GRID_ENDS = {"X": ("left", "right"), "Y": ("front", "back")}
_PLACES = {
    "AH": "diagonal",
    "CG": "diagonal",
    "AC": "back",
    "GH": "front",
    "AG": "left",
    "CH": "right",
    "DE": "centre, across",
    "BF": "centre, back to front",
}


def profiles(relief: Relief) -> list[Figure]:
    """As many figures as the lines need, each short enough to stay on a page."""
    names, most = list(relief.pattern.lines), _COLUMNS * _MOST_ROWS
    return [_sheet(relief, names[first : first + most]) for first in range(0, len(names), most)]


def _sheet(relief: Relief, names: Sequence[str]) -> Figure:
    pattern, pitch = relief.pattern, _BELOW + _HEIGHT + _ABOVE
    rows = math.ceil(len(names) / _COLUMNS)
    figure, axes = new_sheet(178, rows * pitch)
    ticks = round_levels(relief.span, 4)
    ticks = ticks[ticks <= relief.span * (1 + 1e-9)]
    rules, curves, areas = [], [], []
    for index, name in enumerate(names):
        row, column = divmod(index, _COLUMNS)
        left, bottom = _LEFT + column * (_WIDTH + _GAP), (rows - 1 - row) * pitch + _BELOW
        right, heights = left + _WIDTH, relief.heights[pattern.lines[name]]
        curve = np.column_stack(
            [np.linspace(left, right, len(heights)), bottom + _HEIGHT * heights / relief.span]
        )
        curves.append(curve)
        areas.append(np.vstack([curve, [(right, bottom), (left, bottom)]]))
        for tick in ticks:
            y = bottom + _HEIGHT * tick / relief.span
            rules.append([(left, y), (right, y)])
            if column == 0:
                write(axes, left - 1.8, y, f"{tick:.6g}", ha="right", color=MUTED)
        title = f"{name}  {_PLACES[name]}" if name in _PLACES else name
        write(axes, left, bottom + _HEIGHT + 1.8, title, ha="left", va="baseline", weight="bold", size=8)
        start, end = _GRID_ENDS.get(name[0], (name[0], name[1]))
        walked = distance(pattern.steps[name] * pattern.step_lengths[name], relief.unit)
        for x, text, side in (
            (left, start, "left"),
            ((left + right) / 2, walked, "center"),
            (right, end, "right"),
        ):
            write(axes, x, bottom - 3.4, text, ha=side, va="baseline", color=MUTED)
    axes.add_collection(PolyCollection(areas, facecolor="#dce8f2", linewidth=0, zorder=1))
    axes.add_collection(LineCollection(rules, color=RULE, linewidth=0.35, zorder=2))
    axes.add_collection(LineCollection(curves, color=ACCENT, linewidth=1.0, zorder=3))
    if max(map(len, curves)) <= _MOST_DOTS_A_LINE:
        axes.plot(*np.vstack(curves).T, "o", color=ACCENT, markersize=2.4, markeredgewidth=0, zorder=4)
    return figure
