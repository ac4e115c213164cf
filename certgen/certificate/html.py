"""An evaluation as one self-contained page. Templates get finished text, and no way back to the job."""

from datetime import date
from typing import Any

from certgen import kinds
from certgen.certificate.completeness import draft_reasons
from certgen.certificate.issuance import Issuance, issue_date
from certgen.certificate.logo import logo_uri
from certgen.certificate.overrides import render_with_overrides
from certgen.certificate.results import printed_result
from certgen.certificate.spoken import PlainDay
from certgen.conformity.printing import DECISION_WORDS, rule_sentence
from certgen.drawing.canvas import svg
from certgen.drawing.limits import limits_figure
from certgen.evaluation import Evaluation
from certgen.evaluation.statement import listed, statement
from certgen.inputs.job import Job
from certgen.inputs.sections import Section
from certgen.wording.voice import PLAIN

# These advise the lab, and their substance is printed elsewhere: the budget's lines, the ratio,
# the tolerance's source, and whether the trials were enough. A draft shows them too.
_ADVICE = ("budget", "ratio", "tolerance", "trials")


def render_html(evaluation: Evaluation, issuance: Issuance | None = None) -> str:
    job = evaluation.job
    gaps = draft_reasons(job, is_issued=issuance is not None)
    number = issuance.number if issuance else job.settings.certificate.number
    report = kinds.find(job.kind).report(evaluation)
    context = {
        **_particulars(job),
        **_findings(evaluation),
        "number": number,
        "issued": None if gaps else PlainDay.fromordinal(issue_date(job, issuance).toordinal()),
        "lacking": listed([gap.description for gap in gaps]) if gaps else None,
        "issuance": issuance,
        "as_found": _findings(evaluation.as_found) if evaluation.as_found else None,
        "limits_figure": _limits(evaluation, report.get("limits", {})),
        "warnings": _warnings(evaluation, is_draft=bool(gaps)),
        "report": report,
    }
    return render_with_overrides(job, context)


def _particulars(job: Job) -> dict[str, Any]:
    settings, logo = job.settings, job.lab_files.get("logo")
    lab, item = settings.lab, settings.item
    sides = [str(side) for side in (item.length, item.width, item.thickness) if side]
    return {
        "measurand": kinds.find(job.kind).title,
        "unit": job.unit,
        "paper": job.paper,
        "lab": {key: getattr(lab, key) for key in ("name", "address", "signatory", "accreditation")},
        "logo": logo_uri(logo) if logo else None,
        "customer": _texts(settings.customer),
        "item": _texts(item) | {"size": " × ".join(sides) if item.length and item.width else None},
        "calibration": _texts(settings.calibration) | {"due": _text(settings.calibration.due)},
        "equipment": [_texts(instrument) for instrument in settings.equipment],
    }


def _findings(evaluation: Evaluation) -> dict[str, Any]:
    verdicts = [result.verdict for result in evaluation.results if result.verdict]
    return {
        "results": [printed_result(result, evaluation.job.unit) for result in evaluation.results],
        "decision": evaluation.decision,
        "decision_words": DECISION_WORDS.get(evaluation.decision or ""),
        "statement": statement(evaluation),
        "rule": rule_sentence(verdicts[0]) if verdicts else None,
        "requirement": evaluation.requirement,
        "grade": evaluation.grade,
        "method": evaluation.method,
        "not_assessed": evaluation.not_assessed,
        "departures": evaluation.departures,
        "notes": evaluation.notes,
    }


def _warnings(evaluation: Evaluation, *, is_draft: bool) -> list[str]:
    """Those that no note already gives, without the advice to the lab."""
    return [
        notice.message
        for notice in evaluation.warnings
        if (is_draft or notice.code not in _ADVICE)
        and not notice.message.startswith(tuple(map(str, evaluation.notes)))
    ]


def _limits(evaluation: Evaluation, others: dict[str, float]) -> str | None:
    headline = evaluation.results[0] if evaluation.results else None
    if not (headline and headline.verdict):
        return None
    uncertainty = headline.budget.expanded_uncertainty
    return svg(limits_figure(headline.value, uncertainty, headline.verdict, others, evaluation.job.unit))


def _texts(section: Section) -> dict[str, str | None]:
    return {key: _text(value) for key, value in section}


def _text(value: object) -> str | None:
    if isinstance(value, date):
        return PLAIN.say(value)
    return None if value is None else str(value)
