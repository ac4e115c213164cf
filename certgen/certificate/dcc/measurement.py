"""The DCC's measurement results, each with its method, conditions, verdict and budget."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from certgen import kinds
from certgen.certificate.content import sentences
from certgen.certificate.dcc.elements import (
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
from certgen.evaluation import Evaluation, Result
from certgen.evaluation.statement import as_found_statement, doubt_sentence, statement
from certgen.job.sections import Calibration, Conditions, Equipment
from certgen.metrology.conformity.printing import rule_sentence
from certgen.metrology.conformity.rules import Verdict
from certgen.metrology.uncertainty.budget import Budget
from certgen.wording.phrases import Paragraph, Phrase, Text


@dataclass(frozen=True)
class _State:
    status: str
    title: Phrase
    sentence: Phrase


_AS_LEFT = _State("afterRepair", sentences.NAMED_AS_LEFT, sentences.MEASURED_AS_LEFT)
_AS_FOUND = _State("beforeRepair", sentences.NAMED_AS_FOUND, sentences.MEASURED_AS_FOUND)


def measurement_results(evaluation: Evaluation) -> Node:
    """After rework, the as-left results come first and the as-found second."""
    earlier, verdict = evaluation.as_found, as_found_statement(evaluation)
    return Node(
        "measurementResults",
        _measurement(evaluation, statement(evaluation), _AS_LEFT if earlier else None),
        _measurement(earlier, verdict, _AS_FOUND) if earlier and verdict else None,
    )


def _measurement(evaluation: Evaluation, verdict: Text, state: _State | None) -> Node:
    settings, decision = evaluation.job.settings, evaluation.decision
    title = kinds.find(settings.kind).title
    procedure = leaf("reference", settings.calibration.procedure)
    equipment = [_equipment(instrument) for instrument in settings.equipment]
    meanings = _meanings([result.name for result in evaluation.results])
    results = [
        _result(result, meaning, doubt_sentence(evaluation))
        for result, meaning in zip(evaluation.results, meanings, strict=True)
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
            *_conditions(
                (state is _AS_FOUND and settings.conditions_as_found) or settings.calibration, state
            ),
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


def _conditions(calibration: Calibration | Conditions, state: _State | None) -> Iterator[Node]:
    for name, given, unit, meaning in (
        (sentences.TEMPERATURE(), calibration.temperature, r"\kelvin", "basic_temperature"),
        (sentences.RELATIVE_HUMIDITY(), calibration.humidity, r"\one", "basic_humidityRelative"),
    ):
        content = quantity(name, given.si, unit) if given else None
        data = Node("data", content or words("text", sentences.NOT_STATED()))
        yield Node("influenceCondition", named(name), data, refType=meaning)
    if state:
        data = Node("data", words("text", state.sentence()))
        yield Node("influenceCondition", named(sentences.STATE()), leaf("status", state.status), data)


def _result(result: Result, meaning: str, doubt: Text | None) -> Node:
    verdict = _verdict(result.verdict, doubt) if result.verdict else None
    value = quantity(
        result.label,
        result.value,
        meaning="basic_measuredValue",
        budget=result.budget,
        metadata=Node("measurementMetaData", verdict, _budget(result.budget)),
    )
    return Node("result", named(result.label), Node("data", value), refType=meaning)


def _verdict(verdict: Verdict, doubt: Text | None) -> Node:
    tolerance = sentences.TOLERANCE_FROM(source=verdict.source)
    limits = Node(
        "data",
        quantity(tolerance, verdict.tolerance, meaning="basic_toleranceLimitUpper"),
        quantity(
            sentences.ACCEPTANCE_LIMIT(), verdict.acceptance_limit, meaning="basic_acceptanceLimitUpper"
        ),
        quantity(sentences.CONFORMANCE_PROBABILITY(), verdict.probability, r"\one"),
    )
    return conformity("metaData", verdict.decision, Paragraph(doubt, rule_sentence(verdict)), limits)


def _budget(budget: Budget) -> Node:
    text = Paragraph(sentences.BUDGET_HOLDS(), sentences.RAISED_TO_CMC() if budget.is_floored else None)
    lines = [quantity(line.source, line.value) for line in budget.contributions]
    data = Node("data", *lines, quantity(sentences.COMBINED_UNCERTAINTY(), budget.standard_uncertainty))
    return declared(sentences.BUDGET(), text, data, tag="metaData", meaning="basic_uncertainty")
