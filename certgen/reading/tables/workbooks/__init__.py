"""Read the sheets of an .xlsx, .xls or .ods workbook as text cells."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Mapping

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from certgen.errors import InputError
from certgen.job.cell_report import Position
from certgen.reading.tables.cells import keep_within_limits, make_row
from certgen.reading.tables.headings import shown
from certgen.reading.tables.table import Table
from certgen.reading.tables.workbooks import ods, xls, xlsx
from certgen.reading.tables.workbooks.appearance import appearance
from certgen.reading.tables.workbooks.markup import Markup
from certgen.reading.tables.workbooks.size import ZIP_MARK, check_size


def read_sheets(name: str, content: bytes, formats: str | None) -> list[Table]:
    """Every sheet, even a hidden or an empty one. `formats` is the job's key."""
    try:
        check_size(name, content)
        sheets, hidden = _values(content)
        markups = _markup(content)
    except InputError:
        raise
    except BaseException as error:
        # Damage shows as any error of three readers. One is written in Rust, and its panics are no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            "the workbook is damaged, protected by a password, or not .xlsx, .xls or .ods. "
            "Save it again in one of these formats without a password, or as CSV.",
            file=name,
        ) from None
    was_calculated = any(
        sheets.get(title, {}).get(each) for title, markup in markups.items() for each in markup.formulas
    )
    tables = []
    for title, values in sheets.items():
        texts, traits = appearance(values, markups.get(title, Markup()), formats, was_calculated)
        traits.is_hidden_sheet = title in hidden
        full_name = f"{name}, sheet {shown(title)}"
        rows = (make_row(number, cells) for number, cells in _rows(texts).items())
        tables.append(Table(full_name, keep_within_limits(full_name, rows), sheet=title, traits=traits))
    return tables


def _values(content: bytes) -> tuple[dict[str, dict[Position, object]], set[str]]:
    """Each sheet's values, and the titles of the hidden sheets."""
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
        sheets = [each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        values: dict[str, dict[Position, object]] = {}
        for sheet in sheets:
            cells = workbook.get_sheet_by_name(sheet.name, load_merged_cells=False)
            rows = enumerate(cells.to_python(skip_empty_area=False), 1)
            values[sheet.name] = {
                (number, at): value for number, row in rows for at, value in enumerate(row) if value != ""
            }
    return values, {each.name for each in sheets if each.visible != SheetVisibleEnum.Visible}


def _markup(content: bytes) -> dict[str, Markup]:
    if not content.startswith(ZIP_MARK):
        return xls.read_markup(content)
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        return (ods if "content.xml" in book.namelist() else xlsx).read_markup(book)


def _rows(texts: Mapping[Position, str]) -> dict[int, list[str]]:
    rows: dict[int, list[str]] = defaultdict(list)
    for number, column in sorted(texts):
        rows[number] += [""] * (column - len(rows[number])) + [texts[number, column]]
    return rows
