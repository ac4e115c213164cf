"""Blocks of points that lie in different planes are different faces, whatever their titles say."""

from dataclasses import replace

import numpy as np

from certgen.errors import InputError
from certgen.job.cell_report import Mark, Use, cell_name, named
from certgen.reading.detection.arithmetic import Values
from certgen.reading.detection.points.columns import Columns
from certgen.reading.tables.table import Table

# Together, the blocks of one face are not this many times less flat than the worst of them.
_OTHER_FACE = 20


def check_one_face(table: Table, points: Values, columns: Columns, unit_size: float) -> None:
    """`points` and `unit_size` are in metres. Runs are left alone, as each may have its own zero."""
    starts = np.flatnonzero(np.diff(columns.rows) != 1) + 1
    if len(table.taken) != 1 or not len(starts):
        return
    blocks = np.split(points, starts)
    spreads = [_spreads(block) for block in blocks if len(block) > 3]
    # A block along one line lies in any plane.
    flat = [across for wide, across in spreads if wide > _OTHER_FACE * across and wide > 1e-3]
    least = max([*flat, columns.last_digit["z"] * unit_size, 1e-6])
    if len(flat) < len(blocks) or _spreads(points)[1] <= _OTHER_FACE * least:
        return
    whole = table.taken[0]
    others = [cell for cells in whole.cells.values() for cell in cells[starts[0] :] if cell]
    table.taken[0] = replace(whole, cells={name: cells[: starts[0]] for name, cells in whole.cells.items()})
    table.marks.update(dict.fromkeys(others, Mark(Use.UNEXPLAINED, "in another plane")))
    own = [cell for cells in table.taken[0].cells.values() for cell in cells if cell]
    first = f"{cell_name(min(own))}:{cell_name(max(own))}"
    raise InputError(
        f"the points in {named(others)} do not lie in the plane of those before them, so the file seems to "
        "hold several faces",
        file=table.name,
        key="measurement.cells",
        remedy=f'Name one face in cells under [measurement]. For the first, that is cells = "{first}"',
    )


def _spreads(points: Values) -> tuple[float, float]:
    """The root mean square distance from the best line within the best plane, and from that plane."""
    _, wide, across = np.linalg.svd(points - points.mean(axis=0), compute_uv=False) / np.sqrt(len(points))
    return float(wide), float(across)
