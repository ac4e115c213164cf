"""One certificate's documents say the same, for every kind and decision. Each is read as its user would."""

import dataclasses
import json
from io import BytesIO

import lxml.html
import openpyxl
import pytest
from lxml import etree
from pypdf import PdfReader

from certgen import kinds
from certgen.archive.issuing.summary import summarise
from certgen.archive.issuing.transactions import issue
from certgen.archive.store.database import open_archive
from certgen.archive.transfer.exporting import export_files, label_pdf
from certgen.certificate.dcc import NAMESPACES, render_dcc
from certgen.certificate.html import render_html
from certgen.certificate.workbook import render_workbook
from certgen.job.sections import DecisionRule
from certgen.kinds.lab_rules import RESULTS
from certgen.metrology.conformity.rules import decide
from certgen.wording.notices import Notice, stored_doubts_by_state

EXAMPLES = ("plate-level-metric", "straightedge", "straightness", "cmm-deviation", "ball-bar")
# Each decision's rule, its tolerance as the value plus so many U, and its word in the DCC and in print.
DECISIONS = {
    "pass": ("simple", 3.0, "pass", "Pass"),
    "conditional-pass": ("non-binary", 0.5, "conditionalPass", "Conditional pass"),
    "undecided": ("iso-14253-1", 0.1, "noPass", "Undecided"),
    "conditional-fail": ("non-binary", -0.2, "conditionalFail", "Conditional fail"),
    "fail": ("simple", -0.2, "fail", "Fail"),
}
MEASURED = ".//dcc:quantity[@refType='basic_measuredValue']"


@pytest.fixture(scope="module", params=EXAMPLES)
def example(request, edited):
    """With its figures, which no decision here changes and which are most of a page's cost."""
    evaluation = kinds.evaluate(edited(request.param, certificate={"unit": "µm"}))
    return evaluation, kinds.find(evaluation.job.kind).report(evaluation)


def dcc(evaluation):
    return etree.fromstring(render_dcc(evaluation))


def found(element, path):
    return element.findtext(path, namespaces=NAMESPACES)


def sheet(content, name):
    headings, *rows = openpyxl.load_workbook(BytesIO(content))[name].values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def page(evaluation):
    return lxml.html.fromstring(render_html(evaluation))


def text_of(element):
    return " ".join(element.text_content().split())


@pytest.mark.parametrize("decision", DECISIONS)
def test_every_document_gives_one_result(example, decision, monkeypatch):
    example, drawn = example
    # A lab's scope must be able to name each result.
    assert example.job.kind == "cmm-deviation" or {each.name for each in example.results} <= set(RESULTS)
    monkeypatch.setattr(
        kinds, "KINDS", (dataclasses.replace(kinds.find(example.job.kind), report=lambda _: drawn),)
    )
    rule, margin, in_dcc, in_words = DECISIONS[decision]
    first = example.results[0]
    uncertainty = first.budget.expanded_uncertainty
    value = max(first.value, 2 * uncertainty)
    verdict = decide(value, value + margin * uncertainty, first.budget, DecisionRule(rule=rule))
    result = dataclasses.replace(first, value=value, verdict=verdict)
    evaluation = dataclasses.replace(example, results=(result,), requirement=None, grade=None)
    assert evaluation.to_dict()["decision"] == decision

    html, xml, book = page(evaluation), dcc(evaluation), render_workbook(evaluation)
    quantity, (row,), summary = xml.find(MEASURED, NAMESPACES), sheet(book, "Results"), summarise(evaluation)
    assert (text_of(html.find_class("badge")[0]), row["Decision"]) == (in_words, in_words)
    assert {each.text for each in xml.iterfind(".//dcc:conformity", NAMESPACES)} == {in_dcc}
    assert summary["decision"] == decision

    assert "seed" not in text_of(html.body).lower().split()

    said = text_of(html.find_class("statement")[0])
    assert found(xml, ".//dcc:statement[@refType='basic_conformity']/dcc:declaration/dcc:content") == said
    assert dict(openpyxl.load_workbook(BytesIO(book))["Certificate"].values)["Statement"] == said

    (stored,) = summary["results"]
    digits = f"{stored['printed_value']} ± {stored['printed_uncertainty']} µm"
    assert text_of(html.find_class("value")[0]) == digits == row["As printed"].replace(" µm ±", " ±")
    for path, heading, metres in (
        ("si:real/si:value", "Value (µm)", value),
        (".//si:valueExpandedMU", "Expanded uncertainty (µm)", uncertainty),
        (".//*[@refType='basic_toleranceLimitUpper']//si:value", "Tolerance (µm)", verdict.tolerance),
    ):
        assert [float(found(quantity, path)) * 1e6, row[heading]] == pytest.approx([metres * 1e6] * 2)
    of_stations = [
        "measured stations" in each
        for each in (
            text_of(html.find_class("footnotes")[0]),
            "".join(quantity.itertext()),
            row["The probability is of"] or "",
        )
    ]
    assert of_stations == [example.job.kind not in ("cmm-deviation", "ball-bar")] * 3


def test_no_document_invents_an_uncertainty(edited):
    keys = {"repeat_reading": "10 µm", "repeat_reading_uncertainty": None}
    evaluation = kinds.evaluate(edited("plate-level-metric", measurement=keys, certificate={"form": "short"}))
    assert "no U stated" in text_of(page(evaluation).find_class("results")[0])
    quantity = dcc(evaluation).findall(MEASURED, NAMESPACES)[1]
    assert found(quantity, "si:real/si:value") == "1e-05"
    assert found(quantity, ".//si:valueExpandedMU") is None
    assert "probability" not in "".join(quantity.itertext()).lower()
    row = sheet(render_workbook(evaluation), "Results")[1]
    assert [
        row[key] for key in ("Expanded uncertainty (µm)", "Coverage factor", "Conformance probability (%)")
    ] == [None] * 3
    assert row["Value (µm)"] == 10


def test_a_doubt_as_found_is_none_as_left_and_the_workbook_is_issued(edited, tmp_path):
    sound = kinds.evaluate(edited("plate-lapped", certificate={"form": "short"}))
    spoilt = dataclasses.replace(sound.as_found, warnings=(Notice("spike", "One is off."),))
    evaluation = dataclasses.replace(sound, warnings=()).after(spoilt)
    with open_archive(str(tmp_path / "archive.db")) as archive:
        record = issue(archive, evaluation, renderer=lambda *_: b"page").record
        label = PdfReader(BytesIO(label_pdf(record, archive))).pages[0].extract_text()
        files = export_files(archive, record)
    assert (record.doubts, record.as_found_doubts) == ((), ("spike",))
    assert stored_doubts_by_state(json.loads(files["results.json"])) == ([], ["spike"])
    assert "doubt" not in label and "Technician 2" in label
    assert ["doubtful" in each.classes for each in page(evaluation).find_class("verdict")] == [False, True]
    book = files["certificate.xlsx"]
    assert "In doubt" not in sheet(book, "Results")[0] and sheet(book, "Results as found")[0]["In doubt"]
    assert list(sheet(book, "Certificate")[0])[1] == record.number
