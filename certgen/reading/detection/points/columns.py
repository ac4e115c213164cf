"""Read a table with a row a point: its named columns, and the runs that its rows fall into."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from certgen.job import sentences
from certgen.job.cell_report import CellReport, Position, Taken, Use, named
from certgen.reading.detection import arithmetic
from certgen.reading.detection.arithmetic import Values
from certgen.reading.detection.points.column_roles import Chosen, Role, best_header, find_places, places_in
from certgen.reading.detection.points.grouping_columns import Repeats, check_dividers
from certgen.reading.detection.points.row_groups import (
    Piece,
    by_run,
    find_pieces,
    is_filled,
    numbers_of,
    plain_label,
    without_derived,
)
from certgen.reading.detection.separate_items import check_one_item, check_one_occasion
from certgen.reading.inline_table import InlineTable
from certgen.reading.tables.cells import Row, last_digit
from certgen.reading.tables.headings import shown
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import says
from certgen.wording.notices import Concern

_MOST_RUNS = 100
_FEW_ROWS = 6
# Beside a run that varies by this many digits, one that never varies was not measured.
_FLAT = 10
_NAMES_A_POINT = r"\d+|cent(?:re|er|ro)|middle|mitte|corner|ecke"


@dataclass(frozen=True)
class Columns:
    """Numbers as written, text columns, and each row's number in the file.

    The labels "run" are there if the file has such a column, or its rows fall into runs.
    """

    numbers: dict[str, Values]
    labels: dict[str, tuple[str, ...]]
    rows: tuple[int, ...]
    last_digit: dict[str, float]

    def spelt(self) -> dict[str, list[Any]]:
        """As a job holds them itself."""
        labels = {
            name: [int(each) if re.fullmatch("[1-9][0-9]{0,8}", each) else each for each in column]
            for name, column in self.labels.items()
        }
        return labels | {name: column.tolist() for name, column in self.numbers.items()}


def inline_columns(table: InlineTable, key: str, roles: Sequence[Role], cell_report: CellReport) -> Columns:
    """The columns that the job gives under `key`, each headed by its role's name. Rows count from 1."""
    required, optional = ([role.name for role in roles if role.is_required is flag] for flag in (True, False))
    found = table.by_heading(key, required, optional)
    given = [role for role in roles if role.name in found]
    numbers = {role.name: found[role.name].numbers(key) for role in given if role.unit}
    labels = {role.name: found[role.name].labels(key) for role in given if not role.unit}
    cell_report.sheets.append(table.cell_report(key, list(labels)))
    return Columns(
        {name: np.array(values) for name, values in numbers.items()},
        labels,
        tuple(range(1, len(table.columns[0].values) + 1)),
        {name: last_digit(values) for name, values in numbers.items()},
    )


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
    pieces = without_derived(table, list(find_pieces(table, header, places, roles, chosen)))
    roles = [role for role in roles if role.is_required or is_filled(pieces, role)]
    numeric = [role for role in roles if role.unit]
    runs: dict[str, list[tuple[Piece, Row]]] = defaultdict(list)
    blocks: dict[str, list[Values]] = defaultdict(list)
    firsts: dict[str, Piece] = {}
    names: dict[str, str] = {}
    for whole in pieces:
        for piece in by_run(table, whole):
            numbers = numbers_of(table, piece, numeric, trims=repeats is not None)
            if not piece.rows or (repeats and _sums_up(table, piece, numbers, blocks, numeric)):
                pieces = [each for each in pieces if each is not whole]
                continue
            name = names.setdefault(piece.run, piece.run)
            # Rows that go over the same ground again are another run; others go on with this one.
            if repeats and len(numbers) > 2 and name in runs and repeats(blocks[name][0], numbers):
                name = names[piece.run] = (
                    f"{piece.run} ({len(runs) + 1})" if piece.run else str(len(runs) + 1)
                )
            firsts.setdefault(name, piece)
            runs[name] += [(piece, row) for row in piece.rows]
            blocks[name].append(numbers)
    if not runs:
        raise table.error(header, "there are no readings below the header. Enter one row a reading.")
    check_one_item(table, [piece.titles for piece in firsts.values()])
    check_one_occasion(table, [piece.header for piece in firsts.values()])
    longest = max(len(piece.rows) for piece in pieces)
    if repeats and len(pieces) <= 3 and longest > 2:
        for piece in (piece for piece in pieces if len(piece.rows) <= max(2, min(_FEW_ROWS, longest / 8))):
            table.warnings.append(
                sentences.ROWS_APART(cells=named(piece.cells(piece.rows)), file=table.short_name)
            )
    if repeats and "point" not in places:
        _warn_of_named_rows(table, pieces[-1])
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
    for name, members in runs.items():
        given = (role.name for role in roles if role.name != "run")
        cells = {role: [(row.number, piece.places[role]) for piece, row in members] for role in given}
        table.taken.append(Taken("points", cells, {"name": name or "1"} if "run" in labels else {}))
    first_run = next(iter(runs.values()))
    check_dividers(table, header, [row for _, _, row in entries], matrix[: len(first_run)], repeats)
    return Columns(
        {role.name: matrix[:, at] for at, role in enumerate(numeric)},
        labels,
        tuple(row.number for _, _, row in entries),
        {role.name: last_digit(matrix[:, at].tolist()) for at, role in enumerate(numeric)},
    )


def _warn_of_named_rows(table: Table, piece: Piece) -> None:
    """After numbered points, last rows with a word for a number are likely to be no points."""
    for at in range(min(piece.places.values())):
        worded = [row for row in piece.rows if row.cell(at) and not says(row.cell(at), _NAMES_A_POINT)]
        is_numbered = all(row.cell(at) for row in piece.rows) and 4 * len(worded) < len(piece.rows)
        if worded and is_numbered and worded == piece.rows[-len(worded) :]:
            table.warnings.append(
                sentences.ROWS_APART(cells=named(piece.cells(worded)), file=table.short_name)
            )


def _sums_up(
    table: Table, piece: Piece, numbers: Values, blocks: dict[str, list[Values]], roles: Sequence[Role]
) -> bool:
    """Whether a few rows apart are statistics of the last run, or of all. If so they are left out."""
    groups = list(blocks.values())
    if not groups or len(numbers) > _FEW_ROWS or len(groups[-1]) > _FEW_ROWS or len(groups) > _MOST_RUNS:
        return False
    for above in (groups[-1], [each for group in groups for each in group]):
        series = list(np.concatenate([*above, numbers]).T)
        _, count, names = arithmetic.summaries(series, [role.is_measured for role in roles])
        if count == len(numbers):
            table.leave_out(piece.cells(piece.rows), f"the {' and the '.join(names)} of the other rows")
            return True
    return False


def _drop_computed_runs(
    table: Table, runs: dict[str, list[tuple[Piece, Row]]], values: dict[str, Values], roles: Sequence[Role]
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
    copies = arithmetic.copies(shapes, may_shift=False)
    readings = [each[:, measured[-1]] for each in values.values()]
    differing = [
        each for at, each in enumerate(readings) if at and at not in copies and len(each) == len(readings[0])
    ]
    agreement = float(np.mean(np.array(differing) == readings[0])) if differing else 0.0
    for index, first in copies.items():
        # Coarse readings may well come out the same twice: how often, the runs that differ show.
        is_unlikely = agreement ** len(readings[index]) < 10 * arithmetic.SURE
        if (len(np.unique(readings[index])) > 3 or len(names) == 2) and is_unlikely:
            drop(names[index], f"the same as run {names[first] or 1}", sentences.COPIED_RUN)
    digit = last_digit(np.concatenate(list(values.values()))[:, measured].ravel().tolist())
    spreads = {name: np.ptp(each[:, measured], axis=0).max() for name, each in values.items()}
    for name, spread in spreads.items():
        if not spread and len(values[name]) > 3 and max(spreads.values()) > _FLAT * digit:
            drop(name, "the same in every row, as nominal values are", sentences.DERIVED)
    *others, last = values.values()
    if len(others) > 1 and all(each.shape == last.shape for each in others):
        groups = np.array(others)[:, :, measured].reshape(len(others), -1).T
        found = arithmetic.statistic(last[:, measured].ravel(), list(groups))
        if found and found[1] < arithmetic.SURE:
            drop(list(values)[-1], f"the {found[0]} of the other runs", sentences.DERIVED)


def _labels(table: Table, entries: Sequence[tuple[str, Piece, Row]], role: Role) -> tuple[str, ...]:
    labels = []
    for _, piece, row in entries:
        if role.name not in piece.places or not row.cell(piece.places[role.name]):
            raise table.error(
                row, "the cell is empty. Enter the value, or delete the row.", f"column {shown(role.name)}"
            )
        labels.append(plain_label(row.cell(piece.places[role.name])))
    return tuple(labels)


def _mark(table: Table, entries: Sequence[tuple[str, Piece, Row]], roles: Sequence[Role]) -> None:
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
