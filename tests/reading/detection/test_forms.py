"""The same readings, saved in every layout and kind of file, give the same survey."""

import csv
import io
from itertools import zip_longest

import openpyxl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow

from certgen.job.cell_report import CellReport
from certgen.reading.line_directions import UNION_JACK_LINES

COMPASS = dict(zip("ABCDEFGH", ["NW", "N", "NE", "W", "E", "S", "SW", "SE"], strict=True))


def columns(lines):
    return [list(lines), *map(list, zip_longest(*lines.values(), fillvalue=""))]


def numbered(lines, heading="Step", label=lambda step: step):
    header, *rows = columns(lines)
    return [[heading, *header], *([label(step), *row] for step, row in enumerate(rows, 1))]


def steps(lines):
    return [[name, step, value] for name, values in lines.items() for step, value in enumerate(values, 1)]


def renamed(lines, joint, case=str):
    return {case(COMPASS[name[0]] + joint + COMPASS[name[1]]): values for name, values in lines.items()}


LAYOUTS = {
    "a column a line": columns,
    "step column": numbered,
    "step column from 0": lambda lines: numbered(lines, "#", lambda step: step - 1),
    "unheaded index": lambda lines: numbered(lines, "", lambda step: step - 1),
    "station pairs": lambda lines: numbered(lines, "Stations", lambda step: f"{step - 1}-{step}"),
    "distances": lambda lines: numbered(lines, "Station [mm]", lambda step: 80 * step),
    "empty station 0": lambda lines: [numbered(lines)[0], [0], *numbered(lines)[1:]],
    "totals": lambda lines: [*numbered(lines), ["Sum", *map(sum, lines.values())], ["Checked by QA"]],
    "notes": lambda lines: [[*row, "ok" if at else "Notes"] for at, row in enumerate(columns(lines))],
    "indented": lambda lines: [["", "", *row] for row in columns(lines)],
    "walked back": lambda lines: columns(
        {n[::-1]: [-v for v in values[::-1]] for n, values in lines.items()}
    ),
    "NW-SE": lambda lines: columns(renamed(lines, "-")),
    "nw to se": lambda lines: columns(renamed(lines, " to ", str.lower)),
    "Line A → H": lambda lines: columns({f" Line {n[0]} > {n[1]} ": values for n, values in lines.items()}),
    "a row a line": lambda lines: [[name, *values] for name, values in lines.items()],
    "rows under step numbers": lambda lines: list(map(list, zip(*numbered(lines), strict=True))),
    "rows under readings": lambda lines: [
        ["line", "run", *(f"reading {step}" for step in range(1, max(map(len, lines.values())) + 1))],
        *([name, 1, *values] for name, values in lines.items()),
    ],
    "long": lambda lines: [["line", "reading"], *([name, value] for name, _, value in steps(lines))],
    "long, taking turns": lambda lines: [
        ["LINE", "Reading"],
        *([name, value] for name, _, value in sorted(steps(lines), key=lambda row: row[1])),
    ],
    "long, shuffled": lambda lines: [
        ["Line", "Step", "Reading"],
        *sorted(steps(lines), key=lambda row: row[2]),
    ],
    "long, merged names": lambda lines: [
        ["line", "step", "run 1"],
        *([name if step == 1 else "", step, value] for name, step, value in steps(lines)),
    ],
    "long, one counter": lambda lines: [
        ["No.", "line", "value"],
        *([count, name, value] for count, (name, _, value) in enumerate(steps(lines), 1)),
    ],
}


def text(rows, separator=",", mark=".", minus="-", **options):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator="\n", **options).writerows(
        [
            f"{cell}".replace(".", mark).replace("-", minus) if isinstance(cell, float) else cell
            for cell in row
        ]
        for row in rows
    )
    return stream.getvalue()


def xlsx(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Plate SP-1042, see the next sheet"])
    sheet = book.create_sheet("Survey")
    for row in rows:
        sheet.append([None if cell == "" else cell for cell in row])
    book.save(stream)
    return stream.getvalue()


def xls(rows):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Survey")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(down, across, cell)
    book.save(stream)
    return stream.getvalue()


def ods(rows):
    book, sheet, stream = OpenDocumentSpreadsheet(), Table(name="Survey"), io.BytesIO()
    for row in rows:
        sheet.addElement(cells := TableRow())
        for cell in row:
            value = {"valuetype": "float", "value": cell}
            if isinstance(cell, str):
                value = {"valuetype": "string", "stringvalue": cell} if cell else {}
            cells.addElement(TableCell(**value))
    book.spreadsheet.addElement(sheet)
    book.write(stream)
    return stream.getvalue()


TITLE = [["Plate SP-1042, 20 °C"], ["Operator", "AG"], ["Temperature", 20.1], []]
TEXT_FORMS = {
    "CSV": text,
    "BOM and CRLF": lambda rows: text(rows).replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 tabs": lambda rows: text(rows, "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda rows: text(rows).encode("utf-16-be"),
    "code page 1252": lambda rows: text(TITLE + rows, ";", ",").encode("cp1252"),
    "code page 1251": lambda rows: text([["Поверочная плита"], *rows], ";", ",").encode("cp1251"),
    "sep line": lambda rows: "sep=;\n" + text(rows, ";", ","),
    "quoted decimal commas": lambda rows: text(rows, ",", ",", quoting=csv.QUOTE_ALL),
    "typeset minus": lambda rows: text(rows, minus="−"),
    "comments": lambda rows: "# survey, 2 March\n" + text(rows[:3]) + "\n,,\n# break\n" + text(rows[3:]),
    "trailing separators": lambda rows: text([[*row, "", ""] for row in [*rows, [], []]]),
    "spaced": lambda rows: text(rows).replace(",", " , "),
}
FORMS = TEXT_FORMS | {"xlsx": xlsx, "xls": xls, "ods": ods}


def single(lines):
    return {name: [values] for name, values in lines.items()}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_examples_in_every_layout_and_form(read, forward, example, layout):
    unit, lines = example
    for name, form in FORMS.items():
        survey = read(form(LAYOUTS[layout](lines)), unit, cell_report := CellReport())
        assert (forward(survey), survey.last_digit) == (single(lines), 0.1), name
        codes = {warning.code for warning in cell_report.warnings} - {"encoding"}
        assert codes == ({"derived"} if layout == "totals" else set()), name


@st.composite
def surveys(draw):
    diagonal, length, width = (draw(st.integers(4, 12)) for _ in range(3))
    counts = (diagonal, diagonal, length, length, width, width, length, width)
    reading = st.integers(-99_999, 99_999).map(lambda hundredths: hundredths / 100)
    return {
        name: draw(st.lists(reading, min_size=count, max_size=count))
        for name, count in zip(UNION_JACK_LINES, counts, strict=True)
    }


@settings(max_examples=150)
@given(surveys(), st.sampled_from(list(LAYOUTS)), st.sampled_from(list(TEXT_FORMS)))
def test_any_survey_is_read_back(read, forward, lines, layout, form):
    assert forward(read(TEXT_FORMS[form](LAYOUTS[layout](lines)))) == single(lines)


@pytest.mark.parametrize("cell", ["{:>9}", "{:<9}", "{} "])
@pytest.mark.parametrize("mark", ".,")
def test_columns_set_apart_by_spaces(read, forward, example, cell, mark):
    unit, lines = example
    rows = ["".join(cell.format(value) for value in row).removesuffix(" ") for row in columns(lines)]
    assert forward(read("\n".join(rows).replace(".", mark), unit)) == single(lines)


@pytest.mark.parametrize("heading", ["{} [{}]", "{} ({})", "{}_{}", "{} / {}", "{} in {}"])
def test_a_unit_in_the_header(read, forward, example, heading):
    unit, lines = example
    rows = columns({heading.format(name, unit): values for name, values in lines.items()})
    assert forward(read(text(rows).encode("cp1252"), unit)) == single(lines)


def test_a_row_of_units_and_a_header_in_a_comment(read, forward, example):
    unit, lines = example
    header, *rows = columns(lines)
    assert forward(read(text([header, [f"[{unit}]"] * 8, *rows]), unit)) == single(lines)
    assert forward(read("# " + text([header, *rows]), unit)) == single(lines)


@pytest.mark.parametrize("layout", ["a column a line", "a row a line", "long"])
@pytest.mark.parametrize("own", ["Line {}", "{}"])
def test_the_labs_own_names(read, forward, example, layout, own):
    unit, lines = example
    names = {own.format(number): name for number, name in enumerate(lines, 1)}
    rows = LAYOUTS[layout]({own.upper(): lines[name] for own, name in names.items()})
    assert forward(read(text(rows), unit, lines=names)) == single(lines)


@pytest.mark.parametrize("angle", ["{}:{:04.1f}", "{}′{:04.1f}″", "{}' {:.1f}\""])
def test_minutes_and_seconds(read, forward, example, angle):
    seconds = {name: [round(value + 285, 1) for value in values] for name, values in example[1].items()}
    typed = {name: [angle.format(int(v // 60), v % 60) for v in values] for name, values in seconds.items()}
    survey = read(text(columns(typed)))
    assert (forward(survey), survey.last_digit) == (single(seconds), 0.1)


def test_divisions_have_the_size_of_the_sensitivity(read, forward, example):
    rows = columns({f"{name} (div)": values for name, values in example[1].items()})
    survey = read(text(rows), "divisions", sensitivity="0.02 mm/m")
    assert forward(survey) == single(example[1])
    assert (survey.unit, survey.unit_size, survey.is_angle) == ("div", pytest.approx(2e-5), True)


@pytest.mark.parametrize("layout", ["a column a line", "step column from 0", "a row a line", "long"])
def test_a_first_row_of_zeros(read, forward, example, layout):
    unit, lines = example
    with_zeros = {name: [0.0, *values] for name, values in lines.items()}
    content = text(LAYOUTS[layout](with_zeros))
    assert forward(read(content, unit)) == single(with_zeros)
    assert forward(read(content, unit, first_row="station")) == single(lines)


@pytest.mark.parametrize(
    "save",
    [
        lambda values: "# in the order taken\n" + text([[value] for value in values]),
        lambda values: text([[value] for value in values], ";", ","),
        lambda values: text([["reading"], *([value] for value in values)], ";", ","),
        lambda values: text([["Plate 7"], *([value] for value in values)]),
        lambda values: text([["step", "reading"], *enumerate(values, 1)]),
        lambda values: text(enumerate(values, 1), "\t"),
        lambda values: text([values]),
    ],
)
def test_a_folder_with_a_file_a_line(read, forward, example, save):
    unit, lines = example
    files = {f"{name}.txt": save(values) for name, values in renamed(lines, "_").items()}
    files |= {"Config.txt": "# M 66.0\nI 4.0\n", "gnuplot.dat": "1 2 3", "photo.jpg": b"\xff\xd8"}
    assert forward(read(files, unit, step="101.6 mm")) == single(lines)


def test_allens_folder_holds_moodys_readings(read, forward, shared_data):
    folder = {path.name: path.read_bytes() for path in (shared_data / "moody-1955/line-files").iterdir()}
    survey = read(folder, step="4 in")
    assert forward(survey) == forward(read((shared_data / "moody-1955/readings.csv").read_bytes()))
    assert forward(survey)["AC"][0][:2] == [-17.9, -19.0]


@pytest.mark.parametrize("mark", ".,")
def test_an_instruments_log(read, forward, example, mark):
    lines = example[1]
    rows = [["Time", "B7514X [rad]", "B7515X [rad]"]] + [
        [f"02.03.2026 10:{count // 60:02}:{count % 60:02}", round((value + count) * 1e-6, 7), count / 1e6]
        for count, (_, _, value) in enumerate(steps(lines))
    ]
    order = [{"line": name, "steps": len(values)} for name, values in lines.items()]
    content = text(rows, ";", mark, quoting=csv.QUOTE_ALL)
    survey = read(content, "rad", column="B7514X", reference_column="b7515x [rad]", order=order)
    assert survey.last_digit == 1e-7
    for name, [values] in forward(survey).items():
        assert values == pytest.approx([value * 1e-6 for value in lines[name]])


def test_repeated_and_return_runs_with_gaps(read, forward, example):
    unit, lines = example
    again = [lines["AC"][0], "", *lines["AC"][2:-1]]
    back = [-value for value in lines["AC"][:0:-1]]
    expected = single(lines)
    expected["AC"] += [[value or None for value in again] + [None], [None, *lines["AC"][1:]]]
    runs = [*((name, 1, values) for name, values in lines.items()), ("AC", 2, again), ("CA", 3, back)]
    filled = [[n, run, step, v] for n, run, values in runs for step, v in enumerate(values, 1) if v != ""]
    for rows in (
        [[name for name, _, _ in runs], *zip_longest(*(values for _, _, values in runs), fillvalue="")],
        columns(lines | {"AC run 2": again, "NE-NW (3)": back}),
        [*columns(lines), [], ["Second day"], *columns({"AC": again, "CA": back})],
        [[name, *values] for name, _, values in runs],
        [["line", "run", "step", "reading"], *filled],
        [["line", "step", "reading"], *([name, step, value] for name, _, step, value in filled)],
        [["line", "reading"], *([name, value] for name, _, values in runs for value in values)],
        [
            ["line", "step", "Run 1", "Run 2"],
            *([n, step, v, [*again, ""][step - 1] if n == "AC" else ""] for n, step, v in steps(lines)),
            *(["CA", step, value] for step, value in enumerate(back, 1)),
        ],
    ):
        assert forward(read(text(rows), unit)) == expected, rows[0]


def test_a_grid_with_a_diagonal_and_a_return_run(read, forward):
    content = "y1,Y 2,Y3,X1,x2,X2 return,NW-SE\n1,2,3,4,5,-6,7\n,,,8,9,-10,11\n"
    assert list(forward(read(content, pattern="grid")).items()) == [
        ("X1", [[4, 8]]),
        ("X2", [[5, 9], [10, 6]]),
        ("Y1", [[1]]),
        ("Y2", [[2]]),
        ("Y3", [[3]]),
        ("AH", [[7, 11]]),
    ]


@pytest.mark.parametrize("form", FORMS)
def test_points_come_in_metres(read, form):
    rows = [["Point", "Z (µm)", "X [mm]", "y_mm"], ["P1", -1.5, 0.0, 20.0], ["P2", 2.25, 100.0, 40.0]]
    if form == "code page 1251":
        rows[0][1] = "Z (um)"
    survey = read(FORMS[form](rows), "um", pattern="points", position_unit="mm")
    assert survey.points.ravel() == pytest.approx([0, 0.02, -1.5e-6, 0.1, 0.04, 2.25e-6])
    assert survey.last_digit == 0.01


@pytest.mark.parametrize(("name", "published"), [("autocollimator", 332), ("laser", 235)])
def test_real_points_span_the_published_range(read, shared_data, name, published):
    content = (shared_data / f"sandia-2008/{name}-heights.csv").read_bytes()
    heights = read(content, "µin", pattern="points", position_unit="in").points[:, 2] / 2.54e-8
    assert heights.max() - heights.min() == pytest.approx(published)


def test_a_workbook_gives_the_examples_results(run, examples, tmp_path):
    folder = examples / "plate-level-metric"
    header, *rows = csv.reader((folder / "readings.csv").read_text("utf-8").splitlines())
    workbook = tmp_path / "survey.xlsx"
    workbook.write_bytes(xlsx([*TITLE, header, *([cell and float(cell) for cell in row] for row in rows)]))
    clean = run("evaluate", folder / "job.toml", "--json")
    saved = run("evaluate", folder / "job.toml", "--json", "--readings", workbook)
    assert (saved.status, saved.out) == (0, clean.out)
