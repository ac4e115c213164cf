"""Each document of one job, read back as its receiver would read it."""

import re
from collections.abc import Iterator
from io import BytesIO

from lxml import etree, html
from pypdf import PdfReader

from certgen import kinds
from certgen.certificate.attachments import read_attachments
from certgen.certificate.dcc import render_dcc
from certgen.certificate.html import render_html
from certgen.certificate.pdf import render_pdf
from certgen.certificate.workbook import render_workbook
from certgen.evaluation import Evaluation
from certgen.reading.tables.workbooks import read_sheets
from certgen.validation.jobs.budgets import bow, one_line
from certgen.validation.jobs.running import length, value
from certgen.validation.reference_check import ReferenceCheck

_SOURCE = "Closed form: a bow of 4.276 µm, with u = 0.25 µm, against a tolerance of 4 µm"
_FIGURES = {"value": 4.276, "U": 0.5, "tolerance": 4.0}
_PRINTED = {
    "result": (r"[\d.]+ ± [\d.]+ µ\w+", "4.28 ± 0.50 µm"),
    "tolerance": (r"(?<!± )(?<![\d.])[\d.]+ µ\w+", "4.00 µm"),
    "statement": (r"The item [\w ]+?(?= to| against)", "The item does not conform"),
}


def checks() -> Iterator[ReferenceCheck]:
    found = bow(uncertainty=one_line("0.25 µm"), conformity={"tolerance": "4 µm"})
    yield from _dcc(found)
    yield from _workbook(found)
    yield from _page("HTML", " ".join(html.fromstring(render_html(found)).xpath("//body//text()")))
    pdf = render_pdf(found)
    yield from _page("PDF", PdfReader(BytesIO(pdf)).pages[0].extract_text())
    again = kinds.evaluate(kinds.load_bundle(read_attachments(pdf)))
    yield value("PDF: its attached job, evaluated again", _SOURCE, _FIGURES["value"], again)


def _page(name: str, text: str) -> Iterator[ReferenceCheck]:
    """A font may give the Greek letter for µ."""
    words = " ".join(text.replace("\u03bc", "µ").split())
    for what, (pattern, expected) in _PRINTED.items():
        found = re.search(pattern, words)
        yield ReferenceCheck(f"{name}: {what}", _SOURCE, expected, found[0] if found else "nothing")


def _dcc(evaluation: Evaluation) -> Iterator[ReferenceCheck]:
    (result,) = etree.fromstring(render_dcc(evaluation)).iterfind(
        ".//{*}result[@refType='certgen_straightness']"
    )
    paths = ("value", "valueExpandedMU", "quantity[@refType='basic_toleranceLimitUpper']//{*}value")
    for (what, expected), path in zip(_FIGURES.items(), paths, strict=True):
        yield length(f"DCC: {what}", _SOURCE, expected, float(result.findtext(f".//{{*}}{path}")) * 1e6)
    for what, text in (("unit", "\\metre"), ("conformity", "fail")):
        yield ReferenceCheck(f"DCC: {what}", _SOURCE, text, result.findtext(f".//{{*}}{what}"))


def _workbook(evaluation: Evaluation) -> Iterator[ReferenceCheck]:
    sheets = read_sheets("certificate.xlsx", render_workbook(evaluation), "stored")
    headings, cells = (row.cells for row in next(each for each in sheets if each.sheet == "Results").rows[:2])
    row = dict(zip(headings, cells, strict=False))
    for (what, expected), heading in zip(
        _FIGURES.items(), ("Value", "Expanded uncertainty", "Tolerance"), strict=True
    ):
        yield length(f"Workbook: {what}", _SOURCE, expected, float(row[f"{heading} (µm)"]))
    yield ReferenceCheck("Workbook: decision", _SOURCE, "Fail", row["Decision"])
