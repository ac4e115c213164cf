"""The distribution that a Monte Carlo simulation found."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from certgen.drawing.canvas import new_figure, place_axes, write
from certgen.drawing.palette import ACCENT, ACCENT_LIGHT, INK, MUTED
from certgen.uncertainty.monte_carlo import Summary
from certgen.wording.phrases import Text
from certgen.wording.rounding import UNIT_SIZES
from certgen.wording.voice import PLAIN, Voice


def histogram(
    summary: Summary,
    value: float | None,
    unit: str,
    label: Text,
    *,
    voice: Voice = PLAIN,
    width_mm: float = 86,
    height_mm: float = 42,
) -> Figure:
    """Draw the trials, darker inside their 95 % interval, and the measured `value` in metres.

    `label` names the quantity, as in "Simulated flatness".
    """
    size = UNIT_SIZES[unit]
    edges, counts = summary.histogram_edges / size, summary.histogram_counts / summary.histogram_counts.max()
    low, high = (end / size for end in summary.interval)
    figure = new_figure(width_mm, height_mm, voice)
    axes = place_axes(figure, left=3, bottom=8.5, right=3)
    axes.stairs(counts, edges, fill=True, color=ACCENT_LIGHT, linewidth=0)
    axes.stairs(counts, np.clip(edges, low, high), fill=True, color="#4f84b1", linewidth=0)
    axes.plot([low, low, high, high], [1.04, 1.08, 1.08, 1.04], color=ACCENT, linewidth=0.6)
    shown = [edges[0], edges[-1]] if value is None else [edges[0], edges[-1], value / size]
    margin = max(0.03 * np.ptp(shown), 1e-6)
    left, right = min(shown) - margin, max(shown) + margin
    write(axes, (low + high) / 2, 1.1, "95 % of trials", va="bottom", color=MUTED)
    if value is not None:
        axes.plot([value / size] * 2, [0, 1.3], color=INK, linewidth=0.9, dashes=(3, 1.5))
        side = "left" if value / size < (left + right) / 2 else "right"
        write(axes, value / size, 1.31, "Measured", va="bottom", ha=side)
        # The line would strike through a label in the middle of the bracket.
        is_left = value / size < (low + high) / 2
        axes.texts[0].set(x=high if is_left else low, ha="right" if is_left else "left")
    axes.set(xlim=(left, right), ylim=(0, 1.47), yticks=[], xlabel=f"{voice.say(label)} ({unit})")
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.spines["left"].set_visible(False)
    return figure
