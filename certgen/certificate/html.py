"""An evaluation as one self-contained page. Templates get finished text, and no way back to the job."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from certgen import kinds
from certgen.certificate.content import sentences
from certgen.certificate.content.completeness import Gap
from certgen.certificate.content.issuance import Issuance
from certgen.certificate.content.remarks import printed_warnings
from certgen.certificate.content.statement import Findings, Statement, statement_of
from certgen.certificate.page.logo import logo_uri
from certgen.certificate.page.overrides import render_with_overrides
from certgen.certificate.page.template_text import PlainDay
from certgen.drawing import svg
from certgen.drawing.tolerance_chart import tolerance_chart
from certgen.evaluation import Evaluation, is_about_as_found
from certgen.evaluation.checks import Outcome
from certgen.evaluation.sentences import AS_FOUND
from certgen.evaluation.statement import doubt_names
from certgen.job.key_types import Section
from certgen.job.lab_files import PICTURES
from certgen.job.loaded_job import Job
from certgen.job.sections import Conditions
from certgen.wording.notices import Notice
from certgen.wording.phrases import Listed, Numeral, Text, Translator

_MOST_GAPS = 12
_MOST_DOUBTS = 4


def render_html(evaluation: Evaluation, issuance: Issuance | None = None) -> str:
    job, stated = evaluation.job, statement_of(evaluation, issuance)
    known, report = stated.identity, kinds.find(job.kind).report(evaluation)
    context = {
        **_particulars(job, stated),
        **_findings(stated.as_left, job.translator),
        **_warnings(evaluation, printed_warnings(evaluation, issuance)),
        "as_found": stated.as_found and _findings(stated.as_found, job.translator),
        "number": known.number,
        "issued": known.issued and PlainDay.fromordinal(known.issued.toordinal()),
        "lacking": _lacking(known.gaps),
        "is_draft": known.is_draft,
        "issuance": issuance,
        "accepted": [
            (doubt_names([code]), reason) for code, reason in (issuance.accepted if issuance else ())
        ],
        "checks": _checks(evaluation),
        "limits_figure": None if job.settings.is_short else _limits(evaluation, report.get("limits", {})),
        "report": report,
    }
    return render_with_overrides(job, context)


def _lacking(gaps: Sequence[Gap]) -> Listed | None:
    more = [sentences.LACKING_MORE(count=len(gaps) - _MOST_GAPS)] if gaps[_MOST_GAPS:] else []
    return Listed([*(gap.text for gap in gaps[:_MOST_GAPS]), *more]) if gaps else None


def _particulars(job: Job, stated: Statement) -> dict[str, Any]:
    settings, known, translator = job.settings, stated.identity, job.translator
    lab, item, calibration = settings.lab, settings.item, settings.calibration
    logo, mark = (job.lab_files.get(key) for key in PICTURES)
    return {
        "heading": stated.title,
        "is_calibration": not settings.certificate.title,
        "is_short": settings.is_short,
        "unit": job.unit,
        "paper": job.paper,
        "lab": {
            "name": lab.name,
            "address": lab.address,
            "claim": stated.claim,
            "accreditation": lab.accreditation if settings.is_accredited else None,
            "signatory": known.authorised_by,
            "signatory_title": known.signatory_title,
        },
        "logo": logo_uri(logo) if logo else None,
        "mark": logo_uri(mark, "lab.accreditation_mark") if mark and settings.is_accredited else None,
        "customer": _texts(settings.customer, translator),
        "item": _texts(item, translator) | {"size": Numeral(item.size) or None},
        "calibration": _texts(calibration, translator) | {"technician": known.measured_by},
        "fields": list(settings.fields.items()),
        "is_lapped": settings.is_lapped,
        "equipment": [_texts(instrument, translator) for instrument in settings.equipment],
    }


def _findings(findings: Findings, translator: Translator) -> dict[str, Any]:
    conditions = {key: _text(getattr(findings, key), translator) for key in Conditions.model_fields}
    return vars(findings) | conditions


def _warnings(evaluation: Evaluation, notices: Sequence[Notice]) -> dict[str, list[Text]]:
    """The doubts for page 1, as left and as found, and the warnings that stand nowhere else."""
    doubts = [notice for notice in notices if notice.is_doubt]
    if len(doubts) > _MOST_DOUBTS:
        firsts: dict[tuple[str, bool], Notice] = {}
        for notice in doubts:
            firsts.setdefault((notice.code, is_about_as_found(notice)), notice)
        doubts = list(firsts.values())
    # What the warning of an unmeasured area estimates must not slip on to page 2.
    doubts.sort(key=lambda notice: not notice.is_decisive)
    said = {str(text) for text in (*evaluation.notes, *evaluation.not_assessed, *evaluation.departures)}
    return {
        "doubts": [notice.finding for notice in doubts if not is_about_as_found(notice)],
        "as_found_doubts": [notice.finding for notice in doubts if is_about_as_found(notice)],
        "warnings": [
            each.finding for each in notices if each not in doubts and str(each.finding) not in said
        ],
    }


def _checks(evaluation: Evaluation) -> list[tuple[Text, Text, bool]]:
    """Those of the item as left, and any that disagreed as found."""
    found = evaluation.as_found.checks if evaluation.as_found else ()
    labelled = [
        *((check.label, check) for check in evaluation.checks),
        *((AS_FOUND(sentence=check.label), check) for check in found if check.outcome is Outcome.DISAGREES),
    ]
    return [(label, check.outcome_label, check.outcome is Outcome.DISAGREES) for label, check in labelled]


def _limits(evaluation: Evaluation, others: Mapping[Text, float]) -> str | None:
    headline, job = evaluation.results[0] if evaluation.results else None, evaluation.job
    if not (headline and headline.verdict):
        return None
    found = evaluation.as_found.results if evaluation.as_found else ()
    earlier = next((result for result in found if result.name == headline.name), None)
    figure = tolerance_chart(
        headline.value,
        headline.budget.printed_uncertainty,
        headline.verdict,
        others,
        job.unit,
        job.translator,
        as_found=(earlier.value, earlier.budget.printed_uncertainty) if earlier else None,
    )
    return svg(figure)


def _texts(section: Section, translator: Translator) -> dict[str, Any]:
    return {key: _text(value, translator) for key, value in section}


def _text(value: object, translator: Translator) -> Any:
    """What is neither a date nor text is a quantity, which takes the decimal mark."""
    if isinstance(value, date):
        return translator.say(value)
    return value if value is None or type(value) in (str, bool) else Numeral(value)
