"""Read a survey's readings, in whichever layout and file they were recorded."""

from collections.abc import Sequence

import numpy as np

from certgen.errors import InputError
from certgen.job.cell_report import CellReport
from certgen.job.files import JobFiles, SourceFile
from certgen.reading.detection.layouts import file_per_line, instrument_log
from certgen.reading.detection.layouts.choice import find_in_sheets
from certgen.reading.detection.points.column_roles import check_chosen
from certgen.reading.detection.points.height_matrix import find_matrix
from certgen.reading.detection.points.heights import read_points
from certgen.reading.detection.runs import consistency, sentences
from certgen.reading.detection.runs.assembly import assemble
from certgen.reading.detection.runs.candidate_runs import Series
from certgen.reading.detection.runs.derived_runs import sift
from certgen.reading.detection.runs.line_names import LineNames
from certgen.reading.detection.runs.recorded import Recorded
from certgen.reading.inline_survey import LABELS, inline_runs, spelt_runs
from certgen.reading.inline_table import InlineTable
from certgen.reading.loading import SUFFIXES, Tables, open_tables
from certgen.reading.mapping.runs import mapped_runs
from certgen.reading.survey import Run, Survey
from certgen.reading.survey_keys import LAYOUT_KEYS, LineKeys, ReadingKeys
from certgen.reading.tables.cells import is_value, last_digit
from certgen.reading.tables.headings import listed, shown
from certgen.reading.tables.vocabulary import Sense, sense
from certgen.reading.typed_sheet.text import is_sheet, is_simulated, parse_sheet

__all__ = ["LAYOUT_KEYS", "LineKeys", "ReadingKeys", "read_line", "read_survey"]

_COLUMNS = ("line", "run", "step", "direction", "reading")


def read_survey(keys: ReadingKeys, files: JobFiles, section: str = "measurement") -> Survey:
    """A plate's lines or points. A matrix of heights gives points, even where the job says "grid"."""
    key = f"{section}.readings"
    if keys.pattern == "lines" and not keys.line:
        raise InputError(
            'pattern = "lines" needs to know where each line lies',
            key="measurement.line",
            remedy="Give a [[measurement.line]] for each, with its name, from and towards. certgen plan "
            "writes them",
        )
    if keys.pattern == "points" or _is_matrix(keys, files, key):
        return read_points(keys, files, key)
    return _read_lines(keys, keys.pattern, files, key)


def read_line(keys: LineKeys, files: JobFiles, section: str = "measurement") -> Survey:
    """The runs along a single line, such as a straightedge's."""
    return _read_lines(keys, "line", files, f"{section}.readings")


def _is_matrix(keys: ReadingKeys, files: JobFiles, key: str) -> bool:
    """A grid of heights is a matrix unless it has lines both ways."""
    if keys.pattern != "grid" or keys.unit.is_angle or keys.order or keys.line or keys.values != "heights":
        return False
    if isinstance(keys.readings, InlineTable):
        return any(column.heading.casefold() == "z" for column in keys.readings.columns)
    if keys.mapping or files.is_folder(keys.readings):
        return any(each.matrix or each.points for each in keys.mapping)
    # Only a look: this opening keeps no account, and none of its numbers leave it.
    source = files.read(key, keys.readings)
    sheets = Tables(key, keys, [keys.unit], CellReport()).sheets(source)
    try:
        found = find_in_sheets(source, sheets, keys, LineNames(keys, "grid"))
    except InputError:
        found = []
    return not {"X", "Y"} <= {series.walk.line[0] for series in found} and any(map(find_matrix, sheets))


def _read_lines(keys: LineKeys, pattern: str, files: JobFiles, key: str) -> Survey:
    check_chosen(keys.columns, _COLUMNS)
    names = LineNames(keys, pattern)
    if isinstance(table := keys.readings, InlineTable):
        recorded = inline_runs(table, key, names)
        files.cell_report.sheets.append(table.cell_report(key, LABELS))
        found: list[Series] = []
        lines = assemble(key, recorded, keys, pattern, "")
        simulated = any(column.is_simulated for column in table.columns)
    else:
        if keys.mapping:
            recorded, found = mapped_runs(keys, files, key, names), []
            lines = assemble(recorded[0].file.partition(", sheet ")[0], recorded, keys, pattern, "")
        else:
            recorded, found, lines = _read_files(table, keys, names, files, key)
        simulated = key in files.single and is_simulated(files.single[key].content)
    if simulated:
        files.cell_report.warn(sentences.SIMULATED())
    files.cell_report.warn(
        *consistency.heights_notices(recorded, found, keys), *consistency.agreement_notices(lines, keys)
    )
    files.resolved[key] = spelt_runs(recorded, lines, keys, simulated)
    readings = np.concatenate([run.readings for runs in lines.values() for run in runs])
    digit = last_digit(readings[~np.isnan(readings)].tolist())
    return Survey(pattern, keys.unit.symbol, keys.unit.si, keys.unit.is_angle, digit, lines)


def _read_files(
    reference: str, keys: LineKeys, names: LineNames, files: JobFiles, key: str
) -> tuple[list[Recorded], list[Series], dict[str, tuple[Run, ...]]]:
    found: list[Series] = []
    with open_tables(files.cell_report, key, keys, keys.unit) as tables:
        if keys.order:
            tables.has_chosen = True
            table = tables.one(
                files.read(key, reference), lambda table: instrument_log.holds_log(table, keys)
            )
            file, recorded = table.name, instrument_log.read_log(table, keys, names)
        else:
            file, found = _find(reference, keys, names, files, tables)
            recorded, found = sift(found, keys)
            consistency.check_directions(found)
            consistency.check_turned(found, names)
            consistency.check_heights(recorded, found, keys)
            consistency.check_ends(recorded, found, keys)
            consistency.check_rounds(recorded, found)
            consistency.check_returns(recorded, found)
        try:
            lines = assemble(file, recorded, keys, names.pattern, _hint(found, names))
        except InputError as error:
            # Numbers that were left over are the likelier cause of a line that is not whole.
            if found and "missing" not in error.cause:
                tables.settle()
            raise
    return recorded, found, lines


def _find(
    reference: str, keys: LineKeys, names: LineNames, files: JobFiles, tables: Tables
) -> tuple[str, list[Series]]:
    if names.pattern != "line" and files.is_folder(reference):
        sources = files.read_folder(tables.key, reference, SUFFIXES)
        return reference, file_per_line.read_folder(reference, sources, tables, keys, names)
    source = files.read(tables.key, reference)
    _check_finished(source)
    found = find_in_sheets(source, tables.sheets(source, is_sheet(source.content)), keys, names)
    sheets = {series.table.name for series in found}
    if keys.reference_column and found and any(series.reference is None for series in found):
        raise InputError(
            f"there is no column {shown(keys.reference_column)} beside the readings",
            file=source.name,
            key="measurement.reference_column",
            remedy="Check its heading. A reference needs a row a step, with a column reading",
        )
    return sheets.pop() if len(sheets) == 1 else source.name, found


def _check_finished(source: SourceFile) -> None:
    """A typed sheet that is half done would otherwise pass for a smaller pattern."""
    sheet = parse_sheet(source.content)
    if sheet and sheet.unfinished:
        cause, remedy = f"readings are missing from {', '.join(sheet.unfinished)}", "Enter them"
    elif sheet and sheet.overfull:
        cause, remedy = (
            f"there are more readings than steps in {', '.join(sheet.overfull)}",
            "Remove those too many",
        )
    else:
        return
    raise InputError(
        cause, file=source.name, remedy=f"{remedy}, or correct the planned steps in the first row"
    )


def _hint(found: Sequence[Series], names: LineNames) -> str:
    """For a line that is missing: the labels that were not understood."""
    rows = {series.header for series in found} | {series.cells[0].row for series in found}
    texts = [
        cell
        for row in sorted(rows, key=lambda row: row.number)
        for cell in row.cells
        if cell and not is_value(cell)
    ]
    unknown = [text for text in texts if not names.heading(text) and sense(text) is Sense.UNKNOWN]
    return (
        f"No line is called {listed(unknown)}: correct that, or map it with lines under [measurement]."
        if unknown
        else ""
    )
