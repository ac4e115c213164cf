"""The long layout: a row a step, with the runs in further rows or in further columns."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from certgen.inputs.cells import Row, Table
from certgen.inputs.headings import is_unit, shown, split_heading
from certgen.inputs.quantities import Unit
from certgen.inputs.tables import check_unit, find_header, rows_below
from certgen.surveys.readings.names import LineNames, Walk
from certgen.surveys.readings.recorded import (
    Cell,
    Recorded,
    counts_steps,
    record,
    step_column,
    step_labels,
    steps_from_distances,
    steps_from_numbers,
)

_LINE = r"line(name|id|no)?"
_RUN = r"(run|pass|repeat)(no|nr|number)?"
READING = r"(readings?|value|angle|slope|tilt|inclination)\d*|(run|pass|repeat|r)\d+"


def headed(header: Row, pattern: str) -> list[int]:
    keys = (split_heading(cell).key for cell in header.cells)
    return [column for column, key in enumerate(keys) if re.fullmatch(pattern, key)]


def long_header(table: Table, names: LineNames) -> Row | None:
    header = find_header(table, lambda row: 2 * bool(headed(row, _LINE) and headed(row, READING)))
    if header is None:
        return None
    readings, line = headed(header, READING), headed(header, _LINE)[0]
    if step_column(header) is not None or headed(header, r"(run|pass|repeat)\d+"):
        return header
    # "line, reading 1, reading 2 ..." may also head a row a line, as may "line, readings".
    below = [row for row in table.rows if row.number > header.number and names.find(row.cell(line))]
    rows_a_line = len(below) / max(1, len({row.cell(line) for row in below}))
    is_ragged = 2 * sum(len(row.cells) > len(header.cells) + 1 for row in below) > len(below)
    return None if is_ragged or (len(readings) > 1 and rows_a_line <= len(readings)) else header


@dataclass(frozen=True)
class _Entry:
    row: Row
    walk: Walk
    run: str
    label: float | None
    is_filled: bool


def read_long(table: Table, header: Row, names: LineNames, unit: Unit) -> list[Recorded]:
    columns = headed(header, READING)
    if len({split_heading(header.cells[column]).key.rstrip("0123456789") for column in columns}) > 1:
        raise table.error(header, "several columns may be the readings. Head only the right one reading.")
    entries = _entries(table, header, columns, names, unit)
    labels = [entry.label for entry in entries if entry.label is not None]
    is_counted = bool(labels) and counts_steps(labels)
    # A counter that runs on through the file numbers the rows, not the steps.
    is_counter = is_counted and len(set(labels)) == len(labels)
    numbers = steps_from_numbers(labels, [entry.is_filled for entry in entries]) if is_counted else []
    step_by_row = {entry.row.number: step for entry, step in zip(entries, numbers, strict=False)}
    runs = []
    for group in _runs(table, entries, use_labels=bool(labels) and not is_counter):
        rows = [entry.row for entry in group]
        if is_counted and not is_counter:
            steps = [step_by_row[row.number] for row in rows]
        elif labels:
            distances = [entry.label or 0.0 for entry in group]
            steps = steps_from_distances(table, rows, distances, [entry.is_filled for entry in group])
        else:
            steps = list(range(len(rows)))
        for column in columns:
            where = f"column {shown(header.cells[column])}"
            cells = (
                Cell(row, step, table.number(row, column, where, unit))
                for row, step in zip(rows, steps, strict=True)
            )
            runs.append(record(table, group[0].walk, where, cells))
    return runs


def _entries(table: Table, header: Row, columns: Sequence[int], names: LineNames, unit: Unit) -> list[_Entry]:
    line_at, step_at = headed(header, _LINE)[0], step_column(header)
    run_at = next(iter(headed(header, _RUN)), None)
    rows = [
        row for row in rows_below(table, header, dict.fromkeys(columns, unit)) if row.cells != header.cells
    ]
    rows = [row for row in rows if row.cell(line_at) or any(map(row.cell, columns))]
    labels: Sequence[float | None] = [None] * len(rows)
    if step_at is not None and any(row.cell(step_at) for row in rows):
        labels = step_labels(table, rows, step_at)
    unit_columns = headed(header, "units?")
    walk: Walk | None = None
    entries, run = [], ""
    for row, label in zip(rows, labels, strict=True):
        # Merged cells name a line and a run only in their first row.
        if name := row.cell(line_at):
            before, walk = walk, names.find(name)
            run = run if walk == before else ""
        if walk is None:
            raise table.error(row, f"{shown(name)} is not a line. {names.remedy}.")
        if run_at is not None:
            run = re.sub(r"[.,]0+$", "", row.cell(run_at).casefold()) or run
        for spelling in (split_heading(name).unit, *filter(is_unit, map(row.cell, unit_columns))):
            check_unit(table, row, spelling, unit, "")
        entries.append(_Entry(row, walk, run, label, any(map(row.cell, columns))))
    return entries


def _runs(table: Table, entries: Sequence[_Entry], use_labels: bool) -> list[list[_Entry]]:
    groups: dict[tuple[Walk, str], list[_Entry]] = defaultdict(list)
    for entry in entries:
        groups[entry.walk, entry.run].append(entry)
    if use_labels:
        return [run for group in groups.values() for run in _split_by_step(table, group)]
    blocks = [list(block) for _, block in groupby(entries, lambda entry: (entry.walk, entry.run))]
    # Rows that take turns among the lines are one run each; a block that comes again is another run.
    return list(groups.values()) if 2 * len(blocks) > len(entries) else blocks


def _split_by_step(table: Table, group: list[_Entry]) -> list[list[_Entry]]:
    """Without a run column, a line whose steps come again has another run."""
    labels = [entry.label or 0.0 for entry in group]
    repeats = Counter(labels)
    if group[0].run or len(repeats) == len(labels):
        return [group]
    if labels == sorted(labels) and len(set(repeats.values())) == 1:
        count = repeats[labels[0]]
        return [group[first::count] for first in range(count)]
    starts = [index for index in range(1, len(labels)) if labels[index] <= labels[index - 1]]
    for start in starts:
        if labels[start] not in sorted(repeats)[:2] or labels[start] == labels[start - 1]:
            raise table.error(
                group[start].row,
                f"step {labels[start]:g} of line {group[0].walk.name} is repeated or out of order. "
                "Correct its number, or add a column run.",
            )
    return [group[start:end] for start, end in pairwise([0, *starts, len(group)])]
