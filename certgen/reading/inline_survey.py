"""A survey's runs where the job holds them itself."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from certgen.errors import InputError
from certgen.reading.detection.runs.line_names import LineNames, Walk
from certgen.reading.detection.runs.recorded import Recorded
from certgen.reading.inline_table import InlineTable, spelt_run
from certgen.reading.line_directions import SINGLE_LINE
from certgen.reading.survey import Run
from certgen.reading.survey_keys import MAXIMUM_STEPS, LineKeys

LABELS = ("line", "run", "step")


def inline_runs(table: InlineTable, key: str, names: LineNames) -> list[Recorded]:
    """In the order given, which is the order walked."""
    headings = {column.heading.casefold() for column in table.columns}
    if not table.is_runs and headings & {"reading", "line"}:
        given = list(_long_runs(table, key, names))
    else:
        given = [(_walk(column.heading, key, names), column.numbers(key)) for column in table.columns]
    lengths: dict[str, int] = {}
    for walk, readings in given:
        if (length := lengths.setdefault(walk.line, len(readings))) != len(readings):
            raise InputError(
                f"one run of line {walk.line} has {length} values, and another has {len(readings)}",
                file=key,
                remedy="Look for a lost reading. If a step was not read, say which in that run, as in "
                f'{{line = "{walk.name}", values = [...], gaps = [3]}}',
            )
    return [Recorded(walk, key, f"line {walk.name}", readings, {}) for walk, readings in given]


def _walk(name: str, key: str, names: LineNames) -> Walk:
    if walk := names.exactly(name):
        return walk
    raise InputError(f"{name!r} is not a line", file=key, remedy=names.remedy)


def _long_runs(table: InlineTable, key: str, names: LineNames) -> Iterator[tuple[Walk, list[float]]]:
    """A row a reading. A single line needs no name."""
    required = ("reading",) if names.pattern == "line" else ("line", "reading")
    columns = table.by_heading(key, required, [name for name in LABELS if name not in required])
    readings = columns["reading"].numbers(key)
    lines = columns["line"].labels(key) if "line" in columns else (SINGLE_LINE,) * len(readings)
    runs = columns["run"].labels(key) if "run" in columns else ("1",) * len(readings)
    steps = columns["step"].numbers(key) if "step" in columns else None
    walks = {name: _walk(name, key, names) for name in dict.fromkeys(lines)}
    found: dict[tuple[Walk, str], dict[int, float]] = defaultdict(dict)
    for row, (line, run, reading) in enumerate(zip(lines, runs, readings, strict=True)):
        taken = found[walks[line], run]
        if taken and not steps and (walks[lines[row - 1]], runs[row - 1]) != (walks[line], run):
            remedy = "Say whether it is another run with a column run, or number the rows in a column step"
            raise columns["line" if "line" in columns else "run"].error(key, row + 1, "comes again", remedy)
        step = steps[row] if steps else len(taken) + 1
        if steps and (step in taken or step % 1 or not 1 <= step <= MAXIMUM_STEPS + 1):
            remedy = "Count each run's steps from 1, and give another run its own number under run"
            raise columns["step"].error(key, row + 1, f"is no further step of line {line}", remedy)
        taken[int(step)] = reading
    for (walk, _), taken in found.items():
        yield walk, [taken.get(step, math.nan) for step in range(1, max(taken) + 1)]


def spelt_runs(
    recorded: Sequence[Recorded], lines: Mapping[str, tuple[Run, ...]], keys: LineKeys, is_simulated: bool
) -> list[dict[str, Any]]:
    """The runs that became `lines`, as a job holds them. Heights stay heights, with their first station."""
    has_stations = keys.values == "heights" or keys.first_row == "station"
    filled = [run.readings for run in recorded if run.readings]
    spelt = []
    for run in sorted((run for runs in lines.values() for run in runs), key=lambda run: run.order):
        readings = filled[run.order] if has_stations else run.readings.tolist()
        unread = [math.nan] * (len(run.readings) + has_stations - len(readings))
        spelt.append(spelt_run(run.name, readings + unread, is_simulated))
    return spelt
