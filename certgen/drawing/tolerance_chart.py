"""A value and its interval against the limits that it is judged by."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from certgen.drawing import sentences
from certgen.drawing.canvas import draw_lines, new_figure, place_axes, write, write_lines
from certgen.drawing.labels import block_height, block_width, fitted, spoken
from certgen.drawing.palette import ACCENT, INK, MUTED, WASH
from certgen.drawing.typeface import can_draw
from certgen.metrology.conformity.rules import Verdict
from certgen.wording.phrases import PLAIN, Text, Translator
from certgen.wording.rounding import UNIT_SIZES

_ACCEPTED = "#d3e3f0"
_WIDTH, _RIGHT, _FLOOR = 178.0, 8.0, 5.0  # millimetres
_FARTHEST = 2.6  # times the value's or the tolerance's reach


def tolerance_chart(
    value: float,
    uncertainty: float,
    verdict: Verdict,
    others: Mapping[Text, float],
    unit: str,
    translator: Translator = PLAIN,
    as_found: tuple[float, float] | None = None,
) -> Figure:
    """Draw value ± U on a scale that is shaded up to the acceptance limit. Lengths are in metres.

    `others` are further limits by name, such as each grade's; those far beyond the value are left off.
    `as_found` is the value and U before an adjustment, which stands above the other.
    """
    size = UNIT_SIZES[unit]
    bars = [(value, uncertainty), *([as_found] if as_found else [])]
    states = [sentences.AS_LEFT(), sentences.AS_FOUND()] if as_found else []
    names = [fitted(translator, state, 36, lines=2) for state in states]
    reach = max(*map(sum, bars), verdict.tolerance)
    limits = {
        name: limit
        for name, limit in others.items()
        if limit <= _FARTHEST * reach and can_draw(spoken(translator, name))
    }
    if verdict.tolerance not in limits.values():
        limits = {sentences.TOLERANCE(): verdict.tolerance}
    left = 2.5 + max(map(block_width, names)) if names else 6.0 if unit == "in" else 1.5
    most = 1.07 * max(reach, *limits.values()) / size
    millimetre = most / (_WIDTH - left - _RIGHT)
    labels = {name: fitted(translator, name, 45, lines=2) for name in limits}
    top, above = 13.0 if as_found else 8.2, 4 + max(map(block_height, labels.values()))

    # Heights are millimetres on the paper.
    figure = new_figure(_WIDTH, _FLOOR + top + above, translator)
    axes = place_axes(figure, left=left, right=_RIGHT, bottom=_FLOOR, top=above)
    axes.set(xlim=(0, most), ylim=(0, top), yticks=[], facecolor=WASH)
    axes.spines["left"].set_visible(False)
    axes.locator_params(axis="x", nbins=10, steps=[1, 2, 5, 10])
    write(axes, most + 2 * millimetre, 0, unit, ha="left", color=MUTED)

    accepted = max(verdict.acceptance_limit, 0) / size
    axes.axvspan(0, accepted, color=_ACCEPTED, linewidth=0)
    if verdict.acceptance_limit < verdict.tolerance:
        axes.axvline(accepted, color=ACCENT, linewidth=0.8, dashes=(2, 1.5))
    taken: list[tuple[float, float]] = []
    for name, limit in sorted(limits.items(), key=lambda pair: pair[1] != verdict.tolerance):
        is_required = limit == verdict.tolerance
        colour, x = INK if is_required else MUTED, limit / size
        half = block_width(labels[name], bold=is_required) / 2 * millimetre
        middle = min(max(x, half - left * millimetre), most + _RIGHT * millimetre - half)
        # A limit whose name would run into another's is left off.
        if all(abs(middle - other) > half + its_half + millimetre for other, its_half in taken):
            taken.append((middle, half))
            draw_lines(axes, [[(x, 0), (x, top + 1.2)]], colour, 1.4 if is_required else 0.6)
            weight = "bold" if is_required else "normal"
            write_lines(axes, middle, top + 2.3, labels[name], va="bottom", color=colour, weight=weight)
    for row, (centre, half) in enumerate(bars):
        y, colour = (row + 0.5) * top / len(bars), MUTED if row else ACCENT
        ends = [max(centre - half, 0) / size, (centre + half) / size]
        draw_lines(axes, [[(x, y) for x in ends], *([(x, y - 1.4), (x, y + 1.4)] for x in ends)], colour, 1.3)
        axes.plot(max(centre, 0) / size, y, "o", color=colour, markersize=6, mec="white", clip_on=False)
        if names:
            write_lines(
                axes, (0.3 - left) * millimetre, y, names[row], ha="left", color=MUTED if row else INK
            )
    return figure
