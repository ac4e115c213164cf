"""Where a block of numbers starts and ends among a sheet's titles, notes and totals."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from certgen.job.cell_report import Position
from certgen.reading.tables.cells import Row, holds_number, is_number, is_prose, is_value
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import Sense, is_summary, sense, words

# A header is looked for this far down, so that a long file without one is refused quickly.
HEADER_ROWS = 200
_HEADER_CELLS = 3_000
_TITLE_ROWS = 3
_FAILED_READING = re.compile(
    r"\W*(nan|[+-]?inf\w*|null|none|err\w*|over\w*|o\.?l\.?|out of range|missing|missed|lost|skipped|x*)\W*",
    re.IGNORECASE,
)
# As "~14.8", "(14.8)" and "l4.8" are.
_MISTYPED = re.compile(r"[~<>≈] ?-?\d[\d.,]*|(?=.*\d)[(*'?]?-?[\dOolI]+[.,][\dOolI]+[)*?]?")

_NO_READINGS = (Sense.CONDITION, Sense.STATISTIC, Sense.COMPUTED, Sense.NOMINAL)

Label = tuple[Position, str]


@dataclass
class Part:
    """Rows of numbers with nothing between them. `before` holds the other rows since the last part."""

    before: list[Row]
    is_apart: bool
    rows: list[Row] = field(default_factory=list)

    @property
    def titles(self) -> list[Label]:
        texts = (row for row in self.before if not any(map(holds_number, row.cells)))
        return [((row.number, at), cell) for row in texts for at, cell in enumerate(row.cells) if cell]


def find_header(table: Table, score: Callable[[Row], float]) -> Row | None:
    """The best-scoring row above the data. A comment serves only if it scores better than any row."""
    best, best_score = None, 0.0
    for rows in (table.rows[:HEADER_ROWS], table.comments[:HEADER_ROWS]):
        cells = 0
        for row in rows:
            if cells > _HEADER_CELLS:
                break
            cells += len(row.cells)
            row_score = score(row)
            if row_score > best_score:
                best, best_score = row, row_score
            elif best_score >= 2 and sum(map(is_number, row.cells)) >= int(best_score):
                break
    return best


def parts_below(
    table: Table,
    number: int,
    columns: Sequence[int],
    left: int = 0,
    ends: Callable[[Row], bool] = lambda row: False,
    is_step: Callable[[Row], bool] = lambda row: False,
    points: Collection[int] = (),
) -> Iterator[Part]:
    """The rows under row `number` that have numbers in `columns`, or should have, up to one that `ends`.

    Their labels stand from column `left` on. A row that `is_step` belongs, whatever it holds, and
    those numbered in `points` do, whatever their labels say.
    """
    part, previous, has_begun = Part([], False), number, False
    for row in table.below(number):
        if ends(row):
            break
        is_apart, previous = not table.adjoin(previous, row.number), row.number
        is_loose = is_apart or not (part.rows and has_begun)
        belongs = row.number in points or _belongs(
            row,
            columns,
            _after_panel(table, row, left, columns[0]),
            is_loose and (has_begun or is_apart),
            is_step(row),
            not has_begun and len(columns) == 1,
        )
        if part.rows and (is_apart or not belongs):
            yield part
            part = Part([], False)
        part.is_apart |= is_apart and not part.rows
        (part.rows if belongs else part.before).append(row)
        has_begun |= belongs
    if part.rows:
        yield part


def _after_panel(table: Table, row: Row, left: int, first: int) -> int:
    """Where the row's own labels start. A text beyond an empty cell may go with numbers of its own."""
    gap = next((at for at in reversed(range(left, first)) if not row.cell(at)), left)
    for at in reversed(range(left, gap)):
        if (text := row.cell(at)) and not is_value(text):
            is_heading = holds_number(table.texts.get((row.number + 1, at), "")) and not is_summary(text)
            return gap if is_heading or holds_number(row.cell(at + 1)) else left
    return left


def _belongs(
    row: Row, columns: Sequence[int], left: int, is_loose: bool, is_step: bool, is_first: bool
) -> bool:
    """A word among the numbers is a mistake to report, unless the row stands loose or is plainly a note."""
    cells = [cell for column in columns if (cell := row.cell(column))]
    labels = [cell for cell in row.cells[left : columns[0] + 1] if cell and not is_value(cell)]
    first = next(filter(None, row.cells[left : columns[-1]]), "")
    if any(map(is_summary, [first, *labels])) or (
        is_first and is_numbering(row, range(left, len(row.cells)))
    ):
        return False
    if is_step:
        return True
    if is_loose and len(cells) == 1 and is_prose(cells[0]):
        return False
    if not is_loose and cells and all(map(_MISTYPED.fullmatch, cells)) and labels[:1] in ([], cells[:1]):
        return True
    if not any(map(is_value, cells)):
        return bool(cells) and all(map(_FAILED_READING.fullmatch, cells)) and not labels[1:]
    if labels and not _FAILED_READING.fullmatch(labels[0]):
        is_note = labels[0].endswith((":", "=")) or sense(labels[0]) is Sense.CONDITION
        is_whole = len(cells) == len(columns) > 1 and all(map(is_value, cells))
        is_named = sense(labels[0]) in _NO_READINGS and bool(re.fullmatch(r"\D+", words(labels[0])))
        if (is_note and not (is_whole and not is_loose)) or (is_named and len(words(labels[0]).split()) <= 3):
            return False
    return not is_loose or is_value(cells[0]) or bool(_FAILED_READING.fullmatch(cells[0]))


def is_numbering(row: Row, span: range) -> bool:
    """Whether a row numbers the columns, as on a printed worksheet."""
    return len(span) > 3 and [row.cell(at) for at in span] == [
        str(count) for count in range(1, len(span) + 1)
    ]


def titles_above(table: Table, number: int, column: int) -> list[Label]:
    """The texts that stand over a heading, the nearest first. A title spans the cells to its right."""
    titles = []
    for row in islice(table.above(number), _TITLE_ROWS):
        if any(map(holds_number, row.cells)):
            break
        reach = range(min(column, len(row.cells) - 1), -1, -1)
        at = next((at for at in reach if row.cells[at]), None)
        if at is not None:
            titles.append(((row.number, at), row.cells[at]))
    return titles
