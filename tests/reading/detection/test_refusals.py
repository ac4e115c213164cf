"""Bad readings are refused, with the place and the cause."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from certgen.errors import InputError
from certgen.job.cell_report import CellReport

HEADER = "AH,CG,AC,GH,AG,CH,DE,BF"
CLEAN = f"""{HEADER}
1.1,2.1,3.1,4.1,5.1,6.1,7.1,8.1
1.2,2.2,3.2,4.2,5.2,6.2,7.2,8.2
1.3,2.3,3.3,4.3,5.3,6.3,7.3,8.3
1.4,2.4,3.4,4.4,,,7.4,
1.5,2.5,,,,,,
"""
LINES = {
    name: [cell for cell in cells if cell]
    for name, *cells in zip(*(row.split(",") for row in CLEAN.splitlines()), strict=True)
}
STEPS = "".join(f"{name},{step},{value}\n" for name in LINES for step, value in enumerate(LINES[name], 1))
LONG = "line,step,reading\n" + STEPS
ROWS = "".join(f"{name},{','.join(values)}\n" for name, values in LINES.items())
FOLDER = {f"{name}.txt": "\n".join(values) for name, values in LINES.items()}
LOG = "time;B1 [arcsec]\n10:00:01;1,5\n10:00:02;1,7\n"
LOG_KEYS = {"column": "B1", "order": [{"line": "AH", "steps": 2}]}


def with_column(heading, *cells):
    rows = CLEAN.splitlines()
    return "\n".join(f"{row},{cell}" for row, cell in zip(rows, [heading, *cells, *[""] * 5], strict=False))


REFUSALS = {
    "empty": ("", {}, "is empty"),
    "header only": (HEADER, {}, "no readings yet"),
    "nan": (CLEAN.replace("3.2", "nan"), {}, "row 3, column 'AC': 'nan' is not a number"),
    "nan last": (CLEAN + "NaN\n", {}, "row 7, column 'AH'"),
    "infinity": (CLEAN.replace("3.2", "1e999"), {}, "row 3, column 'AC'.*out of range"),
    "error cell": (CLEAN.replace("1.2", "#N/A"), {}, "row 3, column 'AH'.*not a number"),
    "letter O": (CLEAN.replace("3.2", "3.O"), {}, "row 3, column 'AC'.*not a number"),
    "hole": (CLEAN.replace("3.2", ""), {}, "row 3, column 'AC': line AC has a hole.*step 2 of 4"),
    "hole, walked back": (CLEAN.replace("3.2", "").replace("AC", "CA"), {}, "row 3.*CA.*AC.*step 2 of 4"),
    "hole in both runs": (with_column("AC", 1, "", 3, 4).replace("3.2", ""), {}, "hole"),
    "short": (CLEAN.replace("4.4", ""), {}, "line GH is short: it has 3 steps, but AC and DE have 4"),
    "short diagonal": (CLEAN.replace("2.5", ""), {}, "line CG is short"),
    "long": (CLEAN.replace("4.4,", "4.4,5.4"), {}, "line AG is long"),
    "missing": (CLEAN.replace("BF", "FG"), {}, "line BF is missing.*'FG'"),
    "unknown names": ("Line 1,Line 2\n1,2\n", {}, "no line is named.*'Line 1'.*lines = "),
    "unclear run": (with_column("AC back", 1, 2, 3, 4), {}, "'AC back'.*CA"),
    "no heading": (with_column("", 1), {}, "row 2, column I.*no heading"),
    "bare decimal commas": (CLEAN.replace(".", ","), {}, "row 2.*semicolons"),
    "wrong unit": (CLEAN.replace("GH", "GH [µrad]"), {}, "row 1, column 'GH'.*'µrad'.*arcsec"),
    "unknown unit": (CLEAN.replace("GH", "GH [furlong]"), {}, "not a known unit"),
    "wrong unit below": (CLEAN.replace("BF\n", "BF\n" + "mm/m," * 8 + "\n"), {}, "row 2.*'mm/m'"),
    "wrong unit in a cell": (CLEAN.replace("3.2", "3.2 mrad"), {}, "row 3.*job's unit"),
    "minutes in µrad": (CLEAN.replace("3.2", "5:03.2"), {"unit": "µrad"}, 'unit = "arcsec"'),
    "60 seconds": (CLEAN.replace("3.2", "5:63.2"), {}, "60 or more seconds"),
    "thousands": (CLEAN.replace("3.2", '"3,200"'), {}, "ambiguous.*decimal_mark"),
    "open quote": (CLEAN.replace("3.2", '"3.2'), {}, "row 3.*not closed"),
    "no station": (CLEAN, {"first_row": "station"}, "row 2.*starts with 1.1.*first_row"),
    "bad mapping": (CLEAN, {"lines": {"Line 1": "AZ"}}, "measurement.lines: 'AZ' is not a line"),
    "runs apart": (
        with_column("AC", "", "", 3, 4).replace("3.3", "").replace("3.4", ""),
        {},
        "share no step",
    ),
    "lost step": (LONG.replace("AC,2,3.2\n", ""), {}, "line AC has a hole.*step 2"),
    "doubled step": (LONG.replace("AC,3,", "AC,2,"), {}, "step 2 of line AC is repeated"),
    "unknown line": (LONG.replace("AC,3,", "AX,3,"), {}, "row 14: 'AX' is not a line"),
    "long without header": (STEPS, {}, "Head the columns line, reading"),
    "unknown row": (ROWS + "AX,1,2,3\n", {}, "row 9: 'AX' is not a line"),
    "nan in a row": (ROWS.replace("3.2", "nan"), {}, "row 3, column C"),
    "nan first in a file": (FOLDER | {"AG.txt": "nan\n5.2\n5.3"}, {}, "AG.txt, row 1"),
    "other line's file": (FOLDER | {"AG.txt": "GA\n5.1\n5.2\n5.3"}, {}, "name says AG"),
    "copied file": (FOLDER | {"AG old.txt": "1\n2\n3"}, {}, "AG old.txt.*not clear"),
    "foot spacing": (FOLDER | {"Config.txt": "M 66.0"}, {"step": "4 in"}, "66.0 mm.*4 in"),
    "log too long": (LOG + "10:00:03;1,6\n", LOG_KEYS, "3 readings.*accounts for 2"),
    "log's unit": (LOG, LOG_KEYS | {"unit": "rad"}, "'arcsec'.*rad"),
    "log's column": (LOG, LOG_KEYS | {"column": "B2"}, "no column 'B2'.*B1"),
    "grid's gap": ("X1,X3,Y1,Y2\n1,2,3,4\n1,2,3,4", {"pattern": "grid"}, "line X2 is missing"),
    "grid's crossings": ("X1,X2,Y1,Y2,Y3\n1,2,3,4,5\n1,2\n1,2", {"pattern": "grid"}, "3 steps do not divide"),
    "too many steps": (HEADER + "\n1,2,3,4,5,6,7,8" * 1001, {}, "limit of 1,000 steps"),
    "far step": (LONG + "AH,999999999,1\n", {}, "limit of 1,000 steps"),
    "too many texts": (CLEAN + "".join(f"w{n}\n" for n in range(10_001)), {}, "limit of 10,000 different"),
    "too many runs": (ROWS + "AG,1,2,3\n" * 100, {}, "limit of 100 runs"),
    "too many lines": ("X1,X101,Y1,Y2\n1,2,3,4", {"pattern": "grid"}, "limit of 100 lines"),
    "too many points": (
        "x,y,z" + "\n1,2,3" * 10_001,
        {"pattern": "points", "unit": "µm", "position_unit": "mm"},
        "limit of 10,000",
    ),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_bad_readings_are_refused(read, case):
    content, keys, message = REFUSALS[case]
    with pytest.raises(InputError, match=message):
        read(content, **keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"unit": "div"}, "sensitivity"),
        ({"sensitivity": "2 arcsec"}, 'unit = "div"'),
        ({"column": "B1"}, "both column and order"),
        ({"pattern": "points", "position_unit": "mm"}, "is an angle"),
        ({"pattern": "points", "unit": "µm"}, "position_unit"),
        ({"pattern": "points", "unit": "µm", "step": "1 mm"}, "Remove step"),
    ],
)
def test_keys_that_do_not_go_together_are_refused(read, keys, message):
    with pytest.raises(ValidationError, match=message):
        read(CLEAN, **keys)


def test_a_line_may_have_as_many_steps_as_the_limit(read):
    assert read(HEADER + "\n1,2,3,4,5,6,7,8" * 1000).steps["AH"] == 1000


@pytest.mark.parametrize(("mark", "value"), [(",", 3.2), (".", 3200)])
def test_decimal_mark_settles_a_doubtful_number(read, mark, value):
    assert read(CLEAN.replace("3.2", '"3,200"'), decimal_mark=mark).lines["AC"][0].readings[1] == value


def test_numbers_under_an_unknown_heading_are_reported(read):
    read(with_column("AX", 1, 2, 3), cell_report=(cell_report := CellReport()))
    read(with_column("Temperature", 20.1, 20.2), cell_report=cell_report)
    [warning] = cell_report.warnings
    assert warning.code == "column" and "'AX'" in warning.message


PIECES = st.sampled_from([*',;\t\n\r"# -:.′0179e', "AH", "CA", "line", "step", "run", "sep=", "\x00", "nan"])


@settings(max_examples=300)
@given(
    st.sampled_from([CLEAN, LONG, ROWS, CLEAN.replace(",", "  "), "1.1\n1.2\n1.3\n1.4\n1.5"]),
    st.lists(st.tuples(st.integers(0, 200), st.integers(0, 30), st.lists(PIECES, max_size=3)), max_size=4),
    st.booleans(),
)
def test_a_damaged_file_gives_a_whole_survey_or_an_input_error(read, content, edits, in_folder):
    for start, length, pieces in edits:
        content = content[:start] + "".join(pieces) + content[start + length :]
    with contextlib.suppress(InputError):
        steps = read(FOLDER | {"AH.txt": content} if in_folder else content).steps
        assert steps["AH"] == steps["CG"] and steps["AC"] == steps["GH"] == steps["DE"]


def test_bad_readings_exit_with_2_and_write_no_file(run, example_copy):
    folder = example_copy / "plate-level-metric"
    (folder / "readings.csv").write_text(CLEAN.replace("3.2", "nan"))
    result = run("render", folder / "job.toml", "-o", folder / "out.html")
    assert result.status == 2 and "readings.csv, row 3, column 'AC'" in " ".join(result.err.split())
    assert not (folder / "out.html").exists()
