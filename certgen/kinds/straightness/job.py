"""A straightness job: its keys, its runs and the scatter of a probed point."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from certgen.errors import InputError
from certgen.geometry.lines import Array, Line, profile
from certgen.inputs import sections
from certgen.inputs.files import JobFiles, SourceFile
from certgen.inputs.job import Job
from certgen.inputs.machine import LONGEST_COORDINATE, PermissibleError
from certgen.inputs.quantities import LengthUnit, SmallLength, Unit
from certgen.inputs.starter import common_sections
from certgen.inputs.tables import read_columns
from certgen.kinds.straightness.propagation import PointScatter

MAXIMUM_RUNS = 100
MAXIMUM_POINTS = 10_000  # in one run
MAXIMUM_SIMULATED_POINTS = 200_000_000  # trials × points
# Relative to the edge's length. Past these, which way the edge runs is itself in doubt.
_WIDEST_PROFILE = 0.1
_WIDEST_SCATTER = 0.01


class PointUncertainty(sections.Section):
    x: SmallLength | None = None
    y: SmallLength | None = None
    correlation: Annotated[float, Field(gt=-1, lt=1, strict=True)] = 0.0


class Measurement(sections.Section):
    readings: sections.FileReference
    unit: LengthUnit
    sheet: sections.Text | None = None
    repeated_point: sections.FileReference | None = None
    point_uncertainty: PointUncertainty = Field(default_factory=PointUncertainty)
    mpe: PermissibleError | None = None


class Method(sections.Simulation):
    line: Line = "MZLI"
    confidence: Annotated[float, Field(ge=0.5, lt=1, strict=True)] = 0.99
    propagation: Literal["monte-carlo", "error-ellipse"] = "monte-carlo"
    bias: Literal["guarded", "measured"] = "guarded"


class Settings(sections.JobSettings):
    measurement: Measurement
    evaluation: Method = Field(default_factory=Method)
    conformity: sections.Conformity = Field(default_factory=sections.Conformity)


@dataclass(frozen=True)
class Run:
    """One pass along the edge, in metres and in the order probed."""

    name: str
    x: Array
    y: Array


@dataclass(frozen=True)
class Edge:
    """`repeated_point` has one row of x and y, in metres, for each probing."""

    runs: tuple[Run, ...]
    scatter: PointScatter
    repeated_point: Array | None


EdgeJob = Job[Settings, Edge]


def load(settings: Settings, files: JobFiles) -> Edge:
    measurement = settings.measurement
    runs = _read_runs(files.read("measurement.readings", measurement.readings), measurement)
    if measurement.repeated_point:
        source = files.read("measurement.repeated_point", measurement.repeated_point)
        edge = Edge(runs, *_read_repeated_point(source, measurement))
    else:
        edge = Edge(runs, _stated_scatter(measurement.point_uncertainty), None)

    first = runs[0]
    if max(edge.scatter.x, edge.scatter.y) > _WIDEST_SCATTER * profile(first.x, first.y, "LSLI").length:
        raise InputError(
            f"a point's uncertainty is over {_WIDEST_SCATTER:.0%} of the edge's length",
            key=f"measurement.{'repeated_point' if measurement.repeated_point else 'point_uncertainty'}",
            remedy="Check the units, and that this describes one point probed many times",
        )
    if settings.evaluation.trials * len(first.x) > MAXIMUM_SIMULATED_POINTS:
        raise InputError(
            f"trials times the first run's {len(first.x):,} points is past the limit of "
            f"{MAXIMUM_SIMULATED_POINTS:,}",
            key="evaluation.trials",
            remedy=f"Give at most {MAXIMUM_SIMULATED_POINTS // len(first.x)}",
        )
    return edge


def _read_runs(source: SourceFile, measurement: Measurement) -> tuple[Run, ...]:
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


def _stated_scatter(stated: PointUncertainty) -> PointScatter:
    if not (stated.x and stated.y and stated.x.si + stated.y.si > 0):
        raise InputError(
            "the uncertainty of a probed point is needed, in x and in y",
            key="measurement.point_uncertainty",
            remedy='Give point_uncertainty = {x = "1.2 µm", y = "1.7 µm"}, or name a file of one point '
            'probed many times: repeated_point = "repeated-point.csv"',
        )
    return PointScatter(stated.x.si, stated.y.si, stated.correlation)


def _read_repeated_point(source: SourceFile, measurement: Measurement) -> tuple[PointScatter, Array]:
    stated, unit = measurement.point_uncertainty, measurement.unit
    if stated.x or stated.y:
        raise InputError(
            "repeated_point and point_uncertainty both give the uncertainty of a point",
            key="measurement.point_uncertainty",
            remedy="Remove one. Beside repeated_point, point_uncertainty may hold the correlation alone",
        )
    columns = read_columns(source, required=("x", "y"), units={"x": unit, "y": unit})
    points = _in_metres(source, columns.numbers["x"], columns.numbers["y"], columns.rows, unit)
    if len(points) < 3:
        raise InputError(
            f"too few points: a scatter needs at least 3 probings, and there are {len(points)}",
            file=source.name,
            remedy="Probe the point more often; 20 times or more is usual",
        )
    # A machine that repeats to its last digit is still no better than that digit.
    digit = min(columns.last_digit["x"], columns.last_digit["y"]) * unit.si
    x, y = np.maximum(points.std(axis=0, ddof=1), digit / math.sqrt(12)).tolist()
    return PointScatter(x, y, stated.correlation, len(points) - 1), points


_STARTER = """
[measurement]
readings = "profile.csv"     # one row a point; the edge may lie at any angle, and run may be left out
unit = ""                    # of x and y: "mm", "in" ...
repeated_point = "repeated-point.csv"    # one point probed many times; or instead:
# point_uncertainty = {x = "1.2 µm", y = "1.7 µm", correlation = 0}
# mpe = {constant = "2 µm", per_length = "4 µm/m"}    # the machine's maximum permissible error

[evaluation]
# line = "MZLI"              # minimum zone; or "LSLI", least squares; "EPLI", end points
# propagation = "monte-carlo"    # or "error-ellipse", with confidence = 0.99

[conformity]
# tolerance = "100 µm"
# rule = "simple"            # or "guarded", "non-binary", "iso-14253-1", "z540.3"
"""


def starter() -> dict[str, str]:
    return {
        "job.toml": common_sections("straightness") + _STARTER,
        "profile.csv": "run,x,y\n",
        "repeated-point.csv": "x,y\n",
    }
