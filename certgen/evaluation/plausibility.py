"""Warnings that hold for a job of any kind."""

import math
from collections.abc import Iterator

from certgen.conformity.rules import USUAL_RATIO, within
from certgen.evaluation import Evaluation, Notice, Result

_ZERO_CELSIUS = 273.15
_USUAL_CELSIUS = (5, 40)


def common_notices(evaluation: Evaluation) -> Iterator[Notice]:
    settings = evaluation.job.settings
    day, temperature = settings.calibration.date, settings.calibration.temperature
    for each in settings.equipment:
        if day and each.due and each.due < day:
            name = " ".join(filter(None, (each.name, each.serial))) or "An instrument"
            yield Notice("overdue", f"{name} was overdue on {day}: it was due on {each.due}.")
    lowest, highest = _USUAL_CELSIUS
    if temperature and not lowest <= temperature.si - _ZERO_CELSIUS <= highest:
        message = f"{temperature} is outside {lowest} to {highest} °C. Check the temperature and its unit."
        yield Notice("conditions", message)
    for result in evaluation.results:
        yield from _ratio_notices(result)


def _ratio_notices(result: Result) -> Iterator[Notice]:
    verdict = result.verdict
    if not verdict or verdict.minimum_ratio or within(USUAL_RATIO, verdict.ratio):
        return
    yield Notice(
        "ratio",
        f"{result.label}: the tolerance is {math.floor(verdict.ratio * 100) / 100:.2f} times the expanded "
        "uncertainty, under the usual 4:1. Reduce the largest budget line, or agree a guard band with the "
        "customer.",
    )
    if verdict.decision == "pass" and not within(1, verdict.ratio):
        yield Notice(
            "uncertainty",
            f"{result.label}: the expanded uncertainty is larger than the tolerance, so this pass does not "
            "show that the item conforms.",
        )
