"""A 90 × 50 mm label for the item, in black only, as label printers need."""

from collections.abc import Mapping, Sequence
from datetime import date

import segno

from certgen.certificate.content import sentences
from certgen.certificate.page.templates import render_template
from certgen.certificate.page.text_height import line_count
from certgen.certificate.pdf import html_to_pdf
from certgen.drawing.typeface import MILLIMETRES_PER_POINT
from certgen.errors import InputError
from certgen.evaluation.statement import doubt_names
from certgen.job.files import SourceFile
from certgen.metrology.conformity.printing import decision_words
from certgen.wording.phrases import PLAIN, Text, Translator, Value

LONGEST_IDENTIFIER = 64

# The room beside the code, in millimetres, as label.html lays it out; and the sizes of type, in points.
_HEIGHT, _HEADING_WIDTH, _TEXT_WIDTH = 36.0, 19.0, 33.0
_SIZES = (9.5, 9.0, 8.5, 8.0, 7.5, 7.0, 6.5, 6.0, 5.5, 5.0, 4.5, 4.0)
# Below this size, a label printer could not print a heading's second language.
_LEAST_FOR_TWO_HEADINGS = 7.5
_LEADING, _SMALLER, _ROW_SPACE = 1.15, 0.8, 0.5


def render_label(
    *,
    number: str,
    calibrated: date,
    serial: str,
    lab: str,
    grade: str | None,
    decision: str | None,
    due: date | None,
    sha256: str,
    standard: str | None = None,
    judged_grade: str | None = None,
    is_grade_undecided: bool = False,
    doubts: Sequence[str] = (),
    is_lapped: bool = False,
    translator: Translator = PLAIN,
    lab_files: Mapping[str, SourceFile] | None = None,
) -> bytes:
    """A one-page PDF. Its QR code holds the number and the hash of the certificate's PDF, as plain text.

    `grade` is the best one met, and `judged_grade` the one that the decision is about.
    """
    for name, text in (("certificate number", number), ("serial number", serial), ("grade", grade or "")):
        if len(text) > LONGEST_IDENTIFIER:
            raise InputError(
                f"the {name} has {len(text)} characters, and a label has room for {LONGEST_IDENTIFIER}",
                remedy="Label this item another way",
            )
    best: Text | None = grade
    if is_grade_undecided:
        best = sentences.LABEL_GRADE_UNDECIDED()
    elif not grade and standard and decision in (None, "fail") and (judged_grade or not decision):
        best = sentences.LABEL_NO_GRADE()
    asked = sentences.LABEL_GRADE(grade=judged_grade) if judged_grade else None
    given: list[tuple[Text, Value | None]] = [
        (sentences.LABEL_CERTIFICATE(), number),
        (sentences.LABEL_SERIAL(), serial),
        (sentences.LABEL_CALIBRATED(), _day(calibrated, translator)),
        (sentences.LABEL_DUE(), due and _day(due, translator)),
        (sentences.LABEL_STANDARD(), standard),
        (sentences.LABEL_JUDGED(), asked),
        (
            sentences.LABEL_AS_LEFT() if is_lapped else sentences.LABEL_DECISION(),
            decision_words(decision) if decision else None,
        ),
        (sentences.LABEL_IN_DOUBT(), doubt_names(doubts) if doubts else None),
        (sentences.BEST_GRADE(), best),
    ]
    facts = [(heading, text) for heading, text in given if text]
    if _size(facts, translator) < _LEAST_FOR_TWO_HEADINGS:
        facts = [(translator.say(heading), text) for heading, text in facts]
    code = segno.make_qr(f"Certificate {number}\nSHA-256 {sha256}", error="m", encoding="utf-8")
    html = render_template(
        "label.html",
        translator,
        lab_files,
        number=number,
        lab=lab,
        facts=facts,
        size=_size(facts, translator),
        code=code.svg_data_uri(border=4, omitsize=True),
    )
    return html_to_pdf(html)


def _day(day: date, translator: Translator) -> str:
    """In English, the form that is read alike on both sides of the Atlantic."""
    return day.isoformat() if translator.codes[0] == "en" else translator.say(day)


def _size(facts: Sequence[tuple[Text, Value]], translator: Translator) -> float:
    return next((size for size in _SIZES if _height(facts, translator, size) <= _HEIGHT), _SIZES[-1])


def _height(facts: Sequence[tuple[Text, Value]], translator: Translator, size: float) -> float:
    def points(text: Value, width: float, size: float) -> float:
        sizes = (size, size * _SMALLER)
        versions = zip(translator.versions(text).values(), sizes, strict=False)
        return sum(line_count(version, width, each) * each for version, each in versions)

    rows = [
        max(points(heading, _HEADING_WIDTH, size * _SMALLER), points(text, _TEXT_WIDTH, size))
        for heading, text in facts
    ]
    return sum(rows) * _LEADING * MILLIMETRES_PER_POINT + _ROW_SPACE * len(rows)
