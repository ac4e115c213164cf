"""How far readings scatter when nothing is wrong: the yardstick of every test."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from certgen.reading.survey import Run, Survey

# The chance that one kind of test fires on a clean survey. The five together stay well under 3 %.
FALSE_ALARM = 0.003
# The median of |x| for a standard normal x.
MEDIAN_DEVIATION = 0.6745
# An instrument's display steps by 1, 2 or 5 in its last digit.
_DISPLAY_STEPS = (5, 2, 1)
# By simulation, a median of overlapping second differences is as steady as a variance of a third as many.
_EFFICIENCY = 1 / 3
# Lines that bend by this many times what noise would give lie on a rough surface.
_ROUGH = 1.5
# Such a surface may make a spike of twice the sharpest bend that its other lines show.
_SHARPER = 2.0


@dataclass(frozen=True)
class Noise:
    """In the survey's unit. `roughness` holds the noise and the plate's own waviness, so it errs high."""

    stated: float | None
    roughness: float
    degrees_of_freedom: float
    display_step: float

    @property
    def rounding(self) -> float:
        """Half a display step: what rounding alone can do to a reading."""
        return self.display_step / 2

    @property
    def scatter(self) -> float:
        return max(self.stated or 0.0, self.roughness, self.rounding)

    def is_rough(self, roughness: float) -> bool:
        """Only a stated repeatability tells the surface's share of a roughness from the instrument's."""
        return self.stated is not None and roughness > _ROUGH * max(self.stated, self.rounding)


def all_runs(survey: Survey) -> Iterator[tuple[str, Run]]:
    return ((line, run) for line, runs in survey.lines.items() for run in runs)


def run_name(survey: Survey, line: str, run: Run) -> str:
    """As it was walked, "CA", or "CA (2)" where the line has several: the heading of its readings."""
    runs = survey.lines[line]
    number = next(number for number, other in enumerate(runs, 1) if other is run)
    return run.name if len(runs) == 1 else f"{run.name} ({number})"


def noise_of(survey: Survey, stated: float | None) -> Noise:
    """A second difference of readings has a standard deviation of √6 σ, and is blind to a plate's bow.

    So σ = median|Δ²|/(0.6745·√6), in the survey's unit. A few blunders hardly move a median.
    """
    readings = [run.readings for _, run in all_runs(survey)]
    bends = np.abs(np.concatenate([np.diff(each, 2) for each in readings]))
    bends = bends[np.isfinite(bends)]
    roughness = float(np.median(bends)) / MEDIAN_DEVIATION / math.sqrt(6) if bends.size else 0.0
    changes = np.concatenate([np.diff(each) for each in readings])
    digits = np.round(changes[np.isfinite(changes)] / survey.last_digit)
    display_step = survey.last_digit * next(step for step in _DISPLAY_STEPS if not np.any(digits % step))
    return Noise(stated or None, roughness, bends.size * _EFFICIENCY, display_step)


def may_be_the_surface(survey: Survey, noise: Noise, lines: Collection[str], size: float) -> bool:
    """Whether a spike of this `size` is in keeping with the lines other than these."""
    others = [np.diff(run.readings, 2) for line, run in all_runs(survey) if line not in lines]
    bends = np.abs(np.concatenate([[], *others]))
    bends = bends[np.isfinite(bends)]
    if not bends.size:
        return False
    return size <= _SHARPER * bends.max() and noise.is_rough(float(np.sqrt(np.mean(bends**2) / 6)))
