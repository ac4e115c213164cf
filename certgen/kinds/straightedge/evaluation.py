"""A straightedge's evaluation, from its rises to its verdict. Lengths are in metres."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from certgen.checks.area import line_area_check
from certgen.checks.claim import Claim
from certgen.checks.examined import Examined
from certgen.checks.survey import survey_checks
from certgen.evaluation import Evaluation, Result
from certgen.evaluation.plausibility import trials_notices
from certgen.kinds import sentences as shared
from certgen.kinds.straightedge import model, sentences
from certgen.kinds.straightedge.details import LineDetails, LineEvaluation
from certgen.kinds.straightedge.job import Limit, LineJob, item_length
from certgen.kinds.straightedge.stretches import Stretches
from certgen.metrology.conformity.rules import BestGrade, Verdict, best_grade, decide
from certgen.metrology.geometry.lines import LINES, Array, profile, straightness
from certgen.metrology.uncertainty.budget import Budget, complete_budget
from certgen.metrology.uncertainty.monte_carlo import Progress
from certgen.reading.line_directions import SINGLE_LINE
from certgen.surveys import blunders, budget
from certgen.surveys.curvature import curvature_notes, curvature_notices
from certgen.surveys.repeatability import Repeatability, choose_repeatability
from certgen.surveys.rises import rise_per_unit
from certgen.surveys.sentences import SCATTER_NOTE
from certgen.wording.notices import Notice
from certgen.wording.phrases import Numeral, Paragraph, Text

_STEEL_EXPANSION = 11.5e-6
# Outside these, no real item lies. The first is for each metre of length, and one more.
_COARSEST, _FINEST = 250e-6, 2e-8
# Each trial fits every stretch.
_MOST_LOCAL_TRIALS = 2000


@dataclass(frozen=True)
class _Judgement:
    verdict: Verdict | None
    best: BestGrade
    best_verdict: Verdict | None


def evaluate(job: LineJob, progress: Progress | None = None) -> LineEvaluation:
    as_left, earlier = _evaluate_line(job, progress), job.data.as_found
    if not earlier:
        return as_left
    return as_left.after(_evaluate_line(replace(job, settings=earlier.settings, data=earlier), progress))


def _evaluate_line(job: LineJob, progress: Progress | None) -> LineEvaluation:
    settings, survey, rises = job.settings, job.data.survey, job.data.rises
    options = settings.evaluation

    heights = model.heights_of(rises.values)
    positions: Array = rises.step * np.arange(len(heights), dtype=np.float64)
    fits = {line: profile(positions, heights, line) for line in LINES}
    value = fits[options.line].straightness

    repeatability = choose_repeatability(survey, settings.measurement, rises)
    sigmas, shared_errors = rises.noise(repeatability.value)
    simulation = model.simulate_straightness(
        lambda rows: straightness(np.broadcast_to(positions, rows.shape), rows, options.line),
        heights,
        sigmas,
        shared_errors,
        options.trials,
        options.seed,
        progress,
    )
    thickness = settings.item.thickness.si if settings.item.thickness else None
    expansion = budget.usual_expansion(settings.item) if settings.item.material else _STEEL_EXPANSION
    measurand = budget.Measurand(value, job.data.length, rises.step, thickness, expansion)
    uncertainty = _budget(job, measurand, simulation, repeatability, "straightness")
    judgement = _judge(job, value, uncertainty)
    result = Result(
        "straightness", shared.STRAIGHTNESS(), value, uncertainty, judgement.verdict, is_sampled=True
    )
    local, stretch = _local(job, heights, measurand, repeatability)

    examined = Examined(
        survey=survey,
        rises=rises,
        keys=settings.measurement,
        given=settings.uncertainty,
        calibration=settings.calibration,
        repeatability=repeatability,
        measurand=measurand,
        claim=Claim(result, judgement.best_verdict),
        unit=job.unit,
        result_of=lambda other: profile(positions, model.heights_of(other), options.line).straightness,
    )
    # Where only the local straightness is judged, the bow of the whole does not matter, but its extent does.
    claim, shape = (
        (Claim(local), 0 * heights) if local and not examined.claim.verdict else (examined.claim, heights)
    )
    checks = (
        *survey_checks(examined, _unit_notices(job, value)),
        line_area_check(claim, positions, shape, options.line, item_length(settings.item), job.unit),
    )

    details = LineDetails(
        survey=survey,
        rises=rises,
        line=options.line,
        positions=positions,
        heights=heights,
        run_heights=tuple(_run_heights(job)),
        fits=fits,
        reading_uncertainty=repeatability.reported,
        simulation=simulation,
        seed=options.seed,
        best_grade=judgement.best.name,
        worst_stretch=stretch,
    )
    standard = requirement = job.data.specification.requirement
    if standard and local and local.verdict:
        requirement = sentences.WITH_OWN_TOLERANCE(requirement=standard) if result.verdict else None
    return Evaluation(
        job=job,
        results=(result, local) if local else (result,),
        details=details,
        method=_method(job),
        warnings=(
            *curvature_notices(rises, examined.result_of, examined.claim.is_changed_by, job.unit),
            *repeatability.warnings,
            *budget.omission_notices(survey, settings.measurement, settings.uncertainty),
            *trials_notices(simulation.summary),
        ),
        requirement=requirement,
        grade=judgement.best.name,
        is_grade_undecided=judgement.best.is_undecided,
        not_assessed=(sentences.OTHER_REQUIREMENTS(),) if standard else (),
        notes=tuple(_notes(job)),
    ).checked(*checks)


def _budget(
    job: LineJob,
    measurand: budget.Measurand,
    simulation: model.Simulation,
    repeatability: Repeatability,
    name: str,
) -> Budget:
    settings, data = job.settings, job.data
    bias = simulation.guarded_bias if settings.evaluation.bias == "guarded" else simulation.bias
    lines = [
        *budget.noise_lines(simulation.summary.standard_deviation, bias, repeatability),
        *budget.instrument_lines(
            measurand, data.survey, settings.measurement, settings.uncertainty, data.rises, repeatability
        ),
    ]
    return complete_budget(lines, settings, measurand.span, measurand.value, name)


def _local(
    job: LineJob, heights: Array, whole: budget.Measurand, repeatability: Repeatability
) -> tuple[Result, tuple[float, float]] | tuple[None, None]:
    """The straightness of the worst stretch, and where that starts and ends."""
    options, rule, rises = job.settings.evaluation, job.settings.conformity, job.data.rises
    if not (length := rule.local_length):
        return None, None
    stretches = Stretches.of(length.si, rises.step, len(rises.values))
    (values,) = stretches.straightness(heights[None], options.line)
    worst, value = int(values.argmax()), float(values.max())
    fewer = stretches.thinned(worst)
    simulation = model.simulate_straightness(
        lambda rows: fewer.straightness(rows, options.line).max(axis=1),
        heights,
        *rises.noise(repeatability.value),
        min(options.trials, _MOST_LOCAL_TRIALS),
        options.seed,
    )
    name = "local-straightness"
    uncertainty = _budget(job, replace(whole, value=value, span=length.si), simulation, repeatability, name)
    verdict = decide(value, rule.local_tolerance.si, uncertainty, rule) if rule.local_tolerance else None
    start, *_, end = stretches.places[worst] * rises.step
    label = sentences.LOCAL(length=Numeral(length))
    return Result(name, label, value, uncertainty, verdict, is_sampled=True), (float(start), float(end))


def _judge(job: LineJob, value: float, uncertainty: Budget) -> _Judgement:
    def against(limit: Limit) -> Verdict:
        return decide(value, limit.value, uncertainty, job.settings.conformity, limit.source)

    specification = job.data.specification
    verdicts = {grade: against(limit) for grade, limit in specification.grades.items()}
    best = best_grade({grade: [verdict] for grade, verdict in verdicts.items()})
    return _Judgement(
        against(specification.limit) if specification.limit else None,
        best,
        verdicts[best.name] if best.name else None,
    )


def _run_heights(job: LineJob) -> Iterator[Array | None]:
    survey, keys = job.data.survey, job.settings.measurement
    for run in survey.lines[SINGLE_LINE]:
        own = keys.sign * run.forward * rise_per_unit(survey, keys, job.data.rises.step)
        if (bowl := job.data.rises.curvature) and bowl.is_removed:
            own = own - bowl.rises
        yield model.heights_of(own) if np.isfinite(own).all() else None


def _unit_notices(job: LineJob, value: float) -> Iterator[Notice]:
    if value > _COARSEST * (1 + job.data.length):
        yield sentences.TOO_COARSE(unit=job.data.survey.unit)
    elif blunders.ROUNDING < value < _FINEST * job.data.length:
        yield sentences.TOO_FINE(unit=job.data.survey.unit)


def _method(job: LineJob) -> Paragraph:
    runs = len(job.data.survey.lines[SINGLE_LINE])
    return Paragraph(
        sentences.WALKED(steps=len(job.data.rises.values), step=Numeral(job.settings.measurement.step)),
        sentences.AVERAGED(runs=runs) if runs > 1 else None,
        sentences.SUMMED(),
        shared.MEASURED_FROM[job.settings.evaluation.line](),
    )


def _notes(job: LineJob) -> Iterator[Text]:
    supports = job.settings.measurement.supports
    yield sentences.SUPPORTED(supports=supports.rstrip(".")) if supports else sentences.SUPPORTS_UNKNOWN()
    yield sentences.SAG()
    yield from budget.survey_notes(
        job.data.survey, job.settings.measurement, job.settings.uncertainty, job.data.rises
    )
    yield from curvature_notes(job.data.rises, job.unit)
    yield SCATTER_NOTE()
    if job.settings.evaluation.line != "MZLI":
        yield shared.NOT_THE_MINIMUM_ZONE()
