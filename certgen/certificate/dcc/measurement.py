"""The DCC's measurement results, each with its method, conditions, verdict and budget."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from certgen.certificate.content import sentences
from certgen.certificate.content.results import PrintedResult
from certgen.certificate.content.statement import Findings, Statement
from certgen.certificate.dcc.elements import (
    METRE,
    Content,
    Node,
    conformity,
    declared,
    identifications,
    leaf,
    named,
    quantity,
    software,
    words,
)
from certgen.evaluation import Evaluation
from certgen.job.sections import Equipment
from certgen.metrology.uncertainty.budget import Budget
from certgen.wording.phrases import Paragraph, Phrase, Text


@dataclass(frozen=True)
class _State:
    status: str
    title: Phrase
    sentence: Phrase


_AS_LEFT = _State("afterRepair", sentences.NAMED_AS_LEFT, sentences.MEASURED_AS_LEFT)
_AS_FOUND = _State("beforeRepair", sentences.NAMED_AS_FOUND, sentences.MEASURED_AS_FOUND)


def measurement_results(evaluation: Evaluation, stated: Statement) -> Node:
    """After rework, the as-left results come first and the as-found second."""
    earlier, found = evaluation.as_found, stated.as_found
    return Node(
        "measurementResults",
        _measurement(evaluation, stated.as_left, _AS_LEFT if earlier else None),
        _measurement(earlier, found, _AS_FOUND) if earlier and found else None,
    )


def _measurement(evaluation: Evaluation, findings: Findings, state: _State | None) -> Node:
    settings, decision, verdict = evaluation.job.settings, findings.decision, findings.statement
    title = findings.measurand
    procedure = leaf("reference", settings.calibration.procedure)
    equipment = [_equipment(instrument) for instrument in settings.equipment]
    meanings = _meanings([result.name for result in evaluation.results])
    results = [
        _result(printed, result.budget, meaning, findings.doubt)
        for printed, result, meaning in zip(findings.results, evaluation.results, meanings, strict=True)
    ]
    summary = [Node("text", named(name), Content(text)) for name, text in evaluation.details.summary("µm")]
    details = Node("data", *summary, None if summary else words("text", evaluation.method))
    return Node(
        "measurementResult",
        named(state.title(name=title) if state else title),
        Node(
            "usedMethods",
            Node("usedMethod", named(title), words("description", evaluation.method), procedure),
        ),
        software("usedSoftware"),
        Node("measuringEquipments", *equipment) if equipment else None,
        Node(
            "influenceConditions",
            *_conditions(findings, state),
        ),
        Node("results", *results, Node("result", named(sentences.DETAILS()), details)),
        Node("measurementMetaData", conformity("metaData", decision, verdict)) if decision else None,
    )


def _meanings(names: Sequence[str]) -> list[str]:
    """A refType for each result. Spaces separate refTypes, so a user's own name becomes one word."""
    found: list[str] = []
    for position, name in enumerate(names, 1):
        word = name
        if not re.fullmatch(r"[A-Za-z0-9-]+", name):
            plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
            first, *others = re.findall(r"[A-Za-z0-9]+", plain) or ["result"]
            word = first.lower() + "".join(other[0].upper() + other[1:] for other in others)
            while word in names or f"certgen_{word}" in found:
                word += str(position)
        found.append(f"certgen_{word}")
    return found


def _equipment(instrument: Equipment) -> Node:
    return Node(
        "measuringEquipment",
        named(instrument.name),
        words("description", sentences.DUE_ON(day=instrument.due.isoformat()) if instrument.due else None),
        identifications(
            ("manufacturer", sentences.SERIAL_NUMBER(), instrument.serial),
            ("other", sentences.CALIBRATION_CERTIFICATE(), instrument.certificate),
        ),
    )


def _conditions(findings: Findings, state: _State | None) -> Iterator[Node]:
    for name, given, unit, meaning in (
        (sentences.TEMPERATURE(), findings.temperature, r"\kelvin", "basic_temperature"),
        (sentences.RELATIVE_HUMIDITY(), findings.humidity, r"\one", "basic_humidityRelative"),
    ):
        content = quantity(name, given.si, unit) if given else None
        data = Node("data", content or words("text", sentences.NOT_STATED()))
        yield Node("influenceCondition", named(name), data, refType=meaning)
    if state:
        data = Node("data", words("text", state.sentence()))
        yield Node("influenceCondition", named(sentences.STATE()), leaf("status", state.status), data)


def _result(result: PrintedResult, budget: Budget, meaning: str, doubt: Text | None) -> Node:
    unstated = declared(sentences.BUDGET(), sentences.NO_UNCERTAINTY(), tag="metaData")
    metadata = Node(
        "measurementMetaData",
        _verdict(result, result.decision, doubt) if result.decision else None,
        _budget(budget) if result.has_uncertainty else unstated,
    )
    numbers = result.numbers
    value = quantity(
        result.label, numbers.value, meaning="basic_measuredValue", stated=numbers, metadata=metadata
    )
    return Node("result", named(result.label), Node("data", value), refType=meaning)


def _verdict(result: PrintedResult, decision: str, doubt: Text | None) -> Node:
    numbers = result.numbers
    probability = (
        sentences.PROBABILITY_OF_STATIONS if result.is_sampled else sentences.CONFORMANCE_PROBABILITY
    )
    given = (
        (
            sentences.TOLERANCE_FROM(source=result.source or ""),
            numbers.tolerance,
            METRE,
            "basic_toleranceLimitUpper",
        ),
        (sentences.ACCEPTANCE_LIMIT(), numbers.acceptance_limit, METRE, "basic_acceptanceLimitUpper"),
        (probability(), numbers.probability, r"\one", None),
    )
    limits = [
        quantity(name, value, unit, meaning=meaning)
        for name, value, unit, meaning in given
        if value is not None
    ]
    return conformity("metaData", decision, Paragraph(doubt, result.rule), Node("data", *limits))


def _budget(budget: Budget) -> Node:
    text = Paragraph(sentences.BUDGET_HOLDS(), sentences.RAISED_TO_CMC() if budget.is_floored else None)
    lines = [quantity(line.source, line.value) for line in budget.contributions]
    data = Node("data", *lines, quantity(sentences.COMBINED_UNCERTAINTY(), budget.standard_uncertainty))
    return declared(sentences.BUDGET(), text, data, tag="metaData", meaning="basic_uncertainty")
