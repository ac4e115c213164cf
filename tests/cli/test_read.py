import json
from pathlib import Path

CASES = Path(__file__).parents[1] / "cases"


def test_read_shows_what_each_block_became(run):
    result = run("read", CASES / "heights-block-as-run")
    words = " ".join(result.out.split())
    assert result.status == 0 and "Warning (derived)" in result.err
    assert "A3:A16 used line AH 15.2 14.6" in words and "left out: derived under 'Heights'" in words
    assert "Row A B C" in words and "3 15.2 " in words
    assert "Numbers: 88 used, 88 left out: derived." in words


def test_a_refused_file_is_shown_as_far_as_it_was_read(run):
    result = run("read", CASES / "long-reference-column", "--json")
    account = json.loads(result.out)
    [sheet] = account["sheets"]
    assert result.status == 2 and "reference_column" in account["refusal"]
    assert [block["cells"] for block in sheet["blocks"] if block["use"] == "unexplained"] == [["D2:D63"]]
    row = sheet["rows"][1]
    assert (row["row"], row["cells"]) == (2, ["AH", "1", "26.5", "0.0"])
    assert [sheet["blocks"][at]["use"] for at in row["blocks"]] == ["label", "label", "used", "unexplained"]


def test_a_refused_file_is_shown_as_a_grid_with_its_open_numbers_marked(run):
    words = " ".join(run("read", CASES / "several-faces").out.split())
    assert "18 100.000 102.000 0.010 19" in words and "21 (0.018)" in words and "24 0.510 ? 20.000 ?" in words


def test_a_repeated_point_is_accounted_for_too(run):
    sheets = json.loads(run("read", CASES / "straightness-run-heading", "--json").out)["sheets"]
    used = [
        (each["key"], sum(block["count"] for block in each["blocks"] if block["use"] == "used"))
        for each in sheets
    ]
    assert used == [("measurement.readings", 224), ("measurement.repeated_point", 100)]
