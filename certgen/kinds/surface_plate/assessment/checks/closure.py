"""Whether the lines meet and, if not, which line's sign, or which line, would explain it."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

from certgen.checks.examined import Examined
from certgen.evaluation.checks import Check
from certgen.kinds.surface_plate.assessment.closure import ClosureErrors, LineFit
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.sentences import warnings
from certgen.metrology.uncertainty.distributions import f_limit
from certgen.surveys.blunders.noise import FALSE_ALARM, Noise
from certgen.surveys.repeatability import is_too_large
from certgen.surveys.runs import Averaged
from certgen.surveys.sentences import ROUGH_BETWEEN_STATIONS
from certgen.wording.notices import Concern, Notice
from certgen.wording.phrases import Listed

# Explanations whose χ² lie within this of the best one's cannot be told from it: odds of 90 to 1.
_TIE = 9.0
_FEWEST_DEGREES = 10
# Waves of a few steps mislead all orders of interpolation alike. By simulation, this factor allows for it.
_ROUGH_INTERPOLATION = 3.0


def closure_check(
    plate: Plate, examined: Examined, errors: ClosureErrors, suspects: Collection[str] | None
) -> Check:
    """`suspects` are lines with a blunder that is known already. None says that all are, so none is named."""
    repeatability = examined.repeatability
    notices = [
        *errors.notices(examined.unit),
        *(() if suspects is None else _lines_at_fault(plate, examined.noise, suspects)),
        *(_excused(plate, examined, each) for each in repeatability.closure_warnings),
    ]
    if repeatability.reported.from_closure is None and not notices:
        return Check.not_made("closure", warnings.NO_SPARE_LINE())
    return Check.made("closure", notices)


def _excused(plate: Plate, examined: Examined, meeting_worse: Notice) -> Notice:
    """U rests on the closure either way. It is no doubt if a rough surface's interpolation explains it."""
    noise = examined.noise
    if not noise.is_rough(noise.roughness):
        return meeting_worse
    fit = LineFit(plate, plate.model, _ROUGH_INTERPOLATION)
    if is_too_large(fit.misfit(_sigma(noise, plate.rises.averaged)[0]), fit.degrees_of_freedom):
        return meeting_worse
    return replace(meeting_worse, code="rough", advice=ROUGH_BETWEEN_STATIONS())


def _lines_at_fault(plate: Plate, noise: Noise, suspects: Collection[str]) -> list[Notice]:
    sigma, sigma_degrees = _sigma(noise, plate.rises.averaged)
    if sigma_degrees < 1:
        return []
    sigma = max(sigma, noise.display_step / 12**0.5)
    # The best method asks the most of the lines, whichever is reported.
    model = plate.model.by(list(plate.models)[-1])
    fit = LineFit(plate, model, _ROUGH_INTERPOLATION if noise.is_rough(noise.roughness) else 1.0)
    misfit, degrees = fit.misfit(sigma, suspects), fit.degrees_of_freedom
    if not degrees or misfit <= (limit := degrees * f_limit(degrees, sigma_degrees, FALSE_ALARM)):
        return []
    lines = [line for line in plate.survey.lines if line not in suspects]
    flipped = {line: fit.misfit(sigma, suspects, line) for line in lines}
    if plate.is_centring_assumed:
        from_start = LineFit(plate, model.placed("from-start")).misfit(sigma, suspects)
        if from_start <= min([limit, *flipped.values()]):
            return [warnings.MEET_FROM_START().decisive()]
    if flips := _explanations(flipped, limit, misfit):
        return [_naming(plate, flips, warnings.SIGN_FLIPPED, warnings.SOME_SIGN_FLIPPED)]
    faults = _explanations({line: fit.misfit(sigma, [*suspects, line]) for line in lines}, limit, misfit)
    if len(faults) == 1 or 0 < len(faults) < len(lines) - 2:
        return [_naming(plate, faults, warnings.LINE_AT_FAULT, warnings.SOME_LINE_AT_FAULT)]
    return [warnings.ANY_LINE_AT_FAULT()]


def _sigma(noise: Noise, averaged: Averaged) -> tuple[float, float]:
    """The uncertainty of a reading and its degrees of freedom, from the best source there is."""
    repeats = averaged.variance**0.5 if averaged.degrees_of_freedom >= _FEWEST_DEGREES else 0.0
    if noise.stated:
        return max(noise.stated, repeats), math.inf
    if repeats:
        return repeats, averaged.degrees_of_freedom
    return noise.roughness, noise.degrees_of_freedom


def _explanations(misfits: Mapping[str, float], limit: float, unexplained: float) -> list[str]:
    """The lines that bring χ² within its limit and well down, the best first."""
    highest = min(limit, unexplained - _TIE, min(misfits.values(), default=0.0) + _TIE)
    return sorted(
        (line for line in misfits if misfits[line] <= highest), key=lambda line: round(misfits[line], 1)
    )


def _naming(plate: Plate, lines: list[str], one: Concern, several: Concern) -> Notice:
    """By the names that the lines were recorded under, and their own where that differs."""
    recorded = {line: plate.survey.lines[line][0].name for line in lines}
    names = [line if name == line else f"{name} ({line})" for line, name in recorded.items()]
    return (one if len(lines) == 1 else several)(first=names[0], lines=Listed(names, "or")).on_lines(*lines)
