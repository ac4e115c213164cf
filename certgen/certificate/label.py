"""A 90 × 50 mm label for the item, in black only, as label printers need."""

from collections.abc import Sequence
from datetime import date

import segno

from certgen.certificate.pdf import html_to_pdf
from certgen.certificate.templates import render_template
from certgen.conformity.printing import DECISION_WORDS
from certgen.errors import InputError
from certgen.wording.voice import PLAIN, Voice

LONGEST_IDENTIFIER = 64
LONG_TEXT = 20  # characters; beyond this, a value is set in small type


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
    voice: Voice = PLAIN,
) -> bytes:
    """A one-page PDF. Its QR code holds the number and the hash of the certificate's PDF, as plain text."""
    for name, text in (("certificate number", number), ("serial number", serial), ("grade", grade or "")):
        if len(text) > LONGEST_IDENTIFIER:
            raise InputError(
                f"the {name} has {len(text)} characters, and a label has room for {LONGEST_IDENTIFIER}",
                remedy="Label this item another way",
            )
    facts = {
        "Certificate": number,
        "Serial": serial,
        "Calibrated": calibrated.isoformat(),
        "Due": due and due.isoformat(),
        "Decision": decision and DECISION_WORDS[decision],
        "Best grade met": grade,
    }
    shown = {heading: text for heading, text in facts.items() if text}
    code = segno.make_qr(f"Certificate {number}\nSHA-256 {sha256}", error="m", encoding="utf-8")
    html = render_template(
        "label.html",
        number=number,
        lab=lab,
        facts=shown,
        is_crowded=max(map(len, shown.values())) > LONG_TEXT,
        code=code.svg_data_uri(border=4, omitsize=True),
    )
    return html_to_pdf(html)
