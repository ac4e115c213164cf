"""How to mark a plan's free lines out on the plate with a rule: a drawing, and each line's two ends."""

import math
from dataclasses import replace
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Circle

from certgen.drawing.canvas import draw_lines, new_drawing, write
from certgen.drawing.palette import INK, MUTED, WASH
from certgen.kinds.surface_plate.figures.lines import draw_line, draw_obstacles, name_lines
from certgen.kinds.surface_plate.job.shape import spelt_distance
from certgen.kinds.surface_plate.model.line import Places, as_rows
from certgen.kinds.surface_plate.model.outline import Shape
from certgen.kinds.surface_plate.planning.lines_plan import LinesPlan
from certgen.metrology.uncertainty.monte_carlo import Array

# On the paper, in millimetres.
_WIDTH, _TALLEST, _MARGIN = 178.0, 96.0, 7.0
# What a rule can be read to.
_RULE = {"mm": 0.5e-3, "in": 0.0254 / 50}


def where(place: complex, edge: Shape, unit: str) -> str:
    """In "mm" or "in". A round plate has no corner to measure from, so its places count from the centre."""
    if not edge.is_round:
        own = place - edge.corner
        return f"{_on_a_rule(own.real, unit)} from the left, {_on_a_rule(own.imag, unit)} from the front"
    own = place - edge.centre
    ways = ((own.real, "left", "right"), (own.imag, "to the front", "to the back"))
    parts = [
        f"{_on_a_rule(abs(part), unit)} {names[part > 0]}"
        for part, *names in ways
        if abs(part) >= _RULE[unit] / 2
    ]
    return ", ".join(parts) or "the centre"


def _on_a_rule(metres: float, unit: str) -> str:
    return spelt_distance(round(metres / _RULE[unit]) * _RULE[unit], unit)


def directions(plan: LinesPlan) -> dict[str, Any]:
    edge, unit = plan.outline.edge, plan.size.unit
    return {
        "is_round": edge.is_round,
        "diameter": plan.distance(edge.size.real),
        "quarter": _on_a_rule(edge.size.real / math.sqrt(2), unit),
        "lines": [
            {"name": name, "first": where(line.first, edge, unit), "last": where(line.last, edge, unit)}
            | {"steps": line.steps, "length": plan.distance(line.length)}
            for name, line in plan.pattern.lines.items()
        ],
    }


def drawing(plan: LinesPlan) -> Figure:
    """The plate from above and to scale, with its obstacles, its lines and the largest gap between them."""
    edge, gap = plan.outline.edge, plan.largest_circle
    scale = min((_WIDTH - 2 * _MARGIN) / edge.size.real, _TALLEST / edge.size.imag)
    height = scale * edge.size.imag + _MARGIN + 2
    figure, axes = new_drawing(_WIDTH, height)
    origin = complex(_WIDTH - scale * edge.size.real, 2 * _MARGIN) / 2

    def on_paper(places: Places) -> Array:
        return as_rows(origin + scale * places)

    axes.fill(*on_paper(edge.rim).T, facecolor=WASH, edgecolor=INK, linewidth=0.8)
    draw_lines(axes, [on_paper(edge.front)], INK, 2.2)
    draw_obstacles(axes, (on_paper(each.rim) for each in plan.outline.obstacles), on_paper(edge.rim))
    centre = origin + scale * gap.centre
    axes.add_patch(Circle((centre.real, centre.imag), scale * gap.diameter / 2, fill=False, ec=MUTED, ls=":"))
    lines = {
        name: replace(line, first=origin + scale * line.first, step=scale * line.step)
        for name, line in plan.pattern.lines.items()
    }
    for line in lines.values():
        draw_line(axes, as_rows(line.stations), line.step)
    name_lines(axes, lines, 1.0)
    write(axes, _WIDTH / 2, _MARGIN - 3.5, "FRONT", weight="bold")
    return figure
