"""Blunders that show within one run: dropped minutes, a stuck reading and the end of the range.

The tests are certgen's own. Readings are in the survey's unit.
"""

import math
from itertools import groupby

import numpy as np

from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.survey import Survey
from certgen.surveys import sentences
from certgen.surveys.blunders.noise import FALSE_ALARM, Noise, all_runs, run_name
from certgen.wording.notices import Notice
from certgen.wording.phrases import Listed, Number, Numeral

_MINUTE = 60.0
_USUAL_CHANGE = 10.0  # arc seconds from one step to the next, on a badly worn plate
_FEWEST_STUCK = 4
_FEWEST_CLIPPED = 3
_MOST_COMPARED = 20


def wrapped_readings(survey: Survey, noise: Noise) -> list[Notice]:
    """Seconds alone stay under 60, and jump by nearly 60 where the minute changed."""
    if survey.unit != "arcsec":
        return []
    smallest_jump = max(_MINUTE / 2, _MINUTE - max(_USUAL_CHANGE, 4 * math.sqrt(2) * noise.scatter))
    places = []
    for line, run in all_runs(survey):
        readings = run.readings[np.isfinite(run.readings)]
        if np.abs(readings).max() >= _MINUTE:
            continue
        jumps = np.flatnonzero(
            (np.abs(np.diff(readings)) > smallest_jump) & (readings[1:] * readings[:-1] >= 0)
        )
        if jumps.size:
            places.append((line, run, readings[jumps[0] : jumps[0] + 2]))
    if not places:
        return []
    lines = list(dict.fromkeys(line for line, _, _ in places))
    line, run, jump = places[0]
    before, after = (Numeral(f"{reading:g}″") for reading in jump)
    name = run_name(survey, line, run)
    return [sentences.WRAPPED(before=before, after=after, run=name, lines=Listed(lines)).on_lines(*lines)]


def stuck_readings(survey: Survey, noise: Noise) -> list[Notice]:
    """Noise σ on a display step q repeats a reading with a probability of at most erf(q / 4σ)."""
    sigma = min(noise.roughness, noise.stated or math.inf)
    if sigma < noise.rounding:
        return []
    changes = np.concatenate([np.diff(run.readings) for _, run in all_runs(survey)])
    notices = []
    for line, run in all_runs(survey):
        value, first, count = _longest_repeat(run.readings)
        elsewhere = (np.count_nonzero(changes == 0) - count + 2) / (changes.size - count + 3)
        chance = max(math.erf(noise.display_step / (4 * sigma)), float(elsewhere))
        if count >= _FEWEST_STUCK and changes.size * chance ** (count - 1) < FALSE_ALARM:
            name = run_name(survey, line, run)
            notice = sentences.STUCK(
                value=Number(value), first=first + 1, last=first + count, run=name, line=line
            )
            notices.append(notice.on_lines(line))
    return notices


def clipped_readings(survey: Survey, noise: Noise) -> list[Notice]:
    """The largest reading comes several times, though those next in size hardly ever tie."""
    runs = list(all_runs(survey))
    sizes = np.abs(np.concatenate([run.readings for _, run in runs]))
    sizes = np.sort(sizes[np.isfinite(sizes)])[::-1]
    count = np.count_nonzero(sizes == sizes[0])
    following = sizes[count : count + _MOST_COMPARED]
    sigma = min(noise.roughness, noise.stated or math.inf)
    if count < _FEWEST_CLIPPED or following.size < _FEWEST_CLIPPED or sigma < noise.rounding:
        return []
    ties = (np.count_nonzero(np.diff(following) == 0) + 0.5) / following.size
    chance = max(math.erf(noise.display_step / (4 * sigma)), float(ties))
    if chance ** (count - 1) >= FALSE_ALARM:
        return []
    lines = list(dict.fromkeys(line for line, run in runs if sizes[0] in np.abs(run.readings)))
    value = next(each for _, run in runs for each in run.readings.tolist() if abs(each) == sizes[0])
    return [sentences.AT_LIMIT(value=Number(value), lines=Listed(lines)).on_lines(*lines)]


def _longest_repeat(readings: Array) -> tuple[float, int, int]:
    """The value, first step and length of the longest stretch of equal readings."""
    longest, first = (0.0, 0, 0), 0
    for value, equal in groupby(readings.tolist()):
        count = len(list(equal))
        if count > longest[2]:
            longest = (value, first, count)
        first += count
    return longest
