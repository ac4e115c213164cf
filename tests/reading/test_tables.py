import io
import zipfile
from datetime import time

import openpyxl
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow

from certgen.errors import InputError
from certgen.job.cell_report import CellReport, Use
from certgen.job.encoding import decode
from certgen.job.files import SourceFile
from certgen.job.quantities.parsing import parse_unit
from certgen.reading.detection.points.column_roles import RUN_ROLE, Role
from certgen.reading.detection.points.columns import has_columns, read_columns
from certgen.reading.loading import open_tables
from certgen.reading.tables.cells import last_digit
from certgen.reading.tables.keys import TableKeys


def read(content, unit="mm", **options):
    source = SourceFile("edge.csv", content.encode() if isinstance(content, str) else content)
    roles = [Role("x", parse_unit("mm")), Role("y", parse_unit(unit), is_measured=True), RUN_ROLE]
    keys = TableKeys(readings="edge.csv", **options)
    with open_tables(CellReport(), "measurement.readings", keys, roles[1].unit, roles[0].unit) as tables:
        return read_columns(tables.one(source, lambda table: has_columns(table, roles, {})), roles, {})


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        *((encoding, "Müller, 3 µm, 20 °C\n") for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        ("cp1251", "Поверочная плита из гранита, измерение плоскостности\n"),
    ],
)
def test_text_is_decoded(encoding, text):
    assert decode(SourceFile("job.toml", text.replace("\n", "\r\n").encode(encoding))) == text


@pytest.mark.parametrize(("encoding", "name"), [("cp1255", "מעבדות כיול"), ("cp1256", "مختبر قياس")])
def test_a_unit_outlives_a_wrong_guess_of_the_code_page(encoding, name):
    content = f'[customer]\nname = "{name}"\n[measurement]\nunit = "µrad"\n'.encode(encoding)
    assert '"µrad"' in decode(SourceFile("job.toml", content))


def test_columns_come_with_labels_rows_and_last_digits():
    columns = read("Edge 4\n\nRun;X;Y [mm];Note\n1,0;10;−0,125;\nb;20;1.234,5;worn\n")
    assert {name: values.tolist() for name, values in columns.numbers.items()} == {
        "x": [10, 20],
        "y": [-0.125, 1234.5],
    }
    assert (columns.labels, columns.rows) == ({"run": ("1", "b")}, (4, 5))
    assert columns.last_digit == {"x": 1, "y": 0.001}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,z\n1,2", "no column 'y'"),
        ("x,y,Y\n1,2,3", "twice"),
        ("x,y\n1,2\n3,", "row 3, column 'y': the cell is empty"),
        ("x,y_in\n1,2", "'in'.*mm"),
        ("x\ty\n1\t1,234", "ambiguous"),
        ("x;y\n0,5;1.234", "ambiguous"),
        ("x,y\n1,\x1b[31m", r"'\\x1b\[31m' is not a number"),
        ("# 20 °C, 3 µm\nx,y\n1,2".encode() + b"\xe9", "row 3.*not a number"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01\x00", "not a text file"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        pytest.param("x,y\n" + "1,2\n" * 200_000, "limit of 200,000 rows", id="rows"),
        pytest.param("x,y\n" + ("1," * 2000 + "\n") * 600, "1,000,000 cells", id="cells"),
        pytest.param("x,y\n" + "1" * 100_001, "limit of 100,000 characters", id="characters"),
    ],
)
def test_bad_tables_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_the_sheet_is_chosen_only_where_it_is_clear():
    before, after = [["x", "y"], [1, 1.234]], [["x", "y"], [1, 2]]
    assert read(saved(workbook(Cover=[["Edge 4"]], Before=before))).numbers["y"] == [1.234]
    both = saved(workbook(Before=before, After=after))
    assert read(both, sheet="after").numbers["y"] == [2]
    with pytest.raises(InputError, match="'Before', 'After'.*sheet = "):
        read(both)
    with pytest.raises(InputError, match="no sheet 'Later'.*'Before', 'After'"):
        read(both, sheet="Later")


def test_minutes_and_seconds_that_a_spreadsheet_took_for_a_time():
    rows = [["x", "y"], [1, time(0, 5, 3, 200_000)], [2, time(0, 5)]]
    assert read(saved(workbook(Angles=rows)), "arcsec").numbers["y"].tolist() == [303.2, 300]
    with pytest.raises(InputError, match="a time"):
        read(saved(workbook(Angles=[["x", "y"], [1, time(5, 3)]])), "arcsec")


def test_a_stray_cell_far_out_is_refused_before_the_sheet_is_laid_out():
    xlsx = workbook(Edge=[["x", "y"], [1, 2]])
    xlsx["Edge"]["ZZ5000"] = 1
    xls = xlwt.Workbook()
    xls.add_sheet("Edge").write(60_000, 200, 1)
    ods, sheet, row = OpenDocumentSpreadsheet(), Table(name="Edge"), TableRow(numberrowsrepeated=5000)
    row.addElement(TableCell(valuetype="float", value=1, numbercolumnsrepeated=700))
    sheet.addElement(row)
    ods.spreadsheet.addElement(sheet)
    for book in (xlsx, xls, ods):
        with pytest.raises(InputError, match="limit of 2,000,000 cells"):
            read(saved(book))


def test_a_workbook_that_unpacks_too_far_is_refused():
    stream = io.BytesIO(saved(workbook(Edge=[["x", "y"], [1, 2]])))
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        packed.writestr("xl/media/photo.bmp", bytes(50_000_001))
    with pytest.raises(InputError, match="limit of 50 MB"):
        read(stream.getvalue())


@pytest.mark.parametrize(
    ("values", "digit"), [([0.0], 1), ([1200.0, -3.0], 1), ([0.1 + 0.2, 2.25], 0.01), ([2.65e-5], 1e-7)]
)
def test_the_last_digit_is_that_of_the_values(values, digit):
    assert last_digit(values) == digit


def test_a_reader_cannot_leave_numbers_unmarked():
    source, keys = SourceFile("in", b"a,b\n1,5\n3,2\n7,4\n"), TableKeys(readings="in")
    with (
        pytest.raises(InputError, match="B2:B4.*would not be used.*A3:A4"),
        open_tables(CellReport(), "", keys, parse_unit("mm")) as tables,
    ):
        tables.sheets(source)[0].mark([(2, 0)], Use.USED, "one number")
