"""A plate's results against a standard's grades or the customer's tolerance. Lengths are in metres."""

import dataclasses
from collections.abc import Mapping

from certgen.conformity.rules import decide
from certgen.conformity.standard import Standard
from certgen.conformity.tolerances import Tolerance
from certgen.evaluation import Result
from certgen.inputs.sections import DecisionRule
from certgen.kinds.surface_plate.assessment.departures import layout_departures, verdict_departures
from certgen.kinds.surface_plate.assessment.details import Judgement
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.job.specification import Specification
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.uncertainty.budget import Budget, Contribution
from certgen.wording.notices import Notice

# Results read from a gauge, by their keys under [measurement].
_GAUGE_KEYS = {"repeat-reading": "repeat_reading", "local-flatness": "local_flatness"}


def judge(
    settings: Settings,
    specification: Specification | None,
    pattern: Pattern,
    flatness: float,
    budget: Budget,
) -> Judgement:
    """Decide on the flatness and on each gauge reading that the job gives."""
    rule = settings.conformity
    results = (Result("flatness", "Flatness", flatness, budget), *_gauge_results(settings))
    if specification:
        judgement = _graded(results, specification, settings, pattern)
    elif rule.tolerance:
        results = _decided(results, {"flatness": Tolerance(rule.tolerance.si, "Stated in the job")}, rule)
        judgement = Judgement(results, not_assessed=_without_tolerance(results, "The job"))
    else:
        judgement = Judgement(results)
    return _with_missing_uncertainties(judgement, rule)


def borrowed_row_notices(limit: Tolerance, standard: Standard) -> tuple[Notice, ...]:
    if not limit.is_borrowed:
        return ()
    message = (
        f"This metric plate takes the tolerance of an inch size ({limit.source}), because certgen does not "
        f"hold the metric table of {standard.data.name}. Check it against your own copy of the standard."
    )
    return (Notice("tolerance", message),)


def _gauge_results(settings: Settings) -> list[Result]:
    """A gauge spans next to no length, so only the constant part of the CMC is its floor."""
    results = []
    for name, key in _GAUGE_KEYS.items():
        if (reading := getattr(settings.measurement, key)) is None:
            continue
        budget = Budget(())
        if uncertainty := getattr(settings.measurement, f"{key}_uncertainty"):
            line = Contribution("Gauge reading", uncertainty.si, stated=str(uncertainty))
            budget = Budget((line,), settings.lab.cmc.at(0.0) if settings.lab.cmc else 0.0)
        results.append(Result(name, key.replace("_", " ").capitalize(), reading.si, budget))
    return results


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
    results: tuple[Result, ...], specification: Specification, settings: Settings, pattern: Pattern
) -> Judgement:
    standard, grade = specification.standard, specification.grade
    limits = {name: specification.limits(name) for name in standard.data.grades}
    by_grade = {name: _decided(results, limits[name], settings.conformity) for name in limits}
    met = [
        name
        for name, decided in by_grade.items()
        if all(result.verdict.decision == "pass" for result in decided if result.verdict)
    ]
    shown = grade or standard.data.grades[0]
    reported = by_grade[grade] if grade else results
    plane = settings.evaluation.plane or standard.plane
    return Judgement(
        results=reported,
        requirement=f"{standard.data.name} grade {grade}" if grade else standard.data.name,
        best_grade=met[0] if met else None,
        grade_limits={name: limits[name]["flatness"].value for name in limits},
        not_assessed=_not_assessed(by_grade[shown], limits[shown], standard),
        departures=(
            *verdict_departures(standard, grade, plane, reported[0].verdict),
            *layout_departures(standard, specification.size, pattern),
        ),
        warnings=borrowed_row_notices(limits[shown]["flatness"], standard),
    )


def _without_tolerance(results: tuple[Result, ...], owner: str) -> tuple[str, ...]:
    return tuple(
        f"{owner} sets no tolerance for {str(result.label).lower()}, which is reported without a verdict."
        for result in results
        if not result.verdict
    )


def _not_assessed(
    results: tuple[Result, ...], limits: Mapping[str, Tolerance], standard: Standard
) -> tuple[str, ...]:
    assessed = [result.name for result in results if result.verdict]
    scope = ", so the statement covers overall flatness only" if assessed == ["flatness"] else ""
    local = standard.data.local_flatness
    subjects = {
        "repeat-reading": "Repeat reading, which a grade also needs,",
        "local-flatness": f"Local flatness (any area of {local.area if local else ''})",
    }
    return (
        *(f"{subjects[name]} was not assessed{scope}." for name in limits if name not in assessed),
        *_without_tolerance(results, standard.data.name),
        "The standard's other requirements, such as material and finish, were not assessed.",
    )


def _with_missing_uncertainties(judgement: Judgement, rule: DecisionRule) -> Judgement:
    """Say so where a gauge reading came without its uncertainty."""
    is_simple = rule.rule == "simple" and not rule.minimum_ratio
    sentences, notices = [], []
    for result in judgement.results[1:]:
        if result.budget.contributions:
            continue
        sentence = f"The uncertainty of the {str(result.label).lower()} was not evaluated"
        if result.verdict and not is_simple:
            sentence += ", so it was judged by simple acceptance and not by the rule stated"
        sentences.append(f"{sentence}.")
        remedy = f"Give {_GAUGE_KEYS[result.name]}_uncertainty under [measurement]."
        notices.append(Notice("budget", f"{sentence}. {remedy}"))
    return dataclasses.replace(
        judgement,
        not_assessed=(*judgement.not_assessed, *sentences),
        warnings=(*judgement.warnings, *notices),
    )
