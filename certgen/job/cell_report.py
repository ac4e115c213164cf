"""What became of each cell of a job's tables: used, or passed over for a reason."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal

from certgen.wording.notices import Notice

# A row as an editor numbers it, and a column counted from 0.
Position = tuple[int, int]


class Use(StrEnum):
    USED = "used"
    # Puts readings in their place: a step's number, a line's name, a run.
    LABEL = "label"
    DERIVED = "derived"
    # Left out because the job says so.
    IGNORED = "ignored"
    # Cannot change the result.
    LISTED = "listed"
    # Stops the job.
    UNEXPLAINED = "unexplained"


@dataclass(frozen=True)
class Mark:
    """`reason` says what the cells became, or why they were passed over. It may have raised a doubt."""

    use: Use
    reason: str
    is_doubtful: bool = False


@dataclass(frozen=True)
class Taken:
    """What detection took as one run, one block of points or one matrix, under a mapping's keys.

    None among the `cells` is a step that has none. `line` is the standard name of a run's line.
    """

    form: Literal["runs", "points", "matrix"]
    cells: Mapping[str, Sequence[Position | None]]
    words: Mapping[str, str] = field(default_factory=dict)
    missing: tuple[str, ...] = ()
    line: str = ""


@dataclass(frozen=True)
class Roles:
    """What a mapping of one table may name: columns, perhaps a matrix, or the lines of a `pattern`.

    `lines` are the lab's own names for them, and `free` the names of the lines that the job places.
    """

    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    has_matrix: bool = False
    pattern: str | None = None
    lines: dict[str, str] = field(default_factory=dict)
    free: tuple[str, ...] = ()


def column_letters(column: int) -> str:
    """A spreadsheet's name for a column that is counted from 0."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_number(letters: str) -> int:
    """Counted from 0."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1])) - 1


def cell_name(position: Position) -> str:
    return f"{column_letters(position[1])}{position[0]}"


def ranges(positions: Iterable[Position]) -> list[str]:
    """The cells as rectangles, such as "B4:I14"."""
    strips: list[list[int]] = []
    for column, row in sorted({(column, row) for row, column in positions}):
        if strips and strips[-1][0] == column and strips[-1][2] == row - 1:
            strips[-1][2] = row
        else:
            strips.append([column, row, row])
    # A rectangle's left column, by its top, its bottom and its right column.
    boxes: dict[tuple[int, int, int], int] = {}
    for column, top, bottom in strips:
        boxes[top, bottom, column] = boxes.pop((top, bottom, column - 1), column)
    corners = sorted(((top, left), (bottom, right)) for (top, bottom, right), left in boxes.items())
    return [":".join(map(cell_name, dict.fromkeys(pair))) for pair in corners]


def named(positions: Iterable[Position], most: int = 4) -> str:
    """A few of the rectangles, for a message."""
    names = ranges(positions)
    return ", ".join(names[:most]) + (" …" if len(names) > most else "")


@dataclass
class SheetAccount:
    """One text file or one sheet. `key` is the job key that names the file."""

    key: str
    file: str
    sheet: str | None
    cells: dict[Position, str]
    marks: dict[Position, Mark]
    taken: list[Taken] = field(default_factory=list)

    def blocks(self) -> dict[Mark, list[Position]]:
        """The cells that share a fate, from the top down."""
        blocks: dict[Mark, list[Position]] = defaultdict(list)
        for position in sorted(self.marks):
            blocks[self.marks[position]].append(position)
        return blocks

    def to_dict(self, with_cells: bool = True) -> dict[str, Any]:
        blocks = self.blocks()
        return {
            "key": self.key,
            "file": self.file,
            "sheet": self.sheet,
            "blocks": [
                {"use": mark.use.value, "reason": mark.reason, "cells": ranges(cells), "count": len(cells)}
                for mark, cells in blocks.items()
            ],
            **({"rows": list(self._rows(list(blocks)))} if with_cells else {}),
        }

    def _rows(self, marks: list[Mark]) -> Iterator[dict[str, Any]]:
        index: dict[Mark | None, int] = {mark: count for count, mark in enumerate(marks)}
        widths = {row: column + 1 for row, column in sorted(self.cells)}
        for row, width in widths.items():
            yield {
                "row": row,
                "cells": [self.cells.get((row, column), "") for column in range(width)],
                "blocks": [index.get(self.marks.get((row, column))) for column in range(width)],
            }


@dataclass
class CellReport:
    """Fills while a job loads, so it also shows how far a refused job came."""

    sheets: list[SheetAccount] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    roles: dict[str, Roles] = field(default_factory=dict)

    def warn(self, *notices: Notice) -> None:
        self.warnings += [notice for notice in notices if notice not in self.warnings]

    def to_dict(self, with_cells: bool = True) -> dict[str, Any]:
        """Without the cells' texts it is small, and still names each block's cells."""
        return {
            "sheets": [sheet.to_dict(with_cells) for sheet in self.sheets],
            "warnings": [notice.to_dict() for notice in self.warnings],
        }
