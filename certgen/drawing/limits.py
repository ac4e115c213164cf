"""A value and its interval against the limits that it is judged by."""

from collections.abc import Mapping

from certgen.conformity.rules import Verdict
from certgen.drawing import sentences
from certgen.drawing.lettering import fitted, spoken
from certgen.drawing.palette import ACCENT, INK, MUTED, WASH
from certgen.drawing.scales import Axis
from certgen.drawing.sheet import Sheet, block_height, block_width, box
from certgen.drawing.typeface import can_draw
from certgen.wording.phrases import Text
from certgen.wording.rounding import UNIT_SIZES
from certgen.wording.voice import PLAIN, Voice

_ACCEPTED = "#d3e3f0"
_WIDTH, _FLOOR = 178.0, 5.0  # millimetres
_FARTHEST = 2.6  # times the value's or the tolerance's reach


def limits_figure(
    value: float,
    uncertainty: float,
    verdict: Verdict,
    others: Mapping[Text, float],
    unit: str,
    voice: Voice = PLAIN,
    as_found: tuple[float, float] | None = None,
) -> Sheet:
    """Draw value ± U on a scale that is shaded up to the acceptance limit. Lengths are in metres.

    `others` are further limits by name, such as each grade's; those far beyond the value are left off.
    `as_found` is the value and U before an adjustment, which stands above the other.
    """
    size = UNIT_SIZES[unit]
    bars = [(value, uncertainty), *([as_found] if as_found else [])]
    states = [sentences.AS_LEFT(), sentences.AS_FOUND()] if as_found else []
    names = [fitted(voice, state, 36, lines=2) for state in states]
    reach = max(*map(sum, bars), verdict.tolerance)
    limits = {
        name: limit
        for name, limit in others.items()
        if limit <= _FARTHEST * reach and can_draw(spoken(voice, name))
    }
    if verdict.tolerance not in limits.values():
        limits = {sentences.TOLERANCE(): verdict.tolerance}
    left = 2.5 + max(map(block_width, names)) if names else 1.5
    axis = Axis(0, 1.07 * max(reach, *limits.values()) / size, left, _WIDTH - 8)

    def place(metres: float) -> float:
        return float(axis.place(max(metres, 0) / size))

    labels = {name: fitted(voice, name, 45, lines=2) for name in limits}
    top = _FLOOR + (13.0 if as_found else 8.2)
    sheet = Sheet(_WIDTH, top + 4 + max(map(block_height, labels.values())), voice)
    sheet.shapes([box(left, _FLOOR, axis.right, top)], WASH)
    accepted = place(verdict.acceptance_limit)
    sheet.shapes([box(left, _FLOOR, accepted, top)], _ACCEPTED)
    if verdict.acceptance_limit < verdict.tolerance:
        sheet.lines([[(accepted, _FLOOR), (accepted, top)]], ACCENT, 0.8, dashes=(1.6, 1.2))
    taken: list[tuple[float, float]] = []
    for name, limit in sorted(limits.items(), key=lambda pair: pair[1] != verdict.tolerance):
        is_required = limit == verdict.tolerance
        colour, x = INK if is_required else MUTED, place(limit)
        half = block_width(labels[name], bold=is_required) / 2
        middle = min(max(x, half), _WIDTH - half)
        # A limit whose name would run into another's is left off.
        if all(abs(middle - other) > half + its_half + 1 for other, its_half in taken):
            taken.append((middle, half))
            sheet.lines([[(x, _FLOOR), (x, top + 1.2)]], colour, 1.4 if is_required else 0.6)
            sheet.write(middle, top + 2.3, labels[name], level="bottom", colour=colour, bold=is_required)
    for row, (centre, half) in enumerate(bars):
        y, colour = _FLOOR + (row + 0.5) * (top - _FLOOR) / len(bars), MUTED if row else ACCENT
        ends = [place(centre - half), place(centre + half)]
        sheet.lines([[(x, y) for x in ends], *([(x, y - 1.4), (x, y + 1.4)] for x in ends)], colour, 1.3)
        sheet.dots([(place(centre), y)], "white", 7)
        sheet.dots([(place(centre), y)], colour, 5)
        if names:
            sheet.write(0.3, y, names[row], side="left", colour=MUTED if row else INK)
    axis.draw(sheet, _FLOOR, 10)
    sheet.write(axis.right + 2, _FLOOR, unit, side="left", colour=MUTED)
    return sheet
