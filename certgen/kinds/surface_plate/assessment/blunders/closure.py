"""When the lines do not meet: which line's sign, or which line, would explain it."""

from collections.abc import Collection, Mapping

import numpy as np
from scipy.special import fdtri

from certgen.evaluation.statement import listed
from certgen.kinds.surface_plate.model.methods import closure_misfit
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.surveys.blunders.noise import FALSE_ALARM, Noise
from certgen.surveys.lines import MIDDLE_NODES
from certgen.surveys.runs import Averaged, average
from certgen.surveys.survey import Survey
from certgen.uncertainty.monte_carlo import Array
from certgen.wording.notices import Notice

# A line is left out of the fit by making its readings this much less sure.
_LEFT_OUT = 1e4
# Explanations whose χ² lie within this of the best one's cannot be told from it: odds of 90 to 1.
_TIE = 9.0
_MANY_DEGREES = 1e6
_FEWEST_DEGREES = 10
# Each line tried costs a fit of the whole grid.
MOST_LINES_TRIED = 40


class _Fit:
    """χ² of the survey's closure, with lines flipped or left out."""

    def __init__(self, pattern: Pattern, survey: Survey, averaged: Averaged, sigma: float, shared_zero: bool):
        self.pattern, self.shared_zero = pattern, shared_zero
        self.rises, self.sigmas = {}, {}
        for line, means in averaged.means.items():
            # Only proportions matter, so rises are counted in units of σ.
            lever = (pattern.step_lengths[line] if survey.is_angle else 1.0) / sigma
            variances = sigma**2 / averaged.counts[line] + _interpolation_variance(line, means)
            self.rises[line], self.sigmas[line] = lever * means, lever * np.sqrt(variances)

    def misfit(self, left_out: Collection[str], flipped: str | None = None) -> tuple[float, int]:
        rises = [-each if line == flipped else each for line, each in self.rises.items()]
        sigmas = [_LEFT_OUT * each if line in left_out else each for line, each in self.sigmas.items()]
        return closure_misfit(self.pattern, np.concatenate(rises), np.concatenate(sigmas), self.shared_zero)


def _interpolation_variance(line: str, means: Array) -> float:
    """What a curved plate adds to each reading's variance on a line with no station at its middle.

    The mean of the two middle stations misses the surface by an eighth of the change in slope, and the
    line's equation holds that twice. It is no blunder, so it is spread over the line's readings.
    """
    if line not in MIDDLE_NODES or means.size % 2 == 0:
        return 0.0
    middle = means.size // 2
    return float(np.abs(np.diff(means[middle - 1 : middle + 2])).max() / 4) ** 2 / (means.size - 1)


def _sigma(noise: Noise, averaged: Averaged) -> tuple[float, float]:
    """The uncertainty of a reading and its degrees of freedom, from the best source there is."""
    repeats = averaged.variance**0.5 if averaged.degrees_of_freedom >= _FEWEST_DEGREES else 0.0
    if noise.stated:
        return max(noise.stated, repeats), _MANY_DEGREES
    if repeats:
        return repeats, averaged.degrees_of_freedom
    return noise.roughness, noise.degrees_of_freedom


def closure_notices(
    survey: Survey, pattern: Pattern, noise: Noise, suspects: Collection[str], common_reference: bool
) -> list[Notice]:
    """`suspects` are lines with a blunder that is known already."""
    averaged = average(survey)
    sigma, sigma_degrees = _sigma(noise, averaged)
    if sigma_degrees < 1:
        return []
    fit = _Fit(pattern, survey, averaged, max(sigma, noise.display_step / 12**0.5), common_reference)
    misfit, degrees = fit.misfit(suspects)
    if not degrees or misfit <= (limit := degrees * float(fdtri(degrees, sigma_degrees, 1 - FALSE_ALARM))):
        return []
    lines = [line for line in survey.lines if line not in suspects]
    if len(lines) > MOST_LINES_TRIED:
        advice = f"With over {MOST_LINES_TRIED} lines, single lines are not tried: compare their profiles."
        return [Notice("remeasure", f"The lines do not meet as closely as they should. {advice}")]
    if flips := _explanations({line: fit.misfit(suspects, line)[0] for line in lines}, limit, misfit):
        return [Notice("sign", _sign_message(_names(survey, flips)))]
    faults = _explanations({line: fit.misfit([*suspects, line])[0] for line in lines}, limit, misfit)
    return [Notice("remeasure", _fault_message(_names(survey, faults), len(lines)))]


def _explanations(misfits: Mapping[str, float], limit: float, unexplained: float) -> list[str]:
    """The lines that bring χ² within its limit and well down, the best first."""
    highest = min(limit, unexplained - _TIE, min(misfits.values(), default=0.0) + _TIE)
    return sorted(
        (line for line in misfits if misfits[line] <= highest), key=lambda line: round(misfits[line], 1)
    )


def _names(survey: Survey, lines: list[str]) -> list[str]:
    """Each line's name, and the name it was recorded under if that differs."""
    recorded = {line: survey.lines[line][0].name for line in lines}
    return [line if name == line else f"{name} ({line} reversed)" for line, name in recorded.items()]


def _sign_message(names: list[str]) -> str:
    check = "Check the direction of travel, the line's name and which way the instrument faced"
    if len(names) == 1:
        return (
            f"The sign of line {names[0]} is probably flipped: the lines do not meet, and would with its "
            f"sign reversed. {check}, or measure it again. No reading was changed."
        )
    return (
        f"The sign of line {listed(names, 'or')} is probably flipped: the lines do not meet, and would with "
        f"one of these reversed. The data cannot tell which. {check}, or measure them again, "
        f"{names[0]} first."
    )


def _fault_message(names: list[str], tried: int) -> str:
    start = "The lines do not meet as closely as they should"
    if len(names) == 1:
        return f"{start}, and would without line {names[0]}. Measure it again."
    if names and len(names) < tried - 2:
        return (
            f"{start}. A fault in line {listed(names, 'or')} would explain it, and the data cannot tell "
            "which: measure these again."
        )
    return (
        f"{start}, and the data cannot tell which line is at fault. Check the repeatability and let the "
        "plate and the instrument settle, then measure all lines again."
    )
