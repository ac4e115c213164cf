"""The one way to a job's tables. It does not let go of them until every number is accounted for."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from certgen.errors import InputError
from certgen.job import sentences
from certgen.job.cell_report import CellReport, Mark, Position, SheetAccount, Use, named, ranges
from certgen.job.encoding import decode, encoding_notices
from certgen.job.files import SourceFile
from certgen.job.quantities.units import Unit
from certgen.reading.detection.unused_cells import check_notes, settle
from certgen.reading.tables.cells import holds_number
from certgen.reading.tables.delimited import split_text
from certgen.reading.tables.headings import listed, shown
from certgen.reading.tables.keys import TableKeys
from certgen.reading.tables.masks import check_ignored, masked
from certgen.reading.tables.stated_units import check_titles
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import DERIVED_SENSES, Sense, is_aside, says, sense, title_sense
from certgen.reading.tables.workbooks import read_sheets
from certgen.wording.notices import Concern, Notice
from certgen.wording.phrases import Listed

# The files of a folder that may hold readings.
SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".xlsx", ".xls", ".ods")
_REASONS_SHOWN = 8
# How a ZIP file and a compound file start.
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Tables:
    """The files that one job key names. `units` has the readings' unit, and then the positions'."""

    def __init__(self, key: str, keys: TableKeys, units: Sequence[Unit], cell_report: CellReport) -> None:
        self.key, self.keys, self.units, self.cell_report = key, keys, units, cell_report
        # Whether the job itself says which columns hold the readings.
        self.has_chosen = bool(keys.columns.keys() & {"reading", "y", "z", "L1"})
        # Each as it was saved and as readers see it. The two share their marks.
        self._opened: list[tuple[SourceFile, Table, Table]] = []

    def sheets(self, source: SourceFile, is_typed: bool = False) -> list[Table]:
        """The file's table, its visible sheets that hold something, or the sheet that the job names."""
        opened = self.open(source, is_typed)
        wanted = self.keys.sheet or next((area.within for area in self.keys.areas), None)
        if wanted and opened[0].sheet is not None:
            folded = wanted.strip().casefold()
            alike = [each for each in opened if (each.sheet or "").strip().casefold() == folded]
            if not alike:
                raise InputError(
                    f"there is no sheet {shown(wanted)}. Set sheet in the job to one of {_titles(opened)}.",
                    file=source.name,
                )
            chosen = [each for each in alike if each.sheet == wanted] or alike[:1]
            for each in opened:
                if each not in chosen:
                    each.mark(each.texts, Use.IGNORED, f"the job names the sheet {shown(wanted)}")
        else:
            chosen = [each for each in opened if not each.traits.is_hidden_sheet]
        if not any(each.rows for each in chosen):
            what = "sheet" if wanted else "file"
            has_masks = any(each.marks for each in chosen)
            cause = (
                "has nothing left after cells and ignore. Check them"
                if has_masks
                else "is empty. Enter the readings"
            )
            raise InputError(f"the {what} {cause}.", file=source.name)
        return [each for each in chosen if each.rows]

    def one(self, source: SourceFile, holds_readings: Callable[[Table], bool]) -> Table:
        """Of several sheets, the only one that `holds_readings`."""
        sheets = self.sheets(source)
        if len(sheets) > 1:
            sheets = without_derived([table for table in sheets if holds_readings(table)]) or sheets
        if len(sheets) > 1:
            raise several_sheets(source, sheets)
        return sheets[0]

    def pass_over(self, source: SourceFile, reason: str) -> None:
        """Account for a file that holds no readings, if it is a table at all."""
        try:
            for table in self.open(source):
                table.mark(table.texts, Use.LISTED, reason)
        except InputError:
            self.cell_report.sheets.append(SheetAccount(self.key, source.base_name, None, {}, {}))

    def open(self, source: SourceFile, is_typed: bool = False) -> list[Table]:
        """Every sheet of a file, be it hidden or empty."""
        if source.content.startswith(_WORKBOOK_MARKS):
            saved = read_sheets(source.name, source.content, self.keys.formats) or [Table(source.name, ())]
        else:
            saved = [split_text(source.name, decode(source))]
            self.cell_report.warn(*encoding_notices(source))
        tables = []
        for whole in saved:
            table = replace(whole, decimal_mark=self.keys.decimal_mark, is_typed=is_typed)
            if is_typed:
                table = replace(table, comments=(), cut_short=None)
            elif source.content.endswith((b"\n", b"\r", b"\n\x00")) and table.cut_short:
                table = replace(table, ends_whole=True)
            tables.append(masked(table, self.keys, self.key == "measurement.readings"))
            self._opened.append((source, whole, tables[-1]))
        return tables

    def settle(self) -> None:
        if self.key == "measurement.readings":
            check_ignored([whole for _, whole, _ in self._opened], self.keys)
        used = {
            table: [cell for cell, mark in table.marks.items() if mark.use is Use.USED]
            for _, _, table in self._opened
        }
        for table, cells in used.items():
            if not cells:
                _pass_over_sheet(table, sum(map(len, used.values())))
                continue
            check_hidden(table, cells, self.keys)
            check_notes(table, cells)
            check_titles(table, self.units, settle(table, self.units[0], self.has_chosen))
            if table.cut_short and not table.ends_whole and max(cells)[0] >= table.cut_short - 1:
                table.warnings.append(sentences.CUT_SHORT(file=table.short_name, row=str(table.cut_short)))

    def record(self) -> None:
        for source, whole, table in self._opened:
            cells = dict(whole.texts)
            comment = Mark(Use.LISTED, "the sheet's record" if table.is_typed else "a comment")
            for row in whole.comments:
                for at, cell in enumerate(row.cells):
                    cells[row.number, at] = cell if at else f"# {cell}"
                    table.marks.setdefault((row.number, at), comment)
            self.cell_report.sheets.append(
                SheetAccount(self.key, source.base_name, table.sheet, cells, table.marks, table.taken)
            )
            self.cell_report.warn(*table.warnings)
        self.cell_report.warn(*self._left_out_notices())

    def _left_out_notices(self) -> Iterator[Notice]:
        """One for all that was computed, and one for all copies."""
        found: dict[Concern, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        files: dict[Concern, dict[str, None]] = defaultdict(dict)
        for source, _, table in self._opened:
            place = table.sheet or source.base_name
            for (concern, reason), cells in table.left_out.items():
                found[concern][reason] += [
                    f"{place}!" * (len(self._opened) > 1) + each for each in ranges(cells)
                ]
                files[concern][source.base_name] = None
        for concern, reasons in found.items():
            parts = [
                f"{', '.join(cells[:4])}{' …' * (len(cells) > 4)} ({reason})"
                for reason, cells in reasons.items()
            ]
            shortened = parts[:_REASONS_SHOWN] + ["…"] * (len(parts) > _REASONS_SHOWN)
            yield concern(file=Listed(list(files[concern])[:_REASONS_SHOWN]), cells="; ".join(shortened))

    def _name_a_cut_row(self, error: InputError) -> None:
        for _, _, table in self._opened:
            if (
                table.cut_short
                and error.file == table.name
                and any(word in error.cause for word in ("short", "empty", "missing", "hole", "accounts for"))
            ):
                error.cause = f"the last row, row {table.cut_short}, is cut short, and {error.cause}"


@contextmanager
def open_tables(cell_report: CellReport, key: str, keys: TableKeys, *units: Unit | None) -> Iterator[Tables]:
    """On leaving, whatever number the reader did not mark is explained, or stops the job."""
    if keys.mapping:
        raise InputError("this table cannot be mapped", key="measurement.mapping", remedy="Remove this key")
    tables = Tables(key, keys, [unit for unit in units if unit], cell_report)
    try:
        yield tables
        tables.settle()
    except InputError as error:
        tables._name_a_cut_row(error)
        raise
    finally:
        tables.record()


def check_hidden(table: Table, cells: Sequence[Position], keys: TableKeys) -> None:
    if not keys.hidden and (hidden := table.traits.hidden.intersection(cells)):
        table.marks.update(dict.fromkeys(hidden, Mark(Use.UNEXPLAINED, "hidden readings")))
        raise InputError(
            f"the readings in {named(hidden)} are hidden or struck through, so it is not clear "
            "whether they count",
            file=table.name,
            key="measurement.hidden",
            remedy='Restore or delete them, or set hidden = "use" or "ignore" under [measurement]',
        )


def without_derived(sheets: Sequence[Table]) -> list[Table]:
    """A sheet called "Heights" or "Results" gives way to any other."""
    return [each for each in sheets if title_sense(each.sheet or "") not in DERIVED_SENSES] or list(sheets)


def several_sheets(source: SourceFile, sheets: Sequence[Table]) -> InputError:
    return InputError(
        f"the readings may be on any of the sheets {_titles(sheets)}. "
        'Choose one with sheet = "..." beside readings in the job.',
        file=source.name,
    )


def _titles(sheets: Sequence[Table]) -> str:
    return listed([each.sheet or "" for each in sheets], most=30)


def _pass_over_sheet(table: Table, readings: int) -> None:
    numbers = [cell for cell, text in table.texts.items() if cell not in table.marks and holds_number(text)]
    title = table.sheet or ""
    if numbers and title_sense(title) in DERIVED_SENSES:
        table.leave_out(numbers, f"on the sheet {shown(title)}")
    is_explained = sense(title) in (Sense.CONDITION, *DERIVED_SENSES) and not is_aside(title)
    is_doubtful = 2 * len(numbers) >= readings > 0 and not (
        is_explained or says(title, "set ?up|settings|info")
    )
    reason = "on a hidden sheet" if table.traits.is_hidden_sheet else "on another sheet"
    table.mark(numbers, Use.LISTED, reason, is_doubtful)
    if is_doubtful:
        table.warnings.append(sentences.UNUSED_SHEET(file=table.short_name))
