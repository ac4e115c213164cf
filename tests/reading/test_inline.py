"""Readings that a job holds itself, and the resolved job that any other becomes. All data are simulated."""

import csv
import math
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

from certgen import InputError, kinds
from certgen.job.resolved import STEERING_KEYS

ROOT = Path(__file__).parents[2]
EXPECTED = tomllib.loads((ROOT / "tests/cases/expected.toml").read_text("utf-8"))
JOBS = sorted([*ROOT.glob("examples/*/job.toml"), *ROOT.glob("tests/cases/*/job.toml")])
EDGE = {"unit": "µm", "step": "100 mm", "repeatability": "0.1 µm"}
POINTS = {"pattern": "points", "unit": "µm", "position_unit": "mm", "repeatability": "0.1 µm"}
PROBED = {"unit": "mm", "point_uncertainty": {"x": "1 µm", "y": "1 µm"}}
TWIST = {"x": [0, 100, 0, 100], "y": [0, 0, 100, 100], "z": [0, 0, 0, 4]}


def load(kind, measurement, files=None, **tables):
    document = {"kind": kind, "measurement": measurement, "evaluation": {"trials": 1000}, **tables}
    return kinds.load_bundle({"job.toml": tomli_w.dumps(document).encode(), **(files or {})})


def micrometres(job):
    return kinds.evaluate(job).results[0].value * 1e6


def columns_of(path):
    headings, *rows = csv.reader(path.read_text("utf-8").splitlines())
    return [(name, [float(row[at]) for row in rows if row[at]]) for at, name in enumerate(headings)]


def outcome(job):
    """All of the results but the warnings about files, which a resolved job does not have."""
    evaluation = kinds.evaluate(job)
    own = [each.to_dict() for each in evaluation.warnings if each not in job.cell_report.warnings]
    return {**evaluation.to_dict(), "warnings": own, "doubts": None, "unit": job.unit}


def round_trip(job):
    again = kinds.load_bundle(job.resolved())
    assert not again.files.single and not again.files.folders
    assert again.resolved() == job.resolved()
    assert outcome(again) == outcome(job)
    assert {each.code for each in again.cell_report.warnings} <= {
        each.code for each in job.cell_report.warnings
    }
    keys = {f"{name}.{key}" for name in ("measurement", "as_found") for key in again.document.get(name, ())}
    assert keys.isdisjoint(STEERING_KEYS)
    return again


@pytest.mark.parametrize("path", JOBS, ids=lambda path: path.parent.name)
def test_the_resolved_job_gives_exactly_the_same_results(path):
    try:
        job = kinds.load_job(path)
    except InputError:
        assert "refusal" in EXPECTED[path.parent.name]
    else:
        round_trip(job)


@pytest.mark.parametrize("name", ["plate-lapped", "straightedge", "straightness", "ball-bar"])
def test_a_clean_files_columns_give_what_the_file_gives(name, example_copy):
    path = example_copy / name / "job.toml"
    expected, document = outcome(kinds.load_job(path)), tomllib.loads(path.read_text("utf-8"))
    for table in (document["measurement"], document.get("as_found", {})):
        for key in table.keys() & {"readings", "repeated_point"}:
            columns = columns_of(path.parent / table[key])
            (path.parent / table[key]).unlink()
            table[key] = {
                heading: list(map(int, values)) if heading in ("run", "point") else values
                for heading, values in columns
            }
            if name == "straightedge":
                table[key] = [{"line": line, "values": values} for line, values in columns]
    path.write_text(tomli_w.dumps(document), "utf-8")
    assert outcome(kinds.load_job(path)) == expected


@pytest.mark.parametrize(
    "readings",
    [
        {"AB": [1, 1, -1, -1]},
        {"reading": [1, 1, -1, -1]},
        {"AB": [1, 1, -1, -1], "BA run 2": [3, 3, 1, 1]},
        [{"line": "BA", "values": [1, 1, -1, -1]}, {"line": "AB", "values": [1, -1, -1], "gaps": [2]}],
        {"line": ["AB"] * 4, "step": [4, 3, 2, 1], "reading": [-1, -1, 1, 1]},
    ],
)
def test_a_roof_of_two_micrometres_in_every_form(readings):
    job = load("straightedge", {"readings": readings, **EDGE})
    assert micrometres(job) == pytest.approx(2)
    round_trip(job)


def test_one_raised_corner_gives_half_its_height():
    assert micrometres(load("surface-plate", {"readings": TWIST, **POINTS})) == pytest.approx(2)


def test_runs_that_look_computed_or_copied_are_kept():
    first, second = [1.2, 3.4, 0.7, 2.9, 5.1, 0.3, 4.4, 1.8], [1.4, 3.0, 0.9, 2.5, 5.5, 0.1, 4.0, 2.2]
    runs = [first, second, np.mean([first, second], axis=0).round(1).tolist(), first]
    job = load("straightedge", {"readings": [{"line": "AB", "values": each} for each in runs], **EDGE})
    assert [run.readings.tolist() for run in job.data.survey.lines["AB"]] == runs
    table = {"run": [run for run in range(4) for _ in first], "x": list(range(0, 800, 100)) * 4}
    job = load("straightness", {"readings": table | {"y": np.ravel(runs).tolist()}, **PROBED})
    assert len(job.data.runs) == 4


@given(st.lists(st.floats(-1e3, 1e3).filter(lambda each: not 0 < abs(each) < 1e-30), min_size=2, max_size=9))
def test_the_resolved_job_holds_each_float_exactly(values):
    resolved = load("straightedge", {"readings": {"BA": values}, **EDGE}).resolved()["job.toml"]
    assert tomllib.loads(resolved.decode())["measurement"]["readings"] == [{"line": "BA", "values": values}]


@pytest.mark.parametrize(
    ("kind", "keys", "text"),
    [
        ("straightedge", {**EDGE, "values": "heights"}, "AB,BA\n0,0.1\n1.1,1.3\n2.3,\n0.9,1\n0.2,0\n"),
        ("straightedge", {**EDGE, "first_row": "station"}, "AB\n0\n1.1\n2.3\n0.9\n"),
        ("straightedge", EDGE, "AB,AB\n1,1.2\n3,\n2,2.1\n5,5.3\n4,\n"),
        ("straightedge", {**EDGE, "drift_check": True}, "AB,AB\n1,1.4\n3,3.3\n2,2.5\n5,5.3\n"),
        (
            "straightedge",
            {**EDGE, "lines": {"There": "AB"}, "ignore": "Rival"},
            "There,Rival\n1,7\n3,9\n2,1\n",
        ),
        ("straightedge", {**EDGE, "reference_column": "Ref"}, "step,reading,Ref\n1,1,.1\n2,3,.3\n3,2,.2\n"),
        ("straightness", {**PROBED, "columns": {"x": 2, "y": 1}}, "0.01,0\n0.03,100\n0.02,200\n0,300\n"),
        ("straightness", PROBED, "x,y,z\n0,0,0\n100,.01,.02\n200,.03,.05\n300,0,0\n"),
        *(
            (
                "surface-plate",
                {
                    "pattern": pattern,
                    "values": "heights",
                    "unit": "µm",
                    "step": "4 in",
                    "resolution": "0.1 µm",
                },
                "0.3,1.1,0.7,0.2\n1.9,2.4,1.3,0.8\n0.6,1.7,2.2,0.1\n",
            )
            for pattern in ("grid", "points")
        ),
    ],
)
def test_a_file_that_needs_keys_or_has_gaps_resolves(kind, keys, text):
    round_trip(load(kind, {"readings": "in.csv", **keys}, {"in.csv": text.encode()}))


def test_simulated_readings_stay_simulated():
    readings = [{"line": "AB", "values": [1, 3, 2], "simulated": True}]
    assert (
        "simulated" in kinds.evaluate(round_trip(load("straightedge", {"readings": readings, **EDGE}))).doubts
    )


def test_a_scan_of_over_a_megabyte_resolves():
    y = np.random.default_rng(1).normal(0, 1e-3, 40_000)
    table = {"run": np.arange(40_000) // 10_000, "x": np.arange(40_000) % 10_000 / 7, "y": y}
    job = load("straightness", {"readings": {name: each.tolist() for name, each in table.items()}, **PROBED})
    assert len(job.resolved()["job.toml"]) > 1_000_000
    assert np.array_equal(kinds.load_bundle(job.resolved()).data.runs[3].y, job.data.runs[3].y)


@pytest.mark.parametrize(
    ("kind", "keys", "readings", "words"),
    [
        ("straightedge", EDGE, {"AB": [1, math.nan, 2]}, "value 2: nan is not a number"),
        ("straightedge", EDGE, {"AB": [1, math.inf, 2]}, "out of range"),
        ("straightedge", EDGE, {"AB": [1, 10**400]}, "out of range"),
        ("straightedge", EDGE, {"AB": [1, "2", 2]}, "not a number"),
        ("straightedge", EDGE, {"AB": [1, True, 2]}, "not a number"),
        ("straightedge", EDGE, {"AB": [[1, 2], [3, 4]]}, "not a number"),
        ("straightedge", EDGE, {"AB": [1, 2, 3], "BA": [1, 2]}, "3 values, and another has 2"),
        ("straightedge", EDGE, {"AC": [1, 2, 3]}, "'AC' is not a line"),
        ("straightedge", EDGE, {"AB (mm)": [1, 2, 3]}, "is not a line"),
        ("straightedge", EDGE, {"AB": [1] * 1001}, "limit of 1,000 steps"),
        ("straightedge", EDGE, [{"line": "AB", "values": [1, 2]}] * 101, "limit of 100 runs"),
        ("straightedge", EDGE, [{"line": "AB", "values": [1, 2], "gaps": [2]}], "hole"),
        ("straightedge", EDGE, [{"line": "AB", "values": [1, 2], "gaps": [4]}], "gaps"),
        ("straightedge", EDGE, [{"line": "AB", "values": [1, 2], "unit": "mm"}], "unknown key"),
        ("straightedge", EDGE, {"reading": [1, 2], "step": [1, 1]}, "no further step"),
        ("straightedge", EDGE, {"line": ["AB", "AB", "BA", "BA"] * 2, "reading": [1] * 8}, "comes again"),
        ("straightedge", EDGE, {"reading": [1, 2], "run": ["a\x1b", "a"]}, "no name"),
        ("straightedge", EDGE, [1, 2, 3], "line and values"),
        ("straightedge", EDGE, {"AB": []}, "no list"),
        ("straightedge", EDGE, {}, "no readings"),
        ("straightedge", EDGE, 7, "neither"),
        ("surface-plate", EDGE, {"AH": [1, 2]}, "missing"),
        ("surface-plate", POINTS, TWIST | {"z": [0, 0, 0]}, "z has 3 values, but x has 4"),
        ("surface-plate", POINTS, TWIST | {"t": [0, 0, 0, 0]}, "'t'"),
        ("surface-plate", POINTS, TWIST | {"Z": [0, 0, 0, 0]}, "twice"),
        ("surface-plate", POINTS, TWIST | {"run": [1, 1, 1, 1.5]}, "no name"),
        ("surface-plate", POINTS, dict.fromkeys("xyz", [0] * 10_001), "limit of 10,000"),
        ("straightness", PROBED, {"x": [0, 1, 2]}, "no column 'y'"),
        ("straightness", PROBED, {"x": [0, 1], "y": [0, 0]}, "too few"),
        ("straightness", PROBED, [{"line": "x", "values": [1]}], "no runs"),
    ],
)
def test_a_fault_names_its_key(kind, keys, readings, words):
    with pytest.raises(InputError, match=re.escape(words)) as caught:
        load(kind, {"readings": readings, **keys})
    assert (caught.value.file, caught.value.key) == ("job.toml", "measurement.readings")
    assert "measurement.readings" in str(caught.value)


def test_a_fault_in_another_table_names_that_one():
    with pytest.raises(InputError) as caught:
        load("surface-plate", {"readings": TWIST, **POINTS}, as_found={"readings": TWIST | {"z": ["a"] * 4}})
    assert caught.value.key == "as_found.readings"
    edge, point = {"x": [0, 1, 2], "y": [0, 0, 0]}, {"x": [0, 0, 0], "y": [0, math.nan, 0]}
    with pytest.raises(InputError) as caught:
        load("straightness", {"readings": edge, "repeated_point": point, "unit": "mm"})
    assert caught.value.key == "measurement.repeated_point"


@pytest.mark.parametrize("keys", [{"cells": "A1:A2"}, {"ignore": ["BA"]}, {"sheet": "One"}])
def test_a_key_that_would_choose_among_the_numbers_is_refused(keys):
    with pytest.raises(InputError) as caught:
        load("straightedge", {"readings": {"AB": [1, 2, 3], "BA": [1, 2, 3]}, **EDGE, **keys})
    assert caught.value.key == f"measurement.{next(iter(keys))}"


def test_read_shows_the_numbers(run, tmp_path):
    job = load("straightedge", {"readings": {"AB": [1.25, 2, 3]}, **EDGE})
    (tmp_path / "job.toml").write_bytes(job.source.content)
    shown = run("read", tmp_path / "job.toml")
    assert shown.status == 0 and "1.25" in shown.out and "3 used" in shown.out
