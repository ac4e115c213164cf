"""A block a line: its name as a title, and headings such as Station and Reading under it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice

from certgen.reading.detection.blocks import is_numbering, titles_above
from certgen.reading.detection.layouts.row_per_step import read_block
from certgen.reading.detection.layouts.step_columns import Headings, read_headings
from certgen.reading.detection.runs.candidate_runs import Series
from certgen.reading.detection.runs.line_names import LineNames, Walk, is_initials
from certgen.reading.survey_keys import LineKeys
from certgen.reading.tables.cells import Row, holds_number, is_value
from certgen.reading.tables.headings import is_unit
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import RETURN, Sense, says, sense

# Notes may stand between a block's title and its headings.
_NOTE_ROWS = 5


def read_titled(table: Table, keys: LineKeys, names: LineNames) -> list[Series]:
    titles = {row.number: walks for row in table.rows if (walks := _titles(row, names))}
    blocks = [
        (row, at, headings)
        for row in table.rows
        for at in titles.get(row.number, ())
        if (headings := _headings(table, row, at, titles, keys, names))
    ]
    starts: dict[int, list[int]] = {}
    for row, at, headings in blocks:
        starts.setdefault(row.number, []).append(at)
        starts.setdefault(headings.header.number, []).extend(headings.readings)
    found = []
    for row, at, headings in blocks:
        walk, title = titles[row.number][at], row.cells[at]
        is_back = says(title, RETURN) and not walk.is_return
        for each in _repeated(table, headings, titles):
            span = each.span

            def ends(lower: Row, span: range = span) -> bool:
                return any(
                    at in span for at in (*starts.get(lower.number, ()), *titles.get(lower.number, ()))
                )

            for series in read_block(table, each, names, keys.unit, walk.turned if is_back else walk, ends):
                series.is_worded |= is_back
                own = [label for label in series.titles if label[0][0] > row.number]
                series.titles = [
                    *own,
                    ((row.number, at), names.remainder(title)),
                    *titles_above(table, row.number, at),
                ]
                series.places = [*series.places, (row.number, at)]
                found.append(series)
    return found


def _titles(row: Row, names: LineNames) -> dict[int, Walk]:
    """ "Operator, AG" names no line."""
    return {
        at: walk
        for at, cell in enumerate(row.cells)
        if cell and not holds_number(cell) and (walk := names.mentioned(cell)) and not is_initials(row, at)
        if not is_value(row.cell(at + 1)) and not (at and is_value(row.cell(at - 1)))
    }


def _headings(
    table: Table,
    title: Row,
    at: int,
    titles: Mapping[int, Mapping[int, Walk]],
    keys: LineKeys,
    names: LineNames,
) -> Headings | None:
    neighbours = titles[title.number]
    for row in islice(table.below(title.number), _NOTE_ROWS):
        span = _span(row, at, sorted(neighbours))
        cells = [row.cell(column) for column in span]
        if not cells:
            continue
        if is_numbering(row, span):
            continue
        if len(cells) == 2 and cells[0] == "1" and row.number == title.number + 1 and len(neighbours) == 1:
            # A step's number and its reading need no headings.
            return Headings(Row(title.number, ()), span, [span[1]], False, None, None, span[0], None, None)
        if is_value(cells[0]) or any(column in span or column == at for column in titles.get(row.number, ())):
            return None
        # Names over a row of units head a column a line.
        if len(neighbours) > 1 and all(
            is_unit(cell.strip("[]() ")) or sense(cell) is Sense.INDEX for cell in cells
        ):
            return None
        headings = read_headings(table, row, span, keys, names, neighbours[at])
        if headings and not (headings.is_weak and (headings.step is None or len(span) == 1)):
            return headings
    return None


def _span(header: Row, at: int, titles: list[int]) -> range:
    """The headings that stand together under a title, but not those under its neighbours."""
    later = [column for column in titles if column > at]
    end = later[0] if later else len(header.cells)
    left = next((column for column in range(at, end) if header.cell(column)), end)
    right = next((column for column in range(left, end) if not header.cell(column)), end)
    start = next((column + 1 for column in reversed(range(left)) if not header.cell(column)), 0)
    return (
        range(left if any(start <= column < at for column in titles) else start, right)
        if left < end
        else range(0)
    )


def _repeated(
    table: Table, headings: Headings, titles: Mapping[int, Mapping[int, Walk]]
) -> Iterator[Headings]:
    """The headings again, before the next title, start another run."""
    yield headings
    span = headings.span
    for row in table.below(headings.header.number) if headings.header.cells else ():
        if any(at in span for at in titles.get(row.number, ())):
            return
        if all(row.cell(at) == headings.header.cell(at) for at in span):
            yield replace(headings, header=row)
