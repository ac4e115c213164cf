"""The stretches of rows that a table with a row a point is made of, and their numbers."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from certgen.inputs import arithmetic
from certgen.inputs.account import Position, column_letters
from certgen.inputs.arithmetic import Values
from certgen.inputs.blocks import Label, parts_below, titles_above
from certgen.inputs.cells import Row, is_absent, is_value
from certgen.inputs.formulas import draws_on
from certgen.inputs.headings import is_unit, shown, split_heading
from certgen.inputs.roles import Chosen, Places, Role, is_header, places_in
from certgen.inputs.stated_units import check_heading
from certgen.inputs.table import Table
from certgen.inputs.vocabulary import DERIVED_SENSES, is_summary, title_sense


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
    for header in headers:
        found = places if header is first else places_in(header, roles, chosen)
        columns = sorted(at for role in roles if role.unit for at in found.get(role.name, ()))
        required = [found[role.name] for role in roles if role.is_required]
        titles = titles_above(table, header.number + (not header.cells), columns[0])
        parts = parts_below(table, header.number, columns, ends=lambda row: row.number in starts)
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


def _is_like(row: Row, header: Row) -> bool:
    """A header again has the same headings, in any order and with any unit."""
    keys = [{split_heading(cell).key for cell in each.cells if cell} for each in (row, header)]
    return 2 * len(keys[0] & keys[1]) > len(keys[1])


def without_derived(table: Table, pieces: list[Piece]) -> list[Piece]:
    """A title such as "Deviations" takes its block out, unless no other is left."""
    titled = [piece for piece in pieces if piece.titles and title_sense(piece.titles[0][1]) in DERIVED_SENSES]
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


def _without_labelled_rows(table: Table, piece: Piece) -> None:
    """A column that names every row may stand to the right. A lone "max" there is only a note."""
    for at in range(max(piece.places.values()) + 1, len(piece.header.cells)):
        labelled = [row for row in piece.rows if not is_value(row.cell(at)) and is_summary(row.cell(at))]
        if labelled and all(row.cell(at) for row in piece.rows):
            for row in labelled:
                table.leave_out([(row.number, at), *piece.cells([row])], f"beside {shown(row.cell(at))}")
            piece.rows = [row for row in piece.rows if (row.number, at) not in table.marks]


def numbers_of(table: Table, piece: Piece, roles: Sequence[Role], trims: bool) -> Values:
    """A column for each role. Rows that sum up the others leave the piece."""
    if absent := [role.name for role in roles if role.name not in piece.places]:
        raise table.error(piece.header, f"this header lacks the column {shown(absent[0])}. Add it.")
    columns = [piece.places[role.name] for role in roles]
    _without_labelled_rows(table, piece)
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
