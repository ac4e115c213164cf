"""From a ball bar's lengths to coordinates, their uncertainty and the machine's volumetric error."""

import math

import numpy as np

from certgen.evaluation import Evaluation, Result
from certgen.kinds import sentences as shared
from certgen.kinds.ball_bar import sentences
from certgen.kinds.ball_bar.details import Comparison, SurveyDetails, SurveyEvaluation
from certgen.kinds.ball_bar.job import SurveyJob
from certgen.kinds.ball_bar.model.alignment import best_rotation, deviations
from certgen.kinds.ball_bar.model.simulation import simulate_survey, source_effects
from certgen.kinds.ball_bar.model.trilateration import Array, locate, propagate, sensitivities
from certgen.kinds.ball_bar.notices import notices
from certgen.metrology.conformity.rules import decide
from certgen.metrology.uncertainty.budget import Contribution, complete_budget
from certgen.metrology.uncertainty.monte_carlo import Progress
from certgen.wording.phrases import Numeral, Paragraph, Text
from certgen.wording.rounding import format_length


def evaluate(job: SurveyJob, progress: Progress | None = None) -> SurveyEvaluation:
    settings = job.settings
    survey = job.data
    readings, base = survey.readings, survey.base
    legs, commanded = readings.legs, readings.commanded
    trials, seed = settings.evaluation.trials, settings.evaluation.seed

    positions, each_run = locate(legs, base), locate(readings.runs, base)
    jacobian = sensitivities(positions, base)
    simulated = simulate_survey(survey.model, legs, base, commanded, trials, seed, progress)
    comparison = None
    if commanded is not None and simulated.fit:
        rotation = best_rotation(positions, commanded)
        scatter = _scatter(each_run @ rotation.T)
        comparison = Comparison(commanded, rotation, deviations(positions, commanded), scatter, simulated.fit)
    details = SurveyDetails(
        names=readings.names,
        runs=len(readings.runs),
        positions=positions,
        gum=propagate(jacobian, survey.model.covariance(base)),
        simulated=simulated,
        scatter=_scatter(each_run),
        sources=source_effects(survey.model, legs, base, seed),
        comparison=comparison,
        trials=trials,
        seed=seed,
    )
    return Evaluation(
        job=job,
        results=(_volumetric_error(job, comparison, jacobian),) if comparison else (),
        details=details,
        method=_method(details),
        warnings=tuple(notices(survey, details, job.unit)),
        not_assessed=_not_assessed(details),
        notes=(sentences.MEASURED_POINTS_ONLY() if comparison else sentences.COORDINATES_ONLY(),),
    )


def _scatter(runs: Array) -> Array | None:
    return runs.std(axis=0, ddof=1) if len(runs) > 1 else None


def _volumetric_error(job: SurveyJob, comparison: Comparison, jacobian: Array) -> Result:
    settings = job.settings
    value, fit = float(comparison.distances.max()), comparison.simulated
    lines = [
        Contribution(sentences.LENGTHS(), fit.summary.standard_deviation),
        Contribution(sentences.GUARDED_BIAS(), abs(fit.guarded_bias)),
    ]
    runs = job.data.readings.runs
    if len(runs) > 1:
        # The machine goes to a point anew for each length, so the lengths scatter independently.
        # One standard deviation is pooled over them all, and carried along the worst deviation.
        pooled = math.sqrt(runs.var(axis=0, ddof=1).mean())
        direction = comparison.deviations[comparison.worst] / value if value else np.array([0, 0, 1.0])
        gain = float(np.linalg.norm(direction @ comparison.rotation @ jacobian[comparison.worst, :, :3]))
        sensitivity = gain / math.sqrt(len(runs))
        lines.append(
            Contribution(
                shared.SCATTER_OF_THE_RUNS(),
                pooled * sensitivity,
                type="A",
                degrees_of_freedom=runs[1:].size,
                stated=Numeral(f"{format_length(pooled, job.unit)} {job.unit}"),
                sensitivity=sensitivity,
            )
        )
    diagonal = float(np.linalg.norm(np.ptp(comparison.commanded, axis=0)))
    budget, rule = complete_budget(lines, settings, diagonal, value, "volumetric-error"), settings.conformity
    verdict = decide(value, rule.tolerance.si, budget, rule) if rule.tolerance else None
    return Result("volumetric-error", sentences.VOLUMETRIC_ERROR(), value, budget, verdict)


def _method(details: SurveyDetails) -> Paragraph:
    return Paragraph(
        sentences.MEASURED(count=len(details.names)),
        sentences.AVERAGED(runs=details.runs) if details.runs > 1 else None,
        sentences.TRILATERATED(),
        sentences.FITTED() if details.comparison else None,
    )


def _not_assessed(details: SurveyDetails) -> tuple[Text, ...]:
    if details.runs > 1:
        return ()
    return (sentences.NO_SCATTER_IN_U() if details.comparison else sentences.NO_SCATTER_IN_COORDINATES(),)
