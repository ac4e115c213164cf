"""A straightedge's evaluation, from its rises to its verdict. Lengths are in metres."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from certgen.evaluation import Evaluation, Result
from certgen.evaluation.plausibility import trials_notices
from certgen.kinds import sentences as shared
from certgen.kinds.straightedge import model, sentences
from certgen.kinds.straightedge.details import LineDetails, LineEvaluation
from certgen.kinds.straightedge.job import Limit, LineJob, item_length
from certgen.metrology.conformity.rules import DECISIONS, BestGrade, Verdict, best_grade, decide
from certgen.metrology.conformity.tolerances import PlateSize, least_border
from certgen.metrology.geometry.lines import LINES, Array, profile
from certgen.metrology.uncertainty.budget import Budget, complete_budget
from certgen.metrology.uncertainty.monte_carlo import Progress
from certgen.reading.line_directions import SINGLE_LINE
from certgen.surveys import blunders, budget
from certgen.surveys.repeatability import Repeatability, choose_repeatability
from certgen.wording.notices import Notice
from certgen.wording.phrases import Distance, Length, Numeral, Paragraph, Text

_STEEL_EXPANSION = 11.5e-6
# Outside these, no real item lies. The first is for each metre of length, and one more.
_COARSEST, _FINEST = 250e-6, 2e-8
_LEAST_MEASURED = 2 / 3  # of the length


@dataclass(frozen=True)
class _Judgement:
    verdict: Verdict | None
    best: BestGrade

    @property
    def has_passed(self) -> bool:
        return bool(self.verdict and self.verdict.decision.endswith("pass"))

    @property
    def claims_conformity(self) -> bool:
        return self.has_passed or self.best.name is not None

    def is_overturned_by(self, other: "_Judgement") -> bool:
        own, others = (
            DECISIONS.index(each.verdict.decision) if each.verdict else 0 for each in (self, other)
        )
        return other.best.name != self.best.name or (self.has_passed and others > own)


def evaluate(job: LineJob, progress: Progress | None = None) -> LineEvaluation:
    settings, survey, rises = job.settings, job.data.survey, job.data.rises
    options = settings.evaluation

    heights = model.heights_of(rises.values)
    positions: Array = rises.step * np.arange(len(heights), dtype=np.float64)
    fits = {line: profile(positions, heights, line) for line in LINES}
    value = fits[options.line].straightness

    repeatability = choose_repeatability(survey, settings.measurement, rises)
    sigmas, shared_errors = rises.noise(repeatability.value)
    simulation = model.simulate_straightness(
        positions, heights, options.line, sigmas, shared_errors, options.trials, options.seed, progress
    )
    uncertainty = _budget(job, value, simulation, repeatability)
    judgement = _judge(job, value, uncertainty)

    details = LineDetails(
        survey=survey,
        line=options.line,
        positions=positions,
        heights=heights,
        run_heights=tuple(_run_heights(job)),
        fits=fits,
        reading_uncertainty=repeatability.reported,
        simulation=simulation,
        seed=options.seed,
        best_grade=judgement.best.name,
    )
    requirement = job.data.specification.requirement
    return Evaluation(
        job=job,
        results=(
            Result(
                "straightness", shared.STRAIGHTNESS(), value, uncertainty, judgement.verdict, is_sampled=True
            ),
        ),
        details=details,
        method=_method(job),
        warnings=(
            *_blunders(job, value),
            *_unmeasured_ends(job, details, uncertainty, judgement),
            *repeatability.warnings,
            *budget.omitted_lines(survey, settings.measurement, settings.uncertainty),
            *trials_notices(simulation.summary),
        ),
        requirement=requirement,
        grade=judgement.best.name,
        is_grade_undecided=judgement.best.is_undecided,
        not_assessed=(sentences.OTHER_REQUIREMENTS(),) if requirement else (),
        notes=tuple(_notes(job)),
    )


def _budget(job: LineJob, value: float, simulation: model.Simulation, repeatability: Repeatability) -> Budget:
    settings, data = job.settings, job.data
    thickness = settings.item.thickness.si if settings.item.thickness else None
    measurand = budget.Measurand(value, data.length, data.rises.step, thickness, _STEEL_EXPANSION)
    bias = simulation.guarded_bias if settings.evaluation.bias == "guarded" else simulation.bias
    lines = [
        *budget.noise_lines(simulation.summary.standard_deviation, bias, repeatability),
        *budget.instrument_lines(
            measurand, data.survey, settings.measurement, settings.uncertainty, data.rises, repeatability
        ),
    ]
    return complete_budget(lines, settings, data.length, value, "straightness")


def _judge(job: LineJob, value: float, uncertainty: Budget) -> _Judgement:
    def against(limit: Limit) -> Verdict:
        return decide(value, limit.value, uncertainty, job.settings.conformity, limit.source)

    specification = job.data.specification
    return _Judgement(
        against(specification.limit) if specification.limit else None,
        best_grade({grade: [against(limit)] for grade, limit in specification.grades.items()}),
    )


def _run_heights(job: LineJob) -> Iterator[Array | None]:
    rises = job.data.rises
    for run in job.data.survey.lines[SINGLE_LINE]:
        own = job.settings.measurement.sign * run.forward * rises.unit_slope * rises.step
        yield model.heights_of(own) if np.isfinite(own).all() else None


def _blunders(job: LineJob, value: float) -> Iterator[Notice]:
    survey, stated = job.data.survey, job.settings.measurement.repeatability
    noise = blunders.noise_of(survey, job.data.rises.in_survey_unit(stated) if stated else None)
    yield from blunders.line_notices(survey, noise, value)
    if value > _COARSEST * (1 + job.data.length):
        yield sentences.TOO_COARSE(unit=survey.unit)
    elif blunders.ROUNDING < value < _FINEST * job.data.length:
        yield sentences.TOO_FINE(unit=survey.unit)


def _unmeasured_ends(
    job: LineJob, details: LineDetails, uncertainty: Budget, judgement: _Judgement
) -> Iterator[Notice]:
    """The line is taken as centred on the item. The estimate is a check, and never the result."""
    length, measured = item_length(job.settings.item), job.data.length
    if length is None:
        return
    border = least_border(None, PlateSize.of(length, length))
    overhang = (length.si - measured) / 2 - border
    if overhang <= 0:
        return
    estimate = model.straightness_beyond(details.positions, details.heights, details.line, overhang)
    is_partial = measured < _LEAST_MEASURED * length.si * (1 - 1e-9)
    # No parabola tells of so much, so the rest could overturn any claim.
    is_decisive = (
        judgement.claims_conformity
        if is_partial
        else judgement.is_overturned_by(_judge(job, estimate, uncertainty))
    )
    if is_decisive or is_partial:
        yield sentences.ENDS_UNMEASURED(
            measured=Distance(measured, job.unit),
            length=Distance(length.si, job.unit),
            border=Distance(border, job.unit),
            estimate=Length(estimate, job.unit),
        ).decisive(is_decisive)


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
    yield from budget.drift_notes(job.data.survey, job.data.rises)
    yield shared.ERRS_HIGH()
    if job.settings.evaluation.line != "MZLI":
        yield shared.NOT_THE_MINIMUM_ZONE()
