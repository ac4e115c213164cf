"""The deviations with their error bars, and their distribution beside the simulated one."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from certgen.drawing.canvas import (
    LEAST_SCALE,
    TEXT_SIZE,
    label,
    label_axis,
    new_figure,
    number_room,
    place_axes,
)
from certgen.drawing.labels import name_or_number
from certgen.drawing.palette import ACCENT, INK, RULE
from certgen.kinds import sentences as shared
from certgen.kinds.ball_bar import sentences
from certgen.kinds.ball_bar.details import SurveyDetails
from certgen.kinds.ball_bar.model.axes import AXES
from certgen.kinds.ball_bar.model.trilateration import Array
from certgen.wording.phrases import PLAIN, Translator
from certgen.wording.rounding import UNIT_SIZES

_RUNS = "#e08a3c"
_CURVE_POINTS = 201


def error_bars(details: SurveyDetails, unit: str, translator: Translator = PLAIN) -> Figure:
    """Each deviation ± 2u beside the runs' ± 2s; without commanded positions, each mean error."""
    if comparison := details.comparison:
        values, bars, scatter = comparison.deviations, comparison.simulated.uncertainty, comparison.scatter
    else:
        values, bars, scatter = details.simulated.mean_error, details.simulated.uncertainty, details.scatter
    size, count = UNIT_SIZES[unit], len(details.names)
    widest = 2 * (bars if scatter is None else np.maximum(bars, scatter))
    reach = max(1.08 * (np.abs(values) + widest).max(), LEAST_SCALE) / size
    places, width = np.arange(count, dtype=np.float64), min(1.1, 80 / count)
    figure = new_figure(178, 79, translator)
    for index, axis in enumerate(AXES):
        axes = place_axes(
            figure, left=13 + number_room(unit), right=2, top=5 + 22.5 * index, bottom=54 - 22.5 * index
        )
        centre = values[:, index] / size
        axes.axhline(0, color=RULE, linewidth=0.6)
        _bars(
            axes,
            places,
            centre,
            2 * bars[:, index] / size,
            ACCENT,
            width,
            label(axes, sentences.SIMULATED_BARS(), 46),
        )
        if scatter is not None:
            beside = places + min(0.33, count / 150)
            words = label(axes, sentences.BARS_OF_THE_RUNS(), 46)
            _bars(axes, beside, centre, 2 * scatter[:, index] / size, _RUNS, width, words)
        words = label(axes, sentences.DEVIATION() if comparison else sentences.MEAN_ERROR(), 46)
        axes.plot(places, centre, "o", color=INK, markersize=2.4 * width, markeredgewidth=0, label=words)
        name = f"Δ{axis}" if comparison else axis
        axes.set(xlim=(-0.8, count), ylim=(-reach, reach), ylabel=f"{name} ({unit})", xticks=[])
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], symmetric=True))
        axes.spines["bottom"].set_visible(index == 2)
    longest = max(map(len, details.names))
    shown = range(count)[:: math.ceil(count / min(15, 90 // (longest + 2)))]
    axes.set_xticks(shown, [name_or_number(details.names[index], index + 1) for index in shown])
    label_axis(axes, "x", shared.POINT())
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="upper right", ncols=3, frameon=False, fontsize=TEXT_SIZE, borderaxespad=0
    )
    return figure


def _bars(
    axes: Axes, places: Array, centre: Array, half: Array, colour: str, width: float, words: str
) -> None:
    # One broken line is far lighter in the PDF than a line for each bar.
    ends = np.column_stack([centre - half, centre + half, np.full_like(centre, np.nan)])
    axes.plot(np.repeat(places, 3), ends.ravel(), color=colour, linewidth=width, label=words)


def distributions(simulated: Array, measured: Array, unit: str, translator: Translator = PLAIN) -> Figure:
    """The paper's figure 9: the share of the points whose error is no larger than each size."""
    size, shares = UNIT_SIZES[unit], np.linspace(0, 100, _CURVE_POINTS)
    figure = new_figure(178, 46, translator)
    axes = place_axes(figure, left=13, bottom=9, right=52, top=2)
    curve = np.percentile(simulated, shares) / size
    steps = np.concatenate([[0], np.sort(measured)]) / size
    reach = max(1.04 * max(curve[-2], steps[-1]), LEAST_SCALE / size)
    words = label(axes, sentences.SIMULATED_CURVE(), 40, lines=3)
    axes.plot([*curve, max(reach, curve[-1])], [*shares, 100], color=ACCENT, linewidth=1.1, label=words)
    words = label(axes, sentences.MEASURED_CURVE(), 40, lines=2)
    rising = [*np.linspace(0, 100, len(steps)), 100]
    axes.step([*steps, reach], rising, where="post", color=INK, linewidth=0.8, label=words)
    axes.set(xlim=(0, reach), ylim=(0, 103))
    label_axis(axes, "x", sentences.SIZE_OF_THE_ERROR(), unit)
    label_axis(axes, "y", sentences.SHARE_OF_POINTS(), "%")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=TEXT_SIZE)
    return figure
