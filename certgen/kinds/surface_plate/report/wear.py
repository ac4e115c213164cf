"""How a plate's shape changed between two calibrations, from their stored results."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray
from scipy.interpolate import LinearNDInterpolator

from certgen.drawing import palette
from certgen.drawing.canvas import TEXT_SIZE, new_figure, place_axes
from certgen.errors import InputError
from certgen.kinds.surface_plate.report.figures.interpolation import surface
from certgen.uncertainty.monte_carlo import Array
from certgen.wording.rounding import DISTANCE_SIZES, DISTANCE_UNITS, UNIT_SIZES

COVERAGE_FACTOR = 2.0
SAME_PLACE = 1e-6  # metres
OBLONG = 1.2  # the ratio of sides from which a pattern clearly has a long one


@dataclass(frozen=True)
class Change:
    """Later minus earlier height at the later stations, in metres. Positions are from the plate's centre."""

    x: Array
    y: Array
    height: Array
    expanded_uncertainty: Array
    is_interpolated: bool

    @property
    def is_significant(self) -> NDArray[np.bool_]:
        # The floor keeps rounding error unmarked where the uncertainty is zero.
        return np.abs(self.height) > np.maximum(self.expanded_uncertainty, 1e-12)


def change(earlier: dict[str, Any], later: dict[str, Any]) -> Change:
    """The difference of two surveys, less its least-squares plane, since each has a datum of its own.

    The surveys are taken as independent, so U = 2·√(u₁² + u₂²) (GUM 5.1.2). Where the patterns differ,
    both are centred on the plate and the earlier is interpolated linearly, never extrapolated.
    """
    before, after = _stations(earlier), _stations(later)
    is_interpolated = before.shape != after.shape or np.abs(before - after)[:, :2].max() > SAME_PLACE
    if is_interpolated:
        aspects = [np.ptp(stations[:, 0]) / np.ptp(stations[:, 1]) for stations in (before, after)]
        if max(aspects) > OBLONG and min(aspects) < 1 / OBLONG:
            raise InputError(
                "one survey has the plate's long side across and the other front to back, so their "
                "stations cannot be matched",
                remedy="Compare two surveys taken from the same side",
            )
        # Stretched by a hair, so that rounding does not drop the stations on a shared edge.
        expected = LinearNDInterpolator(before[:, :2] * (1 + 1e-9), before[:, 2:])(after[:, :2])
    else:
        expected = before[:, 2:]
    shared = np.isfinite(expected[:, 0])
    (x, y, height, uncertainty), (height_before, uncertainty_before) = after[shared].T, expected[shared].T
    plane = np.column_stack([np.ones_like(x), x, y])
    if len(x) < 4 or np.linalg.matrix_rank(plane, tol=SAME_PLACE) < 3:
        raise InputError(
            "the two surveys share too little of the plate to be compared",
            remedy="Choose two calibrations with similar patterns",
        )
    difference = height - height_before
    difference -= plane @ np.linalg.lstsq(plane, difference)[0]
    expanded = COVERAGE_FACTOR * np.hypot(uncertainty, uncertainty_before)
    return Change(x, y, difference, expanded, bool(is_interpolated))


def _stations(results: dict[str, Any]) -> Array:
    """Rows of x, y, height and standard uncertainty, in metres."""
    stations = results["details"]["stations"]
    columns = [stations[key] for key in ("x_mm", "y_mm", "height_um", "uncertainty_um")]
    rows = np.column_stack(columns) * [1e-3, 1e-3, 1e-6, 1e-6]
    rows[:, :2] -= (rows[:, :2].min(axis=0) + rows[:, :2].max(axis=0)) / 2
    return rows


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
        cmap=palette.HEIGHTS,
    )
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
        "look raised. Colours interpolate between stations.",
        "U (k = 2) combines the two surveys' reading uncertainties. By chance alone, about one station in "
        "twenty exceeds it.",
    ]
    if found.is_interpolated:
        lines.append(
            "The patterns differ: the earlier heights are interpolated, and U leaves out the error of that."
        )
    return "\n".join(lines)
