"""Take out of a table what the job's `cells`, `ignore` and `hidden` say, before any reader sees it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import islice

from certgen.errors import InputError
from certgen.job.cell_report import Mark, Position, Use
from certgen.reading.tables.cells import Row, holds_number, is_value, make_row
from certgen.reading.tables.headings import fold, shown, split_heading
from certgen.reading.tables.keys import Area, TableKeys, parse_area
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import words

_MOST_TEXTS = 2_000


def is_called(table: Table, name: str) -> bool:
    file = table.short_name.removesuffix(f" ({table.sheet})")
    return fold(name) in {fold(table.sheet or file), fold(file), fold(file.rpartition(".")[0])} - {""}


def masked(table: Table, keys: TableKeys, is_main: bool) -> Table:
    """Cells in `ignore` that name no sheet or file are those of the job's main table."""
    gone: dict[Position, Mark] = {}
    areas = [area for area in keys.areas if not area.within or is_called(table, area.within)]
    if keys.cells:
        kept = {position for area in areas for position in _with_headings(table, area)}
        gone |= dict.fromkeys(table.texts.keys() - kept, Mark(Use.IGNORED, f"outside cells = {keys.cells}"))
    for name in keys.ignore:
        mark = Mark(Use.IGNORED, f"the job leaves out {shown(name)}")
        gone |= dict.fromkeys(_ignored(table, name, is_main), mark)
    if keys.hidden == "ignore":
        hidden = (each for each in table.traits.hidden if is_value(table.texts.get(each, "")))
        gone |= dict.fromkeys(hidden, Mark(Use.IGNORED, "hidden"))
        # A hidden row goes whole, with its label.
        for row in table.rows:
            cells = [(row.number, at) for at, cell in enumerate(row.cells) if cell]
            if table.traits.hidden.issuperset(cells) and any(map(holds_number, row.cells)):
                gone |= dict.fromkeys(cells, Mark(Use.IGNORED, "hidden"))
    if not gone:
        return table
    table.marks.update((position, mark) for position, mark in gone.items() if position in table.texts)
    rows = [
        make_row(row.number, ("" if (row.number, at) in gone else cell for at, cell in enumerate(row.cells)))
        for row in table.rows
    ]
    emptied = {row.number for row in rows if not row.cells}
    return replace(
        table,
        rows=tuple(row for row in rows if row.cells),
        skipped=table.skipped | emptied,
        cut_short=None if table.cut_short in emptied else table.cut_short,
    )


def check_ignored(tables: Sequence[Table], keys: TableKeys) -> None:
    """A name in `ignore` may be meant for another day's file, but one that nearly matches is mistyped."""
    for name in keys.ignore:
        if parse_area(name) or any(next(_ignored(table, name, True), None) for table in tables):
            continue
        texts = (text for table in tables for text in table.texts.values() if not is_value(text))
        for text in get_close_matches(name, set(islice(texts, _MOST_TEXTS)), 1, 0.85):
            if re.findall(r"\d+", name) == re.findall(r"\d+", text) and text not in keys.ignore:
                raise InputError(
                    f"nothing is called {shown(name)}, so nothing would be left out",
                    file=tables[0].name,
                    key="measurement.ignore",
                    remedy=f"Did you mean {shown(text)}? Correct the name, or remove it",
                )


def _with_headings(table: Table, area: Area) -> Iterator[Position]:
    """The area's cells and the texts just above it, which may head it or give its unit."""
    yield from (position for position in table.texts if position in area)
    for row in table.above(area.rows.start):
        if sum(holds_number(cell) for at, cell in enumerate(row.cells) if at in area.columns) > 1:
            return
        is_title = sum(map(bool, row.cells)) <= 2
        texts = (at for at, cell in enumerate(row.cells) if cell and not holds_number(cell))
        if not any(map(holds_number, row.cells)):
            yield from ((row.number, at) for at in texts if is_title or at in area.columns)


def _ignored(table: Table, name: str, is_main: bool) -> Iterator[Position]:
    if is_called(table, name):
        yield from table.texts
        return
    labels = [
        (row, at) for row in table.rows for at, cell in enumerate(row.cells) if _is_label(cell, name, True)
    ] or [
        (row, at) for row in table.rows for at, cell in enumerate(row.cells) if _is_label(cell, name, False)
    ]
    taken: set[Position] = set()
    for row, at in labels:
        if (row.number, at) not in taken:
            taken.update([(row.number, at)], _governed(table, row, at))
    yield from taken
    area = None if labels else parse_area(name)
    if area and (is_called(table, area.within) if area.within else is_main):
        yield from (position for position in table.texts if position in area)


def _is_label(cell: str, name: str, is_exact: bool) -> bool:
    """Failing an exact match, a title may go on: "Heights" finds "Heights above the datum"."""
    if not cell or holds_number(cell) or not fold(name):
        return False
    if is_exact:
        return fold(name) in (fold(cell), split_heading(cell).key)
    return len(name) > 3 and words(cell).startswith(f"{words(name)} ")


def _governed(table: Table, row: Row, at: int) -> Iterator[Position]:
    """The row, the column or the block that a label stands for."""
    beneath = list(islice(table.below(row.number), 2))
    heads_numbers = bool(beneath) and is_value(beneath[0].cell(at)) and not any(map(is_value, row.cells[:1]))
    previous = next(table.above(row.number), Row(0, ()))
    is_among_numbers = is_value(previous.cell(at)) and table.adjoin(previous.number, row.number)
    # As "Side" does in "Line, Side, 1, 2, 3".
    heads_numbers |= bool(at and beneath and beneath[0].cell(at) and row.cell(at - 1)) and not any(
        map(is_value, row.cells[:at])
    )
    if any(map(holds_number, row.cells[at + 1 : at + 3])) and (is_among_numbers or not heads_numbers):
        # A note beside the readings has a blank cell before it; a row's own label does not.
        start = at if "" in row.cells[:at] else 0
        yield from ((row.number, column) for column in range(start, len(row.cells)))
        return
    is_title = not row.cell(at + 1) and not (at and row.cell(at - 1))
    columns = _block_columns(row, at, beneath) if is_title else range(at, at + 1)
    last: Row | None = None
    for lower in table.below(row.number):
        has_numbers = any(holds_number(lower.cell(column)) for column in columns)
        is_apart = last is not None and not table.adjoin(last.number, lower.number)
        if last and ((is_title and is_apart) or not any(map(holds_number, lower.cells))):
            return
        if last and is_apart and not all(is_value(cell) for cell in lower.cells[at : at + 1]):
            return
        last = lower if has_numbers or last or (not is_title and any(map(is_value, lower.cells))) else None
        yield from ((lower.number, column) for column in columns)


def _block_columns(row: Row, at: int, beneath: list[Row]) -> range:
    """A title's block reaches to a blank column either side, or to the next title."""
    width = max((len(each.cells) for each in beneath), default=0)
    filled = [any(each.cell(column) for each in beneath) for column in range(width)]
    left, right = at, at + 1
    while right < width and filled[right] and not row.cell(right):
        right += 1
    while 0 < left <= width and filled[left - 1] and not any(row.cells[:at]):
        left -= 1
    return range(left, right)
