"""The wear map, for the lab: where a plate changed by more than the two surveys can explain."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from certgen.drawing import palette
from certgen.drawing.canvas import TEXT_SIZE, new_figure, place_axes
from certgen.kinds.surface_plate.figures.lines import draw_obstacles
from certgen.kinds.surface_plate.model.line import as_rows
from certgen.kinds.surface_plate.report.figures.interpolation import surface
from certgen.kinds.surface_plate.report.wear_change import Change, change
from certgen.wording.rounding import DISTANCE_SIZES, DISTANCE_UNITS, UNIT_SIZES


def change_map(earlier: dict[str, Any], later: dict[str, Any], unit: str) -> Figure:
    """The wear map of two `Evaluation.to_dict()`s, marking the stations whose change exceeds its U."""
    found = change(earlier, later)
    position_unit = DISTANCE_UNITS[unit]
    position_size = DISTANCE_SIZES[position_unit]
    x, y, height = found.x / position_size, found.y / position_size, found.height / UNIT_SIZES[unit]

    figure = new_figure(178, 128)
    axes = place_axes(figure, left=15, bottom=25, right=26, top=8)
    # The scale spans at least ±2U, so that noise alone looks pale.
    limit = max(np.abs(height).max(), 2 * found.expanded_uncertainty.max() / UNIT_SIZES[unit], 1e-3)
    levels = MaxNLocator(12, symmetric=True).tick_values(-limit, limit)
    grid_x, grid_y, grid_z = surface(found.x, found.y, found.height, 121, 91)
    bands = axes.contourf(
        grid_x / position_size,
        grid_y / position_size,
        grid_z / UNIT_SIZES[unit],
        levels,
        cmap=palette.HEIGHT_SCALE,
    )
    if found.outline:
        edge = as_rows(found.outline.edge.rim) / position_size
        axes.fill(*edge.T, facecolor="none", edgecolor=palette.MUTED, linewidth=0.6)
        draw_obstacles(axes, (as_rows(each.rim) / position_size for each in found.outline.obstacles), edge)
    for chosen, marker, size, fill, name in (
        (~found.is_significant, "o", 1.5, palette.INK, "Within U"),
        (found.is_significant & (height < 0), "v", 5.5, palette.INK, "Lower by more than U"),
        (found.is_significant & (height > 0), "^", 5.5, "white", "Higher by more than U"),
    ):
        style: dict[str, Any] = {"markersize": size, "mfc": fill, "mec": palette.INK, "mew": 0.6}
        axes.plot(x[chosen], y[chosen], marker, label=name, clip_on=False, zorder=3, **style)
    axes.set(
        aspect="equal",
        xlabel=f"From the centre, along the front edge ({position_unit})",
        ylabel=f"From the centre, towards the back ({position_unit})",
    )
    axes.use_sticky_edges = False
    axes.margins(0.03)
    scale = figure.colorbar(bands, cax=place_axes(figure, left=157, bottom=35, right=17, top=18))
    scale.ax.spines["outline"].set(linewidth=0.5, edgecolor=palette.MUTED)
    scale.set_label(f"Change in height ({unit})", size=TEXT_SIZE, color=palette.MUTED)
    figure.legend(loc="upper center", ncols=3, frameon=False, fontsize=TEXT_SIZE)
    figure.text(
        0.02, 0.015, _caption(found), size=TEXT_SIZE, color=palette.MUTED, va="bottom", linespacing=1.4
    )
    return figure


def _caption(found: Change) -> str:
    lines = [
        "Later minus earlier heights, less their best-fit plane, so a worn hollow makes its surroundings "
        "look raised.",
        "U holds both surveys' noise and scale, and their limits of thermal gradient and drift.",
        "By chance, at most one station in twenty exceeds it. Colours interpolate between stations.",
    ]
    if found.is_interpolated:
        lines.append("The patterns differ: the earlier heights are interpolated, and U allows for that.")
    return "\n".join(lines)
