"""Changes a mapping, as someone selects cells and says what they are."""

import copy
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import compress, groupby
from operator import itemgetter
from typing import Literal

import numpy as np
from pydantic import Field

from certgen.errors import InputError
from certgen.job.cell_report import Position, ranges
from certgen.job.key_types import Section, Text
from certgen.lab.mappings.grid import GridSheet, checked
from certgen.reading.detection.runs.line_names import LineNames
from certgen.reading.mapping.cells import GAP, Box, boxes, crossing, positions, spelt, spelt_box, spelt_matrix
from certgen.reading.mapping.keys import ALL, Cells, MappedPoints
from certgen.reading.mapping.proposal import Entry
from certgen.reading.mapping.sheets import dismissed_cells
from certgen.reading.tables.cells import holds_number

_FORMS = ("runs", "points", "matrix")


class Pointing(Section):
    """`what` the cells are. A "repeat" is a further run of each line that stands beside it.
    Cells that are "named" are runs of the lines whose names stand before or above them.

    `names` has the run's line, the columns' roles or the margin's axis. `how` says what becomes of
    cells that already have that meaning.
    """

    sheet: int = Field(ge=0)
    cells: Cells
    what: Literal["run", "named", "repeat", "reference", "columns", "matrix", "margin", "unused", "nothing"]
    names: tuple[Text, ...] = ()
    way: Literal["down", "up", "right", "left"] | None = None
    how: Literal["add", "continue", "replace"] = "add"


def pointed(
    entries: Sequence[Entry], sheets: Sequence[GridSheet], pointing: Pointing, names: LineNames | None
) -> list[Entry]:
    """The cells lose whatever meaning they had, and get the new one."""
    box = boxes(pointing.cells)[0]
    if (
        pointing.sheet >= len(sheets)
        or not box
        or (pointing.what in ("run", "columns", "margin") and not pointing.names)
    ):
        raise InputError("Select some cells first, and say what they are.")
    sheet, changed = sheets[pointing.sheet], copy.deepcopy(list(entries))
    selected = {(row, column) for row in box[0] for column in box[1]}
    for each in filter(sheet.has, changed):
        _release(each, sheet, box, selected)
    entry = _entry(changed, sheet)
    if pointing.what == "repeat":
        _add_repeats(entry, sheet, box)
    elif pointing.what == "named":
        entry.setdefault("runs", []).extend(_named_runs(sheet, _strips(box, pointing.way), names))
    elif pointing.what == "unused":
        entry["unused"] = ", ".join(filter(None, (entry.get("unused"), spelt_box(box))))
    elif pointing.what != "nothing":
        form = {"run": "runs", "reference": "runs", "columns": "points"}.get(pointing.what, "matrix")
        for each in changed:
            for other in set(_FORMS) - {form}:
                each.pop(other, None)
        if pointing.what == "run" and pointing.how == "replace":
            for each in changed:
                each["runs"] = [run for run in each.get("runs", ()) if run["line"] != pointing.names[0]]
        {"runs": _add_runs, "points": _add_columns, "matrix": _add_matrix}[form](entry, box, pointing)
    return _tidied(changed)


def all_dismissed(entries: Sequence[Entry], sheets: Sequence[GridSheet]) -> list[Entry]:
    """Every number that nothing uses is said to be no reading."""
    changed = copy.deepcopy(list(entries))
    for sheet in sheets:
        if left := left_in(changed, sheet):
            entry = _entry(changed, sheet)
            _set_unused(entry, _unused(entry, sheet) | set(left))
    return changed


def left_in(entries: Sequence[Entry], sheet: GridSheet) -> list[Position]:
    """The numbers that nothing uses. Whole ranges are struck off at once, as a sheet may be large."""
    own = checked(list(filter(sheet.has, entries)))
    if (sheet.is_hidden and not own) or any(each.unused == ALL for each in own):
        return []
    texts = [text for each in own for text in (each.unused, *(text for _, text in each.parts())) if text]
    is_left = {column: np.ones(len(rows), dtype=bool) for column, rows in sheet.numbers.items()}
    for span, columns in (box for text in texts for box in boxes(text) if box):
        top, bottom = sorted((span[0], span[-1]))
        for column in filter(is_left.__contains__, columns):
            rows = sheet.numbers[column]
            is_left[column][bisect_left(rows, top) : bisect_right(rows, bottom)] = False
    return [
        (row, at)
        for at, rows in sorted(sheet.numbers.items())
        for row in compress(rows, is_left[at].tolist())
    ]


def _entry(entries: list[Entry], sheet: GridSheet) -> Entry:
    if not any(map(sheet.has, entries)):
        entries.append(dict(sheet.names))
    return list(filter(sheet.has, entries))[-1]


def _unused(entry: Entry, sheet: GridSheet) -> set[Position]:
    return dismissed_cells(sheet.texts, checked([entry]))


def _set_unused(entry: Entry, cells: set[Position]) -> None:
    entry["unused"] = ", ".join(ranges(cells)) or None


def _overlap(one: Box, other: Box) -> bool:
    ends = ([sorted((span[0], span[-1])) for span in pair] for pair in zip(one, other, strict=True))
    return all(first[0] <= second[1] and second[0] <= first[1] for first, second in ends)


def _release(entry: Entry, sheet: GridSheet, box: Box, selected: set[Position]) -> None:
    """A step or a point goes whole. A matrix loses only whole rows and columns."""
    unused = entry.get("unused") or GAP
    if unused == ALL or any(each and _overlap(each, box) for each in boxes(unused)):
        _set_unused(entry, _unused(entry, sheet) - selected)
    for part in (*entry.get("runs", ()), *entry.get("points", ())):
        columns = {key: positions(text) for key, text in part.items() if key not in ("line", "name")}
        for key in [key for key, cells in columns.items() if selected.issuperset(filter(None, cells))]:
            del columns[key], part[key]
        gone = {at for cells in columns.values() for at, cell in enumerate(cells) if cell in selected}
        for key, cells in columns.items() if gone else ():
            # A reading that is taken from within a run leaves a gap, lest the later ones move up.
            kept = [at for at, cell in enumerate(cells) if at not in gone] or [0]
            inner = range(kept[0], kept[-1] + 1) if "line" in part else kept
            part[key] = spelt(None if at in gone else cells[at] for at in inner)
    entry["runs"] = [run for run in entry.get("runs", ()) if "cells" in run]
    entry["points"] = [block for block in entry.get("points", ()) if block.keys() - {"name"}]
    if matrix := entry.get("matrix"):
        rows, across = crossing(matrix["cells"])
        rows = [row for row in rows if not selected.issuperset((row, at) for at in across)]
        across = [at for at in across if not selected.issuperset((row, at) for row in rows)]
        for axis in [axis for axis in "xy" if axis in matrix]:
            margin = filter(None, positions(matrix.pop(axis)))
            if kept_cells := [
                each for each in margin if each not in selected and (each[0] in rows or each[1] in across)
            ]:
                matrix[axis] = spelt(kept_cells)
        entry["matrix"] = matrix | {"cells": spelt_matrix(rows, across)} if rows else None


def _strips(box: Box, way: str | None) -> list[str]:
    """The selection's columns, or its rows. Unless the way is given, they run along its longer side."""
    rows, columns = (range(min(side), max(side) + 1) for side in box)
    way = way or ("down" if len(rows) >= len(columns) else "right")
    order = -1 if way in ("up", "left") else 1
    if way in ("down", "up"):
        return [spelt_box((rows[::order], range(at, at + 1))) for at in columns]
    return [spelt_box((range(row, row + 1), columns[::order])) for row in rows]


def _add_runs(entry: Entry, box: Box, pointing: Pointing) -> None:
    runs, strips = entry.setdefault("runs", []), _strips(box, pointing.way)
    if pointing.what == "reference":
        beside = [
            run for run in runs if all(cell is None or cell[0] in box[0] for cell in positions(run["cells"]))
        ]
        if not beside or len(box[1]) > 1:
            raise InputError(
                "Mark the runs first, and then select the one column that holds their reference."
            )
        for run in beside:
            run["reference"] = spelt(cell and (cell[0], box[1][0]) for cell in positions(run["cells"]))
        return
    earlier = [run for run in runs if run["line"] == pointing.names[0]][-len(strips) :]
    if pointing.how == "continue" and len(earlier) == len(strips):
        for run, strip in zip(earlier, strips, strict=True):
            run["cells"] += f", {strip}"
    else:
        runs += [{"line": pointing.names[0], "cells": strip} for strip in strips]


def _named_runs(sheet: GridSheet, strips: Sequence[str], names: LineNames | None) -> list[Entry]:
    """A name holds until the next one. A strip's numbers are one run for as long as it holds."""
    found = {cell: walk.name for cell, text in sheet.texts.items() if names and (walk := names.heading(text))}
    runs = []
    for strip in strips:
        cells = list(filter(None, positions(strip)))
        top, left = cells[0]
        over = max((cell for cell in found if cell[1] == left and cell[0] < top), default=None)
        before = {row: found[row, at] for row, at in sorted(found) if at <= left}
        # A row of headings names each column. Any other name counts for the rows from its own on.
        line = found[over] if over else before.get(max((row for row in before if row < top), default=0))
        lines = [line := before.get(row, line) for row, _ in cells]
        for line, own in groupby(zip(lines, cells, strict=True), key=itemgetter(0)):
            steps = [cell for _, cell in own]
            read = [at for at, cell in enumerate(steps) if holds_number(sheet.texts.get(cell, ""))]
            if line and read:
                runs.append({"line": line, "cells": spelt(steps[read[0] : read[-1] + 1])})
    if not runs:
        raise InputError("No line is named beside these cells. Choose their line, and mark them as its run.")
    return runs


def _add_repeats(entry: Entry, sheet: GridSheet, box: Box) -> None:
    """Each column of the selection repeats the runs in the nearest column before it; likewise each row."""
    runs = entry.get("runs", [])
    side = int(len(box[0]) >= len(box[1]))
    within: list[tuple[Entry, int]] = []
    for run in runs:
        cells = list(filter(None, positions(run["cells"])))
        if len({cell[side] for cell in cells}) == 1 and any(
            cell[1 - side] in box[1 - side] for cell in cells
        ):
            within.append((run, cells[0][side]))
    if not within:
        raise InputError("No run stands beside these cells. Choose their line, and mark them as its run.")
    start = min(box[side])
    nearest = min((place for _, place in within), key=lambda place: (place > start, abs(place - start)))
    for run in (run for run, place in within if place == nearest):
        for place in sorted(box[side], reverse=True):
            moved = [
                cell and ((cell[0], place) if side else (place, cell[1])) for cell in positions(run["cells"])
            ]
            if any(cell in sheet.texts for cell in moved):
                runs.insert(runs.index(run) + 1, run | {"cells": spelt(moved)})


def _add_columns(entry: Entry, box: Box, pointing: Pointing) -> None:
    names = pointing.names
    strips = _strips(box, pointing.way or ("down" if len(box[1]) == len(names) else "right"))
    if len(strips) != len(names) or not set(names) <= MappedPoints.model_fields.keys() - {"name"}:
        raise InputError(f"Select one column each for {', '.join(names)}, side by side.")
    blocks, given = entry.setdefault("points", []), dict(zip(names, strips, strict=True))
    if not blocks or (pointing.how == "add" and blocks[-1].keys() & given.keys()):
        # A further run beside the first shares its positions.
        texts = (text for block in blocks[-1:] for name, text in block.items() if name != "name")
        rows = {row for text in texts for row in crossing(text)[0]}
        blocks.append(dict(blocks[-1]) if rows == set(box[0]) else {})
        for count, block in enumerate(blocks if len(blocks) > 1 else (), 1):
            block["name"] = str(count)
    for name, strip in given.items():
        is_continued = pointing.how == "continue" and name in blocks[-1]
        blocks[-1][name] = f"{blocks[-1][name]}, {strip}" if is_continued else strip


def _add_matrix(entry: Entry, box: Box, pointing: Pointing) -> None:
    matrix = entry.get("matrix") or {}
    rows, columns = (range(min(side), max(side) + 1) for side in box)
    if pointing.what == "matrix":
        entry["matrix"] = matrix | {"cells": spelt_box((rows, columns))}
    elif matrix and pointing.names[0] in ("x", "y"):
        matrix[pointing.names[0]] = spelt_box((rows, columns))
    else:
        raise InputError("Mark the heights first, and then their margins.")


def _tidied(entries: Sequence[Entry]) -> list[Entry]:
    kept = ({key: value for key, value in entry.items() if value} for entry in entries)
    return [entry for entry in kept if entry.keys() & {*_FORMS, "unused"}]
