"""A job that holds its readings itself, such as the one attached to a certificate, on the bench."""

import io
import tomllib
import zipfile

import pytest
import tomli_w
from pypdf import PdfReader

from certgen import kinds
from certgen.archive.queries import certificates


def resolved(examples, name):
    document = kinds.load_job(examples / name / "job.toml").resolved_document()
    document.pop("certificate", None)
    document.setdefault("evaluation", {})["trials"] = 1000
    return {"job.toml": tomli_w.dumps(document).encode()}


@pytest.fixture
def files(examples):
    return resolved(examples, "plate-level-metric")


@pytest.fixture
def plate(technician, files):
    return technician.start("/", files)


def issued(technician, job):
    number = technician.submit(f"{job}/certificate").location.rpartition("=")[2]
    return certificates.find_record(technician.archive, number)


@pytest.mark.parametrize("name", ["plate-lapped", "straightedge", "straightness", "ball-bar"])
def test_it_opens_takes_a_detail_and_is_issued(name, technician, examples, quick_pdf):
    files = resolved(examples, name)
    job, expected = technician.start("/", files), kinds.evaluate(kinds.load_bundle(files)).results[0].value
    for page in ("details", "readings", "results", "files", "certificate", "visit"):
        technician.text(f"{job}/{page}")
    assert technician.type(f"{job}/details", {"customer.reference": "PO 7"}).json["errors"] == {}
    assert issued(technician, job).results[0]["value_um"] == pytest.approx(expected * 1e6)


def test_readings_that_are_typed_over_reach_the_archive(technician, plate, files, quick_pdf):
    assert technician.type(f"{plate}/readings", {"AH 1": "26.4"}).json["errors"] == {}
    assert list(technician.sheet(plate).runs["AH"].readings[:2]) == ["26.4", "23.1"]
    originals = certificates.stored_originals(technician.archive, issued(technician, plate))
    assert originals["unused-readings/earlier-job.txt"] == files["job.toml"]


def test_readings_that_a_file_displaces_are_kept(technician, plate, files, plate_files):
    technician.submit(f"{plate}/readings", {"readings.csv": plate_files["readings.csv"]})
    assert technician.settings(plate)["measurement"]["readings"] == "readings.csv"
    assert technician.files(plate)["earlier-job.txt"] == files["job.toml"]


def test_after_lapping_they_are_the_survey_as_found(technician, plate, files):
    technician.submit(f"{plate}/readings/lapped")
    before = tomllib.loads(files["job.toml"].decode())["measurement"]["readings"]
    assert technician.settings(plate)["as_found"]["readings"] == before
    assert technician.sheet(plate).is_empty and "earlier-job.txt" not in technician.files(plate)
    technician.text(f"{plate}/details")


def test_the_next_plate_and_next_year_start_empty(technician, plate, quick_pdf):
    form = {"item.length": "1000 mm", "item.width": "750 mm", "item.thickness": "150 mm", "confirmed": "on"}
    assert technician.sheet(technician.start(f"/new?after={plate.rpartition('/')[2]}", **form)).is_empty
    assert technician.sheet(technician.start("/repeat", number=issued(technician, plate).number)).is_empty


def test_simulated_readings_cannot_be_copied_into_a_sheet(technician, files):
    marked = files["job.toml"].replace(b'line = "AH"', b'simulated = true\nline = "AH"')
    plate = technician.start("/", {"job.toml": marked})
    technician.type(f"{plate}/readings", {"AH 1": "26.4"})
    assert technician.files(plate) == {"job.toml": marked}


def test_a_visits_zip_holds_no_unused_cell_and_no_files_name(technician, plate_files):
    readings = plate_files.pop("readings.csv") + b"\n\nZebedee Ltd\n7654.321,1\n# Zebedee rang\n"
    text = plate_files["job.toml"].replace(b'"readings.csv"', b'"zebedee.csv"\ncells = "A1:H11"')
    plate = technician.start("/", plate_files | {"job.toml": text, "zebedee.csv": readings})
    issued(technician, plate)
    with zipfile.ZipFile(io.BytesIO(technician.client.get(f"{plate}/visit/all.zip").data)) as packed:
        pdfs = [PdfReader(io.BytesIO(packed.read(name))) for name in packed.namelist()]
    parts = [page.extract_text().encode() for pdf in pdfs for page in pdf.pages]
    parts += [name.encode() + b"".join(each) for pdf in pdfs for name, each in pdf.attachments.items()]
    everything = b" ".join(parts).lower()
    assert len(pdfs) == 3 and b"[26.5, 23.1," in everything
    assert b"zebedee" not in everything and b"7654.321" not in everything
