"""The cells that may be one run, before it is known whether they are readings."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from certgen.job import sentences
from certgen.job.cell_report import Position, named
from certgen.reading.detection.blocks import Label, Part
from certgen.reading.detection.runs.line_names import Walk
from certgen.reading.detection.runs.step_order import step_label
from certgen.reading.tables.cells import Row, is_absent, is_number
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import DERIVED_SENSES, RUN, Sense, says, sense, title_sense

_STEPS = "steps?|stations?|positions?|schritt|^(?:no|nr|point)$"


@dataclass(frozen=True, slots=True)
class Cell:
    """`step` is counted from 0."""

    row: Row
    column: int
    step: int

    @property
    def position(self) -> Position:
        return self.row.number, self.column

    @property
    def is_filled(self) -> bool:
        text = self.row.cell(self.column)
        return bool(text) and not is_absent(text)


@dataclass(eq=False)
class Series:
    """`heading` names the run itself, and `titles` stand over its block, the nearest first.

    `places` are the cells that number its steps. `reference` is the column of a reference level. A run
    `is_worded` if only a word such as "back" says that it was walked the other way.
    """

    table: Table
    walk: Walk
    where: str
    cells: list[Cell]
    header: Row
    heading: Label | None
    titles: list[Label] = field(default_factory=list)
    places: list[Position] = field(default_factory=list)
    reference: int | None = None
    is_worded: bool = False

    @property
    def positions(self) -> list[Position]:
        return [cell.position for cell in self.cells if cell.is_filled]

    @property
    def derived_label(self) -> tuple[Sense, Label] | None:
        """The heading or the title that calls it computed."""
        if self.heading and sense(self.heading[1]) in DERIVED_SENSES:
            return sense(self.heading[1]), self.heading
        for title in self.titles[:2]:
            if title_sense(title[1]) in DERIVED_SENSES:
                return title_sense(title[1]), title
            if title_sense(title[1]) is Sense.READING:
                break
        return None


def numbers_a_step(column: int | None, readings: Sequence[int]) -> Callable[[Row], bool]:
    """Tells a row with a step's number from a title such as "Run 2"."""

    def is_step(row: Row) -> bool:
        label = "" if column is None else row.cell(column)
        is_plain = is_number(label) or says(label, "steps?|stations?") or any(map(row.cell, readings))
        return is_plain and step_label(label) is not None

    return is_step


def joined(
    table: Table, parts: Iterable[Part], readings: Sequence[int], step: int | None, is_checked: bool
) -> list[Row]:
    """The rows of one run in each column: the first part, and those that plainly go on from it.

    A blank row may be a lost reading, which matters unless other lines check the count: `is_checked`.
    """
    taken: list[Part] = []
    for part in parts:
        if taken and table.is_typed:
            raise table.error(Row(taken[-1].rows[-1].number + 1, ()), "the row is empty. Enter its readings.")
        if taken and not _goes_on(taken, part, readings, step, is_checked):
            break
        taken.append(part)
    rows = [row for part in taken for row in part.rows]
    is_numbered = step is not None and any(row.cell(step) for row in rows)
    apart = [part for part in taken[1:] if part.is_apart]
    is_odd = (len(taken) == 2 and len(taken[1].rows) <= 2) or (not is_checked and len(taken) < len(rows))
    if apart and is_odd and not is_numbered:
        cells = named((row.number, at) for row in apart[0].rows for at in readings if row.cell(at))
        table.warnings.append(sentences.ROWS_APART(cells=cells, file=table.short_name))
    # Totals under the last step have no number.
    while step is not None and is_numbered and not rows[-1].cell(step):
        rows.pop()
    return rows


def _goes_on(
    taken: Sequence[Part], part: Part, readings: Sequence[int], step: int | None, is_checked: bool
) -> bool:
    last, first = taken[-1].rows[-1], part.rows[0]
    if step is not None and (before := step_label(last.cell(step))) is not None:
        after, start = step_label(first.cell(step)), step_label(taken[0].rows[0].cell(step))
        return after is not None and start is not None and (after - before) * (before - start or 1) > 0
    if any(at in readings or title_sense(text) in DERIVED_SENSES for (_, at), text in part.titles):
        return False
    is_summed_up = any(row.cell(at) for row in part.before for at in readings)
    has_ended = any(Cell(first, at, 0).is_filled and not Cell(last, at, 0).is_filled for at in readings)
    may_be_a_run = not is_checked and len(part.rows) > 2 and abs(len(part.rows) - len(taken[0].rows)) <= 1
    # Under the longest lines alone, a block apart would lengthen just those and pass every check.
    is_narrow = len(taken) == 1 and 3 * sum(Cell(last, at, 0).is_filled for at in readings) <= len(readings)
    is_block = may_be_a_run or (is_narrow and len(part.rows) > 2)
    return not (is_summed_up or (part.is_apart and (has_ended or is_block)))


def continued(found: Sequence[Series]) -> list[Series]:
    """A block whose steps go on from those of an earlier one, as on a second page, is the same run."""
    kept: list[Series] = []
    waiting: dict[tuple[Table, Walk, str, float], Series] = {}
    for series in found:
        whole, ends = series, _step_ends(series)
        kind = (series.table, series.walk, series.heading[1] if series.heading else "")
        if ends and (earlier := waiting.pop((*kind, ends[0]), None)) and not _is_again(series, earlier):
            whole, shift = earlier, earlier.cells[-1].step + 1 - series.cells[0].step
            whole.cells = [*whole.cells, *(replace(cell, step=cell.step + shift) for cell in series.cells)]
            whole.places = [*whole.places, *series.places, *ends[2]]
        else:
            kept.append(series)
        if ends:
            waiting[*kind, ends[1]] = whole
    return kept


def _is_again(series: Series, earlier: Series) -> bool:
    """A count may also go on through a repeat: under one header, or under a title that says so."""
    is_same_block = series.header is earlier.header and series.cells[0].column == earlier.cells[0].column
    titles = [[text for _, text in each.titles[:1] if says(text, RUN)] for each in (series, earlier)]
    return is_same_block or titles[0] not in ([], titles[1])


def _step_ends(series: Series) -> tuple[float, float, list[Position]] | None:
    """The first step's label and the one that would follow the last, with the cells that hold them."""
    header, start = series.header, series.cells[0]
    at = next((at for at in reversed(range(start.column)) if says(header.cell(at), _STEPS)), None)
    if at is None or start.row.number < header.number:
        return None
    is_across = start.row is series.cells[-1].row
    labels = [(header.number, cell.column) if is_across else (cell.row.number, at) for cell in series.cells]
    first, last = (step_label(series.table.texts.get(labels[end], "")) for end in (0, -1))
    if first is None or last is None or first == last:
        return None
    heading = [series.heading[0]] if series.heading else []
    following = last + (last - first) / (len(labels) - 1)
    return round(first, 6), round(following, 6), [(header.number, at), *heading, *labels]
