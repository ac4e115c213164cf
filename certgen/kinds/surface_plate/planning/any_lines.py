"""Lays out lines on a round plate, or round obstacles. Places are x + iy in metres."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from certgen.kinds.surface_plate.model.gaps import largest_circle
from certgen.kinds.surface_plate.model.line import Line
from certgen.kinds.surface_plate.model.outline import Outline, Shape
from certgen.kinds.surface_plate.model.pattern import free_pattern
from certgen.kinds.surface_plate.model.proposals import (
    CLEARANCE,
    FEWEST_STEPS,
    line_through,
    lines_along,
    marked,
    next_name,
    tying_line,
    whole_steps,
)
from certgen.kinds.surface_plate.model.ties import Ties
from certgen.kinds.surface_plate.planning.seen import Shapes
from certgen.reading.survey_keys import MAXIMUM_FREE_LINES

_DIAMETERS = 6
# A star that sees this share of every shape is good enough, and the simplest such is taken.
_WELL_SEEN = 0.85
# Rounding a line's coordinates must not carry it into the border.
_ROUNDING = 0.15e-3
# A line is moved aside by up to this many steps before it is cut in two.
_SHIFTS = [side * share for share in np.linspace(0, 0.8, 9).tolist() for side in (1, -1)][1:]
# Obstacles may widen the largest unmeasured circle by this factor before a line is added through it.
_WIDER_GAP = 1.25
_MOST_FILLING, _MOST_TYING = 6, 12
_MOST_SEEDS = MAXIMUM_FREE_LINES - _MOST_FILLING - _MOST_TYING
# If more of the steps than this cannot be tied in, the obstacles have cut the plate into parts.
_MOST_LOST = 0.25


def lay_out_lines(judged: Outline, step: float, unit: str) -> dict[str, Line] | None:
    """Rigid lines on the `judged` area, with ends that can be written down in "mm" or "in".

    The bare plate gets a star or a Union Jack. Each line that meets an obstacle is moved, or else cut. More
    lines then pass the large obstacles, cross the gaps, and tie in what is loose. None if nothing can.
    """
    bare = _star(judged.edge, step) if judged.edge.is_round else _union_jack(judged.edge, step)
    room, lines = judged.within(0.0, CLEARANCE), dict[str, Line]()

    def add(line: Line) -> None:
        lines[next_name(lines)] = marked(line, 0, unit)

    cleared = [part for line in bare for part in _clear_of_obstacles(line, room)]
    for line in [*cleared, *_beside_obstacles(room, step, cleared)][:_MOST_SEEDS]:
        tried = Ties({**lines, "": line})
        if not (tried.overlaps or tried.glancing):
            add(line)
    if not lines:
        return None
    widest = _WIDER_GAP * largest_circle(free_pattern(_named(bare)), judged).diameter
    for _ in range(_MOST_FILLING if judged.obstacles else 0):
        gap = largest_circle(free_pattern(lines), room)
        if gap.diameter <= widest or not (further := line_through(lines, room, step, gap.centre)):
            break
        add(further)
    for _ in range(_MOST_TYING):
        if Ties(lines).is_firm or not (further := tying_line(lines, room, step)):
            break
        add(further)
    return _rigid_part(lines)


def _named(lines: Sequence[Line]) -> dict[str, Line]:
    return {f"L{number}": line for number, line in enumerate(lines, 1)}


def _rigid_part(lines: dict[str, Line]) -> dict[str, Line] | None:
    ties = Ties(lines)
    kept = _named([line for name, line in lines.items() if ties.is_rigid or name not in ties.loose])
    lost = 1 - sum(line.steps for line in kept.values()) / sum(line.steps for line in lines.values())
    return kept if lost <= _MOST_LOST and Ties(kept).is_rigid else None


def _clear_of_obstacles(line: Line, room: Outline) -> list[Line]:
    """The line itself; else the nearest beside it that is nearly as long; else its parts."""
    if not any(each.stops(line) for each in room.obstacles):
        return [line]
    for shift in _SHIFTS:
        through = line.first + 1j * line.direction * shift * line.step
        for moved in lines_along(room, through, line.direction, line.step):
            if moved.steps >= line.steps - 1:
                return [moved]
    # A part of two steps is hard to tie in, and adds little to a longer line.
    parts = lines_along(room, line.first, line.direction, line.step)
    return [part for part in parts if part.steps > FEWEST_STEPS or line.steps <= 3 * FEWEST_STEPS]


def _beside_obstacles(room: Outline, step: float, others: Sequence[Line]) -> Iterator[Line]:
    """Along the four sides of each that no line can be moved round, unless one passes there already."""
    for obstacle in room.obstacles:
        if not obstacle.is_sunk and obstacle.narrowest > 2 * max(_SHIFTS) * step:
            for outward in (-1j, 1j, -1, 1):
                side = obstacle.centre + outward * (abs((obstacle.size / outward).real) / 2 + _ROUNDING)
                for line in lines_along(room, side, 1 if outward.imag else -1j, step):
                    is_passed = any(other.distance_to(line.stations).max() < step for other in others)
                    if line.steps > FEWEST_STEPS and not is_passed:
                        yield line


def _union_jack(edge: Shape, step: float) -> list[Line]:
    """With its outer lines along the border, whether or not their steps reach its corners."""
    front_left, front_right, back_right, back_left = edge.rim.tolist()
    paths = [
        (back_left, front_right - back_left),
        (back_right, front_left - back_right),
        *((place, 1) for place in (back_left, front_left)),
        *((place, -1j) for place in (back_left, back_right)),
        *((edge.centre, heading) for heading in (1, -1j)),
    ]
    return [
        line
        for through, heading in paths
        for line in lines_along(Outline(edge), through, heading / abs(heading), step)
    ]


def _star(edge: Shape, step: float) -> list[Line]:
    """The simplest that sees every shape well, or else the one that sees the most."""
    shapes, best = Shapes(Outline(edge)), (0.0, list[Line]())
    for lines in _stars(edge, step):
        ties = Ties(_named(lines))
        if ties.is_rigid and not (ties.glancing or ties.overlaps):
            seen = min(shapes.seen_by(np.concatenate([line.stations for line in lines])).values())
            if seen >= _WELL_SEEN:
                return lines
            # Only a clear gain is worth more lines.
            best = (seen, lines) if seen > best[0] + 0.01 else best
    return best[1]


def _stars(edge: Shape, step: float) -> Iterator[list[Line]]:
    """Six diameters, and chords at about half the radius that end on the rim.

    A trefoil is highest at the rim, wherever it is turned to. So the diameters may slide to start there, the
    chords may turn to end between them, and there may be more chords.
    """
    radius = edge.size.real / 2 - _ROUNDING
    steps = whole_steps(edge.size.real, step)
    usual = math.sqrt(3) * radius / step
    counts = [
        count for count in (round(usual), math.floor(usual), math.ceil(usual)) if count * step < 2 * radius
    ]
    counts = [count for count in dict.fromkeys(counts) if count >= FEWEST_STEPS]
    for chords, is_slid, turn, count in product((6, 8, 10), (False, True), (0, 15, 7.5), counts):
        lines = []
        for number in range(_DIAMETERS):
            direction = cmath.rect(1, math.pi * number / _DIAMETERS) * (-1) ** (number * is_slid)
            before = max(radius, steps * step / 2) if is_slid else steps * step / 2
            lines.append(Line(edge.centre - before * direction, direction, step, steps))
        half = count * step / 2
        for number in range(chords):
            direction = cmath.rect(1, math.radians(turn) + 2 * math.pi * number / chords)
            first = edge.centre + complex(-half, -math.sqrt(radius**2 - half**2)) * direction
            lines.append(Line(first, direction, step, count))
        yield lines
