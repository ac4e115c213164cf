"""The distribution that a Monte Carlo simulation found."""

import numpy as np
from matplotlib.figure import Figure

from certgen.drawing import sentences
from certgen.drawing.canvas import draw_lines, new_figure, number_room, place_axes, write_lines
from certgen.drawing.labels import block_height, block_width, fitted
from certgen.drawing.palette import ACCENT, ACCENT_LIGHT, INK, MUTED
from certgen.metrology.uncertainty.monte_carlo import Summary
from certgen.wording.phrases import PLAIN, Text, Translator
from certgen.wording.rounding import UNIT_SIZES

_MARGIN = 4.0  # millimetres
_INSIDE = "#4f84b1"


def histogram(
    summary: Summary,
    value: float | None,
    unit: str,
    label: Text,
    *,
    translator: Translator = PLAIN,
    width_mm: float = 86,
    height_mm: float = 42,
) -> Figure:
    """Draw the trials, darker inside their 95 % interval, and the measured `value` in metres.

    `label` names the quantity, as in "Simulated flatness".
    """
    size, room = UNIT_SIZES[unit], width_mm - 2
    shown = np.r_[summary.histogram_edges, [] if value is None else value] / size
    margin = max(0.03 * np.ptp(shown), 1e-12 / size)
    least, most = shown.min() - margin, shown.max() + margin
    border = _MARGIN + number_room(unit) / 2
    millimetre = (most - least) / (width_mm - 2 * border)
    title = fitted(translator, label, room, lines=3, after=f"({unit})")
    meaning = fitted(translator, sentences.MOST_TRIALS(), room, lines=2)
    floor = 6.2 + block_height(title)

    # Heights are millimetres on the paper, since the counts have no scale.
    figure = new_figure(width_mm, height_mm, translator)
    axes = place_axes(figure, left=border, right=border, bottom=floor)
    axes.set(xlim=(least, most), ylim=(floor, height_mm), yticks=[])
    axes.spines["left"].set_visible(False)
    axes.locator_params(axis="x", nbins=4 if unit == "in" else 6, steps=[1, 2, 5, 10])
    write_lines(axes, (least + most) / 2, 0.8, title, va="bottom", color=MUTED)

    bracket = height_mm - 2 - block_height(meaning)
    peak = bracket - (2 if value is None else 6)
    edges, (low, high) = summary.histogram_edges / size, np.divide(summary.interval, size)
    tops = floor + (peak - floor) * summary.histogram_counts / summary.histogram_counts.max()
    for steps, colour in ((edges, ACCENT_LIGHT), (edges.clip(low, high), _INSIDE)):
        axes.stairs(tops, steps, baseline=floor, fill=True, color=colour)
    draw_lines(
        axes, [[(low, bracket - 1), (low, bracket), (high, bracket), (high, bracket - 1)]], ACCENT, 0.6
    )
    inset = (block_width(meaning) / 2 - border) * millimetre
    middle = float(np.clip((low + high) / 2, least + inset, most - inset))
    write_lines(axes, middle, bracket + 1.4, meaning, va="bottom", color=MUTED)
    if value is not None:
        x = value / size
        draw_lines(axes, [[(x, floor), (x, peak + 3.4)]], INK, 0.9, dashes=(3, 1.5))
        beside, side = (x + millimetre, "left") if x < (least + most) / 2 else (x - millimetre, "right")
        words = fitted(translator, sentences.MEASURED(), max(x - least, most - x) / millimetre)
        write_lines(axes, beside, peak + 2.4, words, ha=side)
    return figure
