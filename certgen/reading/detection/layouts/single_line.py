"""A table that holds one line: a straightedge's, or a file or a sheet that is named after a line."""

import math
import re
from collections.abc import Sequence
from itertools import islice, takewhile

from certgen.job.quantities.units import LENGTHS, find_unit
from certgen.job.sentences import CUT_SHORT
from certgen.reading.detection.blocks import HEADER_ROWS, titles_above
from certgen.reading.detection.layouts import row_per_run
from certgen.reading.detection.layouts.row_per_step import read_block
from certgen.reading.detection.layouts.step_columns import Headings, read_headings
from certgen.reading.detection.runs.candidate_runs import Cell, Series
from certgen.reading.detection.runs.line_names import LineNames, Walk, is_initials
from certgen.reading.detection.runs.step_order import step_columns, step_label
from certgen.reading.survey_keys import LineKeys
from certgen.reading.tables.cells import Row, holds_number, is_value
from certgen.reading.tables.headings import split_heading
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import DERIVED_SENSES, FORWARD, RETURN, Sense, says, sense


def read_single(table: Table, own: Walk, keys: LineKeys, names: LineNames) -> list[Series]:
    def find(label: str) -> Walk | None:
        is_run = sense(label) in (Sense.READING, *DERIVED_SENSES) or says(label, f"{FORWARD}|{RETURN}")
        return names.find(label) or (own if is_run else None)

    blocks = _headed(table, own, keys, names)
    column, rows = row_per_run.line_rows(table, find)
    rows = [row for row in rows if sum(map(holds_number, row.cells)) > 2]
    is_rowwise = any(sense(row.cell(column)) is not Sense.STATISTIC for row in rows) and not any(
        step_label(row.cell(each.step)) is not None and is_value(row.cell(each.step))
        for each in blocks
        if each.step is not None
        for row in rows
    )
    found: list[Series] = []
    if blocks and not (is_rowwise and all(each.is_weak for each in blocks)):
        starts = {each.header.number for each in blocks}
        for each in blocks:
            block = read_block(table, each, names, keys.unit, own, lambda row: row.number in starts)
            _check_across(table, each, block, keys)
            _check_last_row(table, each, block, names)
            _check_spacing(table, each, block, keys, names)
            found += map(_turned_by_title, block)
    if not any(len(series.positions) > 1 for series in found):
        found = (
            row_per_run.read_by_rows(table, column, rows, find, names, keys.unit)
            if is_rowwise
            else found or _bare(table, own, keys, names)
        )
    _check_names(found, own, names)
    return found


def _headed(table: Table, own: Walk, keys: LineKeys, names: LineNames) -> list[Headings]:
    """Headings that say "reading" go before those that only may mean it."""

    def is_over_numbers(row: Row) -> bool:
        below = [each for each in islice(table.below(row.number), 2) if any(map(is_value, each.cells))]
        return bool(below)

    for rows in (table.rows, table.comments[:HEADER_ROWS]):
        headers = (
            row for row in rows if not is_value(next(filter(None, row.cells))) and is_over_numbers(row)
        )
        found = [
            each
            for row in headers
            if (each := read_headings(table, row, _span(table, row), keys, names, own))
            and not _stands_over_steps(table, each)
        ]
        # Of a title and a header, or of a header and its units, the wider or else the upper one counts.
        blocks: list[Headings] = []
        for each in found:
            if blocks and not any(
                any(map(is_value, row.cells)) for row in _between(table, blocks[-1].header, each.header)
            ):
                blocks[-1] = max(blocks[-1], each, key=_rank)
            elif sum(map(bool, each.header.cells)) > 1 or len(_first_numbers(table, each.header)) == 1:
                blocks.append(each)
        blocks = [each for each in blocks if not each.is_weak] or [
            each
            for each in blocks
            if len(each.header.cells) > 1 or sense(each.header.cells[0]) in DERIVED_SENSES
        ][:1]
        if blocks:
            return blocks
    return []


def _stands_over_steps(table: Table, headings: Headings) -> bool:
    """A title such as "Level 7" heads no readings if "Station" stands between it and the numbers."""
    at = headings.readings[0]
    rows = takewhile(lambda row: not is_value(row.cell(at)), islice(table.below(headings.header.number), 8))
    return any(step_columns(row, [at]) and not any(map(is_value, row.cells)) for row in rows)


def _rank(headings: Headings) -> tuple[bool, int]:
    return headings.step is not None, sum(
        bool(cell) and find_unit(cell.strip("[]() ")) is None for cell in headings.header.cells
    )


def _span(table: Table, header: Row) -> range:
    return range(len(header.cells))


def _between(table: Table, upper: Row, lower: Row) -> list[Row]:
    return [row for row in islice(table.below(upper.number), 3) if row.number < lower.number]


def _first_numbers(table: Table, header: Row) -> list[str]:
    rows = (list(filter(is_value, row.cells)) for row in islice(table.below(header.number), 2))
    return next(filter(None, rows), [])


def _turned_by_title(series: Series) -> Series:
    if not series.walk.is_return and any(
        says(text, RETURN) and not says(text, FORWARD) for _, text in series.titles[:1]
    ):
        series.walk, series.is_worded = series.walk.turned, True
    return series


def _bare(table: Table, own: Walk, keys: LineKeys, names: LineNames) -> list[Series]:
    """Numbers under no header: down one column, perhaps beside their steps, or along one row."""
    # A first reading that is mistyped must not pass for a title.
    rows = [
        row
        for row in table.rows
        if not re.match(r"(?!nan|inf|n/a)[^\W\d_]", "".join(row.cells), re.IGNORECASE)
    ]
    if not rows:
        return []
    header = Row(rows[0].number - 1, ())
    titles = titles_above(table, rows[0].number, 0)
    filled = [at for at, cell in enumerate(rows[0].cells) if cell]
    if len(rows) == 1:
        cells = [Cell(rows[0], at, at - filled[0]) for at in range(filled[0], filled[-1] + 1)]
        return [Series(table, own, "", cells, header, None, titles)]
    filled = [
        at for at in range(max(len(row.cells) for row in rows[:2])) if any(row.cell(at) for row in rows[:2])
    ]
    headings = read_headings(table, header, range(filled[-1] + 1), keys, names, own)
    if headings is None:
        labels = [step_label(row.cell(filled[0])) for row in rows[:2]]
        spacings = [1.0] + [keys.step.si / LENGTHS[symbol] for symbol in ("mm", "in") if keys.step]
        starts = (
            [round(first * each, 6), round((first + 1) * each, 6)] for each in spacings for first in (0, 1)
        )
        is_numbered = len(filled) == 2 and any(labels == start for start in starts)
        if len(filled) > 1 and not is_numbered:
            raise table.error(
                rows[0],
                "it is not clear which column holds the readings. Head it reading, or name it in "
                "columns under [measurement].",
            )
        step = filled[0] if is_numbered else None
        headings = Headings(header, range(filled[-1] + 1), filled[-1:], False, None, None, step, None, None)
    found = read_block(table, headings, names, keys.unit, own, lambda row: False)
    for series in found:
        series.titles = titles
    return found


def _check_names(found: Sequence[Series], own: Walk, names: LineNames) -> None:
    """A heading may name the other direction only beside the line's own."""
    for series in found:
        titles = [
            each
            for each in series.titles[:1]
            if not is_initials(next(series.table.below(each[0][0] - 1)), each[0][1])
        ]
        labels = [series.heading, *titles]
        for label in filter(None, labels):
            other = names.find(label[1])
            is_return = (
                other
                and other.line == own.line
                and (names.pattern == "line" or any(each.walk == own for each in found if each is not series))
            )
            if other and other != own and not is_return:
                raise series.table.error(
                    Row(label[0][0], ()),
                    f"the file's name says {own.name}, but this says {other.name}. Correct one.",
                )
            if (
                other
                and is_return
                and label is not series.heading
                and not (series.heading and names.find(series.heading[1]))
            ):
                series.walk = other


def _check_across(table: Table, headings: Headings, found: Sequence[Series], keys: LineKeys) -> None:
    """Under "Step, 1, 2, 3 ...", more columns than rows are likelier the steps than the runs."""
    is_counted = all(is_value(headings.header.cell(at)) for at in headings.readings)
    steps = len(found[0].cells) if found else 0
    if is_counted and "reading" not in keys.columns and len(headings.readings) > max(3, steps):
        raise table.error(
            headings.header,
            "it is not clear whether the numbered columns are steps or runs. Label the runs Run 1, Run 2 "
            "and so on; or, if they are the columns, list them in columns under "
            "[measurement].",
        )


def _check_last_row(table: Table, headings: Headings, found: Sequence[Series], names: LineNames) -> None:
    """No other line shows that a straightedge has lost its last reading."""
    if names.pattern != "line" or headings.step is None or not found or len(found[0].cells) < 3:
        return
    first, before, last = (any(each.cells[at].is_filled for each in found) for at in (0, -2, -1))
    if first and before and not last:
        table.warnings.append(CUT_SHORT(file=table.short_name, row=str(found[0].cells[-1].row.number)))


def _check_spacing(
    table: Table, headings: Headings, found: Sequence[Series], keys: LineKeys, names: LineNames
) -> None:
    """A straightedge's positions, where their unit is given, lie one step apart."""
    if (
        names.pattern != "line"
        or headings.step is None
        or not keys.step
        or not found
        or len(found[0].cells) < 2
    ):
        return
    unit = find_unit(split_heading(headings.header.cell(headings.step)).unit or "", angles=False)
    first, last = (step_label(found[0].cells[at].row.cell(headings.step)) or 0.0 for at in (0, -1))
    spacing = abs(last - first) / (len(found[0].cells) - 1)
    if unit and not math.isclose(spacing * unit.si, keys.step.si, rel_tol=0.02):
        raise table.error(
            headings.header,
            f"the positions are {spacing:g} {unit} apart, but the job's step is {keys.step}. Correct "
            f"whichever is wrong.",
        )
