"""A run that disagrees with the other runs of its line.

The tests are certgen's own use of the F and t distributions. Readings are in the survey's unit, and variances
in its square.
"""

import math
from dataclasses import dataclass

import numpy as np

from certgen.metrology.uncertainty.distributions import chi_squared_limit, f_limit, t_quantile
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.survey import Run, Survey
from certgen.surveys import sentences
from certgen.surveys.blunders.noise import FALSE_ALARM, Noise
from certgen.wording.notices import Notice
from certgen.wording.phrases import Message, Number, Paragraph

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
        scatter_limit = f_limit(count - 1, self.degrees, self.chance) * self.variance
        largest_limit = t_quantile(self.degrees, self.chance / count / 2) ** 2 * self.variance
        largest = (residuals**2).max() * count / (count - 1)
        return bool((residuals**2).sum() / (count - 1) <= scatter_limit and largest <= largest_limit)


def _residuals(differences: Array) -> Array:
    """Two runs' differences where both were read, without their zeros and scaled to one reading."""
    shared = differences[np.isfinite(differences)]
    return (shared - shared.mean()) / math.sqrt(2) if shared.size else shared


def disagreeing_runs(survey: Survey, noise: Noise) -> list[Notice]:
    repeated = {line: runs for line, runs in survey.lines.items() if len(runs) > 1}
    estimates = {line: _variances(runs) for line, runs in repeated.items()}
    pairs = sum(math.comb(len(runs), 2) for runs in repeated.values())
    notices = []
    for line, runs in repeated.items():
        others = [estimate for other in repeated if other != line for estimate in estimates[other]]
        yardstick = _yardstick(others, noise, FALSE_ALARM / pairs)
        if notice := _compare(survey, line, runs, yardstick):
            notices.append(notice)
    return notices


def _variances(runs: tuple[Run, ...]) -> list[tuple[float, int]]:
    """From each run and the next: a variance whose median is the true one, and its degrees of freedom."""
    differences = np.diff([run.forward for run in runs], axis=0)
    usable = (each for each in map(_residuals, differences) if each.size > 1)
    return [
        (float((each**2).sum() / chi_squared_limit(each.size - 1, 0.5)), each.size - 1) for each in usable
    ]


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


def _compare(survey: Survey, line: str, runs: tuple[Run, ...], yardstick: _Yardstick) -> Notice | None:
    readings = np.array([run.forward for run in runs])
    # The run most like the others serves as the reference, which keeps the work linear in the runs.
    centred = readings - np.nanmean(readings, axis=1, keepdims=True)
    distances = np.nanmean((centred - np.nanmedian(centred, axis=0)) ** 2, axis=1)
    reference = int(np.argmin(distances)) if len(runs) > 2 else 0
    odd = [index for index in range(len(runs)) if not yardstick.agree(readings[index] - readings[reference])]
    if not odd:
        return None
    differences = readings[odd[0]] - readings[reference]
    advice = (sentences.DELETE_RUN if len(odd) == 1 and len(runs) > 2 else sentences.EITHER_RUN)(line=line)
    if yardstick.agree(readings[odd[0]] + readings[reference]):
        finding = sentences.RUN_SIGN(line=line, number=odd[0] + 1, other=reference + 1)
        return Notice("sign", finding, Paragraph(sentences.CHECK_DIRECTION(), advice), lines=(line,))
    as_walked = differences[::-1] if runs[odd[0]].is_return else differences
    code, finding = _cause(as_walked, yardstick, line, odd[0] + 1, reference + 1)
    return Notice(code, finding, advice, lines=(line,))


def _cause(
    differences: Array, yardstick: _Yardstick, line: str, number: int, other: int
) -> tuple[str, Message]:
    """One wrong step, one wrong station, which spoils two steps in opposite ways, or the whole run."""
    errors, count = np.nan_to_num(differences - np.nanmedian(differences)), np.isfinite(differences).sum()
    step = int(np.argmax(np.abs(errors)))
    if count > 3 and yardstick.agree(np.delete(differences, step)):
        return "spike", sentences.RUN_SPIKE(line=line, number=number, other=other, step=step + 1)
    step = int(np.argmax(np.abs(np.diff(errors))))
    mended = differences.copy()
    mended[step : step + 2] = differences[step : step + 2].mean()
    if count > 3 and yardstick.agree(mended):
        return "spike", sentences.RUN_STATION(line=line, number=number, other=other, step=step + 1)
    ratio = Number(float(_residuals(differences).std(ddof=1)) / math.sqrt(yardstick.variance), ".1f")
    return "run", sentences.RUN_SCATTER(line=line, number=number, other=other, ratio=ratio)
