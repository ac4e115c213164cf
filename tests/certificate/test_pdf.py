import builtins
import io
import json
import logging
import re
import shutil
import subprocess

import pytest
from pypdf import PdfReader

from certgen import InputError, kinds
from certgen.certificate.attachments import read_attachments
from certgen.certificate.pdf import html_to_pdf, load_weasyprint, render_pdf
from certgen.certificate.templates import render_template


def page_texts(pdf):
    return [re.sub(r"\s+", " ", page.extract_text()) for page in PdfReader(io.BytesIO(pdf)).pages]


@pytest.fixture(scope="module")
def pdf(plate):
    return render_pdf(plate)


def test_four_numbered_pages_in_their_order(pdf):
    pages = page_texts(pdf)
    assert len(pages) == 4
    for number, (page, heading) in enumerate(
        zip(pages, ("Lab manager", "Topography", "Uncertainty", "End of certificate"), strict=True), 1
    ):
        assert heading in page
        assert f"Page {number} of 4" in page
        assert "EXAMPLE-0001" in page
    assert float(PdfReader(io.BytesIO(pdf)).pages[0].mediabox.width) == pytest.approx(210 / 25.4 * 72)


def test_the_pdf_alone_gives_its_results_again(pdf):
    files = read_attachments(pdf)
    assert set(files) == {"job.toml", "readings.csv", "results.json", "dcc.xml"}
    again = kinds.evaluate(kinds.load_bundle(files)).to_dict()
    assert again["results"] == json.loads(files["results.json"])["results"]


def test_is_pdf_a_3u(pdf, examples, tmp_path):
    checker = examples.parent.parent / "shared" / "tools" / "check-pdfa"
    if not (checker.is_file() and shutil.which("java")):
        pytest.skip("veraPDF's wrapper or Java is not installed")
    (tmp_path / "certificate.pdf").write_bytes(pdf)
    check = subprocess.run([checker, tmp_path / "certificate.pdf"], capture_output=True, text=True)
    if not re.search("PASS|FAIL", check.stdout):
        pytest.skip(f"veraPDF could not start: {check.stderr[-200:]}")
    assert check.returncode == 0, check.stdout


@pytest.mark.usefixtures("_drawn_once")
def test_an_overfull_cover_flows_on_and_loses_nothing(changed, caplog):
    address = "\n".join(f"Łódź Жук ✕ {line}" for line in range(30))
    with caplog.at_level(logging.WARNING):
        pages = page_texts(
            render_pdf(changed(customer={"address": address}, certificate={"paper": "Letter"}))
        )
    assert "Жук ✕ 29" in pages[0]
    assert "Lab manager" in pages[1]
    assert [record.getMessage() for record in caplog.records] == []


def test_a_file_that_the_job_did_not_name_is_not_read(tmp_path):
    picture = tmp_path / "private.svg"
    picture.write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    for html in (
        f'<img src="{picture.as_uri()}">',
        f'<link rel="attachment" href="{picture.as_uri()}">',
        '<p style="background: url(private.svg)">text',
    ):
        with pytest.raises(InputError, match="private.svg.*nothing is fetched"):
            html_to_pdf(html)


def test_what_cannot_be_drawn_is_refused_rather_than_left_out():
    with pytest.raises(InputError, match="cannot be drawn"):
        html_to_pdf('<img src="data:image/png;base64,AAAA">')
    with pytest.raises(InputError, match="no installed font.*10FFFD"):
        html_to_pdf("<p>\U0010fffd")


def test_a_plain_document_takes_letter_paper():
    pdf = html_to_pdf(render_template("document.html", paper="Letter"))
    assert float(PdfReader(io.BytesIO(pdf)).pages[0].mediabox.height) == 11 * 72


def test_missing_system_libraries_are_explained(monkeypatch, capsys):
    real_import = builtins.__import__

    def failing(name, *arguments):
        if name == "weasyprint":
            print("WeasyPrint could not import some external libraries.")
            raise OSError("cannot load library 'libgobject-2.0-0'")
        return real_import(name, *arguments)

    monkeypatch.setattr(builtins, "__import__", failing)
    with pytest.raises(InputError, match="(?s)apt-get install libpango-1.0-0.*brew.*MSYS2"):
        load_weasyprint()
    assert capsys.readouterr().out == ""
