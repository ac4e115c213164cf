"""What a lab stored with the second release opens whole, and the lab can go on working in it."""

import hashlib
import json
import re
import sqlite3
import tarfile
from contextlib import closing
from html import unescape
from pathlib import Path
from types import SimpleNamespace

import pytest

from certgen.archive.store.database import open_archive
from certgen.lab.laboratory import Laboratory
from certgen.web.app import create_app

PASSWORD = "granite and steel"


@pytest.fixture
def lab(tmp_path, monkeypatch):
    with tarfile.open(Path(__file__).parent / "format-2" / "lab.tar.xz") as tar:
        tar.extractall(tmp_path / "lab", filter="data")
    monkeypatch.chdir(tmp_path / "lab")
    monkeypatch.setenv("CERTGEN_ARCHIVE", str(tmp_path / "lab" / "archive.db"))
    return SimpleNamespace(**json.loads(Path("contents.json").read_text("utf-8")))


class Person:
    def __init__(self, app, workspace, name, password):
        self.client, self.workspace = app.test_client(), workspace
        self.read("/sign-in")
        self.is_signed_in = self.submit("/sign-in", name=name, password=password).status_code == 303
        if self.is_signed_in:
            self.read("/")

    def read(self, url):
        response = self.client.get(url)
        assert response.status_code == 200, response.text
        if found := re.search('name="csrf_token" value="([^"]+)"', response.text):
            self.token = found[1]
        return unescape(response.text)

    def revision(self, url):
        folder = self.workspace.lab if url == "/lab" else self.workspace.job(url.split("/")[2])
        return folder.read().revision

    def type(self, url, changes):
        body = {"revision": self.revision(url), "changes": changes}
        assert self.client.patch(url, json=body, headers={"X-CSRFToken": self.token}).json["errors"] == {}

    def submit(self, url, **form):
        if url.startswith("/jobs/"):
            form["revision"] = self.revision(url)
        return self.client.post(url, data=form | {"csrf_token": self.token})


@pytest.fixture
def sign_in(lab):
    with open_archive(Path("archive.db").resolve()) as archive:
        app, workspace = create_app(archive), Laboratory.of(archive).workspace
        yield lambda name, password=PASSWORD: Person(app, workspace, name, password)


def stored_rows():
    with closing(sqlite3.connect("archive.db")) as database:
        queries = ("SELECT sequence, entry, sha256 FROM events", "SELECT sha256, content FROM files")
        return {row for query in queries for row in database.execute(query)}


def with_the_keys_of(earlier, later):
    """Later releases may add keys."""
    if isinstance(earlier, dict):
        return {key: with_the_keys_of(earlier[key], later[key]) for key in earlier}
    if isinstance(earlier, list):
        return [with_the_keys_of(*pair) for pair in zip(earlier, later, strict=True)]
    return later


def test_the_archive_verifies_and_keeps_every_record(lab, run):
    before = stored_rows()
    outcome = run("verify", "--trust", "signer.pem", "--json")
    assert outcome.status == 0, outcome.out + outcome.err
    listed = json.loads(run("list", "--json").out)
    assert with_the_keys_of(lab.listed, listed) == lab.listed
    assert with_the_keys_of(lab.log, json.loads(run("user", "log", "--json").out)) == lab.log
    statuses = {each["number"]: each["status"] for each in listed}
    assert {name: statuses[number] for name, number in lab.numbers.items()} == {
        "superseded": "superseded",
        "amendment": "valid",  # It was withdrawn, and reinstated.
        "workbook": "valid",
        "withdrawn": "withdrawn",
    }
    assert before <= stored_rows()


def test_verify_lists_the_pdfs_that_carry_more_than_they_used(lab, run):
    report = json.loads(run("verify", "--json").out)
    unused = {each["number"]: " ".join(each["unused"]) for each in report["surplus"]}
    assert report["ok"] and not report["differences"]
    assert "all of the sheet" in unused[lab.numbers["workbook"]]
    assert lab.numbers["withdrawn"] not in unused  # Its file held nothing but the readings.
    outcome = run("verify", lab.numbers["workbook"])
    assert outcome.status == 0 and "did not use" in outcome.out


def test_a_customers_signed_copy_verifies(lab, run):
    outcome = run("verify", "customer.pdf", "--trust", "signer.pem")
    assert outcome.status == 0, outcome.out + outcome.err
    assert "Example Metrology" in outcome.out


@pytest.mark.parametrize("name", ["superseded", "amendment", "workbook", "withdrawn"])
def test_a_certificate_exports_as_it_was_issued_and_its_job_gives_its_results(lab, run, name):
    (record,) = (each for each in lab.listed if each["number"] == lab.numbers[name])
    assert run("export", record["number"], "-o", "out").status == 0
    assert hashlib.sha256(Path("out/certificate.pdf").read_bytes()).hexdigest() == record["sha256"]
    results = json.loads(run("evaluate", "out/job.toml", "--json").out)["results"]
    for key in ("value_um", "expanded_uncertainty_um", "decision"):
        expected = [each[key] for each in record["results"]]
        assert [each[key] for each in results] == pytest.approx(expected, abs=1e-6)


def test_two_customers_keep_their_plates_of_one_serial(lab, run):
    listed = json.loads(run("list", "--json").out)
    assert {each["number"]: each["customer"] for each in listed if each["serial"] == "SP-1042"} == {
        lab.numbers["superseded"]: "Example Tooling",
        lab.numbers["amendment"]: "Example Tooling",
        lab.numbers["workbook"]: "Sample Gauging",
    }


def test_everyone_signs_in_with_their_role(sign_in):
    assert not sign_in("tess", "another password").is_signed_in
    people = [sign_in(name) for name in ("tess", "sam", "ada")]
    assert all(person.is_signed_in for person in people)
    assert [person.client.get("/people").status_code for person in people] == [403, 403, 200]


def test_every_page_of_every_job_opens_and_changes_no_file(lab, sign_in):
    files = {path: path.read_bytes() for path in Path("archive.db-workbench").rglob("*") if path.is_file()}
    ada = sign_in("ada")
    for job in lab.jobs.values():
        for page in ("details", "readings", "results", "certificate", "visit"):
            ada.read(f"/jobs/{job}/{page}")
    for number in lab.numbers.values():
        ada.read(f"/archive/certificate?number={number}")
    assert all(serial in ada.read("/lab") for serial in ("EL-7", "RG-3"))
    visit = ada.read(f"/jobs/{lab.jobs['waiting']}/visit")
    assert all(serial in visit for serial in ("SP-1042", "SP-2", "SP-3", "SP-4"))
    assert all(path.read_bytes() == content for path, content in files.items())


def test_the_review_goes_on_where_it_stood(lab, sign_in, run):
    before, sam, ada = stored_rows(), sign_in("sam"), sign_in("ada")
    waiting, returned, approved = (
        f"/jobs/{lab.jobs[state]}" for state in ("waiting", "returned", "approved")
    )
    assert [job in sam.read("/review") for job in (waiting, returned)] == [True, False]
    assert "Check the first step" in sam.read(f"{returned}/certificate")
    ada.type("/lab", {"lab.signing_key": ""})  # The fixture holds no private key.
    assert run("resume", "--last-number", lab.numbers["withdrawn"]).status == 0  # The archive was moved.
    assert ada.submit(f"{waiting}/certificate").status_code == 400
    # An approval is of every digit that was computed. So after an upgrade, the signatory gives it again.
    assert approved in sam.read("/review")
    # The lab is strict, and these readings are the example's at 0.7 of their size, which is a doubt now.
    assert sam.submit(f"{approved}/approve?issue=1").status_code == 400
    reason = {"accept-smoothness": "The level's range was checked"}
    assert sam.submit(f"{approved}/approve?issue=1", **reason).status_code == 303
    assert ada.submit(f"{waiting}/approve?issue=1").status_code == 303

    new = [
        each for each in json.loads(run("list", "--json").out) if each["number"] not in lab.numbers.values()
    ]
    assert {each["serial"]: (each["measured_by"], each["authorised_by"]) for each in new} == {
        "SP-3": ("Tess Technician", "Sam Signatory"),
        "SP-1": ("Tess Technician", "Ada Admin"),
    }
    assert before < stored_rows()
    assert run("verify", "--quick").status == 0


def test_the_lapped_plate_can_be_finished(lab, sign_in):
    tess, job = sign_in("tess"), f"/jobs/{lab.jobs['lapped']}"
    assert "Lapping map" in tess.read(f"{job}/readings")
    # Both diagonals were typed before the upgrade.
    steps = {"AC": 8, "GH": 8, "DE": 8, "AG": 6, "CH": 6, "BF": 6}
    cells = {f"{line} {step + 1}": str(step % 3) for line, count in steps.items() for step in range(count)}
    tess.type(f"{job}/readings", cells)
    assert "Flatness, as left" in tess.read(f"{job}/results")
