"""Opens the sheets that a mapping names, and refuses a file that no longer is as the mapping says."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from certgen.errors import InputError
from certgen.job import sentences
from certgen.job.cell_report import Mark, Position, Use, cell_name, named
from certgen.job.files import JobFiles, SourceFile
from certgen.job.quantities.units import Unit
from certgen.reading.loading import SUFFIXES, Tables, check_hidden
from certgen.reading.mapping.cells import positions
from certgen.reading.mapping.keys import ALL, SheetMapping
from certgen.reading.tables.cells import Row, holds_number, is_absent, is_value
from certgen.reading.tables.headings import fold, listed, shown, split_heading, unit_agrees
from certgen.reading.tables.keys import TableKeys
from certgen.reading.tables.stated_units import check_titles, check_unit
from certgen.reading.tables.table import Table

DISMISSED = Mark(Use.IGNORED, "the mapping lists them as unused")
# A heading may have a unit, or a blank row, between itself and its numbers.
_HEADING_ROWS = 3


@dataclass
class MappedSheet:
    mapping: SheetMapping
    table: Table

    @cached_property
    def _rows(self) -> dict[int, Row]:
        return {row.number: row for row in self.table.rows}

    def error(self, cell: Position | None, cause: str, remedy: str) -> InputError:
        return InputError(
            cause, file=self.table.name, place=cell and f"cell {cell_name(cell)}", remedy=remedy
        )

    def is_skipped(self, row: int) -> bool:
        return self.mapping.blank_rows == "skip" and row not in self._rows

    def cells(self, text: str) -> list[Position | None]:
        return [cell for cell in positions(text) if not (cell and self.is_skipped(cell[0]))]

    def numbers(
        self, cells: Sequence[Position | None], what: str, unit: Unit | None, is_measured: bool = True
    ) -> list[float]:
        """A missing value is NaN. Only what `is_measured` can be missing, or must not be read twice."""
        marks = self.mapping.missing if is_measured else ()
        texts, values = {mark.casefold() for mark in marks}, set(map(_as_number, marks))
        used, numbers = Mark(Use.USED, what), []
        self._check_heading(next(filter(None, cells), None), unit)
        for cell in cells:
            text = self.table.texts.get(cell, "") if cell else ""
            is_marked = text.casefold() in texts or (is_absent(text) and "" in texts)
            if cell is None or is_marked or (values and self.table.peek(cell, unit) in values):
                self.table.mark(filter(None, [cell]), Use.LISTED, "missing, as the mapping says")
                numbers.append(math.nan)
                continue
            if is_measured and (earlier := self.table.marks.get(cell)) and earlier.use is Use.USED:
                cause = f"the mapping reads this cell twice, as {earlier.reason} and as {what}"
                raise self.error(cell, cause, "Give each its own cells")
            row = self._rows.get(cell[0], Row(cell[0], ()))
            value = self.table.number(row, cell[1], f"cell {cell_name(cell)}", unit)
            if value is None:
                raise self.error(
                    cell,
                    f"the mapping expects a number of {what} here, but the cell is empty",
                    "If the file has fewer readings now, correct the mapping's cells"
                    + ". If the value was not measured, say that empty cells mark a missing value"
                    * is_measured,
                )
            self.table.marks[cell] = used
            numbers.append(value)
        return numbers

    def texts(self, cells: Sequence[Position | None], what: str) -> list[str]:
        for cell in cells:
            if cell not in self.table.texts:
                raise self.error(cell, f"the mapping expects a {what}'s name, but there is none", "Enter it")
        self.table.mark(filter(None, cells), Use.LABEL, what)
        return [self.table.texts[cell] for cell in cells if cell]

    def _check_heading(self, first: Position | None, unit: Unit | None) -> None:
        for cell in texts_above(self.table.texts, first) if first else ():
            # A text alone in its row may be a title, which is judged with the other titles.
            if self.table.marks.get(cell) != DISMISSED and sum(map(bool, self._rows[cell[0]].cells)) > 1:
                spelling = split_heading(self.table.texts[cell]).unit
                if spelling and unit and unit_agrees(spelling, unit) is False:
                    check_unit(self.table, Row(cell[0], ()), spelling, unit, f"cell {cell_name(cell)}")
            return


def _as_number(mark: str) -> float:
    try:
        return float(mark.replace(",", "."))
    except ValueError:
        return math.nan


def texts_above(texts: Mapping[Position, str], cell: Position) -> Iterator[Position]:
    """The texts that head a column's numbers, the nearest first."""
    for row in range(cell[0] - 1, cell[0] - 1 - _HEADING_ROWS, -1):
        if is_value(text := texts.get((row, cell[1]), "")):
            return
        if text:
            yield row, cell[1]


def is_for(mapping: SheetMapping, file: str, sheet: str | None) -> bool:
    """What a mapping leaves unnamed stands for any file or any sheet."""
    pairs = ((mapping.file, file), (mapping.sheet, sheet))
    return all(not wanted or wanted.casefold() == (name or "").strip().casefold() for wanted, name in pairs)


def dismissed_cells(texts: Mapping[Position, str], mappings: Iterable[SheetMapping]) -> set[Position]:
    found: set[Position] = set()
    for text in filter(None, (mapping.unused for mapping in mappings)):
        found.update(texts if text == ALL else (cell for cell in positions(text) if cell and cell in texts))
    return found


def left_over(texts: Mapping[Position, str], mappings: Sequence[SheetMapping]) -> list[Position]:
    """The numbers of a sheet that its `mappings` neither use nor dismiss."""
    known = dismissed_cells(texts, mappings).union(*(mapping.named_cells() for mapping in mappings))
    return [cell for cell, text in texts.items() if cell not in known and holds_number(text)]


@contextmanager
def mapped_sheets(
    keys: TableKeys, files: JobFiles, key: str, units: Sequence[Unit], form: Collection[str]
) -> Iterator[list[MappedSheet]]:
    """The sheets that hold readings, which must be in one of the mapping's keys in `form`.

    On leaving, a number that was neither read nor dismissed stops the job.
    """
    unmasked = keys.model_copy(update={"sheet": None, "cells": None, "ignore": ()})
    tables = Tables(key, unmasked, units, files.cell_report)
    try:
        opened = list(_open(keys, files, tables, "runs" in form))
        sheets = [_find(each, opened, key) for each in keys.mapping if each.has_readings]
        by_table = {
            table: [each for each in keys.mapping if _applies(each, source, table, sheets)]
            for source, table in opened
        }
        for table, mappings in by_table.items():
            in_use = set().union(*(mapping.named_cells() for mapping in mappings))
            table.mark(dismissed_cells(table.texts, mappings) - in_use, DISMISSED.use, DISMISSED.reason)
        _check_form(sheets, form, opened[0][0].name if opened else key)
        for sheet in sheets:
            _check_labels(sheet, units[0])
        yield sheets
        _check_left_over(by_table)
        for table in dict.fromkeys(sheet.table for sheet in sheets):
            _check_used(table, keys, units)
    finally:
        tables.record()


def _open(
    keys: TableKeys, files: JobFiles, tables: Tables, may_be_folder: bool
) -> Iterator[tuple[SourceFile, Table]]:
    assert isinstance(keys.readings, str)
    if may_be_folder and files.is_folder(keys.readings):
        sources = files.read_folder(tables.key, keys.readings, SUFFIXES)
    else:
        sources = (files.read(tables.key, keys.readings),)
    for source in sources:
        named_here = (each for each in keys.mapping if each.file and is_for(each, source.base_name, None))
        if any(each.unused == ALL for each in named_here):
            tables.pass_over(source, DISMISSED.reason)
        else:
            yield from ((source, table) for table in tables.open(source))


def _find(mapping: SheetMapping, opened: Sequence[tuple[SourceFile, Table]], key: str) -> MappedSheet:
    found = [table for source, table in opened if is_for(mapping, source.base_name, table.sheet)]
    if not mapping.sheet:
        found = [table for table in found if table.rows and not table.traits.is_hidden_sheet]
    if len(found) == 1:
        return MappedSheet(mapping, found[0])
    if opened and not any(table.rows for _, table in opened):
        raise InputError("the file is empty", file=opened[0][0].name, remedy="Enter the readings")
    wanted = listed([mapping.file or "", mapping.sheet or ""])
    raise InputError(
        f"the mapping reads {wanted}, which is not there"
        if wanted and not found
        else "the mapping does not say which sheet or file it reads",
        file=opened[0][0].name if opened else key,
        remedy=f"Name one of {listed([table.sheet or source.base_name for source, table in opened], 30)}",
    )


def _applies(mapping: SheetMapping, source: SourceFile, table: Table, sheets: Sequence[MappedSheet]) -> bool:
    if mapping.has_readings:
        return any(sheet.mapping is mapping and sheet.table is table for sheet in sheets)
    return is_for(mapping, source.base_name, table.sheet)


def _check_form(sheets: Sequence[MappedSheet], form: Collection[str], file: str) -> None:
    wanted = " or ".join(form)
    if not sheets:
        raise InputError("the mapping names no readings yet", file=file, remedy=f"Give its {wanted}")
    for sheet in sheets:
        if not any(getattr(sheet.mapping, name) for name in form):
            cause = f"this job reads {wanted}, which the mapping does not give"
            raise sheet.error(None, cause, "Correct the mapping, or the job's pattern")


def _check_labels(sheet: MappedSheet, unit: Unit) -> None:
    if sheet.mapping.unit and not unit_agrees(sheet.mapping.unit, unit):
        cause = f"the mapping is for readings in {sheet.mapping.unit}, but the job gives {unit}"
        raise sheet.error(None, cause, "Correct whichever is wrong")
    for name, expected in sheet.mapping.labels.items():
        (cell,) = filter(None, positions(name))
        if not is_same_label(found := sheet.table.texts.get(cell, ""), expected):
            sheet.table.mark([cell], Use.UNEXPLAINED, f"should say {shown(expected)}")
            raise sheet.error(
                cell,
                f"the file has shifted or changed: the mapping expects {shown(expected)} here, and finds "
                f"{shown(found) if found else 'nothing'}",
                "Map this file anew",
            )


def is_same_label(found: str, expected: str) -> bool:
    return bool(found) and fold(found) == fold(expected)


def _check_left_over(by_table: Mapping[Table, Sequence[SheetMapping]]) -> None:
    left = {table: left_over(table.texts, mappings) for table, mappings in by_table.items()}
    refused = {}
    for table, cells in left.items():
        if table.traits.is_hidden_sheet and not by_table[table]:
            table.mark(cells, Use.LISTED, "on a hidden sheet")
        elif cells:
            table.mark(cells, Use.UNEXPLAINED, "neither used nor dismissed")
            refused[table] = cells
    for table, cells in refused.items():
        raise InputError(
            f"the mapping does not use the numbers in {named(cells)}, so the file may have grown",
            file=table.name,
            remedy="If they are readings, add them to the mapping. If not, list them there as unused",
        )


def _check_used(table: Table, keys: TableKeys, units: Sequence[Unit]) -> None:
    """Whatever the mapping says, the cells must be visible, whole, and in the job's unit."""
    used = [cell for cell, mark in table.marks.items() if mark.use is Use.USED]
    check_hidden(table, used, keys)
    dismissed = (cell for cell, mark in table.marks.items() if mark == DISMISSED)
    headings = {above for cell in dismissed for above in texts_above(table.texts, cell)}
    try:
        check_titles(table, units, headings)
    except InputError as error:
        error.remedy = (
            "Correct the job's unit or the file. If the text is not about the readings, list its cell in the "
            "mapping as unused"
        )
        raise
    if used and table.cut_short and not table.ends_whole and max(used)[0] >= table.cut_short - 1:
        table.warnings.append(sentences.CUT_SHORT(file=table.short_name, row=str(table.cut_short)))
