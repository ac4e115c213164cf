"""A folder with one file a line, such as the one that Bruce Allen's Moody program reads."""

import math
import re
from collections.abc import Callable, Sequence

from certgen.errors import InputError
from certgen.inputs.cells import Row, Table, starts_like_number
from certgen.inputs.files import SourceFile
from certgen.inputs.headings import split_heading
from certgen.inputs.quantities import Unit, parse_quantity
from certgen.inputs.tables import check_unit, listed, rows_below
from certgen.inputs.text import decode
from certgen.surveys.readings.keys import ReadingKeys
from certgen.surveys.readings.long import READING, headed
from certgen.surveys.readings.names import LineNames, Walk
from certgen.surveys.readings.recorded import Recorded, step_column
from certgen.surveys.readings.wide import named_lines, read_block

SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".xlsx", ".xls", ".ods")
_FOOT_SPACING = re.compile(r"^[ \t]*([IM])[ \t]+([\d.,]+)", re.MULTILINE | re.IGNORECASE)


def read_folder(
    folder: str,
    sources: Sequence[SourceFile],
    open_table: Callable[[SourceFile], Table],
    keys: ReadingKeys,
    names: LineNames,
) -> list[Recorded]:
    runs = []
    for source in sources:
        stem = source.base_name[: -len(source.suffix)]
        if walk := names.find(stem):
            runs += _read_line(open_table(source), walk, names, keys.unit)
        elif stem.casefold() == "config":
            _check_foot_spacing(source, keys)
        elif walk := names.resembles(stem):
            raise InputError(
                f"it is not clear whether this is a run of line {walk.name}",
                file=source.name,
                remedy=f"If so, name it like '{walk.name} run 2{source.suffix}'; if not, move it elsewhere",
            )
    if not runs:
        found = listed([source.base_name for source in sources]) or "nothing to read"
        raise InputError(f"no file is named after a line; it holds {found}", file=folder, remedy=names.remedy)
    return runs


def _check_foot_spacing(source: SourceFile, keys: ReadingKeys) -> None:
    """Allen's Config.txt gives the step as "I 4.0" in inches or "M 66.0" in millimetres."""
    match = _FOOT_SPACING.search(decode(source))
    if not (match and keys.step):
        return
    try:
        spacing = parse_quantity(f"{match[2]} {'in' if match[1] in 'Ii' else 'mm'}", "length")
    except ValueError as error:
        raise InputError(str(error), file=source.name) from None
    if not math.isclose(spacing.si, keys.step.si, rel_tol=1e-3):
        raise InputError(
            f"the foot spacing is {spacing}, but the job's step is {keys.step}",
            file=source.name,
            remedy="Correct whichever is wrong",
        )


def _read_line(table: Table, walk: Walk, names: LineNames, unit: Unit) -> list[Recorded]:
    """One reading a row, under an optional header; or all of them in one row."""
    first = next((index for index, row in enumerate(table.rows) if starts_like_number(row.cells[-1])), None)
    if first is not None and headed(table.rows[first], READING):
        first += 1
    header = table.rows[first - 1] if first else Row(0, ())
    for other in named_lines(header, names).values():
        if other != walk:
            raise table.error(
                header, f"the file's name says {walk.name}, but this says {other.name}. Correct one."
            )
    if columns := headed(header, READING) or list(named_lines(header, names)):
        rows = rows_below(table, header, dict.fromkeys(columns, unit))
        return read_block(table, header, rows, dict.fromkeys(columns, walk), unit)
    # A first reading that is mistyped must not pass for a title.
    is_title = bool(re.match(r"(?!nan|inf|n/a)[^\W\d_]", "".join(header.cells), re.IGNORECASE))
    rows = list(table.rows[first:] if is_title else table.rows)
    if len(rows) == 1:
        rows = [Row(rows[0].number, (cell,)) for cell in rows[0].cells]
    width = max(len(row.cells) for row in rows)
    is_numbered = width == 2 and (step_column(header) == 0 or [row.cell(0) for row in rows[:2]] == ["1", "2"])
    if width > 1 and not is_numbered:
        raise table.error(rows[0], "it is not clear which column holds the readings. Head it reading.")
    check_unit(table, header, split_heading(header.cell(width - 1)).unit, unit, "")
    return read_block(table, Row(0, ("step",) if is_numbered else ()), rows, {width - 1: walk}, unit)
