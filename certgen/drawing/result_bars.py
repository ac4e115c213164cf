"""Several results at a glance."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from certgen.drawing.canvas import label_axis, new_figure, place_axes
from certgen.drawing.labels import TEXT_SIZE, name_or_number
from certgen.drawing.palette import ACCENT_LIGHT, ALERT, INK, WASH
from certgen.drawing.typeface import text_width
from certgen.evaluation import Result
from certgen.wording.phrases import PLAIN, Text, Translator
from certgen.wording.rounding import UNIT_SIZES


def result_bars(results: Sequence[Result], title: Text, unit: str, translator: Translator = PLAIN) -> Figure:
    """Each result ± U on a bar as long as its tolerance."""
    size = UNIT_SIZES[unit]
    names = [name_or_number(result.name, number) for number, result in enumerate(results, 1)]
    figure = new_figure(178, 11 + max(min(15 * len(results), 60), 5 * len(results)), translator)
    widest = max(text_width(name, TEXT_SIZE) for name in names)
    axes = place_axes(figure, left=4 + widest, bottom=9, right=3, top=1)
    for row, result in enumerate(results):
        verdict, expanded = result.verdict, result.budget.expanded_uncertainty
        if verdict:
            axes.barh(row, verdict.tolerance / size, 0.5, color=WASH)
            axes.barh(row, max(verdict.acceptance_limit, 0) / size, 0.5, color=ACCENT_LIGHT)
            axes.plot([verdict.tolerance / size] * 2, [row - 0.33, row + 0.33], color=ALERT, linewidth=1.2)
        style: dict[str, Any] = {"fmt": "o", "markersize": 3.5, "capsize": 2.2, "linewidth": 0.9}
        axes.errorbar(result.value / size, row, xerr=expanded / size, color=INK, **style)
    axes.set_yticks(range(len(results)), names)
    axes.tick_params(axis="y", length=0, labelcolor=INK)
    axes.xaxis.set_major_locator(MaxNLocator(10, steps=[1, 2, 5, 10]))
    axes.set_xlim(left=0)
    axes.set_ylim(len(results) - 0.4, -0.6)
    label_axis(axes, "x", title, unit)
    return figure
