"""A value and its interval against the limits that it is judged by."""

from collections.abc import Mapping

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from certgen.conformity.rules import Verdict
from certgen.drawing.canvas import new_figure, place_axes, write
from certgen.drawing.palette import ACCENT, INK, MUTED, WASH
from certgen.wording.phrases import Text
from certgen.wording.rounding import UNIT_SIZES
from certgen.wording.voice import PLAIN, Voice

_ACCEPTED = "#d3e3f0"
_BAND = 1.0  # the band's height; labels stand above it


def limits_figure(
    value: float,
    uncertainty: float,
    verdict: Verdict,
    others: Mapping[Text, float],
    unit: str,
    voice: Voice = PLAIN,
) -> Figure:
    """Draw value ± U on a scale that is shaded up to the acceptance limit. Lengths are in metres.

    `others` are further limits by name, such as each grade's; those far beyond the value are left off.
    """
    size = UNIT_SIZES[unit]
    reach = max(value + uncertainty, verdict.tolerance)
    limits = {name: limit for name, limit in others.items() if limit <= 2.6 * reach}
    if verdict.tolerance not in limits.values():
        limits = {"Tolerance": verdict.tolerance}
    end = 1.07 * max(reach, *limits.values()) / size
    accepted, tolerance = max(verdict.acceptance_limit, 0) / size, verdict.tolerance / size

    figure = new_figure(178, 19, voice)
    axes = place_axes(figure, left=1.5, bottom=5, right=8)
    axes.add_patch(Rectangle((0, 0), end, _BAND, color=WASH, linewidth=0))
    axes.add_patch(Rectangle((0, 0), accepted, _BAND, color=_ACCEPTED, linewidth=0))
    if accepted < tolerance:
        axes.plot([accepted] * 2, [0, _BAND], color=ACCENT, linewidth=0.8, dashes=(2, 1.5))
    for name, limit in limits.items():
        is_required = limit == verdict.tolerance
        colour, weight = (INK, "bold") if is_required else (MUTED, "normal")
        axes.plot([limit / size] * 2, [0, 1.15], color=colour, linewidth=1.4 if is_required else 0.6)
        write(axes, limit / size, 1.22, name, va="bottom", color=colour, weight=weight)
    ends = [max(value - uncertainty, 0) / size, (value + uncertainty) / size]
    axes.plot(ends, [0.5, 0.5], color=ACCENT, linewidth=1.4, marker="|", markersize=8, markeredgewidth=1.2)
    axes.plot(value / size, 0.5, "o", color=ACCENT, markersize=6, markeredgecolor="white", clip_on=False)
    axes.set(xlim=(0, end), ylim=(0, 1.7), yticks=[])
    axes.xaxis.set_major_locator(MaxNLocator(10, steps=[1, 2, 5, 10]))
    axes.spines["left"].set_visible(False)
    write(axes, end * 1.012, 0, unit, ha="left", color=MUTED)
    return figure
