"""Warnings that hold for a job of any kind."""

import math
from collections.abc import Iterator

from certgen.conformity.rules import USUAL_RATIO, within
from certgen.evaluation import Evaluation, Result, sentences
from certgen.uncertainty.monte_carlo import Summary
from certgen.wording.notices import Notice
from certgen.wording.phrases import Number, Numeral

_ZERO_CELSIUS = 273.15
_USUAL_CELSIUS = (5, 40)


def common_notices(evaluation: Evaluation) -> Iterator[Notice]:
    settings = evaluation.job.settings
    day, temperature = settings.calibration.date, settings.calibration.temperature
    for each in settings.equipment:
        if day and each.due and each.due < day:
            name = " ".join(filter(None, (each.name, each.serial))) or sentences.AN_INSTRUMENT()
            yield sentences.OVERDUE(instrument=name, day=day, due=each.due)
    lowest, highest = _USUAL_CELSIUS
    if temperature and not lowest <= temperature.si - _ZERO_CELSIUS <= highest:
        yield sentences.UNUSUAL_TEMPERATURE(temperature=Numeral(temperature), lowest=lowest, highest=highest)
    for result in evaluation.results:
        yield from _ratio_notices(result)


def _ratio_notices(result: Result) -> Iterator[Notice]:
    verdict = result.verdict
    if not verdict or verdict.minimum_ratio or within(USUAL_RATIO, verdict.ratio):
        return
    yield sentences.LOW_RATIO(result=result.label, ratio=Number(math.floor(verdict.ratio * 100) / 100, ".2f"))
    if verdict.decision == "pass" and not within(1, verdict.ratio):
        yield sentences.UNCERTAINTY_PAST_TOLERANCE(result=result.label)


def trials_notices(summary: Summary) -> tuple[Notice, ...]:
    """A warning if a simulation has not settled (JCGM 101, 7.9)."""
    if summary.has_enough_trials or not summary.tolerance:
        return ()
    needed = math.ceil(2 * summary.trials * (summary.numerical_error / summary.tolerance) ** 2 / 1000) * 1000
    return (sentences.TOO_FEW_TRIALS(trials=summary.trials, needed=str(needed)),)
