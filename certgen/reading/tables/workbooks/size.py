"""Refuse a workbook that is small on disk but would fill the memory once opened.

The reader unpacks each part and lays a sheet out as a full rectangle, so one stray cell in the far
corner costs gigabytes. Both sizes are measured here first.
"""

from __future__ import annotations

import io
import re
import struct
import zipfile
from xml.parsers import expat

from certgen.errors import InputError

MAXIMUM_UNPACKED_BYTES = 50_000_000
MAXIMUM_AREA = 2_000_000
ZIP_MARK = b"PK\x03\x04"
COMPOUND_FILE_MARK = b"\xd0\xcf\x11\xe0"

_FILLED_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
# BIFF8 DIMENSIONS record: first and last row, first and last column, two reserved bytes.
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(.{12})\x00\x00", re.DOTALL)


def check_size(name: str, content: bytes) -> None:
    area = _zipped_area(name, content) if content.startswith(ZIP_MARK) else _xls_area(content)
    if area > MAXIMUM_AREA:
        raise InputError(
            f"the sheets span more than the limit of {MAXIMUM_AREA:,} cells, counted from A1 to the "
            "last row and column in use. Delete stray cells, or copy the readings to a new workbook.",
            file=name,
        )


def _zipped_area(name: str, content: bytes) -> int:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > MAXIMUM_UNPACKED_BYTES:
            raise InputError(
                f"the workbook unpacks to more than the limit of "
                f"{MAXIMUM_UNPACKED_BYTES // 1_000_000} MB. Copy the readings to a new workbook.",
                file=name,
            )
        area = 0
        for part in parts:
            if part.filename == "xl/workbook.bin":
                raise ValueError("an .xlsb workbook's size cannot be measured")
            # Reading checks the checksum, and so that the part is no larger than it claims.
            with archive.open(part) as stream:
                data = stream.read(part.file_size + 1)
            area += _OdsExtent().measure(data) if part.filename == "content.xml" else _xlsx_area(data)
        return area


def _xlsx_area(part: bytes) -> int:
    rows, letters = 0, set()
    for cell in _FILLED_XLSX_CELL.finditer(part):
        letters.add(cell[1].upper())
        rows = max(rows, int(cell[2]))
    last = max(letters, key=lambda each: (len(each), each), default=b"")
    return rows * sum((letter - 64) * 26**power for power, letter in enumerate(last[::-1][:8]))


def _xls_area(content: bytes) -> int:
    extents = (struct.unpack("<IIHH", record[1]) for record in _XLS_DIMENSIONS.finditer(content))
    return sum(rows * columns for _, rows, _, columns in extents if rows <= 65536 and columns <= 256)


class _OdsExtent:
    """Adds up an OpenDocument file's sheets, in which rows and cells carry repeat counts."""

    def __init__(self) -> None:
        self.finished = self.rows = self.columns = self.row = self.column = 0

    def measure(self, part: bytes) -> int:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.Parse(part, True)
        return self.finished + self.rows * self.columns

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.finished += self.rows * self.columns
            self.rows = self.columns = self.row = 0
        elif tag == "table:table-row":
            self.row += abs(int(attributes.get("table:number-rows-repeated", 1)))
            self.column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += abs(int(attributes.get("table:number-columns-repeated", 1)))
            if any(key.startswith("office:") for key in attributes):
                self.rows, self.columns = self.row, max(self.columns, self.column)
