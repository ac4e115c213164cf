import dataclasses
import hashlib
import json
import re
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import pytest

from certgen.archive.queries import certificates as queries
from certgen.lab.accounts.events import every_event
from certgen.lab.accounts.roles import Role
from certgen.lab.jobs.drafts import Draft

OVERDUE = {"equipment[1].due": "2020-01-01"}


@pytest.fixture
def day(lab, plate_files, printed):
    """Tess has measured a plate."""
    tess, sam, ada = (lab.browser(name) for name in ("tess", "sam", "ada"))
    job = tess.upload(plate_files)

    def does(browser, action, **form):
        response = browser.post(f"{job}/{action}", **form)
        assert response.status_code == 303, lab.words(response)

    def cannot(browser, action, **form):
        before = every_event(lab.archive)
        response = browser.post(f"{job}/{action}", **form)
        assert response.status_code in (400, 409)
        assert every_event(lab.archive) == before
        return lab.words(response)

    def edits(browser, changes):
        assert browser.type(f"{job}/details", changes).status_code == 200

    return SimpleNamespace(tess=tess, sam=sam, ada=ada, job=job, does=does, cannot=cannot, edits=edits)


def records(lab):
    return queries.list_records(lab.archive, queries.Filters()).records


def with_first_reading(files, text):
    header, first, rest = files["readings.csv"].decode().split("\n", 2)
    old, _, others = first.partition(",")
    return old, {"readings.csv": f"{header}\n{text},{others}\n{rest}".encode()}


def test_a_job_is_submitted_returned_put_right_approved_and_issued(lab, day, plate_files, printed, run):
    day.does(day.tess, "submit", note="Ready")
    assert "Tess Technician" in day.sam.text("/review")
    assert "empty" in day.cannot(day.sam, "return", note=" ")
    day.does(day.sam, "return", note="Check the first step")
    assert "No job is waiting" in day.sam.text("/review")
    assert "Check the first step" in day.tess.text(f"{day.job}/certificate")
    assert "not waiting" in day.cannot(day.sam, "approve")

    old, _ = with_first_reading(plate_files, "")
    new = f"{float(old) + 1:g}"
    day.does(day.tess, "files", files=with_first_reading(plate_files, new)[1])
    day.edits(day.tess, {"customer.name": "Other Tooling"})
    day.does(day.tess, "submit")
    shown = day.sam.text(f"{day.job}/certificate")
    line = plate_files["readings.csv"].decode().partition(",")[0]
    assert f"readings.csv, {line}, row 1 {old} {new}" in shown
    assert "Customer's name Example Tooling Other Tooling" in shown

    day.does(day.sam, "approve")
    day.does(day.ada, "certificate")
    (record,) = records(lab)
    assert (record.measured_by, record.authorised_by, record.by) == (
        "Tess Technician",
        "Sam Signatory",
        "ada",
    )
    assert printed[0].issuance.authorised_by == "Sam Signatory"
    log = json.loads(run("user", "log", "--json", "--archive", lab.archive.name).out)[3:]
    assert [(each["action"], each["by"]) for each in log] == [
        ("submit", "tess"),
        ("return", "sam"),
        ("submit", "tess"),
        ("approve", "sam"),
        ("release", "ada"),
    ]
    release = every_event(lab.archive)[-1].details
    assert release["pdf_sha256"] == hashlib.sha256(queries.stored_pdf(lab.archive, record)).hexdigest()
    assert release["approval"] == log[3]["sequence"]


def test_nothing_is_issued_without_approval(day, printed):
    assert "not approved" in day.cannot(day.sam, "certificate")
    day.does(day.tess, "submit")
    assert "not approved" in day.cannot(day.sam, "certificate")
    day.does(day.sam, "approve")
    day.does(day.ada, "return", note="Not yet")
    assert "not approved" in day.cannot(day.sam, "certificate")
    assert printed == []


@pytest.mark.parametrize("change", ["typed", "undone", "on disk", "results", "disabled", "demoted"])
def test_an_approval_is_taken_away(lab, day, change, monkeypatch):
    day.does(day.tess, "submit")
    day.does(day.sam, "approve")
    folder = lab.folder(day.job)
    approved = folder.read()
    if change in ("typed", "undone"):
        day.edits(day.tess, {"item.serial": "SP-2"})
    if change == "undone":
        folder.write(folder.read().revision, approved.files)
        assert folder.read().revision == approved.revision
    elif change == "on disk":
        (folder.path / "lab.toml").write_bytes(approved.files["lab.toml"].replace(b"Example", b"Other"))
    elif change == "results":
        laboratory = lab.app.extensions["laboratory"]
        found = Draft(laboratory, laboratory.actor("sam"), folder, approved).evaluate()
        first, *others = found.results
        results = (dataclasses.replace(first, value=first.value * 1.01), *others)
        monkeypatch.setattr(Draft, "evaluate", lambda _: dataclasses.replace(found, results=results))
    elif change == "disabled":
        lab.people.set_disabled("sam", True)
    elif change == "demoted":
        lab.people.change("sam", role=Role.TECHNICIAN)
    assert "not approved" in day.cannot(day.ada, "certificate")
    assert "Approved by" not in day.ada.text(f"{day.job}/certificate")


def test_what_changed_after_the_signatory_opened_it_is_not_approved(lab, day):
    day.does(day.tess, "submit")
    seen = lab.folder(day.job).read().revision
    day.edits(day.tess, {"item.serial": "SP-2"})
    day.does(day.tess, "submit")
    assert "Nothing was changed" in day.cannot(day.sam, "approve", revision=seen)
    assert "has changed" in day.sam.text(f"{day.job}/preview?revision={seen}")


def test_a_job_returned_while_it_prints_is_not_issued(lab, day, monkeypatch):
    day.does(day.tess, "submit")
    day.does(day.sam, "approve")

    def render(*_):
        with ThreadPoolExecutor() as pool:
            pool.submit(day.does, day.ada, "return", note="Wait").result()
        return b"%PDF"

    monkeypatch.setattr("certgen.certificate.pdf.render_pdf", render)
    assert "taken away" in day.sam.post(f"{day.job}/certificate").text
    assert not records(lab)


def test_the_reasons_printed_are_those_approved(day, printed):
    day.edits(day.tess, OVERDUE)
    day.does(day.tess, "submit", **{"accept-overdue": "Proposed"})
    assert 'value="Proposed"' in day.sam.get(f"{day.job}/certificate").text
    assert "Give a reason" in day.cannot(day.sam, "approve")
    day.does(day.sam, "approve", **{"accept-overdue": "Checked against a master"})
    day.does(day.ada, "certificate", **{"accept-overdue": "Something else"})
    assert printed[0].issuance.accepted == (("overdue", "Checked against a master"),)


def test_the_preview_is_the_page_that_is_issued(day, printed, monkeypatch):
    previews = []
    monkeypatch.setattr("certgen.web.pages.issuing.render_html", lambda *call: previews.append(call) or "")
    day.edits(day.tess, OVERDUE)
    day.does(day.tess, "submit")
    day.sam.get(f"{day.job}/preview?accept-overdue=Checked")
    day.does(day.sam, "approve?issue=1", **{"accept-overdue": "Checked"})
    ((evaluation, issuance),), (issued,) = previews, printed
    assert issuance.is_preview
    assert evaluation.to_dict() == issued.evaluation.to_dict()
    assert dataclasses.replace(issuance, number=issued.issuance.number, is_preview=False) == issued.issuance


def test_an_incomplete_job_is_not_submitted_but_needs_no_typed_signatory(lab, day, plate_files):
    day.edits(day.tess, {"customer.name": ""})
    assert "customer's name" in day.cannot(day.tess, "submit")
    lines = plate_files["lab.toml"].splitlines(keepends=True)
    own = b"".join(line for line in lines if not line.startswith(b"signatory"))
    job = day.sam.upload(plate_files | {"lab.toml": own})
    assert day.sam.post(f"{job}/approve?issue=1").status_code == 303
    assert [(each.measured_by, each.authorised_by) for each in records(lab)] == [("Sam Signatory",) * 2]


@pytest.mark.parametrize("hand", ["measured", "submitted"])
def test_a_lab_can_require_two_people(lab, day, plate_files, hand):
    lab.people.require_two(True)
    if hand == "measured":
        day.does(day.sam, "files", files={"readings.csv": plate_files["readings.csv"] + b"\n"})
        lab.people.change("sam", full_name="Sam Renamed")
    day.does(day.tess if hand == "measured" else day.sam, "submit")
    assert "two different people" in day.cannot(day.sam, "approve")
    assert "Approve and issue" not in day.sam.text(f"{day.job}/certificate")
    day.does(day.ada, "approve")


def test_the_rule_of_two_reaches_an_approval_given_before_it(lab, day):
    day.does(day.sam, "submit")
    day.does(day.sam, "approve")
    lab.people.require_two(True)
    assert "not approved" in day.cannot(day.sam, "certificate")


def test_an_amendment_is_reviewed_too_and_keeps_who_measured(lab, day):
    day.does(day.tess, "submit")
    day.does(day.sam, "approve?issue=1")
    (first,) = records(lab)
    job = day.sam.post("/amend", number=first.number).location.rpartition("/")[0]
    day.sam.type(f"{job}/details", {"customer.address": "3 Example Road"})
    assert "not approved" in day.sam.post(f"{job}/certificate", reason="Moved").text
    assert "reason for the amendment is empty" in day.sam.post(f"{job}/approve").text
    assert day.sam.post(f"{job}/approve?issue=1", reason="Moved").status_code == 303
    second = next(each for each in records(lab) if each.replaces == first.number)
    assert (second.reason, second.measured_by) == ("Moved", "Tess Technician")
    day.ada.post(f"/archive/withdraw?number={second.number}", reason="Wrong plate")
    assert queries.find_record(lab.archive, second.number).ending.by == "ada"


def test_an_amendment_keeps_the_technician_of_a_certificate_from_the_terminal(lab, day, examples, run):
    issued = run("issue", examples / "plate-level-metric" / "job.toml", "--archive", lab.archive.name)
    assert issued.status == 0
    job = day.sam.post("/amend", number="EXAMPLE-0001").location.rpartition("/")[0]
    day.sam.type(f"{job}/details", {"certificate.number": ""})
    day.sam.type(f"{job}/readings", {"AH 1": "26.6"})
    assert "names Technician 2, Sam Signatory as having" in day.sam.text(f"{job}/certificate")


def test_the_signatory_sees_where_a_job_departs_from_the_lab_page(day):
    day.ada.type("/lab", {"lab.name": "True Metrology"})
    assert "True Metrology Example Metrology" in day.sam.text(f"{day.job}/certificate")


def test_a_visit_issues_only_what_was_approved(lab, day):
    shown = f"{day.job.rpartition('/')[2]} {lab.folder(day.job).read().revision}"
    day.does(day.tess, "visit/submit", job=shown)
    day.cannot(day.sam, "visit/issue", job=shown)
    day.does(day.sam, "approve")
    day.does(day.ada, "visit/issue", job=shown)
    assert [each.authorised_by for each in records(lab)] == ["Sam Signatory"]


def test_whoever_types_a_reading_is_named_and_whoever_mends_an_address_is_not(day, plate_readings):
    line, (first, *_) = next(iter(plate_readings.items()))
    assert day.ada.type(f"{day.job}/readings", {f"{line} 1": f"{float(first) + 0.1:.1f}"}).status_code == 200
    day.edits(day.sam, {"customer.address": "3 Example Road"})
    assert "names Tess Technician, Ada Admin as having" in day.sam.text(f"{day.job}/certificate")


def test_review_works_on_either_database(open_lab, location, plate_files, printed):
    lab = open_lab(location)
    tess, sam = lab.browser("tess"), lab.browser("sam")
    job = tess.upload(plate_files)
    tess.post(f"{job}/submit")
    sam.post(f"{job}/approve?issue=1")
    assert [each.authorised_by for each in records(lab)] == ["Sam Signatory"]


def test_a_released_lab_takes_accounts_and_keeps_every_hash(released_lab, open_lab, run):
    def stored():
        with closing(sqlite3.connect(released_lab / "archive.db")) as database:
            queries = ("SELECT sequence, entry, sha256 FROM events", "SELECT sha256, content FROM files")
            return {row for query in queries for row in database.execute(query)}

    workspace = released_lab / "archive.db-workbench"
    before, files = stored(), {path: path.read_bytes() for path in workspace.rglob("*") if path.is_file()}
    lab = open_lab(released_lab / "archive.db")
    tess = lab.browser("tess")
    jobs = [f"/jobs/{folder.path.name}" for folder in lab.workspace.jobs()]
    for job in jobs:
        for page in ("details", "readings", "certificate"):
            tess.text(f"{job}/{page}")
    assert jobs
    assert all(path.read_bytes() == content for path, content in files.items())
    assert {each.authorised_by for each in records(lab)} == {None}

    valid = {each.number for each in records(lab) if each.status == "valid"}
    issued = min(job for job in jobs if lab.folder(job).note("issued").partition(" ")[2] in valid)
    sam = lab.browser("sam")
    lab.browser("ada").type("/lab", {"lab.signing_key": ""})  # The fixture holds no private key.
    tess.type(f"{issued}/details", {"customer.address": "3 Example Road"})
    assert tess.post(f"{issued}/submit").status_code == 303
    answer = sam.post(f"{issued}/approve?issue=1", reason="Moved")
    assert answer.status_code == 303, lab.words(answer)
    assert [each.authorised_by for each in records(lab)].count("Sam Signatory") == 1
    assert before < stored()
    assert run("verify", "--archive", lab.archive.name).status == 0


def test_the_reviewer_sees_which_checks_were_made(day):
    span = {"measurement.span_check.tilt": "250 µrad", "measurement.span_check.reading": "51.6"}
    day.edits(day.tess, span)
    day.does(day.tess, "submit")
    page = day.sam.get(f"{day.job}/certificate").text
    assert f"{day.job}/approve" in page
    outcomes = dict(re.findall(r'data-check="(\w+)" data-outcome="([\w-]+)"', page))
    found = [outcomes[name] for name in ("span", "closure", "temperature")]
    assert found == ["disagrees", "agrees", "not-made"]
