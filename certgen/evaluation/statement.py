"""The statement of conformity: the verdict, its doubts and its rule, in a few plain sentences."""

from collections.abc import Iterable, Iterator, Sequence

from certgen.evaluation import Evaluation, Result, sentences
from certgen.metrology.conformity.printing import rule_effect
from certgen.metrology.conformity.rules import DECISIONS, Verdict
from certgen.wording.phrases import Listed, Message, Paragraph, Text, Value

_MOST_NAMES = 4
_MOST_LETTERS = 100


def statement(evaluation: Evaluation) -> Paragraph:
    """After rework it begins "As left", and `as_found_statement` gives the other."""
    return _statement(evaluation, "as left" if evaluation.as_found else None)


def as_found_statement(evaluation: Evaluation) -> Paragraph | None:
    return _statement(evaluation.as_found, "as found") if evaluation.as_found else None


def doubt_names(codes: Iterable[str]) -> Listed:
    """A code that this release does not know stands for itself."""
    return Listed(sentences.NAMES[code]() if code in sentences.NAMES else code for code in codes)


def doubt_sentence(evaluation: Evaluation) -> Message | None:
    codes = evaluation.own_doubts
    return sentences.IN_DOUBT(doubts=doubt_names(codes)) if codes else None


def _statement(evaluation: Evaluation, state: str | None) -> Paragraph:
    verdicts = [result.verdict for result in evaluation.results if result.verdict]
    first, *others = _verdict(evaluation) if verdicts else _best_grade(evaluation)
    if state:
        first = (sentences.AS_LEFT if state == "as left" else sentences.AS_FOUND)(sentence=first)
    # Both surveys have one rule, which the statement as left gives.
    rule = () if state == "as found" else _rule(evaluation, verdicts)
    return Paragraph(first, *others, doubt_sentence(evaluation), *rule)


def _verdict(evaluation: Evaluation) -> Iterator[Message]:
    """The results under each decision, the worst first."""
    judged = [(result, result.verdict) for result in evaluation.results if result.verdict]
    for decision in reversed(DECISIONS):
        if not (results := [result for result, verdict in judged if verdict.decision == decision]):
            continue
        if decision != evaluation.decision:
            yield sentences.FURTHER_VERDICT[decision](results=_names(results))
        elif evaluation.requirement:
            yield sentences.VERDICT[decision](requirement=evaluation.requirement, results=_names(results))
        else:
            yield sentences.VERDICT_ON_TOLERANCE[decision](count=len(results), results=_names(results))
    undecided = [(result, verdict) for result, verdict in judged if verdict.decision == "undecided"]
    if unsure := [result for result, verdict in undecided if verdict.is_uncertainty_too_large]:
        yield sentences.TOO_UNCERTAIN(results=_names(unsure))
    if evaluation.is_grade_undecided:
        yield sentences.GRADE_UNDECIDED()


def _best_grade(evaluation: Evaluation) -> Iterator[Message]:
    standard = evaluation.requirement
    if not standard:
        yield sentences.NO_TOLERANCE()
        return
    if evaluation.grade:
        yield sentences.BEST_GRADE(standard=standard, grade=evaluation.grade)
    elif evaluation.is_grade_undecided:
        yield sentences.NO_GRADE_DECIDED(standard=standard)
    else:
        yield sentences.NO_GRADE_MET(standard=standard)
    yield sentences.NO_GRADE_SPECIFIED()


def _rule(evaluation: Evaluation, verdicts: Sequence[Verdict]) -> Iterator[Text]:
    if not (verdicts or evaluation.requirement):
        return
    effect = rule_effect(verdicts[0] if verdicts else evaluation.job.settings.conformity)
    yield effect
    others = [each for each in evaluation.results if each.verdict and rule_effect(each.verdict) != effect]
    if others:
        yield sentences.SIMPLE_FOR_WANT_OF_UNCERTAINTY(results=_names(others))


def _names(results: Sequence[Result]) -> Value:
    if len(results) > _MOST_NAMES or sum(len(str(result.label)) for result in results) > _MOST_LETTERS:
        return sentences.COUNTED_RESULTS(count=len(results))
    return Listed(sentences.QUOTED(name=result.label) for result in results)
