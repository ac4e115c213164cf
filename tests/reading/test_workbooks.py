"""A workbook is read as its user sees it."""

import io
from datetime import time

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument
from odf.opendocument import OpenDocumentSpreadsheet
from odf.style import Style, TextProperties
from odf.table import Table, TableCell, TableColumn, TableRow
from odf.text import P
from openpyxl.styles import Font

from certgen.errors import InputError
from certgen.job.files import JobFiles, Memory
from certgen.reading.read_survey import LineKeys, read_line

VALUES = [26.5, 23.1, 17.1, 17.2, 19.2]


def read(content, unit="arcsec", **keys):
    files = JobFiles(Memory({"in": content}))
    runs = read_line(LineKeys(readings="in", unit=unit, **keys), files).lines["AB"]
    return [run.readings.tolist() for run in runs], [warning.code for warning in files.cell_report.warnings]


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xlsx(values=VALUES, code=None, hide_row=False, hide_column=False):
    book = openpyxl.Workbook()
    for value in ("reading", *values):
        book.active.append([value])
    for cell in book.active["A"][1:] if code else ():
        cell.number_format = code
    book.active.row_dimensions[3].hidden, book.active.column_dimensions["A"].hidden = hide_row, hide_column
    return saved(book)


def xls(values=VALUES, code="General", hide_row=False, hide_column=False):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Survey")
    for row, value in enumerate(("reading", *values)):
        if str(value).startswith("#"):
            sheet.row(row).set_cell_error(0, value)
        else:
            value = xlwt.Formula(value[1:]) if str(value).startswith("=") else value
            sheet.write(row, 0, value, xlwt.easyxf(num_format_str=code))
    sheet.row(2).hidden, sheet.col(0).hidden = hide_row, hide_column
    return saved(book)


def ods(values=VALUES, code=None, hide_row=False, hide_column=False):
    book, sheet = OpenDocumentSpreadsheet(), Table(name="Survey")
    sheet.addElement(TableColumn(visibility="collapse" if hide_column else "visible"))
    for number, value in enumerate(("reading", *values), 1):
        sheet.addElement(row := TableRow(visibility="collapse" if hide_row and number == 3 else "visible"))
        if not isinstance(value, str):
            cell = TableCell(valuetype="percentage" if code else "float", value=value)
        elif value.startswith("="):
            cell = TableCell(formula="of:" + value.replace("A2:A6", "[.A2:.A6]"))
        else:
            cell = TableCell(valuetype="string")
            cell.addElement(P(text=value))
        row.addElement(cell)
    book.spreadsheet.addElement(sheet)
    book.write(stream := io.BytesIO())
    return stream.getvalue()


def with_results(rows):
    """A pair is a formula and its stored result."""
    with xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                if isinstance(cell, tuple):
                    sheet.write_formula(down, across, cell[0], None, cell[1])
                else:
                    sheet.write(down, across, cell)
    return stream.getvalue()


every_format = pytest.mark.parametrize("save", [xlsx, xls, ods])


@every_format
def test_hidden_readings_need_a_key(save):
    with pytest.raises(InputError, match='A3 are hidden.*hidden = "use" or "ignore"'):
        read(save(hide_row=True))
    with pytest.raises(InputError, match="A2:A6 are hidden"):
        read(save(hide_column=True))
    assert read(save(hide_row=True), hidden="use") == ([VALUES], [])
    assert read(save(hide_row=True), hidden="ignore") == ([[26.5, *VALUES[2:]]], [])


def struck_xlsx():
    book = openpyxl.load_workbook(io.BytesIO(xlsx()))
    book.active["A3"].font, book.active["A4"].font = Font(strike=True), Font(strike=False, bold=True)
    return saved(book)


def struck_xls():
    sheet = (book := xlwt.Workbook()).add_sheet("Survey")
    for row, value in enumerate(("reading", *VALUES)):
        sheet.write(row, 0, value, xlwt.easyxf(f"font: struck_out {row == 2}"))
    return saved(book)


def struck_ods():
    book = opendocument.load(io.BytesIO(ods()))
    book.automaticstyles.addElement(style := Style(name="struck", family="table-cell"))
    style.addElement(TextProperties(textlinethroughstyle="solid"))
    book.spreadsheet.getElementsByType(TableCell)[2].setAttribute("stylename", "struck")
    book.write(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("save", [struck_xlsx, struck_xls, struck_ods])
def test_a_reading_that_is_struck_through_needs_a_key(save):
    with pytest.raises(InputError, match="in A3 are hidden or struck through"):
        read(save())
    assert read(save(), hidden="ignore") == ([[26.5, *VALUES[2:]]], [])


def test_a_row_that_was_dragged_shut_is_hidden():
    book = openpyxl.load_workbook(io.BytesIO(xlsx()))
    book.active.row_dimensions[3].height = 0.25
    with pytest.raises(InputError, match="A3 are hidden"):
        read(saved(book))


@every_format
def test_a_per_cent_needs_a_key(save):
    content = save([0.265, 0.231, 0.171], "0.0%")
    with pytest.raises(InputError, match="shows 26.5 % but holds 0.265.*formats = "):
        read(content)
    assert read(content, formats="shown")[0] == [VALUES[:3]]
    assert read(content, formats="stored")[0] == [[0.265, 0.231, 0.171]]


@every_format
def test_errors_and_uncalculated_formulas_are_no_empty_cells(save):
    with pytest.raises(InputError, match="row 7.*'#DIV/0!' is an error"):
        read(save([*VALUES, "#DIV/0!"]))
    with pytest.raises(InputError, match="row 7.*never calculated"):
        read(save([*VALUES, "=20+1"]))
    assert read(save([*VALUES, "=AVERAGE(A2:A6)"])) == ([VALUES], ["derived"])


@pytest.mark.parametrize("save", [xlsx, xls])
def test_formats_that_round_keep_the_precision_but_others_count(save):
    assert read(save(code="0"))[0] == read(save(code='0.0" arcsec"'))[0] == [VALUES]
    with pytest.raises(InputError, match="shown in µrad"):
        read(save(code='0.0" µrad"'))
    with pytest.raises(InputError, match="shows 0.0265"):
        read(save(code="0.000,"))


@pytest.mark.parametrize("code", ["h:mm", "h:mm:ss"])
def test_minutes_and_seconds_beside_hours_and_minutes(code):
    book = openpyxl.load_workbook(io.BytesIO(xlsx([time(0, 0, 26, 500_000), time(0, 25)], "mm:ss.0")))
    book.active["A3"].number_format = code
    with pytest.raises(InputError, match="A3 shows 0:25"):
        read(saved(book))
    assert read(saved(book), formats="shown")[0] == [[26.5, 25]]


@pytest.mark.parametrize("formula", ["=B{}/10", "=ROUND(B{}/10,1)", "=Other!B{}"])
def test_a_zero_that_was_stored_for_a_formula_is_no_reading(formula):
    rows = [["reading", "counts"], *([(formula.format(at), 0), 10 * v] for at, v in enumerate(VALUES, 2))]
    with pytest.raises(InputError, match="row 2.*never calculated"):
        read(with_results(rows))


def test_calculated_formulas_are_readings_even_where_they_give_zero():
    zeroed = [round(value - 26.5, 1) for value in VALUES]
    rows = [[(f"=B{at}-B$2", zeroed[at - 2]), value] for at, value in enumerate(VALUES, 2)]
    assert read(with_results([["reading", "counts"], *rows])) == ([zeroed], [])


def test_a_run_of_formulas_on_another_is_left_out():
    rows = [[value, (f"=SQRT(A{at})*5", 5 * value**0.5)] for at, value in enumerate(VALUES, 2)]
    assert read(with_results([["run 1", "run 2"], *rows])) == ([VALUES], ["derived"])
