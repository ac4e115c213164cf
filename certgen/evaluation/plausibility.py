"""Warnings that hold for a job of any kind."""

import math
from collections.abc import Iterator
from datetime import date

from certgen.evaluation import Evaluation, Result, is_about_as_found, said_as_found, sentences
from certgen.evaluation.policy import policy_notices
from certgen.job.quantities.parsing import Quantity
from certgen.job.sections import JobSettings
from certgen.metrology.conformity.rules import USUAL_RATIO, within
from certgen.metrology.uncertainty.monte_carlo import Summary
from certgen.wording.notices import Notice, doubts
from certgen.wording.phrases import Number, Numeral, Translator

_ZERO_CELSIUS = 273.15
_USUAL_CELSIUS = (5, 40)
_LONGEST_QUOTE = 80
# At a ratio of 4:1, this lets one in fifty items that are 10 % over their tolerance pass with no doubt.
_LEAST_PROBABILITY = 0.9


def common_notices(evaluation: Evaluation) -> Iterator[Notice]:
    settings = evaluation.job.settings
    yield from _date_notices(settings)
    yield from _temperature_notices(settings.calibration.temperature)
    if found := settings.conditions_as_found:
        yield from map(said_as_found, _temperature_notices(found.temperature))
    if evaluation.decision and not (evaluation.requirement or settings.conformity.specification):
        yield sentences.NO_SPECIFICATION()
    for result in evaluation.results:
        yield from _ratio_notices(result)
        yield from _uncertainty_notices(result)
    for result in evaluation.as_found.results if evaluation.as_found else ():
        yield from map(said_as_found, _uncertainty_notices(result))
    yield from policy_notices(evaluation)
    yield from _language_notices(evaluation.job.translator)


def margin_notices(evaluation: Evaluation) -> Iterator[Notice]:
    """Simple acceptance passes up to the tolerance itself, but such a pass must not look like a sure one."""
    as_left = (each for each in evaluation.warnings if not is_about_as_found(each))
    if evaluation.decision != "pass" or doubts(as_left):
        return
    for result in evaluation.results:
        verdict = result.verdict
        # The standards judge a gauge by what it shows.
        if verdict and verdict.probability < _LEAST_PROBABILITY and not result.is_gauge_reading:
            yield sentences.NARROW_MARGIN(result=result.label)


def _temperature_notices(temperature: Quantity | None) -> Iterator[Notice]:
    lowest, highest = _USUAL_CELSIUS
    if temperature and not lowest <= temperature.si - _ZERO_CELSIUS <= highest:
        yield sentences.UNUSUAL_TEMPERATURE(temperature=Numeral(temperature), lowest=lowest, highest=highest)


def _date_notices(settings: JobSettings) -> Iterator[Notice]:
    if not (day := settings.calibration.date):
        return
    if day > date.today():
        yield sentences.FUTURE_DATE(day=day)
    elif day > (settings.certificate.issued or day):
        yield sentences.DATE_AFTER_ISSUE(day=day)
    for each in settings.equipment:
        if each.due and each.due < day:
            name = " ".join(filter(None, (each.name, each.serial))) or sentences.AN_INSTRUMENT()
            yield sentences.OVERDUE(instrument=name, day=day, due=each.due)


def _ratio_notices(result: Result) -> Iterator[Notice]:
    verdict = result.verdict
    if verdict and not verdict.minimum_ratio and not within(USUAL_RATIO, verdict.ratio):
        ratio = Number(math.floor(verdict.ratio * 100) / 100, ".2f")
        yield sentences.LOW_RATIO(result=result.label, ratio=ratio)


def _uncertainty_notices(result: Result) -> Iterator[Notice]:
    """A value that is more than U past its tolerance fails whatever U is."""
    verdict, uncertainty = result.verdict, result.budget.expanded_uncertainty
    if verdict and verdict.is_uncertainty_too_large and within(result.value - uncertainty, verdict.tolerance):
        yield sentences.UNCERTAINTY_PAST_TOLERANCE(result=result.label)


def _language_notices(translator: Translator) -> Iterator[Notice]:
    for language in translator.languages:
        if language.untranslated:
            yield sentences.UNTRANSLATED(language=language.code, count=language.untranslated)
        if language.unused:
            first = language.unused[0][:_LONGEST_QUOTE]
            yield sentences.UNUSED_TRANSLATIONS(language=language.code, first=first)


def trials_notices(summary: Summary) -> tuple[Notice, ...]:
    """A warning if a simulation has not settled (JCGM 101, 7.9)."""
    if summary.has_enough_trials or not summary.tolerance:
        return ()
    needed = math.ceil(2 * summary.trials * (summary.numerical_error / summary.tolerance) ** 2 / 1000) * 1000
    return (sentences.TOO_FEW_TRIALS(trials=summary.trials, needed=str(needed)),)
