import hashlib
import io
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from types import SimpleNamespace

import pytest
from pypdf import PdfReader
from werkzeug.serving import make_server

from certgen.errors import InputError
from certgen.lab.programs import orders
from certgen.register import changes

ORDER = {"number": "WO-1", "customer": "Alpha", "items": [{"asset": "QC-1"}, {"serial": "a2"}]}


@pytest.fixture
def served_archive(location, monkeypatch, tmp_path):
    """On SQLite, and on PostgreSQL."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    return location


@pytest.fixture
def measure(technician, plate_readings):
    def measure_and_issue(identifier):
        job = f"/jobs/{identifier}"
        details = {"temperature": "20 °C", "technician": "Technician 2", "location": "Hall 2"}
        details = {f"calibration.{key}": text for key, text in details.items()}
        technician.type(f"{job}/details", details | {"evaluation.trials": "1000"})
        technician.take(job, plate_readings)
        answer = technician.submit(f"{job}/certificate")
        assert answer.status_code == 303, technician.text(f"{job}/certificate")

    return measure_and_issue


def test_an_order_comes_back_on_its_certificate(technician, program, plates, measure):
    fields = {"Work order": "WO-1", "P.O. no.": "4711"}
    answer = program.post("/orders", ORDER | {"fields": {"P.O. no.": 4711}, "reference": "Ref 9"})
    assert answer.status_code == 201
    jobs = answer.json["jobs"]
    assert [(job["item_id"], job["note"]) for job in jobs] == [(plates[f"Alpha {n}"], None) for n in (1, 2)]
    visit = technician.text(f"/jobs/{jobs[0]['id']}/visit")
    assert "A1" in visit and "A2" in visit
    assert "Order desk (token)" in technician.text(f"/jobs/{jobs[0]['id']}/files")
    assert "technician" not in technician.settings(f"/jobs/{jobs[0]['id']}")["calibration"]

    measure(jobs[0]["id"])
    ordered, issued = program.all("/events")
    assert (ordered["action"], ordered["by"], issued["action"]) == ("order", "Order desk", "issue")
    (certificate,) = program.all("/certificates", order="wo-1")
    for each in (ordered, issued, certificate):
        assert (each["order"], each["fields"]) == ("WO-1", fields)
    assert program.all("/certificates", order="WO-") == []
    pdf = program.get(f"/certificates/{issued['number']}/pdf").data
    assert hashlib.sha256(pdf).hexdigest() == certificate["sha256"]
    text = "".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages)
    assert all(words in text for words in ("WO-1", "4711", "Ref 9"))


def test_a_job_gets_the_day_of_its_readings(technician, program, plates, measure, quick_pdf, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("certgen.lab.jobs.new_jobs.date", SimpleNamespace(today=lambda: date(2026, 1, 5)))
        job = program.post("/orders", ORDER).json["jobs"][0]["id"]
    assert technician.settings(f"/jobs/{job}")["calibration"]["date"] == date(2026, 1, 5)
    measure(job)
    (certificate,) = program.all("/certificates")
    assert certificate["calibrated"] == certificate["issued"]


def test_the_same_order_makes_nothing_new(technician, program, plates, refused):
    with ThreadPoolExecutor(3) as pool:
        answers = list(pool.map(lambda _: program.post("/orders", ORDER), range(3)))
    answers.append(program.post("/orders", ORDER | {"number": " wo-1", "items": ORDER["items"][::-1]}))
    assert sorted(each.status_code for each in answers) == [200, 200, 200, 201]
    assert all(each.json == answers[0].json for each in answers)
    refused(program.post("/orders", ORDER | {"items": ORDER["items"][:1]}), 409, "conflict", "items")
    assert len(technician.workspace.jobs()) == 2


def test_an_order_that_failed_halfway_is_completed(technician, program, plates, refused, monkeypatch):
    start_job = orders.start_job

    def full_disk(lab, files, *, actor, after):
        if after:
            raise InputError("cannot be written", file=str(lab.workspace.path / "jobs"))
        return start_job(lab, files, actor=actor)

    with monkeypatch.context() as patch:
        patch.setattr(orders, "start_job", full_disk)
        refused(program.post("/orders", ORDER), 503, "unavailable")
    assert program.post("/orders", ORDER).status_code == 201
    assert len(technician.workspace.jobs()) == 2


def test_a_bad_order_makes_nothing(technician, program, new_program, plates, refused):
    with changes.changing(technician.archive, "Office") as register:
        changes.retire(register, plates["Alpha 5"])
    for change, field in [
        ({"customer": "Gamma"}, "customer"),
        ({"customer": None}, "items[1]"),
        ({"items": []}, "items"),
        ({"items": [{"asset": "QC-1"}, {"asset": "QC-9"}]}, "items[2]"),
        ({"items": [{"asset": "QC-1", "serial": "A2"}]}, "items[1]"),
        ({"items": [plates["Beta 1"]]}, "items[1]"),
        ({"items": [plates["Alpha 1"], plates["Beta 1"]], "customer": None}, "items[2]"),
        ({"items": [plates["Alpha 5"]]}, "items[1]"),
        ({"instrument": "EL-9"}, "instrument"),
        ({"number": " "}, "number"),
        ({"fields": {"work order": "WO-2"}}, "fields.work order"),
        ({"fields": {str(count): "x" for count in range(20)}}, "fields"),
        ({"approve": True}, "approve"),
    ]:
        refused(program.post("/orders", ORDER | change), 422, "invalid", field)
    refused(new_program("Reader", "reader").post("/orders", ORDER), 403, "forbidden")
    assert technician.workspace.jobs() == [] == program.all("/events")


def test_a_repeat_gauge_beside_the_only_level_leaves_no_choice(technician, program, plates):
    gauge = {"name": "Repeat gauge", "serial": "RG-1", "unit": "µm"}
    technician.type("/lab", {f"instrument[2].{key}": text for key, text in gauge.items()})
    order = {"number": "1", "customer": "c-b", "items": [{"asset": "QC-1"}]}
    (job,) = program.post("/orders", order).json["jobs"]
    assert job["note"] is None
    assert "RG-1" not in [each["serial"] for each in technician.settings(f"/jobs/{job['id']}")["equipment"]]


def test_without_one_instrument_or_a_size_the_technician_lays_it_out(
    technician, program, plates, measure, quick_pdf
):
    with changes.changing(technician.archive, "Office") as register:
        sizeless = changes.add(register, "item", {"asset": "QC-7"}, "Alpha").id
    (unsized,) = program.post("/orders", {"number": "1", "items": [sizeless]}).json["jobs"]
    other = {"name": "Autocollimator", "serial": "AC-1", "unit": "arcsec", "step": "100 mm"}
    technician.type("/lab", {f"instrument[2].{key}": text for key, text in other.items()})
    order = {"number": "2", "customer": "c-b", "items": [{"asset": "QC-1"}]}
    (unchosen,) = program.post("/orders", order).json["jobs"]
    (chosen,) = program.post("/orders", order | {"number": "3", "instrument": "AC-1"}).json["jobs"]
    assert (bool(unsized["note"]), bool(unchosen["note"]), chosen["note"]) == (True, True, None)
    assert technician.settings(f"/jobs/{chosen['id']}")["measurement"]["unit"] == "arcsec"
    for job in (unsized, unchosen):
        for page in ("details", "readings", "results", "certificate", "visit"):
            assert technician.client.get(f"/jobs/{job['id']}/{page}").status_code == 200

    job = f"/jobs/{unchosen['id']}"
    assert f'<a href="{job}/details">Go there</a>' in technician.client.get(f"{job}/readings").text
    assert technician.submit(f"{job}/instrument", instrument="1").status_code == 303
    measure(unchosen["id"])
    assert [each["serial"] for each in program.all("/certificates", order="2")] == ["B1"]


def test_the_example_client_saves_the_pdfs(
    technician, program, plates, measure, quick_pdf, examples, tmp_path
):
    server = make_server("127.0.0.1", 0, technician.client.application, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    command = [sys.executable, examples / "order_client.py", f"http://127.0.0.1:{server.port}"]
    with subprocess.Popen(
        [*command, "WO-1", "Alpha", "QC-3"],
        cwd=tmp_path,
        env=os.environ | {"CERTGEN_TOKEN": program.secret, "no_proxy": "127.0.0.1"},
        stdout=subprocess.PIPE,
    ) as client:
        try:
            assert b"WO-1" in client.stdout.readline()
            measure(technician.workspace.jobs()[0].path.name)
            assert client.wait(60) == 0
        finally:
            client.kill()
            server.shutdown()
    (certificate,) = program.all("/certificates")
    saved = (tmp_path / f"{certificate['number']}.pdf").read_bytes()
    assert hashlib.sha256(saved).hexdigest() == certificate["sha256"]
