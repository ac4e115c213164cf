"""A run that disagrees with the other runs of its line."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, fdtri, stdtrit

from certgen.surveys.blunders.noise import FALSE_ALARM, Finding, Noise, run_name
from certgen.surveys.survey import Run, Survey
from certgen.uncertainty.monte_carlo import Array

# A stated repeatability is taken to be as sure as an estimate with this many degrees of freedom.
_STATED_DEGREES = 200.0


@dataclass(frozen=True)
class _Yardstick:
    """The variance of one reading, and the chance of a false alarm that each comparison may take."""

    variance: float
    degrees: float
    chance: float

    def agree(self, differences: Array) -> bool:
        """By an F test of two runs' scatter, and a t test of their largest difference."""
        residuals = _residuals(differences)
        count = residuals.size
        if count < 2:
            return True
        scatter_limit = fdtri(count - 1, self.degrees, 1 - self.chance) * self.variance
        largest_limit = stdtrit(self.degrees, self.chance / count / 2) ** 2 * self.variance
        largest = (residuals**2).max() * count / (count - 1)
        return bool((residuals**2).sum() / (count - 1) <= scatter_limit and largest <= largest_limit)


def _residuals(differences: Array) -> Array:
    """Two runs' differences where both were read, without their zeros and scaled to one reading."""
    shared = differences[np.isfinite(differences)]
    return (shared - shared.mean()) / math.sqrt(2) if shared.size else shared


def disagreeing_runs(survey: Survey, noise: Noise) -> list[Finding]:
    repeated = {line: runs for line, runs in survey.lines.items() if len(runs) > 1}
    estimates = {line: _variances(runs) for line, runs in repeated.items()}
    pairs = sum(math.comb(len(runs), 2) for runs in repeated.values())
    findings = []
    for line, runs in repeated.items():
        others = [estimate for other in repeated if other != line for estimate in estimates[other]]
        yardstick = _yardstick(others, noise, FALSE_ALARM / pairs)
        if finding := _compare(survey, line, runs, yardstick):
            findings.append(finding)
    return findings


def _variances(runs: tuple[Run, ...]) -> list[tuple[float, int]]:
    """From each run and the next: a variance whose median is the true one, and its degrees of freedom."""
    differences = np.diff([run.forward for run in runs], axis=0)
    usable = (each for each in map(_residuals, differences) if each.size > 1)
    return [(float((each**2).sum() / chdtri(each.size - 1, 0.5)), each.size - 1) for each in usable]


def _yardstick(others: list[tuple[float, int]], noise: Noise, chance: float) -> _Yardstick:
    """The other lines' repeats count too, so that a low stated value does not accuse every line."""
    variance, degrees = noise.roughness**2, max(noise.degrees_of_freedom, 1.0)
    if len(others) > 2:
        variance = float(np.median([estimate for estimate, _ in others]))
        # A median uses about half of what the estimates know.
        degrees = sum(count for _, count in others) / 2
    if noise.stated:
        variance, degrees = max(noise.stated**2, variance if len(others) > 2 else 0.0), _STATED_DEGREES
    return _Yardstick(max(variance, noise.rounding**2), degrees, chance)


def _compare(survey: Survey, line: str, runs: tuple[Run, ...], yardstick: _Yardstick) -> Finding | None:
    readings = np.array([run.forward for run in runs])
    # The run most like the others serves as the reference, which keeps the work linear in the runs.
    centred = readings - np.nanmean(readings, axis=1, keepdims=True)
    distances = np.nanmean((centred - np.nanmedian(centred, axis=0)) ** 2, axis=1)
    reference = int(np.argmin(distances)) if len(runs) > 2 else 0
    odd = [index for index in range(len(runs)) if not yardstick.agree(readings[index] - readings[reference])]
    if not odd:
        return None
    run, differences = runs[odd[0]], readings[odd[0]] - readings[reference]
    name = run_name(survey, line, run)
    if len(odd) == 1 and len(runs) > 2:
        against, advice = "its repeats", f"Delete that run, or measure line {line} again."
    else:
        against = run_name(survey, line, runs[reference])
        advice = f"The data cannot tell which is right: measure line {line} again."
    if yardstick.agree(readings[odd[0]] + readings[reference]):
        cause = f"The sign of {name} is opposite to that of {against}. Check each run's direction and name."
        return Finding("sign", (line,), f"{cause} {advice}")
    worst = int(np.nanargmax(np.abs(differences - np.nanmedian(differences))))
    if np.isfinite(differences).sum() > 3 and yardstick.agree(np.delete(differences, worst)):
        step = differences.size - worst if run.is_return else worst + 1
        cause = f"There is a spike: at its step {step} alone, {name} disagrees with {against}."
        return Finding("spike", (line,), f"{cause} {advice}")
    ratio = float(_residuals(differences).std(ddof=1)) / math.sqrt(yardstick.variance)
    cause = f"{name[0].upper()}{name[1:]} disagrees with {against}, by {ratio:.1f} times the usual scatter."
    return Finding("run", (line,), f"{cause} {advice}")
