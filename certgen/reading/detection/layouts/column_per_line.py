"""The layout with a column a line."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from certgen.job.cell_report import Use
from certgen.reading.detection.arithmetic import is_even
from certgen.reading.detection.blocks import find_header, parts_below, titles_above
from certgen.reading.detection.points.column_roles import chosen_columns
from certgen.reading.detection.points.grouping_columns import dividers, divides, several_items
from certgen.reading.detection.runs.candidate_runs import Cell, Series, joined, numbers_a_step
from certgen.reading.detection.runs.line_names import LineNames, Walk, is_initials
from certgen.reading.detection.runs.step_order import row_steps, step_columns, step_label
from certgen.reading.survey_keys import LineKeys
from certgen.reading.tables.cells import Row, holds_number, is_number, is_value
from certgen.reading.tables.headings import shown
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import Sense, is_run_heading, sense


def named_lines(row: Row, names: LineNames) -> dict[int, Walk]:
    return {
        column: walk
        for column, cell in enumerate(row.cells)
        if (walk := names.heading(cell)) and not is_initials(row, column)
    }


def column_headers(table: Table, names: LineNames) -> list[Row]:
    """A further header starts a further block, as when a repeat survey stands below the first."""

    def score(row: Row) -> int:
        walks = named_lines(row, names)
        others = (cell for column, cell in enumerate(row.cells) if column not in walks)
        return 0 if sum(map(is_number, others)) >= len(walks) else len(walks)

    main = find_header(table, score)
    if main is None:
        return []

    def is_further(row: Row) -> bool:
        # The lab's own names may be numbers, which only the main header can be known by.
        walks = [at for at in named_lines(row, names) if not is_number(row.cells[at])]
        return len(walks) > sum(map(holds_number, row.cells))

    return sorted(
        [main, *(row for row in table.rows if row is not main and is_further(row))],
        key=lambda row: row.number,
    )


def read_by_columns(table: Table, headers: Sequence[Row], keys: LineKeys, names: LineNames) -> list[Series]:
    starts = {header.number for header in headers}
    most = max(len(named_lines(header, names)) for header in headers)
    found = []
    for header in headers:
        walks = named_lines(header, names)
        runs = [at for at, cell in enumerate(header.cells) if is_run_heading(cell) and at < min(walks)]
        run = next(iter(chosen_columns(header, keys.columns["run"]) if "run" in keys.columns else runs), None)
        for step, columns in _by_step_column(table, header, list(walks), keys).items():
            is_step = numbers_a_step(step, columns)
            left = 0 if columns[0] == min(walks) else (columns[0] if step is None else step)
            parts = parts_below(
                table, header.number, columns, left, lambda row: row.number in starts, is_step
            )
            rows = joined(table, parts, columns, step if run is None else None, is_checked=True)
            if len(rows) > 2 and _numbers_columns(table, rows[0], rows[1], columns):
                table.mark(((rows[0].number, at) for at in columns), Use.LISTED, "the columns' numbers")
                rows = rows[1:]
            # A name over one number is a result or a note.
            if len(rows) > 1 or len(walks) == most:
                for group in _runs(table, header, rows, run, [step, *walks]):
                    found += _series(table, header, group, {at: walks[at] for at in columns}, step, run)
                _check_unclear(table, header, rows, walks, names)
    return found


def _numbers_columns(table: Table, first: Row, second: Row, columns: Sequence[int]) -> bool:
    """Whether a first row counts the lines or their runs: 1, 2, 3 and so on, or 1, 2, 1, 2."""
    counts, below = ([table.peek((row.number, at)) or 0.0 for at in columns] for row in (first, second))
    period = int(max(counts))
    if len(columns) < 6 or period < 2 or counts != [at % period + 1 for at in range(len(counts))]:
        return False
    return len(set(below)) > 3 and not is_even(np.array(below))


def _runs(
    table: Table, header: Row, rows: list[Row], run: int | None, known: Sequence[int | None]
) -> list[list[Row]]:
    """A column of runs divides the rows. One that tells items apart, or might, is not passed over."""
    groups: dict[str, list[Row]] = defaultdict(list)
    for at, labels in dividers(table, header, rows, range(len(header.cells))) if rows else ():
        if at == run:
            for row, label in zip(rows, labels, strict=True):
                groups[label].append(row)
        elif at not in known and header.cell(at) and several_items(table, header, at, labels):
            raise divides(table, header, at, rows, labels)
    return list(groups.values()) or [rows]


def _by_step_column(
    table: Table, header: Row, columns: list[int], keys: LineKeys
) -> dict[int | None, list[int]]:
    """Blocks that stand side by side may each number their own steps."""
    numbering = step_columns(header, range(len(header.cells)))
    if "step" in keys.columns:
        numbering = chosen_columns(header, keys.columns["step"])
    below = [row for row, _ in zip(table.below(header.number), range(3), strict=False)]
    # To the right of the lines, "Step" over a single number is a note.
    numbering = [
        at
        for at in numbering
        if at < columns[-1] or "step" in keys.columns or sum(bool(row.cell(at)) for row in below) != 1
    ]
    first = columns[0] - 1
    if not numbering and first >= 0 and not header.cell(first):
        labels = [step_label(row.cell(first)) for row in below if is_value(row.cell(columns[0]))]
        known = [label for label in labels if label is not None]
        numbering = [first] if labels and labels == sorted(set(known)) else []
    groups: dict[int | None, list[int]] = {}
    for at in columns:
        since = max(
            (other for other in columns if other < max((each for each in numbering if each < at), default=0)),
            default=-1,
        )
        own = [each for each in numbering if since < each < at] or numbering
        groups.setdefault(max(own, key=lambda each: len(header.cell(each)), default=None), []).append(at)
    return groups


def _series(
    table: Table,
    header: Row,
    rows: Sequence[Row],
    walks: Mapping[int, Walk],
    step: int | None,
    run: int | None,
) -> list[Series]:
    steps = row_steps(table, rows, step, [any(Cell(row, at, 0).is_filled for at in walks) for row in rows])
    is_one_run = run is not None and len({row.cell(run) for row in rows} - {""}) == 1
    places = [
        (row.number, at)
        for row in (header, *rows)
        for at in (step, run if is_one_run else None)
        if at is not None
    ]
    # Rows between the header and the numbers may say what each column holds.
    between = [
        row
        for row, _ in zip(table.below(header.number), range(2), strict=False)
        if rows and row.number < rows[0].number and not any(map(holds_number, row.cells))
    ]
    return [
        Series(
            table,
            walk,
            f"column {shown(header.cell(at))}",
            [Cell(row, at, number) for row, number in zip(rows, steps, strict=True)],
            header,
            ((header.number, at), header.cell(at)),
            [((row.number, at), row.cell(at)) for row in between if row.cell(at)]
            + titles_above(table, header.number, at),
            places,
        )
        for at, walk in walks.items()
        if not any(step_columns(row, [at]) for row in between)
    ]


def _check_unclear(
    table: Table, header: Row, rows: Sequence[Row], walks: Mapping[int, Walk], names: LineNames
) -> None:
    for column, heading in enumerate(header.cells):
        if column in walks or sense(heading) is not Sense.UNKNOWN or not heading:
            continue
        if (walk := names.resembles(heading)) and any(is_number(row.cell(column)) for row in rows):
            raise table.error(header, names.unclear(heading, walk))
