"""Profiles within the zone of their straightness, however they were measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure
from matplotlib.typing import ColorType

from certgen.drawing.canvas import TEXT_SIZE, label, label_axis, new_figure, number_room, place_axes, write
from certgen.drawing.palette import ACCENT, ALERT, MUTED, WASH
from certgen.evaluation import Result
from certgen.kinds import sentences
from certgen.metrology.conformity.printing import printed
from certgen.metrology.geometry.lines import Array
from certgen.wording.phrases import Numeral, Translator
from certgen.wording.rounding import UNIT_SIZES

LEGEND: dict[str, Any] = {"frameon": False, "fontsize": TEXT_SIZE, "labelcolor": MUTED, "handletextpad": 0.4}

_MARKED_POINTS = 60
# A tolerance farther off than this many zones would flatten the profile.
_FARTHEST_TOLERANCE = 3


@dataclass(frozen=True)
class Curve:
    """`along` is in the figure's unit, and `heights` in metres. A `name` puts it into the legend."""

    along: Array
    heights: Array
    colour: ColorType
    marker: str = ""
    width: float = 0.7
    name: str = ""


def zone_figure(
    curves: Sequence[Curve], result: Result, along: str, unit: str, translator: Translator
) -> Figure:
    size, has_legend = UNIT_SIZES[unit], any(curve.name for curve in curves)
    text = printed(result.value, result.budget, result.verdict, unit)
    figure = new_figure(178, 105, translator)
    axes = place_axes(figure, left=13 + number_room(unit), bottom=9, right=26, top=7 if has_legend else 2)
    for curve in curves:
        marker = curve.marker if len(curve.along) <= _MARKED_POINTS else ""
        style: dict[str, Any] = {"marker": marker, "markersize": 2.6, "markeredgewidth": 0}
        axes.plot(
            curve.along, curve.heights / size, color=curve.colour, lw=curve.width, label=curve.name, **style
        )

    zone, highest = result.value / size, max(curve.heights.max() for curve in curves) / size
    lowest = min(0.0, *(curve.heights.min() / size for curve in curves))
    tolerance = result.verdict.tolerance / size if result.verdict else 0.0
    shown = tolerance if tolerance <= _FARTHEST_TOLERANCE * highest else 0.0
    top = max(highest, shown, result.budget.standard_uncertainty / size, 1e-8 / size)
    beside: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "ha": "left", "room": 23, "lines": 3}
    axes.axhspan(0, zone, color=WASH, linewidth=0, zorder=0)
    for side in (0, zone):
        axes.axhline(side, color=ACCENT, linewidth=0.6, zorder=1)
    write(
        axes, 1.012, zone / 2, sentences.ZONE(), after=Numeral(f"{text.value} {unit}"), color=ACCENT, **beside
    )
    if shown:
        axes.axhline(shown, color=ALERT, linewidth=0.8, dashes=(4, 2))
        # The zone's label keeps the middle of the zone.
        height = zone / 2 + 0.12 * top if abs(shown - zone / 2) < 0.12 * top else shown
        limit = Numeral(f"{text.tolerance} {unit}")
        write(axes, 1.012, height, sentences.TOLERANCE(), after=limit, color=ALERT, **beside)
    axes.set_ylim(lowest - 0.05 * top, 1.06 * top)
    axes.margins(x=0.02)
    label_axis(axes, "x", sentences.ALONG_THE_EDGE(), along)
    label_axis(axes, "y", sentences.ABOVE_THE_LOWEST_POINT(), unit)
    if has_legend:
        handles = [*axes.plot([], [], " "), *axes.lines[: len(curves)]]
        names = [label(axes, sentences.RUNS(), 30), *(curve.name for curve in curves)]
        layout: dict[str, Any] = {"ncols": len(names), "columnspacing": 1.0, "handlelength": 1.5}
        axes.legend(handles, names, loc="lower left", bbox_to_anchor=(0, 1), **layout, **LEGEND)
    return figure
