"""How a sheet heads a run: by its line, and the way in which that is walked."""

import re

from certgen.reading.line_directions import LETTERED_LINES, direction, return_name

WAYS = ("length", "width", "diagonal")
_GRID_LINE = re.compile(r"[XY][1-9]\d{0,2}", re.ASCII)
_WALK = re.compile(r"[A-Za-z]\w{0,19}( return)?", re.ASCII)


def is_walk(name: str) -> bool:
    """A free line with any other name can be read from a file, but not typed."""
    return bool(_WALK.fullmatch(name)) and line_of(name) not in (*WAYS, "step")


def is_lettered(walk: str) -> bool:
    """Whether it is named by its two ends."""
    return line_of(walk) in LETTERED_LINES


def is_grid_line(walk: str) -> bool:
    return bool(_GRID_LINE.fullmatch(line_of(walk)))


def is_of_a_frame(walk: str) -> bool:
    return is_lettered(walk) or is_grid_line(walk)


def line_of(walk: str) -> str:
    return walk[::-1] if walk[::-1] in LETTERED_LINES else walk.removesuffix(" return")


def turned(walk: str) -> str:
    """The same line from its other end."""
    return return_name(walk) if walk == line_of(walk) else line_of(walk)


def way_of(walk: str) -> str:
    """What its steps are counted under: one of the `WAYS`, or a free line's own name."""
    return direction(line_of(walk)) if is_of_a_frame(walk) else line_of(walk)


def ends_of(walk: str) -> tuple[str, str]:
    """Where it starts and where it ends, as a technician would say."""
    if is_lettered(walk):
        return walk[0], walk[1]
    start, end = {"length": ("left", "right"), "width": ("front", "back")}.get(
        way_of(walk), ("first", "last")
    )
    return (start, end) if walk == line_of(walk) else (end, start)
