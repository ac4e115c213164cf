"""An instrument's zero over time: which lines share it, and how a steady drift shows in the readings."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from certgen.errors import InputError
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.survey import Run, Survey


@dataclass(frozen=True)
class DriftCheck:
    """The first run of `line` and its repeat at the end, on one zero.

    `rate` is the drift during one line, in the survey's unit. `sigma` is its standard uncertainty for
    readings of unit uncertainty.
    """

    line: str
    first: Run
    last: Run
    rate: float
    sigma: float


@dataclass(frozen=True)
class Zeros:
    """Lines with one name in `names` have one zero. `anchors` weigh the runs that give a line its zero."""

    names: Mapping[str, str]
    anchors: Mapping[str, Array]


def runs_in_order(survey: Survey) -> list[tuple[str, Run]]:
    """Each run with its line, as they were taken."""
    runs = [(line, run) for line, runs in survey.lines.items() for run in runs]
    return sorted(runs, key=lambda each: each[1].order)


def first_run(runs: Iterable[Run]) -> Run:
    return min(runs, key=lambda run: run.order)


def ramp(survey: Survey) -> Survey:
    """What an instrument would read on a level surface if it drifted by one unit during each run."""
    starts = {id(run): start for start, (_, run) in enumerate(runs_in_order(survey))}

    def drifted(run: Run) -> Run:
        times = starts[id(run)] + (np.arange(run.readings.size) + 0.5) / run.readings.size
        return dataclasses.replace(run, readings=np.where(np.isfinite(run.readings), times, np.nan))

    lines = {line: tuple(map(drifted, runs)) for line, runs in survey.lines.items()}
    return dataclasses.replace(survey, lines=lines)


def drift_check(survey: Survey, section: str) -> DriftCheck:
    """The rate is the mean difference between the last run and the first, over the runs between them.

    It is in the survey's unit. With n pairs of readings that are m runs apart, its standard uncertainty is
    √(2/n)/m times a reading's (JCGM 100, equation 10).
    """
    runs = runs_in_order(survey)
    (line, first), (last_line, last) = runs[0], runs[-1]
    is_repeat = first is not last and (line, first.is_return) == (last_line, last.is_return)
    if not is_repeat or not np.isfinite(last.readings - first.readings).any():
        found = "there is only one run" if first is last else f"the last run is {last.name}"
        raise InputError(
            f"a drift check is the first run, {first.name}, taken again at the end in the same direction, "
            f"but {found}",
            key=f"{section}.drift_check",
            remedy="Keep the runs in the file in the order taken, or set this key to false",
        )
    changes = (last.readings - first.readings) / (len(runs) - 1)
    sigma = math.sqrt(2 / np.isfinite(changes).sum()) / (len(runs) - 1)
    return DriftCheck(line, first, last, float(np.nanmean(changes)), sigma)


def common_zeros(survey: Survey, families: Mapping[str, str], check: DriftCheck | None) -> Zeros:
    """The lines of a family share a zero, one for each direction of travel: turning a level round changes it.

    A repeat has a zero of its own. So unless all parallel lines were run equally often, a line's first run
    alone gives its zero. A drift check counts as one with the run that it repeats.
    """
    names, anchors = {}, {}
    for family in dict.fromkeys(families.values()):
        lines = {
            line: [run for run in runs if not (check and run is check.last)]
            for line, runs in survey.lines.items()
            if families.get(line) == family
        }
        is_balanced = len({len(runs) for runs in lines.values()}) == 1
        for line, runs in lines.items():
            counted = runs if is_balanced else [first_run(runs)]
            names[line] = f"{family} {sum(run.is_return for run in counted) / len(counted):.3f}"
            if len(counted) < len(survey.lines[line]):
                weights = np.array([_weight(run, counted, check) for run in survey.lines[line]])
                anchors[line] = weights / weights.sum()
    return Zeros(names, anchors)


def _weight(run: Run, counted: list[Run], check: DriftCheck | None) -> float:
    if check and (run is check.first or run is check.last):
        return 0.5
    return float(any(run is each for each in counted))
