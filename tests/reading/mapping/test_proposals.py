"""Detection is pinned, and what it proposes gives what it reads."""

import json
import random
import re
from pathlib import Path

import pytest

from certgen.errors import InputError
from certgen.job.cell_report import CellReport
from certgen.job.files import Disk, Memory
from certgen.kinds.proposals import Trial, proposals
from certgen.reading.mapping.cells import positions, spelt
from certgen.reading.mapping.proposal import proposed
from tests.simulated import layouts, snapshots

CASES = Path(__file__).parents[2] / "cases"
EDGE = {"kind": "straightedge", "unit": "µrad", "step": "100 mm"}
POINTS = {"pattern": "points", "unit": "µm", "position_unit": "mm"}
FACE = [(x, y, (x * y * 7 + x) % 9 / 10) for y in (10, 41, 72) for x in (10, 43, 70, 101)]


def rows(cells):
    return "".join(",".join(map(str, row)) + "\n" for row in cells)


@pytest.mark.slow
def test_detection_is_as_pinned_and_its_proposal_reads_the_same():
    followed = 0
    for seed, pinned in zip(snapshots.SEEDS, json.loads(snapshots.PINNED.read_text()), strict=True):
        (case, content), report = snapshots.laid_out(seed), CellReport()
        try:
            found = snapshots.digest(layouts.read(case.kind, content, case.keys, report))
        except InputError:
            found = "refused"
        assert found == pinned, seed
        if found != "refused" and not any(
            mark.is_doubtful for sheet in report.sheets for mark in sheet.marks.values()
        ):
            keys = case.keys | {"mapping": proposed(report.sheets)}
            assert snapshots.digest(layouts.read(case.kind, content, keys)) == pinned, seed
            followed += 1
    assert followed > 150


@pytest.mark.slow
def test_every_case_and_example_that_is_read_without_doubt_has_a_proposal(examples):
    for job in sorted([*CASES.glob("*/job.toml"), *examples.glob("*/job.toml")]):
        trial = Trial.of(Disk(job.parent), job.name, {})
        if trial.job and trial.detected and not any(each.is_doubt for each in trial.job.cell_report.warnings):
            mapped = trial.mapped(found := proposals(trial))
            assert list(found) == trial.detected, job.parent.name
            assert mapped.job.resolved_document() == trial.job.resolved_document(), job.parent.name


def test_cells_are_spelt_as_they_are_read():
    assert spelt([(2, 2), (3, 2), (4, 2), None, (6, 2), (6, 3), (5, 3)]) == "C2:C4, -, C6:D6, D5"
    chance = random.Random(1)
    for _ in range(300):
        cells = [
            chance.choice([None, *[(chance.randint(1, 3), chance.randint(25, 27))] * 9]) for _ in range(9)
        ]
        assert positions(spelt(cells)) == cells


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (
            "T,Level,Ref\n1,5.5,0.5\n2,7.5,1.0\n3,4.0,0.5\n4,-3.5,0\n5,-6,0\n6,-5,0.5\n",
            {
                **EDGE,
                "column": "Level",
                "reference_column": "Ref",
                "order": [{"line": "AB", "steps": 3}, {"line": "BA", "steps": 3}],
            },
        ),
        ("step,Run 1,Run 2\n1,1.5,1.7\n2,3.5,\n3,2.1,2.0\n4,7.7,7.4\n5,4.1,\n", EDGE),
        ("station,Run 1,Run 2\n1,,\n2,3.5,3.1\n3,2.1,2.0\n4,7.7,7.4\n5,4.1,4.6\n", EDGE),
        ("station,height\n0,0\n1,3.5\n2,2.1\n3,7.7\n", EDGE | {"unit": "µm", "values": "heights"}),
        (",50,150,250\n250,1.5,2.5,1.1\n150,0.2,,0.7\n50,3.1,0.4,2.2\n", POINTS),
        (",0,4,8\n0,1.5,2.5,1.1\n4,0.2,0.9,0.7\n8,3.1,0.4,2.2\n", POINTS | {"position_unit": "in"}),
        (
            ",1,2,3\n3,1.5,2.5,1.1\n2,0.2,0.9,0.7\n1,3.1,0.4,2.2\n",
            POINTS | {"values": "heights", "step": "90 mm", "width_step": "40 mm"},
        ),
        (
            ",0,4,8\n0,1.5,2.5,1.1\n4,0.2,0.9,0.7\n8,3.1,0.4,2.2\n",
            {"pattern": "points", "unit": "µm", "values": "heights", "step": "4 in"},
        ),
    ],
)
def test_other_layouts_have_a_proposal_that_reads_the_same(bundle, content, keys):
    trial = Trial.of(Memory(bundle(content, **keys)), "job.toml", {})
    mapped = trial.mapped(found := proposals(trial))
    assert found and trial.job, trial.refusal
    assert mapped.job.files.resolved == trial.job.files.resolved


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("step,reading,\n1,1.5\n2,3.5,void\n3,2.1\n4,7.7\n", EDGE),
        ("step,Run 1,Checked\n1,1.5,1.7\n2,3.5,3.2\n3,2.1,2.0\n4,7.7,7.4\n", EDGE),
        (
            "run,x,y\n" + rows((run, 20 * at, at * run % 3 / 1000) for run in (1, 2, 3) for at in range(9)),
            POINTS,
        ),
        ("50;1\n120;2\n190;2\n260;3\n330;3\n", EDGE),
        (rows((count, *point, point[2] * 3 % 2) for count, point in enumerate(FACE, 1)), POINTS),
        (
            "Z axis then Y then X\n"
            + rows((count, *point[::-1], 0, 0, 1) for count, point in enumerate(FACE, 1)),
            POINTS,
        ),
    ],
)
def test_nothing_is_proposed_that_would_guess_or_silence_a_doubt(bundle, content, keys):
    assert proposals(Trial.of(Memory(bundle(content, **keys)), "job.toml", {})) == {}


def test_a_key_is_offered_only_if_the_job_then_loads(load):
    further = "\n,,,5.5,1.2,9.9\n,,,3.1,8.8,0.4\n,,,7.7,2.2,6.1\n"
    with pytest.raises(InputError, match=r'ignore = \["D7:F9"\].*certgen read\.$'):
        load("step,reading\n1,1.5\n2,3.5\n3,2.1\n4,7.7\n" + further, **EDGE)
    faces = (CASES / "several-faces" / "part.csv").read_text()
    for content in (faces, (CASES / "numbered-points-no-header" / "scan.csv").read_text()):
        with pytest.raises(InputError, match=r"certgen read\.$") as refusal:
            load(content, **POINTS | {"unit": "mm"})
        assert re.findall(r"\w+ = \S+", str(refusal.value)) == ['cells = "B3:D18".'] * (content is faces)
