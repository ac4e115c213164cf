"""Gather recorded runs into lines, and refuse a survey that is not whole."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from certgen.errors import InputError
from certgen.reading.detection.runs.recorded import Recorded, differences, too_many_steps
from certgen.reading.line_directions import DIAGONALS, SINGLE_LINE, UNION_JACK_LINES, direction
from certgen.reading.survey import Run
from certgen.reading.survey_keys import MAXIMUM_GRID_LINES, MAXIMUM_RUNS, MAXIMUM_STEPS, LineKeys


def assemble(
    file: str, recorded: Sequence[Recorded], keys: LineKeys, pattern: str, hint: str
) -> dict[str, tuple[Run, ...]]:
    """`hint` is added to the error for a missing line."""
    by_line: dict[str, list[Recorded]] = defaultdict(list)
    filled = [run for run in recorded if run.readings]
    # In a worksheet by stations, the first has a row but no reading.
    has_stations = len(filled) > 1 and all(math.isnan(run.readings[0]) and 0 in run.rows for run in filled)
    for place, run in enumerate(filled):
        if keys.values == "heights":
            run = _as_steps(run)
        elif keys.first_row == "station" or (has_stations and not keys.first_row):
            run = _without_station(run)
        by_line[run.walk.line].append(replace(run, order=place))
    if not by_line:
        raise InputError(
            "there are no readings yet", file=file, remedy="Enter one reading a step for each line"
        )
    if pattern == "grid":
        frame = _grid_order(file, [run for run in recorded if run.walk.line not in keys.free_names])
    else:
        frame = {"union-jack": [*UNION_JACK_LINES], "line": [SINGLE_LINE], "lines": []}[pattern]
    order = [*frame, *keys.free_names]
    if missing := [line for line in order if line not in by_line]:
        subject = f"line {missing[0]} is" if len(missing) == 1 else f"lines {', '.join(missing)} are"
        if set(missing) <= set(keys.free_names):
            hint += " Or take the line out of the job. A survey as found can list its own in as_found.line."
        elif missing == frame and keys.free_names:
            hint += ' If the job places all its lines, set pattern = "lines" under [measurement].'
        raise InputError(
            f"{subject} missing: there are no readings in either direction",
            file=file,
            remedy=f"Add the readings. {hint.strip()}".strip(),
        )
    steps = {line: max(len(run.readings) for run in by_line[line]) for line in order}
    for line in order:
        # A grid's line may be one step between two crossings; any other needs a middle.
        is_of_grid = pattern == "grid" and line in frame and line not in DIAGONALS
        _check_size(by_line[line], steps[line], 1 if is_of_grid else 2)
    of_frame = {line: steps[line] for line in frame}
    _check_parallels(by_line, of_frame)
    if pattern == "grid":
        _check_crossings(file, of_frame)
    return {line: _whole_line(by_line[line], steps[line]) for line in order}


def _as_steps(run: Recorded) -> Recorded:
    if -1 in run.rows or math.isnan(run.readings[0]):
        raise run.error(
            f'line {run.walk.name} has no height at its first station, which values = "heights" expects',
            "Enter it, even if it is 0",
            step=-1 if -1 in run.rows else 0,
        )
    rows = {step - 1: row for step, row in run.rows.items()}
    return replace(run, readings=differences(run.readings[1:], run.readings[:-1]), rows=rows)


def _without_station(run: Recorded) -> Recorded:
    if run.readings[0] != 0 and not math.isnan(run.readings[0]):
        raise run.error(
            f'line {run.walk.name} starts with {run.readings[0]:g}, but first_row = "station" expects 0',
            "Remove first_row if the first row is a reading",
            step=0,
        )
    return replace(run, readings=run.readings[1:], rows={step - 1: row for step, row in run.rows.items()})


def _grid_order(file: str, recorded: Sequence[Recorded]) -> list[str]:
    named = {run.walk.line for run in recorded}
    order = []
    for axis in "XY":
        count = max([2, *(int(line[1:]) for line in named if line[0] == axis)])
        if count > MAXIMUM_GRID_LINES:
            raise InputError(
                f"line {axis}{count} passes the limit of {MAXIMUM_GRID_LINES} lines each way",
                file=file,
                remedy="Number the lines from 1",
            )
        order += [f"{axis}{number}" for number in range(1, count + 1)]
    return order + [
        line for line in DIAGONALS if any(run.walk.line == line and run.readings for run in recorded)
    ]


def _check_size(runs: Sequence[Recorded], steps: int, fewest: int) -> None:
    first = runs[0]
    if steps > MAXIMUM_STEPS:
        raise too_many_steps(first.walk, first.file)
    if len(runs) > MAXIMUM_RUNS:
        raise first.error(
            f"line {first.walk.name} has {len(runs)} runs, past the limit of {MAXIMUM_RUNS} runs a line",
            "Keep fewer runs",
        )
    if steps < fewest:
        raise first.error(f"line {first.walk.name} is too short", "Give it at least 2 readings, one a step")


def _check_parallels(by_line: Mapping[str, Sequence[Recorded]], steps: Mapping[str, int]) -> None:
    for way in ("diagonal", "length", "width"):
        counts = {line: count for line, count in steps.items() if direction(line) == way}
        tally = Counter(counts.values())
        usual = max(tally, key=lambda count: (tally[count], count), default=0)
        for line, count in counts.items():
            if count != usual:
                run = max(by_line[line], key=lambda run: len(run.readings))
                others = [by_line[other][0].walk.name for other in counts if counts[other] == usual][:2]
                raise run.error(
                    f"line {_both_names(run)} is {'short' if count < usual else 'long'}: it has {count} "
                    f"steps, but {' and '.join(others)} {'has' if len(others) == 1 else 'have'} {usual}",
                    f"{'The diagonals' if way == 'diagonal' else 'Parallel lines'} need the same number of "
                    "steps. Look for a lost or a doubled reading, or measure the line again",
                    len(run.readings) - (len(run.readings) not in run.rows),
                )


def _both_names(run: Recorded) -> str:
    return f"{run.walk.name} ({run.walk.line} reversed)" if run.walk.is_return else run.walk.name


def _check_crossings(file: str, steps: Mapping[str, int]) -> None:
    for along, across in (("X", "Y"), ("Y", "X")):
        crossing = sum(line[0] == across for line in steps)
        if steps[f"{along}1"] % (crossing - 1):
            raise InputError(
                f"{crossing} evenly spaced {across} lines cannot cross the {along} lines at stations, "
                f"as {steps[f'{along}1']} steps do not divide into {crossing - 1} equal parts",
                file=file,
                remedy=f"Look for a missing {across} line or a lost step; a grid has a line along each edge",
            )


def _whole_line(recorded: Sequence[Recorded], steps: int) -> tuple[Run, ...]:
    runs = tuple(
        Run(
            run.walk.name,
            np.array(run.readings + [math.nan] * (steps - len(run.readings))),
            run.walk.is_return,
            run.order,
        )
        for run in recorded
    )
    read = ~np.isnan([run.forward for run in runs])
    first = recorded[0]
    holes = np.flatnonzero(~read.any(axis=0))
    if holes.size:
        step = steps - 1 - int(holes[-1]) if first.walk.is_return else int(holes[0])
        station = '. If the first row only marks the station, set first_row = "station"' if not step else ""
        raise first.error(
            f"line {_both_names(first)} has a hole: no run has a reading for step {step + 1} of {steps}",
            f"Enter the reading, or measure the line again{station}",
            step,
        )
    # Each run has its own zero, so runs can be joined only through steps that they share.
    joined = read[0]
    for _ in runs:
        joined = read[(read & joined).any(axis=1)].any(axis=0)
    if not joined.all():
        raise first.error(
            f"the runs of line {_both_names(first)} share no step, so their zeros cannot be matched",
            "If they are one run, put them together; otherwise measure the whole line again",
        )
    return runs
