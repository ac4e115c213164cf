"""The markup of an .xls workbook."""

import io
import struct
from collections.abc import Iterator

import xlrd
from xlrd.compdoc import CompDoc

from certgen.job.cell_report import Position, cell_name
from certgen.reading.tables.workbooks.markup import Markup

# The types of records, and the tokens of formulas that name cells ([MS-XLS] 2.3 and 2.5.198).
_FORMULA, _END, _SHEET, _START = 0x06, 0x0A, 0x85, 0x809
_CELL, _AREA = 0x24, 0x25
_TOKEN_SIZES = {0x19: 4, 0x1E: 3, 0x1F: 9, 0x21: 3, 0x22: 4, _CELL: 5, _AREA: 9} | dict.fromkeys(
    range(3, 23), 1
)
_EMPTY_TEXT = b"\x03\x00\x00\x00\x00\x00\xff\xff"


def read_markup(content: bytes) -> dict[str, Markup]:
    quiet = io.StringIO()
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=quiet)
    sheets = {}
    for sheet in book.sheets():
        markup = sheets[sheet.name] = Markup()
        markup.hidden_rows = [range(at + 1, at + 2) for at, row in sheet.rowinfo_map.items() if row.hidden]
        markup.hidden_columns = [range(at, at + 1) for at, each in sheet.colinfo_map.items() if each.hidden]
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.value != "" and book.font_list[book.xf_list[cell.xf_index].font_index].struck_out:
                    markup.struck.add((row + 1, column))
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    markup.errors[row + 1, column] = xlrd.error_text_from_code.get(cell.value, "#N/A")
                elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    found = book.format_map.get(book.xf_list[cell.xf_index].format_key)
                    markup.formats[row + 1, column] = (found and found.format_str) or ""
    # xlrd gives a formula's result, but not that it is one.
    if book.biff_version >= 80:
        stream = CompDoc(content, logfile=quiet).get_named_stream("Workbook") or b""
        starts = [data for kind, data in _records(stream, 0) if kind == _SHEET and data[5] == 0]
        for markup, start in zip(sheets.values(), starts, strict=False):
            _add_formulas(markup, stream, int.from_bytes(start[:4], "little"))
    return sheets


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet, or of the workbook itself. A sheet's charts are nested in it."""
    depth = 0
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        depth += (kind == _START) - (kind == _END)
        if not depth:
            return
        yield kind, stream[offset + 4 : offset + 4 + size]
        offset += 4 + size


def _add_formulas(markup: Markup, stream: bytes, offset: int) -> None:
    empty: list[Position] = []
    for kind, data in _records(stream, offset):
        if kind == _FORMULA:
            row, column = struct.unpack_from("<HH", data)
            tokens = data[22 : 22 + int.from_bytes(data[20:22], "little")]
            markup.formulas[row + 1, column] = f"=formula({','.join(_references(tokens))})"
            if data[6:14] == _EMPTY_TEXT:
                empty.append((row + 1, column))
    # Programs that do not calculate store an empty text for every formula.
    if len(empty) == len(markup.formulas):
        markup.uncalculated.update(empty)


def _references(tokens: bytes) -> Iterator[str]:
    """The cells that a formula names, up to its first token of unknown size."""
    offset = 0
    while offset < len(tokens):
        token = tokens[offset] if tokens[offset] < 0x20 else tokens[offset] & 0x1F | 0x20
        if token == _CELL:
            row, column = struct.unpack_from("<HH", tokens, offset + 1)
            yield cell_name((row + 1, column & 0xFF))
        elif token == _AREA:
            top, bottom, left, right = struct.unpack_from("<HHHH", tokens, offset + 1)
            yield f"{cell_name((top + 1, left & 0xFF))}:{cell_name((bottom + 1, right & 0xFF))}"
        offset += _TOKEN_SIZES.get(token, len(tokens))
