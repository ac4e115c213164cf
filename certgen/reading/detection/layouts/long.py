"""The long layout: a row a step, with a column that names the line."""

from collections.abc import Sequence
from itertools import islice, takewhile

from certgen.reading.detection.blocks import HEADER_ROWS
from certgen.reading.detection.layouts.row_per_step import read_block
from certgen.reading.detection.layouts.step_columns import Headings, read_headings
from certgen.reading.detection.runs.candidate_runs import Series
from certgen.reading.detection.runs.line_names import LineNames
from certgen.reading.survey_keys import LineKeys
from certgen.reading.tables.cells import Row, is_value
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import RUN, says


def long_headings(table: Table, keys: LineKeys, names: LineNames) -> list[Headings]:
    for rows in (
        _possible_headers(table, names),
        table.comments[:HEADER_ROWS],
        _no_header(table, keys, names),
    ):
        found = (read_headings(table, row, range(len(row.cells)), keys, names, None) for row in rows)
        if blocks := [each for each in found if each and _is_long(table, each, names)]:
            return blocks
    return []


def _possible_headers(table: Table, names: LineNames) -> list[Row]:
    """The rows that name no line, but stand just over one that does, or say "line"."""
    is_named = [any(map(names.find, row.cells[:8])) and any(map(is_value, row.cells)) for row in table.rows]
    return [
        row
        for index, row in enumerate(table.rows)
        if not is_named[index]
        and sum(map(bool, row.cells)) > 1
        and (any(is_named[index + 1 : index + 4]) or "line" in map(str.casefold, row.cells))
    ]


def _no_header(table: Table, keys: LineKeys, names: LineNames) -> list[Row]:
    line = keys.columns.get("line", [""])[0]
    rows = (row for row in table.rows if isinstance(line, int) and names.find(row.cell(line - 1)))
    return [Row(row.number - 1, ()) for row in islice(rows, 1)]


def _is_long(table: Table, headings: Headings, names: LineNames) -> bool:
    """ "line, reading 1, reading 2 ..." may also head a row a line, as may "line, readings"."""
    header, line, readings = headings.header, headings.line, headings.readings
    assert line is not None
    rows = islice(table.below(header.number), 5 * HEADER_ROWS)
    below = list(takewhile(lambda row: row.cells != header.cells, rows))
    below = [
        row
        for row in below
        if any(map(row.cell, readings)) and (not row.cell(line) or names.find(row.cell(line)))
    ]
    lines = {row.cell(line) for row in below} - {""}
    if not lines or (len(below) == len(lines) > 1):
        return False
    steps = [row.cell(headings.step) for row in below] if headings.step is not None else []
    if len(set(steps)) < len(steps) or len(lines) == 1 or any(says(header.cell(at), RUN) for at in readings):
        return True
    is_ragged = 2 * sum(len(row.cells) > len(header.cells) + 1 for row in below) > len(below)
    return not is_ragged and (len(readings) == 1 or len(below) / len(lines) > len(readings))


def read_long(table: Table, blocks: Sequence[Headings], keys: LineKeys, names: LineNames) -> list[Series]:
    starts = {each.header.number for each in blocks}
    return [
        series
        for each in blocks
        for series in read_block(table, each, names, keys.unit, None, lambda row: row.number in starts)
    ]
