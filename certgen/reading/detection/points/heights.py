"""Heights at points: a row a point, or a matrix."""

from collections import defaultdict

import numpy as np

from certgen.errors import InputError
from certgen.job import sentences
from certgen.job.files import JobFiles
from certgen.reading.detection.arithmetic import Values, is_repeat
from certgen.reading.detection.points.column_roles import RUN_ROLE, Role, check_chosen
from certgen.reading.detection.points.columns import Columns, has_columns, inline_columns, read_columns
from certgen.reading.detection.points.faces import check_one_face
from certgen.reading.detection.points.height_matrix import check_filler, find_matrix, read_matrix
from certgen.reading.inline_table import InlineTable
from certgen.reading.loading import open_tables
from certgen.reading.mapping.points import mapped_heights
from certgen.reading.survey import Survey
from certgen.reading.survey_keys import MAXIMUM_POINTS, ReadingKeys
from certgen.reading.tables.table import Table

_AXES = ("x", "y", "z")
# Two runs visit the same points if none is further from its twin than this share of the surface's size.
_SAME_PLACE = 0.01
# Two runs differ by √2 repeatabilities; this many are more than chance or a hopeful figure explains.
_SCATTER = 5

Scatter = tuple[float, int]
_NO_SCATTER: Scatter = (0.0, 0)


def _roles(keys: ReadingKeys) -> list[Role]:
    heights = r"heights?|elevations?|hohe|hauteur|altura > readings?|values? > deviations?|dev"
    return [
        Role("x", keys.position_unit or keys.unit),
        Role("y", keys.position_unit or keys.unit),
        Role("z", keys.unit, aliases=heights, is_measured=True),
        RUN_ROLE,
    ]


def read_points(keys: ReadingKeys, files: JobFiles, key: str) -> Survey:
    roles = _roles(keys)
    check_chosen(keys.columns, [role.name for role in roles])
    if isinstance(keys.readings, InlineTable):
        if not keys.position_unit:
            raise InputError(
                "points need the unit of x and y",
                key="measurement.position_unit",
                remedy='Add it, as in position_unit = "mm"',
            )
        columns = inline_columns(keys.readings, key, roles, files.cell_report)
        file = name = key
    elif keys.mapping:
        columns = mapped_heights(keys, files, key, roles, _sizes(keys))
        file, name = files.single[key].name, files.single[key].base_name
    else:
        with open_tables(files.cell_report, key, keys, keys.unit, keys.position_unit) as tables:
            table = tables.one(files.read(key, keys.readings), lambda table: _holds_points(table, keys))
            columns, file, name = _read_table(table, keys), table.name, table.short_name
    if not keys.position_unit:
        files.resolved["measurement.position_unit"] = "mm"
    points = np.column_stack([columns.numbers[axis] for axis in _AXES]) * _sizes(keys)
    runs = columns.labels.get("run", ())
    points, scatter = _averaged(file, points, runs, keys)
    if len(set(runs)) > 1 and scatter is _NO_SCATTER:
        files.cell_report.warn(sentences.SPLITTING_COLUMN(heading="'run'", file=name))
    if len(points) > MAXIMUM_POINTS:
        raise InputError(
            f"{len(points):,} points pass the limit of {MAXIMUM_POINTS:,}",
            file=file,
            remedy="Export a coarser set of points",
        )
    files.resolved[key] = columns.spelt()
    unit = keys.unit
    return Survey("points", unit.symbol, unit.si, unit.is_angle, columns.last_digit["z"], {}, points, scatter)


def _sizes(keys: ReadingKeys) -> Values:
    """The units of x, y and z in metres. A matrix that has only its steps gets positions in millimetres."""
    position = keys.position_unit.si if keys.position_unit else 1e-3
    return np.array([position, position, keys.unit.si])


def _holds_points(table: Table, keys: ReadingKeys) -> bool:
    return has_columns(table, _roles(keys), keys.columns) or find_matrix(table) is not None


def _read_table(table: Table, keys: ReadingKeys) -> Columns:
    roles, sizes = _roles(keys), _sizes(keys)
    matrix = None if keys.columns or has_columns(table, roles, {}) else find_matrix(table)
    if matrix and (keys.step or matrix.has_coordinates):
        points, digit = read_matrix(table, matrix, keys)
        # Fifteen digits undo the binary rounding of the way to metres and back.
        numbers = {
            axis: np.array([float(f"{each:.15g}") for each in column])
            for axis, column in zip(_AXES, (points / sizes).T, strict=True)
        }
        return Columns(numbers, {}, (), {"z": digit})
    if not keys.position_unit:
        raise InputError(
            "there is no matrix of heights, and points need the unit of x and y",
            file=table.name,
            key="measurement.position_unit",
            remedy='Add it in place of step, as in position_unit = "mm"',
        )
    columns = read_columns(
        table, roles, keys.columns, lambda *runs: _twins(*(each * sizes for each in runs)) is not None, True
    )
    points = np.column_stack([columns.numbers[axis] for axis in _AXES])
    check_one_face(table, points * sizes, columns, keys.unit.si)
    (xs, across), (ys, down) = (np.unique(each, return_inverse=True) for each in points.T[:2])
    # A map may be listed point by point.
    if len(table.taken) == 1 and min(len(xs), len(ys)) > 2 and len(xs) * len(ys) == len(points):
        heights = np.full((len(ys), len(xs)), np.nan)
        heights[down, across] = points[:, 2]
        check_filler(table, heights)
    return columns


def _twins(first: Values, other: Values) -> Values | None:
    """The other run's points in the first one's order, if it visits the same ones."""
    if len(first) != len(other) or len(first) < 4:
        return None
    spacing = float(np.median(np.abs(np.diff(first, axis=0)).max(axis=1)))
    reach = min(_SAME_PLACE * float(np.ptp(first, axis=0).max()), spacing / 4)
    for order in (other, other[::-1]):
        if np.abs(order - first).max() <= reach:
            return order
    if np.abs(other.mean(axis=0) - first.mean(axis=0)).max() > reach or len(first) > MAXIMUM_POINTS:
        return None
    nearest = [int(np.abs(other - point).max(axis=1).argmin()) for point in first]
    return (
        other[nearest]
        if len(set(nearest)) == len(first) and np.abs(other[nearest] - first).max() <= reach
        else None
    )


def _averaged(file: str, points: Values, runs: tuple[str, ...], keys: ReadingKeys) -> tuple[Values, Scatter]:
    """Runs over the same points are averaged. Runs over different ones make up the surface together."""
    members: dict[str, list[int]] = defaultdict(list)
    for index, run in enumerate(runs):
        members[run].append(index)
    if len(members) < 2:
        return points, _NO_SCATTER
    first, *others = (points[indices] for indices in members.values())
    twins = [twin for other in others if (twin := _twins(first, other)) is not None]
    if len(twins) == len(others):
        forms = _forms([first, *twins])
        _check_repeats(file, forms, keys)
        degrees = len(twins) * (len(first) - 3)
        squares = float(((forms - forms.mean(axis=0)) ** 2).sum()) / keys.unit.si**2
        return np.mean([first, *twins], axis=0), (squares / degrees, degrees)
    return points, _NO_SCATTER


def _forms(runs: list[Values]) -> Values:
    """Each run's heights above its own plane, since a run has its own zero and tilt."""
    centred = runs[0] - runs[0].mean(axis=0)
    axes = np.linalg.svd(centred, full_matrices=False)[2]
    plane = np.column_stack([np.ones(len(centred)), centred @ axes[:2].T])
    heights = np.column_stack([run @ axes[2] for run in runs])
    forms: Values = (heights - plane @ np.linalg.lstsq(plane, heights, rcond=None)[0]).T
    return forms


def _check_repeats(file: str, forms: Values, keys: ReadingKeys) -> None:
    """The mean of two different surfaces is flatter than either."""
    noise = keys.repeatability.si if keys.repeatability and not keys.repeatability.is_angle else 0.0
    own, *others = forms
    for other in others:
        if not is_repeat(other, own) and (other - own).std() > max(_SCATTER * noise, 1e-9):
            raise InputError(
                "the runs visit the same points but show different surfaces, so they are no repeats",
                file=file,
                key="measurement.cells",
                remedy="Choose one with cells under [measurement]. If they are repeats, give their scatter "
                "as repeatability",
            )
