"""What the DCC and the workbook say in words, so that neither leaves out what the PDF prints."""

from datetime import date

from certgen.certificate.completeness import draft_reasons, missing
from certgen.certificate.issuance import Issuance, issue_date
from certgen.evaluation import Evaluation


def identity(evaluation: Evaluation, issuance: Issuance | None) -> tuple[str, date | None]:
    """The certificate's number, which says DRAFT while it is one, and its date of issue."""
    job = evaluation.job
    number = issuance.number if issuance else job.settings.certificate.number
    if number and not missing(job):
        return number, issue_date(job, issuance)
    return f"DRAFT {number or ''}".strip(), None


def remarks(evaluation: Evaluation, issuance: Issuance | None) -> list[tuple[str, str]]:
    """Headed sentences, the gravest first."""
    settings = evaluation.job.settings
    gaps = "; ".join(gap.description for gap in draft_reasons(evaluation.job, is_issued=bool(issuance)))
    found: list[tuple[str, str | None]] = [("Draft, for lack of", gaps)]
    if issuance:
        found += [("Replaces certificate", issuance.replaces), ("Reason for replacement", issuance.reason)]
        found += [("Changed", str(change)) for change in issuance.changes]
        found += [(f"Accepted by the lab: {code}", reason) for code, reason in issuance.accepted]
    found += [(f"Warning: {notice.code}", notice.message) for notice in evaluation.warnings]
    found += [("Departure from the method", str(text)) for text in evaluation.departures]
    found += [("Not assessed", str(text)) for text in evaluation.not_assessed]
    found += [("Note", str(text)) for text in evaluation.notes]
    found += [
        ("Best grade met", evaluation.grade),
        ("Condition of the item", settings.calibration.condition),
        ("Data from the customer", settings.calibration.customer_data),
        ("Remarks", settings.calibration.remarks),
        ("Accreditation", settings.lab.accreditation),
        ("Scope", "The results relate only to the item calibrated."),
    ]
    return [(heading, text) for heading, text in found if text]
