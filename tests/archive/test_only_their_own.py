"""What leaves the lab holds nothing of another customer in the same workbook. The data are simulated."""

import csv
import hashlib
import io
import json
import tomllib
import zipfile
from importlib import resources

import openpyxl
import pytest
import tomli_w
from pypdf import PdfReader

import certgen
from certgen import kinds
from certgen.archive.queries import certificates
from certgen.archive.store.database import open_archive
from certgen.archive.transfer import exporting
from certgen.certificate.attachments import read_attachments, results_of, sources_of
from certgen.errors import InputError

# The other customer's name, one of their readings, and what is the lab's own business.
MARKS = (b"zebedee", b"7654.321", b"secret")
BOOK = "Example and Zebedee.xlsx"


def unpacked(content):
    """Every byte of a file, of all that it holds, and of its pages' text."""
    yield content
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as packed:
            for name in packed.namelist():
                yield from unpacked(packed.read(name))
    elif content.startswith(b"%PDF"):
        reader = PdfReader(io.BytesIO(content))
        yield from (page.extract_text().encode() for page in reader.pages)
        yield str(reader.metadata).encode()
        for name, attached in read_attachments(content).items():
            yield name.encode()
            yield from unpacked(attached)


def marks_in(*contents):
    everything = b"\n".join(part for content in contents for part in unpacked(content)).lower()
    return [mark for mark in MARKS if mark in everything]


def write_book(path, own, on_one_sheet, sheet="Example"):
    book = openpyxl.Workbook()
    book.active.title = "Example, Zebedee" if on_one_sheet else sheet
    other = [["Zebedee Ltd"], own[0], *([7654.321] * len(own[0]) for _ in own[1:])]
    for row in own:
        book.active.append(row)
    theirs = book.active if on_one_sheet else book.create_sheet("Zebedee")
    for row in [[], [], *other]:
        theirs.append(row)
    book.save(path)


@pytest.fixture
def shared_book(examples, tmp_path):
    """`shared_book(layout)` writes a job, its workbook and a lab with a tolerance table for each customer."""
    folder = tmp_path / "secret-folder"
    (folder / "standards").mkdir(parents=True)
    (folder / "templates").mkdir()
    (folder / "templates/certificate.html").write_text("{# A secret discount for Zebedee #}")
    table = (resources.files("certgen.metrology.conformity") / "standards/din-876.toml").read_text("utf-8")
    (folder / "standards/works.toml").write_text("# Secret\n" + table.replace("DIN 876", "Works"), "utf-8")
    (folder / "standards/zebedee.toml").write_text(table.replace("DIN 876", "Zebedee"), "utf-8")
    own = 'standards = "standards"\ntemplates = "templates"\n# Secret\n'
    (folder / "secret-lab.toml").write_text((examples / "lab.toml").read_text("utf-8") + own, "utf-8")
    example = examples / "plate-level-metric"
    headings, *rows = csv.reader((example / "readings.csv").read_text("utf-8").splitlines())
    readings = [headings, *([float(cell) if cell else None for cell in row] for row in rows)]
    runs = [
        {"line": line, "cells": f"{letter}2:{letter}{sum(cell is not None for cell in column) + 1}"}
        for letter, (line, *column) in zip("ABCDEFGH", zip(*readings, strict=True), strict=True)
    ]
    mapping = [{"sheet": "Example", "runs": runs}, {"sheet": "Zebedee", "unused": "A5:H14"}]

    def write(layout, name=BOOK):
        document = tomllib.loads((example / "job.toml").read_text("utf-8"))
        del document["certificate"]
        document |= {"lab": "secret-lab.toml", "evaluation": {"trials": 1000}}
        document["conformity"] = {"standard": "Works", "grade": "1"}
        document["item"]["register_id"] = "secret"
        keys = {
            "sheets": {"sheet": "Example"},
            "cells": {"cells": f"A1:H{len(readings)}"},
            "mapping": {"mapping": mapping},
        }[layout]
        document["measurement"] |= {"readings": (folder / name).as_posix(), **keys}
        write_book(folder / name, readings, layout == "cells")
        (folder / "job.toml").write_text("# Done before Zebedee's\n" + tomli_w.dumps(document), "utf-8")
        return folder / "job.toml"

    return write


@pytest.mark.parametrize("layout", ["sheets", "cells", "mapping"])
def test_no_output_holds_the_other_customer(layout, shared_book, run, tmp_path):
    job, location = shared_book(layout), tmp_path / "archive.db"
    book = (job.parent / BOOK).read_bytes()
    assert marks_in(book) == [b"zebedee", b"7654.321"]
    for ending in ("html", "xml", "xlsx"):
        assert run("render", job, "-o", tmp_path / f"out.{ending}").status == 0
        assert not marks_in((tmp_path / f"out.{ending}").read_bytes())
    number = json.loads(run("issue", job, "--json", "--archive", location).out)["number"]
    with open_archive(str(location)) as archive:
        record = certificates.find_record(archive, number)
        exported, label = exporting.export_files(archive, record), exporting.label_pdf(record, archive)
    assert not marks_in(exported["certificate.pdf"], label)
    assert exported[f"originals/{BOOK}"] == book

    attached = read_attachments(exported["certificate.pdf"])
    assert exported["accounts/resolved/job.toml"] == attached["job.toml"]
    digest = {"key": "measurement.readings", "sha256": hashlib.sha256(book).hexdigest()}
    assert digest in json.loads(attached["originals.json"])
    again = kinds.evaluate(kinds.load_bundle(attached)).to_dict()["results"]
    assert again == json.loads(attached["results.json"])["results"]
    assert again[0]["tolerance_um"] == pytest.approx(10 * (1 + 1000 / 1000))
    report = json.loads(run("verify", "--json", "--archive", location).out)
    assert report["ok"] and not report["surplus"] and not report["differences"]


def test_an_amendment_names_no_file_and_no_sheet(shared_book, run, tmp_path):
    number = json.loads(run("issue", shared_book("sheets"), "--json").out)["number"]
    job = shared_book("cells", "Zebedee.xlsx")
    job.write_text(job.read_text("utf-8").replace('register_id = "secret"', ""), "utf-8")
    amended = run("amend", number, job, "--reason", "Filed anew", "--json")
    run("export", json.loads(amended.out)["number"], "-o", tmp_path / "out")
    pdf = (tmp_path / "out/certificate.pdf").read_bytes()
    assert b"record of the readings" in b" ".join(b" ".join(unpacked(pdf)).split())
    assert not marks_in(pdf)


def test_an_amendment_for_the_right_customer_tells_nothing_of_the_wrong_one(write_job, run, tmp_path):
    wrong = write_job(
        "wrong",
        customer={"name": "Zebedee Ltd", "address": "1 Secret Road", "reference": "7654.321"},
        calibration={"location": "Zebedee's shop"},
    )
    number = json.loads(run("issue", wrong, "--json").out)["number"]
    record = json.loads(run("amend", number, write_job("right"), "--reason", "Wrong customer", "--json").out)
    assert any("Zebedee Ltd" in change for change in record["changes"])
    run("export", record["number"], "-o", tmp_path / "out")
    pdf, book = ((tmp_path / f"out/certificate.{ending}").read_bytes() for ending in ("pdf", "xlsx"))
    assert not marks_in(pdf, book)
    assert b"Corrected: Place" in b" ".join(unpacked(book))


@pytest.mark.parametrize(
    ("code", "content"),
    [
        ("column", b"AB,Zebedee\n1,7654.321\n3,12\n2,-5\n"),
        ("encoding", "# Zebedeeś Łódź Spółka\nAB\n1\n3\n2\n".encode("cp1250")),
        ("copy", b"AB,AB\n1.3,1.3\n3.7,3.7\n2.1,2.1\n5.9,5.9\n0.4,0.4\n7.2,7.2\n"),
    ],
)
def test_a_warning_tells_the_customer_no_name(code, content, tmp_path):
    measurement = {"readings": "zebedee.csv", "unit": "µm", "step": "100 mm", "repeatability": "0.1 µm"}
    text = tomli_w.dumps({"kind": "straightedge", "measurement": measurement})
    evaluation = kinds.evaluate(kinds.load_bundle({"job.toml": text.encode(), "zebedee.csv": content}))
    assert any(each.code == code and "zebedee" in each.message for each in evaluation.warnings)
    results = results_of(evaluation)
    assert json.loads(results)["doubts"] == evaluation.doubts
    assert not marks_in(results, *sources_of(evaluation.job).values())
    for ending in ("html", "xml", "xlsx"):
        certgen.render(evaluation, tmp_path / f"out.{ending}")
        assert not marks_in((tmp_path / f"out.{ending}").read_bytes())


def test_the_resolved_job_names_no_key_and_needs_no_catalogue(job_files):
    lab = {"signing_key": "secret.p12", "languages": "secret", "language": "it"}
    job = kinds.load_bundle(job_files(lab=lab) | {"secret/it.po": b'msgid "Customer"\nmsgstr "Cliente"\n'})
    assert not marks_in(*job.resolved().values())
    assert kinds.load_bundle(job.resolved()).translator.codes == ("en",)


def test_verifying_needs_no_file_to_be_read_again(write_job, run, no_pages, monkeypatch):
    number = json.loads(run("issue", write_job("plate"), "--json").out)["number"]

    def refuse(*arguments):
        raise InputError("a later release reads this file in another way")

    monkeypatch.setattr("certgen.reading.loading.Tables.sheets", refuse)
    report = json.loads(run("verify", number, "--json").out)
    assert report["ok"] and not report["differences"] and not report["surplus"]
