"""An edge's table, with its runs and its repeated point."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from certgen.errors import InputError
from certgen.job.files import JobFiles, Memory
from certgen.kinds.straightness.readings import ReadingKeys, read_edge
from certgen.metrology.geometry.lines import profile

X = np.arange(7) * 50.0
# The end points are level, so the minimum zone is the crown: 40 µm.
CROWN = np.array([0, 0.018, 0.032, 0.040, 0.031, 0.017, 0])
OTHER = CROWN + np.array([1, -1, 0, 2, 1, -2, 0]) / 1000
SCATTER = "x,y\n0.001,0.002\n0.003,0.001\n0.002,0.004\n0.001,0.001\n"


def text(header, *columns):
    rows = (
        ",".join(cell if isinstance(cell, str) else f"{cell:.7f}" for cell in row)
        for row in zip(*columns, strict=True)
    )
    return header + "\n" + "".join(f"{row}\n" for row in rows)


def read(edge, repeated=None, unit="mm", **keys):
    files = JobFiles(Memory({"edge": edge.encode(), "point": (repeated or "").encode()}))
    keys = ReadingKeys(readings="edge", unit=unit, repeated_point=repeated and "point", **keys)
    runs, point = read_edge(keys, files)
    widths = [profile(run.x, run.y, "MZLI").straightness * 1e6 for run in runs]
    return widths, {warning.code for warning in files.cell_report.warnings}, point


@pytest.mark.parametrize("seed", range(8))
def test_an_edge_in_any_attitude(seed):
    points = Rotation.random(random_state=seed).apply(np.column_stack([X, CROWN, 0 * X])) + 100
    assert read(text("x,y,z", *points.T))[:2] == ([pytest.approx(40, abs=0.01)], {"geometry"})


def test_an_edge_that_wanders_both_ways_is_in_doubt_until_the_job_chooses():
    table = text("x,y,z", X, [0, 0.02, 0.02, 0, -0.02, -0.02, 0], CROWN)
    assert read(table)[1] == {"column"}
    assert read(table, columns={"y": "z"}, ignore=["y"])[:2] == ([pytest.approx(40)], set())


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        (text("x,y,z", X, CROWN, 0 * X + 12), {}),
        (text("x,z", X, CROWN), {}),
        (text("", X, CROWN), {}),
        (text("Position [mm],Deviation [µm]", X, CROWN * 1000), {"unit": "µm", "position_unit": "mm"}),
        (text("No,Travel,Temp,Indicator", X / 50, X, 20 + CROWN**2, CROWN), {}),
        (text("x,y", X[:4], CROWN[:4]) + text("x,y", X[4:], CROWN[4:]), {}),
    ],
)
def test_one_run(table, keys):
    assert read(table, **keys)[:2] == ([pytest.approx(40)], set())


@pytest.mark.parametrize(
    "table",
    [
        *(
            text(f"{heading},x,y", "a" * 7 + "b" * 7, [*X, *X], [*CROWN, *OTHER])
            for heading in ("Pass", "Run #", "Durchgang")
        ),
        text("x,y", X, CROWN) + text("y,x", OTHER[::-1], X[::-1]),
        text("x,y", X, CROWN) + text("", X, OTHER),
        text("x,y1,y2", X, CROWN, OTHER),
        text("x,y,x,y", X, CROWN, X, OTHER),
        text("x,Run 1,Run 2,Mean", X, CROWN, OTHER, (CROWN + OTHER) / 2),
        text("x,y1,y2,y3", X, CROWN, OTHER, (CROWN + OTHER) / 2),
        text("x,y1,y2,y3", X, CROWN, OTHER, CROWN + 5),
    ],
)
def test_two_runs(table):
    assert read(table)[0] == pytest.approx([40, 41.5])


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        (text("Part,x,y", "a" * 7 + "b" * 7, [*X, *X], [*CROWN, *OTHER]), {}, "'Part' divides"),
        (text("Line,x,y", "a" * 7 + "b" * 7, [*X, *X], [*CROWN, *OTHER]), {}, "'Line' divides"),
        (text("x,y,y ref", X, CROWN, OTHER), {}, "'y ref'"),
        (text("x [mm],y [µm]", X, CROWN * 1000), {"unit": "µm"}, "position_unit"),
        (text("", X, CROWN, OTHER), {}, "no header"),
        (text("", CROWN * 1000, X), {"unit": "µm", "position_unit": "mm"}, "y advances evenly"),
        (text("x,y", X, CROWN), {"columns": {"w": 1}}, "'w' is no column"),
        (text("x,y,z", X, 0 * X, CROWN), {"repeated": SCATTER}, "repeated point has no z"),
        (text("x,y", X, CROWN), {"repeated": "In inches\n" + SCATTER}, "point, cell A1.*inches"),
        (text("x,y", X, CROWN), {"repeated": SCATTER + "#REF!,#REF!\n"}, "point, row 6.*#REF!"),
    ],
)
def test_unclear_tables_are_refused(table, keys, message):
    with pytest.raises(InputError, match=message):
        read(table, **keys)


def test_coarse_runs_may_come_out_the_same():
    """The third run agrees with the first in six readings of seven, so the second may in all."""
    third = CROWN + np.array([0, 0.001, 0, 0, 0, 0, 0])
    assert read(text("x,y1,y2,y3", X, CROWN, CROWN, third))[:2] == (pytest.approx([40] * 3), set())


def test_a_repeated_points_statistics_are_no_probings():
    _, codes, point = read(
        text("x,y", X, CROWN),
        "n,x,y\n1,.001,.002\n2,.003,.001\n3,.002,.004\nMean,.002,.00233\nSD,.001,.00153\n",
    )
    assert (len(point.points), codes) == (3, {"derived"})
