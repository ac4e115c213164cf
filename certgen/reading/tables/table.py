"""One text file or sheet, and the marks that say what became of its cells."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from certgen.errors import InputError
from certgen.job.cell_report import Mark, Position, Taken, Use, cell_name
from certgen.job.quantities.units import Unit
from certgen.job.sentences import DERIVED
from certgen.reading.tables.cells import (
    LARGEST_NUMBER,
    Row,
    holds_number,
    is_absent,
    is_error,
    is_formula,
    parse,
    sure_decimal_marks,
)
from certgen.reading.tables.headings import shown, unit_agrees
from certgen.wording.notices import Concern, Notice


@dataclass
class Traits:
    """What a workbook knows of its cells, beside their text.

    `unclear` has the number shown and the number stored, for a cell whose format makes them differ.
    `units` are those that a cell's format prints after the number, and `padded` has a whole number with the
    zeros that its format puts in front.
    """

    formulas: dict[Position, str] = field(default_factory=dict)
    unclear: dict[Position, tuple[str, str]] = field(default_factory=dict)
    units: dict[Position, str] = field(default_factory=dict)
    padded: dict[Position, str] = field(default_factory=dict)
    hidden: set[Position] = field(default_factory=set)
    is_hidden_sheet: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of a text file or a sheet. Comments are kept apart, as one may be the header.

    A reader says in `marks` what became of the cells. `skipped` numbers the rows that are not there but
    were not blank, and `cut_short` a last row with fewer cells than the others; a file that
    `ends_whole` has a line end after it. A table that certgen
    itself wrote `is_typed`: it holds nothing but readings. `widths` counts a text file's cells in each row,
    with the empty ones at its end.
    """

    name: str
    rows: tuple[Row, ...]
    comments: tuple[Row, ...] = ()
    separator: str | None = None
    decimal_mark: str | None = None
    sheet: str | None = None
    traits: Traits = field(default_factory=Traits)
    skipped: frozenset[int] = frozenset()
    cut_short: int | None = None
    ends_whole: bool = False
    is_typed: bool = False
    widths: Mapping[int, int] = field(default_factory=dict)
    marks: dict[Position, Mark] = field(default_factory=dict)
    taken: list[Taken] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    left_out: dict[tuple[Concern, str], list[Position]] = field(default_factory=dict)

    @property
    def short_name(self) -> str:
        """Without the folders, which mean nothing on another computer."""
        return re.split(r"[/\\]", self.name.partition(", sheet ")[0])[-1] + (
            f" ({self.sheet})" if self.sheet else ""
        )

    @cached_property
    def texts(self) -> dict[Position, str]:
        return {(row.number, at): cell for row in self.rows for at, cell in enumerate(row.cells) if cell}

    def below(self, number: int) -> Iterator[Row]:
        first = bisect_right(self.rows, number, key=lambda row: row.number)
        return (self.rows[index] for index in range(first, len(self.rows)))

    def above(self, number: int) -> Iterator[Row]:
        """The nearest first."""
        end = bisect_left(self.rows, number, key=lambda row: row.number)
        return (self.rows[index] for index in reversed(range(end)))

    def adjoin(self, upper: int, lower: int) -> bool:
        """Whether no blank row stands between two rows."""
        return all(number in self.skipped for number in range(upper + 1, lower))

    def formula(self, position: Position) -> str | None:
        text = self.texts.get(position, "")
        return self.traits.formulas.get(position) or (text if is_formula(text) else None)

    def mark(self, positions: Iterable[Position], use: Use, reason: str, is_doubtful: bool = False) -> None:
        """The first word on a cell stands."""
        mark = Mark(use, reason, is_doubtful)
        for position in positions:
            if position in self.texts:
                self.marks.setdefault(position, mark)

    def leave_out(self, positions: Collection[Position], reason: str, concern: Concern = DERIVED) -> None:
        """Pass over cells that come from the readings, with a warning."""
        self.mark(positions, Use.DERIVED, reason)
        numbers = [each for each in positions if holds_number(self.texts.get(each, ""))]
        self.left_out.setdefault((concern, reason), []).extend(numbers)

    def error(self, row: Row, problem: str, where: str = "") -> InputError:
        return InputError(problem, file=self.name, place=f"row {row.number}{where and ', '}{where}")

    def number(self, row: Row, column: int, where: str, unit: Unit | None = None) -> float | None:
        """The number in a cell, or None if it has none. ``where`` names the column in an error."""
        cell = row.cell(column)
        try:
            return self._value(cell, (row.number, column), unit) if cell and not is_absent(cell) else None
        except ValueError as error:
            self.marks[row.number, column] = Mark(Use.UNEXPLAINED, "cannot be read")
            raise self.error(row, f"{shown(cell)} {error}", where) from None

    def peek(self, position: Position, unit: Unit | None = None) -> float | None:
        """The number in a cell, or None if it cannot be read."""
        try:
            return self._value(self.texts.get(position, ""), position, unit)
        except ValueError:
            return None

    def position(self, cell: Position) -> float | None:
        """The number in a margin's "100", "x = 100 mm" or "Y3"."""
        match = re.fullmatch(r"[^\d+-]{0,10}([+-]?\d+(?:[.,]\d+)?) ?\D{0,8}", self.texts.get(cell, ""))
        value = self.peek(cell)
        return float(match[1].replace(",", ".")) if value is None and match else value

    def _value(self, cell: str, position: Position, unit: Unit | None) -> float:
        if position in self.traits.unclear:
            seen, stored = self.traits.unclear[position]
            raise ValueError(
                f"is formatted as {'a time' if ':' in seen else 'another number'}: cell "
                f"{cell_name(position)} shows {seen} but holds {stored}. Format it as a number or as "
                'text, or set formats = "shown" or "stored" under [measurement].'
            )
        value = parse(cell, unit, self._marks_decimals)
        if value is None and is_error(cell):
            raise ValueError(f"is an error value, not a number. Repair cell {cell_name(position)}.")
        if value is None and is_formula(cell):
            raise ValueError(
                "is a formula that was never calculated. Open the file in a spreadsheet program, "
                "recalculate it and save it."
            )
        if value is None:
            raise ValueError("is not a number. Enter the value that was read.")
        if abs(value) > LARGEST_NUMBER or 0 < abs(value) < LARGEST_NUMBER**-3:
            raise ValueError(f"is out of range; the limit is {LARGEST_NUMBER:g}.")
        if unit and position in self.traits.units and unit_agrees(self.traits.units[position], unit) is False:
            raise ValueError(
                f"is shown in {self.traits.units[position]}, but the job gives {unit}. "
                "Correct the cell's format or the job's unit."
            )
        return value

    @cached_property
    def _sure_marks(self) -> set[str]:
        return sure_decimal_marks(self.texts.values())

    def _marks_decimals(self, mark: str) -> bool:
        if self.decimal_mark:
            return mark == self.decimal_mark
        if mark in self._sure_marks:
            return True
        if not self._sure_marks and (mark == "." or self.separator == ";"):
            return True
        remedy = 'Set decimal_mark = "." or "," to say which marks the decimals'
        raise ValueError(f"is ambiguous: its {mark!r} may mark decimals or thousands. {remedy}.")
