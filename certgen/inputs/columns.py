"""Read a table with a row a point: its named columns, and the runs that its rows fall into."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from certgen.inputs import arithmetic, sentences
from certgen.inputs.account import Position, Use, column_letters, named
from certgen.inputs.arithmetic import Values
from certgen.inputs.blocks import Label, check_one_item, parts_below, titles_above
from certgen.inputs.cells import Row, is_absent, last_digit
from certgen.inputs.formulas import draws_on
from certgen.inputs.headings import is_unit, shown, split_heading
from certgen.inputs.roles import Chosen, Places, Role, best_header, find_places, is_header, places_in
from certgen.inputs.splitting import Repeats, check_dividers
from certgen.inputs.stated_units import check_heading
from certgen.inputs.table import Table
from certgen.inputs.vocabulary import DERIVED_SENSES, title_sense
from certgen.wording.notices import Concern

_MOST_RUNS = 100


@dataclass(frozen=True)
class Columns:
    """Numbers as written, text columns, and each row's number in the file.

    The labels "run" are there if the file has such a column, or its rows fall into runs.
    """

    numbers: dict[str, Values]
    labels: dict[str, tuple[str, ...]]
    rows: tuple[int, ...]
    last_digit: dict[str, float]


@dataclass(eq=False)
class _Piece:
    """Rows that stand together, with one column for each role."""

    header: Row
    places: dict[str, int]
    rows: list[Row]
    titles: list[Label]
    run: str = ""

    def cells(self, rows: Sequence[Row]) -> list[Position]:
        return [(row.number, at) for row in rows for at in self.places.values()]


def has_columns(table: Table, roles: Sequence[Role], chosen: Chosen) -> bool:
    header = best_header(table, roles, chosen)
    return header is not None and all(
        role.name in places_in(header, roles, chosen) for role in roles if role.is_required
    )


def read_columns(
    table: Table,
    roles: Sequence[Role],
    chosen: Chosen,
    repeats: Repeats | None = None,
    may_guess: bool = False,
) -> Columns:
    """`repeats` tells whether two sets of rows cover the same ground, and so are runs."""
    header, places = find_places(table, roles, chosen, may_guess)
    pieces = _without_derived(table, list(_pieces(table, header, places, roles, chosen)))
    if not pieces:
        raise table.error(header, "there are no readings below the header. Enter one row a reading.")
    roles = [role for role in roles if role.is_required or _is_filled(pieces, role)]
    numeric = [role for role in roles if role.unit]
    runs: dict[str, list[tuple[_Piece, Row]]] = defaultdict(list)
    blocks: dict[str, list[Values]] = defaultdict(list)
    firsts: dict[str, _Piece] = {}
    names: dict[str, str] = {}
    for whole in pieces:
        for piece in _by_run(table, whole):
            numbers = _numbers(table, piece, numeric, trims=repeats is not None)
            name = names.setdefault(piece.run, piece.run)
            # Rows that go over the same ground again are another run; others go on with this one.
            if repeats and len(numbers) > 2 and name in runs and repeats(blocks[name][0], numbers):
                name = names[piece.run] = (
                    f"{piece.run} ({len(runs) + 1})" if piece.run else str(len(runs) + 1)
                )
            firsts.setdefault(name, piece)
            runs[name] += [(piece, row) for row in piece.rows]
            blocks[name].append(numbers)
    check_one_item(table, [piece.titles for piece in firsts.values()])
    if repeats and len(pieces) <= 3 and max(len(piece.rows) for piece in pieces) > 2:
        for piece in (piece for piece in pieces if len(piece.rows) <= 2):
            table.warnings.append(
                sentences.ROWS_APART(cells=named(piece.cells(piece.rows)), file=table.short_name)
            )
    values = {name: np.concatenate(each) for name, each in blocks.items()}
    if repeats:
        _drop_computed_runs(table, runs, values, numeric)
    entries = [(name, piece, row) for name, members in runs.items() for piece, row in members]
    matrix = np.concatenate(list(values.values()))
    labels = {
        role.name: _labels(table, entries, role) for role in roles if not role.unit and role.name != "run"
    }
    if len(runs) > 1 or "run" in places:
        labels["run"] = tuple(name or "1" for name, _, _ in entries)
    _mark(table, entries, roles)
    first_run = next(iter(runs.values()))
    check_dividers(table, header, [row for _, _, row in entries], matrix[: len(first_run)], repeats)
    return Columns(
        {role.name: matrix[:, at] for at, role in enumerate(numeric)},
        labels,
        tuple(row.number for _, _, row in entries),
        {role.name: last_digit(matrix[:, at].tolist()) for at, role in enumerate(numeric)},
    )


def _pieces(
    table: Table, first: Row, places: Places, roles: Sequence[Role], chosen: Chosen
) -> Iterator[_Piece]:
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
                    yield _Piece(header, own, rows, titles, run)


def _is_like(row: Row, header: Row) -> bool:
    """A header again has the same headings, in any order and with any unit."""
    keys = [{split_heading(cell).key for cell in each.cells if cell} for each in (row, header)]
    return 2 * len(keys[0] & keys[1]) > len(keys[1])


def _without_derived(table: Table, pieces: list[_Piece]) -> list[_Piece]:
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


def _is_filled(pieces: Sequence[_Piece], role: Role) -> bool:
    return any(
        row.cell(piece.places[role.name])
        for piece in pieces
        if role.name in piece.places
        for row in piece.rows
    )


def _by_run(table: Table, piece: _Piece) -> Iterator[_Piece]:
    """Merged cells name a run only in its first row."""
    groups: dict[str, list[Row]] = defaultdict(list)
    name, at = "", piece.places.get("run")
    for row in piece.rows:
        name = _plain_label(row.cell(at)) or name if at is not None else ""
        groups[name].append(row)
    if "" in groups and len(groups) > 1:
        raise table.error(
            piece.rows[0], "the cell is empty. Enter the run, or delete the row.", "column 'run'"
        )
    for name, rows in groups.items():
        yield _Piece(piece.header, piece.places, rows, piece.titles, f"{name} {piece.run}".strip())


def _plain_label(cell: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", cell)


def _numbers(table: Table, piece: _Piece, roles: Sequence[Role], trims: bool) -> Values:
    """A column for each role. Rows that sum up the others leave the piece."""
    if absent := [role.name for role in roles if role.name not in piece.places]:
        raise table.error(piece.header, f"this header lacks the column {shown(absent[0])}. Add it.")
    columns = [piece.places[role.name] for role in roles]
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
        check_heading(table, piece.header, at, piece.rows[0].number, role.unit)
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


def _drop_computed_runs(
    table: Table, runs: dict[str, list[tuple[_Piece, Row]]], values: dict[str, Values], roles: Sequence[Role]
) -> None:
    def drop(name: str, reason: str, concern: Concern) -> None:
        members = runs.pop(name)
        kept = {cell for others in runs.values() for piece, row in others for cell in piece.cells([row])}
        cells = {cell for piece, row in members for cell in piece.cells([row])} - kept
        table.leave_out(cells, reason, concern)
        del values[name]

    if not 1 < len(runs) <= _MOST_RUNS:
        return
    names = list(runs)
    shapes = [(each - each[0]).ravel() for each in values.values()]
    measured = [at for at, role in enumerate(roles) if role.is_measured]
    for index, first in arithmetic.copies(shapes, may_shift=False).items():
        # A few coarse readings may well come out the same twice.
        if len(np.unique(values[names[index]][:, measured[-1]])) > 3 or len(names) == 2:
            drop(names[index], f"the same as run {names[first] or 1}", sentences.COPIED_RUN)
    *others, last = values.values()
    if len(others) > 1 and all(each.shape == last.shape for each in others):
        groups = np.array(others)[:, :, measured].reshape(len(others), -1).T
        found = arithmetic.statistic(last[:, measured].ravel(), list(groups))
        if found and found[1] < arithmetic.SURE:
            drop(list(values)[-1], f"the {found[0]} of the other runs", sentences.DERIVED)


def _labels(table: Table, entries: Sequence[tuple[str, _Piece, Row]], role: Role) -> tuple[str, ...]:
    labels = []
    for _, piece, row in entries:
        if role.name not in piece.places or not row.cell(piece.places[role.name]):
            raise table.error(
                row, "the cell is empty. Enter the value, or delete the row.", f"column {shown(role.name)}"
            )
        labels.append(_plain_label(row.cell(piece.places[role.name])))
    return tuple(labels)


def _mark(table: Table, entries: Sequence[tuple[str, _Piece, Row]], roles: Sequence[Role]) -> None:
    cells: dict[tuple[Role, str], list[Position]] = defaultdict(list)
    has_runs = entries[0][0] != entries[-1][0]
    for name, piece, row in entries:
        for role in roles:
            if role.name in piece.places:
                cells[role, f", run {name or 1}" if has_runs and role.unit else ""].append(
                    (row.number, piece.places[role.name])
                )
    for (role, run), positions in cells.items():
        table.mark(positions, Use.USED if role.unit else Use.LABEL, f"{role.name}{run}")
    for piece in {piece for _, piece, _ in entries}:
        table.mark(piece.cells([piece.header]), Use.LABEL, "headings")
