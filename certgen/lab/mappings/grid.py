"""A job's file as sheets of cells, whether or not it can be read."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from certgen.errors import InputError
from certgen.job.cell_report import CellReport, Position, SheetAccount
from certgen.job.document import validate
from certgen.job.files import JobFiles, Memory, SourceFile
from certgen.job.resolved import mapping_key
from certgen.job.sections import JobSettings
from certgen.lab.jobs.drafts import Draft
from certgen.lab.workspace.folders import JOB_FILE
from certgen.reading.loading import SUFFIXES, Tables
from certgen.reading.mapping.keys import SheetMapping
from certgen.reading.mapping.proposal import Entry, entry_for
from certgen.reading.mapping.sheets import is_for
from certgen.reading.tables.cells import holds_number
from certgen.reading.tables.keys import TableKeys
from certgen.reading.typed_sheet.text import is_sheet

WINDOW_ROWS, WINDOW_COLUMNS = 100, 40
_LONGEST_SHOWN = 60


@dataclass(frozen=True, eq=False)
class GridSheet:
    """`names` are the keys by which a mapping names it. Without them, it means the one that `is_first`."""

    account: SheetAccount
    texts: dict[Position, str]
    names: Entry
    is_hidden: bool
    is_first: bool

    def has(self, entry: Entry) -> bool:
        named = SheetMapping(file=entry.get("file"), sheet=entry.get("sheet"))
        is_meant = bool(named.sheet or named.file) or self.is_first
        return is_meant and is_for(named, self.account.file, self.account.sheet)

    @cached_property
    def numbers(self) -> dict[int, list[int]]:
        """For each column, the rows that hold a number, from the top down."""
        rows: dict[int, list[int]] = defaultdict(list)
        for (row, column), text in self.texts.items():
            if holds_number(text):
                rows[column].append(row)
        return dict(rows)

    @cached_property
    def outline(self) -> dict[str, Any]:
        """Its size, and for each column the first and the last row that hold a number."""
        cells = self.account.cells
        return {
            "title": ", ".join(self.names.values()) or self.account.file,
            "rows": max((row for row, _ in cells), default=1),
            "columns": max((column for _, column in cells), default=0) + 1,
            "spans": {column: [rows[0], rows[-1]] for column, rows in self.numbers.items()},
        }

    def window(self, top: int, left: int) -> list[tuple[int, int, str, bool]]:
        """Row, column, text and whether it is a number, for the filled cells from one corner on."""
        cells = (
            (row, at) for row in range(top, top + WINDOW_ROWS) for at in range(left, left + WINDOW_COLUMNS)
        )
        return [
            (*cell, text[:_LONGEST_SHOWN], cell in self.texts and holds_number(text))
            for cell in cells
            if (text := self.account.cells.get(cell))
        ]


def can_be_mapped(job: Draft, key: str) -> bool:
    """Typed readings and those that the job holds itself have nothing to point at."""
    name = job.values.get(key, JOB_FILE)
    return bool(mapping_key(key)) and name != JOB_FILE and not is_sheet(job.files.get(name, b""))


def sheets_of(job: Draft, key: str) -> Sequence[GridSheet]:
    if not can_be_mapped(job, key):
        raise InputError("These readings do not come from a file. Drop one on the Readings page.")
    files, name = JobFiles(Memory(job.files)), job.values[key]
    stated = {"kind": job.kind, "encoding": job.document.get("encoding")}
    files.code_page = validate(JobSettings, stated, JOB_FILE).encoding
    sources = files.read_folder(key, name, SUFFIXES) if files.is_folder(name) else (files.read(key, name),)
    if not (sheets := _sheets(sources)):
        raise InputError("holds no cells", file=name, remedy="Drop the file of readings on the Readings page")
    return sheets


# The page asks for one window after another as it scrolls.
@lru_cache(maxsize=2)
def _sheets(sources: tuple[SourceFile, ...]) -> tuple[GridSheet, ...]:
    report = CellReport()
    opened = Tables("", TableKeys(readings="readings"), [], report)
    tables = [table for source in sources for table in opened.open(source)]
    opened.record()
    filled = [table for table in tables if table.rows]
    first = next((table for table in filled if not table.traits.is_hidden_sheet), None)
    return tuple(
        GridSheet(
            account,
            table.texts,
            entry_for(account, report.sheets),
            table.traits.is_hidden_sheet,
            table is first,
        )
        for account, table in zip(report.sheets, tables, strict=True)
        if table.rows
    )


def checked(entries: Any) -> tuple[SheetMapping, ...]:
    """An InputError says what is wrong with a mapping as a job or a page gives it."""
    return validate(TableKeys, {"readings": "readings", "mapping": entries}, "the mapping").mapping
