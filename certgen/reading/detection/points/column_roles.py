"""Which column of a table plays which role: by the job's `columns`, by its heading, or by its place."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations

from certgen.errors import InputError
from certgen.job.quantities.units import Unit
from certgen.reading.detection.blocks import HEADER_ROWS, find_header
from certgen.reading.tables.cells import Row, holds_number, is_value
from certgen.reading.tables.headings import fold, listed, shown, split_heading
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import RUN, Sense, is_run_heading, says, sense, words

Chosen = Mapping[str, Sequence[int | str]]
Places = dict[str, list[int]]


@dataclass(frozen=True)
class Role:
    """A column of numbers in `unit`, or without one of labels. `aliases` are other words for it.

    What `is_measured` may come in several numbered columns, one a run. What `is_nominal` was commanded.
    """

    name: str
    unit: Unit | None = None
    is_required: bool = True
    aliases: str = ""
    is_measured: bool = False
    is_nominal: bool = False


RUN_ROLE = Role("run", is_required=False)


def check_chosen(chosen: Chosen, known: Sequence[str]) -> None:
    for name in chosen.keys() - set(known):
        raise InputError(
            f"{shown(name)} is no column that this job reads",
            key="measurement.columns",
            remedy=f"Choose among {', '.join(known)}",
        )


def headed(row: Row, name: str) -> list[int]:
    """The columns with this very heading, with or without its unit."""
    key = fold(name)
    return [at for at, cell in enumerate(row.cells) if cell and key in (fold(cell), split_heading(cell).key)]


def chosen_columns(row: Row, choice: Sequence[int | str]) -> list[int]:
    """None at all, unless the row has each heading."""
    found = [[each - 1] if isinstance(each, int) else headed(row, each) for each in choice]
    return [at for each in found for at in each] if all(found) else []


def places_in(row: Row, roles: Sequence[Role], chosen: Chosen) -> Places:
    """The columns that each role may have, if `row` is the header."""
    places = {name: chosen_columns(row, choice) for name, choice in chosen.items()}
    for find in (
        lambda role: headed(row, role.name),
        lambda role: _alike(row, role),
        lambda role: _aliased(row, role),
    ):
        for role in roles:
            if role.name not in chosen and not places.get(role.name):
                taken = {at for columns in places.values() for at in columns}
                places[role.name] = [at for at in find(role) if at not in taken]
    # Of x and z, z is the one that was measured.
    for needed, spare in permutations((role for role in roles if role.is_measured), 2):
        if needed.is_required and not spare.is_required and not chosen and not places[needed.name]:
            places[needed.name], places[spare.name] = places[spare.name], []
    # A job that chooses its columns is not given further ones.
    if any(role.is_measured and role.name in chosen for role in roles):
        for role in roles:
            if role.is_measured and not role.is_required and role.name not in chosen:
                places[role.name] = []
    return {name: columns for name, columns in places.items() if columns}


def _alike(row: Row, role: Role) -> list[int]:
    """Such as "Table X". Of "X nominal" and "X actual", the role says which is meant."""
    if role is RUN_ROLE:
        return [at for at, cell in enumerate(row.cells) if is_run_heading(cell)][:1]
    if role.unit is None:
        return []
    name = words(role.name)
    found = [at for at, cell in enumerate(row.cells) if says(cell, rf"{name}(?:pos|coord|act|meas|nom|dev)?")]
    senses = {at: sense(re.sub(rf"^{name}(?=\w)", f"{name} ", words(row.cells[at]))) for at in found}
    plain = (Sense.UNKNOWN, Sense.INDEX, Sense.HEIGHT)
    others = (Sense.COMPUTED, Sense.NOMINAL) if role.is_required else ()
    for wanted in ((Sense.NOMINAL if role.is_nominal else Sense.READING,), plain, others):
        if columns := [at for at in found if senses[at] in wanted]:
            return columns
    return []


def _aliased(row: Row, role: Role) -> list[int]:
    usable = [(at, cell) for at, cell in enumerate(row.cells) if sense(cell) not in _NEVER]
    patterns = [*role.aliases.split(" > "), *([rf"(?:{RUN}) \d+"] * (role.is_measured and role.is_required))]
    found = ([at for at, cell in usable if says(cell, pattern)] for pattern in filter(None, patterns))
    return next(filter(None, found), [])


_NEVER = (Sense.CONDITION, Sense.STATISTIC, Sense.RIVAL)


def is_header(row: Row, roles: Sequence[Role], chosen: Chosen) -> bool:
    if any(map(holds_number, row.cells[:8])):
        return False
    places = places_in(row, roles, chosen)
    required = [places.get(role.name) for role in roles if role.is_required]
    return all(columns and all(map(row.cell, columns)) for columns in required)


def best_header(table: Table, roles: Sequence[Role], chosen: Chosen) -> Row | None:
    """Of a title and a header that name as many columns, the header is the one just over the numbers."""

    def score(row: Row) -> float:
        places = {} if sum(map(holds_number, row.cells)) > 1 else places_in(row, roles, chosen)
        count = sum(role.is_required and any(map(row.cell, places.get(role.name, ()))) for role in roles)
        below = next(table.below(row.number), row)
        is_exact = all(headed(row, name) for name in places)
        return count and count + is_exact / 2 + any(map(holds_number, below.cells)) / 4

    return find_header(table, score)


def find_places(table: Table, roles: Sequence[Role], chosen: Chosen, may_guess: bool) -> tuple[Row, Places]:
    """The header, which is an empty row if there is none, and each role's columns.

    With `may_guess`, just as many columns of numbers as are required are taken in their order.
    """
    required = [role for role in roles if role.is_required]
    first = next(
        (row for row in table.rows[:HEADER_ROWS] if _starts_numbers(table, row, len(required))), None
    )
    over = first and next(table.above(first.number), None)
    if not (
        first and over and sum(map(bool, over.cells)) >= len(required) and not any(map(is_value, over.cells))
    ):
        over = Row((first or table.rows[0]).number - 1, ())
    is_numbered = all(isinstance(chosen.get(role.name, [""])[0], int) for role in required)
    header = over if is_numbered else best_header(table, roles, chosen) or over
    places = places_in(header, roles, chosen)
    missing = [
        role.name for role in roles if role.name not in places and (role.is_required or role.name in chosen)
    ]
    if missing and may_guess and first and not chosen and (guess := _in_order(table, over, first, roles)):
        return over, guess
    if missing:
        wanted = " or ".join(shown(str(each)) for each in chosen.get(missing[0], missing[:1]))
        among = f"among {listed(header.cells)}" if header.cells else "and no header"
        raise table.error(
            header if header.cells else first or table.rows[0],
            f"there is no column {wanted} {among}. The header needs "
            f"{', '.join(role.name for role in required)}; "
            "or name the columns by heading or number in columns under [measurement].",
        )
    _check_single(table, header, roles, places, chosen)
    return header, places


def _starts_numbers(table: Table, row: Row, count: int) -> bool:
    rows = (row, next(table.below(row.number), row))
    return all(sum(map(holds_number, each.cells)) >= count for each in rows)


def _in_order(table: Table, header: Row, first: Row, roles: Sequence[Role]) -> Places | None:
    required = [role for role in roles if role.is_required]
    columns = [at for at, cell in enumerate(first.cells) if holds_number(cell)]
    if len(columns) == len(required) + 1 and not any(role.unit and not role.is_required for role in roles):
        counts = [table.peek((first.number + down, columns[0])) for down in range(3)]
        columns = columns[1:] if counts in ([0, 1, 2], [1, 2, 3]) else columns
    if len(columns) != len(required) or any(sense(header.cell(at)) in _NEVER for at in columns):
        return None
    guess = {role.name: [at] for role, at in zip(required, columns, strict=True)}
    known = places_in(header, roles, {})
    is_counter = bool(header.cells) and says(header.cell(columns[0]), "no|nr|number|id|index|points?|pt")
    return None if is_counter or any(guess.get(name) != found for name, found in known.items()) else guess


def side_by_side(places: Places) -> list[Places]:
    """The blocks of a header such as "x, y, x, y", or else the header whole."""
    counts = {len(columns) for name, columns in places.items() if name != RUN_ROLE.name}
    if len(counts) > 1 or counts == {1} or RUN_ROLE.name in places:
        return [places]
    blocks = [
        {name: [columns[at]] for name, columns in places.items()} for at in range(max(counts, default=0))
    ]
    spans = [sorted(at for (at,) in block.values()) for block in blocks]
    return blocks if blocks and all(one[-1] < other[0] for one, other in pairwise(spans)) else [places]


def _check_single(table: Table, header: Row, roles: Sequence[Role], places: Places, chosen: Chosen) -> None:
    used = [at for columns in places.values() for at in columns]
    if len(set(used)) < len(used):
        raise InputError("one column is chosen twice", key="measurement.columns", remedy="Give each its own")
    repeated = [role for role in roles if len(places.get(role.name, ())) > 1]
    # "x nominal, y nominal, x, y" are not blocks of one kind.
    stems = [{re.sub(r"[\d ]+", "", words(header.cell(at))) for at in places[role.name]} for role in repeated]
    if len(side_by_side(places)) > 1 and all(len(each) == 1 for each in stems):
        return
    for role in repeated:
        headings = [words(header.cell(at)) for at in places[role.name]]
        is_numbered = (
            len(set(headings)) == len(headings) and len({re.sub(r"\d+", "#", each) for each in headings}) == 1
        )
        if not (
            role.is_measured and len(repeated) == 1 and (is_numbered or len(chosen.get(role.name, ())) > 1)
        ):
            found = listed([header.cell(at) for at in places[role.name]])
            raise table.error(
                header,
                f"the column {shown(role.name)} appears twice, as {found}. Rename one, or choose under "
                f"[measurement], as in columns = {{{role.name} = {places[role.name][0] + 1}}}.",
            )
