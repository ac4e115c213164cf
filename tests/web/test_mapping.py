"""Pointing at readings, as the grid's script asks for it."""

import json
import re
from pathlib import Path

import pytest

from certgen import kinds
from certgen.lab.mappings import drafting

CASES = Path(__file__).parents[1] / "cases"
JOB = """kind = "surface-plate"
[measurement]
readings = "in.csv"
unit = "µm"
{}
[evaluation]
trials = 1000
"""
POINTS = 'pattern = "points"\nposition_unit = "mm"'
FACE = "a,b,one,two\n0,0,1.0,1.1\n90,0,2.0,2.1\n0,70,4.0,3.9\n90,70,3.0,3.1\n45,35,9.0,9.1\n"


class Grid:
    def __init__(self, technician, job):
        self.technician, self.job, self.url = technician, job, f"{job}/readings/mapping"
        page = technician.client.get(self.url).text
        self.data = json.loads(re.search('id="page-data">(.*?)</script>', page)[1])
        self.state = self.data["state"]

    def send(self, method="PATCH", **more):
        body = {
            "revision": self.data["revision"],
            "mapping": self.state["mapping"],
            "keys": self.state["keys"],
        }
        answer = self.technician.client.open(
            self.url, method=method, json=body | more, headers={"X-Requested-With": "fetch"}
        )
        if method == "PATCH" and answer.status_code == 200:
            self.state = answer.json
        return answer

    def point(self, cells, what, *names, **more):
        answer = self.send(pointing={"sheet": 0, "cells": cells, "what": what, "names": names, **more})
        assert answer.status_code == 200, answer.json

    def readings(self, **more):
        answer = self.send("PUT", **more)
        assert answer.status_code == 200, answer.json
        return kinds.load_bundle(self.technician.files(self.job)).files.resolved["measurement.readings"]


@pytest.fixture
def grid(technician):
    def opened(content, keys=POINTS, kind="surface-plate"):
        job = JOB.format(keys).replace("surface-plate", kind)
        return Grid(technician, technician.start("/", {"job.toml": job.encode(), "in.csv": content.encode()}))

    return opened


def test_a_further_run_shares_the_positions_and_a_dismissed_point_goes_whole(grid):
    face = grid(FACE)
    face.point("A1:D6", "nothing")
    face.point("A2:C6", "columns", "x", "y", "z")
    assert face.state["sheets"][0]["left"]["cells"] == "D2:D6"
    assert face.send("PUT").status_code == 400
    face.point("D2:D6", "columns", "z", how="add")
    face.point("A6:D6", "unused")
    assert face.readings() == {
        "run": [1] * 4 + [2] * 4,
        "x": [0, 90] * 4,
        "y": [0, 0, 70, 70] * 2,
        "z": [1, 2, 4, 3, 1.1, 2.1, 3.9, 3.1],
    }


def test_a_reading_that_is_dismissed_within_a_run_leaves_a_gap(grid):
    edge = grid("1.5,3.5,2.1,7.7\n7.5,2.3,99,1.4\n", 'step = "100 mm"', "straightedge")
    edge.point("A1:D1", "run", "AB", how="replace")
    edge.point("A2:D2", "run", "AB", way="left")
    edge.point("C2", "unused")
    assert edge.readings()[1] == {"line": "AB", "values": [1.4, 2.3, 7.5], "gaps": [2]}


@pytest.mark.parametrize(
    ("content", "cells"),
    [
        (
            "line,reading,Checked\nAB,1.5,1.7\nAB,3.5,3.2\nAB,2.1,2.0\nBA,-2.2,-2.4\nBA,-3.9,-3.3\nBA,-1.1,-1.6\n",
            "C2:C7",
        ),
        ("AB,1.5,3.5,2.1\nChecked,1.7,3.2,2.0\n", "B2:D2"),
    ],
)
def test_a_doubted_column_or_row_repeats_the_runs_beside_it(grid, content, cells):
    edge = grid(content, 'step = "100 mm"', "straightedge")
    edge.point(cells, "repeat")
    runs = edge.readings()
    assert runs[1] == {"line": "AB", "values": [1.7, 3.2, 2.0]}
    assert runs[3:] == [{"line": "BA", "values": [-2.4, -3.3, -1.6]}] * ("BA" in content)


@pytest.mark.parametrize(
    ("content", "cells", "way", "expected"),
    [
        ("line,a,b\nAH,1.5,1\n,2.5,2\nNE-SW,3.5,3\nNE-SW,4.5,4\n", "B1:B5", "down", "AH B2:B3, CG B4:B5"),
        ("AH,GC\n1.5,3.5\n2.5,4.5\n7.5,\n", "A2:B4", "down", "AH A2:A4, GC B2:B3"),
        ("AH,GC\n1.5,3.5\n2.5,4.5\n7.5,\n", "A1:B4", "down", "AH A2:A4, GC B2:B3"),
        (
            "Line AH\nNo,x\n1,1.5\n2,2.5\n\nLine CG\nNo,x\n1,3.5\n2,4.5\n",
            "B3:B9",
            "down",
            "AH B3:B4, CG B8:B9",
        ),
        ("AH,1.5,2.5,7.5\nCG,3.5,4.5\n", "B1:D2", "right", "AH B1:D1, CG B2:C2"),
    ],
)
def test_runs_take_the_names_that_the_sheet_gives_them(grid, content, cells, way, expected):
    plate = grid(content, 'step = "100 mm"')
    plate.send(mapping=[])
    plate.point(cells, "named", way=way)
    assert ", ".join("{line} {cells}".format(**run) for run in plate.state["mapping"][0]["runs"]) == expected


def test_a_map_that_was_dropped_on_a_survey_of_lines(grid):
    heights = grid("1.5,2.5,1.1\n0.2,0.9,0.7\n3.1,0.4,2.2\n", 'step = "100 mm"')
    heights.send(keys={"pattern": "points", "position_unit": "mm"}, detect=True)
    heights.point("A1:C3", "matrix")
    assert "how far apart" in heights.state["fault"]
    assert heights.send(options={"step": "80"}).status_code == 400
    heights.send(options={"step": "80 mm"})
    assert heights.readings()["y"] == [160] * 3 + [80] * 3 + [0] * 3


@pytest.mark.parametrize(
    ("case", "matrix", "missing"),
    [
        ("round-map-gaps/map.csv", {"cells": "A1:G7"}, [""]),
        ("round-map-zeros/map.csv", {"cells": "A1:G7"}, ["0"]),
        ("map-settings-row/map.csv", {"cells": "A4:G10"}, None),
        ("map-index-margins/map.txt", {"cells": "B3:D5", "x": "B2:D2", "y": "A3:A5"}, None),
    ],
)
def test_a_map_is_found_without_its_spacing_which_is_then_asked_for(grid, case, matrix, missing):
    heights = grid((CASES / case).read_text(), 'step = "100 mm"')
    heights.send(keys={"pattern": "points", "position_unit": "mm"}, detect=True)
    (entry,) = heights.state["mapping"]
    assert (entry["matrix"], entry.get("missing")) == (matrix, missing)
    assert "spacing" in heights.state["fault"] and heights.send("PUT").status_code == 400


def test_a_large_sheet_is_tried_only_when_it_is_confirmed(grid, monkeypatch):
    monkeypatch.setattr(drafting, "MOST_CELLS_TRIED", 10)
    face = grid(FACE)
    assert (face.state["mapping"], face.state["roles"]["required"]) == ([], ["x", "y", "z"])
    face.point("A1:C6", "columns", "x", "y", "z")
    face.point("D1:D6", "unused")
    assert not face.state["fault"] and "not a number" in face.send("PUT").json["message"]
    face.point("A2:C6", "columns", "x", "y", "z", how="replace")
    assert face.readings()["z"] == [1, 2, 4, 3, 9]


def test_the_jobs_own_mapping_notices_the_next_file_and_can_follow_it(grid, technician):
    face = grid(FACE)
    face.point("A2:C6", "columns", "x", "y", "z", how="replace")
    face.send(dismiss=True)
    assert "Give the mapping a name" in face.send("PUT", name="Probe <2>").json["message"]
    before = face.readings(name="Probe")
    technician.submit(f"{face.job}/readings", {"next.csv": f"Title\n{FACE}".encode()})
    said = technician.text(f"{face.job}/readings")
    assert "has shifted" in said and "Point at the readings" in said and "certgen read" not in said
    shifted = Grid(technician, face.job)
    assert [offer["name"] for offer in shifted.data["offers"]] == ["", "Probe"]
    shifted.send(mapping=shifted.data["offers"][0]["entries"])
    assert shifted.readings() == before
    assert grid(FACE.replace("one", "other")).data["offers"] == []
    again = grid(FACE)
    assert "The saved mapping Probe" in technician.text(f"{again.job}/readings")
    again.send("DELETE", name="Probe")
    assert grid(FACE).data["offers"] == []


def test_a_mapping_goes_with_the_survey_as_found(grid, technician):
    face = grid(FACE)
    face.point("A2:C6", "columns", "x", "y", "z", how="replace")
    face.send(dismiss=True)
    before = face.readings()
    technician.submit(f"{face.job}/readings/lapped")
    technician.submit(f"{face.job}/readings", {"left.csv": FACE.replace("9.0", "2.0").encode()})
    resolved = kinds.load_bundle(technician.files(face.job)).resolved_document()
    assert resolved["as_found"]["readings"] == before != resolved["measurement"]["readings"]
    assert "mapping" not in resolved["as_found"]


@pytest.mark.parametrize(
    "body",
    [
        {"mapping": [3]},
        {"mapping": [{"runs": [{"line": "AH"}]}]},
        {"pointing": {"sheet": 7, "cells": "A1", "what": "unused"}},
        {"pointing": {"sheet": 0, "cells": "A1:ZZZ999999", "what": "unused"}},
        {"pointing": {"sheet": 0, "cells": "A1", "what": "run"}},
        {"pointing": {"sheet": 0, "cells": "A1", "what": "columns", "names": ["line"]}},
        {"mapping": [{"unused": "A1"}], "options": {"missing": {"a": 1}}},
    ],
)
def test_a_bad_request_gets_a_message(grid, body):
    answer = grid(FACE).send(**body)
    assert answer.status_code == 400 and answer.json["message"]


EDGE = [1.2, 3.4, 2.2, 5.1, 6.3, 7.7]
SUMMED_UP = {
    "down": lambda values, mean: (
        "Step,Reading\n"
        + "".join(f"{step},{each}\n" for step, each in enumerate(values, 1))
        + f"Mean,{sum(values) / len(values):.2f}\n" * mean
    ),
    "across": lambda values, mean: (
        f"Line,{','.join(str(step + 1) for step in range(len(values)))}{',Mean' * mean}\n"
        f"AB,{','.join(map(str, values))}{f',{sum(values) / len(values):.2f}' * mean}\n"
    ),
}


@pytest.mark.parametrize("sheet", SUMMED_UP.values(), ids=SUMMED_UP)
def test_a_saved_mapping_neither_reads_a_mean_nor_dismisses_a_reading(grid, sheet):
    def edge(values, mean=True):
        return grid(sheet(values, mean), 'step = "100 mm"', "straightedge")

    assert edge(EDGE).readings(name="Ours") == [{"line": "AB", "values": EDGE}]
    assert [offer["name"] for offer in edge(EDGE[::-1]).data["offers"]] == ["Ours"]
    assert edge(EDGE[:-1]).data["offers"] == edge([*EDGE, 9.0], mean=False).data["offers"] == []


def test_a_saved_mapping_does_not_change_the_jobs_unit(grid, technician):
    def opened(unit):
        job = grid(SUMMED_UP["down"](EDGE, True), 'step = "100 mm"', "straightedge").job
        technician.type(f"{job}/details", {"measurement.unit": unit})
        return Grid(technician, job)

    opened("µrad").readings(name="Ours")
    assert opened("urad").data["offers"][0]["keys"]["unit"] == "µrad"
    other = opened("arcsec")
    assert "in µrad, but this job says arcsec" in technician.text(other.url)
    (offer,) = other.data["offers"]
    other.send(mapping=offer["entries"], keys=other.state["keys"] | offer["keys"])
    assert other.send("PUT").status_code == 400
    other.send(keys=other.state["keys"] | {"unit": "arcsec"})
    assert other.readings() == [{"line": "AB", "values": EDGE}]
    assert technician.settings(other.job)["measurement"]["unit"] == "arcsec"
