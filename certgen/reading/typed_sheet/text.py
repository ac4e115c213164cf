"""A sheet as a file: the wide layout that the readers know, with its record in comments.

So one atomic write saves the readings and their history, and the archive keeps them together.
"""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import zip_longest

from certgen.reading.typed_sheet.model import (
    GAP,
    MOST_RUNS,
    MOST_STEPS,
    MOST_SURPLUS,
    Attempt,
    Cell,
    Column,
    Sheet,
)
from certgen.reading.typed_sheet.walks import is_walk, way_of

NUMBER = r"[+-]?\d+(?:\.\d+)?(?:e[+-]\d+)?"

_START = "# Planned steps: "
_COUNT = re.compile(r"(\w+)=(\d{1,4})", re.ASCII)
_CELL = re.compile(rf"{NUMBER}|{GAP}|", re.ASCII)
_ATTEMPT = re.compile(
    rf"# Set aside (\S+) from line (\w+(?: return)?)(?: \(([^)]+)\))?(?: by ([^:]+))?:((?: (?:{NUMBER}|-))+)"
)
_PLACES = "# Places of the runs set aside: "
_BASIS, _NOTE, _OLD_NOTE, _RECORD = "# Laid out for ", "# Note on ", "# Set-aside note on ", "# Record "
# Also in a file that a spreadsheet has saved again, which quotes a comment that holds a comma.
_SIMULATED = re.compile(rb'(?:^|[\r\n])"?# Note on [^\r\n]*simulated', re.IGNORECASE)


def is_sheet(content: bytes) -> bool:
    return content[:40].removeprefix(b"\xef\xbb\xbf").lstrip(b'"').startswith(_START.encode())


def is_simulated(content: bytes) -> bool:
    """Whether a reading that counts, and not one that was set aside, is noted as simulated."""
    return bool(_SIMULATED.search(content))


def sheet_bytes(sheet: Sheet) -> bytes:
    return "".join(f"{row}\n" for row in _rows(sheet)).encode()


def _rows(sheet: Sheet) -> Iterator[str]:
    yield _START + " ".join(f"{way}={count}" for way, count in sheet.counts.items())
    for attempt in sheet.attempts:
        about = (f" ({attempt.layout})" if attempt.layout else "") + (
            attempt.person and f" by {attempt.person}"
        )
        readings = " ".join(text or "-" for text in attempt.column.readings)
        yield f"# Set aside {attempt.time} from line {attempt.column.walk}{about}: {readings}"
    table = [[column.walk, *column.readings] for column in sheet.columns]
    if len(sheet.steps) == 1:
        # An empty cell of a lone column would be an empty row, which a reader passes over.
        table.insert(0, ["step", *map(str, range(1, max(map(len, table))))])
    yield from map(",".join, zip_longest(*table, fillvalue=""))
    if sheet.basis:
        yield _BASIS + json.dumps(sheet.basis)
    for name, column in sheet.runs.items():
        yield from _notes(f"{_NOTE}{name}", column)
    yield from (f"{_NOTE}{name}: {note}" for name, note in sheet.gauge_notes.items())
    for number, attempt in enumerate(sheet.attempts, 1):
        yield from _notes(f"{_OLD_NOTE}{number}", attempt.column)
    if any(attempt.place for attempt in sheet.attempts):
        yield _PLACES + " ".join(str(attempt.place) for attempt in sheet.attempts)
    yield from (_RECORD + entry for entry in sheet.record)


def _notes(start: str, column: Column) -> Iterator[str]:
    return (f"{start} {step}: {cell.note}" for step, cell in enumerate(column.cells, 1) if cell.note)


@lru_cache(maxsize=64)
def parse_sheet(content: bytes) -> Sheet | None:
    """None unless the file is exactly what `sheet_bytes` writes: any other is for the readers alone."""
    if not is_sheet(content):
        return None
    try:
        sheet = _parsed(content.decode().split("\n")[:-1])
    except (ValueError, LookupError, RecursionError):
        return None
    return sheet if sheet_bytes(sheet) == content else None


def _parsed(rows: list[str]) -> Sheet:
    def after(start: str) -> list[str]:
        return [row.removeprefix(start) for row in rows if row.startswith(start)]

    notes, old_notes = (dict(row.split(": ", 1) for row in after(start)) for start in (_NOTE, _OLD_NOTE))
    counts = {way: int(count) for way, count in _COUNT.findall(rows[0])}
    table = [row.split(",") for row in rows if not row.startswith("#")]
    if (
        max(counts.values()) > MOST_STEPS
        or len(table) > MOST_STEPS + MOST_SURPLUS + 1
        or 0 in counts.values()
    ):
        raise ValueError
    columns = [column for column in zip(*table, strict=True) if column[0] != "step"]
    if not 0 < len(columns) <= MOST_RUNS or not all(
        _CELL.fullmatch(text) for each in columns for text in each[1:]
    ):
        raise ValueError
    sheet = Sheet(counts, ()).with_columns(_column(walk, texts, "", {}) for walk, *texts in columns)
    if set(counts) != {way_of(column.walk) for column in sheet.columns}:
        raise ValueError
    sheet = sheet.with_columns(
        _column(run.walk, [*run.readings], name, notes) for name, run in sheet.runs.items()
    )
    attempts, places = [], map(int, " ".join(after(_PLACES)).split())
    for number, found in enumerate(filter(None, map(_ATTEMPT.fullmatch, rows)), 1):
        texts = ["" if text == "-" else text for text in found[5].split()]
        column = _column(found[2], texts, str(number), old_notes)
        attempts.append(Attempt(column, found[1], found[4] or "", found[3] or "", next(places, 0)))
    basis: dict[str, object] = next((json.loads(f"{{{rest}") for rest in after(f"{_BASIS}{{")), {})
    return replace(
        sheet,
        basis={key: str(value) for key, value in basis.items()},
        gauge_notes={name: note for name, note in notes.items() if name.isidentifier()},
        attempts=tuple(attempts),
        record=tuple(after(_RECORD)),
    )


def _column(walk: str, texts: list[str], name: str, notes: Mapping[str, str]) -> Column:
    if not is_walk(walk):
        raise ValueError
    return Column(
        walk, tuple(Cell(text, notes.get(f"{name} {step}", "")) for step, text in enumerate(texts, 1))
    )
