"""The sheet that a technician takes to the plate: what templates/worksheet.html shows of a plan."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon, Rectangle

from certgen.drawing import svg
from certgen.drawing.canvas import new_drawing, write
from certgen.drawing.palette import ACCENT, ACCENT_LIGHT, INK, MUTED, WASH
from certgen.kinds.surface_plate.figures.lines import arrow, draw_line
from certgen.kinds.surface_plate.model.line import as_rows
from certgen.kinds.surface_plate.model.pattern import NODES
from certgen.kinds.surface_plate.planning import marking_out
from certgen.kinds.surface_plate.planning.lines_plan import LinesPlan
from certgen.kinds.surface_plate.planning.union_jack_plan import UnionJackPlan
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.line_directions import DIAGONALS, MIDDLE_NODES

# On the paper, in millimetres.
_PLATE_ROOM = np.array([146.0, 76.0])
_PLATE_CENTRE = np.array([92.0, 47.0])
_LABEL_ROOM = 11.0
_MOST_COLUMNS = 9

_COMPASS = dict(zip("ABCDEGFH", ("NW", "N", "NE", "W", "E", "SW", "S", "SE"), strict=True))


def worksheet(plan: UnionJackPlan | LinesPlan) -> dict[str, Any]:
    summary = plan.summary()
    return {
        "paper": "Letter" if plan.size.unit == "in" else "A4",
        "plate": dict(summary)["Plate"],
        "step": str(plan.step),
        "unit": plan.reading_unit,
        "summary": summary,
        "warnings": [notice.message for notice in plan.warnings],
        "sign": svg(_sign_convention()),
        **(_union_jack(plan) if isinstance(plan, UnionJackPlan) else _free_lines(plan)),
    }


def _free_lines(plan: LinesPlan) -> dict[str, Any]:
    names = list(plan.steps)
    width = math.ceil(len(names) / math.ceil(len(names) / _MOST_COLUMNS))
    sheets = []
    for first in range(0, len(names), width):
        steps = {name: plan.steps[name] for name in names[first : first + width]}
        rows = [
            {"number": number, "cells": ["" if number <= count else None for count in steps.values()]}
            for number in range(1, max(steps.values()) + 1)
        ]
        sheets.append(
            {"lines": [{"name": name, "steps": count} for name, count in steps.items()], "rows": rows}
        )
    return {
        "layout": svg(marking_out.drawing(plan)),
        "marking": marking_out.directions(plan),
        "sheets": sheets,
    }


def _union_jack(plan: UnionJackPlan) -> dict[str, Any]:
    steps, misfit = plan.steps, plan.pattern.diagonal_misfit
    lines = [
        {"name": line, "way": f"{_COMPASS[line[0]]} to {_COMPASS[line[1]]}", "steps": count}
        for line, count in steps.items()
    ]
    rows = [
        {"number": number, "cells": [_cell(plan, line, number) for line in steps]}
        for number in range(1, max(steps.values()) + 1)
    ]
    return {
        "layout": svg(_layout(plan)),
        "marking": None,
        "diagonal": None
        if plan.diagonal_fits
        else {
            "offset": plan.distance(abs(misfit) / 2),
            "end": plan.distance(plan.diagonal_start[0]),
            "side": plan.distance(plan.diagonal_start[1]),
            "way": "outside" if misfit > 0 else "inside",
            "step": plan.distance(plan.diagonal_step),
        },
        "has_odd_side": bool(steps["AC"] % 2 or steps["AG"] % 2),
        "sheets": [{"lines": lines, "rows": rows}],
    }


def _cell(plan: UnionJackPlan, line: str, number: int) -> str | None:
    """The node that the leading foot stands on, as a check on the count; None past the line's end."""
    count = plan.steps[line]
    if number > count:
        return None
    last = line[1] if plan.diagonal_fits or line not in DIAGONALS else ""
    return {count / 2: MIDDLE_NODES[line], count: last}.get(number, "")


def _layout(plan: UnionJackPlan) -> Figure:
    """The plate from above and to scale, with its lines, their directions and the dimensions to mark out."""
    figure, axes = new_drawing(178, 101)
    pattern, plate = plan.pattern, np.array([plan.length.si, plan.width.si])
    scale = min(_PLATE_ROOM / plate)
    (left, front), (right, back) = _PLATE_CENTRE + np.outer([-0.5, 0.5], plate * scale)
    area = np.array([pattern.length, pattern.width]) * scale
    nodes = {name: _PLATE_CENTRE + (np.array(place) - 0.5) * area for name, place in NODES.items()}
    axes.add_patch(Rectangle((left, front), right - left, back - front, fc=WASH, ec=INK, lw=0.8))
    axes.plot([left, right], [front, front], color=INK, lw=2.2, solid_capstyle="butt")
    for line in pattern.lines.values():
        stations = _PLATE_CENTRE + (as_rows(line.stations) - pattern.centre) * scale
        draw_line(axes, stations, plan.step.si * scale)
    for name, (x, y) in nodes.items():
        axes.add_patch(Circle((x, y), 2.1, fc="white", ec=ACCENT, lw=0.8, zorder=4))
        write(axes, x, y - 0.15, name, weight="bold", color=ACCENT, zorder=5)

    (first_x, first_y), (last_x, last_y) = nodes["G"], nodes["C"]
    ends, sides = (plan.distance(border) for border in plan.borders)
    across = f"{plan.steps['AC']} × {plan.step} = {plan.distance(pattern.length)}"
    deep = f"{plan.steps['AG']} × {plan.step} = {plan.distance(pattern.width)}"
    _dimensions(axes, [left, first_x, last_x, right], back + 4, [ends, across, ends], is_upright=False)
    _dimensions(axes, [left, right], back + 11, [str(plan.length)], is_upright=False)
    _dimensions(axes, [front, first_y, last_y, back], left - 4, [sides, deep, sides], is_upright=True)
    _dimensions(axes, [front, back], left - 11, [str(plan.width)], is_upright=True)
    for xs, ys in (
        ([first_x] * 2, [last_y, back + 4]),
        ([last_x] * 2, [last_y, back + 4]),
        ([first_x, left - 4], [first_y] * 2),
        ([first_x, left - 4], [last_y] * 2),
    ):
        axes.plot(xs, ys, color=MUTED, lw=0.3)
    write(axes, _PLATE_CENTRE[0], front - 3.5, "FRONT", weight="bold")
    return figure


def _dimensions(axes: Axes, marks: list[float], offset: float, labels: list[str], is_upright: bool) -> None:
    """A chain of dimensions between `marks`, on a line at `offset`."""
    places = [(offset, mark) if is_upright else (mark, offset) for mark in marks]
    axes.plot(
        *np.array(places).T, color=MUTED, lw=0.5, marker="_" if is_upright else "|", markersize=6, mew=0.5
    )
    for label, (start, end) in zip(labels, pairwise(marks), strict=True):
        place, anchor = (start + end) / 2, "center"
        if end - start < _LABEL_ROOM:  # a narrow border's label starts at the pattern and runs outwards
            place, anchor = (end - 1, "right") if start == marks[0] else (start + 1, "left")
        if is_upright:
            write(axes, offset - 2.6, place, label, rotation=90, rotation_mode="anchor", ha=anchor)
        else:
            write(axes, place, offset + 2.5, label, ha=anchor)


def _sign_convention() -> Figure:
    """The base from the side: uphill reads positive, and downhill negative."""
    figure, axes = new_drawing(66, 25)
    for left, slope, words in ((1.0, 0.16, "rises: +"), (35.0, -0.16, "falls: −")):

        def above(along: float, height: float, left: float = left, slope: float = slope) -> Array:
            return np.array([left + along - slope * height, 9 + slope * (along - 15) + height])

        plate = np.array([above(0, 0), above(30, 0), (left + 30, 5), (left, 5)])
        axes.add_patch(Polygon(plate, fc=WASH, ec=INK, lw=0.6))
        for foot in (8, 22):
            axes.add_patch(
                Polygon([above(foot, 0), above(foot - 1.2, 2), above(foot + 1.2, 2)], fc=INK, lw=0)
            )
        body = [above(6, 2), above(24, 2), above(24, 6.5), above(6, 6.5)]
        axes.add_patch(Polygon(body, fc=ACCENT_LIGHT, ec=ACCENT, lw=0.7))
        arrow(axes, above(8, 9), above(22, 9), INK)
        write(axes, left + 15, 2, words, weight="bold", size=9)
    write(axes, 33, 23.3, "direction of travel", color=MUTED)
    return figure
