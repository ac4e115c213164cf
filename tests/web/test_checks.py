"""The checks as the technician and the reviewer see them."""

import re

from certgen.archive.store import journal

SPAN = "measurement.span_check"


def outcomes(technician, url):
    return dict(re.findall(r'data-check="(\w+)" data-outcome="([\w-]+)"', technician.client.get(url).text))


def test_a_missing_check_leads_to_its_field_and_is_made_there(technician, plate_files):
    job = technician.start("/", plate_files)
    page = technician.client.get(f"{job}/results").text
    assert f"{job}/details#{SPAN}.tilt" in page and f"{job}/details#calibration.top_temperature" in page
    assert outcomes(technician, f"{job}/results")["span"] == "not-made"
    typed = {f"{SPAN}.tilt": "0.25 mm/m", f"{SPAN}.before": "1,5", f"{SPAN}.reading": "53"}
    assert technician.type(f"{job}/details", typed).json["errors"] == {}
    for url in (f"{job}/results", f"{job}/certificate"):
        assert outcomes(technician, url)["span"] == "disagrees"
    assert technician.type(f"{job}/details", dict.fromkeys(typed, "")).json["errors"] == {}
    assert outcomes(technician, f"{job}/results")["span"] == "not-made"


def test_a_wrong_set_up_shows_before_the_first_reading(technician, new_survey):
    sheet = f"{new_survey}/readings"
    assert "Span check: not made" in technician.text(sheet)
    captured = {f"{SPAN}.tilt": "0.25", f"{SPAN}.before": "0.0", f"{SPAN}.reading": "-250.4"}
    assert list(technician.type(sheet, captured).json["errors"]) == [f"{SPAN}.tilt"]
    assert "span_check" not in technician.settings(new_survey)["measurement"]
    assert technician.type(sheet, captured | {f"{SPAN}.tilt": "0.25 mm/m"}).json["errors"] == {}
    technician.type(f"{new_survey}/details", {"equipment[1].serial": "EL-7"})
    level = {"id": "i", "type": "instrument", "set": {"serial": "EL-7", "unit": "arcsec"}, "was": None}
    with technician.archive.writing() as connection:
        journal.record(connection, "register", "x", by="Lab manager", details={"changes": [level]})
    assert all(words in technician.text(sheet) for words in ("wrong sign", "register has arcsec"))


def test_the_next_item_starts_without_the_last_ones_checks(technician, plate_files):
    job = technician.start("/", plate_files)
    typed = {f"{SPAN}.tilt": "250 µrad", f"{SPAN}.reading": "250", "calibration.top_temperature": "20.2 °C"}
    technician.type(f"{job}/details", typed)
    form = {
        "item.length": "1000 mm",
        "item.width": "750 mm",
        "item.thickness": "150 mm",
        "measurement.step": "115 mm",
        "measurement.unit": "µrad",
    }
    settings = technician.settings(
        technician.start(f"/new?after={job.rpartition('/')[2]}", confirmed="on", **form)
    )
    assert settings["customer"] == technician.settings(job)["customer"]
    assert "span_check" not in settings["measurement"] and "top_temperature" not in settings["calibration"]


def test_lapping_leaves_the_temperatures_with_the_survey_as_found(technician, plate_files):
    job = technician.start("/", plate_files)
    technician.type(f"{job}/details", {"calibration.top_temperature": "20.2 °C"})
    assert technician.submit(f"{job}/readings/lapped").status_code == 303
    settings = technician.settings(job)
    assert (
        settings["as_found"]["top_temperature"] == "20.2 °C"
        and "top_temperature" not in settings["calibration"]
    )
