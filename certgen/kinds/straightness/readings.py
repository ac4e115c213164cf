"""Reads an edge's runs and its repeated point."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from certgen.errors import InputError
from certgen.job import sentences
from certgen.job.cmm_keys import LONGEST_COORDINATE
from certgen.job.files import JobFiles
from certgen.job.key_types import Text
from certgen.job.quantities.parsing import LengthUnit
from certgen.metrology.geometry.lines import Array, profile
from certgen.reading.detection.points.column_roles import RUN_ROLE, Role, check_chosen
from certgen.reading.detection.points.columns import Columns, has_columns, inline_columns, read_columns
from certgen.reading.inline_table import InlineTable, TableSource
from certgen.reading.loading import open_tables
from certgen.reading.mapping.keys import FileMapping
from certgen.reading.mapping.points import mapped_columns
from certgen.reading.tables.keys import TableKeys

MAXIMUM_RUNS = 100
MAXIMUM_POINTS = 10_000  # in one run
# Relative to the edge's length. Past this, which way the edge runs is itself in doubt.
_WIDEST_PROFILE = 0.1
# An edge lies in a plane if it leaves it by less than this share of its straightness.
_OUT_OF_PLANE = 0.25
# A pair of the file's own axes is kept if it shows this share of the deviation.
_NEARLY_ALL = 0.995
_AXES = ("x", "y", "z")


class ReadingKeys(TableKeys):
    """The keys of `[measurement]` that say how to read the tables."""

    unit: LengthUnit
    position_unit: LengthUnit | None = None
    repeated_point: TableSource | None = None
    repeated_point_mapping: FileMapping = ()
    repeated_point_sheet: Text | None = None


@dataclass(frozen=True)
class Run:
    """One pass along the edge, in metres and in the order probed.

    After filtering, `smoothing` is the matrix from the probed points' heights to these points'.
    """

    name: str
    x: Array
    y: Array
    smoothing: csr_array | None = None

    @property
    def probed(self) -> int:
        return len(self.x) if self.smoothing is None else int(self.smoothing.shape[1])


@dataclass(frozen=True)
class RepeatedPoint:
    """One row of x and y for each probing, and the last digit that the file gives them to, in metres."""

    points: Array
    last_digit: float


def read_edge(keys: ReadingKeys, files: JobFiles) -> tuple[tuple[Run, ...], RepeatedPoint | None]:
    """Both in one plane: that of x and y, unless the edge was probed in three coordinates."""
    runs, plane = _read_runs(keys, files)
    if not keys.repeated_point:
        return runs, None
    return runs, _read_repeated_point(keys.repeated_point, keys, plane, files)


def _roles(keys: ReadingKeys) -> list[Role]:
    deviations = r"readings?|values? > heights? > deviations?|dev|abweichung|indicator|errors?"
    return [
        Role(
            "x", keys.position_unit or keys.unit, aliases="positions?|pos|distances?|dist|travel|weg > length"
        ),
        Role("y", keys.unit, aliases=deviations, is_measured=True),
        Role("z", keys.unit, is_required=False, is_measured=True),
    ]


def _read_runs(keys: ReadingKeys, files: JobFiles) -> tuple[tuple[Run, ...], Array]:
    """The runs, and their plane's two axes as rows of x, y and z."""
    key, roles, cell_report = "measurement.readings", [*_roles(keys), RUN_ROLE], files.cell_report
    check_chosen(keys.columns, [role.name for role in roles])
    if isinstance(keys.readings, InlineTable):
        columns, file, shown = inline_columns(keys.readings, key, roles, cell_report), key, key
    elif keys.mapping:
        columns = mapped_columns(keys, files, key, roles)
        file, shown = files.single[key].name, files.single[key].base_name
    else:
        source = files.read(key, keys.readings)
        with open_tables(cell_report, key, keys, keys.unit, keys.position_unit) as tables:
            table = tables.one(source, lambda table: has_columns(table, roles, keys.columns))
            columns = read_columns(table, roles, keys.columns, _overlap, may_guess=True)
        file, shown = source.name, table.short_name
        _check_axes(file, columns, keys)
    files.resolved[key] = columns.spelt()
    points = _in_metres(file, columns, keys)
    members: dict[str, list[int]] = defaultdict(list)
    for index, name in enumerate(columns.labels.get("run", ("1",) * len(points))):
        members[name].append(index)
    if len(members) > MAXIMUM_RUNS:
        raise InputError(
            f"holds {len(members)} runs, where 1 to {MAXIMUM_RUNS} can be evaluated",
            file=file,
            remedy="Give all points of one pass along the edge the same run",
        )
    plane = np.eye(3)[:2]
    if np.ptp(points[:, 2]):
        plane, is_flat = _plane([points[indices] for indices in members.values()])
        cell_report.warn((sentences.EDGE_IN_SPACE if is_flat else sentences.EDGE_IN_NO_PLANE)(file=shown))
    runs = tuple(Run(name, *plane @ points[indices].T) for name, indices in members.items())
    for run, indices in zip(runs, members.values(), strict=True):
        _check_run(run, file, [columns.rows[index] for index in indices])
    return runs, plane


def _check_axes(file: str, columns: Columns, keys: ReadingKeys) -> None:
    """With two units, positions that stand in the deviations' column would pass for a short, bent edge."""
    if keys.position_unit is None or keys.position_unit == keys.unit or "y" in keys.columns:
        return
    x, y = (np.diff(columns.numbers[axis]) for axis in "xy")
    if len(y) > 3 and y[0] and np.allclose(y, y[0], rtol=0.01) and not (np.all(x > 0) or np.all(x < 0)):
        raise InputError(
            "y advances evenly and x does not, so the positions seem to stand in the deviations' column",
            file=file,
            key="measurement.columns",
            remedy="Say which is which under [measurement] in columns",
        )


def _overlap(first: Array, other: Array) -> bool:
    """Whether two sets of points cover the same stretch of the edge. One that goes on is no new run."""
    along = int(np.ptp(first, axis=0).argmax()) if np.ptp(first[:, 0]) < 0.01 * np.ptp(first) else 0
    start, end = (
        max(first[:, along].min(), other[:, along].min()),
        min(first[:, along].max(), other[:, along].max()),
    )
    return bool(end - start > np.ptp(other[:, along]) / 2)


def _plane(runs: list[Array]) -> tuple[Array, bool]:
    """The plane in which the runs deviate most from their own lines, and whether they lie in it."""
    centred = [run - run.mean(axis=0) for run in runs]
    lines = [np.linalg.eigh(run.T @ run)[1][:, -1] for run in centred]
    residuals = np.concatenate(
        [run - np.outer(run @ line, line) for run, line in zip(centred, lines, strict=True)]
    )
    along = lines[0] * np.sign(lines[0][np.abs(lines[0]).argmax()])
    normals = np.linalg.svd(along[None])[2][1:]
    angles = np.radians(np.arange(180))
    directions = np.column_stack([np.cos(angles), np.sin(angles)]) @ normals
    widths = np.array([np.ptp(residuals @ direction) for direction in directions])
    is_flat = bool(widths.min() <= _OUT_OF_PLANE * widths.max())
    for left_out in (2, 1, 0):
        across = np.cross(np.eye(3)[left_out], along)
        if abs(along[left_out]) < 0.01 and np.ptp(residuals @ across) >= _NEARLY_ALL * widths.max():
            return np.delete(np.eye(3), left_out, axis=0), is_flat
    return np.array([along, directions[widths.argmax()]]), is_flat


def _in_metres(file: str, columns: Columns, keys: ReadingKeys) -> Array:
    """Rows of x, y and z, which is 0 where the file has none."""
    sizes = [(keys.position_unit or keys.unit).si, keys.unit.si, keys.unit.si]
    points = (
        np.column_stack([columns.numbers.get(axis, np.zeros(len(columns.rows))) for axis in _AXES]) * sizes
    )
    unusable = ~np.all(np.abs(points) <= LONGEST_COORDINATE, axis=1)
    if unusable.any():
        raise InputError(
            "a coordinate is missing, or over 10 km",
            file=file,
            place=f"row {columns.rows[unusable.argmax()]}",
            remedy=f"Give both x and y, in {keys.unit}",
        )
    return points


def _check_run(run: Run, file: str, rows: list[int]) -> None:
    def refusal(cause: str, remedy: str) -> InputError:
        return InputError(cause, file=file, place=f"run {run.name}, from row {rows[0]}", remedy=remedy)

    if len(rows) > MAXIMUM_POINTS:
        raise refusal(f"{len(rows):,} points are past the limit of {MAXIMUM_POINTS:,}", "Thin the scan")
    distinct = len(set(zip(run.x, run.y, strict=True)))
    if distinct < 3:
        raise refusal(
            f"too few points: a straightness needs at least 3 different ones, and there are {distinct}",
            "Probe more points along the edge, or correct the run column",
        )
    fitted = profile(run.x, run.y, "LSLI")
    if fitted.straightness > _WIDEST_PROFILE * fitted.length:
        raise refusal(
            f"the points form no straight edge: they spread across it by over {_WIDEST_PROFILE:.0%} of its "
            f"length, most of all in row {rows[np.abs(fitted.across).argmax()]}",
            "Check that row, and that x and y are in one unit; if they are not, give that of x as "
            "position_unit",
        )


def _columns_of_point(reference: str, key: str, keys: ReadingKeys, files: JobFiles) -> Columns:
    roles, source = _roles(keys), files.read(key, reference)
    own = keys.model_copy(
        update={"sheet": keys.repeated_point_sheet, "cells": None, "mapping": keys.repeated_point_mapping}
    )
    if own.mapping:
        return replace(
            mapped_columns(own.model_copy(update={"readings": reference}), files, key, [*roles, RUN_ROLE]),
            labels={},
        )
    chosen = {name: choice for name, choice in keys.columns.items() if name in _AXES}
    with open_tables(files.cell_report, key, own, keys.unit, keys.position_unit) as tables:
        table = tables.one(
            source, lambda table: has_columns(table, roles, chosen) or has_columns(table, roles, {})
        )
        # The job's columns are the edge's. They hold here too, unless this file names its own.
        is_named = all(isinstance(choice[0], str) for choice in chosen.values()) and has_columns(
            table, roles, chosen
        )
        chosen = {} if has_columns(table, roles, {}) and not is_named else chosen
        columns = read_columns(table, roles, chosen, lambda first, other: False, may_guess=True)
    return replace(columns, labels={})


def _read_repeated_point(
    given: str | InlineTable, keys: ReadingKeys, plane: Array, files: JobFiles
) -> RepeatedPoint:
    key, roles = "measurement.repeated_point", _roles(keys)
    if isinstance(given, InlineTable):
        columns, file = inline_columns(given, key, roles, files.cell_report), key
    else:
        columns, file = _columns_of_point(given, key, keys, files), files.single[key].name
    files.resolved[key] = columns.spelt()
    if np.abs(plane[:, 2]).max() > 0.1 and "z" not in columns.numbers:
        raise InputError(
            "the edge was probed in x, y and z, but the repeated point has no z",
            file=file,
            key="measurement.repeated_point",
            remedy="Add its column z, or give point_uncertainty along and across the edge",
        )
    points = _in_metres(file, columns, keys) @ plane.T
    if len(points) < 3:
        raise InputError(
            f"too few points: a scatter needs at least 3 probings, and there are {len(points)}",
            file=file,
            remedy="Probe the point more often; 20 times or more is usual",
        )
    return RepeatedPoint(
        points, min(columns.last_digit[role.name] * role.unit.si for role in roles[:2] if role.unit)
    )
