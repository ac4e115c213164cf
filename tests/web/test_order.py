"""Drift is worked out from the order of the runs, so the sheet keeps the order of the work."""

import pytest

from certgen import kinds

LINES = ["AH", "CG", "AC", "GH", "AG", "CH", "DE", "BF"]


def later(readings, runs):
    """With a zero that rises by 1 µrad a run, and a scatter that cancels over an even count."""
    return [
        round(float(text) + runs + 0.1 * (runs - 6) * (-1) ** step, 1) for step, text in enumerate(readings)
    ]


@pytest.fixture
def checked(technician, new_survey, plate_readings):
    technician.type(f"{new_survey}/details", {"measurement.drift_check": "true"})
    technician.take(new_survey, plate_readings | {"AH (2)": later(plate_readings["AH"], 8)})
    return new_survey


def runs(technician, job):
    return list(technician.sheet(job).runs)


def test_the_first_line_measured_again_does_not_hide_the_drift(technician, checked, plate_readings):
    """Left in its place, the new AH would give a drift of -1/8 µrad."""
    answer = technician.submit(f"{checked}/readings/again", line="AH")
    assert runs(technician, checked) == [*LINES[1:], "AH", "AH (2)", "CG (2)"]
    assert answer.location.endswith("line=AH+(2)")
    technician.take(checked, {f"{line} (2)": later(plate_readings[line], 9) for line in ("AH", "CG")})
    assert kinds.load_bundle(technician.files(checked)).data.as_left.rises.drift.rate == pytest.approx(1e-6)


@pytest.mark.parametrize("line", ["AH", "DE", "AH (2)"])
def test_a_restored_attempt_goes_back_to_its_place(technician, checked, line):
    before = technician.sheet(checked).columns
    technician.submit(f"{checked}/readings/again", line=line)
    technician.submit(f"{checked}/readings/restore", attempt="1")
    assert technician.sheet(checked).columns == before


def test_an_attempt_kept_as_a_run_stands_before_the_check(technician, checked):
    technician.submit(f"{checked}/readings/again", line="DE")
    technician.submit(f"{checked}/readings/restore", attempt="1", **{"as-run": ""})
    assert runs(technician, checked) == [*LINES, "AH (2)", "DE (2)", "AH (3)"]


@pytest.mark.parametrize(("key", "place"), [("common_reference", 3), ("instrument", 1)])
def test_a_run_moves_to_where_the_work_stands_only_if_that_matters(
    technician, new_survey, plate_readings, key, place
):
    value = {"common_reference": "true", "instrument": "level"}[key]
    technician.type(f"{new_survey}/details", {f"measurement.{key}": value})
    technician.take(new_survey, {line: plate_readings[line] for line in LINES[:4]})
    technician.submit(f"{new_survey}/readings/again", line="CG")
    assert runs(technician, new_survey).index("CG") == place


def test_the_check_follows_a_turned_first_line_and_a_new_pattern(technician, new_survey):
    technician.type(f"{new_survey}/details", {"measurement.drift_check": "true"})
    technician.submit(f"{new_survey}/readings/again", line="AH", turn="")
    assert runs(technician, new_survey) == ["HA", *LINES[1:], "HA (2)"]
    technician.type(f"{new_survey}/details", {"measurement.pattern": "grid"})
    assert runs(technician, new_survey)[-1] == "X1 (2)"


def test_another_layout_keeps_the_return_runs_and_going_back_restores_their_order(technician):
    form = {"item.length": "450 mm", "item.width": "350 mm", "measurement.pattern": "grid", "runs": "return"}
    job = technician.start("/new", **form, **{"measurement.step": "100 mm", "measurement.unit": "µrad"})
    technician.type(f"{job}/details", {"measurement.drift_check": "true"})
    technician.take(job, {name: [number, 2, 5] for number, name in enumerate(runs(technician, job)[:7])})
    technician.submit(f"{job}/readings/again", line="X2")
    before = technician.sheet(job).columns
    technician.type(f"{job}/details", {"measurement.step": "80 mm"})
    technician.submit(f"{job}/readings/layout", choice="again")
    assert runs(technician, job)[-7:] == ["Y6", "Y6 return", "AH", "HA", "CG", "GC", "X1 (2)"]
    technician.type(f"{job}/details", {"measurement.step": "100 mm"})
    assert technician.sheet(job).columns == before
