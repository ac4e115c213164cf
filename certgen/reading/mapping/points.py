"""Points, from the columns or the matrix that a mapping names."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from certgen.job.cell_report import Roles, Use
from certgen.job.files import JobFiles
from certgen.job.quantities.parsing import Quantity
from certgen.job.quantities.units import LENGTHS, Unit
from certgen.job.sentences import FILLER_AS_HEIGHT
from certgen.reading.detection.arithmetic import Values
from certgen.reading.detection.points.column_roles import Role
from certgen.reading.detection.points.columns import Columns
from certgen.reading.detection.points.map_oddities import filler
from certgen.reading.detection.points.row_groups import plain_label
from certgen.reading.mapping.cells import crossing
from certgen.reading.mapping.keys import MappedMatrix, MappedPoints
from certgen.reading.mapping.sheets import MappedSheet, mapped_sheets
from certgen.reading.survey_keys import ReadingKeys
from certgen.reading.tables.cells import last_digit
from certgen.reading.tables.keys import TableKeys
from certgen.wording.phrases import Numeral


def mapped_columns(keys: TableKeys, files: JobFiles, key: str, roles: Sequence[Role]) -> Columns:
    """A table with a row a point, for any kind of job."""
    _offer(files, key, roles, has_matrix=False)
    measured = [role.unit for role in roles if role.unit and role.is_measured][:1]
    units = list(dict.fromkeys([*measured, *(role.unit for role in roles if role.unit)]))
    with mapped_sheets(keys, files, key, units, ["points"]) as sheets:
        return _joined(sheets, [each for sheet in sheets for each in _blocks(sheet, roles)])


def mapped_heights(
    keys: ReadingKeys, files: JobFiles, key: str, roles: Sequence[Role], sizes: Values
) -> Columns:
    """A plate's points or matrices. `sizes` are the units of x, y and z in metres."""
    _offer(files, key, roles, has_matrix=True)
    units = list(filter(None, (keys.unit, keys.position_unit)))
    with mapped_sheets(keys, files, key, units, ["points", "matrix"]) as sheets:
        blocks: list[tuple[str | None, Columns]] = []
        for count, sheet in enumerate(sheets, 1):
            if matrix := sheet.mapping.matrix:
                blocks.append((str(count) if len(sheets) > 1 else None, _matrix(sheet, matrix, keys, sizes)))
            elif not keys.position_unit:
                raise sheet.error(None, "points need the unit of x and y", "Give it as position_unit")
            blocks += _blocks(sheet, roles)
        return _joined(sheets, blocks)


def _offer(files: JobFiles, key: str, roles: Sequence[Role], has_matrix: bool) -> None:
    required, optional = (
        tuple(role.name for role in roles if role.is_required is flag) for flag in (True, False)
    )
    files.cell_report.roles[key] = Roles(required, optional, has_matrix)


def _blocks(sheet: MappedSheet, roles: Sequence[Role]) -> list[tuple[str | None, Columns]]:
    return [(block.name, _block(sheet, block, roles)) for block in sheet.mapping.points]


def _block(sheet: MappedSheet, block: MappedPoints, roles: Sequence[Role]) -> Columns:
    cells, names = (
        {name: sheet.cells(text) for name, text in block.columns.items()},
        [each.name for each in roles],
    )
    for name in cells.keys() - set(names):
        raise sheet.error(None, f"this job reads no column {name}", f"Choose among {', '.join(names)}")
    if absent := [role.name for role in roles if role.is_required and role.name not in cells]:
        raise sheet.error(
            None, f"the mapping does not say where {' and '.join(absent)} stand", "Add the cells"
        )
    if len(set(map(len, cells.values()))) > 1:
        counts = ", ".join(f"{name} has {len(each):,}" for name, each in cells.items())
        raise sheet.error(
            None, f"the columns differ in their number of cells: {counts}", "Give one for each point"
        )
    if len({tuple(each) for each in cells.values()}) < len(cells) or any(
        None in each for each in cells.values()
    ):
        raise sheet.error(None, "each column needs cells of its own, without gaps", "Correct the mapping")
    given, run = [role for role in roles if role.name in cells], f", run {block.name}" if block.name else ""
    numbers = {
        role.name: np.array(sheet.numbers(cells[role.name], role.name + run, role.unit, role.is_measured))
        for role in given
        if role.unit
    }
    labels = {role.name: sheet.texts(cells[role.name], role.name) for role in given if not role.unit}
    kept = np.flatnonzero(np.isfinite(list(numbers.values())).all(axis=0)).tolist()
    rows = [cell[0] for cell in cells[given[0].name] if cell]
    return Columns(
        {name: values[kept] for name, values in numbers.items()},
        {name: tuple(plain_label(texts[at]) for at in kept) for name, texts in labels.items()},
        tuple(rows[at] for at in kept),
        {},
    )


def _joined(sheets: Sequence[MappedSheet], blocks: Sequence[tuple[str | None, Columns]]) -> Columns:
    numbers: dict[str, list[float]] = defaultdict(list)
    labels: dict[str, list[str]] = defaultdict(list)
    rows = [row for _, block in blocks for row in block.rows]
    for name, block in blocks:
        for role, values in block.numbers.items():
            numbers[role] += values.tolist()
        for role, texts in (
            {"run": (name,) * len(block.rows)} if name else {}
        ).items() | block.labels.items():
            labels[role] += texts
    if not rows:
        raise sheets[0].error(
            None, "every value is missing", "Correct the cells, or what marks a missing value"
        )
    if {*map(len, numbers.values()), *map(len, labels.values())} != {len(rows)}:
        remedy = "Give all the same columns, and either a name or a column run"
        raise sheets[0].error(None, "the blocks of points differ in their keys", remedy)
    return Columns(
        {role: np.array(values) for role, values in numbers.items()},
        {role: tuple(texts) for role, texts in labels.items()},
        tuple(rows),
        {role: last_digit(values) for role, values in numbers.items()},
    )


def _matrix(sheet: MappedSheet, matrix: MappedMatrix, keys: ReadingKeys, sizes: Values) -> Columns:
    """Without a margin of y, the first row is the back."""
    rows, columns = crossing(matrix.cells)
    rows = [row for row in rows if not sheet.is_skipped(row)]
    cells = sheet.cells(matrix.cells)
    if len(cells) != len(rows) * len(columns) or None in cells:
        raise sheet.error(None, "the matrix's cells form no rectangle", "Give each row the same columns")
    heights = np.array(sheet.numbers([(row, at) for row in rows for at in columns], "heights", keys.unit))
    value = filler(heights.reshape(len(rows), len(columns)))
    if value is not None and "missing" not in sheet.mapping.model_fields_set:
        sheet.table.warnings.append(
            FILLER_AS_HEIGHT(value=Numeral(f"{value:.15g}"), file=sheet.table.short_name)
        )
    unit = matrix.position_unit or keys.position_unit
    own = matrix.width_step or (None if matrix.y and not matrix.x else matrix.step)
    spacing = own or (None if matrix.y else keys.width_step or keys.step)
    x = _axis(
        sheet, "columns", matrix.x, len(columns), matrix.step or (None if matrix.x else keys.step), unit
    )
    y = _axis(sheet, "rows", matrix.y, len(rows), spacing, unit)
    down, across = np.divmod(np.flatnonzero(np.isfinite(heights)), len(columns))
    metres = {"x": x[across] / sizes[0], "y": (y if matrix.y else y[::-1])[down] / sizes[1]}
    # Fifteen digits undo the binary rounding of the way to metres and back.
    numbers = {axis: np.array([float(f"{each:.15g}") for each in values]) for axis, values in metres.items()}
    return Columns(numbers | {"z": heights[np.isfinite(heights)]}, {}, tuple(rows[at] for at in down), {})


def _axis(
    sheet: MappedSheet, what: str, margin: str | None, count: int, step: Quantity | None, unit: Unit | None
) -> Values:
    """The positions of a matrix's rows or columns, in metres."""
    values = np.arange(count, dtype=float)
    if margin:
        cells = list(filter(None, sheet.cells(margin)))
        values = np.array([sheet.table.position(cell) for cell in cells], dtype=float)
        sheet.table.mark(cells, Use.LABEL, "positions")
        if len(values) != count or any(map(math.isnan, values)) or len(set(values)) < count:
            cause = f"the margin {margin[:40]} does not hold a position for each of the {count} {what}"
            raise sheet.error(None, cause, "Correct its cells")
    if step:
        return np.asarray((values - values.min()) * step.si)
    if margin and unit and unit.si <= LENGTHS["mm"] and (np.abs(np.diff(values)) == 1).all():
        cause = f"the margin {margin[:40]} seems only to count the {what}, and the matrix has no step"
        raise sheet.error(None, cause, f"Give their spacing, even if that is 1 {unit}")
    if margin and unit:
        return values * unit.si
    remedy = "Give their spacing, or a margin with their positions and its unit"
    raise sheet.error(None, f"the matrix has no step, so nothing says how far apart its {what} are", remedy)
