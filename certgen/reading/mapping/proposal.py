"""What detection made of a file, as a mapping. It is offered only once it has been tried."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import tomlkit
from tomlkit.items import AoT

from certgen.job.cell_report import Position, SheetAccount, Taken, Use, cell_name, ranges
from certgen.reading.mapping.cells import GAP, Box, boxes, spelt, spelt_matrix
from certgen.reading.mapping.keys import ALL, SheetMapping
from certgen.reading.mapping.sheets import texts_above
from certgen.reading.tables.cells import holds_number, is_value

# One sheet's mapping, as the job's document holds it.
Entry = dict[str, Any]

_LONGEST_LABEL = 100
_LABEL_COLUMNS, _LABEL_ROWS = 8, 40


def proposed(sheets: Sequence[SheetAccount]) -> list[Entry]:
    """For the sheets of one job key. A number that is unexplained or doubted is not dismissed."""
    entries, lengths = [], defaultdict[str, int](int)
    for taken in (taken for sheet in sheets for taken in sheet.taken if taken.form == "runs"):
        lengths[taken.line] = max(lengths[taken.line], len(taken.cells["cells"]))
    for sheet in sheets:
        entry = entry_for(sheet, sheets)
        for taken in sheet.taken:
            _add(entry, taken, lengths[taken.line])
        explained = {
            cell
            for cell, mark in sheet.marks.items()
            if mark.use not in (Use.USED, Use.UNEXPLAINED) and not mark.is_doubtful
        }
        numbers = {cell for cell, text in sheet.cells.items() if holds_number(text)}
        # A text that the job ignores may name another unit.
        texts = {cell for cell in explained if sheet.marks[cell].use in (Use.IGNORED, Use.DERIVED)}
        if sheet.taken or not numbers <= explained:
            in_use = SheetMapping.model_validate(entry).named_cells()
            if unused := ranges((numbers & explained | texts) - in_use):
                entry["unused"] = ", ".join(unused)
        elif numbers or "file" in entry:
            entry["unused"] = ALL
        if entry.keys() - {"file", "sheet"}:
            entries.append(labelled(entry, sheet.cells))
    return entries


def entry_for(sheet: SheetAccount, sheets: Sequence[SheetAccount]) -> Entry:
    """An empty one. It names its file and its sheet only where there are others."""
    is_folder = any(other.file != sheet.file for other in sheets)
    has_others = any(other.file == sheet.file and other is not sheet for other in sheets)
    names = {"file": is_folder and sheet.file, "sheet": has_others and (sheet.sheet or "").strip()}
    return {key: name for key, name in names.items() if name}


def _add(entry: Entry, taken: Taken, steps: int) -> None:
    """A run that stops early gets gaps, up to its line's `steps`."""
    part = {name: spelt(cells) + f", {GAP}" * (steps - len(cells)) for name, cells in taken.cells.items()}
    if taken.form == "matrix":
        rows, columns = (
            list(dict.fromkeys(cell[side] for cell in taken.cells["cells"] if cell)) for side in (0, 1)
        )
        entry["matrix"] = part | {"cells": spelt_matrix(rows, columns)} | dict(taken.words)
    else:
        entry.setdefault(taken.form, []).append(dict(taken.words) | part)
    if taken.missing:
        entry["missing"] = list(dict.fromkeys([*entry.get("missing", ()), *taken.missing]))


def labelled(entry: Entry, texts: Mapping[Position, str]) -> Entry:
    """With the texts that head its ranges, and those that name their first and last rows.

    An unused number that adjoins a range, such as a mean, has its name among them too. In a file with one
    reading less it would be read, and in a file with one more a reading would be dismissed in its place.
    """
    labels: set[Position] = set()
    mapping = SheetMapping.model_validate(entry)
    in_use = mapping.named_cells()
    for _, text in mapping.parts():
        found = list(filter(None, boxes(text)))
        for cell, is_in_row in _adjoining(found[:1] + found[-1:]):
            if cell not in in_use and holds_number(texts.get(cell, "")):
                labels.update(_name_of_row(texts, cell) if is_in_row else _name_of_column(texts, cell))
        for rows, columns in found[:1] + found[-1:]:
            left = min(columns)
            labels.update(list(texts_above(texts, (min(rows), left)))[:1])
            for row in (rows[0], rows[-1]):
                labels.update(_name_of_row(texts, (row, left)))
    # Words that are so long, or cannot be printed, are a note that changes from file to file.
    kept = (
        cell for cell in sorted(labels) if len(texts[cell]) <= _LONGEST_LABEL and texts[cell].isprintable()
    )
    named = {cell_name(cell): texts[cell] for cell in kept}
    return {key: value for key, value in (entry | {"labels": named}).items() if value}


def _adjoining(found: Sequence[Box]) -> Iterator[tuple[Position, bool]]:
    """The cells just past the ends of each box, and whether each is in a further row or a further column."""
    for rows, columns in found:
        if len(rows) > 1:
            yield from (((row, min(columns)), True) for row in (min(rows) - 1, max(rows) + 1))
        if len(columns) > 1:
            yield from (((min(rows), at), False) for at in (min(columns) - 1, max(columns) + 1))


def _name_of_row(texts: Mapping[Position, str], cell: Position) -> list[Position]:
    return _first_text(texts, ((cell[0], at) for at in reversed(range(min(cell[1], _LABEL_COLUMNS)))))


def _name_of_column(texts: Mapping[Position, str], cell: Position) -> list[Position]:
    return _first_text(texts, ((row, cell[1]) for row in range(cell[0] - 1, cell[0] - _LABEL_ROWS, -1)))


def _first_text(texts: Mapping[Position, str], cells: Iterable[Position]) -> list[Position]:
    return [cell for cell in cells if cell in texts and not is_value(texts[cell])][:1]


def as_toml(entries: Sequence[Entry]) -> AoT:
    """A table for each sheet, with a line for each run, so that it can be edited by hand."""

    def inline(values: Mapping[str, Any]) -> Any:
        table = tomlkit.inline_table()
        table.update(values)
        return table

    tables = tomlkit.aot()
    for entry in entries:
        table = tomlkit.table()
        for key, value in entry.items():
            if key in ("runs", "points"):
                table[key] = tomlkit.array().multiline(True)
                table[key].extend(map(inline, value))
            else:
                table[key] = inline(value) if isinstance(value, dict) else value
        tables.append(table.add(tomlkit.nl()))
    return tables
