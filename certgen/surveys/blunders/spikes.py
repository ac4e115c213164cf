"""One wrong reading, or one wrong station, in a line that was run once.

The test is certgen's own. Readings and sizes are in the survey's unit.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from certgen.metrology.uncertainty.distributions import t_quantile
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.survey import Survey
from certgen.surveys import sentences
from certgen.surveys.blunders.noise import FALSE_ALARM, Noise, may_be_the_surface
from certgen.wording.notices import Notice
from certgen.wording.phrases import Number

# What a spike may leave unexplained around it, as a share of its own mark. A hollow leaves more.
_LEFT_OVER = 0.4
_ABOVE_OWN_LINE = 6.0
# What a spike leaves of a short line can be smooth by chance. By simulation, this allows for that.
_FEW_LEFT = 10
_SECOND_DIFFERENCE = np.array([1.0, -2.0, 1.0])
# What each error does to the readings: a wrong station spoils two steps in opposite ways.
_WRONG_READING, _WRONG_STATION = np.array([1.0]), np.array([1.0, -1.0])
# Whether it would matter if some lines had these other readings, in their standard direction.
Matters = Callable[[Mapping[str, Array]], bool]


@dataclass(frozen=True)
class _Spike:
    """An error of `size` that starts at `step`, and the second differences that it leaves unexplained."""

    step: int
    size: float
    is_station: bool
    mark: Array
    left_over: Array

    @property
    def roughness(self) -> float:
        """The line's own σ without this error, since a second difference has a variance of 6σ²."""
        return float(np.sqrt(self.left_over @ self.left_over / (self.left_over.size - 1) / 6))

    def removed_from(self, readings: Array) -> Array:
        error = _WRONG_STATION if self.is_station else _WRONG_READING
        return readings - self.size * np.pad(error, (self.step, readings.size - self.step - error.size))

    def stands_out(self, limit: float) -> bool:
        """`limit` is for one reading; the fitted size has the noise of the readings under its mark."""
        spread = np.linalg.norm(np.convolve(self.mark, _SECOND_DIFFERENCE)) / (self.mark @ self.mark)
        # A line through a worn patch is rougher than the survey as a whole.
        if abs(self.size) <= max(limit, _ABOVE_OWN_LINE * self.roughness) * spread:
            return False
        around = self.left_over[max(self.step - 4, 0) : self.step + 3 + self.is_station]
        return bool(np.abs(around).max() < _LEFT_OVER * np.abs(self.size * self.mark).max())


def spikes(survey: Survey, noise: Noise, skip_first: bool, matters: Matters) -> list[Notice]:
    """Lines with one run only: where there are repeats, they tell a spike from the surface.

    One run cannot tell dirt from a narrow hollow. So spikes are only noted, as `rough`, if the other lines
    bend about as sharply and if it does not matter which they are.
    """
    # A stated repeatability vouches for a roughness that rests on few readings.
    degrees = noise.degrees_of_freedom + (20 if noise.stated else 0)
    if degrees < 1:
        return []
    factor = -t_quantile(degrees, FALSE_ALARM / sum(survey.steps.values()))

    def limit(fit: _Spike) -> float:
        if len(survey.lines) > 1:
            return factor * noise.scatter
        # A spike marks most of a short line, and would hide in the roughness of a survey that has no other.
        rest = fit.roughness * (1 + _FEW_LEFT / (fit.left_over.size - 1))
        return factor * replace(noise, roughness=min(rest, noise.roughness)).scatter

    notices, mended, largest = [], {}, 0.0
    for line, (run, *repeats) in survey.lines.items():
        readings = run.readings[skip_first:]
        if repeats or readings.size < 4:
            continue
        fits = [_best_fit(readings, error) for error in (_WRONG_READING, _WRONG_STATION)]
        fits.sort(key=lambda fit: float(fit.left_over @ fit.left_over))
        if spike := next((fit for fit in fits if fit.stands_out(limit(fit))), None):
            step = spike.step + skip_first + 1
            notice = (sentences.STATION_OFF if spike.is_station else sentences.SPIKE)(
                step=step,
                next=step + 1,
                run=run.name,
                line=line,
                reading=Number(float(run.readings[step - 1]), "g", survey.unit),
                size=Number(abs(spike.size), ".3g", survey.unit),
            )
            notices.append(notice.on_lines(line, step=None if spike.is_station else step))
            without = np.concatenate([run.readings[:skip_first], spike.removed_from(readings)])
            mended[line], largest = replace(run, readings=without).forward, max(largest, abs(spike.size))
    if not (mended and may_be_the_surface(survey, noise, mended, largest)):
        return notices
    if matters(mended) or any(matters({line: each}) for line, each in mended.items()):
        return notices
    return [replace(each, code="rough", advice=sentences.MAY_BE_THE_SURFACE()) for each in notices]


def _best_fit(readings: Array, error: Array) -> _Spike:
    """The place and size at which `error` best explains the second differences, by least squares.

    They are blind to a line's bow. A wrong reading marks them with (1, −2, 1) and a wrong station with
    (1, −3, 3, −1), cut short at the line's ends.
    """
    bends, kernel = np.diff(readings, 2), np.convolve(error, _SECOND_DIFFERENCE)
    places = slice(error.size - 1, readings.size)
    overlap = np.correlate(bends, kernel, "full")[places]
    weight = np.correlate(np.ones(bends.size), kernel**2, "full")[places]
    step = int(np.argmax(overlap**2 / weight))
    mark = np.concatenate([np.zeros(step), kernel, np.zeros(readings.size)])[2 : readings.size]
    size = float(bends @ mark / (mark @ mark))
    return _Spike(step, size, error.size > 1, mark, bends - size * mark)
