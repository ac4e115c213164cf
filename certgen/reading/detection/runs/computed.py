"""Runs, and ends of runs, that arithmetic shows to come from other readings."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from certgen.job.cell_report import Position
from certgen.reading.detection import arithmetic
from certgen.reading.detection.arithmetic import Values, is_rounded_multiple
from certgen.reading.detection.runs.candidate_runs import Series
from certgen.reading.detection.runs.recorded import Recorded
from certgen.reading.survey_keys import MAXIMUM_RUNS, LineKeys

Runs = Mapping[Series, Recorded]

# A run is compared with the first few of its line, so that the time grows only with the cells.
_SOURCES = 3
_MOST_AVERAGED = 24
_COPY_CHANCE = 0.01


def lines_of(runs: Runs) -> list[list[Series]]:
    lines: dict[str, list[Series]] = defaultdict(list)
    for series in runs:
        lines[series.walk.line].append(series)
    return list(lines.values())


def rounds(runs: Runs) -> list[list[Series]]:
    """Each line's first run, each line's second, and so on: a sheet treats these alike."""
    lines = lines_of(runs)
    return [
        [line[count] for line in lines if count < len(line)]
        for count in range(max(map(len, lines), default=0))
    ]


def summary_cells(runs: Runs) -> Iterator[tuple[Series, set[Position], str]]:
    """Means, sums and the like that stand at the end or the start of every line."""
    # The runs of a single line are judged together first, as they are more evidence than one.
    whole = lines_of(runs)
    for group in [*whole * (len(whole) == 1 and len(runs) > 1), *rounds(runs)]:
        values = [np.array(runs[series].readings) for series in group]
        start, end, names = arithmetic.summaries([each[np.isfinite(each)] for each in values])
        for series in group if names else ():
            cells = [
                cell.position for cell in sorted(series.cells, key=lambda cell: cell.step) if cell.is_filled
            ]
            yield (
                series,
                {*cells[:start], *cells[len(cells) - end :]},
                f"the {' and the '.join(names)} of their lines",
            )
        # Runs of one length have their summaries together or not at all.
        if len(group) == len(runs) and (names or len({len(series.positions) for series in group}) == 1):
            return


def forward(run: Recorded) -> Values:
    values = np.array(run.readings)
    return -values[::-1] if run.walk.is_return else values


def computed_runs(runs: Runs, keys: LineKeys) -> list[tuple[Series, str, bool]]:
    """Each with what it is, and whether that is a mere copy. A line always keeps a run."""
    if any(len(line) > MAXIMUM_RUNS for line in lines_of(runs)):
        return []
    # The run that checks the drift is meant to repeat the first.
    runs = dict(list(runs.items())[:-1]) if keys.drift_check else runs
    found = [(series, reason, True) for series, reason in _copies(runs, keys)]
    gone = {series for series, _, _ in found}
    if any(series.table.is_typed for series in runs):
        return found
    lines = {line[0].walk.line: [each for each in line if each not in gone] for line in lines_of(runs)}
    for group in reversed(rounds({series: run for series, run in runs.items() if series not in gone})):
        fits = {series: _relations(series, lines[series.walk.line], runs, keys) for series in group}
        for name in dict.fromkeys(name for each in fits.values() for name in each):
            chances = {series: each[name] for series, each in fits.items() if name in each}
            # Short or flat lines prove nothing alone, but go with the block that they are in.
            # A few short lines may fit by chance, so each counts by its degrees of freedom.
            degrees = {series: max(len(runs[series].readings) - 3, 1) for series in group}
            is_most = 2 * sum(degrees[series] for series in chances) >= sum(degrees.values())
            is_block = math.prod(chances.values()) < arithmetic.SURE and is_most
            for series in group if is_block and 4 * len(chances) >= 3 * len(group) else chances:
                line = lines[series.walk.line]
                if series in line and len(line) > 1 and (is_block or chances[series] < arithmetic.SURE / 100):
                    line.remove(series)
                    found.append((series, name, False))
    return found


def _relations(series: Series, line: Sequence[Series], runs: Runs, keys: LineKeys) -> dict[str, float]:
    values = np.array(runs[series].readings)
    nearby = line if len(line) <= _MOST_AVERAGED else line[:_SOURCES]
    others = [each for each in nearby if each is not series and np.isfinite(runs[each].readings).all()]
    if not others or series not in line or not np.isfinite(values).all():
        return {}
    aligned = [forward(runs[each]) for each in others]
    aligned = [-each[::-1] for each in aligned] if series.walk.is_return else aligned
    alike = [each for each in aligned if len(each) == len(aligned[0])]
    found: dict[str, float] = {}
    for source in (*aligned[:_SOURCES], *([np.mean(alike, axis=0)] if len(alike) > 1 else [])):
        for name, chance in arithmetic.relations(values, source):
            if name == "a multiple" and series is not line[0] and is_rounded_multiple(values, source):
                found["a multiple of another run"] = min(chance, found.get("a multiple of another run", 1))
            elif name != "a multiple" and keys.values != "heights":
                found["the running sum of another run"] = min(
                    chance, found.get("the running sum of another run", 1)
                )
        if keys.values == "heights":
            for name, chance in arithmetic.relations(source, values):
                if name != "a multiple":
                    found["the steps between the heights"] = chance
    if len(alike) > 1 and len(alike[0]) == len(values) and series in (line[0], *line[-_SOURCES:]):
        for count in range(len(alike), max(1, len(alike) - _SOURCES), -1):
            statistic = arithmetic.statistic(values, list(np.array(alike[:count]).T))
            if statistic and statistic[0] not in ("minimum", "maximum"):
                chance = max(statistic[1], arithmetic.as_a_repeat(values, alike[:count]))
                found[f"the {statistic[0]} of the other runs"] = chance
    return found


def _copies(runs: Runs, keys: LineKeys) -> Iterator[tuple[Series, str]]:
    """Coarse readings may come out the same twice: how often, the runs that differ show."""
    suspects: list[tuple[Series, int]] = []
    same = total = 0
    for line in lines_of(runs):
        values = [forward(runs[series]) for series in line]
        copied = arithmetic.copies(values)
        suspects += [(line[index], int(np.isfinite(values[index]).sum())) for index in copied]
        for index in range(1, len(line)):
            if index not in copied and len(values[index]) == len(values[0]):
                differences = (values[index] - values[0]) / arithmetic.digit_of(
                    values[0][np.isfinite(values[0])]
                )
                counts = Counter(np.round(differences[np.isfinite(differences)], 3).tolist())
                same, total = same + max(counts.values(), default=1) - 1, total + max(counts.total() - 1, 0)
    agreement = (same + 1) / (total + 2) if total else 0.0
    pairs = sum(len(line) * (len(line) - 1) / 2 for line in lines_of(runs))
    # A whole block of copies is surer than each of its lines.
    whole = {
        series
        for group in rounds(runs)
        if len(group) > 3 and set(group) <= {each for each, _ in suspects}
        for series in group
        if agreement ** sum(len(runs[each].readings) - 1 for each in group) < arithmetic.SURE
    }
    for series, count in suspects:
        if series in whole or pairs * agreement ** (count - 1) < _COPY_CHANCE:
            yield series, "the same as an earlier run, or but for a constant"
