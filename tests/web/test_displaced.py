"""Readings that others take the place of can be had back, and reach the archive."""

import pytest

from certgen import kinds
from certgen.archive.queries import certificates
from certgen.lab.jobs.unused_readings import with_unused

GRID = "\n".join([*(f"X{n},1,{n},4,{7 - n}" for n in (1, 2, 3)), *(f"Y{n},2,{n * 2},1,5" for n in (1, 2, 3))])


@pytest.fixture
def plate(technician, plate_files):
    return technician.start("/", plate_files)


def test_the_archive_keeps_a_changed_file_and_a_displaced_sheet(technician, plate, plate_files, quick_pdf):
    technician.type(f"{plate}/readings", {"AH 1": "26.4"})
    typed = technician.files(plate)["typed-readings.csv"]
    technician.submit(f"{plate}/readings", {"wrong.csv": b"no,readings\n1,2\n"})
    corrected = plate_files["readings.csv"].replace(b"26.5", b"26.6")
    technician.submit(f"{plate}/readings", {"corrected.csv": corrected})
    number = technician.submit(f"{plate}/certificate").location.rpartition("=")[2]
    record = certificates.find_record(technician.archive, number)
    originals = certificates.stored_originals(technician.archive, record)
    assert originals["unused-readings/readings.csv"] == plate_files["readings.csv"]
    assert originals["unused-readings/typed-readings.csv"] == typed
    assert originals["corrected.csv"] == corrected
    assert set(record.inputs) == {"job.toml", "corrected.csv"}


def test_a_sheet_that_never_held_a_reading_is_no_original(plate_files):
    job = kinds.load_bundle(plate_files | {"job.toml": plate_files["job.toml"].replace(b"../lab", b"lab")})
    blank = b"# Planned steps: length=2\nAC,GH\n,\n,\n"
    entry = {"blank.csv": blank, "begun.csv": blank.replace(b"GH\n,", b"GH\n0,")}
    entry["emptied.csv"] = blank + b"# Record 2026-03-02T10:44+01:00: AC, step 1, was 12.5\n"
    kept = [name for name in with_unused(job, entry).originals() if name.startswith("unused")]
    assert kept == ["unused-readings/begun.csv", "unused-readings/emptied.csv"]


def test_typed_readings_come_back_after_a_file_of_another_pattern(technician, new_survey):
    technician.take(new_survey, {"AH": [4.2, 4.3]})
    before = technician.sheet(new_survey)
    technician.submit(f"{new_survey}/readings", {"grid.csv": GRID.encode()})
    assert technician.settings(new_survey)["measurement"]["pattern"] == "grid"
    assert "taken the place of 2 typed readings" in technician.text(f"{new_survey}/readings")
    technician.submit(f"{new_survey}/readings/typed")
    assert technician.sheet(new_survey) == before
    assert "pattern" not in technician.settings(new_survey)["measurement"]


def test_undoing_the_drop_of_a_grid_brings_back_the_pattern_too(technician, new_survey):
    technician.take(new_survey, {"AH": [4.2, 4.3]})
    diagonals = "\nAH,1,3,2,5,4,7\nCG,2,1,4,3,7,5"
    technician.submit(f"{new_survey}/readings", {"grid.csv": (GRID + diagonals).encode()})
    assert "X1" in technician.sheet(new_survey).runs
    for way, pattern in (("undo", None), ("redo", "grid")):
        technician.type(f"{new_survey}/readings", {}, take_back=way)
        assert technician.settings(new_survey)["measurement"].get("pattern") == pattern


def test_a_sheet_from_before_lapping_is_not_offered_as_left(technician, plate, plate_files):
    technician.type(f"{plate}/readings", {"AH 1": "26.4"})
    for content in (b"no,readings\n1,2\n", plate_files["readings.csv"]):
        technician.submit(f"{plate}/readings", {"level.csv": content})
    assert "62 typed readings" in technician.text(f"{plate}/readings")
    technician.submit(f"{plate}/readings/lapped")
    technician.take(plate, {"AH": [1.5]})
    technician.submit(f"{plate}/readings", {"after.csv": b"no,readings\n1,2\n"})
    assert "of 1 typed reading." in technician.text(f"{plate}/readings")


@pytest.mark.parametrize("note", ["Simulated gauge", "Gauge 7, 5 samples"])
def test_a_drop_keeps_a_captured_gauge_reading_unless_it_is_simulated(
    technician, new_survey, plate_files, note
):
    gauge = "measurement.repeat_reading"
    technician.type(f"{new_survey}/readings", {gauge: "0.8"}, notes={gauge: note})
    technician.submit(f"{new_survey}/readings", {"level.csv": plate_files["readings.csv"]})
    assert ("repeat_reading" in technician.settings(new_survey)["measurement"]) == note.startswith("Gauge")
    assert note.encode() in technician.files(new_survey)["readings.csv"]


def test_a_doubt_about_a_file_outlasts_a_change_to_one_reading(technician, new_survey, plate_files):
    header, *rows = plate_files["readings.csv"].decode().split()
    copied = "\n".join([f"{header},AH", *(f"{row},{row.partition(',')[0]}" for row in rows)])
    technician.submit(f"{new_survey}/readings", {"level.csv": copied.encode()})
    technician.type(f"{new_survey}/readings", {"DE 1": "5.9"})
    assert "in doubt. A run only copies another" in technician.text(f"{new_survey}/certificate")
    technician.submit(f"{new_survey}/readings", {"mended.csv": plate_files["readings.csv"]})
    assert "copied from a file that was in doubt" not in technician.text(f"{new_survey}/certificate")
