"""Every example, with long, short and foreign text, read back from its PDF by poppler."""

import dataclasses
import re
import shutil
import subprocess
import tomllib
import unicodedata
from functools import cache
from pathlib import Path

import lxml.html
import pytest
import tomli_w

from certgen import kinds
from certgen.certificate.html import render_html
from certgen.certificate.pdf import html_to_pdf
from certgen.evaluation.statement import statement
from certgen.job.sections import Equipment
from certgen.wording.language import ENGLISH
from certgen.wording.phrases import Translator

pytestmark = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler-utils")

EXAMPLES = Path(__file__).parents[2] / "examples"
PLATE = "plate-level-metric"
FIELDS = {
    "lab": ("name", "address", "signatory", "accreditation"),
    "customer": ("name", "address", "reference"),
    "item": ("description", "manufacturer", "serial"),
    "calibration": ("technician", "location", "condition", "procedure", "remarks", "customer_data"),
}
# Each gives a field's text from its number, by which it is found again.
TEXTS = {
    "short": lambda number: f"Q{number}q",
    "long": lambda number: f"Q{number}q " + "//server/Werkstatt_MM" * 5 + " and more words" * 12,
    "foreign": lambda number: f"Q{number}q " + ("Łódź Жук Şişli", "מעבדות כיול", "مختبر قياس")[number % 3],
}
POINTS_PER_MILLIMETRE = 72 / 25.4
LEAST_MARGIN = 15.5 * POINTS_PER_MILLIMETRE


@cache
def evaluated(example):
    files = kinds.load_job(EXAMPLES / example).bundle()
    job = tomllib.loads(files["job.toml"].decode())
    job.setdefault("evaluation", {})["trials"] = 1000
    evaluation = kinds.evaluate(kinds.load_bundle(files | {"job.toml": tomli_w.dumps(job).encode()}))
    return evaluation, kinds.find(evaluation.job.kind).report(evaluation)


@pytest.fixture
def printed(monkeypatch):
    """The evaluation with other particulars, and its PDF's pages. Each example is drawn once."""

    def print_with(example, engine, sections, translator=None):
        if engine == "plutoprint":
            pytest.importorskip("plutoprint")
        monkeypatch.setenv("CERTGEN_PDF_ENGINE", engine)
        evaluation, report = evaluated(example)
        job = evaluation.job
        monkeypatch.setitem(vars(kinds.find(job.kind)), "report", lambda _: report)
        updates = {
            name: getattr(job.settings, name).model_copy(update=keys) if isinstance(keys, dict) else keys
            for name, keys in sections.items()
        }
        job = dataclasses.replace(
            job, settings=job.settings.model_copy(update=updates), translator=translator or job.translator
        )
        evaluation = dataclasses.replace(evaluation, job=job)
        pdf = html_to_pdf(render_html(evaluation))
        boxes = subprocess.run(
            ["pdftotext", "-raw", "-bbox", "-", "-"], input=pdf, capture_output=True, check=True
        )
        return evaluation, lxml.html.fromstring(boxes.stdout.decode()).findall(".//page")

    return print_with


def letters(text):
    return re.sub(r"[\s\u2066-\u2069]", "", unicodedata.normalize("NFKC", text))


def body(page):
    """The words between the running head and the foot."""
    foot = float(page.get("height")) - 17 * POINTS_PER_MILLIMETRE
    head = 12 if page.getprevious() is None else 16.5
    return [word for word in page if head * POINTS_PER_MILLIMETRE < float(word.get("ymax")) < foot + 3]


def text_of(*pages):
    return letters("".join(word.text for page in pages for word in body(page)))


def check_pages(evaluation, pages):
    for page in pages:
        right = float(page.get("width")) - LEAST_MARGIN
        assert [word.text for word in page if not LEAST_MARGIN < float(word.get("xmax")) < right] == []
    # PlutoPrint shrinks a document that is too wide, instead of letting it run off the page.
    # The font's line is 1.257 times its size. Only a draft's watermark is larger than the title.
    sizes = {round((float(word.get("ymax")) - float(word.get("ymin"))) / 1.257) for word in pages[0]}
    assert max(size for size in sizes if size < 60) in (18, 22, 24)
    for version in evaluation.job.translator.versions(statement(evaluation)).values():
        assert letters(version) in text_of(pages[0])
    assert float(body(pages[-1])[-1].get("ymax")) > 80 * POINTS_PER_MILLIMETRE


def particulars(text):
    numbers = iter(range(100))
    sections = {name: {key: text(next(numbers)) for key in keys} for name, keys in FIELDS.items()}
    instruments = [{key: text(next(numbers)) for key in ("name", "serial", "certificate")} for _ in range(2)]
    texts = [each for keys in (*sections.values(), *instruments) for each in keys.values()]
    return sections | {"equipment": tuple(Equipment(**keys) for keys in instruments)}, texts


# WeasyPrint takes several times as long, and the kinds share the pages that hold users' text.
@pytest.mark.parametrize("texts", TEXTS)
@pytest.mark.parametrize(
    ("example", "engine"),
    [
        *((path.parent.name, "plutoprint") for path in sorted(EXAMPLES.glob("*/job.toml"))),
        (PLATE, "weasyprint"),
    ],
)
def test_each_field_and_the_verdict_are_whole_and_inside_the_page(printed, example, engine, texts):
    sections, fields = particulars(TEXTS[texts])
    evaluation, pages = printed(example, engine, sections)
    check_pages(evaluation, pages)
    whole = text_of(*pages)
    assert letters(sections["lab"]["address"]) in text_of(pages[0]) or texts == "foreign"
    for field in fields:
        # Poppler gives right-to-left words in the order of their glyphs.
        parts = field.split() if texts == "foreign" else [field]
        assert all(letters(part) in whole or letters(part)[::-1] in whole for part in parts), field


@pytest.mark.parametrize(
    ("example", "engine"), [("plate-lapped", "weasyprint"), ("cmm-deviation", "plutoprint")]
)
def test_the_verdict_stays_on_the_first_page_in_two_long_languages(printed, pseudo_language, example, engine):
    sections, _ = particulars(TEXTS["long"])
    sections["certificate"] = {"paper": "Letter"}
    check_pages(*printed(example, engine, sections, Translator((pseudo_language, ENGLISH))))


def test_long_remarks_and_many_instruments_leave_the_map_on_the_first_page(printed):
    sections = {
        "customer": {"name": "Consolidated Precision Components Manufacturing International Limited"},
        "calibration": {"remarks": "The plate was cleaned. " * 40},
        "equipment": tuple(Equipment(name=f"Level {each}", serial="7", certificate="C") for each in range(8)),
    }
    _, pages = printed(PLATE, "plutoprint", sections)
    for words in ("The plate from above", "Remarks. See “Further particulars”", "Authorised by".upper()):
        assert letters(words) in text_of(pages[0])
    assert text_of(*pages[1:]).count("Theplatewascleaned.") == 40
