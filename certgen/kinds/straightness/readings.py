"""Reads an edge's runs and its repeated point."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from certgen.errors import InputError
from certgen.geometry.lines import Array, profile
from certgen.inputs import sections
from certgen.inputs.files import SourceFile
from certgen.inputs.machine import LONGEST_COORDINATE
from certgen.inputs.quantities import LengthUnit, Unit
from certgen.inputs.tables import read_columns

MAXIMUM_RUNS = 100
MAXIMUM_POINTS = 10_000  # in one run
# Relative to the edge's length. Past this, which way the edge runs is itself in doubt.
_WIDEST_PROFILE = 0.1


class ReadingKeys(sections.Section):
    """The keys of `[measurement]` that say how to read the tables."""

    readings: sections.FileReference
    unit: LengthUnit
    sheet: sections.Text | None = None
    repeated_point: sections.FileReference | None = None


@dataclass(frozen=True)
class Run:
    """One pass along the edge, in metres and in the order probed."""

    name: str
    x: Array
    y: Array


@dataclass(frozen=True)
class RepeatedPoint:
    """One row of x and y for each probing, and the last digit that the file gives them to, in metres."""

    points: Array
    last_digit: float


def read_runs(source: SourceFile, measurement: ReadingKeys) -> tuple[Run, ...]:
    unit = measurement.unit
    columns = read_columns(
        source,
        required=("x", "y"),
        optional=("run",),
        labels=("run",),
        units={"x": unit, "y": unit},
        sheet=measurement.sheet,
    )
    points = _in_metres(source, columns.numbers["x"], columns.numbers["y"], columns.rows, unit)
    members: dict[str, list[int]] = defaultdict(list)
    for index, name in enumerate(columns.labels.get("run", ("1",) * len(points))):
        members[name].append(index)
    if not 0 < len(members) <= MAXIMUM_RUNS:
        raise InputError(
            f"holds {len(members)} runs, where 1 to {MAXIMUM_RUNS} can be evaluated",
            file=source.name,
            remedy="Give all points of one pass along the edge the same run",
        )
    runs = tuple(Run(name, *points[indices].T) for name, indices in members.items())
    for run, indices in zip(runs, members.values(), strict=True):
        _check_run(run, source, [columns.rows[index] for index in indices])
    return runs


def _in_metres(source: SourceFile, x: Array, y: Array, rows: tuple[int, ...], unit: Unit) -> Array:
    points = np.column_stack([x, y]) * unit.si
    unusable = ~np.all(np.abs(points) <= LONGEST_COORDINATE, axis=1)
    if unusable.any():
        raise InputError(
            "a coordinate is missing, or over 10 km",
            file=source.name,
            place=f"row {rows[unusable.argmax()]}",
            remedy=f"Give both x and y, in {unit}",
        )
    return points


def _check_run(run: Run, source: SourceFile, rows: list[int]) -> None:
    def refusal(cause: str, remedy: str) -> InputError:
        return InputError(cause, file=source.name, place=f"run {run.name}, from row {rows[0]}", remedy=remedy)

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
            "Check that row, and that x and y are in one unit",
        )


def read_repeated_point(source: SourceFile, measurement: ReadingKeys) -> RepeatedPoint:
    unit = measurement.unit
    columns = read_columns(source, required=("x", "y"), units={"x": unit, "y": unit})
    points = _in_metres(source, columns.numbers["x"], columns.numbers["y"], columns.rows, unit)
    if len(points) < 3:
        raise InputError(
            f"too few points: a scatter needs at least 3 probings, and there are {len(points)}",
            file=source.name,
            remedy="Probe the point more often; 20 times or more is usual",
        )
    return RepeatedPoint(points, min(columns.last_digit["x"], columns.last_digit["y"]) * unit.si)
