"""The layout with a row a run."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

from certgen.job.cell_report import Position, column_letters
from certgen.job.quantities.units import Unit
from certgen.reading.detection.blocks import Label, titles_above
from certgen.reading.detection.points.grouping_columns import dividers, divides, several_items
from certgen.reading.detection.runs.candidate_runs import Cell, Series
from certgen.reading.detection.runs.line_names import LineNames, Walk
from certgen.reading.detection.runs.step_order import step_columns, step_label
from certgen.reading.tables.cells import Row, is_number, is_value
from certgen.reading.tables.headings import is_unit, shown, split_heading
from certgen.reading.tables.stated_units import check_unit
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import (
    DERIVED_SENSES,
    FORWARD,
    RETURN,
    RUN,
    Sense,
    is_run_heading,
    says,
    sense,
    title_sense,
)

Find = Callable[[str], Walk | None]

_NAME_COLUMNS = 6
_NO_HEADER = Row(0, ())


def line_rows(table: Table, find: Find) -> tuple[int, list[Row]]:
    """The column that names the most rows of numbers, and those rows."""

    def rows(at: int) -> list[Row]:
        return [row for row in table.rows if find(row.cell(at)) and any(map(is_value, row.cells[at + 1 :]))]

    return max(((at, rows(at)) for at in range(_NAME_COLUMNS)), key=lambda pair: len(pair[1]))


def read_by_rows(
    table: Table, column: int, rows: Sequence[Row], find: Find, names: LineNames, unit: Unit
) -> list[Series]:
    numbers = {row.number for row in rows}
    found: list[Series] = []
    steps: dict[int, int] = {}
    titles: list[Label] = []
    header, before = _NO_HEADER, None
    blocks: dict[Row, list[Row]] = defaultdict(list)
    for row in table.rows:
        if row.number not in numbers:
            _check_not_a_line(table, row, column, before, header, names)
        elif before is None or before.number not in numbers or not table.adjoin(before.number, row.number):
            if before and before.number not in numbers and _is_header(before, column):
                header, steps = before, _steps_across(table, before, column, unit)
                titles = titles_above(table, before.number, column)
            else:
                titles = titles_above(table, row.number, column) or titles
                # A block that does not suit the header above it goes without.
                is_longer = (
                    steps
                    and any(map(is_number, row.cells[max(steps) + 1 : max(steps) + 2]))
                    and not header.cell(max(steps) + 1)
                )
                if found and (
                    is_longer or any(title_sense(text) in DERIVED_SENSES for _, text in titles[:1])
                ):
                    header, steps = _NO_HEADER, {}
        if row.number in numbers:
            walk = find(row.cell(column))
            assert walk
            found.append(_series(table, header, row, column, steps, walk, titles, unit))
            blocks[header].append(row)
        before = row
    for header, members in blocks.items():
        taken = {at for series in found if series.header is header for _, at in series.positions} | {column}
        for at, labels in dividers(table, header, members, range(len(header.cells))):
            if at not in taken and several_items(table, header, at, labels):
                raise divides(table, header, at, members, labels)
    _check_not_long(table, found, unit)
    return found


def _is_header(row: Row, column: int) -> bool:
    cells = [cell for cell in row.cells[column + 1 :] if cell]
    labels = [
        label
        for cell in cells
        if is_value(cell) and (label := step_label(split_heading(cell).name)) is not None
    ]
    if len(labels) < sum(map(is_value, cells)) or len(labels) == 1:
        return False
    is_even = (
        len({round(after - before, 6) for before, after in pairwise(labels)}) == 1 and labels[0] < labels[1]
    )
    return is_even or (bool(cells) and not labels and (len(cells) > 1 or bool(row.cell(column))))


def _check_not_a_line(
    table: Table, row: Row, column: int, before: Row | None, header: Row, names: LineNames
) -> None:
    """A row of numbers with a name that says nothing, among the lines, is a line that is misnamed."""
    name = row.cell(column)
    is_among = (
        before is not None
        and bool(names.heading(before.cell(column)))
        and table.adjoin(before.number, row.number)
    )
    if (
        is_among
        and name
        and sense(name) is Sense.UNKNOWN
        and sum(map(is_number, row.cells)) > 2
        and not is_value(name)
    ):
        walk = names.resembles(name)
        raise table.error(
            row, names.unclear(name, walk) if walk else f"{shown(name)} is not a line. {names.remedy}."
        )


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
    return {column: step for step, column in enumerate(numbered)}


def _series(
    table: Table,
    header: Row,
    row: Row,
    names_at: int,
    steps: Mapping[int, int],
    walk: Walk,
    titles: list[Label],
    unit: Unit,
) -> Series:
    name = row.cell(names_at)
    places: list[Position] = [(header.number, at) for at in (names_at, *steps)]
    others = [at for at in range(names_at + 1, len(row.cells)) if at not in steps]
    first = next((at for at in others if sense(header.cell(at)) is Sense.READING), 0)
    is_back = says(name, RETURN)
    readings: list[int] = []
    for at in others:
        cell, heading = row.cells[at], header.cell(at)
        if is_unit(cell):
            check_unit(table, row, cell, unit, f"column {column_letters(at)}")
        elif is_run_heading(heading) or (
            not readings and not is_value(cell) and says(cell, f"{RUN}|{FORWARD}|{RETURN}")
        ):
            is_back |= says(cell, RETURN)
            places.append((row.number, at))
        elif not readings and cell and not is_value(cell) and sense(cell) in (Sense.READING, *DERIVED_SENSES):
            # As in "AH, Reading, 6.5, 6.0" over "AH, Height, 0.65, 1.25".
            titles = [((row.number, at), cell), *titles]
        elif steps and not heading and is_number(cell) and row.cell(at - 1):
            raise table.error(row, "the row has more readings than the header has steps. Number each step.")
        elif (row.number, at) not in table.marks and at >= first and _may_head_readings(heading):
            readings.append(at)
    if not steps:
        # Notes may follow the readings, after an empty cell.
        notes = (
            at
            for at in readings[1:]
            if row.cells[at] and not is_value(row.cells[at]) and not row.cell(at - 1)
        )
        end = next(notes, len(row.cells))
        readings = [at for at in readings if at < end]
    for at in readings[:1]:
        check_unit(table, header, split_heading(header.cell(at)).unit, unit, "")
    numbered = steps or {at: step for step, at in enumerate(readings)}
    is_turned = is_back and not walk.is_return
    return Series(
        table,
        walk.turned if is_turned else walk,
        "",
        [Cell(row, at, step) for at, step in numbered.items()],
        header,
        ((row.number, names_at), name),
        [((header.number, at), header.cell(at)) for at in list(numbered)[:1] if header.cell(at)] + titles,
        places,
        is_worded=is_turned,
    )


def _may_head_readings(heading: str) -> bool:
    is_numbered = step_label(split_heading(heading).name) is not None
    return is_numbered or sense(heading) in (Sense.READING, Sense.UNKNOWN, Sense.HEIGHT)


def _check_not_long(table: Table, found: Sequence[Series], unit: Unit) -> None:
    """Rows such as "AH,1,6.5" and "AH,2,6.0" are the long layout, not runs that start with 1 and 2."""
    by_line: dict[Walk, list[Series]] = defaultdict(list)
    for series in found:
        if series.positions:
            by_line[series.walk].append(series)
    repeated = [group for group in by_line.values() if len(group) > 1]
    if not repeated:
        return

    def counts(group: Sequence[Series]) -> bool:
        firsts = [table.peek(series.positions[0], unit) for series in group]
        return all(
            before is not None and after == before + 1 for before, after in pairwise(firsts)
        ) and firsts[0] in (0, 1)

    sizes = {len(series.positions) for series in found}
    # Lines of a Union Jack differ in length, and have more steps than runs.
    is_tall = len(sizes) == 1 and min(map(len, repeated)) > max(3, *sizes) - (sizes == {1}) * 2
    is_ragged = len(sizes) == 1 and len({len(group) for group in by_line.values()}) > 2
    steps = [
        at
        for at in step_columns(found[0].header, range(len(found[0].header.cells)))
        if len(found[0].header.cell(at)) > 3
        and (found[0].cells[0].row.number, at) != (found[0].heading or [None])[0]
    ]
    has_steps = any(len({series.cells[0].row.cell(at) for series in repeated[0]}) > 1 for at in steps)
    if has_steps or all(map(counts, repeated)) or is_tall or is_ragged:
        raise table.error(
            found[0].cells[0].row,
            "each row seems to hold one step, or to start with its run's number. Head the columns line, "
            "reading "
            "and, if any, run and step; or name them in columns under "
            "[measurement].",
        )
