"""The stretches of rows that a table with a row a point is made of, and their numbers."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from certgen.job.cell_report import Position, column_letters
from certgen.reading.detection import arithmetic
from certgen.reading.detection.arithmetic import Values
from certgen.reading.detection.blocks import Label, parts_below, titles_above
from certgen.reading.detection.points.column_roles import (
    Chosen,
    Places,
    Role,
    is_header,
    places_in,
    side_by_side,
)
from certgen.reading.tables.cells import Row, is_absent, is_value
from certgen.reading.tables.formulas import draws_on
from certgen.reading.tables.headings import is_unit, shown, split_heading
from certgen.reading.tables.stated_units import check_heading
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import DERIVED_SENSES, Sense, is_summary, says, title_sense

_MOST_NOTED = 12


@dataclass(eq=False)
class Piece:
    """Rows that stand together, with one column for each role."""

    header: Row
    places: dict[str, int]
    rows: list[Row]
    titles: list[Label]
    run: str = ""

    def cells(self, rows: Sequence[Row]) -> list[Position]:
        return [(row.number, at) for row in rows for at in self.places.values()]


def find_pieces(
    table: Table, first: Row, places: Places, roles: Sequence[Role], chosen: Chosen
) -> Iterator[Piece]:
    headers = [
        first,
        *(
            row
            for row in table.below(first.number)
            if first.cells and is_header(row, roles, chosen) and _is_like(row, first)
        ),
    ]
    starts = {header.number for header in headers}
    blocks = (
        (header, block)
        for header in headers
        for block in side_by_side(places if header is first else places_in(header, roles, chosen))
    )
    for header, found in blocks:
        columns = sorted(at for role in roles if role.unit for at in found.get(role.name, ()))
        required = [found[role.name] for role in roles if role.is_required]
        titles = titles_above(table, header.number + (not header.cells), columns[0])
        measured = [at for role in roles if role.is_measured for at in found.get(role.name, ())]
        rows = list(takewhile(lambda row: row.number not in starts, table.below(header.number)))
        points = _noted_points(table, rows, columns, measured)
        parts = parts_below(
            table, header.number, columns, ends=lambda row: row.number in starts, points=points
        )
        for count, part in enumerate(parts):
            if count:
                texts = [text for (_, at), text in part.titles if at in columns and not is_unit(text)]
                is_whole = all(any(map(part.rows[0].cell, each)) for each in required)
                if len(texts) > 1 and len({number for (number, _), _ in part.titles}) < len(texts):
                    break
                if not is_whole and (part.is_apart or part.before):
                    continue
                titles = part.titles[::-1] or titles
            several = max(found.values(), key=len)
            for at in several:
                own = {name: at if each is several else each[0] for name, each in found.items()}
                run = (header.cell(at) or column_letters(at)) if len(several) > 1 else ""
                rows = (
                    [row for row in part.rows if row.cell(at) and not is_absent(row.cell(at))]
                    if run
                    else part.rows
                )
                if rows:
                    yield Piece(header, own, rows, titles, run)


def _noted_points(table: Table, rows: list[Row], columns: list[int], measured: list[int]) -> set[int]:
    """A row called "Max" among the points is one of them if no other has its readings."""
    whole = [row for row in rows if all(is_value(row.cell(at)) for at in columns)]
    extreme = "^(?:min|max|minimum|maximum|highest|lowest)(?: [xyz]| point)?$"
    noted = {row.number for row in whole if any(says(cell, extreme) for cell in row.cells[: columns[0]])}
    plain = [row for row in whole if not any(map(is_summary, row.cells[: columns[0]]))] if noted else []
    if not plain or len(noted) > _MOST_NOTED:
        return set()

    def is_new(number: int, at: int) -> bool:
        value = np.array([table.peek((number, at)) or 0.0])
        others = np.array([table.peek((row.number, at)) or 0.0 for row in plain])
        return bool(np.abs(others - value).min() > 0.51 * arithmetic.digit_of(value))

    is_inside = {number for number in noted if number < plain[-1].number}
    return {number for number in is_inside if any(is_new(number, at) for at in measured)}


def _is_like(row: Row, header: Row) -> bool:
    """A header again has the same headings, in any order and with any unit."""
    keys = [{split_heading(cell).key for cell in each.cells if cell} for each in (row, header)]
    return 2 * len(keys[0] & keys[1]) > len(keys[1])


def without_derived(table: Table, pieces: list[Piece]) -> list[Piece]:
    """A title such as "Deviations" takes its block out, unless no other is left."""
    senses = (*DERIVED_SENSES, Sense.NOMINAL)
    titled = [piece for piece in pieces if piece.titles and title_sense(piece.titles[0][1]) in senses]
    if len(titled) == len(pieces):
        titled = [
            piece
            for piece in pieces
            if title_sense(piece.titles[0][1]) != title_sense(pieces[0].titles[0][1])
        ]
    for piece in titled:
        (position, title), headings = piece.titles[0], piece.cells([piece.header])
        is_own_header = all(piece.header is not other.header for other in pieces if other not in titled)
        table.leave_out(
            [position, *headings * is_own_header, *piece.cells(piece.rows)], f"under {shown(title)}"
        )
    return [piece for piece in pieces if piece not in titled]


def is_filled(pieces: Sequence[Piece], role: Role) -> bool:
    return any(
        row.cell(piece.places[role.name])
        for piece in pieces
        if role.name in piece.places
        for row in piece.rows
    )


def by_run(table: Table, piece: Piece) -> Iterator[Piece]:
    """Merged cells name a run only in its first row."""
    groups: dict[str, list[Row]] = defaultdict(list)
    name, at = "", piece.places.get("run")
    for row in piece.rows:
        name = plain_label(row.cell(at)) or name if at is not None else ""
        groups[name].append(row)
    if "" in groups and len(groups) > 1:
        raise table.error(
            piece.rows[0], "the cell is empty. Enter the run, or delete the row.", "column 'run'"
        )
    for name, rows in groups.items():
        yield Piece(piece.header, piece.places, rows, piece.titles, f"{name} {piece.run}".strip())


def plain_label(cell: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", cell)


def _without_labelled_rows(table: Table, piece: Piece, columns: Sequence[int]) -> None:
    """A column that names every row may stand to the right. A lone "max" there is only a note,
    unless it stands by a last row whose every number is that statistic.
    """
    for at in range(max(piece.places.values()) + 1, len(piece.header.cells)):
        labelled = [row for row in piece.rows if not is_value(row.cell(at)) and is_summary(row.cell(at))]
        if labelled and all(row.cell(at) for row in piece.rows):
            for row in labelled:
                table.leave_out([(row.number, at), *piece.cells([row])], f"beside {shown(row.cell(at))}")
            piece.rows = [row for row in piece.rows if (row.number, at) not in table.marks]
    right = max(piece.places.values()) + 1
    last = list(takewhile(lambda row: any(map(is_summary, row.cells[right:])), reversed(piece.rows)))
    body = piece.rows[: len(piece.rows) - len(last)]
    series = [np.array([table.peek((row.number, at)) or 0.0 for row in body]) for at in columns if last]
    for row in last if len(body) > 2 else ():
        if arithmetic.statistic(np.array([table.peek((row.number, at)) or 0.0 for at in columns]), series):
            table.leave_out(piece.cells([row]), f"beside {shown(row.cells[-1])}")
            piece.rows = [each for each in piece.rows if each is not row]


def numbers_of(table: Table, piece: Piece, roles: Sequence[Role], trims: bool) -> Values:
    """A column for each role. Rows that sum up the others leave the piece."""
    if absent := [role.name for role in roles if role.name not in piece.places]:
        raise table.error(piece.header, f"this header lacks the column {shown(absent[0])}. Add it.")
    columns = [piece.places[role.name] for role in roles]
    _without_labelled_rows(table, piece, columns)
    own = {at: {(row.number, at) for row in piece.rows} for at in columns}
    computed = {
        row
        for row in piece.rows
        if any(draws_on(table.formula((row.number, at)), own[at]) > 1 for at in columns)
    }
    if computed and 2 * len(computed) < len(piece.rows):
        table.leave_out(piece.cells(list(computed)), "formulas on the rows beside them")
        piece.rows = [row for row in piece.rows if row not in computed]
    numbers = np.empty((len(piece.rows), len(roles)))
    for index, (role, at) in enumerate(zip(roles, columns, strict=True)):
        assert role.unit
        check_heading(table, piece.header, at, piece.rows[0].number if piece.rows else 0, role.unit)
        where = f"column {shown(role.name)}"
        for count, row in enumerate(piece.rows):
            value = table.number(row, at, where, role.unit)
            if value is None and not any(each.cell(at) for each in piece.rows):
                raise table.error(piece.header, "no number stands under this heading.", where)
            if value is None:
                raise table.error(row, "the cell is empty. Enter the value, or delete the row.", where)
            numbers[count, index] = value
    is_measured = [role.is_measured for role in roles]
    start, end, names = arithmetic.summaries(list(numbers.T), is_measured) if trims else (0, 0, [])
    kept = slice(start, len(numbers) - end)
    if names:
        rows = piece.rows[: kept.start] + piece.rows[kept.stop :]
        table.leave_out(piece.cells(rows), f"the {' and the '.join(names)} of the other rows")
        piece.rows = piece.rows[kept]
    return numbers[kept]
