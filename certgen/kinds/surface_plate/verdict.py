"""A plate's results against a standard's grades or the customer's tolerance. Lengths are in metres."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

from certgen.conformity import tolerances
from certgen.conformity.rules import decide
from certgen.conformity.standard import Standard, find_standard
from certgen.conformity.tolerances import PlateSize, Tolerance
from certgen.errors import InputError
from certgen.evaluation import Notice, Result
from certgen.inputs.files import SourceFile
from certgen.inputs.sections import DecisionRule
from certgen.kinds.surface_plate.departures import layout_departures, verdict_departures
from certgen.kinds.surface_plate.details import Judgement
from certgen.kinds.surface_plate.job import Settings
from certgen.kinds.surface_plate.pattern import Pattern
from certgen.uncertainty.budget import Budget, Contribution

# Results read from a gauge, by their keys under [measurement].
_GAUGE_KEYS = {"repeat-reading": "repeat_reading", "local-flatness": "local_flatness"}


@dataclass(frozen=True)
class Specification:
    """A standard as it applies to one plate, and the grade asked for, if any."""

    standard: Standard
    size: PlateSize
    grade: str | None

    def limits(self, grade: str) -> dict[str, Tolerance]:
        """All that a grade needs, by result name."""
        limits = {
            "flatness": tolerances.flatness_tolerance(self.standard, grade, self.size),
            "repeat-reading": tolerances.repeat_reading_tolerance(self.standard, grade, self.size),
            "local-flatness": tolerances.local_flatness_tolerance(self.standard, grade),
        }
        return {name: limit for name, limit in limits.items() if limit}


def check(settings: Settings, lab_files: Mapping[str, SourceFile]) -> Specification | None:
    """The standard that the job names, if any; InputError if `[conformity]` cannot be applied."""
    conformity, item = settings.conformity, settings.item
    if not conformity.standard:
        if conformity.grade:
            raise InputError(
                f"grade {conformity.grade[:80]!r} belongs to no standard",
                key="conformity.standard",
                remedy='Add it under [conformity], as in standard = "ASME B89.3.7", or remove the grade',
            )
        return None
    standard = find_standard(conformity.standard, lab_files)
    if conformity.tolerance:
        raise InputError(
            "the job gives both a standard and a tolerance",
            key="conformity.tolerance",
            remedy="Keep the standard and its grade, or the tolerance",
        )
    grade = standard.grade(conformity.grade) if conformity.grade else None
    if not (item.length and item.width):
        raise InputError(
            f"the tolerances of {standard.data.name} depend on the plate's size",
            key="item.width" if item.length else "item.length",
            remedy='Give both sides under [item], as in length = "900 mm" and width = "700 mm"',
        )
    return Specification(standard, PlateSize.of(item.length, item.width), grade)


def default_plane(settings: Settings, lab_files: Mapping[str, SourceFile]) -> str:
    specification = check(settings, lab_files)
    return specification.standard.plane if specification else "MZPL"


def judge(
    settings: Settings,
    lab_files: Mapping[str, SourceFile],
    pattern: Pattern,
    flatness: float,
    budget: Budget,
) -> Judgement:
    """Decide on the flatness and on each gauge reading that the job gives."""
    specification = check(settings, lab_files)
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
        f"{owner} sets no tolerance for {result.label.lower()}, which is reported without a verdict."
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
        sentence = f"The uncertainty of the {result.label.lower()} was not evaluated"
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
