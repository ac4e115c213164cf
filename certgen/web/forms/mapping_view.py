"""What the grid's script shows of a mapping that is being made."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from certgen.job.cell_report import Roles, named
from certgen.lab.mappings.drafting import MappingDraft
from certgen.lab.mappings.grid import GridSheet, checked
from certgen.lab.mappings.pointing import left_in
from certgen.reading.line_directions import DIAGONALS, SINGLE_LINE, UNION_JACK_LINES, return_name
from certgen.reading.mapping.cells import boxes
from certgen.reading.mapping.keys import ALL
from certgen.web.forms.advice import Adviser

_MOST_DRAWN = 2_500
_MOST_NAMED = 20_000
_GRID_LINES = 10


def state(draft: MappingDraft) -> dict[str, Any]:
    roles, readings = (
        draft.roles,
        [entry for entry in draft.entries if entry.keys() & {"runs", "points", "matrix"}],
    )
    first = readings[0] if readings else {}
    runs = [run["line"] for entry in draft.entries for run in entry.get("runs", ())]
    return {
        "mapping": draft.entries,
        "keys": draft.keys,
        "options": {
            "missing": list(checked([first])[0].missing),
            "blank_rows": first.get("blank_rows", ""),
            **{key: first.get("matrix", {}).get(key, "") for key in ("step", "width_step")},
        },
        "isTried": draft.is_tried,
        "hasMatrix": "matrix" in first,
        "roles": {"required": roles.required, "optional": roles.optional, "matrix": roles.has_matrix},
        "pattern": roles.pattern,
        "lines": _lines(roles, runs),
        "free": roles.free,
        "runs": runs,
        "sheets": [_sheet(draft, sheet) for sheet in draft.sheets],
        "fault": " ".join(Adviser(draft.job).beside(draft.fault, {}).values()),
        "doubts": [Adviser(draft.job).plain(each.text) for each in draft.trial.files.cell_report.warnings],
        "points": _points(draft.trial.files.resolved.get(draft.table)),
    }


def _lines(roles: Roles, mapped: list[str]) -> list[str]:
    """Each line under its standard name, and then as walked the other way."""
    counts = range(1, _GRID_LINES + len(set(mapped)))
    grid = (*(f"{axis}{count}" for axis in "XY" for count in counts), *DIAGONALS)
    frames = {"union-jack": UNION_JACK_LINES, "grid": grid, "line": (SINGLE_LINE,)}
    lines = [*frames.get(roles.pattern or "", ()), *roles.free]
    return [*lines, *map(return_name, lines)]


def _corners(text: str) -> Iterator[list[int]]:
    for rows, columns in filter(None, boxes(text)):
        yield [*sorted((rows[0], rows[-1])), *sorted((columns[0], columns[-1]))]


def _sheet(draft: MappingDraft, sheet: GridSheet) -> dict[str, Any]:
    """A box is its top, its bottom, its left and its right."""
    own, left = checked(list(filter(sheet.has, draft.entries))), left_in(draft.entries, sheet)
    whole = [1, sheet.outline["rows"], 0, sheet.outline["columns"]]
    dismissed = [each.unused for each in own if each.unused] or [ALL] * (sheet.is_hidden and not own)
    return {
        "parts": [
            {"name": name, "cells": text[:60], "boxes": list(_corners(text))}
            for each in own
            for name, text in each.parts()
        ],
        "dismissed": [box for text in dismissed for box in ([whole] if text == ALL else _corners(text))],
        "left": {
            "count": len(left),
            "cells": named(left[:_MOST_NAMED]) + " …" * (len(left) > _MOST_NAMED),
            "first": min(left[:_MOST_NAMED], default=None),
        },
    }


def _points(table: Any) -> list[list[float]]:
    """Where each stands, and its height above the points' plane from 0 to 1."""
    if not (isinstance(table, dict) and {"x", "y"} <= table.keys()):
        return []
    points = np.array([table["x"], table["y"], table.get("z", table["y"])], dtype=float).T
    points = points[:: len(points) // _MOST_DRAWN + 1]
    # An upright face is seen along the axis in which it is thinnest.
    thinnest = (
        int(np.ptp(points, axis=0).argmin())
        if "z" in table and np.ptp(points[:, :2], axis=0).min() < 0.01 * np.ptp(points[:, 2])
        else 2
    )
    places, heights = np.delete(points, thinnest, axis=1), points[:, thinnest]
    plane = np.column_stack([np.ones(len(points)), places if "z" in table else places[:, :1]])
    heights = heights - plane @ np.linalg.lstsq(plane, heights, rcond=None)[0]
    shades = (heights - heights.min()) / (np.ptp(heights) or 1)
    drawn: list[list[float]] = np.column_stack([places, shades.round(2)]).tolist()
    return drawn
