"""Find a survey's lines in a table or a workbook, however they are laid out."""

from collections.abc import Sequence

from certgen.errors import InputError
from certgen.job.files import SourceFile
from certgen.reading.detection.layouts import block_per_line, column_per_line, long, row_per_run
from certgen.reading.detection.layouts.single_line import read_single
from certgen.reading.detection.runs.candidate_runs import Series
from certgen.reading.detection.runs.line_names import LineNames, Walk
from certgen.reading.line_directions import SINGLE_LINE
from certgen.reading.loading import several_sheets, without_derived
from certgen.reading.survey_keys import LineKeys
from certgen.reading.tables.cells import holds_number
from certgen.reading.tables.headings import listed
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import DERIVED_SENSES, RETURN, RUN, says, title_sense


def find_in_sheets(
    source: SourceFile, sheets: Sequence[Table], keys: LineKeys, names: LineNames
) -> list[Series]:
    """Sheets are read together if each has its own lines, or is named after a line or a run."""
    if len(sheets) == 1:
        return _in_sheet(sheets[0], keys, names) or _no_lines(sheets[0], names)
    found: dict[Table, list[Series] | InputError] = {}
    for sheet in sheets:
        try:
            series = _in_sheet(sheet, keys, names)
            if any(len(each.positions) > 1 for each in series):
                found[sheet] = series
        except InputError as error:
            found[sheet] = error
    holding = without_derived(list(found))
    read = {sheet: each for sheet, each in found.items() if isinstance(each, list)}
    by_line = {sheet: walk.line for sheet in holding if (walk := _named_after(sheet, names))}
    whole = [sheet for sheet in holding if sheet not in by_line]
    if names.pattern == "line":
        # Any number might be a straightedge's reading, so a sheet that says so goes first.
        holding = [sheet for sheet in holding if any(each.heading for each in read.get(sheet, ()))] or holding
    elif len(whole) == 1 and {each.walk.line for each in read.get(whole[0], ())} >= set(by_line.values()):
        holding = whole
    chosen = [found[sheet] for sheet in holding]
    errors = [each for each in chosen if isinstance(each, InputError)]
    lists = [each for each in chosen if isinstance(each, list)]
    lines_of = [{series.walk.line for series in each} for each in lists]
    are_apart = sum(map(len, lines_of)) == len(set().union(*lines_of)) and not errors
    are_runs = all(sheet in by_line or says(sheet.sheet or "", rf"^(?:{RUN}) \d+$") for sheet in holding)
    if not holding or not (len(holding) == 1 or are_apart or are_runs):
        raise several_sheets(source, holding or sheets)
    if errors:
        raise errors[0]
    return [series for each in lists for series in each]


def _named_after(sheet: Table, names: LineNames) -> Walk | None:
    return names.mentioned(sheet.sheet) if sheet.sheet and names.pattern != "line" else None


def _in_sheet(table: Table, keys: LineKeys, names: LineNames) -> list[Series]:
    if names.pattern == "line":
        return read_single(table, Walk(SINGLE_LINE, SINGLE_LINE), keys, names)
    if own := _named_after(table, names):
        title = table.sheet or ""
        if not names.heading(title) and says(title, RETURN):
            raise InputError(names.unclear(title, own), file=table.name)
        if len({walk for row in table.rows[:20] for cell in row.cells if (walk := names.find(cell))}) <= 2:
            found = read_single(table, own, keys, names)
            for series in found:
                series.titles.append(((0, 0), names.remainder(title)))
            return found
    return find_lines(table, keys, names)


def find_lines(table: Table, keys: LineKeys, names: LineNames) -> list[Series]:
    """Of two layouts in one table, that with more readings. The other's numbers are then left over."""
    blocks = long.long_headings(table, keys, names)
    if strong := [each for each in blocks if not each.is_weak]:
        blocks = [
            each
            for each in blocks
            if each in strong
            or (
                each.header.cell(each.readings[0])
                and title_sense(each.header.cell(each.readings[0])) in DERIVED_SENSES
            )
        ]
        found = long.read_long(table, blocks, keys, names)
        if _weight(found)[0] or not column_per_line.column_headers(table, names):
            return found
    found = block_per_line.read_titled(table, keys, names)
    # A block's title is no column's heading.
    taken = {row for series in found for row, _ in series.places}
    headers = [row for row in column_per_line.column_headers(table, names) if row.number not in taken]
    column, rows = row_per_run.line_rows(table, names.heading)
    in_rows = sum(holds_number(cell) for row in rows for cell in row.cells)
    if headers:
        try:
            claimed = {cell for series in found for cell in (*series.positions, *series.places)}
            columns = column_per_line.read_by_columns(table, headers, keys, names)
            found += [series for series in columns if claimed.isdisjoint(series.positions)]
        except InputError:
            # One or two names over a row a line may be a technician's initials.
            if len(rows) < 4 or max(len(column_per_line.named_lines(row, names)) for row in headers) > 2:
                raise
    if _weight(found)[0] >= in_rows:
        return found
    if blocks:
        return max(long.read_long(table, blocks, keys, names), found, key=_weight)
    return max(
        row_per_run.read_by_rows(table, column, rows, names.heading, names, keys.unit), found, key=_weight
    )


def _weight(found: Sequence[Series]) -> tuple[int, int]:
    """The cells that nothing calls computed, and all."""
    sizes = [(len(series.positions), series.derived_label) for series in found]
    return sum(size for size, label in sizes if not label), sum(size for size, _ in sizes)


def _no_lines(table: Table, names: LineNames) -> list[Series]:
    if names.pattern == "line" or not any(map(holds_number, table.texts.values())):
        return []
    widest = max(table.rows[:10], key=lambda row: len(row.cells))
    raise table.error(
        widest,
        f"no line is named among {listed(widest.cells)}. {names.remedy}. "
        "For an instrument's log, give column and order there."
        + (' For a matrix of heights, set values = "heights".' if names.is_grid else ""),
    )
