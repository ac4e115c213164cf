"""Cells in the order in which they are read, as in "C2:C9, -, C11". A dash is a step that has no cell."""

import re
from collections.abc import Iterable, Sequence

from certgen.job.cell_report import Position, cell_name, column_number
from certgen.reading.tables.cells import MAXIMUM_CELLS

GAP = "-"
_CELL = r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})"
_RANGE = re.compile(rf"{_CELL}(?: ?: ?{_CELL})?", re.IGNORECASE | re.ASCII)

# Rows and columns, each from the first corner to the second.
Box = tuple[range, range]


def boxes(text: str) -> list[Box | None]:
    """None is a gap. A ValueError says what is no range."""
    found: list[Box | None] = []
    for part in map(str.strip, text.split(",")):
        if part == GAP:
            found.append(None)
        elif match := _RANGE.fullmatch(part):
            left, top, right, bottom = match[1], match[2], match[3] or match[1], match[4] or match[2]
            found.append((_span(int(top), int(bottom)), _span(column_number(left), column_number(right))))
        else:
            raise ValueError(f'{part[:40]!r} are no cells. Give the first and the last, as in "C2:C11"')
    return found


def _span(first: int, last: int) -> range:
    return range(first, last + 1) if first <= last else range(first, last - 1, -1)


def count(text: str) -> int:
    return sum(len(box[0]) * len(box[1]) if box else 1 for box in boxes(text))


def check_count(cells: int) -> None:
    if cells > 2 * MAXIMUM_CELLS:
        raise ValueError(f"these pass the limit of {2 * MAXIMUM_CELLS:,} cells. Name only those in use")


def positions(text: str) -> list[Position | None]:
    """A rectangle is read row by row."""
    found: list[Position | None] = []
    for box in boxes(text):
        found += [(row, column) for row in box[0] for column in box[1]] if box else [None]
    return found


def spelt(cells: Iterable[Position | None]) -> str:
    """The reverse of `positions`, for cells that stand in strips."""
    strips: list[list[Position]] = []
    for cell in cells:
        if cell and strips and _goes_on(strips[-1], cell):
            strips[-1].append(cell)
        else:
            strips.append([cell] if cell else [])
    ends = (dict.fromkeys(strip[:1] + strip[-1:]) for strip in strips)
    return ", ".join(":".join(map(cell_name, pair)) or GAP for pair in ends)


def _goes_on(strip: Sequence[Position], cell: Position) -> bool:
    if not strip:
        return False
    down, across = cell[0] - strip[-1][0], cell[1] - strip[-1][1]
    is_straight = len(strip) < 2 or strip[-2] == (strip[-1][0] - down, strip[-1][1] - across)
    return abs(down) + abs(across) == 1 and is_straight


def spelt_matrix(rows: Sequence[int], columns: Sequence[int]) -> str:
    """The cells where the rows cross the columns, as few rectangles."""
    downs = [box[0] for box in boxes(spelt((row, 0) for row in rows)) if box]
    acrosses = [box[1] for box in boxes(spelt((1, column) for column in columns)) if box]
    return ", ".join(spelt_box((down, across)) for down in downs for across in acrosses)


def spelt_box(box: Box) -> str:
    return ":".join(map(cell_name, dict.fromkeys([(box[0][0], box[1][0]), (box[0][-1], box[1][-1])])))


def crossing(text: str) -> tuple[list[int], list[int]]:
    """The reverse of `spelt_matrix`."""
    found = list(filter(None, boxes(text)))
    rows, columns = (list(dict.fromkeys(each for box in found for each in box[side])) for side in (0, 1))
    return rows, columns
