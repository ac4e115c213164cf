import hashlib
import shutil
import subprocess
from datetime import date
from io import BytesIO

import pytest
import zxingcpp
from PIL import Image
from pypdf import PdfReader

from certgen.certificate.label import render_label
from certgen.errors import InputError
from certgen.job.quantities.label_size import label_size
from certgen.wording.language import ENGLISH
from certgen.wording.phrases import Translator

FACTS = {
    "number": "2026/0142",
    "calibrated": date(2026, 3, 2),
    "serial": "SP-<b>1042",
    "lab": "Example Metrology",
    "grade": "B",
    "decision": "pass",
    "due": date(2027, 3, 2),
    "sha256": hashlib.sha256(b"certificate").hexdigest(),
}


@pytest.fixture(scope="module")
def label():
    return render_label(**FACTS)


def printed(pdf, size=(90, 50)):
    (page,) = PdfReader(BytesIO(pdf)).pages
    assert [side * 25.4 / 72 for side in page.mediabox[2:]] == pytest.approx(list(size), abs=0.01)
    return "".join(page.extract_text().split())


def test_label_says_what_was_found(label):
    for words in ("2026/0142", "SP-<b>1042", "Calibrated2026-03-02", "Due2027-03-02", "DecisionPass", "metB"):
        assert words in printed(label)


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="needs poppler-utils")
def test_code_reads_at_a_thermal_printers_resolution(label):
    picture = subprocess.run(
        ["pdftoppm", "-r", "203", "-mono", "-"], input=label, capture_output=True, check=True
    )
    (code,) = zxingcpp.read_barcodes(Image.open(BytesIO(picture.stdout)).convert("L"))
    assert code.text == f"Certificate 2026/0142\nSHA-256 {FACTS['sha256']}"


def test_no_due_date_or_grade_is_invented():
    text = printed(render_label(**FACTS | {"due": None, "grade": None, "decision": None}))
    assert not any(word in text for word in ("Due", "grade", "Decision", "None"))


@pytest.mark.parametrize("length", [20, 64])
def test_longest_identifiers_of_each_type_size_fit(length):
    longest = {"number": "M" * length, "serial": "W" * length, "lab": "Long name " * 40}
    text = printed(render_label(**FACTS | longest))
    assert "M" * length in text
    assert "W" * length in text


def test_longer_identifiers_are_refused():
    with pytest.raises(InputError, match="serial number has 65 characters"):
        render_label(**FACTS | {"serial": "W" * 65})


@pytest.mark.parametrize(
    ("facts", "words"),
    [
        ({"decision": "fail"}, "JudgedagainstGradeADecisionFailBestgrademetB"),
        ({"grade": None, "decision": "fail"}, "BestgrademetNone"),
        ({"grade": None, "decision": "undecided", "is_grade_undecided": True}, "Nogradecanbedecided"),
        ({"decision": "pass", "doubts": ["sign"], "is_lapped": True}, "asleftPassIndoubtreversedsign"),
    ],
)
def test_the_decision_stands_between_its_grade_and_its_doubts(facts, words):
    assert words in printed(render_label(**FACTS | {"standard": "ASME B89.3.7", "judged_grade": "A"} | facts))


def test_the_fullest_label_fits_in_two_languages(pseudo_language):
    fullest = {
        "number": "M" * 64,
        "serial": "W" * 64,
        "standard": "ASME B89.3.7",
        "judged_grade": "AA",
        "doubts": ["closure", "remeasure", "sign", "area", "first-row"],
        "is_lapped": True,
        "translator": Translator((pseudo_language, ENGLISH)),
    }
    assert "unmeasuredarea" in printed(render_label(**FACTS | fullest))


@pytest.mark.parametrize("decision", ["fail", "conditional-fail"])
def test_an_item_that_failed_is_rejected_and_not_due(decision, label):
    text = printed(render_label(**FACTS | {"decision": decision}))
    assert "REJECTED" in text and "2027" not in text and "Calibrated" not in text
    assert "REJECTED" not in printed(label)


@pytest.mark.parametrize(
    ("typed", "size"),
    [("2.25 x 1.25 in", (57.15, 31.75)), ("50×19mm", (50, 19)), ("29 mm X 90 mm", (29, 90))],
)
def test_a_label_of_the_labs_own_size_keeps_its_facts(typed, size):
    facts = {"standard": "ASME B89.3.7", "judged_grade": "A", "technician": "Technician 1", "asset": "QC-014"}
    text = printed(render_label(**FACTS | facts, doubts=["sign"], size=label_size(typed)), size)
    for words in ("2026/0142", "2027-03-02", "Technician1", "QC-014", "GradeA", "Pass", "reversedsign"):
        assert words in text


@pytest.mark.parametrize("typed", ["62 mm", "62 x 29", "20 x 10 mm", "62 x 29 in"])
def test_what_is_no_label_is_refused(typed):
    with pytest.raises(ValueError, match=r"unit|size|width"):
        label_size(typed)
