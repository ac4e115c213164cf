"""A plate that is lapped: its first survey can be corrected, and its second has a day of its own."""

from datetime import date, timedelta

import pytest


@pytest.fixture(autouse=True)
def _no_lapping_map(monkeypatch):
    monkeypatch.setattr("certgen.lab.entry.rework.lapping_map", lambda _: None)


@pytest.mark.parametrize("is_typed", [True, False])
def test_a_slip_as_found_is_corrected_on_record(technician, plate_files, plate_readings, is_typed):
    slipped = plate_files["readings.csv"].replace(b"26.5", b"265", 1)
    job = technician.start("/", plate_files | ({} if is_typed else {"readings.csv": slipped}))
    if is_typed:
        technician.type(f"{job}/readings", {"AH 1": "265"})
    technician.submit(f"{job}/readings/lapped")
    technician.take(job, plate_readings)
    page = f"{job}/readings/as-found"
    assert f'href="{page}"' in technician.client.get(f"{job}/results").text
    for wrong in ({"AH 1": "26x", "reason": "A slip"}, {"AH 1": "", "reason": "A slip"}, {"AH 1": "26.5"}):
        assert technician.submit(page, **wrong).status_code == 400
    assert technician.submit(page, reason="The point was lost", **{"AH 1": "26.5"}).status_code == 303
    sheet = technician.sheet(job, "as_found")
    for line, texts in plate_readings.items():
        assert list(map(float, sheet.runs[line].readings)) == list(map(float, texts))
    assert sheet.record[-2].endswith("AH, step 1, was 265")
    assert sheet.record[-1].endswith("The point was lost")
    assert "That surface is gone" not in technician.text(f"{job}/results")


@pytest.mark.parametrize("day", [date(2026, 3, 2), date.today()])
def test_lapping_on_a_later_day_asks_for_its_conditions(technician, plate_files, day):
    job = technician.start("/", plate_files)
    technician.type(f"{job}/details", {"calibration.date": str(day)})
    technician.submit(f"{job}/readings/lapped")
    settings, is_later = technician.settings(job), day != date.today()
    assert (str(settings["as_found"]["date"]), str(settings["calibration"]["date"])) == (
        str(day),
        str(date.today()),
    )
    assert ("temperature" not in settings["calibration"]) == is_later
    assert ("Give the day and the conditions" in technician.text(f"{job}/readings")) == is_later
    technician.submit(f"{job}/readings/conditions", **{"calibration.temperature": "21 °C"})
    assert technician.settings(job)["calibration"]["temperature"] == "21 °C"
    assert "Give the day and the conditions" not in technician.text(f"{job}/readings")


@pytest.mark.parametrize("is_taken_back", [False, True])
def test_a_survey_a_week_after_lapped_was_pressed_has_its_own_day(
    technician, plate_files, monkeypatch, is_taken_back
):
    first_day = date.today()

    class Later(date):
        @classmethod
        def today(cls):
            return first_day + timedelta(days=7)

    job = technician.start("/", plate_files)
    technician.type(f"{job}/details", {"calibration.date": str(first_day)})
    before = technician.settings(job)["calibration"]
    technician.submit(f"{job}/readings/lapped")
    if is_taken_back:
        technician.submit(f"{job}/readings/lapped", back="")
    monkeypatch.setattr("certgen.lab.jobs.days.date", Later)
    technician.type(f"{job}/readings", {"AH 1": "3"})
    settings = technician.settings(job)
    if is_taken_back:
        assert settings["calibration"] == before
        return
    assert str(settings["calibration"]["date"]) == str(Later.today())
    assert not {"temperature", "humidity"} & settings["calibration"].keys()
    assert [str(settings["as_found"][key]) for key in ("date", "temperature")] == [
        str(first_day),
        before["temperature"],
    ]
    assert 'id="conditions"' in technician.client.get(f"{job}/readings").text
