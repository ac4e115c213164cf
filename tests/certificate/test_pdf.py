"""Each engine is held to the same standard."""

import contextlib
import io
import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from pypdf import PdfReader

from certgen import InputError, kinds
from certgen.certificate import engines
from certgen.certificate.attachments import read_attachments
from certgen.certificate.page.templates import render_template
from certgen.certificate.pdf import html_to_pdf, render_pdf
from certgen.drawing import data_uri, svg
from certgen.drawing.canvas import new_drawing


def page_texts(pdf):
    return [re.sub(r"\s+", " ", page.extract_text()) for page in PdfReader(io.BytesIO(pdf)).pages]


@pytest.fixture(scope="module", params=engines.ENGINES)
def engine(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(engines.VARIABLE, request.param)
        try:
            engines.chosen()
        except InputError as error:
            pytest.skip(error.cause)
        yield request.param


@pytest.fixture(scope="module")
def pdf(engine, plate):
    return render_pdf(plate)


def test_numbered_pages_in_their_order(pdf):
    pages = page_texts(pdf)
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert "EXAMPLE-0001" in page
    assert "Lab manager" in pages[0]
    assert "Topography" in pages[1]
    assert "End of certificate" in pages[-1]
    width = PdfReader(io.BytesIO(pdf)).pages[0].mediabox.width
    assert float(width) == pytest.approx(210 / 25.4 * 72, abs=0.01)


def test_the_pdf_says_what_it_is_and_what_printed_it(pdf, engine):
    reader = PdfReader(io.BytesIO(pdf))
    assert engines.printed_by(pdf).lower() == f"{engine} {engines.chosen().load().__version__}"
    assert reader.root_object["/Lang"] == "en"
    assert (reader.metadata.title, reader.metadata.author) == (
        "Certificate of Calibration EXAMPLE-0001",
        "Example Metrology",
    )


def test_the_pdf_alone_gives_its_results_again(pdf):
    files = read_attachments(pdf)
    assert set(files) == {"job.toml", "originals.json", "results.json", "dcc.xml"}
    again = kinds.evaluate(kinds.load_bundle(files)).to_dict()
    assert again["results"] == json.loads(files["results.json"])["results"]


def test_is_pdf_a_3u(pdf, examples, tmp_path):
    checker = examples.parent.parent / "shared" / "tools" / "check-pdfa"
    if not (checker.is_file() and shutil.which("java")):
        pytest.skip("veraPDF's wrapper or Java is not installed")
    paths = [tmp_path / "certificate.pdf", tmp_path / "foreign.pdf"]
    paths[0].write_bytes(pdf)
    page = render_template("document.html").replace(
        "</body>", '<a id="top" href="#top">שלום עולם</a> شركة الخليج'
    )
    shaded, axes = new_drawing(9, 9)
    axes.pcolormesh(np.eye(9), rasterized=True)
    page += f'<img src="{svg(shaded)}">'
    paths[1].write_bytes(html_to_pdf(page, sources={"Meßwerte (1).csv": b"1", "ש.csv": b"2", "z": b""}))
    check = subprocess.run([checker, *paths], capture_output=True, text=True)
    if not re.search("PASS|FAIL", check.stdout):
        pytest.skip(f"veraPDF could not start: {check.stderr[-200:]}")
    assert check.returncode == 0, check.stdout


@pytest.mark.usefixtures("engine")
class TestEachEngine:
    def test_attachments_keep_their_names(self):
        files = {"Meßwerte (1).csv": b"1", "ש.csv": b"2", "runs/花.txt": b"", "a.csv": bytes(range(256))}
        assert read_attachments(html_to_pdf("<p>A", sources=files)) == files

    @pytest.mark.parametrize(
        "html",
        [
            '<img src="{}">',
            '<link rel="stylesheet" href="{}"><p>text',
            '<style>@import "{}";</style><p>text',
            "<style>@font-face {{ font-family: own; src: url({}) }}</style><p style='font-family: own'>text",
            '<p style="background: url(private.svg)">text',
            "logo",
        ],
    )
    def test_a_file_that_the_job_did_not_name_is_not_read(self, html, tmp_path):
        picture = tmp_path / "private.svg"
        picture.write_text('<svg xmlns="http://www.w3.org/2000/svg"/>', "utf-8")
        if html == "logo":
            logo = (
                f'<svg xmlns="http://www.w3.org/2000/svg"><image width="9" href="{picture.as_uri()}"/></svg>'
            )
            html = f'<img width="9" height="9" src="{data_uri("image/svg+xml", logo.encode())}">'
        with pytest.raises(InputError, match="private.svg.*nothing is fetched|Failed to render SVG"):
            html_to_pdf(html.format(picture.as_uri()))

    def test_a_page_cannot_attach_a_file_of_this_computer(self, tmp_path):
        private = tmp_path / "private.txt"
        private.write_text("private", "utf-8")
        # One engine refuses the page, and the other knows no such link.
        with contextlib.suppress(InputError):
            assert not read_attachments(html_to_pdf(f'<link rel="attachment" href="{private.as_uri()}"><p>A'))

    def test_what_cannot_be_drawn_is_refused_rather_than_left_out(self):
        with pytest.raises(InputError, match="cannot be drawn"):
            html_to_pdf('<img src="data:image/png;base64,AAAA">')
        with pytest.raises(InputError, match=r"no installed font.*10FFFD.*fonts under \[lab\]"):
            html_to_pdf("<p>\U0010fffd")

    def test_a_plain_document_takes_letter_paper(self):
        pdf = html_to_pdf(render_template("document.html", paper="Letter"))
        assert float(PdfReader(io.BytesIO(pdf)).pages[0].mediabox.height) == 11 * 72

    def test_a_translucent_shape_stays_a_shape(self):
        figure, axes = new_drawing(40, 20)
        axes.fill([0, 40, 20], [0, 0, 20], alpha=0.3)
        axes.plot([10, 20], [5, 10], "o", alpha=0.7)
        assert b"/Image" not in html_to_pdf(f'<img src="{svg(figure)}">').replace(b"/ImageB", b"")


def test_an_unknown_engine_is_refused_with_the_known_ones(monkeypatch):
    monkeypatch.setenv(engines.VARIABLE, "prince")
    with pytest.raises(InputError, match="CERTGEN_PDF_ENGINE.*weasyprint or plutoprint"):
        html_to_pdf("<p>A")
