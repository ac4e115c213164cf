"""A job's pages say where the Lab page or the archive has moved on."""

import re
import shutil

import pytest

from certgen.archive.queries.certificates import find_record


@pytest.fixture
def plate(technician, plate_files, quick_pdf):
    return technician.start("/", plate_files)


def issue(technician, job, **form):
    response = technician.submit(f"{job}/certificate", **form)
    assert response.status_code == 303, response.text
    return response.location.rpartition("=")[2]


def test_a_job_offers_to_follow_the_lab_page(technician, plate):
    technician.type("/lab", {"lab.number_pattern": "LAB-{counter}", "lab.cmc.constant": "5 µm"})
    assert "not as on the Lab page" in technician.text(f"{plate}/readings")
    assert "LAB-{counter}" in technician.text(f"{plate}/certificate")
    assert "Issue those that are ready (0)" in technician.text(f"{plate}/visit")
    technician.submit(f"{plate}/follow-lab")
    assert "not as on the Lab page" not in technician.text(f"{plate}/certificate")
    record = find_record(technician.archive, issue(technician, plate))
    assert (record.number, record.lab) == ("LAB-1", "Example Metrology")
    assert record.results[0]["expanded_uncertainty_um"] >= 5


@pytest.mark.parametrize(("name", "key"), [("repeatability", "measurement"), ("drift", "uncertainty")])
def test_a_job_offers_an_instruments_corrected_figure(technician, name, key):
    level = {"name": "Level", "serial": "EL-7", "certificate": "C-1", "unit": "µrad", "step": "115 mm"}
    technician.type("/lab", {f"instrument[1].{each}": text for each, text in level.items()})
    technician.type("/lab", {f"instrument[1].{name}": "0.5 µrad"})
    job = technician.start("/new", instrument="1", **{"item.length": "1000 mm", "item.width": "750 mm"})
    assert 'id="departures"' not in technician.client.get(f"{job}/readings").text
    technician.type("/lab", {f"instrument[1].{name}": "2 µrad"})
    assert "2 µrad 0.5 µrad" in technician.text(f"{job}/readings")
    technician.submit(f"{job}/follow-lab")
    assert technician.settings(job)[key][name] == "2 µrad"
    assert 'id="departures"' not in technician.client.get(f"{job}/readings").text


def test_a_job_shows_its_certificates_status_and_replacement(technician, plate):
    first = issue(technician, plate)
    copy = technician.start("/amend", number=first)
    technician.type(f"{copy}/details", {"customer.reference": "PO 7"})
    second = issue(technician, copy, reason="The order")
    for page in ("/", f"{plate}/readings", f"{plate}/certificate"):
        assert f"{first} superseded In its place stands {second}" in technician.text(page)
    technician.submit(f"/archive/withdraw?number={second}", reason="Wrong plate")
    assert f"{second} withdrawn" in technician.text(f"{copy}/certificate")
    assert "notice good" not in technician.client.get(f"{copy}/certificate").text
    technician.submit(f"{copy}/put-away")
    assert f"{second} withdrawn" in technician.text("/put-away")


def test_a_lost_withdrawal_is_said_wherever_the_certificate_shows(technician, plate, run, tmp_path):
    number, archive = issue(technician, plate), technician.archive
    shutil.copyfile(archive.name, tmp_path / "older.db")
    technician.submit(f"/archive/withdraw?number={number}", reason="Wrong plate")
    archive.engine.dispose()
    shutil.copyfile(tmp_path / "older.db", archive.name)
    lists = ("due", "trace?serial=EL-7", "history?serial=SP-1042")
    for page in (f"{plate}/certificate", f"{plate}/visit", *(f"/archive/{each}" for each in lists)):
        assert re.search(f"restored .*{number}", technician.text(page))
    for command in (["list"], ["trace", "EL-7"], ["export", number, "-o", tmp_path / "export"]):
        assert re.search(f"restored.*{number}", run(*command, "--archive", archive.name).err, re.S)


def test_a_job_file_that_is_no_text_is_marked_in_the_list(technician, plate):
    (technician.folder(plate).path / "job.toml").write_bytes(b"\xff\x00x")
    assert "damaged" in technician.text("/")


def test_amending_a_typed_number_asks_for_a_new_one_at_the_start(technician, plate):
    technician.type(f"{plate}/details", {"certificate.number": "K-17"})
    issue(technician, plate)
    assert "Number of the replacement" in technician.text("/archive/certificate?number=K-17")
    assert technician.submit("/amend", number="K-17", new_number="K-17").status_code == 400
    technician.type(f"{plate}/details", {"customer.reference": "PO 7"})
    missing = technician.text(f"{plate}/certificate").partition("Still missing")[2]
    assert "K-17 has been issued already" in missing
    assert "certgen amend" not in missing
    assert (
        issue(technician, technician.start("/amend", number="K-17", new_number="K-18"), reason="A slip")
        == "K-18"
    )


def test_the_lab_page_says_that_its_signing_key_is_missing(technician):
    assert (
        "there is no file"
        in technician.type("/lab", {"lab.signing_key": "k.p12"}).json["errors"]["lab.signing_key"].lower()
    )
    (technician.workspace.lab.path / "k.p12").write_bytes(b"key")
    assert technician.type("/lab", {"lab.signing_key": "k.p12"}).json["errors"] == {}
