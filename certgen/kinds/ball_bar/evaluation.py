"""From a ball bar's lengths to coordinates, their uncertainty and the machine's volumetric error."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from certgen.evaluation import Evaluation, Result
from certgen.kinds import sentences as shared
from certgen.kinds.ball_bar import sentences
from certgen.kinds.ball_bar.details import Comparison, SurveyDetails, SurveyEvaluation
from certgen.kinds.ball_bar.job import Survey, SurveyJob
from certgen.kinds.ball_bar.machine import axis_errors, repeatability, repeats_in
from certgen.kinds.ball_bar.model.alignment import best_rotation, deviations, distances
from certgen.kinds.ball_bar.model.axes import linear_weights
from certgen.kinds.ball_bar.model.simulation import Simulated, simulate_survey, source_effects
from certgen.kinds.ball_bar.model.trilateration import Array, locate, propagate, sensitivities
from certgen.kinds.ball_bar.notices import hidden_runs, notices
from certgen.metrology.conformity.rules import decide
from certgen.metrology.uncertainty.budget import Contribution, complete_budget
from certgen.metrology.uncertainty.monte_carlo import Progress
from certgen.wording.phrases import Numeral, Paragraph, Text
from certgen.wording.rounding import format_length


def evaluate(job: SurveyJob, progress: Progress | None = None) -> SurveyEvaluation:
    survey = job.data
    readings, base = survey.readings, survey.base
    trials, seed = job.settings.evaluation.trials, job.settings.evaluation.seed

    positions, each_run = locate(readings.legs, base), locate(readings.runs, base)
    jacobian = sensitivities(positions, base)
    simulate = partial(
        simulate_survey, survey.model, readings.legs, base, readings.commanded, trials, seed, progress
    )
    if readings.commanded is None:
        simulated, comparison = simulate(), None
    else:
        simulated, comparison = _compare(survey, readings.commanded, each_run, positions, jacobian, simulate)
    details = SurveyDetails(
        names=readings.names,
        runs=len(readings.runs),
        positions=positions,
        gum=propagate(jacobian, survey.model.covariance(base)),
        simulated=simulated,
        scatter=_scatter(each_run),
        sources=source_effects(survey.model, readings.legs, base, seed),
        comparison=comparison,
        trials=trials,
        seed=seed,
    )
    results, warnings = [], list(notices(survey, details, job.unit))
    if comparison:
        results.append(_volumetric_error(job, comparison))
    if comparison and comparison.repeats:
        results.append(repeatability(job, comparison.repeats))
        warnings += hidden_runs(job, comparison, comparison.repeats, results[0])
    return Evaluation(
        job=job,
        results=tuple(results),
        details=details,
        method=_method(details),
        warnings=tuple(warnings),
        not_assessed=_not_assessed(details),
        notes=(sentences.MEASURED_POINTS_ONLY() if comparison else sentences.COORDINATES_ONLY(),),
    )


def _scatter(runs: Array) -> Array | None:
    return runs.std(axis=0, ddof=1) if len(runs) > 1 else None


def _compare(
    survey: Survey,
    commanded: Array,
    each_run: Array,
    positions: Array,
    jacobian: Array,
    simulate: Callable[..., Simulated],
) -> tuple[Simulated, Comparison]:
    """Every run is seen in the frame of the mean's fit: a fit of its own would hide a shift between runs."""
    rotation, mean = best_rotation(positions, commanded), deviations(positions, commanded)
    runs, by_length = mean + (each_run - positions) @ rotation.T, rotation @ jacobian[..., :3]
    repeats, weights = repeats_in(survey, runs, by_length), linear_weights(commanded)
    wander = by_length * repeats.machine / math.sqrt(len(runs)) if repeats else None
    simulated = simulate(wander=wander, weights=list(weights.values()))
    assert simulated.fit
    errors = tuple(axis_errors(weights, simulated.fit.sum_errors, mean, by_length, repeats, len(runs)))
    return simulated, Comparison(
        commanded=commanded,
        rotation=rotation,
        deviations=mean,
        scatter=_scatter(runs),
        simulated=simulated.fit,
        by_length=by_length,
        run_errors=distances(runs).max(axis=1),
        repeats=repeats,
        axis_errors=errors,
    )


def _volumetric_error(job: SurveyJob, comparison: Comparison) -> Result:
    """The largest distance, in metres, of a mean position from its commanded one after the fit.

    The runs' scatter enters as that of a mean, s/√runs (JCGM 100, 4.2.3).
    """
    settings = job.settings
    value, fit = float(comparison.distances.max()), comparison.simulated
    lines = [
        Contribution(sentences.LENGTHS(), fit.summary.standard_deviation),
        Contribution(sentences.GUARDED_BIAS(), abs(fit.guarded_bias)),
    ]
    if repeats := comparison.repeats:
        # The lengths' pooled standard deviation is carried along the worst deviation.
        direction = comparison.deviations[comparison.worst] / value if value else np.array([0, 0, 1.0])
        gain = float(np.linalg.norm(direction @ comparison.by_length[comparison.worst]))
        sensitivity = gain / math.sqrt(len(comparison.run_errors))
        lines.append(
            Contribution(
                shared.SCATTER_OF_THE_RUNS(),
                repeats.pooled * sensitivity,
                type="A",
                degrees_of_freedom=repeats.degrees_of_freedom,
                stated=Numeral(f"{format_length(repeats.pooled, job.unit)} {job.unit}"),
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
        sentences.REPEATED() if details.comparison and details.runs > 1 else None,
    )


def _not_assessed(details: SurveyDetails) -> tuple[Text, ...]:
    if details.runs > 1:
        return ()
    return (sentences.NO_SCATTER_IN_U() if details.comparison else sentences.NO_SCATTER_IN_COORDINATES(),)
