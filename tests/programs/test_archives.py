"""Issuing from a program, and from the terminal with several jobs or with JSON."""

import hashlib
import json
import runpy
import sys
import tomllib

import pytest
from pypdf import PdfReader

import certgen

pytestmark = pytest.mark.slow


@pytest.fixture
def complete(examples):
    """The example straightedge as a mapping that names no file."""
    document = certgen.load_job(examples / "straightedge").resolved_document()
    document.pop("certificate")
    document.setdefault("evaluation", {})["trials"] = 1000
    return document


@pytest.fixture
def no_pages(monkeypatch):
    def stand_in(evaluation, issuance):
        return f"%PDF {issuance!r}".encode()

    monkeypatch.setattr("certgen.archive.issuing.preparation.render_pdf", stand_in)


def test_a_job_from_memory_is_archived_whole(complete, own, tmp_path, run):
    for each in complete["measurement"]["readings"]:
        each["values"] = own.Quantity(each["values"], complete["measurement"]["unit"])
    job = certgen.load_job(complete)
    with certgen.open_archive(tmp_path / "archive.db") as archive:
        certificate = archive.issue(job, by="A notebook")
        assert archive.issue(certgen.load_job(complete)) == certificate
        assert archive.list() == [certificate] == archive.list(serial=certificate.serial, status="valid")
        assert archive.list(status="withdrawn") == []
        assert hashlib.sha256(archive.pdf(certificate.number)).hexdigest() == certificate.sha256
        written = archive.export(certificate.number, tmp_path / "out")
    assert certificate.to_dict()["by"] == "A notebook"
    assert {tmp_path / "out" / "certificate.pdf", tmp_path / "out" / "originals" / "job.toml"} <= set(written)
    for folder in ("out", "out/originals"):
        assert (
            certgen.evaluate(certgen.load_job(tmp_path / folder)).to_dict() == certgen.evaluate(job).to_dict()
        )
    for what in ((), (certificate.number,), (tmp_path / "out" / "certificate.pdf",)):
        assert run("verify", *what, "--archive", tmp_path / "archive.db").status == 0


@pytest.mark.usefixtures("no_pages")
def test_the_labs_rules_and_the_archives_checks_hold(complete, examples, tmp_path):
    with certgen.open_archive(tmp_path / "archive.db") as archive:
        with pytest.raises(certgen.InputError, match="incomplete"):
            archive.issue(certgen.load_job(complete | {"customer": {}}))
        complete["lab"]["policy"] = {"temperature": ["10 °C", "12 °C"]}
        with pytest.raises(certgen.InputError, match="policy"):
            archive.issue(certgen.load_job(complete))
        first = archive.issue(certgen.load_job(complete), accept={"policy": "A warm day"})
        assert first.to_dict()["accepted"] == {"policy": "A warm day"}
        twin = archive.issue(certgen.load_job(examples / "straightedge"))
        assert [slip["code"] for slip in twin.to_dict()["slips"]] == ["duplicate"]


def test_the_example_goes_from_arrays_to_a_pdf(examples, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["arrays_to_pdf.py", str(tmp_path / "plate.pdf")])
    flatness = runpy.run_path(str(examples / "arrays_to_pdf.py"))["flatness"]
    assert abs(flatness.value.m_as("µm") - 3) < flatness.expanded_uncertainty.m_as("µm")
    text = PdfReader(tmp_path / "plate.pdf").pages[0].extract_text()
    assert "SP-2001" in text
    assert "DRAFT" not in text


@pytest.mark.usefixtures("no_pages")
def test_issue_says_what_became_of_each_job(complete, example_copy, tmp_path, run):
    edge, gap = tmp_path / "edge.json", tmp_path / "gap.json"
    edge.write_text(json.dumps(complete, default=str))
    gap.write_text(json.dumps(complete | {"customer": None}, default=str))
    jobs = (gap, edge, tmp_path / "absent.toml", example_copy / "plate-level-metric", edge)
    outcome = run("issue", *jobs, "--json")
    found = json.loads(outcome.out)
    assert outcome.status == 2
    assert [each["job"] for each in found] == list(map(str, jobs))
    assert [each["outcome"] for each in found] == ["refused", "issued", "refused", "issued", "already-issued"]
    assert "customer" in found[0]["error"]
    assert found[1]["number"] == found[4]["number"] != found[3]["number"]
    again = run("issue", edge, jobs[3])
    assert again.status == 0
    for line, each in zip(again.out.splitlines(), (found[1], found[3]), strict=True):
        assert line.startswith(f"{each['job']}: already issued as {each['number']}")
    assert json.loads(run("issue", edge, "--json").out)["number"] == found[1]["number"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_json_job_gives_what_its_toml_gives(example_copy, run, encoding):
    job = example_copy / "straightedge" / "job.toml"
    text = json.dumps(tomllib.loads(job.read_text("utf-8")), default=str, indent=2, ensure_ascii=False)
    job.with_suffix(".JSON").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    results = [json.loads(run("evaluate", each, "--json").out) for each in (job, job.with_suffix(".JSON"))]
    assert results[0]["results"] == results[1]["results"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"kind": "straightedge",\n}', "line 2"),
        ('{"kind": "a", "kind": "b"}', "twice"),
        ('{"measurement": {"readings": {"AB": [1, NaN]}}}', "measurement.readings.AB[2]"),
        ('{"item": {"serial": "\\ud800"}}', "item.serial"),
        ("[1]", "table"),
        ("[" * 100_000, "limit"),
        ('{"a": ' + "9" * 5000 + "}", "too long"),
        ("", "JSON"),
    ],
    ids=range(8),
)
def test_bad_json_names_the_file_and_the_cause(tmp_path, run, text, words):
    (tmp_path / "job.json").write_text(text)
    outcome = run("evaluate", tmp_path)
    assert outcome.status == 2
    assert "job.json" in outcome.err
    assert words in outcome.err
