"""Blunders that show within one run: dropped minutes, a stuck reading and a spike."""

import math
from itertools import groupby

import numpy as np
from scipy.special import stdtrit

from certgen.evaluation.statement import listed
from certgen.surveys.blunders.noise import FALSE_ALARM, Finding, Noise, all_runs, run_name
from certgen.surveys.survey import Survey
from certgen.uncertainty.monte_carlo import Array

_MINUTE = 60.0
_USUAL_CHANGE = 10.0  # arc seconds from one step to the next, on a badly worn plate
_FEWEST_STUCK = 4
# What a spike may leave unexplained around it, as a share of its own mark. A hollow leaves more.
_LEFT_OVER = 0.4
_ABOVE_OWN_LINE = 6.0
_SPIKE_MARK = np.array([1.0, -2.0, 1.0])


def wrapped_readings(survey: Survey, noise: Noise) -> list[Finding]:
    """Seconds alone stay under 60, and jump by nearly 60 where the minute changed."""
    if survey.unit != "arcsec":
        return []
    smallest_jump = max(_MINUTE / 2, _MINUTE - max(_USUAL_CHANGE, 4 * math.sqrt(2) * noise.scatter))
    lines, places, all_under_a_minute = [], [], True
    for line, run in all_runs(survey):
        readings = run.readings[np.isfinite(run.readings)]
        if np.abs(readings).max() >= _MINUTE:
            all_under_a_minute = False
            continue
        jumps = np.flatnonzero(
            (np.abs(np.diff(readings)) > smallest_jump) & (readings[1:] * readings[:-1] >= 0)
        )
        if jumps.size:
            before, after = readings[jumps[0] : jumps[0] + 2]
            lines.append(line)
            places.append(f"from {before:g}″ to {after:g}″ on {run_name(survey, line, run)}")
    if not lines:
        return []
    lines = list(dict.fromkeys(lines))
    message = (
        f"The readings jump {listed(places[:3], 'and')}, and stay under 60″: the minutes were probably "
        "dropped, so that the readings wrap at 60. Enter minutes and seconds, as in 5:03.2, or measure "
        f"{listed(lines, 'and')} again."
    )
    if all_under_a_minute:
        message += " No line has a reading of 60″ or more, so check the others' minutes too."
    return [Finding("wrap", tuple(lines), message)]


def stuck_readings(survey: Survey, noise: Noise) -> list[Finding]:
    """Noise σ on a display step q repeats a reading with a probability of at most erf(q / 4σ)."""
    sigma = min(noise.roughness, noise.stated or math.inf)
    if sigma < noise.rounding:
        return []
    changes = np.concatenate([np.diff(run.readings) for _, run in all_runs(survey)])
    findings = []
    for line, run in all_runs(survey):
        value, first, count = _longest_repeat(run.readings)
        elsewhere = (np.count_nonzero(changes == 0) - count + 2) / (changes.size - count + 3)
        chance = max(math.erf(noise.display_step / (4 * sigma)), float(elsewhere))
        if count >= _FEWEST_STUCK and changes.size * chance ** (count - 1) < FALSE_ALARM:
            message = (
                f"The reading is stuck at {value:g} for {count} steps, {first + 1} to {first + count}, on "
                f"{run_name(survey, line, run)}, while the others scatter. Check that the instrument is "
                f"within its range and that no cell was copied, and measure line {line} again."
            )
            findings.append(Finding("stuck", (line,), message))
    return findings


def _longest_repeat(readings: Array) -> tuple[float, int, int]:
    """The value, first step and length of the longest stretch of equal readings."""
    longest, first = (0.0, 0, 0), 0
    for value, equal in groupby(readings.tolist()):
        count = len(list(equal))
        if count > longest[2]:
            longest = (value, first, count)
        first += count
    return longest


def spikes(survey: Survey, noise: Noise, skip_first: bool) -> list[Finding]:
    """Lines with one run only: where there are repeats, they tell a spike from the surface."""
    tests = sum(survey.steps.values())
    # A stated repeatability vouches for a roughness that rests on few readings.
    degrees = noise.degrees_of_freedom + (20 if noise.stated else 0)
    if degrees < 1:
        return []
    limit = -float(stdtrit(degrees, FALSE_ALARM / tests)) * noise.scatter
    findings = []
    for line, (run, *repeats) in survey.lines.items():
        found = None if repeats else _spike(run.readings[skip_first:], limit)
        if found:
            step, size = found[0] + skip_first, found[1]
            message = (
                f"Step {step + 1} of {run_name(survey, line, run)} is a spike: it reads "
                f"{run.readings[step]:g} {survey.unit}, about {abs(size):.3g} away from what its neighbours "
                f"suggest. Look for a typing error or dirt under a foot, and measure line {line} again."
            )
            findings.append(Finding("spike", (line,), message))
    return findings


def _spike(readings: Array, limit: float) -> tuple[int, float] | None:
    """The step and size of the single error that best explains the second differences, if any does.

    An error at one step marks them with (1, −2, 1), cut short at a line's ends. Its least-squares size
    has a standard deviation of √70 σ / 6 inside the line, and √6 σ at an end.
    """
    if readings.size < 4:
        return None
    bends = np.diff(readings, 2)
    overlap = np.convolve(bends, _SPIKE_MARK)
    weight = np.convolve(np.ones(bends.size), _SPIKE_MARK**2)
    step = int(np.argmax(overlap**2 / weight))
    size = float(overlap[step] / weight[step])
    mark = np.diff((np.arange(readings.size) == step).astype(float), 2)
    spread = float(np.linalg.norm(np.convolve(mark, _SPIKE_MARK)) / weight[step])
    left_over = np.abs(bends - size * mark)
    is_alone = left_over[max(step - 4, 0) : step + 3].max() < _LEFT_OVER * np.abs(size * mark).max()
    # A line through a worn patch is rougher than the survey as a whole.
    limit = max(limit, _ABOVE_OWN_LINE * float(np.sqrt((left_over**2).sum() / (bends.size - 1) / 6)))
    return (step, size) if is_alone and abs(size) > limit * spread else None
