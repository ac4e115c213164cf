"""A plate's results against a standard's grades or the customer's tolerance. Lengths are in metres."""

import dataclasses
import math
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from certgen.checks.claim import Claim
from certgen.evaluation import Result
from certgen.job.sections import DecisionRule
from certgen.kinds.surface_plate.assessment.departures import (
    acceptance_departures,
    layout_departures,
    material_notices,
    plane_departures,
)
from certgen.kinds.surface_plate.assessment.local_flatness import LocalFlatness
from certgen.kinds.surface_plate.job.settings import Conformity, Settings
from certgen.kinds.surface_plate.job.specification import Specification
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.sentences import verdict as sentences
from certgen.kinds.surface_plate.sentences.method import GAUGE_READING, RESULTS
from certgen.metrology.conformity.rules import (
    USUAL_RATIO,
    Verdict,
    best_grade,
    customer_source,
    decide,
    within,
)
from certgen.metrology.conformity.standard import Standard
from certgen.metrology.conformity.tolerances import Tolerance
from certgen.metrology.uncertainty.budget import Budget, Contribution
from certgen.wording.notices import Notice
from certgen.wording.phrases import Key, Number, Numeral, Paragraph, Text

# Results read from a gauge, by their keys under [measurement].
GAUGE_KEYS = {"repeat-reading": "repeat_reading", "local-flatness": "local_flatness"}
_MOST_LISTED = 30


@dataclass(frozen=True)
class Judgement:
    """The results with their verdicts, flatness first. `grade_limits` are each grade's flatness tolerance."""

    results: tuple[Result, ...]
    requirement: Text | None = None
    best_grade: str | None = None
    is_grade_undecided: bool = False
    grade_limits: Mapping[str, float] = field(default_factory=dict)
    not_assessed: tuple[Text, ...] = ()
    departures: tuple[Text, ...] = ()
    warnings: tuple[Notice, ...] = ()
    best_verdict: Verdict | None = None
    local: LocalFlatness | None = None

    @property
    def decision(self) -> str | None:
        """On the flatness alone."""
        verdict = self.results[0].verdict
        return verdict.decision if verdict else None

    @property
    def outcome(self) -> str | None:
        """The decision or, where no grade was asked for, the best grade."""
        return self.decision or self.best_grade

    @property
    def is_local_from_stations(self) -> bool:
        return any(self.local and each.budget is self.local.result.budget for each in self.results)

    @property
    def claim(self) -> Claim:
        """Of the flatness."""
        return Claim(self.results[0], self.best_verdict, self.local is not None)


# The judgement that another flatness would get, all else being the same.
Judge = Callable[[float], Judgement]


def judge(
    settings: Settings,
    specification: Specification | None,
    pattern: Pattern,
    flatness: float,
    budget: Budget,
    local: LocalFlatness | None = None,
) -> Judgement:
    """Decide on the flatness, on each gauge reading, and on the `local` flatness that the stations show."""
    rule = settings.conformity
    measured = Result("flatness", RESULTS["flatness"](), flatness, budget, is_sampled=True)
    results = (measured, *_gauge_results(settings))
    if specification:
        judgement = _graded(results, specification, settings, pattern, local)
    else:
        judgement = _against_the_customer(results, rule)
    return _with_missing_uncertainties(judgement, rule)


def judge_gauges(settings: Settings, specification: Specification | None) -> Judgement:
    """Without a survey. A grade needs the flatness too, so none is the best."""
    rule, results = settings.conformity, tuple(_gauge_results(settings))
    judgement = _against_the_customer(results, rule)
    if specification and (grade := specification.grade):
        standard, own = specification.standard, _own_limits(rule)
        results = _decided(results, specification.limits(grade) | own, rule)
        materials = tuple(material_notices(standard, settings.item))
        judgement = Judgement(
            results,
            requirement=_requirement(specification, results, own)
            if any(each.verdict for each in results)
            else None,
            not_assessed=tuple(_unjudged(results, standard)),
            departures=(
                *(notice.finding for notice in materials),
                *_wider_tolerances(specification, results),
                *acceptance_departures(standard, grade, results),
            ),
            warnings=materials,
        )
    judgement = dataclasses.replace(
        judgement, not_assessed=(sentences.NOT_SURVEYED(), *judgement.not_assessed)
    )
    return _with_missing_uncertainties(judgement, rule)


def gauge_notes(settings: Settings) -> tuple[Text, ...]:
    """The raw readings behind a repeat reading."""
    given = settings.measurement.repeat_reading
    if given is None or not given.readings:
        return ()
    if len(given.readings) <= _MOST_LISTED:
        listed = "; ".join(str(each).replace(" ", "\u00a0") for each in given.readings)
        return (sentences.RANGE_OF(readings=Numeral(listed)),)
    lowest, *_, highest = (Numeral(each) for each in sorted(given.readings, key=lambda each: each.si))
    return (sentences.RANGE_FROM_TO(number=len(given.readings), lowest=lowest, highest=highest),)


def borrowed_row_notices(limit: Tolerance, standard: Standard) -> tuple[Notice, ...]:
    """Where the standard lists no tolerance for such a plate, and another's was taken."""
    if limit.is_adapted:
        return (sentences.ROUND_BY_FORMULA(standard=standard.data.name),)
    return (sentences.BORROWED_ROW(source=limit.source, standard=standard.data.name),) * limit.is_borrowed


def _gauge_results(settings: Settings) -> Iterator[Result]:
    """A gauge spans next to no length, so only the constant part of the CMC is its floor."""
    for name, key in GAUGE_KEYS.items():
        if (reading := getattr(settings.measurement, key)) is None:
            continue
        budget = Budget(())
        if (uncertainty := getattr(settings.measurement, f"{key}_uncertainty")) and uncertainty.si:
            line = Contribution(GAUGE_READING(), uncertainty.si, stated=Numeral(uncertainty))
            budget = Budget((line,), settings.capability(name, 0.0))
        yield Result(name, RESULTS[name](), reading.si, budget, is_gauge_reading=True)


def _own_limits(rule: Conformity) -> dict[str, Tolerance]:
    given = {"flatness": rule.tolerance, "repeat-reading": rule.repeat_reading_tolerance}
    return {name: Tolerance(limit.si, customer_source(rule)) for name, limit in given.items() if limit}


def _against_the_customer(results: tuple[Result, ...], rule: Conformity) -> Judgement:
    if not (limits := _own_limits(rule)):
        return Judgement(results)
    results = _decided(results, limits, rule)
    unjudged = [sentences.CUSTOMER_SETS_NONE[result.name]() for result in results if not result.verdict]
    if "repeat-reading" in limits.keys() - {result.name for result in results}:
        unjudged.append(sentences.NO_REPEAT_READING())
    return Judgement(results, not_assessed=tuple(unjudged))


def _requirement(specification: Specification, results: Sequence[Result], own: Container[str]) -> Text | None:
    """With no grade asked for, the customer's tolerance is all that any result is judged against."""
    name, grade = specification.standard.data.name, specification.grade
    has_own = any(result.name in own for result in results)
    if not grade or all(result.name in own for result in results if result.verdict):
        return None if has_own else name
    graded = sentences.GRADE_OF(standard=name, grade=grade)
    return sentences.WITH_OWN_TOLERANCE(requirement=graded) if has_own else graded


def _wider_tolerances(specification: Specification, results: Sequence[Result]) -> Iterator[Text]:
    limits = specification.limits(specification.grade) if specification.grade else {}
    for result in results:
        if (
            result.verdict
            and result.name in limits
            and not within(result.verdict.tolerance, limits[result.name].value)
        ):
            yield sentences.WIDER_TOLERANCE(
                standard=specification.standard.data.name, grade=str(specification.grade)
            )


def _decided(
    results: tuple[Result, ...], limits: Mapping[str, Tolerance], rule: DecisionRule
) -> tuple[Result, ...]:
    def with_verdict(result: Result, limit: Tolerance) -> Result:
        # Without an uncertainty there is no guard band and no ratio, so no other rule may be claimed.
        applied = rule if result.budget.contributions else DecisionRule()
        verdict = decide(result.value, limit.value, result.budget, applied, limit.source)
        return dataclasses.replace(result, verdict=verdict)

    return tuple(
        with_verdict(result, limits[result.name]) if result.name in limits else result for result in results
    )


def _graded(
    results: tuple[Result, ...],
    specification: Specification,
    settings: Settings,
    pattern: Pattern,
    local: LocalFlatness | None,
) -> Judgement:
    """Every grade is judged as if it were asked for, and the best one gets the cautions of an asked one."""
    standard, grade = specification.standard, specification.grade
    limits = {name: specification.limits(name) for name in standard.data.grades}
    known = {
        name: local.among(results, limits[name]["local-flatness"].value, settings.conformity)
        if local
        else results
        for name in limits
    }
    by_grade = {name: _decided(known[name], limits[name], settings.conformity) for name in limits}
    verdicts = {
        name: [each.verdict for each in decided if each.verdict] for name, decided in by_grade.items()
    }
    best = best_grade(verdicts)
    shown, own = grade or standard.data.grades[0], _own_limits(settings.conformity)
    results = _decided(by_grade[grade] if grade else known[shown], own, settings.conformity)
    materials = tuple(material_notices(standard, settings.item))
    claimed = dict.fromkeys(filter(None, (grade, best.name)))
    return Judgement(
        results=results,
        requirement=_requirement(specification, results, own),
        best_grade=best.name,
        best_verdict=verdicts[best.name][0] if best.name else None,
        is_grade_undecided=best.is_undecided,
        local=local,
        grade_limits={name: limits[name]["flatness"].value for name in limits},
        not_assessed=tuple(
            _not_assessed(_decided(by_grade[shown], own, settings.conformity), limits[shown] | own, standard)
        ),
        departures=(
            *(notice.finding for notice in materials),
            *_wider_tolerances(specification, results),
            *plane_departures(standard, settings.evaluation.plane or standard.plane),
            *(
                each
                for name in claimed
                for each in acceptance_departures(
                    standard, name, results if name == grade else by_grade[name]
                )
            ),
            *layout_departures(standard, specification.size, pattern),
        ),
        warnings=(
            *materials,
            *borrowed_row_notices(limits[shown]["flatness"], standard),
            *(() if grade else _best_grade_notices(verdicts, best.name)),
        ),
    )


def _best_grade_notices(verdicts: Mapping[str, list[Verdict]], best: str | None) -> Iterator[Notice]:
    """Where no result bears a verdict, nothing else says that U is large beside the grades."""
    unshown = [
        grade
        for grade, each in verdicts.items()
        if any(verdict.is_uncertainty_too_large for verdict in each)
        and all(verdict.probability >= 0.5 for verdict in each)
    ]
    if unshown:
        yield sentences.NO_GRADE_CAN_PASS(grade=unshown[-1])
    if best and not verdicts[best][0].minimum_ratio:
        ratio = min(verdict.ratio for verdict in verdicts[best])
        if not within(USUAL_RATIO, ratio):
            yield sentences.LOW_GRADE_RATIO(grade=best, ratio=Number(math.floor(ratio * 100) / 100, ".2f"))


def _not_assessed(
    results: tuple[Result, ...], limits: Mapping[str, Tolerance], standard: Standard
) -> Iterator[Text]:
    assessed, local = [result.name for result in results if result.verdict], standard.data.local_flatness
    if missing := [name for name in limits if name not in assessed]:
        said = [sentences.NOT_MEASURED[name](area=local.area if local else "") for name in missing]
        yield Paragraph(*said, sentences.FLATNESS_ONLY() if assessed == ["flatness"] else None)
    yield from _unjudged(results, standard)


def _unjudged(results: Sequence[Result], standard: Standard) -> Iterator[Text]:
    for result in results:
        if not result.verdict:
            yield sentences.STANDARD_SETS_NONE[result.name](standard=standard.data.name)
    yield sentences.OTHER_REQUIREMENTS()


def _with_missing_uncertainties(judgement: Judgement, rule: DecisionRule) -> Judgement:
    """Say so where a gauge reading came without its uncertainty."""
    is_simple = rule.rule == "simple" and not rule.minimum_ratio
    notices = [
        Notice(
            "budget",
            Paragraph(
                sentences.NO_UNCERTAINTY[result.name](),
                sentences.JUDGED_SIMPLY() if result.verdict and not is_simple else None,
            ),
            sentences.GIVE_UNCERTAINTY(missing=Key(f"measurement.{GAUGE_KEYS[result.name]}_uncertainty")),
        )
        for result in judgement.results
        if result.name in GAUGE_KEYS and not result.budget.contributions
    ]
    return dataclasses.replace(
        judgement,
        not_assessed=(*judgement.not_assessed, *(notice.finding for notice in notices)),
        warnings=(*judgement.warnings, *notices),
    )


def local_notices(judgement: Judgement, specification: Specification | None, unit: str) -> tuple[Notice, ...]:
    """Against the grade that is claimed. A gauge that was swept over the plate settles the doubt."""
    grade = specification and (specification.grade or judgement.best_grade)
    if not (specification and grade and (local := judgement.local)):
        return ()
    if (
        any(each.name == local.result.name for each in judgement.results)
        and not judgement.is_local_from_stations
    ):
        return ()
    return local.notices(specification.limits(grade)[local.result.name].value, unit)
