"""No change to a sheet loses a reading."""

import io
import json
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from certgen.archive.store.database import open_archive
from certgen.reading.typed_sheet.text import sheet_bytes


def back(technician, job, way="undo"):
    return technician.type(f"{job}/readings", {}, take_back=way).json


def test_the_digits_of_one_reading_are_one_step_and_leave_no_record(technician, new_survey):
    url = f"{new_survey}/readings"
    for edit, text in (("a", "1"), ("a", "12"), ("a", "12.5"), ("b", "1"), ("b", "13")):
        technician.type(url, {"AH 1": text}, edit=edit)
    assert [entry.partition(": ")[2] for entry in technician.sheet(url).record] == ["AH, step 1, was 12.5"]
    assert back(technician, new_survey)["cells"] == {"AH 1": ["12.5", ""]}
    assert back(technician, new_survey)["cells"] == {"AH 1": ["", ""]}
    assert back(technician, new_survey)["step"] is None
    assert back(technician, new_survey, "redo")["cells"] == {"AH 1": ["12.5", ""]}
    assert "AH, step 1, was 13" in technician.text(url)


ACTIONS = st.sampled_from(["type", "paste", "again", "turn", "repeat", "restore", "steps"])


@settings(max_examples=4, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(ACTIONS, st.integers(0, 2)), min_size=4, max_size=8))
def test_any_changes_can_be_undone_and_redone_and_all_values_stay_on_file(technician, new_survey, actions):
    url = f"{new_survey}/readings"
    states, typed = [technician.sheet(url).columns], []
    for action, number in actions:
        sheet = technician.sheet(url)
        name, fresh = list(sheet.runs)[number], [f"{len(sheet_bytes(sheet))}.{step}1" for step in range(3)]
        if action in ("type", "paste"):
            typed += (texts := fresh[: 1 if action == "type" else 3])
            technician.take(new_survey, {name: texts})
        elif action in ("again", "turn"):
            technician.submit(f"{url}/again", line=name, **{action: ""})
        elif action == "repeat":
            technician.submit(f"{url}/runs", line=name, change="return")
        elif action == "restore":
            technician.submit(f"{url}/restore", attempt=len(sheet.attempts))
        else:
            technician.submit(f"{url}/steps", length=3 + number, width=3, diagonal=4 + number)
        if technician.sheet(url).columns != states[-1]:
            states.append(technician.sheet(url).columns)
    for way, expected in (("undo", states[-2::-1]), ("redo", states[1:])):
        for state in expected:
            back(technician, new_survey, way)
            assert technician.sheet(url).columns == state
            assert all(text.encode() in technician.files(url)["readings.csv"] for text in typed)


def test_an_edit_whose_answer_was_lost_can_be_sent_again_but_not_over_another(technician, new_survey):
    url = f"{new_survey}/readings"
    body = {"revision": technician.folder(url).read().revision, "changes": {"AH 1": "1"}, "edit": "a"}
    assert [technician.client.patch(url, json=body).status_code for _ in range(2)] == [200, 200]
    technician.type(f"{new_survey}/details", {"item.serial": "SP-2"})
    assert technician.client.patch(url, json=body).status_code == 409


def test_a_reading_past_the_end_stops_the_job_even_on_every_line(technician, new_survey, plate_readings):
    technician.take(new_survey, plate_readings)
    technician.type(f"{new_survey}/readings", {"AH 11": "1.5", "CG 11": "2.5"})
    assert "more readings than steps on AH, CG" in technician.text(f"{new_survey}/results")


def test_an_attempt_becomes_another_run(technician, new_survey, plate_readings):
    technician.take(new_survey, plate_readings)
    technician.submit(f"{new_survey}/readings/again", line="DE", turn="")
    technician.take(
        new_survey,
        {"ED": [-float(text) + 0.3 * (step % 3) for step, text in enumerate(plate_readings["DE"][::-1])]},
    )
    technician.submit(f"{new_survey}/readings/restore", attempt="1", **{"as-run": ""})
    sheet = technician.sheet(new_survey)
    assert (list(sheet.runs)[-3:], list(sheet.runs["DE"].readings)) == (
        ["ED", "BF", "DE"],
        plate_readings["DE"],
    )
    assert "Contour map" in technician.text(f"{new_survey}/results/pictures")


def test_a_corrected_step_lays_an_empty_sheet_out_again_and_asks_for_any_other(technician, new_survey):
    details = f"{new_survey}/details"
    assert technician.type(details, {"measurement.step": "230 mm"}).json["asks"] == ""
    assert technician.sheet(details).counts == {"length": 4, "width": 3, "diagonal": 5}
    technician.take(new_survey, {"AC": [1, 2]})
    assert "sets 2 readings aside" in technician.type(details, {"measurement.step": "115 mm"}).json["asks"]
    assert technician.sheet(details).taken == 2
    technician.submit(f"{new_survey}/readings/layout", choice="back")
    assert technician.settings(details)["measurement"]["step"] == "230 mm"

    technician.type(details, {"measurement.pattern": "grid"})
    assert "Keep the pattern" not in technician.text(f"{new_survey}/readings")
    technician.submit(f"{new_survey}/readings/layout", choice="again")
    assert "X1" in technician.sheet(details).runs
    technician.type(details, {"measurement.pattern": ""})
    assert technician.sheet(details).runs["AC"].readings == ("1", "2", "", "")

    technician.type(details, {"item.length": "1300 mm"})
    technician.submit(f"{new_survey}/readings/layout", choice="keep")
    assert "no longer suits" not in technician.text(f"{new_survey}/readings")


def test_a_drift_check_adds_its_run_and_keeps_it_last(technician, new_survey):
    technician.type(f"{new_survey}/details", {"measurement.drift_check": "true"})
    technician.submit(f"{new_survey}/readings/runs", line="DE", change="return")
    assert list(technician.sheet(new_survey).runs)[-3:] == ["BF", "ED", "AH (2)"]


def test_a_simulated_reading_is_a_doubt_for_the_commands_until_it_is_replaced(
    technician, new_survey, plate_readings, run, tmp_path
):
    def doubts():
        zipfile.ZipFile(io.BytesIO(technician.client.get(f"{new_survey}/files.zip").data)).extractall(
            tmp_path / "job"
        )
        return json.loads(run("evaluate", tmp_path / "job" / "job.toml", "--json").out)["doubts"]

    technician.take(new_survey, plate_readings)
    gauge = "measurement.repeat_reading"
    technician.type(f"{new_survey}/readings", {gauge: "0.8"}, notes={gauge: "Simulated gauge,\n5 samples"})
    assert technician.settings(new_survey)["measurement"]["repeat_reading"] == "0.8 µm"
    assert "simulated" in doubts()
    technician.type(f"{new_survey}/details", {gauge: "0.7 µm"})
    assert "simulated" not in doubts()
    assert "Repeat reading was 0.8 µm [Simulated gauge, 5 samples]" in technician.text(
        f"{new_survey}/readings"
    )


def test_a_dropped_file_fills_a_sheet_that_was_typed_on_and_can_be_undone(
    technician, new_survey, plate_files
):
    technician.take(new_survey, {"AH": [4.2, 4.3]})
    dropped = technician.submit(f"{new_survey}/readings", {"aux.csv": plate_files["readings.csv"]})
    assert "How the file was read aux_.csv" in technician.text(dropped.location)
    sheet = technician.sheet(new_survey)
    assert (sheet.taken, sheet.attempts[0].column.readings[:3]) == (62, ("4.2", "4.3", ""))
    back(technician, new_survey)
    assert technician.sheet(new_survey).taken == 2


def test_a_repeat_reading_leaves_a_dropped_file_as_it_is(technician, new_survey, plate_files):
    technician.submit(f"{new_survey}/readings", {"level.csv": plate_files["readings.csv"]})
    technician.type(f"{new_survey}/readings", {"measurement.repeat_reading": "30 µin"})
    measurement = technician.settings(new_survey)["measurement"]
    assert (measurement["readings"], measurement["repeat_reading"]) == ("level.csv", "30 µin")


def test_a_dropped_grid_is_recognised_and_one_line_of_it_measured_again(technician, new_survey):
    lines = [f"X{number},1,{number},4,{7 - number}" for number in (1, 2, 3)]
    lines += [f"Y{number},2,{number * 2},1,5" for number in (1, 2, 3)] + ["AH,1,3,2,5,4,7", "CG,2,1,4,3,7,5"]
    technician.submit(f"{new_survey}/readings", {"grid.csv": "\n".join(lines).encode()})
    assert technician.settings(new_survey)["measurement"]["pattern"] == "grid"
    assert 'name="Y3 2" value="6"' in technician.client.get(f"{new_survey}/readings").text
    technician.submit(f"{new_survey}/readings/again", line="Y2", turn="")
    assert technician.sheet(new_survey).unfinished == ["Y2 return"]


def test_a_refused_file_is_shown_as_it_was_understood_with_the_field_that_settles_it(
    technician, new_survey, plate_files
):
    content = plate_files["readings.csv"] + b"\n\n\n3.1,4.7,2.2,9.1\n1.5,2.8,7.7,3.3\n5.5,1.1,0.2,6.4\n"
    assert technician.submit(f"{new_survey}/readings", {"level.csv": content}).location.endswith("/readings")
    page = technician.client.get(f"{new_survey}/readings").text
    assert 'class="unexplained"' in page
    assert 'readings#measurement.ignore">What to leave out</a>' in page
    technician.submit(f"{new_survey}/readings/settle", **{"measurement.ignore": "A15:D17"})
    assert 'class="ignored"' in technician.client.get(f"{new_survey}/results").text


def test_a_straightedge_is_typed_with_the_same_sheet(technician):
    form = {
        "item.length": "400 mm",
        "measurement.step": "100 mm",
        "measurement.unit": "µrad",
        "runs": "return",
    }
    job = technician.start("/new?kind=straightedge", **form)
    technician.type(f"{job}/details", {"evaluation.trials": "1000"})
    assert "400 mm; 0 mm is left at each end" in technician.text(f"{job}/readings")
    # Up by 10 µrad over 200 mm and down again is a ridge of 2 µm, from either end.
    technician.take(job, {"AB": [10.1, 9.9, -10, -10], "BA": [12.9, 13.1, -7, -7]})
    page = technician.text(f"{job}/results")
    assert float(page.partition("k = ")[2].split()[1]) == pytest.approx(2, abs=0.01)
    assert "Profile" in technician.text(f"{job}/results/pictures")


def test_a_sheet_of_the_first_release_opens_with_its_attempts(technician, released_lab):
    with open_archive(released_lab / "archive.db") as archive:
        old = type(technician)(archive)
        jobs = [f"/jobs/{folder.path.name}" for folder in old.workspace.jobs()]
        (job,) = (each for each in jobs if old.settings(each)["item"]["serial"] == "SP-77")
        before = old.files(job)
        for each in jobs:
            assert "Reading on line" in old.text(f"{each}/readings")
        assert "1.5 2.5 3.5 4.5 5.5 6.5 7.5 8.5 9.5 10.5 Restore" in old.text(f"{job}/readings")
        assert old.files(job) == before
        old.submit(f"{job}/readings/restore", attempt="1")
        sheet = old.sheet(job)
        assert (sheet.runs["AH"].readings[9], sheet.runs["HG"].readings[0]) == ("10.5", "-3")
        assert sheet.attempts[1].column.readings[:2] == ("1.0", "2.25")
        assert "sets 11 readings aside" in old.type(f"{job}/details", {"item.length": "1300 mm"}).json["asks"]
        assert (
            "strict"
            not in old.settings(
                old.start("/new", instrument="1", **{"item.length": "1 m", "item.width": "1 m"})
            )["lab"]
        )


@pytest.mark.parametrize("short_lines", [(), ("AC",)])
def test_readings_that_fit_a_corrected_size_stay_and_the_rest_can_be_restored(
    technician, plate_readings, short_lines
):
    form = {"item.length": "900 mm", "item.width": "750 mm", "measurement.step": "115 mm"}
    job = technician.start("/new", **form, **{"measurement.unit": "µrad"})
    assert technician.sheet(job).layout != "8 lines of 8x6x10"
    typed = {line: run[:-1] if line in short_lines else run for line, run in plate_readings.items()}
    technician.take(job, typed)
    technician.type(f"{job}/details", {"item.length": "1000 mm"})
    technician.submit(f"{job}/readings/layout", choice="again")
    assert technician.sheet(job).unfinished == list(short_lines)
    if short_lines:
        assert "Restore" in technician.text(f"{job}/readings")
        technician.submit(f"{job}/readings/restore", attempt="1")
    assert {
        name: list(filter(None, run.readings)) for name, run in technician.sheet(job).runs.items()
    } == typed
