"""Whether the runs, as they were read, make sense together."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from certgen.errors import InputError
from certgen.job.cell_report import Mark, Use, cell_name, named, ranges
from certgen.reading.detection.arithmetic import Values, digit_of, leaps
from certgen.reading.detection.runs import sentences
from certgen.reading.detection.runs.candidate_runs import Series
from certgen.reading.detection.runs.computed import forward, rounds
from certgen.reading.detection.runs.line_names import LineNames
from certgen.reading.detection.runs.recorded import Recorded
from certgen.reading.line_directions import UNION_JACK_LINES
from certgen.reading.survey import Run
from certgen.reading.survey_keys import LineKeys
from certgen.reading.tables.cells import is_value
from certgen.reading.tables.headings import shown
from certgen.reading.tables.vocabulary import FORWARD, Sense, says
from certgen.wording.notices import Notice

_FEWEST_DEGREES = 8
# Noise and blunders do not make the spread of a whole repeated survey differ by this factor.
_UNLIKE = 4
_TURNED = "^(?:(?:walked|measured|taken|run|in) ){0,2}(?:reversed?|backwards?)(?: direction)?$"
_DIRECTION = "^(?:direction|dir|way|richtung|sens|sense|sentido|reversed?)$"


def check_returns(runs: Sequence[Recorded], found: Sequence[Series]) -> None:
    """A run called "back" may be listed by station, or with its sign turned. The forward run tells."""
    firsts = {run.walk.line: np.array(run.readings) for run in reversed(runs) if not run.walk.is_return}
    misfits, first = np.zeros(4), None
    for run, series in zip(runs, found, strict=True):
        other, taken = firsts.get(run.walk.line), forward(run)
        if series.is_worded and other is not None and len(other) == len(taken):
            forms = (taken, -taken, taken[::-1], -taken[::-1])
            misfits += [
                np.nanvar(np.append(form - other, np.nanmean(np.append(form - other, 0)))) for form in forms
            ]
            first = first or run
    if first and misfits[0] > 4 * misfits.min() + 1e-9 * misfits.max():
        raise first.error(
            "the return runs fit the others only if they are listed in the other order, or with the other "
            "sign",
            "Give a return run's readings as they were taken: in that order, and with the sign that was "
            "shown. "
            "One that was turned to match the forward run is headed as a further run",
        )


def check_rounds(runs: Sequence[Recorded], found: Sequence[Series]) -> None:
    """A further block that is longer or shorter in every line, or far larger or smaller, repeats nothing."""
    recorded = dict(zip(found, runs, strict=True))
    first, *others = rounds(recorded) or [[]]
    firsts = {series.walk.line: np.array(recorded[series].readings) for series in first}
    forwards = {series.walk.line: forward(recorded[series]) for series in first}
    for group in others:
        pairs = [(np.array(recorded[each].readings), firsts[each.walk.line]) for each in group]
        is_block = len(group) > 3 or (len(first) == 1 and group[0].header != first[0].header)
        is_misfit = is_block and all(len(own) != len(other) for own, other in pairs)
        # A header again at a page's end cuts all lines at one row.
        is_page = len({len(other) for _, other in pairs}) == 1 < len({len(own) for own, _ in pairs})
        is_misfit |= is_block and is_page and 2 * sum(len(a) != len(b) for a, b in pairs) > len(pairs)
        spreads = [float(np.median([_spread(pair[side]) for pair in pairs])) for side in (0, 1)]
        digit = max(digit_of(each[np.isfinite(each)]) for pair in pairs for each in pair)
        count = sum(min(map(len, pair)) - 1 for pair in pairs)
        is_unlike = count > 6 and max(spreads) > _UNLIKE * max(min(spreads), 2 * digit)
        is_unlike |= _is_scaled([(forward(recorded[each]), forwards[each.walk.line]) for each in group])
        if (is_misfit or is_unlike) and not group[0].table.is_typed and (len(group) > 3 or len(first) == 1):
            table = group[0].table
            cells = [cell for each in group if each.table is table for cell in each.positions]
            table.marks.update(dict.fromkeys(cells, Mark(Use.UNEXPLAINED, "no repeat of the readings")))
            how = "have other step counts" if is_misfit else "vary on another scale, or with the other sign"
            raise InputError(
                f"the block {named(cells)} is no repeat of the first run: its lines "
                f"{how}. One of the two may hold heights or other computed values",
                file=table.name,
                place=f"row {min(cells)[0]}",
                key="measurement.ignore",
                remedy='Give that one a title such as "Heights", or list its cells in ignore under '
                "[measurement]",
            )


def _is_scaled(pairs: Sequence[tuple[Values, Values]]) -> bool:
    """Whether a block follows the first closely, but by a factor that no repeat would have."""
    whole = [pair for pair in pairs if len(pair[0]) == len(pair[1]) and np.isfinite(pair).all()]
    if sum(len(own) - 1 for own, _ in whole) < _FEWEST_DEGREES:
        return False
    own, other = (np.concatenate([pair[side] - pair[side].mean() for pair in whole]) for side in (0, 1))
    if (own @ other) ** 2 <= 0.98 * (own @ own) * (other @ other):
        return False
    factor = float(own @ other / (other @ other))
    # One run with the wrong sign is a blunder, which has its own warning.
    return not 0.6 < (factor if len(whole) > 3 else abs(factor)) < 1.6


def check_ends(runs: Sequence[Recorded], found: Sequence[Series], keys: LineKeys) -> None:
    """Lines that are filled up to one length, or that nearly all end in a leap, end in something else."""
    values = [np.array(run.readings) for run in runs]
    if keys.cells or len(found) < 6 or found[0].table.is_typed or not np.isfinite(np.hstack(values)).all():
        return
    counts = [int(leaps(each[-1], each[:-1]) and np.ptp(each[:-1]) > 0) for each in values]
    what = "totals, or other notes"
    if len(set(map(len, values))) == 1 and 4 * sum(counts) < 3 * len(counts):
        filler = Counter(each[-1] for each in values).most_common(1)[0][0]
        counts, what = [_filled_up(each, filler) for each in values], "fillers for a short line"
    if 4 * np.count_nonzero(counts) < (2 if max(counts) > 1 else 3) * len(counts):
        return
    table, counts = found[0].table, counts if max(counts) > 1 else [1] * len(counts)
    ends = zip(found, counts, strict=True)
    cells = [
        cell for each, count in ends if count and each.table is table for cell in each.positions[-count:]
    ]
    table.marks.update(dict.fromkeys(cells, Mark(Use.UNEXPLAINED, "unlike the readings of their lines")))
    listing = ", ".join(f'"{name}"' for name in ranges(cells)[:12])
    raise InputError(
        f"the last numbers of the lines are unlike their readings, and might be {what}: {named(cells)}",
        file=table.name,
        key="measurement.ignore",
        remedy=f"If so, delete them, or set ignore = [{listing}] under [measurement]. If they are readings, "
        "name the whole table in cells",
    )


def _filled_up(values: Values, filler: float) -> int:
    """How often a line ends in a number that it never had before, if that is more than once."""
    body = np.trim_zeros(values - filler, "b")
    count = len(values) - len(body)
    return count if count > 1 and body.all() and len(set(body)) > 3 else 0


def check_directions(found: Sequence[Series]) -> None:
    """A grid's names carry no direction, so a column that gives one must have been understood."""
    for axis in "XY":
        lines = [each for each in found if each.walk.line[0] == axis]
        if not lines or any(each.walk.is_return for each in lines):
            continue
        header = lines[0].header
        for at in (at for at, cell in enumerate(header.cells) if says(cell, _DIRECTION)):
            ways = [each.cells[0].row.cell(at) for each in lines if each.header is header]
            if len(set(ways)) > 1 and not all(says(way, f"{FORWARD}|^f$") for way in ways if way):
                raise lines[0].table.error(
                    header,
                    f"the column {shown(header.cells[at])} says that lines were walked in different "
                    f'directions, but not clearly which. Write "forward" and "return" in it; if it means '
                    f'something else, set ignore = ["{header.cells[at][:60]}"] under [measurement].',
                )


def check_turned(found: Sequence[Series], names: LineNames) -> None:
    """A run's title and its own row, as in "From E, To D" or "reversed", must not gainsay its name."""
    sharing = Counter((series.table, series.cells[0].row.number) for series in found)
    for series in found:
        table, row = series.table, series.cells[0].row
        if series.is_worded or table.is_typed:
            continue
        cells = [
            cell for cell, text in series.titles[:1] if says(text, _TURNED) and not series.walk.is_return
        ]
        if sharing[table, row.number] == 1:
            cells += [(row.number, at) for at in range(len(row.cells)) if _turns(series, at, names)]
        if cells and cells[0] in table.texts:
            raise InputError(
                f"{shown(table.texts[cells[0]])} seems to say that line {series.walk.name} was walked the "
                "other way",
                file=table.name,
                place=f"cell {cell_name(cells[0])}",
                remedy=f"If so, call the line {series.walk.turned.name}. If not, reword the cell",
            )


def _turns(series: Series, at: int, names: LineNames) -> bool:
    row = series.cells[0].row
    cell, heading = row.cell(at), series.header.cell(at)
    if not cell or (row.number, at) in series.table.marks or is_value(cell):
        return False
    if says(heading, "^(?:from|start|von)$"):
        return names.find(f"{cell} to {row.cell(at + 1)}") == series.walk.turned
    is_said = says(cell, _TURNED) or (says(heading, _TURNED) and says(cell, "^(?:yes|y|x|true)$"))
    return is_said and not series.walk.is_return


def check_heights(runs: Sequence[Recorded], found: Sequence[Series], keys: LineKeys) -> None:
    """Lengths that are called heights and all start at 0 are no steps."""
    is_unsaid = not (keys.values or keys.first_row or keys.unit.is_angle)
    labels = (each.derived_label for each in found)
    are_rises = any(
        says(label[1][1], "diff\\w*|changes?|rises?|steps?|increments?") for label in labels if label
    )
    if (
        is_unsaid
        and _are_called_heights(found)
        and not are_rises
        and not any(run.readings[0] for run in runs)
    ):
        raise InputError(
            "the readings are called heights and start at 0, but would be taken as one rise a step",
            file=runs[0].file,
            key="measurement.values",
            remedy='Set values = "heights" under [measurement], or "steps" if they are rises',
        )


def _are_called_heights(found: Sequence[Series]) -> bool:
    return bool(found) and all((label := each.derived_label) and label[0] is Sense.HEIGHT for each in found)


def _spread(values: Values) -> float:
    """Between the quartiles, which one blunder does not move."""
    return float(np.ptp(np.nanpercentile(values, [25, 75])))


def heights_notices(runs: Sequence[Recorded], found: Sequence[Series], keys: LineKeys) -> Iterator[Notice]:
    if keys.values:
        return
    values = [np.array(run.readings) for run in runs]
    varies = any(np.nanmax(each) > np.nanmin(each) for each in values)
    starts = all(each[0] == 0 for each in values) and keys.first_row != "reading"
    is_closed = starts and len(values) > 1 and all(each[-1] == 0 for each in values)
    # Heights meet where lines do; slopes have no reason to.
    ends: dict[str, set[float]] = defaultdict(set)
    for run in runs:
        if run.walk.line in UNION_JACK_LINES:
            for node, value in zip(run.walk.name, (run.readings[0], run.readings[-1]), strict=True):
                ends[node].add(value)
    meet = len(ends) == 8 and all(len(each) == 1 for each in ends.values()) and not keys.unit.is_angle
    if _are_called_heights(found) or (varies and (meet or is_closed or (starts and not keys.unit.is_angle))):
        yield sentences.LOOK_LIKE_HEIGHTS()


def agreement_notices(lines: Mapping[str, tuple[Run, ...]], keys: LineKeys) -> Iterator[Notice]:
    """Rounding to the resolution alone leaves a scatter of resolution / √12."""
    resolution, squares, degrees = keys.resolution, 0.0, 0
    if not resolution or (resolution.is_angle != keys.unit.is_angle and not keys.step):
        return
    size = resolution.si / keys.unit.si
    if keys.step and resolution.is_angle != keys.unit.is_angle:
        size *= keys.step.si if resolution.is_angle else 1 / keys.step.si
    last = max(run.order for runs in lines.values() for run in runs)
    for runs in lines.values():
        runs = tuple(run for run in runs if not (keys.drift_check and run.order == last and len(runs) > 1))
        readings = np.array([run.forward for run in runs])
        readings = readings[:, np.isfinite(readings).all(axis=0)]
        if len(runs) > 1 and readings.size and np.ptp(readings, axis=1).max() > size:
            residuals = readings - readings.mean(axis=0)
            squares += float(((residuals.T - residuals.mean(axis=1)) ** 2).sum())
            degrees += (readings.shape[0] - 1) * (readings.shape[1] - 1)
    if degrees >= _FEWEST_DEGREES and math.sqrt(squares / degrees) < size / math.sqrt(12) / 3:
        yield sentences.RUNS_TOO_ALIKE()
