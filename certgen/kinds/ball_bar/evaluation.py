"""From a ball bar's lengths to coordinates, their uncertainty and the machine's volumetric error."""

import math

import numpy as np

from certgen.conformity.rules import decide
from certgen.evaluation import Evaluation, Result
from certgen.kinds.ball_bar.alignment import best_rotation, deviations
from certgen.kinds.ball_bar.details import Comparison, SurveyDetails, SurveyEvaluation
from certgen.kinds.ball_bar.job import SurveyJob
from certgen.kinds.ball_bar.notices import notices
from certgen.kinds.ball_bar.simulation import simulate_survey, source_effects
from certgen.kinds.ball_bar.trilateration import Array, locate, propagate, sensitivities
from certgen.uncertainty.budget import Contribution, complete_budget
from certgen.uncertainty.monte_carlo import Progress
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
        notes=_notes(details),
    )


def _scatter(runs: Array) -> Array | None:
    return runs.std(axis=0, ddof=1) if len(runs) > 1 else None


def _volumetric_error(job: SurveyJob, comparison: Comparison, jacobian: Array) -> Result:
    settings = job.settings
    value, fit = float(comparison.distances.max()), comparison.simulated
    lines = [
        Contribution("Ball bar lengths, by Monte Carlo", fit.summary.standard_deviation),
        Contribution("Bias from noise, guarded", abs(fit.guarded_bias)),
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
                "Scatter of the runs",
                pooled * sensitivity,
                type="A",
                degrees_of_freedom=runs[1:].size,
                stated=f"{format_length(pooled, job.unit)} {job.unit}",
                sensitivity=sensitivity,
            )
        )
    diagonal = float(np.linalg.norm(np.ptp(comparison.commanded, axis=0)))
    budget = complete_budget(lines, settings, diagonal)
    tolerance = settings.conformity.tolerance
    verdict = decide(value, tolerance.si, budget, settings.conformity) if tolerance else None
    return Result("volumetric-error", "Volumetric error", value, budget, verdict)


def _method(details: SurveyDetails) -> str:
    points = f"{len(details.names)} points" if len(details.names) > 1 else "one point"
    runs = f", in {details.runs} runs that were averaged" if details.runs > 1 else ""
    method = (
        f"A laser ball bar measured from three sockets on the machine's table to one at its tool, at {points}"
        f"{runs}. The coordinates follow by trilateration (Canning, Ziegert and Schmitz, 2007)."
    )
    if details.comparison:
        method += (
            " They were turned and shifted, but not scaled, onto the commanded positions by least squares. "
            "The volumetric error is the largest distance that remains."
        )
    return method


def _notes(details: SurveyDetails) -> tuple[str, ...]:
    if details.comparison:
        return ("The volumetric error concerns the measured points only, at the temperature of the survey.",)
    return ("No commanded positions were given, so the coordinates are the only results.",)
