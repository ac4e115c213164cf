"""A second look at a file that detection refused, by the shape of its numbers alone.

What it finds is never evaluated. It is only proposed, for the user to confirm.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from certgen.job.cell_report import Mark, Position, SheetAccount, Taken, Use
from certgen.reading.detection.arithmetic import Values, digit_of, is_even, is_repeat
from certgen.reading.detection.runs.line_names import LineNames, Walk
from certgen.reading.line_directions import SINGLE_LINE
from certgen.reading.tables.cells import holds_number, parse
from certgen.reading.tables.vocabulary import RETURN, Sense, is_discarded, says, sense, words

_LONGEST_NOTE = 2
_MOST_NOTES = 5
_THIN = 0.05
_NOTE, _UNKNOWN = Mark(Use.LISTED, "a note"), Mark(Use.UNEXPLAINED, "might be readings")
_TELLING = (Sense.HEIGHT, Sense.COMPUTED, Sense.NOMINAL, Sense.RIVAL)


class _Block:
    """The longest stretch of rows that have their numbers in the same columns."""

    def __init__(self, sheet: SheetAccount) -> None:
        self.sheet = replace(sheet, marks={}, taken=[])
        self.numbers: dict[int, dict[int, float]] = {}
        for (row, at), text in sorted(sheet.cells.items()):
            with suppress(ValueError):
                if (value := parse(text, None, lambda mark: True)) is not None:
                    self.numbers.setdefault(row, {})[at] = value
        stretches: list[list[int]] = []
        for row, values in self.numbers.items():
            if values.keys() != self.numbers.get(row - 1, {}).keys():
                stretches.append([])
            stretches[-1].append(row)
        self.rows = max(stretches, key=len, default=[])
        first = self.numbers[self.rows[0]] if self.rows else {}
        self.columns = {at: np.array([self.numbers[row][at] for row in self.rows]) for at in first}

    def cells(self, at: int) -> list[Position]:
        return [(row, at) for row in self.rows]

    def take(self, at: int, use: Use, reason: str) -> list[Position]:
        del self.columns[at]
        self.sheet.marks.update(dict.fromkeys(self.cells(at), Mark(use, reason)))
        return self.cells(at)

    def drop_count(self) -> None:
        for at, values in list(self.columns.items())[:1]:
            if values[0] in (0, 1) and (np.diff(values) == 1).all():
                self.take(at, Use.LISTED, "a count of the rows")

    def settled(self) -> SheetAccount:
        """A few numbers above the block, or on a sheet of their own, are notes. The rest is the user's."""
        top = self.rows[0] - 1 if self.sheet.taken else max(self.numbers, default=0) + 1
        counts = {row for row, each in self.numbers.items() if [*each.values()] == [*range(1, len(each) + 1)]}
        notes = {row for row, each in self.numbers.items() if row < top and len(each) <= _LONGEST_NOTE}
        notes = notes if len(notes) <= _MOST_NOTES - 3 * bool(self.sheet.taken) else set()
        for cell, text in self.sheet.cells.items():
            if holds_number(text) and cell not in self.sheet.marks:
                is_note = cell[0] in notes or (cell[0] in counts and cell[0] < top)
                self.sheet.marks[cell] = _NOTE if is_note else _UNKNOWN
        return self.sheet


def points_by_shape(sheets: Sequence[SheetAccount], names: Sequence[str]) -> list[SheetAccount]:
    """The columns `names`, in their order, if just so many are left beside a count and a normal."""
    blocks = [_Block(sheet) for sheet in sheets]
    block = max(blocks, key=lambda each: len(each.rows))
    if len(block.columns) > len(names):
        block.drop_count()
    last = list(block.columns)[len(names) :][:3]
    if len(last) == 3 and np.allclose(sum(block.columns[at] ** 2 for at in last), 1, atol=0.01):
        for at in last:
            block.take(at, Use.LISTED, "the direction of probing")
    for at in [at for at in list(block.columns)[len(names) :] if not np.ptp(block.columns[at])]:
        block.take(at, Use.LISTED, "the same in every row")
    if len(block.columns) == len(names) < len(block.rows) and _is_plain(block, names) and _is_thin(block):
        cells = {
            name: block.take(at, Use.USED, name) for name, at in zip(names, list(block.columns), strict=True)
        }
        block.sheet.taken.append(Taken("points", cells))
    return [block.settled() for block in blocks]


def runs_by_shape(sheets: Sequence[SheetAccount], names: LineNames) -> list[SheetAccount]:
    """For a sheet or a file that is named after its line: the columns that repeat the first."""
    blocks = [_Block(sheet) for sheet in sheets]
    for block in blocks:
        walk = names.find(block.sheet.sheet or "") or names.find(block.sheet.file.rpartition(".")[0])
        if names.pattern == "line" and block is max(blocks, key=lambda each: len(each.rows)):
            walk = Walk(SINGLE_LINE, SINGLE_LINE)
        if len(block.columns) > 1:
            block.drop_count()
        if walk and len(block.rows) > 2 and _is_plain(block):
            for at in list(_runs(block)):
                cells = block.take(at, Use.USED, f"line {walk.name}")
                block.sheet.taken.append(Taken("runs", {"cells": cells}, {"line": walk.name}, line=walk.line))
    return [block.settled() for block in blocks]


def _is_plain(block: _Block, names: Sequence[str] = ()) -> bool:
    """Words may say what shape cannot: that rows are void or of another item, or which column is which."""
    rows = set(block.rows)
    beside = {
        (at, re.sub(r"\d+", "", text))
        for (row, at), text in block.sheet.cells.items()
        if row in rows and at not in block.numbers[row]
    }
    above = [text for (row, _), text in block.sheet.cells.items() if row < block.rows[0]]
    axes = [letter for text in above for letter in re.findall(r"\b[xyz]\b", words(text))]
    if axes and set(names) - set(axes):
        return False
    is_telling = any(is_discarded(text) or says(text, RETURN) or sense(text) in _TELLING for text in above)
    return len(beside) == len({at for at, _ in beside}) and axes == sorted(set(axes)) and not is_telling


def _is_thin(block: _Block) -> bool:
    """Whether the numbers can be coordinates on a face, or along an edge."""
    points = np.column_stack(list(block.columns.values()))
    *_, wide, thin = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(thin < _THIN * wide) and not (np.diff(points[:, 0]) == 1).all()


def _runs(block: _Block) -> Iterator[int]:
    """Their mean and their running sum are marked as derived."""
    first = next(iter(block.columns.values()))
    digit = digit_of(first)
    runs = [
        at for at, each in block.columns.items() if is_repeat(each, first) or np.ptp(each - first) <= digit
    ]
    if len(runs) == 1 and is_even(first):
        return  # Positions.
    mean = np.mean([block.columns[at] for at in runs[:-1] or runs], axis=0)
    if len(runs) > 2 and np.abs(block.columns[runs[-1]] - mean).max() <= 0.51 * digit_of(
        block.columns[runs[-1]]
    ):
        block.take(runs.pop(), Use.DERIVED, "the mean of the runs")
    mean = np.mean([block.columns[at] for at in runs], axis=0)
    for at in [at for at in block.columns if at not in runs]:
        if _is_running_sum(block.columns[at], mean):
            block.take(at, Use.DERIVED, "a running sum of the readings")
    yield from runs


def _is_running_sum(values: Values, readings: Values) -> bool:
    """In any unit, and less any straight line."""
    rises = np.diff(values)
    for part in (readings[1:], readings[:-1]):
        basis = np.column_stack([part, np.ones(len(part))])
        misfit = rises - basis @ np.linalg.lstsq(basis, rises, rcond=None)[0]
        if len(rises) > 2 and np.abs(misfit).max() <= 2 * digit_of(values) < np.ptp(rises) / 2:
            return True
    return False
