"""The reader takes the cells that a mapping names, and refuses a file that is otherwise."""

import pytest

from certgen.errors import InputError
from tests.simulated.layouts import workbook

EDGE = {"kind": "straightedge", "unit": "µrad", "step": "100 mm"}
POINTS = {"pattern": "points", "unit": "µm", "position_unit": "mm"}
SHEET = "No,Mean,Temp\n1,1.5,-4.2\n2,3.5,-3.1\n3,4.0,-1.4\n"
RUNS = [{"line": "AB", "cells": "B2:B4"}, {"line": "BA", "cells": "C2:C4"}]
MAPPING = {"runs": RUNS, "unused": "A2:A4", "labels": {"B1": "Mean"}}


def readings(job):
    return job.files.resolved["measurement.readings"]


def test_runs_are_read_whatever_their_headings_say(load):
    job = load(SHEET, **EDGE, mapping=MAPPING)
    assert readings(job) == [
        {"line": "AB", "values": [1.5, 3.5, 4.0]},
        {"line": "BA", "values": [-4.2, -3.1, -1.4]},
    ]
    assert "mapping" not in job.resolved_document()["measurement"]


def test_direction_gaps_and_missing_values(load):
    runs = [{"line": "AB", "cells": "D1:A1"}, {"line": "AB", "cells": "A2:B2, -, C2"}]
    job = load("4,3,2,1\n1.1,-9999.0,4.2\n", **EDGE, mapping={"runs": runs, "missing": -9999})
    assert readings(job) == [
        {"line": "AB", "values": [1, 2, 3, 4]},
        {"line": "AB", "values": [1.1, 4.2], "gaps": [2, 3]},
    ]


def test_a_matrix_starts_at_the_back(load):
    matrix = {"cells": "A1:B5", "step": "50 mm", "width_step": "2 in"}
    job = load(
        "1;2\n\n3;\n\n5;7\n", **POINTS, mapping={"matrix": matrix, "missing": "", "blank_rows": "skip"}
    )
    assert readings(job) == {"x": [0, 50, 0, 0, 50], "y": [101.6, 101.6, 50.8, 0, 0], "z": [1, 2, 3, 5, 7]}


def test_a_missing_height_takes_its_point_along_but_a_position_of_zero_stays(load):
    points = {"x": "A1:E1", "y": "A2:E2", "z": "A3:E3"}
    job = load("0,90,0,90,45\n0,0,70,70,35\n1,2,4,3,0\n", **POINTS, mapping={"points": points, "missing": 0})
    assert readings(job) == {"x": [0, 90, 0, 90], "y": [0, 0, 70, 70], "z": [1, 2, 4, 3]}


@pytest.mark.parametrize(
    ("content", "changes", "said"),
    [
        (SHEET + "4,5.5,-0.2\n", {}, "A5:C5, so the file may have grown"),
        ("Plate 7\n" + SHEET, {}, "has shifted"),
        (SHEET.replace("Mean,Temp", "Temp,Mean"), {}, "has shifted"),
        (SHEET.removesuffix("3,4.0,-1.4\n"), {}, "B4.*empty"),
        (SHEET.replace("3.5", "3.S"), {}, "B3.*not a number"),
        (SHEET.replace("Temp", "Back [arcsec]"), {}, "arcsec"),
        (SHEET + "Readings in arcsec\n", {}, "arcsec.*unused"),
        (SHEET, {"unit": "arcsec"}, "readings in arcsec"),
        (SHEET, {"runs": [*RUNS, RUNS[0]]}, "twice"),
        (SHEET, {"runs": [RUNS[0], {"line": "BA", "cells": "C2:C3"}]}, "has 3 cells"),
        (SHEET, {"runs": [{"line": "AH", "cells": "B2:B4"}]}, "not a line"),
        (SHEET, {"runs": [{"line": "AB", "cells": "B"}]}, "no cells"),
        (SHEET, {"unused": "A1:ZZZ9999999"}, "limit"),
        (SHEET, {"sheet": "Other"}, "not there"),
        (SHEET, {"runs": [], "matrix": {"cells": "B2:C4"}}, "reads runs"),
    ],
)
def test_refusals(load, content, changes, said):
    with pytest.raises(InputError, match=said):
        load(content, **EDGE, mapping=MAPPING | changes)


def test_a_new_sheet_is_noticed_until_it_is_dismissed(load):
    book = workbook({"One": [[1.5], [3.5], [4.0]], "Two": [[1.6], [3.3], [4.2]]})
    mapping = [{"sheet": "one", "runs": [{"line": "AB", "cells": "A1:A3"}]}]
    with pytest.raises(InputError, match=r"Two.*A1:A3"):
        load(book, **EDGE, mapping=mapping)
    assert len(readings(load(book, **EDGE, mapping=[*mapping, {"sheet": "Two", "unused": "all"}]))) == 1


def test_a_key_that_steers_detection_does_not_seem_to_act_beside_a_mapping(load):
    with pytest.raises(InputError) as refusal:
        load(SHEET, **EDGE, mapping=MAPPING, ignore=["Temp"])
    assert refusal.value.key == "measurement.ignore"


def test_an_empty_file_is_called_empty(load):
    with pytest.raises(InputError, match="is empty"):
        load(
            "",
            "straightedge",
            unit="µrad",
            step="100 mm",
            mapping={"runs": [{"line": "AB", "cells": "A1:A3"}]},
        )
