"""Read a surface plate's readings, in whichever layout and file they were recorded."""

from dataclasses import replace

import numpy as np

from certgen.errors import InputError
from certgen.inputs.cells import Table, last_digit
from certgen.inputs.files import JobFiles, SourceFile
from certgen.inputs.tables import has_columns, listed, read_table, table_columns
from certgen.surveys.readings import folder, log, long, wide
from certgen.surveys.readings.assembly import assemble
from certgen.surveys.readings.keys import MAXIMUM_POINTS, LineKeys, ReadingKeys
from certgen.surveys.readings.names import LineNames, Walk
from certgen.surveys.readings.recorded import Recorded
from certgen.surveys.survey import Survey
from certgen.wording.notices import Notice

__all__ = ["LineKeys", "ReadingKeys", "read_line", "read_survey"]

_COORDINATES = ("x", "y", "z")
# This many names down a column are lines; one or two may be a technician's initials.
_SURELY_LINES = 4


def read_survey(keys: ReadingKeys, files: JobFiles, section: str = "measurement") -> Survey:
    key = f"{section}.readings"
    names = LineNames(keys, keys.pattern)

    def open_table(source: SourceFile) -> Table:
        table = read_table(source, keys.sheet, lambda table: _holds_readings(table, keys, names))
        return replace(table, decimal_mark=keys.decimal_mark, decimal_key="decimal_mark")

    warnings: list[Notice] = []
    if keys.pattern != "points" and not keys.order and files.is_folder(keys.readings):
        file = keys.readings
        sources = files.read_folder(key, keys.readings, folder.SUFFIXES)
        recorded = folder.read_folder(file, sources, open_table, keys, names)
    else:
        table = open_table(files.read(key, keys.readings))
        if keys.pattern == "points":
            return _read_points(table, keys)
        file = table.name
        recorded, warnings = _read_lines(table, keys, names)
    lines = assemble(file, recorded, keys, keys.pattern, " ".join(warning.message for warning in warnings))
    readings = np.concatenate([run.readings for runs in lines.values() for run in runs])
    digit = last_digit(readings[~np.isnan(readings)].tolist())
    return replace(_survey(keys, digit), lines=lines, warnings=tuple(warnings))


def read_line(keys: LineKeys, files: JobFiles, section: str = "measurement") -> Survey:
    """The runs along a single line, such as a straightedge's."""
    table = read_table(files.read(f"{section}.readings", keys.readings), keys.sheet, lambda table: True)
    recorded = folder._read_line(table, Walk("AB", "AB"), LineNames(keys, "line"), keys.unit)
    lines = assemble(table.name, recorded, keys, "line", "")
    digit = last_digit(value for run in recorded for value in run.readings if not np.isnan(value))
    return Survey("line", keys.unit.symbol, keys.unit.si, keys.unit.is_angle, digit, lines)


def _survey(keys: ReadingKeys, digit: float) -> Survey:
    return Survey(keys.pattern, keys.unit.symbol, keys.unit.si, keys.unit.is_angle, digit)


def _holds_readings(table: Table, keys: ReadingKeys, names: LineNames) -> bool:
    if keys.pattern == "points" or keys.order:
        return has_columns(table, log.log_columns(keys) or _COORDINATES)
    header = wide.column_header(table, names)
    is_wide = header is not None and len(wide.named_lines(header, names)) > 1
    return is_wide or bool(long.long_header(table, names)) or wide.name_column(table, names)[1] > 1


def _read_lines(table: Table, keys: ReadingKeys, names: LineNames) -> tuple[list[Recorded], list[Notice]]:
    if keys.order:
        return log.read_log(table, keys, names), []
    if header := long.long_header(table, names):
        return long.read_long(table, header, names, keys.unit), []
    header, (column, named) = wide.column_header(table, names), wide.name_column(table, names)
    if header and named < min(_SURELY_LINES, len(wide.named_lines(header, names))):
        return wide.read_by_columns(table, header, names, keys.unit)
    if named:
        return wide.read_by_rows(table, column, names, keys.unit), []
    widest = max(table.rows[:10], key=lambda row: len(row.cells))
    raise table.error(
        widest,
        f"no line is named among {listed(widest.cells)}. {names.remedy}. "
        "For an instrument's log, give column and order there.",
    )


def _read_points(table: Table, keys: ReadingKeys) -> Survey:
    assert keys.position_unit is not None
    units = {"x": keys.position_unit, "y": keys.position_unit, "z": keys.unit}
    columns = table_columns(table, required=_COORDINATES, units=units)
    if len(columns.rows) > MAXIMUM_POINTS:
        raise InputError(
            f"{len(columns.rows):,} points pass the limit of {MAXIMUM_POINTS:,}",
            file=table.name,
            remedy="Export a coarser set of points",
        )
    points = np.column_stack([columns.numbers[axis] * units[axis].si for axis in _COORDINATES])
    return replace(_survey(keys, columns.last_digit["z"]), points=points)
