"""A table of text cells, whatever file it came from, and the numbers that its cells hold."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from certgen.errors import InputError
from certgen.inputs.headings import shown, unit_agrees
from certgen.inputs.units import ANGLES, Unit, plain, size

MAXIMUM_ROWS = 200_000
MAXIMUM_CELLS = 1_000_000
LARGEST_NUMBER = 1e12
_LONGEST_NUMBER = 64
_SIGNIFICANT_DIGITS = 12

_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eE][+-]?\d{1,3})?")
# 1,234 or 1.234: only the rest of the table can tell decimals from thousands.
DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ',.])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_SEXAGESIMAL = re.compile(r"""([+-]?)(\d+) ?(?::|'|min|m) ?(\d\d?(?:[.,]\d+)?) ?(?:"|sec|s)?""")
_WHOLE_MINUTES = re.compile(r"([+-]?)(\d+) ?'()")
_WITH_UNIT = re.compile(rf"({_NUMBER.pattern}) ?([^\d.,].*)")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


def clean(cell: str) -> str:
    """A cell without padding. A lone dash, which people put for 'no reading', is empty."""
    cell = " ".join((cell if cell.isascii() else cell.translate(_INVISIBLE)).split())
    return "" if cell in ("-", "--", "–", "—", "−") else cell


def _typed(cell: str) -> str:
    if not cell.isascii():
        # Only full-width forms are folded: NFKC would turn 5½ into 51/2 and 5² into 52.
        cell = plain(re.sub("[！-～]", lambda match: unicodedata.normalize("NFKC", match[0]), cell))
    return cell[0] + cell[2:] if cell[:2] in ("- ", "+ ") else cell.replace("''", '"')


def is_number(cell: str) -> bool:
    """Whether a cell is a plain number, or minutes and seconds."""
    cell = _typed(cell)
    return bool(_NUMBER.fullmatch(cell) or _SEXAGESIMAL.fullmatch(cell))


def starts_like_number(cell: str) -> bool:
    return bool(re.match(r"[+-]?[.,]?\d", _typed(cell)))


def last_digit(values: Iterable[float]) -> float:
    """The place of the finest digit in use, at most 1.

    It comes from the values, not their spelling, as a workbook keeps no trailing zeros.
    """
    exponents = (
        Decimal(f"{value:.{_SIGNIFICANT_DIGITS}g}").normalize().as_tuple().exponent for value in set(values)
    )
    return float(f"1e{min([0, *(exponent for exponent in exponents if isinstance(exponent, int))])}")


def column_letters(column: int) -> str:
    """A spreadsheet's name for a column that is counted from 0."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@dataclass(frozen=True, slots=True)
class Row:
    """The cells of one row, without the empty ones at its end. ``number`` is what an editor shows."""

    number: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def make_row(number: int, cells: Iterable[str]) -> Row:
    cleaned = [clean(cell) for cell in cells]
    while cleaned and not cleaned[-1]:
        cleaned.pop()
    return Row(number, tuple(cleaned))


def keep_within_limits(name: str, rows: Iterable[Row]) -> tuple[Row, ...]:
    """The rows that hold something; stops reading at the first limit that is passed."""
    kept: list[Row] = []
    cells = 0
    for row in rows:
        if row.cells:
            kept.append(row)
            cells += len(row.cells)
            if len(kept) > MAXIMUM_ROWS or cells > MAXIMUM_CELLS:
                raise too_large(name)
    return tuple(kept)


def too_large(name: str) -> InputError:
    return InputError(
        f"the table passes the limit of {MAXIMUM_ROWS:,} rows or {MAXIMUM_CELLS:,} cells. "
        "Save only this job's readings in the file.",
        file=name,
    )


@dataclass(frozen=True)
class Table:
    """The rows of a text file or a sheet. Comments are kept apart, as one may be the header."""

    name: str
    rows: tuple[Row, ...]
    comments: tuple[Row, ...] = ()
    separator: str | None = None
    decimal_mark: str | None = None
    # The job key that sets decimal_mark, for the kinds that have one.
    decimal_key: str | None = None

    def error(self, row: Row, problem: str, where: str = "") -> InputError:
        return InputError(problem, file=self.name, place=f"row {row.number}{where and ', '}{where}")

    def number(self, row: Row, column: int, where: str, unit: Unit | None = None) -> float | None:
        """The number in a cell, or None if it is empty. ``where`` names the column in an error."""
        cell = row.cell(column)
        if not cell:
            return None
        try:
            value = self._parse(_typed(cell), unit) if len(cell) <= _LONGEST_NUMBER else None
        except ValueError as error:
            raise self.error(row, f"{shown(cell)} {error}", where) from None
        if value is None:
            raise self.error(row, f"{shown(cell)} is not a number. Enter the value that was read.", where)
        if abs(value) > LARGEST_NUMBER or 0 < abs(value) < LARGEST_NUMBER**-3:
            raise self.error(row, f"{shown(cell)} is out of range; the limit is {LARGEST_NUMBER:g}.", where)
        return value

    def _parse(self, text: str, unit: Unit | None) -> float | None:
        if doubtful := DOUBTFUL.fullmatch(text):
            mark = doubtful[1]
            return float(text.replace(mark, "." if self._marks_decimals(mark) else ""))
        if _NUMBER.fullmatch(text):
            return float(text.replace(",", "."))
        if grouped := _GROUPED.fullmatch(text):
            return float(text.replace(grouped[1], "").replace(",", "."))
        if angle := _SEXAGESIMAL.fullmatch(text) or _WHOLE_MINUTES.fullmatch(text):
            return _minutes_and_seconds(angle, unit)
        if unit and (suffixed := _WITH_UNIT.fullmatch(text)):
            agrees = unit_agrees(suffixed[2], unit)
            if agrees is False:
                raise ValueError(f"is not in the job's unit, {unit}. Correct the cell or the job's unit.")
            return self._parse(suffixed[1], None) if agrees else None
        return None

    @cached_property
    def _sure_marks(self) -> set[str]:
        cells = (_typed(cell) for row in self.rows for cell in row.cells if "," in cell or "." in cell)
        sure = (cell for cell in cells if not DOUBTFUL.fullmatch(cell))
        numbers = (cell for cell in sure if _NUMBER.fullmatch(cell))
        return {"," if "," in cell else "." for cell in numbers}

    def _marks_decimals(self, mark: str) -> bool:
        if self.decimal_mark:
            return mark == self.decimal_mark
        if mark in self._sure_marks:
            return True
        if not self._sure_marks and (mark == "." or self.separator == ";"):
            return True
        remedy = "Save the numbers with a decimal point and no thousands separator"
        if self.decimal_key:
            remedy = f'Set {self.decimal_key} = "." or "," to say which marks the decimals'
        raise ValueError(f"is ambiguous: its {mark!r} may mark decimals or thousands. {remedy}.")


def _minutes_and_seconds(angle: re.Match[str], unit: Unit | None) -> float:
    sign, minutes, seconds = angle[1], int(angle[2]), float(angle[3].replace(",", ".") or 0)
    if unit is None or unit.symbol not in ("arcsec", "arcmin"):
        raise ValueError('is in minutes and seconds, which needs unit = "arcsec" in the job.')
    if seconds >= 60:
        raise ValueError("has 60 or more seconds. Check the minutes and the seconds.")
    value = (minutes * 60 + seconds) * size(ANGLES["arcsec"]) / unit.si
    return float(f"{sign}{value:.{_SIGNIFICANT_DIGITS}g}")
