"""A label for the item, in black only, as label printers need. One that failed is rejected, and not due."""

from collections.abc import Mapping, Sequence
from datetime import date

import segno

from certgen.certificate.content import sentences
from certgen.certificate.page.label_layout import USUAL_SIZE, Facts, lay_out
from certgen.certificate.page.templates import render_template
from certgen.certificate.page.text_height import shortened
from certgen.certificate.pdf import html_to_pdf
from certgen.errors import InputError
from certgen.evaluation.statement import doubt_names
from certgen.job.files import SourceFile
from certgen.job.quantities.label_size import Size
from certgen.metrology.conformity.printing import decision_words
from certgen.wording.phrases import PLAIN, Listed, Text, Translator, Value

LONGEST_IDENTIFIER = 64
_NAME_WIDTH = 60.0

_FAILED = ("fail", "conditional-fail")
# Below these sizes of type, in points, a label printer could not print a heading's second language; the
# lesser facts give way; and then the code does.
_LEAST_FOR_TWO_HEADINGS, _LEAST_FOR_ALL, _LEAST_BESIDE_A_CODE = 7.5, 6.5, 5.0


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
    asset: str | None = None,
    technician: str | None = None,
    has_own_tolerance: bool = False,
    is_gauge_only: bool = False,
    is_calibration: bool = True,
    size: Size = USUAL_SIZE,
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
    is_rejected = decision in _FAILED
    asked: list[Text] = [
        *([sentences.LABEL_GRADE(grade=judged_grade)] if judged_grade else []),
        *([sentences.LABEL_OWN_TOLERANCE()] if has_own_tolerance else []),
    ]

    def facts_of(is_brief: bool) -> Facts:
        against: list[Text] = [standard, *asked] if is_brief and standard else asked
        given: list[tuple[Text, Value | None]] = [
            (sentences.LABEL_CERTIFICATE(), number),
            (sentences.LABEL_SERIAL(), serial),
            (sentences.LABEL_ASSET(), asset and short_name(asset)),
            (
                sentences.LABEL_CALIBRATED()
                if is_calibration and not is_rejected
                else sentences.LABEL_DATE(),
                label_day(calibrated, translator),
            ),
            (sentences.LABEL_DUE(), label_day(due, translator) if due and not is_rejected else None),
            (sentences.LABEL_BY(), technician and short_name(technician)),
            (sentences.LABEL_COVERS(), sentences.LABEL_REPEAT_ONLY() if is_gauge_only else None),
            (sentences.LABEL_STANDARD(), None if is_brief and asked else standard),
            (sentences.LABEL_JUDGED(), Listed(against, None) if asked else None),
            (
                sentences.LABEL_AS_LEFT() if is_lapped else sentences.LABEL_DECISION(),
                decision_words(decision) if decision else None,
            ),
            (sentences.LABEL_IN_DOUBT(), doubt_names(doubts) if doubts else None),
            (sentences.BEST_GRADE(), None if is_gauge_only or (is_brief and best == judged_grade) else best),
        ]
        return [(heading, text) for heading, text in given if text]

    return print_label(
        "label.html",
        (facts_of(is_brief=False), facts_of(is_brief=True)),
        f"Certificate {number}\nSHA-256 {sha256}",
        size,
        translator,
        lab_files,
        number=number,
        lab=lab,
        rejected=sentences.LABEL_REJECTED() if is_rejected else None,
    )


def print_label(
    template: str,
    full_and_brief: tuple[Facts, Facts],
    coded: str,
    size: Size,
    translator: Translator,
    lab_files: Mapping[str, SourceFile] | None,
    **more: object,
) -> bytes:
    """With as much as can be read at that size. `coded` is the text of its QR code."""
    facts, brief = full_and_brief
    if lay_out(size, facts, translator).type_size < _LEAST_FOR_TWO_HEADINGS:
        facts = _with_one_heading(facts, translator)
    if lay_out(size, facts, translator).type_size < _LEAST_FOR_ALL:
        facts = _with_one_heading(brief, translator)
    layout = lay_out(size, facts, translator)
    if layout.type_size < _LEAST_BESIDE_A_CODE:
        layout = lay_out(size, facts, translator, with_code=False)
    code = segno.make_qr(coded, error="m", encoding="utf-8").svg_data_uri(border=4, omitsize=True)
    return html_to_pdf(
        render_template(template, translator, lab_files, facts=facts, layout=layout, code=code, **more)
    )


def short_name(text: str) -> str:
    return shortened(text, 1, _NAME_WIDTH)


def _with_one_heading(facts: Facts, translator: Translator) -> Facts:
    return [(translator.say(heading), text) for heading, text in facts]


def label_day(day: date, translator: Translator) -> str:
    """In English, the form that is read alike on both sides of the Atlantic."""
    return day.isoformat() if translator.codes[0] == "en" else translator.say(day)
