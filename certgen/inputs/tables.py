"""Find the table in a file, and read named columns from it."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from certgen.errors import InputError
from certgen.inputs.cells import Row, Table, column_letters, is_number, last_digit, starts_like_number
from certgen.inputs.delimited import split_text
from certgen.inputs.files import SourceFile
from certgen.inputs.headings import fold, is_unit, shown, split_heading, unit_agrees
from certgen.inputs.text import decode
from certgen.inputs.units import Unit
from certgen.inputs.workbook_size import COMPOUND_FILE_MARK, ZIP_MARK

# A header is looked for this far down, so that a long file without one is refused quickly.
HEADER_ROWS = 200
_HEADER_CELLS = 3_000
_SUMMARY = re.compile(r"sum|total|mean|average|avg|min(imum)?|max(imum)?|range|sd|stdd?ev|count")


@dataclass(frozen=True)
class Columns:
    """Numbers as written, text columns, and each row's number in the file."""

    numbers: dict[str, np.ndarray]
    labels: dict[str, tuple[str, ...]]
    rows: tuple[int, ...]
    last_digit: dict[str, float]


def read_table(source: SourceFile, sheet: str | None, holds_readings: Callable[[Table], bool]) -> Table:
    """The file's table. Of several sheets, it is the only one that ``holds_readings``."""
    if source.content.startswith((ZIP_MARK, COMPOUND_FILE_MARK)):
        from certgen.inputs.workbooks import read_sheets

        sheets = read_sheets(source.name, source.content, sheet)
    else:
        table = split_text(source.name, decode(source))
        sheets = {"": table} if table.rows else {}
    if not sheets:
        raise InputError(
            f"the {'sheet' if sheet else 'file'} is empty. Enter the readings.", file=source.name
        )
    if len(sheets) > 1:
        sheets = {title: table for title, table in sheets.items() if holds_readings(table)} or sheets
    if len(sheets) > 1:
        raise InputError(
            f"the readings may be on any of the sheets {', '.join(map(shown, sheets))}. "
            'Choose one with sheet = "..." beside readings in the job.',
            file=source.name,
        )
    return next(iter(sheets.values()))


def find_header(table: Table, score: Callable[[Row], int]) -> Row | None:
    """The best-scoring row above the data. A comment serves only if it scores better than any row."""
    best, best_score = None, 0
    for rows in (table.rows[:HEADER_ROWS], table.comments):
        cells = 0
        for row in rows:
            if cells > _HEADER_CELLS:
                break
            cells += len(row.cells)
            row_score = score(row)
            if row_score > best_score:
                best, best_score = row, row_score
            elif best_score > 1 and sum(map(is_number, row.cells)) >= best_score:
                break
    return best


def check_unit(table: Table, row: Row, spelling: str | None, unit: Unit | None, where: str) -> None:
    """Refuse a unit in the file that is not the job's."""
    if spelling is None or unit is None:
        return
    agrees = unit_agrees(spelling, unit)
    if not agrees:
        known = "" if agrees is False else ", which is not a known unit,"
        raise table.error(
            row,
            f"the file gives the unit {shown(spelling)}{known} but the job gives {unit}. "
            "Correct the job's unit or the file, whichever is wrong.",
            where,
        )


def rows_below(
    table: Table, header: Row, units: Mapping[int, Unit | None], end: Row | None = None
) -> list[Row]:
    """The data under a header, without a row of units and the remarks or totals at its foot.

    ``units`` gives the job's unit for each column of numbers; the file's units must agree.
    """
    rows = [row for row in table.rows if header.number < row.number and (not end or row.number < end.number)]
    for column, unit in units.items():
        heading = split_heading(header.cell(column))
        check_unit(table, header, heading.unit, unit, f"column {shown(heading.name)}")
    if rows and _is_units_row(rows[0], units):
        for column, unit in units.items():
            where = f"column {shown(header.cell(column))}"
            check_unit(table, rows[0], rows[0].cell(column).strip("[]() ") or None, unit, where)
        del rows[0]
    while rows and len(header.cells) > 1 and is_footnote(rows[-1]):
        rows.pop()
    _check_headed(table, header, rows, min(units, default=0))
    return rows


def _is_units_row(row: Row, columns: Collection[int]) -> bool:
    cells = [row.cell(column) for column in columns]
    return not any(map(starts_like_number, cells)) and any(is_unit(cell.strip("[]() ")) for cell in cells)


def is_footnote(row: Row) -> bool:
    """Whether a row is a remark, or a total that a spreadsheet worked out."""
    first, *others = (cell for cell in row.cells if cell)
    if _SUMMARY.fullmatch(fold(first)):
        return True
    is_remark = not others or (first.endswith(":") and len(others) == 1)
    return is_remark and bool(re.match(r"(?!nan|inf)[^\W\d_]{3}", first, re.IGNORECASE))


def _check_headed(table: Table, header: Row, rows: Sequence[Row], first: int) -> None:
    """A number without a heading means that cells have slipped, as decimal commas make them do."""
    for row in rows:
        for column in range(first, len(row.cells)):
            if not header.cell(column) and is_number(row.cells[column]):
                remedy = "Give the column a heading, or move the cell."
                if table.separator == ",":
                    remedy += " With decimal commas, separate the cells by semicolons."
                problem = f"{shown(row.cells[column])} stands under no heading. {remedy}"
                raise table.error(row, problem, f"column {column_letters(column)}")


def _positions(row: Row, name: str) -> list[int]:
    key = fold(name)
    return [
        column
        for column, cell in enumerate(row.cells)
        if cell and key in (fold(cell), split_heading(cell).key)
    ]


def _header(table: Table, names: Sequence[str]) -> Row | None:
    return find_header(table, lambda row: sum(bool(_positions(row, name)) for name in names))


def has_columns(table: Table, names: Sequence[str]) -> bool:
    header = _header(table, names)
    return header is not None and all(_positions(header, name) for name in names)


def read_columns(
    source: SourceFile,
    *,
    required: Sequence[str],
    optional: Sequence[str] = (),
    labels: Sequence[str] = (),
    units: Mapping[str, Unit] | None = None,
    sheet: str | None = None,
) -> Columns:
    """Read full columns by name. Those in ``labels`` are text; ``units`` are the job's."""
    table = read_table(source, sheet, lambda table: has_columns(table, required))
    return table_columns(table, required=required, optional=optional, labels=labels, units=units)


def table_columns(
    table: Table,
    *,
    required: Sequence[str],
    optional: Sequence[str] = (),
    labels: Sequence[str] = (),
    units: Mapping[str, Unit] | None = None,
) -> Columns:
    names = list(dict.fromkeys([*required, *optional, *labels]))
    header = _header(table, names) or table.rows[0]
    positions = _find_columns(table, header, names, required)
    column_units = {positions[name]: (units or {}).get(name) for name in positions if name not in labels}
    rows = [row for row in rows_below(table, header, column_units) if row.cells != header.cells]
    rows = [row for row in rows if any(row.cell(column) for column in positions.values())]
    if not rows:
        raise table.error(header, "there are no readings below the header. Enter one row a reading.")
    numbers, texts = {}, {}
    for name, column in positions.items():
        where = f"column {shown(name)}"
        empty = [row for row in rows if not row.cell(column)]
        if name not in required and len(empty) == len(rows):
            continue
        if empty:
            raise table.error(empty[0], "the cell is empty. Enter the value, or delete the row.", where)
        if name in labels:
            texts[name] = tuple(re.sub(r"^(\d+)[.,]0+$", r"\1", row.cell(column)) for row in rows)
        else:
            numbers[name] = np.array([table.number(row, column, where, column_units[column]) for row in rows])
    digits = {name: last_digit(values.tolist()) for name, values in numbers.items()}
    return Columns(numbers, texts, tuple(row.number for row in rows), digits)


def _find_columns(table: Table, header: Row, names: Sequence[str], required: Sequence[str]) -> dict[str, int]:
    positions = {}
    for name in names:
        found = _positions(header, name)
        if len(found) > 1:
            raise table.error(header, f"the column {shown(name)} appears twice. Rename or remove one.")
        if found:
            positions[name] = found[0]
        elif name in required:
            raise table.error(
                header,
                f"there is no column {shown(name)} among {listed(header.cells)}. "
                f"The header needs {', '.join(required)}.",
            )
    return positions


def listed(texts: Sequence[str], most: int = 12) -> str:
    """A few of a user's names, for a message."""
    texts = [text for text in dict.fromkeys(texts) if text]
    return ", ".join(map(shown, texts[:most])) + (" and more" if len(texts) > most else "")
