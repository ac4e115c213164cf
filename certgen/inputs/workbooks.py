"""Read the sheets of an .xlsx, .xls or .ods workbook as text cells."""

from __future__ import annotations

import io
import zipfile
import zlib
from datetime import time, timedelta
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from certgen.errors import InputError
from certgen.inputs.cells import DOUBTFUL, Table, keep_within_limits, make_row
from certgen.inputs.headings import shown
from certgen.inputs.workbook_size import check_size

_DAMAGE = (
    CalamineError,
    ExpatError,
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)


def read_sheets(name: str, content: bytes, sheet: str | None) -> dict[str, Table]:
    """The named sheet or, without a name, every visible sheet that holds something."""
    try:
        check_size(name, content)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
            tables = {title: _table(name, workbook, title) for title in _titles(name, workbook, sheet)}
    except InputError:
        raise
    except BaseException as error:
        # The reader is written in Rust, and its panics are no Exception.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            "the workbook is damaged, protected by a password, or not .xlsx, .xls or .ods. "
            "Save it again in one of these formats without a password, or as CSV.",
            file=name,
        ) from None
    return {title: table for title, table in tables.items() if table.rows}


def _titles(name: str, workbook: CalamineWorkbook, sheet: str | None) -> list[str]:
    sheets = [each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if sheet is None:
        return [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    titles = [each.name for each in sheets]
    matches = [title for title in titles if title.strip().casefold() == sheet.strip().casefold()]
    if not matches:
        raise InputError(
            f"there is no sheet {shown(sheet)}. "
            f"Set sheet in the job to one of {', '.join(map(shown, titles))}.",
            file=name,
        )
    return [sheet] if sheet in titles else matches[:1]


def _table(name: str, workbook: CalamineWorkbook, title: str) -> Table:
    values = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
    name = f"{name}, sheet {shown(title)}"
    # A spreadsheet stores 5:03.2 as minutes and seconds, but 5:03 as hours and minutes.
    has_seconds = any(_seconds_within_hour(value) % 60 for row in values for value in row)
    rows = (
        make_row(number, (_text(value, has_seconds) for value in row)) for number, row in enumerate(values, 1)
    )
    return Table(name, keep_within_limits(name, rows))


def _seconds_within_hour(value: object) -> float:
    if isinstance(value, time):
        value = timedelta(0, value.second, value.microsecond, minutes=value.minute, hours=value.hour)
    if isinstance(value, timedelta) and timedelta(0) < value < timedelta(hours=1):
        return round(value.total_seconds(), 3)
    return 0.0


def _text(value: object, has_seconds: bool) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"
        # The exponent marks a stored number, whose point cannot be a thousands separator.
        return text + "e0" if DOUBTFUL.fullmatch(text) else text
    if isinstance(value, time | timedelta):
        seconds = _seconds_within_hour(value)
        if has_seconds and (seconds or value in (time(0), timedelta(0))):
            return f"{seconds // 60:.0f}:{seconds % 60:06.3f}"
        return f"{value} (a time: format it as text)"
    return str(value)
