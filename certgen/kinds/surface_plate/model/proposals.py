"""Where one more line should go: to tie loose lines, or to cross a spot. Places are x + iy in metres."""

import cmath
import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import count

import numpy as np

from certgen.kinds.surface_plate.model.line import Line
from certgen.kinds.surface_plate.model.outline import SLACK, Outline, Stretch
from certgen.kinds.surface_plate.model.ties import FIRM_HOLD, Ties

# A foot and the straightedge that guides it need this much room beside an obstacle.
CLEARANCE = 0.015
FEWEST_STEPS = 2
# Coordinates are given to these lengths, by the plate's unit.
_MARKS = {"mm": 1e-4, "in": 0.0254 / 200}
# Directions in degrees, the easiest to mark out first.
_TYING_ANGLES = (0, 90, 45, 135, 30, 60, 120, 150, 15, 75, 105, 165)
_SPOT_ANGLES = (*_TYING_ANGLES, *(angle for angle in range(0, 180, 5) if angle % 15))
_OFFSETS = np.linspace(-0.45, 0.45, 10)
# Where the steps that do not fit are left over: at both ends alike, or more at one.
_SPARE_SHARES = (0.5, 0.0, 1.0, 0.25, 0.75)


def whole_steps(distance: float, step: float) -> int:
    return math.floor(round(distance / step, 6))


def lines_along(room: Outline, through: complex, direction: complex, step: float) -> Iterator[Line]:
    """The longest line on each part of a straight path. One that is cut keeps to the plate's edge."""
    whole = room.edge.stretch(through, direction) or (0.0, 0.0)
    for part in room.stretches(through, direction):
        share = (1 + (part[0] > whole[0] + SLACK) - (part[1] < whole[1] - SLACK)) / 2
        if line := next(_clear_lines(room, through, direction, step, part, share), None):
            yield line


def _clear_lines(
    room: Outline, through: complex, direction: complex, step: float, part: Stretch, share: float
) -> Iterator[Line]:
    """A step fewer leaves room to shift the stations off a slot."""
    most = whole_steps(part[1] - part[0], step)
    for steps in range(most, max(most - 2, FEWEST_STEPS - 1), -1):
        for before in (share, *_SPARE_SHARES, *np.linspace(0, 1, 21).tolist()):
            start = part[0] + before * (part[1] - part[0] - steps * step)
            line = Line(through + start * direction, direction, step, steps)
            if not any(each.stops(line) for each in room.obstacles if each.is_sunk):
                yield line


def to_a_mark(place: complex, unit: str) -> complex:
    """The nearest that can be written down, in "mm" or "in"."""
    mark = _MARKS[unit]
    return mark * complex(round(place.real / mark), round(place.imag / mark))


def marked(line: Line, corner: complex, unit: str) -> Line:
    """As a job would give it, counted from `corner`."""
    first, last = (corner + to_a_mark(end - corner, unit) for end in (line.first, line.last))
    return Line.towards(first, last, line.step, line.steps)


def next_name(taken: Iterable[str]) -> str:
    """L1, L2 and so on."""
    names = {name.casefold() for name in taken}
    return next(f"L{number}" for number in count(1) if f"l{number}" not in names)


def weakness(ties: Ties) -> tuple[int, int, float]:
    """Less is better: shapes that are unseen, lines that nothing checks, and how loosely the rest is held."""
    return ties.unseen, len(ties.unchecked), -round(min(ties.hold, FIRM_HOLD), 2)


def tying_line(
    lines: Mapping[str, Line], room: Outline, step: float, zeros: Mapping[str, str] | None = None
) -> Line | None:
    """The line across the `room` that strengthens the survey most; None if none does."""
    candidates: list[Line] = []
    for angle in _TYING_ANGLES:
        direction = cmath.rect(1, math.radians(angle))
        across = float(np.ptp((room.edge.rim / direction).imag))
        for offset in (_OFFSETS * across).tolist():
            candidates += lines_along(room, room.edge.centre + 1j * direction * offset, direction, step)
    best, ties = _best(lines, candidates, zeros)
    return best if ties and weakness(ties) < weakness(Ties(lines, zeros)) else None


def line_through(lines: Mapping[str, Line], room: Outline, step: float, spot: complex) -> Line | None:
    """The line across the `room`, with a station on the `spot`, that the others tie in best."""
    candidates = []
    for angle in _SPOT_ANGLES:
        direction = cmath.rect(1, math.radians(angle))
        for first, last in room.stretches(spot, direction):
            before, after = whole_steps(-first, step), whole_steps(last, step)
            line = Line(spot - before * step * direction, direction, step, before + after)
            is_clear = min(before, after) >= 0 and line.steps >= FEWEST_STEPS
            if is_clear and not any(each.stops(line) for each in room.obstacles):
                candidates.append(line)
    return _best(lines, candidates, None)[0]


def _best(
    lines: Mapping[str, Line], candidates: Iterable[Line], zeros: Mapping[str, str] | None
) -> tuple[Line, Ties] | tuple[None, None]:
    """The first of the best, among those that neither lie on another line nor glance off one."""
    name = next_name(lines)
    tried = ((line, Ties({**lines, name: line}, zeros)) for line in candidates)
    usable = (
        (line, ties)
        for line, ties in tried
        if not any(name in pair for pair in ties.glancing + ties.overlaps)
    )
    return min(usable, key=lambda each: weakness(each[1]), default=(None, None))
