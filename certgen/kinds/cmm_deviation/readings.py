"""A feature's further points, from the job itself or from a file."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from certgen.errors import InputError
from certgen.job.cmm_keys import LONGEST_COORDINATE
from certgen.job.files import JobFiles
from certgen.job.quantities.parsing import Unit
from certgen.kinds.cmm_deviation.models import Array
from certgen.reading.detection.points.column_roles import Role
from certgen.reading.detection.points.columns import Columns, has_columns, inline_columns, read_columns
from certgen.reading.inline_table import InlineTable, TableSource
from certgen.reading.loading import open_tables
from certgen.reading.mapping.keys import FileMapping
from certgen.reading.mapping.points import mapped_columns
from certgen.reading.tables.keys import TableKeys

MAXIMUM_POINTS = 100_000


def _rows_as_columns(value: Any) -> Any:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(value, list | tuple):
        return value
    if not value or not all(isinstance(row, list | tuple) and len(row) == 3 for row in value):
        raise ValueError(
            "this is no list of points. Give each as [x, y, z], as in [[50, 20.5, 0], [90, 20, 0]]"
        )
    return dict(zip("xyz", zip(*value, strict=True), strict=True))


# A table with the columns x, y and z, or a list of [x, y, z] like the named points.
FeatureSource = Annotated[TableSource, BeforeValidator(_rows_as_columns)]


def read_feature(
    given: str | InlineTable, sheet: str | None, mapping: FileMapping, key: str, unit: Unit, files: JobFiles
) -> Array:
    """A row for each point, in metres. `key` is the characteristic's own, as in "characteristic[2]"."""
    table_key = f"{key}.feature"
    roles = [Role(axis, unit) for axis in "xyz"]
    if isinstance(given, InlineTable):
        columns = inline_columns(given, table_key, roles, files.cell_report)
    elif mapping:
        keys = TableKeys(readings=given, mapping=mapping)
        columns = replace(mapped_columns(keys, files, table_key, roles), labels={})
    else:
        columns = _from_a_file(given, sheet, table_key, roles, unit, files)
    files.resolved[table_key], files.resolved[f"{key}.sheet"] = columns.spelt(), None
    files.resolved[f"{key}.mapping"] = None
    points = np.column_stack([columns.numbers[axis] for axis in "xyz"]) * unit.si
    if len(points) > MAXIMUM_POINTS:
        raise InputError(
            f"{len(points):,} points are past the limit of {MAXIMUM_POINTS:,}", remedy="Thin them"
        )
    if (unusable := ~np.all(np.abs(points) <= LONGEST_COORDINATE, axis=1)).any():
        raise InputError(
            f"a coordinate in row {columns.rows[unusable.argmax()]} is missing, or over 10 km",
            remedy=f"Give x, y and z, in {unit}",
        )
    return points


def _from_a_file(
    name: str, sheet: str | None, key: str, roles: list[Role], unit: Unit, files: JobFiles
) -> Columns:
    source = files.read(key, name)
    try:
        with open_tables(files.cell_report, key, TableKeys(readings=name, sheet=sheet), unit) as tables:
            columns = read_columns(tables.one(source, lambda table: has_columns(table, roles, {})), roles, {})
    except InputError as error:
        # The keys that steer a survey's reading are not this kind's.
        if "[measurement]" in error.explanation:
            error.remedy = "Give this file only the headings x, y and z, and a row for each point"
        raise
    return Columns(columns.numbers, {}, columns.rows, columns.last_digit)
