"""Heights at points, as a list or a matrix."""

import numpy as np
import pytest

from certgen.errors import InputError
from certgen.job.cell_report import CellReport

XS, YS = [0, 100, 200, 300], [0, 80, 160]
MATRIX = [[1.2, -0.4, 0.3, 2.1], [0.1, -1.7, -0.9, 0.8], [1.9, 0.2, 0.6, 3.3]]
CLOUD = [[x, y, z] for y, row in zip(YS, MATRIX, strict=True) for x, z in zip(XS, row, strict=True)]
POINTS = {"pattern": "points", "position_unit": "mm"}
SPACED = {"pattern": "grid", "values": "heights", "step": "100 mm", "width_step": "80 mm"}
MARGINS = [["", *XS], *([y, *row] for y, row in zip(YS, MATRIX, strict=True))]


def headed(header, row=lambda at, x, y, z: [x, y, z]):
    return [header, *(row(at, *point) for at, point in enumerate(CLOUD, 1))]


def runs(header, label):
    return [
        header,
        *(
            [*label(run), x, y, round(z + (-1) ** run * at / 10, 1)]
            for run in (1, 2)
            for at, (x, y, z) in enumerate(CLOUD)
        ),
    ]


READ = {
    "no header": (CLOUD, POINTS, ""),
    "no header, counted": (headed([], lambda *row: row), POINTS, ""),
    "by number": (
        headed([], lambda at, x, y, z: [z, x, y]),
        POINTS | {"columns": {"x": 2, "y": 3, "z": 1}},
        "",
    ),
    "own headings": (headed(["Table X", "Table Y", "Probe"]), POINTS, ""),
    "unknown headings": (headed(["Along", "Across", "Gauge"]), POINTS, ""),
    "joined headings": (headed(["Zmeas", "Xpos", "Ypos"], lambda at, x, y, z: [z, x, y]), POINTS, ""),
    "chosen headings": (
        headed(["c", "a", "b"], lambda at, x, y, z: [z, x, y]),
        POINTS | {"columns": {"x": "a", "y": 3, "z": "c"}},
        "",
    ),
    "nominal and actual": (
        headed(["X", "Y", "Z nominal", "Z actual"], lambda at, x, y, z: [x, y, 0, z]),
        POINTS,
        "column",
    ),
    "normals": (headed(["x", "y", "z", "i", "j", "k"], lambda at, *point: [*point, 0, 0, 1]), POINTS, ""),
    "an unknown column": (
        headed(["x", "y", "z", "Force"], lambda at, *point: [*point, at % 5 + at / 100]),
        POINTS,
        "column",
    ),
    "a note on the highest": (
        headed(["x", "y", "z", ""], lambda at, x, y, z: [x, y, z, "max" * (z > 3)]),
        POINTS,
        "",
    ),
    "lines": (headed(["line", "x", "y", "z"], lambda at, x, y, z: [y // 80, x, y, z]), POINTS, "column"),
    "a header on each page": ([*headed("xyz")[:7], "xyz", *CLOUD[6:]], POINTS, ""),
    "a title that names the axes": (
        [["Along y", "across x", "up z"], ["Plate 7"], *headed("xyz")],
        POINTS,
        "",
    ),
    "bare extremes, apart": (
        [*headed("xyz"), [], [0, 0, -1.7], [300, 160, 3.3], [300, 160, 5]],
        POINTS,
        "derived",
    ),
    "labels to the right": (
        [*headed([*"xyz", "Point"], lambda at, *point: [*point, at]), [300, 160, 3.3, "Max"]],
        POINTS,
        "derived",
    ),
    "bare extremes": ([*headed("xyz"), [0, 0, -1.7], [300, 160, 3.3]], POINTS, "derived"),
    "a bare total": ([*headed("xyz"), [1800, 960, 7.5]], POINTS, "derived"),
    "labels in the first column": (
        [*headed("xyz"), [], ["Max", "", 3.3], ["Flatness", "", 4.1]],
        POINTS,
        "derived",
    ),
    "residuals below": (
        [*headed("xyz"), [], ["Residuals"], *headed("xyz", lambda at, x, y, z: [x, y, z / 2])],
        POINTS,
        "derived",
    ),
    "runs": (runs(["Pass", "x", "y", "z"], lambda run: [run]), POINTS, ""),
    "runs in columns": (
        headed(
            ["x", "y", "z1", "z2"], lambda at, x, y, z: [x, y, round(z + at / 10, 1), round(z - at / 10, 1)]
        ),
        POINTS,
        "",
    ),
    "matrix": (MARGINS, POINTS, ""),
    "matrix with a title": ([["Heights in µm"], ["y \\ x", *XS], *MARGINS[1:]], POINTS, ""),
    "matrix with a zero corner": ([[0, *XS], *MARGINS[1:]], POINTS, ""),
    "matrix with worded margins": (
        [["", *(f"x = {x}" for x in XS)], *([f"y = {y}", *row] for y, *row in MARGINS[1:])],
        POINTS,
        "",
    ),
    "matrix with means": (
        [[*MARGINS[0], "Mean"], *([*row, np.mean(row[1:])] for row in MARGINS[1:])],
        POINTS,
        "derived",
    ),
    "matrix as a grid": (MARGINS, SPACED, ""),
    "bare matrix": (MATRIX[::-1], SPACED, ""),
    "bare matrix as points": (MATRIX[::-1], SPACED | {"pattern": "points"}, ""),
    "bare matrix with means": ([[*row, round(np.mean(row), 3)] for row in MATRIX[::-1]], SPACED, "derived"),
    "counted matrix": ([["", 1, 2, 3, 4], *([at, *row] for at, row in enumerate(MATRIX, 1))], SPACED, ""),
    "lettered matrix": ([["", *"ABCD"], *([at, *row] for at, row in enumerate(MATRIX, 1))], SPACED, ""),
    "matrix by lines": (
        [["", "Y1", "Y2", "Y3", "Y4"], *([f"X{at}", *row] for at, row in enumerate(MATRIX, 1))],
        SPACED,
        "",
    ),
    "the highest point, called so": (
        [["Note", *"xyz"], *(["Min" * (z < -1), x, y, z] for x, y, z in CLOUD)],
        *(POINTS, ""),
    ),
    "a last row noted as the maximum": ([*headed("xyz"), [300, 160, 3.3, "max"]], POINTS, "derived"),
    "a bare minimum": ([*headed("xyz"), [0, 0, -1.7]], POINTS, "derived"),
    "a mean labelled under y": ([*headed("xyz"), ["", "Mean", 0.625]], POINTS, "derived"),
    "blocks side by side": (
        [
            [*"xyz", "", *"xyz"],
            *([*one, "", *other] for one, other in zip(CLOUD[:6], CLOUD[6:], strict=True)),
        ],
        *(POINTS, ""),
    ),
    "nominal points first": (
        [["Nominal"], *headed("xyz", lambda at, x, y, z: [x, y, at / 10]), [], ["Actual"], *headed("xyz")],
        *(POINTS, "derived"),
    ),
    "untitled nominal points": (
        [*headed("xyz", lambda at, x, y, z: [x, y, 0]), [], *headed("xyz")],
        *(POINTS, "derived"),
    ),
    "a word after numbered points": (
        headed(["Name", *"xyz"], lambda at, *point: ["Plane" if at == 12 else f"P{at}", *point]),
        *(POINTS, "shape"),
    ),
    "the centre after numbered points": (
        headed(["Name", *"xyz"], lambda at, *point: ["Centre" if at == 12 else f"P{at}", *point]),
        *(POINTS, ""),
    ),
    "a unit for all but the heights": ([["Units: mm"], *headed(["x", "y", "z [µm]"])], POINTS, ""),
    "two units in a list": ([["Units: mm / µm"], *headed("xyz")], POINTS, ""),
    "both units in a title": ([['"x, y in mm; z in µm"'], *headed("xyz")], POINTS, ""),
    "matrix with positions only above": ([XS, *MATRIX[::-1]], SPACED, ""),
}
REFUSED = {
    "heights in the positions' unit": ([["Heights in mm"], *headed("xyz")], POINTS, "'mm'"),
    "positions in the heights' unit": ([['"x, y in µm"'], *headed("xyz")], POINTS, "'µm'"),
    "one unit for all": ([["Units: mm"], *headed("xyz")], POINTS, "'mm'"),
    "heights in tenths": (headed(["x", "y", "z (tenths)"]), POINTS, "tenths"),
    "units over the header": ([["mm", "mm", "mm"], *headed("xyz")], POINTS, "'mm'"),
    "an unknown column beside nominals": (
        headed([*"xyz", "Gauge"], lambda at, x, y, z: [x, y, 0, z]),
        *(POINTS, "'Gauge'"),
    ),
    "a bowl and a dome": (
        [*headed("xyz"), [], *headed("xyz", lambda at, x, y, z: [x, y, -z])],
        *(POINTS, "different surfaces"),
    ),
    "two parts": (runs(["Serial", "x", "y", "z"], lambda run: [f"P{run}"]), POINTS, "'Serial' divides"),
    "an unknown grouping": (
        runs(["Q", "x", "y", "z"], lambda run: ["ab"[run - 1]]),
        POINTS,
        r"'Q' divides.*run = 1",
    ),
    "actual beside plain": (
        headed(["x", "y", "z", "z actual"], lambda at, x, y, z: [x, y, 0, z]),
        POINTS,
        "'z actual'",
    ),
    "deviations beside nominals": (
        headed(["x", "y", "z", "dev"], lambda at, x, y, z: [x, y, 0, z]),
        POINTS,
        "'dev'",
    ),
    "four bare columns": (headed([], lambda at, *point: [*point, at % 3]), POINTS, "no column .x."),
    "a bare matrix as points": (MATRIX, POINTS, "no column .x."),
    "a bare matrix as lines": (MATRIX, {"pattern": "grid", "step": "100 mm"}, 'values = "heights"'),
    "another unit": ([["Heights in µin"], *MARGINS], POINTS, "µin"),
    "margins in another unit": ([["y \\ x [in]", *XS], *MARGINS[1:]], POINTS, "'in'"),
    "another step": (MARGINS, SPACED | {"step": "90 mm"}, "not one step apart"),
    "a cut row": ([*headed("xyz")[:-1], [300, 160]], POINTS, "the last row, row 13, is cut short"),
    "a second matrix": (
        [*MARGINS, [], MARGINS[0], *([y, *row[::-1]] for y, *row in MARGINS[1:])],
        POINTS,
        "might be",
    ),
}


def text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("case", READ)
def test_points_are_read(read, case):
    rows, keys, codes = READ[case]
    points = read(text(rows), "µm", cell_report := CellReport(), **keys).points * [1e3, 1e3, 1e6]
    assert np.array(sorted(points.round(6).tolist())) == pytest.approx(np.array(sorted(CLOUD)))
    assert {warning.code for warning in cell_report.warnings} == set(codes.split())


@pytest.mark.parametrize("case", REFUSED)
def test_unclear_points_are_refused(read, case):
    rows, keys, message = REFUSED[case]
    with pytest.raises(InputError, match=message):
        read(text(rows), "µm", **keys)


@pytest.mark.parametrize("closing", [[], [[0, 0, 0]]])
def test_the_far_corner_of_a_raster_is_no_statistic(read, closing):
    """It holds the others' maxima and their ranges, and a closing point their minima."""
    raster = [[x, y, x / 100 * 3.001] for y in YS for x in XS] + closing
    points = read(text(["xyz", *raster]), "µm", **POINTS).points * [1e3, 1e3, 1e6]
    assert points == pytest.approx(np.array(raster))


def test_a_matrix_that_lacks_its_last_height_gets_a_warning(read):
    read(text([*MARGINS[:-1], MARGINS[-1][:-1]]), "µm", cell_report := CellReport(), **POINTS)
    assert {warning.code for warning in cell_report.warnings} == {"shape"}
