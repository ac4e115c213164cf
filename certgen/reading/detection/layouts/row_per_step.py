"""A block with a row a step, and the runs in further rows or in further columns."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from certgen.job import sentences
from certgen.job.cell_report import Use, column_letters
from certgen.job.quantities.units import Unit
from certgen.reading.detection.blocks import Label, Part, parts_below, titles_above
from certgen.reading.detection.layouts.step_columns import Headings
from certgen.reading.detection.points.grouping_columns import dividers, divides, several_items
from certgen.reading.detection.runs.candidate_runs import Cell, Series, joined, numbers_a_step
from certgen.reading.detection.runs.line_names import LineNames, Walk
from certgen.reading.detection.runs.step_order import (
    counts_steps,
    step_labels,
    steps_from_distances,
    steps_from_numbers,
)
from certgen.reading.tables.cells import Row, is_absent, is_value
from certgen.reading.tables.headings import is_unit, shown, split_heading
from certgen.reading.tables.stated_units import check_unit
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import FORWARD, RETURN, Sense, says, sense


@dataclass(frozen=True)
class _Entry:
    row: Row
    walk: Walk
    run: str
    label: float | None
    is_filled: bool
    is_worded: bool
    titles: tuple[Label, ...]


def read_block(
    table: Table,
    headings: Headings,
    names: LineNames,
    unit: Unit,
    own: Walk | None,
    ends: Callable[[Row], bool],
) -> list[Series]:
    header, columns = headings.header, headings.readings
    entries = _entries(table, headings, names, unit, own, ends)
    if not entries:
        return []
    labels = [entry.label for entry in entries if entry.label is not None]
    is_counted = bool(labels) and counts_steps(labels)
    # A counter that runs on through the file numbers the rows, not the steps.
    is_alone = len({(entry.walk, entry.run) for entry in entries}) == 1 and own is not None
    is_counter = is_counted and len(set(labels)) == len(labels) and not (is_alone and min(labels) <= 2)
    numbers = steps_from_numbers(labels, [entry.is_filled for entry in entries]) if is_counted else []
    step_by_row = {entry.row.number: step for entry, step in zip(entries, numbers, strict=False)}
    groups = _runs(table, entries, use_labels=bool(labels) and not is_counter)
    _check_dividers(table, headings, entries, groups)
    others = (headings.line, headings.run, headings.step, headings.direction)
    found = []
    for group in groups:
        rows, first = [entry.row for entry in group], group[0]
        if is_counted and not is_counter:
            steps = [step_by_row[row.number] for row in rows]
            # A return run may count its steps down, as they lie on the plate.
            if first.walk.is_return and steps == sorted(steps, reverse=True) and numbers[0] < numbers[1]:
                steps = [steps[0] - step for step in steps]
        elif labels and (own or not is_counter):
            distances = [entry.label or 0.0 for entry in group]
            steps = steps_from_distances(table, rows, distances, [entry.is_filled for entry in group])
        else:
            steps = list(range(len(rows)))
        places = [(row.number, at) for row in (header, *rows) for at in others if at is not None]
        for at in columns:
            text = header.cell(at)
            named = names.find(text) if own else None
            is_back = not named and says(text, RETURN)
            found.append(
                Series(
                    table,
                    named or (first.walk.turned if is_back else first.walk),
                    f"column {shown(text) if text else column_letters(at)}",
                    [Cell(row, at, step) for row, step in zip(rows, steps, strict=True)],
                    header,
                    ((header.number, at), text) if text else None,
                    list(first.titles) or titles_above(table, header.number, at),
                    places,
                    headings.reference,
                    is_back or first.is_worded,
                )
            )
    return found


def _parts(table: Table, headings: Headings, names: LineNames, ends: Callable[[Row], bool]) -> Iterator[Part]:
    columns, line = headings.readings, headings.line
    is_numbered = numbers_a_step(headings.step, columns)

    def is_step(row: Row) -> bool:
        cells = [row.cell(at) for at in columns]
        if line is not None and row.cell(line) and not names.find(row.cell(line)) and not all(cells):
            return False
        is_named = line is not None and bool(names.find(row.cell(line))) and not any(cells)
        # Without step numbers, only the cells beside it show that a reading is missing.
        is_gap = (
            headings.step is None and not any(cells) and all(is_value(cell) for cell in row.cells if cell)
        )
        return (
            is_numbered(row)
            or (is_named and (headings.step is None or bool(row.cell(headings.step))))
            or is_gap
        )

    parts = parts_below(table, headings.header.number, columns, headings.span.start, ends, is_step)
    if line is None and headings.run is None and headings.direction is None:
        yield Part([], False, joined(table, parts, columns, headings.step, names.pattern != "line"))
        return
    for count, part in enumerate(parts):
        is_headed = sum(at in (line, headings.step, *columns) for (_, at), _ in part.titles) > len(
            {row.number for row in part.before}
        )
        if count and is_headed:
            return
        name = "" if line is None else part.rows[0].cell(line)
        is_stray = (name and not names.find(name)) or (
            headings.step is not None and not is_numbered(part.rows[0]) and not name
        )
        if not (count and is_stray and (part.is_apart or part.before)):
            yield part


def _entries(
    table: Table,
    headings: Headings,
    names: LineNames,
    unit: Unit,
    own: Walk | None,
    ends: Callable[[Row], bool],
) -> list[_Entry]:
    rows: list[Row] = []
    titles: list[tuple[Label, ...]] = []
    for part in _parts(table, headings, names, ends):
        rows += part.rows
        titles += [
            tuple(part.titles[::-1]) if titles and part.titles else titles[-1] if titles else ()
        ] * len(part.rows)
    labels: Sequence[float | None] = [None] * len(rows)
    if headings.step is not None and any(row.cell(headings.step) for row in rows):
        labels = step_labels(table, rows, headings.step)
    unit_columns = [at for at in headings.span if says(headings.header.cell(at), "^units?$")]
    walk, run, is_back = own, "", False
    entries = []
    for row, label, title in zip(rows, labels, titles, strict=True):
        # Merged cells name a line and a run only in their first row.
        if name := "" if headings.line is None else row.cell(headings.line):
            before, walk = walk, names.find(name)
            run, is_back = (run, is_back) if walk == before else ("", False)
        if walk is None:
            raise table.error(row, f"{shown(name)} is not a line. {names.remedy}.")
        if headings.run is not None:
            run = re.sub(r"[.,]0+$", "", row.cell(headings.run).casefold()) or run
            is_back = says(run, RETURN) or (is_back and headings.direction is not None)
        if headings.direction is not None and row.cell(headings.direction):
            is_back = _is_back(table, row, headings.direction, walk, names)
        for spelling in (split_heading(name).unit, *filter(is_unit, map(row.cell, unit_columns))):
            check_unit(table, row, spelling, unit, "")
        is_filled = any(cell and not is_absent(cell) for cell in map(row.cell, headings.readings))
        is_turned = is_back and not walk.is_return
        entries.append(
            _Entry(row, walk.turned if is_turned else walk, run, label, is_filled, is_turned, title)
        )
    return entries


def _is_back(table: Table, row: Row, column: int, walk: Walk, names: LineNames) -> bool:
    cell = row.cell(column)
    named = names.find(cell)
    if named and named.line == walk.line:
        return named.is_return
    if says(cell, f"{FORWARD}|{RETURN}|^[fbr]$"):
        return says(cell, f"{RETURN}|^[br]$")
    # Such as "length" or "diagonal", which says where the line lies and not which way it was walked.
    return False


def _check_dividers(
    table: Table, headings: Headings, entries: Sequence[_Entry], groups: Sequence[Sequence[_Entry]]
) -> None:
    """A column that tells a line's rows apart must be understood, or the rows may be of two items."""
    header, rows = headings.header, [entry.row for entry in entries]
    known = (headings.line, headings.run, headings.step, headings.reference, *headings.readings)
    for at, labels in dividers(table, header, rows, headings.span):
        by_row = dict(zip((row.number for row in rows), labels, strict=True))
        of_line: dict[Walk, set[str]] = defaultdict(set)
        for entry, label in zip(entries, labels, strict=True):
            of_line[entry.walk].add(label)
        if at in known or all(len(each) == 1 for each in of_line.values()):
            continue
        if at == headings.direction and all(
            says(each, f"{FORWARD}|{RETURN}|^[fbr]$") for each in set(labels)
        ):
            continue
        if at == headings.direction or several_items(table, header, at, labels):
            raise divides(table, header, at, rows, labels)
        is_by_run = all(len({by_row[entry.row.number] for entry in group}) == 1 for group in groups)
        is_in_blocks = (
            sum(before != after for before, after in pairwise(labels)) < 2 * len(groups) <= len(rows) / 2
        )
        if (is_by_run or (is_in_blocks and headings.step is None)) and sense(
            header.cell(at)
        ) is not Sense.CONDITION:
            table.mark(((row.number, at) for row in rows), Use.LISTED, "divides the rows", is_doubtful=True)
            table.warnings.append(
                sentences.SPLITTING_COLUMN(heading=shown(header.cell(at)), file=table.short_name)
            )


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
