"""All that a certificate states, worded once. Each format lays this out, and decides nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from certgen import kinds
from certgen.certificate.content import sentences
from certgen.certificate.content.issuance import Issuance
from certgen.certificate.content.remarks import Identity, accreditation_claim, identity, remarks
from certgen.certificate.content.results import PrintedResult, printed_result
from certgen.evaluation import Evaluation
from certgen.evaluation.statement import as_found_statement, doubt_names, doubt_sentence, statement
from certgen.job.quantities.parsing import Quantity
from certgen.job.sections import Calibration, Conditions
from certgen.metrology.conformity.printing import decision_words, rule_sentence
from certgen.wording.phrases import Listed, Phrase, Text, Value


@dataclass(frozen=True)
class Findings:
    """The item in one state, as found or as left. Its doubts are its own, never the other state's.

    `limits` say in sentences where each tolerance comes from, and where a guard band narrows it.
    """

    measurand: Text
    results: tuple[PrintedResult, ...]
    decision: str | None
    decision_words: Text | None
    statement: Text
    doubt: Text | None
    doubt_names: Listed | None
    rule: Text | None
    limits: tuple[Text, ...]
    requirement: Text | None
    specification: str | None
    grade: str | None
    is_grade_undecided: bool
    method: Text
    not_assessed: tuple[Text, ...]
    departures: tuple[Text, ...]
    notes: tuple[Text, ...]
    date: date | None
    temperature: Quantity | None
    humidity: Quantity | None


@dataclass(frozen=True)
class Statement:
    """`claim` is that of accreditation, where the lab's own words do not name the standard."""

    title: Text
    identity: Identity
    claim: Text | None
    as_left: Findings
    as_found: Findings | None
    remarks: list[tuple[Text, Value]]


def statement_of(evaluation: Evaluation, issuance: Issuance | None = None) -> Statement:
    settings, earlier = evaluation.job.settings, evaluation.as_found
    found, said, conditions = None, as_found_statement(evaluation), settings.conditions_as_found
    if earlier and said:
        found = _findings(earlier, said, conditions or Conditions(), sentences.NAMED_AS_FOUND)
    state = sentences.NAMED_AS_LEFT if earlier else None
    return Statement(
        title=settings.certificate.title or sentences.TITLE(),
        identity=identity(evaluation.job, issuance),
        claim=accreditation_claim(settings),
        as_left=_findings(evaluation, statement(evaluation), settings.calibration, state),
        as_found=found,
        remarks=remarks(evaluation, issuance),
    )


def _findings(
    evaluation: Evaluation, said: Text, conditions: Calibration | Conditions, state: Phrase | None
) -> Findings:
    verdicts = [result.verdict for result in evaluation.results if result.verdict]
    results = tuple(printed_result(result, evaluation.job.unit, state) for result in evaluation.results)
    return Findings(
        measurand=evaluation.subject or kinds.find(evaluation.job.kind).title,
        results=results,
        limits=tuple(_limits(results, evaluation.job.unit)),
        decision=evaluation.decision,
        decision_words=decision_words(evaluation.decision) if evaluation.decision else None,
        statement=said,
        doubt=doubt_sentence(evaluation),
        doubt_names=doubt_names(evaluation.own_doubts) if evaluation.own_doubts else None,
        rule=rule_sentence(verdicts[0]) if verdicts else None,
        requirement=evaluation.requirement,
        specification=evaluation.job.settings.conformity.specification,
        grade=evaluation.grade,
        is_grade_undecided=evaluation.is_grade_undecided,
        method=evaluation.method,
        not_assessed=evaluation.not_assessed,
        departures=evaluation.departures,
        notes=evaluation.notes,
        date=conditions.date,
        temperature=conditions.temperature,
        humidity=conditions.humidity,
    )


def _limits(results: Sequence[PrintedResult], unit: str) -> Iterator[Text]:
    sources = {str(result.source): result.source for result in results if result.source}
    for name, source in sources.items():
        sharing = Listed(result.label for result in results if str(result.source) == name)
        yield (
            sentences.TOLERANCE_OF(results=sharing, source=source)
            if len(sources) > 1
            else sentences.TOLERANCE(source=source)
        )
    for result in results:
        if (limit := result.text.acceptance_limit) and limit != result.text.tolerance:
            yield sentences.ACCEPTED_UP_TO(result=result.label, limit=limit, unit=unit)
