"""A visit holds one customer's items, each once, with its valid certificate."""

import io
import zipfile

import pytest

from certgen.archive.queries.certificates import find_record
from certgen.archive.transfer import exporting
from certgen.errors import InputError
from certgen.lab.visits import bench, printouts

REAL_LABEL = exporting.label_pdf


@pytest.fixture(autouse=True)
def _quick_printouts(monkeypatch, quick_pdf):
    monkeypatch.setattr(
        printouts, "_summary", lambda _, rows: " ".join(row["serial"] for row in rows).encode()
    )
    monkeypatch.setattr("certgen.archive.transfer.exporting.label_pdf", lambda *_: b"label")


@pytest.fixture
def plate(technician, plate_files):
    return technician.start("/", plate_files)


@pytest.fixture
def another(technician, plate, plate_readings):
    """The next plate of the visit, measured."""
    form = {"item.length": "1000 mm", "item.width": "750 mm", "item.thickness": "150 mm", "confirmed": ""}
    job = technician.start(f"/new?after={plate.split('/')[2]}", **form, **{"item.serial": "SP-2"})
    technician.take(
        job, {line: [round(0.9 * float(x), 2) for x in run] for line, run in plate_readings.items()}
    )
    technician.type(f"{job}/details", {"calibration.condition": "Good"})
    return job


def issue(technician, job, **form):
    response = technician.submit(f"{job}/certificate", **form, **{"accept-overdue": "Checked since"})
    assert response.status_code == 303, response.text
    return response.location.rpartition("=")[2]


def download(technician, job):
    """The serials in the summary, and the certificates' numbers."""
    packed = zipfile.ZipFile(io.BytesIO(technician.client.get(f"{job}/visit/all.zip").data))
    summary, *others = (packed.read(name).decode() for name in packed.namelist())
    return summary.split(), [each for each in others if each != "label"]


def test_a_plate_that_changes_its_customer_leaves_the_visit(technician, plate, another):
    technician.type(f"{another}/details", {"customer.name": "Rival Gauging"})
    assert "would still print their details: 2 Example Road" in technician.text(f"{another}/certificate")
    technician.submit(f"{another}/visit/clear")
    assert technician.settings(another)["customer"] == {"name": "Rival Gauging"}
    technician.type(f"{another}/details", {"customer.address": "Elsewhere", "calibration.location": "There"})
    first, second = issue(technician, plate), issue(technician, another)
    assert download(technician, plate) == (["SP-1042"], [first])
    assert download(technician, another) == (["SP-2"], [second])
    for printout in (printouts.labels, printouts.customer_files):
        with pytest.raises(InputError, match="different customers"):
            printout(technician.archive, [find_record(technician.archive, each) for each in (first, second)])


def test_a_certificate_goes_only_to_the_customer_that_it_names(technician, plate, another):
    first, second = issue(technician, plate), issue(technician, another)
    amendment = technician.start("/amend", number=second)
    technician.type(f"{amendment}/details", {"customer.name": "Rival Gauging"})
    assert technician.client.get(f"{amendment}/visit/all.zip").status_code == 400
    third = issue(technician, amendment, reason="It is theirs")
    assert download(technician, plate) == (["SP-1042"], [first])
    assert download(technician, amendment) == (["SP-2"], [third])


def test_two_firms_of_one_name_are_two_visits(technician, plate, plate_files):
    other = technician.start("/", plate_files)
    technician.type(f"{other}/details", {"customer.address": "Another town"})
    assert "0 of 1 issued" in technician.text(f"{plate}/visit")


@pytest.mark.parametrize("is_copied", [True, False])
def test_an_amended_plate_counts_once_and_keeps_its_valid_certificate(technician, plate, another, is_copied):
    first, second = issue(technician, plate), issue(technician, another)
    job = technician.start("/amend", number=second) if is_copied else another
    technician.type(f"{job}/details", {"item.manufacturer": "Maker"})
    assert "2 of 2 issued" in technician.text(f"{plate}/visit")
    third = issue(technician, job, reason="The maker was missing")
    assert "2 of 2 issued" in technician.text(f"{plate}/visit")
    assert download(technician, plate)[1] == [first, third]
    technician.submit(f"/archive/reinstate?number={second}", reason="It had no maker")
    assert download(technician, plate) == (["SP-1042", "SP-2"], [first, second])


def test_the_list_is_paged_and_marks_a_damaged_job(technician, plate, plate_files, monkeypatch):
    monkeypatch.setattr(bench, "PAGE_SIZE", 1)
    technician.type(f"{technician.start('/', plate_files)}/details", {"item.serial": "LATER"})
    assert "SP-1042" not in technician.text("/")
    assert "SP-1042" in technician.text("/?page=2")
    (technician.folder(plate).path / ".visit").write_bytes(b"\xff\xfe\xe9")
    assert "damaged The note .visit" in technician.text("/?find=sp-10")
    assert "0 of 2 issued" in technician.text(f"{plate}/visit")


def test_an_item_without_a_label_does_not_hold_up_the_download(technician, plate, another, monkeypatch):
    monkeypatch.setattr(
        exporting,
        "label_pdf",
        lambda record, archive: b"label" if len(record.serial) < 65 else REAL_LABEL(record, archive),
    )
    technician.type(f"{another}/details", {"item.serial": "S" * 65})
    first, second = issue(technician, plate), issue(technician, another)
    assert f"{second} gets no label" in technician.text(f"{plate}/visit")
    *numbers, note = download(technician, plate)[1]
    assert numbers == [first, second]
    assert f"{second} has no label" in note
