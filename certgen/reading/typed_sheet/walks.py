"""How a sheet heads a run: by its line, and the way in which that is walked."""

import re

from certgen.reading.line_directions import SINGLE_LINE, UNION_JACK_LINES, direction

_LETTERED = (*UNION_JACK_LINES, SINGLE_LINE)
_GRID_WALK = re.compile(r"([XY][1-9]\d{0,2})(?: return)?", re.ASCII)


def is_walk(name: str) -> bool:
    return name in _LETTERED or name[::-1] in _LETTERED or bool(_GRID_WALK.fullmatch(name))


def is_grid_line(name: str) -> bool:
    return name[0] in "XY"


def line_of(walk: str) -> str:
    if is_grid_line(walk):
        return walk.removesuffix(" return")
    return walk if walk in _LETTERED else walk[::-1]


def turned(walk: str) -> str:
    """The same line from its other end."""
    if is_grid_line(walk):
        return f"{walk} return" if walk == line_of(walk) else line_of(walk)
    return walk[::-1]


def way_of(walk: str) -> str:
    """Whether it runs along the "length", the "width" or a "diagonal"."""
    line = line_of(walk)
    return "length" if line == SINGLE_LINE else direction(line)


def ends_of(walk: str) -> tuple[str, str]:
    """Where it starts and where it ends, as a technician would say."""
    if not is_grid_line(walk):
        return walk[0], walk[1]
    start, end = ("left", "right") if walk[0] == "X" else ("front", "back")
    return (start, end) if walk == line_of(walk) else (end, start)
