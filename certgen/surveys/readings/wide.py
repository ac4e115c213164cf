"""The layouts with a column a line and with a row a line."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from certgen.inputs.cells import Row, Table, column_letters, is_number, starts_like_number
from certgen.inputs.headings import fold, is_unit, shown, split_heading
from certgen.inputs.quantities import Unit
from certgen.inputs.tables import HEADER_ROWS, check_unit, find_header, is_footnote, listed, rows_below
from certgen.surveys.readings.names import LineNames, Walk
from certgen.surveys.readings.recorded import (
    Cell,
    Recorded,
    record,
    row_steps,
    step_column,
    step_label,
)
from certgen.wording.notices import Notice

_NOT_READINGS = re.compile(r"temp|time|date|pos|dist|humid|note|comment|remark|step|station|unnamed|id$|no$")


def named_lines(row: Row, names: LineNames) -> dict[int, Walk]:
    return {column: walk for column, cell in enumerate(row.cells) if (walk := names.find(cell))}


def column_header(table: Table, names: LineNames) -> Row | None:
    def score(row: Row) -> int:
        walks = named_lines(row, names)
        others = (cell for column, cell in enumerate(row.cells) if column not in walks)
        return 0 if sum(map(is_number, others)) >= len(walks) else len(walks)

    return find_header(table, score)


def read_by_columns(
    table: Table, header: Row, names: LineNames, unit: Unit
) -> tuple[list[Recorded], list[Notice]]:
    """A further header starts a further block, as when a repeat survey stands below the first."""
    fewest = min(2, len(named_lines(header, names)))
    headers = [header] + [
        row
        for row in table.rows
        if row.number > header.number
        and not any(map(is_number, row.cells))
        and len(named_lines(row, names)) >= fewest
    ]
    _check_nothing_above(table, header, names)
    runs, ignored = [], []
    for start, end in pairwise([*headers, None]):
        assert start is not None
        walks = named_lines(start, names)
        rows = rows_below(table, start, dict.fromkeys(walks, unit), end)
        runs += read_block(table, start, rows, walks, unit)
        ignored += _unknown_columns(table, start, rows, walks, names)
    if not ignored:
        return runs, []
    message = (
        f"Numbers under {listed(ignored)} were not used, as no line has that name. "
        "If they are readings, correct the heading or map it with lines under [measurement]."
    )
    return runs, [Notice("column", message)]


def _check_nothing_above(table: Table, header: Row, names: LineNames) -> None:
    for above, below in pairwise(row for row in table.rows[:HEADER_ROWS] if row.number < header.number):
        walks = named_lines(above, names)
        if len(walks) > 1 and all(is_number(below.cell(column)) for column in walks):
            raise table.error(above, "these readings stand above the main header. Move them below its block.")


def read_block(
    table: Table, header: Row, rows: Sequence[Row], walks: Mapping[int, Walk], unit: Unit
) -> list[Recorded]:
    numbered = step_column(header)
    if numbered is None and not header.cell(0) and 0 not in walks:
        numbered = 0 if all(step_label(row.cell(0)) is not None for row in rows) else None
    # A row without a reading counts only where its number says that a step is missing.
    rows = [
        row
        for row in rows
        if any(map(row.cell, walks)) or (numbered is not None and step_label(row.cell(numbered)) is not None)
    ]
    steps = row_steps(table, rows, numbered, [any(map(row.cell, walks)) for row in rows])
    runs = []
    for column, walk in walks.items():
        where = f"column {shown(header.cell(column)) if header.cell(column) else column_letters(column)}"
        cells = (
            Cell(row, step, table.number(row, column, where, unit))
            for row, step in zip(rows, steps, strict=True)
        )
        runs.append(record(table, walk, where, cells))
    return runs


def _unknown_columns(
    table: Table, header: Row, rows: Sequence[Row], walks: Mapping[int, Walk], names: LineNames
) -> list[str]:
    """The headings of other columns that may hold readings."""
    unknown = []
    for column, heading in enumerate(header.cells):
        if not heading or column in walks or column == step_column(header):
            continue
        if _NOT_READINGS.search(fold(heading)) or not any(is_number(row.cell(column)) for row in rows):
            continue
        if walk := names.resembles(heading):
            back = f"{walk.line} return" if walk.line[0] in "XY" else walk.line[::-1]
            raise table.error(
                header,
                f"it is not clear what {shown(heading)} holds. Head another run of the line {walk.line}, "
                f"and one walked the other way {back}; or map this heading with lines under [measurement].",
            )
        unknown.append(heading)
    return unknown


def name_column(table: Table, names: LineNames) -> tuple[int, int]:
    """The column most likely to name the lines if each has a row, and how many it names."""
    rows = table.rows[:HEADER_ROWS]
    counts = [
        len({names.find(row.cells[at]) for row in rows if _is_line_row(row, at, names)}) for at in range(3)
    ]
    return counts.index(max(counts)), max(counts)


def read_by_rows(table: Table, column: int, names: LineNames, unit: Unit) -> list[Recorded]:
    first = next(index for index, row in enumerate(table.rows) if _is_line_row(row, column, names))
    header = table.rows[first - 1] if first else None
    steps = _steps_across(table, header, column, unit) if header else {}
    runs = []
    for row in table.rows[first:]:
        walk = names.find(row.cell(column))
        if walk is None:
            is_header = header is not None and row.cells == header.cells
            if is_header or is_footnote(row) or not any(map(is_number, row.cells)):
                continue
            raise table.error(row, f"{shown(row.cell(column))} is not a line. {names.remedy}.")
        check_unit(table, row, split_heading(row.cell(column)).unit, unit, f"line {walk.name}")
        cells = (
            Cell(row, step, table.number(row, place, f"column {column_letters(place)}", unit))
            for place, step in _places(table, header, row, column, steps, unit).items()
        )
        runs.append(record(table, walk, f"line {walk.name}", cells))
    _check_not_long(table, table.rows[first], runs)
    return runs


def _is_line_row(row: Row, column: int, names: LineNames) -> bool:
    return bool(names.find(row.cell(column))) and any(map(starts_like_number, row.cells[column + 1 :]))


def _steps_across(table: Table, header: Row, names_at: int, unit: Unit) -> dict[int, int]:
    """The step of each column, if the row above the lines numbers them."""
    headings = {column: split_heading(cell) for column, cell in enumerate(header.cells) if column > names_at}
    labels = {column: step_label(heading.name) for column, heading in headings.items()}
    numbered = {column: label for column, label in labels.items() if label is not None}
    spacings = {round(after - before, 6) for before, after in pairwise(numbered.values())}
    if len(spacings) != 1 or min(spacings) <= 0 or (len(numbered) < 3 and spacings != {1}):
        return {}
    is_distance = spacings != {1}
    for column in numbered:
        check_unit(table, header, None if is_distance else headings[column].unit, unit, "")
    start = min(numbered)
    below = (row for row in table.rows if row.number > header.number)
    is_station = not numbered[start] and not any(row.cell(start) for row in below)
    return {column: step - is_station for step, column in enumerate(numbered)}


def _places(
    table: Table, header: Row | None, row: Row, names_at: int, steps: Mapping[int, int], unit: Unit
) -> Mapping[int, int]:
    """The columns of a line's row that hold readings, with their steps."""
    others = [column for column in range(names_at + 1, len(row.cells)) if column not in steps]
    titles = {column: fold(header.cell(column)) if header else "" for column in others}
    for column in others:
        if is_unit(row.cells[column]):
            check_unit(table, row, row.cells[column], unit, f"column {column_letters(column)}")
        elif steps and not titles[column] and is_number(row.cells[column]):
            raise table.error(row, "the row has more readings than the header has steps. Number each step.")
    if steps:
        return steps
    readings = (
        column
        for column in others
        if not is_unit(row.cells[column]) and not re.fullmatch("run|steps|notes?|comments?", titles[column])
    )
    return {column: step for step, column in enumerate(readings)}


def _check_not_long(table: Table, first: Row, runs: Sequence[Recorded]) -> None:
    """Rows such as "AH,1,6.5" and "AH,2,6.0" are the long layout, not runs of two steps."""
    same = [run.readings for run in runs if run.walk == runs[0].walk]
    is_numbered = all(before[:1] != [] and after[:1] == [before[0] + 1] for before, after in pairwise(same))
    if len(same) > 1 and (len(same[0]) == 1 or (len(same[0]) <= 3 and (is_numbered or len(same) > 3))):
        raise table.error(
            first,
            "each row seems to hold one step. Head the columns line, reading and, if any, run and step.",
        )
