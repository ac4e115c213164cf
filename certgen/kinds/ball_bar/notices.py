"""Warnings about a survey that can be evaluated but may not mean what its user thinks."""

import math
from collections.abc import Iterator

import numpy as np

from certgen.evaluation import Result
from certgen.evaluation.plausibility import trials_notices
from certgen.kinds.ball_bar import sentences
from certgen.kinds.ball_bar.details import Comparison, SurveyDetails
from certgen.kinds.ball_bar.job import Survey, SurveyJob
from certgen.kinds.ball_bar.model.alignment import deviations, distances
from certgen.kinds.ball_bar.model.repeats import Repeats
from certgen.metrology.conformity.rules import DECISIONS, decide
from certgen.wording.notices import Notice
from certgen.wording.phrases import Length, Listed, Value

LEAST_SLOPE = 15  # degrees between the steepest leg and the base plane
_NEGLIGIBLE = 1e-12  # m
_GROSS = 1e-3  # m
_NAMED = 6
# Fewer readings than this may all be round numbers by chance or by choice.
_ROWS_THAT_SHOW_RESOLUTION = 10


def notices(survey: Survey, details: SurveyDetails, unit: str) -> Iterator[Notice]:
    readings = survey.readings
    slopes = details.positions[:, 2] / readings.legs.min(axis=1)
    low = np.flatnonzero(slopes < math.sin(math.radians(LEAST_SLOPE)))
    if low.size:
        named = [details.names[index] for index in low[:_NAMED]]
        names: Value = Listed(named)
        if low.size > _NAMED:
            names = sentences.AND_MORE(names=Listed(named, None), more=low.size - _NAMED)
        largest = Length(details.simulated.uncertainty[low, 2].max(), unit)
        yield sentences.NEAR_THE_BASE(count=low.size, names=names, slope=LEAST_SLOPE, largest=largest)
    length_uncertainty = math.sqrt(survey.model.covariance(survey.base)[0, 0])
    if details.simulated.uncertainty.max() < _NEGLIGIBLE:
        yield sentences.NO_UNCERTAINTY()
    elif (
        readings.runs[..., 0].size >= _ROWS_THAT_SHOW_RESOLUTION
        and readings.last_digit / math.sqrt(12) > length_uncertainty
    ):
        yield sentences.FEW_DIGITS(digit=Length(readings.last_digit, unit))
    if details.comparison:
        if details.runs == 1:
            yield sentences.ONE_RUN()
        yield from _fit_notices(details, details.comparison, unit)


def _fit_notices(details: SurveyDetails, comparison: Comparison, unit: str) -> Iterator[Notice]:
    worst, largest = comparison.worst, float(comparison.distances.max())
    noise = max(float(distances(comparison.simulated.uncertainty)[worst]), _NEGLIGIBLE)
    mirrored = distances(deviations(details.positions * [1, -1, 1], comparison.commanded)).max()
    if largest > 10 * max(mirrored, noise):
        yield sentences.MIRRORED()
    elif largest > min(10 * max(float(np.median(comparison.distances)), noise), _GROSS):
        concern = sentences.GROSS_OUTLIER if largest > _GROSS else sentences.OUTLIER
        yield concern(name=details.names[worst], distance=Length(largest, unit))
    if comparison.simulated.summary.standard_deviation > _NEGLIGIBLE:
        yield from trials_notices(comparison.simulated.summary)


def hidden_runs(job: SurveyJob, comparison: Comparison, repeats: Repeats, result: Result) -> Iterator[Notice]:
    """A mean that passes where single runs would not. One run's chance error of the bar does not count."""
    verdict, errors = result.verdict, comparison.run_errors
    if not (verdict and verdict.decision.endswith("pass")):
        return
    judged = float(errors.max() if repeats.is_beyond_the_bar else errors.min())
    alone = decide(judged, verdict.tolerance, result.budget, job.settings.conformity)
    if DECISIONS.index(alone.decision) > DECISIONS.index(verdict.decision):
        yield sentences.RUNS_WOULD_FAIL(worst=Length(errors.max(), job.unit))
