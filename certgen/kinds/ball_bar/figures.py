"""The deviations with their error bars, and the map of uncertainty over the working volume."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from certgen.drawing.canvas import TEXT_SIZE, new_figure, place_axes
from certgen.drawing.palette import ACCENT, ALERT, HEIGHTS, INK, MUTED, RULE
from certgen.kinds.ball_bar.alignment import distances
from certgen.kinds.ball_bar.details import POSITION_UNITS, SurveyDetails
from certgen.kinds.ball_bar.job import Survey
from certgen.kinds.ball_bar.readings import AXES
from certgen.kinds.ball_bar.trilateration import Array, propagate, sensitivities, sockets
from certgen.wording.rounding import UNIT_SIZES

_GRID = 45
_ROUND_STEPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


def error_bars(details: SurveyDetails, unit: str) -> Figure:
    """Each deviation ± 2u beside the runs' ± 2s; without commanded positions, each mean error."""
    if comparison := details.comparison:
        values, bars, scatter = comparison.deviations, comparison.simulated.uncertainty, comparison.scatter
    else:
        values, bars, scatter = details.simulated.mean_error, details.simulated.uncertainty, details.scatter
    size, count = UNIT_SIZES[unit], len(details.names)
    widest = 2 * (bars if scatter is None else np.maximum(bars, scatter))
    reach = max(1.08 * (np.abs(values) + widest).max() / size, 1e-3)
    places, width = np.arange(count, dtype=np.float64), min(1.1, 80 / count)
    figure = new_figure(178, 79)
    for index, axis in enumerate(AXES):
        axes = place_axes(figure, left=13, right=2, top=5 + 22.5 * index, bottom=54 - 22.5 * index)
        centre = values[:, index] / size
        axes.axhline(0, color=RULE, linewidth=0.6)
        _bars(axes, places, centre, 2 * bars[:, index] / size, ACCENT, width, "± 2u, simulated")
        if scatter is not None:
            beside = places + min(0.33, count / 150)
            label = f"± 2s of the {details.runs} runs"
            _bars(axes, beside, centre, 2 * scatter[:, index] / size, "#e08a3c", width, label)
        label = "Deviation" if comparison else "Simulated mean error"
        axes.plot(places, centre, "o", color=INK, markersize=2.4 * width, markeredgewidth=0, label=label)
        name = f"Δ{axis}" if comparison else axis
        axes.set(xlim=(-0.8, count), ylim=(-reach, reach), ylabel=f"{name} ({unit})", xticks=[])
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], symmetric=True))
        axes.spines["bottom"].set_visible(index == 2)
    longest = max(map(len, details.names))
    shown = range(count)[:: math.ceil(count / min(15, 90 // (longest + 2)))]
    axes.set_xticks(shown, [details.names[index] for index in shown])
    axes.set_xlabel("Point")
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="upper right", ncols=3, frameon=False, fontsize=TEXT_SIZE, borderaxespad=0
    )
    return figure


def _bars(
    axes: Axes, places: Array, centre: Array, half: Array, colour: str, width: float, label: str
) -> None:
    # One broken line is far lighter in the PDF than a line for each bar.
    ends = np.column_stack([centre - half, centre + half, np.full_like(centre, np.nan)])
    axes.plot(np.repeat(places, 3), ends.ravel(), color=colour, linewidth=width, label=label)


def position_uncertainty(survey: Survey, positions: Array) -> Array:
    """√(u(x)² + u(y)² + u(z)²) by the GUM's law, at positions of any shape, in metres."""
    jacobian = sensitivities(positions.reshape(-1, 3), survey.base)
    return distances(propagate(jacobian, survey.model.covariance(survey.base))).reshape(positions.shape[:-1])


def uncertainty_map(survey: Survey, positions: Array, unit: str) -> Figure | None:
    """Plans at the foot and the top of the volume, and a section down to the base plane.

    There is no map where the first-order uncertainty is zero.
    """
    if not survey.model.covariance(survey.base).any():
        return None
    symbol, size = POSITION_UNITS[unit]
    corners = sockets(survey.base)
    everything = np.vstack([positions, corners])
    margin = 0.07 * np.ptp(everything, axis=0).max()
    x, y, z = np.linspace(everything.min(axis=0) - margin, everything.max(axis=0) + margin, _GRID).T
    z = np.linspace(z[-1] / 200, z[-1], _GRID)
    lowest, highest = positions[:, 2].min(), positions[:, 2].max()
    if highest - lowest < margin:
        lowest = highest / 2
    middle = (positions[:, 1].min() + positions[:, 1].max()) / 2
    cuts = [(2, highest, 1, y), (2, lowest, 1, y), (1, middle, 2, z)]
    fields = []
    for _, at, upward, along in cuts:
        grid = np.full((_GRID, _GRID, 3), at)
        grid[..., 0], grid[..., upward] = np.meshgrid(x, along)
        fields.append(position_uncertainty(survey, grid) / UNIT_SIZES[unit])
    levels = _levels(float(np.quantile(fields, 0.1)))
    colours = HEIGHTS.reversed()
    scale = BoundaryNorm(levels, colours.N, extend="both")

    figure = new_figure(178, 54)
    for index, ((fixed, at, upward, along), field) in enumerate(zip(cuts, fields, strict=True)):
        axes = place_axes(figure, left=11 + 54 * index, right=125 - 54 * index, bottom=9, top=5)
        filled = axes.contourf(x / size, along / size, field, levels, cmap=colours, norm=scale, extend="both")
        shown = [0, upward]
        axes.plot(*(positions[:, shown] / size).T, "o", color=INK, markersize=1.5, markeredgewidth=0)
        axes.plot(
            *(corners[:, shown] / size).T,
            "^",
            color=ALERT,
            markersize=5.5,
            mec="white",
            mew=0.5,
            clip_on=False,
        )
        title = f"{'Plan' if fixed == 2 else 'Section'} at {AXES[fixed]} = {at / size:.4g} {symbol}"
        axes.set_title(title.replace("-", "−"), size=TEXT_SIZE, color=MUTED, pad=3)
        axes.set(xlabel=f"x ({symbol})", ylabel=f"{AXES[upward]} ({symbol})", aspect="equal")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
            axis.labelpad = 1
    key = place_axes(figure, left=165, right=10.5, bottom=9, top=5)
    figure.colorbar(filled, cax=key, ticks=levels, format="%g").set_label(f"u of a position ({unit})")
    return figure


def _levels(least: float) -> list[float]:
    """Round levels over one decade, from just under `least`."""
    decade = math.floor(math.log10(least))
    ladder = [step * 10.0**power for power in range(decade - 1, decade + 2) for step in _ROUND_STEPS]
    first = int(np.searchsorted(ladder, least, side="right")) - 1
    return ladder[first : first + len(_ROUND_STEPS)]
