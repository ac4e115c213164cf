"""Both directions in the workbench."""

import io

import pytest
from pypdf import PdfReader

from certgen.archive.store.database import open_archive
from certgen.lab.field import package
from certgen.lab.workspace.folders import UPLOAD_LIMIT
from tests.on_the_road import survey


@pytest.fixture
def office(technician):
    assert technician.submit("/field/laptops", name="VAN").status_code == 303
    return technician


@pytest.fixture
def van(office, tmp_path):
    with open_archive(tmp_path / "van" / "archive.db") as archive:
        yield type(office)(archive)


def carry(site, url, receiver, **form):
    """Gives what the receiver's Field page then says."""
    sent = site.submit(url, **form)
    assert sent.headers["Content-Disposition"].endswith(package.ENDING)
    assert receiver.submit("/field/receive", {"stick.certgen": sent.data}).status_code == 303
    return receiver.text("/field")


def test_a_visit_goes_out_and_comes_home(office, van, quick_pdf):
    jobs = [office.start("/", survey(serial)) for serial in ("P-1", "P-2")]
    assert "Hand it the open jobs (2)" in office.text(f"{jobs[0]}/visit")
    office.submit(f"{jobs[0]}/visit/hand-out", laptop="VAN")
    assert office.text("/").count("Draft out with VAN") == 2
    assert "out with the laptop VAN" in office.text(f"{jobs[1]}/details")
    assert "2 job(s)" in carry(office, "/field/laptops/send", van, name="VAN")

    assert van.submit(f"{jobs[0]}/certificate").status_code == 303
    van.type(f"{jobs[1]}/details", {"calibration.location": "Hall 7"})
    office.type(f"{jobs[1]}/details", {"calibration.location": "Hall 8"})
    assert "It holds 1 certificate(s), 2 job(s)" in van.text("/field")
    page = carry(van, "/field/send", office)
    assert "Hall 8 Hall 7" in page
    assert "last reported: never" not in page
    for url in ("/archive", "/archive/due?before=2099-01-01", "/archive/trace?serial=EL-7"):
        assert "issued on VAN" in office.text(url)
    assert "another version" in office.text(f"{jobs[1]}/details")

    conflict = page.partition("Conflict ")[2].split()[0]
    assert office.submit("/field/settle", conflict=conflict, keep="laptop", reason="").status_code == 303
    assert office.settings(jobs[1])["calibration"]["location"] == "Hall 7"
    assert "Everything has reached the office" in carry(office, "/field/laptops/send", van, name="VAN")
    assert "The office has this job now" in van.text(f"{jobs[1]}/details")


def test_the_laptop_draws_the_wear_since_a_certificate_that_the_office_holds(office, van, quick_pdf):
    office.submit(f"{office.start('/', survey('P-1', days_ago=100))}/certificate")
    carry(office, "/field/laptops/send", van, name="VAN", customers="Acme\r\n")
    job = van.start("/", survey("P-1", scale=1.2))
    url = next(each.rule for each in van.client.application.url_map.iter_rules("results.wear"))
    url = url.replace("/jobs/<job>", job)
    assert url in van.client.get(f"{job}/results").text
    assert "data:image/png" in van.client.get(url).text
    assert "imported" in van.client.get("/archive/history?serial=P-1", follow_redirects=True).text


def test_a_refusal_is_shown_and_a_package_may_be_larger_than_a_job(office, van):
    carry(office, "/field/laptops/send", van, name="VAN")
    sent = van.submit("/field/send").data
    office.submit("/field/laptops/change", name="VAN", action="retire")
    for content, words in (
        (sent, "is retired"),
        (sent[:-9], "cut short"),
        (bytes(UPLOAD_LIMIT + 1), "cut short"),
    ):
        answer = office.submit("/field/receive", {"<b>.certgen": content})
        assert (answer.status_code, words in answer.text, "<b>.certgen" in answer.text) == (400, True, False)


def test_a_sticker_has_the_date_the_technician_and_a_code_and_claims_nothing(office, quick_pdf):
    earlier = office.start("/", survey("P-1", days_ago=100))
    office.submit(f"{earlier}/certificate")
    item = office.client.get("/archive").text.partition("/register/")[2][:80]
    job = office.start("/", survey("P-1"))
    office.start("/", survey("P-2"))
    (page,) = PdfReader(io.BytesIO(office.client.get(f"{job}/sticker.pdf").data)).pages
    text = " ".join(page.extract_text().split())
    code = text.partition("Item code ")[2][:16]
    assert len(code) == 16 and code in item
    assert all(
        each in text for each in (str(office.settings(job)["calibration"]["date"]), "Technician 2", "P-1")
    )
    assert not any(each in text.lower() for each in ("certif", "calibrat", "pass", "due"))
    assert len(PdfReader(io.BytesIO(office.client.get(f"{job}/visit/stickers.pdf").data)).pages) == 2


def test_a_job_that_can_have_no_sticker_is_named_and_holds_up_no_other(office):
    job = office.start("/", survey("P-1"))
    office.type(f"{office.start('/', survey('P-2'))}/details", {"calibration.technician": ""})
    (page,) = PdfReader(io.BytesIO(office.client.get(f"{job}/visit/stickers.pdf").data)).pages
    assert "P-1" in page.extract_text()
    assert "P-2 has no sticker" in office.text("/")
