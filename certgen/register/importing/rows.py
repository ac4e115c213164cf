"""A list's rows of text, from CSV or from a workbook."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from certgen.errors import InputError
from certgen.job.encoding import decode, encoding_notices
from certgen.job.files import MAXIMUM_FILE_BYTES, SourceFile
from certgen.reading.tables.cells import Row
from certgen.reading.tables.table import Table
from certgen.reading.tables.workbooks import read_sheets

MOST_ROWS, MOST_COLUMNS = 100_000, 200
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SEPARATORS = "\t;,|"
_SAMPLE_ROWS = 50


@dataclass(frozen=True)
class Sheet:
    """A workbook's numbers are stored as numbers, so their point is never a thousands separator."""

    name: str
    rows: list[Row]
    is_workbook: bool = False
    notes: tuple[str, ...] = ()


def read_list(source: SourceFile) -> list[Sheet]:
    """Each sheet that holds something and is not hidden. A text file is one, without a name."""
    if len(source.content) > MAXIMUM_FILE_BYTES:
        raise _too_long(source)
    if source.content.startswith(_WORKBOOK_MARKS):
        tables = read_sheets(source.name, source.content, "stored")
        sheets = [_of_workbook(each) for each in tables if not each.traits.is_hidden_sheet]
    else:
        sheets = [Sheet("", _split(source), notes=tuple(each.message for each in encoding_notices(source)))]
    for sheet in sheets:
        if len(sheet.rows) > MOST_ROWS + _SAMPLE_ROWS or any(
            len(row.cells) > MOST_COLUMNS for row in sheet.rows
        ):
            raise _too_long(source)
    if not (sheets := [each for each in sheets if each.rows]):
        raise InputError("holds no rows", file=source.name, remedy="Check that it is the right file")
    return sheets


def _too_long(source: SourceFile) -> InputError:
    return InputError(
        f"passes the limit of {MOST_ROWS:,} rows, {MOST_COLUMNS} columns or {MAXIMUM_FILE_BYTES // 10**6} MB",
        file=source.name,
        remedy="Split the list, and import each part",
    )


def _of_workbook(table: Table) -> Sheet:
    def shown(row: Row, at: int) -> str:
        text = table.traits.padded.get((row.number, at)) or re.sub(r"(?<=\.\d{3})e0$", "", row.cells[at])
        return f"{text} {table.traits.units.get((row.number, at), '')}".strip()

    rows = [Row(row.number, tuple(shown(row, at) for at in range(len(row.cells)))) for row in table.rows]
    hidden = len({number for number, _ in table.traits.hidden})
    notes = (f"{hidden} row(s) have cells that are hidden or struck through. They are read too.",) * bool(
        hidden
    )
    return Sheet(table.sheet or "", rows, is_workbook=True, notes=notes)


def _split(source: SourceFile) -> list[Row]:
    text, rows, first = decode(source), [], 1
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        text, first = text[declared.end() :], 2
    separator = declared[1] if declared and declared[1] in _SEPARATORS else _separator(text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    number = first - 1
    try:
        for number, cells in enumerate(islice(reader, 10 * MOST_ROWS), first):
            # An address may run over a few lines, but a quotation mark left open swallows whole rows.
            if any("\n" in cell and cell.count(separator) > max(3, len(cells)) for cell in cells):
                number -= 1
                raise csv.Error
            cells = [_text(cell) for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(number, tuple(cells)))
        if next(reader, None) is not None:
            raise _too_long(source)
    except csv.Error:
        raise InputError(
            'a quotation mark (") is out of place, or is not closed',
            file=source.name,
            place=f"row {number + 1}",
            remedy="Correct it, or open the file in a spreadsheet program and save it again",
        ) from None
    return rows


def _separator(text: str) -> str:
    """The one that cuts the most lines into the same number of cells."""
    sample = [line[:5000] for line in islice(io.StringIO(text), _SAMPLE_ROWS)]

    def score(separator: str) -> tuple[int, int]:
        widths = Counter(len(next(csv.reader([line], delimiter=separator), [])) for line in sample)
        return max(((count, width) for width, count in widths.items() if width > 1), default=(0, 0))

    return max(_SEPARATORS, key=score)


def _text(cell: str) -> str:
    """Without what an export adds so that a spreadsheet keeps it as text."""
    cell = cell.strip()
    if cell[:1] in ("=", "'"):
        return re.sub(r"""^="(.*)"$|^'(?=[-=+@0])""", lambda found: found[1] or "", cell)
    return "" if cell in ("-", "--", "–", "—") else cell
