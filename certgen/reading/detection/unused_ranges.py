"""The numbers that a reader left, sorted into rows and columns under their labels."""

from dataclasses import dataclass, field
from itertools import islice

from certgen.job.cell_report import Mark, Position, Use
from certgen.reading.detection.blocks import Label, titles_above
from certgen.reading.tables.cells import Row, holds_number, is_value
from certgen.reading.tables.headings import is_unit, shown
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import DERIVED_SENSES, Sense, is_summary, says, sense

# No line and no set of points is this short.
_LONGEST_NOTE = 2
_MOST_TOTALS = 3


@dataclass(eq=False)
class Strip:
    """Numbers down a column or along a row, with the texts that head them.

    It `is_beside` the readings if it shares their rows, and `is_whole` if it has a cell in each. A row
    `is_between` if it has just the cells that the used rows above and below it have.
    """

    is_column: bool
    labels: list[Label]
    title: Label | None = None
    cells: list[Position] = field(default_factory=list)
    is_beside: bool = False
    is_whole: bool = False
    is_note: bool = False
    is_between: bool = False
    sense: Sense = Sense.UNKNOWN

    @property
    def heading(self) -> str:
        return shown(" ".join(text for _, text in self.labels))


def find_strips(table: Table) -> list[Strip]:
    """A row's label claims its numbers if it explains them. All others go by their column."""
    used = {position for position, mark in table.marks.items() if mark.use is Use.USED}
    used_rows, used_columns = {row for row, _ in used}, {column for _, column in used}
    strips: list[Strip] = []
    # By column: the texts last seen in it, the strip under them, and the last row that reached it.
    heads: dict[int, list[Label]] = {}
    open_strips: dict[int, Strip] = {}
    last: dict[int, int] = {}
    before = 0
    for row in table.rows:
        is_used = row.number in used_rows
        if not table.adjoin(before, row.number) and not is_used:
            heads, open_strips = {}, {}
        before = row.number
        labelled = _labelled_strips(table, row, is_used, heads)
        strips += labelled
        taken = {at for strip in labelled for _, at in strip.cells}
        is_header = not is_used and not taken
        for at, cell in enumerate(row.cells):
            if cell and not is_value(cell):
                if is_header or (at not in open_strips and not is_used):
                    stacked = heads.get(at, []) if last.get(at) == row.number - 1 else []
                    is_fresh = open_strips.pop(at, None) or (row.number - 1, at) in table.marks
                    heads[at] = [*([] if is_fresh else stacked[-1:]), ((row.number, at), cell)]
                    last[at] = row.number
            elif (row.number, at) in table.marks:
                if table.marks[row.number, at].use is not Use.IGNORED:
                    heads.pop(at, None)
                    open_strips.pop(at, None)
            elif holds_number(cell) and at not in taken:
                if at not in open_strips:
                    open_strips[at] = _column_strip(table, heads.get(at, []), row.number, at)
                    strips.append(open_strips[at])
                open_strips[at].cells.append((row.number, at))
    left_over = {cell for strip in strips for cell in strip.cells}
    top = min(used_rows, default=0)
    for strip in strips:
        _place(table, strip, used_rows, used_columns, left_over, top)
    return _along_rows(strips)


def _labelled_strips(table: Table, row: Row, is_used: bool, heads: dict[int, list[Label]]) -> list[Strip]:
    strips: list[Strip] = []
    label: Label | None = None
    for at, cell in enumerate(row.cells):
        if cell and not is_value(cell):
            label = None if (row.number, at) in table.marks else ((row.number, at), cell)
        elif (row.number, at) in table.marks:
            label = None
        elif label and holds_number(cell):
            if not strips or strips[-1].labels != [label]:
                meaning = Sense.STATISTIC if is_summary(label[1]) else sense(label[1])
                strips.append(Strip(False, [label], sense=meaning))
            strips[-1].cells.append((row.number, at))

    def is_claimed(strip: Strip) -> bool:
        column = strip.labels[0][0][1]
        has_heading = strip.cells[0][1] in heads
        if is_used:
            # A panel of notes beside the readings is set off from them by an empty column.
            is_note = len(strip.cells) <= _LONGEST_NOTE and (not row.cell(column - 1) or not has_heading)
            return is_note or (is_summary(strip.labels[0][1]) and column not in heads)
        is_explained = strip.sense in (Sense.CONDITION, *DERIVED_SENSES)
        return is_explained or not has_heading or (len(strip.cells) == 1 and strip.labels[0][1][-1] in ":=")

    return list(filter(is_claimed, strips))


def _column_strip(table: Table, labels: list[Label], number: int, at: int) -> Strip:
    """The upper of two stacked texts is part of the heading only if the lower is a unit or says nothing."""
    if (
        len(labels) > 1
        and not is_unit(labels[1][1].strip("[]() "))
        and sense(labels[1][1]) is not Sense.UNKNOWN
    ):
        labels = labels[1:]
    heading = " ".join(text for _, text in labels)
    meaning = Sense.STATISTIC if is_summary(heading) else sense(heading)
    # Minutes beside seconds are no minimum.
    if labels and says(table.texts.get((labels[-1][0][0], at + 1), "") + " .", "sec|seconds"):
        meaning = Sense.RIVAL if meaning is Sense.STATISTIC else meaning
    titles = titles_above(table, labels[0][0][0] if labels else number, at)
    return Strip(True, list(labels), next(iter(titles), None), sense=meaning)


def _place(
    table: Table,
    strip: Strip,
    used_rows: set[int],
    used_columns: set[int],
    left_over: set[Position],
    top: int,
) -> None:
    rows = [row for row, _ in strip.cells]
    strip.is_beside = strip.is_column and 2 * sum(row in used_rows for row in rows) > len(rows)
    strip.is_whole = strip.is_beside and len(rows) > 2 and not {rows[0] - 1, rows[-1] + 1} & used_rows
    if strip.is_beside:
        strip.title = None
    around = [table.marks.get((row + down, at)) for row, at in strip.cells for down in (-1, 1)]
    strip.is_between = (
        not strip.is_column
        and len(rows) > 1
        and all(each and each.use is Use.USED for each in around)
        and around[0] == around[1]
    )
    if len(rows) > _LONGEST_NOTE or strip.is_beside:
        return
    if strip.labels:
        # A labelled pair under the readings' own columns may be one more point or step.
        is_beneath = all(
            table.marks.get((row - 1, at), Mark(Use.LISTED, "")).use is Use.USED for row, at in strip.cells
        )
        goes_on = (
            strip.is_column
            and rows[0] > top
            and strip.cells[0][1] in used_columns
            and strip.sense is Sense.UNKNOWN
        )
        strip.is_note = not (goes_on or (is_beneath and len(rows) > 1))
        return
    row, at = strip.cells[0]
    is_in_a_row = {(row, at - 1), (row, at + 1)} & left_over
    if row < top:
        numbers = filter(holds_number, next(table.below(row - 1)).cells)
        strip.is_note = len(rows) == 1 and len(list(islice(numbers, _LONGEST_NOTE + 1))) <= _LONGEST_NOTE
    else:
        strip.is_note = len(rows) == 1 and not is_in_a_row and at not in used_columns


def _along_rows(strips: list[Strip]) -> list[Strip]:
    """A few rows of numbers without headings, such as totals, are taken row by row."""
    rows: dict[int, Strip] = {}
    kept = []
    for strip in strips:
        if len(strip.cells) > _MOST_TOTALS or strip.labels or strip.is_note or strip.is_beside:
            kept.append(strip)
            continue
        for cell in strip.cells:
            if cell[0] not in rows:
                rows[cell[0]] = Strip(False, [], strip.title)
                kept.append(rows[cell[0]])
            rows[cell[0]].cells.append(cell)
    return kept
