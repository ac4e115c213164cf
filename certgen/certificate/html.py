"""An evaluation as one self-contained page. Templates get finished text, and no way back to the job."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from certgen import kinds
from certgen.certificate.content import sentences
from certgen.certificate.content.completeness import Gap
from certgen.certificate.content.issuance import Issuance
from certgen.certificate.content.remarks import Identity, identity, printed_warnings
from certgen.certificate.content.results import printed_result
from certgen.certificate.page.logo import logo_uri
from certgen.certificate.page.overrides import render_with_overrides
from certgen.certificate.page.template_text import PlainDay
from certgen.drawing import svg
from certgen.drawing.tolerance_chart import tolerance_chart
from certgen.evaluation import Evaluation, is_about_as_found
from certgen.evaluation.statement import as_found_statement, doubt_names, doubt_sentence, statement
from certgen.job.loaded_job import Job
from certgen.job.sections import Conditions, Section
from certgen.metrology.conformity.printing import decision_words, rule_sentence
from certgen.wording.notices import Notice
from certgen.wording.phrases import Listed, Numeral, Phrase, Text, Translator

_MOST_GAPS = 12
_MOST_DOUBTS = 4


def render_html(evaluation: Evaluation, issuance: Issuance | None = None) -> str:
    job, earlier = evaluation.job, evaluation.as_found
    known = identity(job, issuance)
    report = kinds.find(job.kind).report(evaluation)
    warnings = printed_warnings(evaluation, issuance)
    context = {
        **_particulars(job, known),
        **_findings(evaluation, statement(evaluation), sentences.NAMED_AS_LEFT if earlier else None),
        **_warnings(evaluation, warnings),
        "as_found": earlier
        and _findings(earlier, as_found_statement(evaluation), sentences.NAMED_AS_FOUND)
        | {
            key: _text(getattr(job.settings.conditions_as_found, key), job.translator)
            for key in Conditions.model_fields
        },
        "number": known.number,
        "issued": known.issued and PlainDay.fromordinal(known.issued.toordinal()),
        "lacking": _lacking(known.gaps),
        "is_draft": known.is_draft,
        "issuance": issuance,
        "accepted": [
            (doubt_names([code]), reason) for code, reason in (issuance.accepted if issuance else ())
        ],
        "limits_figure": _limits(evaluation, report.get("limits", {})),
        "report": report,
    }
    return render_with_overrides(job, context)


def _lacking(gaps: Sequence[Gap]) -> Listed | None:
    more = [sentences.LACKING_MORE(count=len(gaps) - _MOST_GAPS)] if gaps[_MOST_GAPS:] else []
    return Listed([*(gap.text for gap in gaps[:_MOST_GAPS]), *more]) if gaps else None


def _particulars(job: Job, known: Identity) -> dict[str, Any]:
    settings, logo, translator = job.settings, job.lab_files.get("logo"), job.translator
    lab, item, calibration = settings.lab, settings.item, settings.calibration
    sides = [str(side) for side in (item.length, item.width, item.thickness) if side]
    return {
        "measurand": kinds.find(job.kind).title,
        "unit": job.unit,
        "paper": job.paper,
        "lab": {
            "name": lab.name,
            "address": lab.address,
            "accreditation": lab.accreditation if calibration.accredited else None,
            "signatory": known.authorised_by,
        },
        "logo": logo_uri(logo) if logo else None,
        "customer": _texts(settings.customer, translator),
        "item": _texts(item, translator) | {"size": Numeral(" × ".join(sides)) if sides else None},
        "calibration": _texts(calibration, translator) | {"technician": known.measured_by},
        "fields": list(settings.fields.items()),
        "is_lapped": settings.is_lapped,
        "equipment": [_texts(instrument, translator) for instrument in settings.equipment],
    }


def _findings(evaluation: Evaluation, said: Text | None, state: Phrase | None) -> dict[str, Any]:
    """What is printed of a survey, whether as found or as left."""
    verdicts = [result.verdict for result in evaluation.results if result.verdict]
    return {
        "results": [printed_result(result, evaluation.job.unit, state) for result in evaluation.results],
        "decision": evaluation.decision,
        "decision_words": decision_words(evaluation.decision) if evaluation.decision else None,
        "statement": said,
        "doubt": doubt_sentence(evaluation),
        "rule": rule_sentence(verdicts[0]) if verdicts else None,
        "requirement": evaluation.requirement,
        "specification": evaluation.job.settings.conformity.specification,
        "grade": evaluation.grade,
        "is_grade_undecided": evaluation.is_grade_undecided,
        "method": evaluation.method,
        "not_assessed": evaluation.not_assessed,
        "departures": evaluation.departures,
        "notes": evaluation.notes,
    }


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


def _limits(evaluation: Evaluation, others: Mapping[Text, float]) -> str | None:
    headline, job = evaluation.results[0] if evaluation.results else None, evaluation.job
    if not (headline and headline.verdict):
        return None
    found = evaluation.as_found.results if evaluation.as_found else ()
    earlier = next((result for result in found if result.name == headline.name), None)
    figure = tolerance_chart(
        headline.value,
        headline.budget.expanded_uncertainty,
        headline.verdict,
        others,
        job.unit,
        job.translator,
        as_found=(earlier.value, earlier.budget.expanded_uncertainty) if earlier else None,
    )
    return svg(figure)


def _texts(section: Section, translator: Translator) -> dict[str, Any]:
    return {key: _text(value, translator) for key, value in section}


def _text(value: object, translator: Translator) -> Any:
    """What is neither a date nor text is a quantity, which takes the decimal mark."""
    if isinstance(value, date):
        return translator.say(value)
    return value if value is None or type(value) in (str, bool) else Numeral(value)
