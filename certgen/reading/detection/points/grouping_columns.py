"""A column that divides a table's rows into groups is never dropped without a word."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from certgen.errors import InputError
from certgen.job import sentences
from certgen.job.cell_report import Use, column_letters
from certgen.reading.detection.arithmetic import Values
from certgen.reading.tables.cells import Row
from certgen.reading.tables.headings import listed, shown
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import ITEM, RUN, STATE, Sense, says, sense

_GROUPS = "lines?|profile|track|side|edge|feature|element"

Repeats = Callable[[Values, Values], bool]


def dividers(table: Table, header: Row, rows: Sequence[Row], span: range) -> Iterator[tuple[int, list[str]]]:
    """The columns that no reader took and whose few values each go with several rows, with those values."""
    for at in span:
        if any((row.number, at) in table.marks for row in (header, rows[0])):
            continue
        labels, label = [], ""
        for row in rows:
            # Merged cells have their text in the first row only.
            label = row.cell(at) or label
            labels.append(label)
        if labels[0] and 1 < len(set(labels)) <= len(rows) / 2:
            yield at, labels


def several_items(table: Table, header: Row, at: int, labels: Sequence[str]) -> bool:
    """Whether a column tells items apart, or an item before and after it was reworked."""
    is_state = sum(says(label, STATE) for label in set(labels)) > 1
    return is_state or (says(header.cell(at), ITEM) and sense(header.cell(at)) is not Sense.CONDITION)


def divides(table: Table, header: Row, at: int, rows: Sequence[Row], labels: Sequence[str]) -> InputError:
    table.mark(((row.number, at) for row in (header, *rows)), Use.UNEXPLAINED, "divides the rows")
    name = header.cell(at) or f"{column_letters(at)}:{column_letters(at)}"
    return InputError(
        f"the column {shown(name)} divides the rows into {listed(labels, 4)}, which may be runs or "
        f"different items",
        file=table.name,
        place=f"column {column_letters(at)}",
        key="measurement.columns",
        remedy=f"Under [measurement], set columns = {{run = {at + 1}}} if they are runs, cells to read "
        f"one of "
        f'them, or ignore = ["{name[:60]}"] if they belong together',
    )


def check_dividers(
    table: Table, header: Row, rows: Sequence[Row], first_run: Values, repeats: Repeats | None
) -> None:
    """`first_run` has the numbers of the first of the `rows`."""
    for at, labels in dividers(table, header, rows, range(len(header.cells) or len(rows[0].cells))):
        groups: dict[str, list[int]] = defaultdict(list)
        for index, label in enumerate(labels[: len(first_run)]):
            groups[label].append(index)
        first, *others = (first_run[indices] for indices in groups.values())
        is_even = bool(others) and min(map(len, [first, *others])) > max(2, len(first) / 2)
        changes = sum(before != after for before, after in pairwise(labels[: len(first_run)]))
        is_named = says(header.cell(at), f"{RUN}|{_GROUPS}|direction")
        is_grouped = changes == len(others) or is_named
        if several_items(table, header, at, labels) or (
            repeats and is_even and is_grouped and all(repeats(first, each) for each in others)
        ):
            raise divides(table, header, at, rows, labels)
        if is_named and (others or says(header.cell(at), _GROUPS)):
            table.mark(((row.number, at) for row in rows), Use.LISTED, "divides the rows", is_doubtful=True)
            table.warnings.append(
                sentences.SPLITTING_COLUMN(heading=shown(header.cell(at)), file=table.short_name)
            )
