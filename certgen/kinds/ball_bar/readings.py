"""The table of lengths, sorted into points and runs."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from certgen.errors import InputError
from certgen.job.files import JobFiles
from certgen.job.quantities.parsing import LengthUnit
from certgen.kinds.ball_bar.model.axes import AXES
from certgen.kinds.ball_bar.model.trilateration import Array
from certgen.reading.detection.points.column_roles import RUN_ROLE, Role, check_chosen
from certgen.reading.detection.points.columns import Columns, has_columns, inline_columns, read_columns
from certgen.reading.inline_table import InlineTable
from certgen.reading.loading import open_tables
from certgen.reading.mapping.points import mapped_columns
from certgen.reading.tables.keys import TableKeys

LEGS = ("L1", "L2", "L3")
MAXIMUM_POINTS = 1000
MAXIMUM_RUNS = 100
MAXIMUM_NAME = 24
MAXIMUM_LENGTH = 100.0  # m
_MOST_BETWEEN_RUNS = 1e-3  # m; no machine that is worth a laser repeats so badly


class ReadingKeys(TableKeys):
    """The keys of `[measurement]` that say how to read the table."""

    unit: LengthUnit


@dataclass(frozen=True)
class Readings:
    """`runs` is (runs, points, 3) and `commanded` (points, 3), in metres. `rows` is (runs, points)."""

    file: str
    names: tuple[str, ...]
    rows: tuple[tuple[int, ...], ...]
    runs: Array
    commanded: Array | None
    last_digit: float

    @property
    def legs(self) -> Array:
        mean: Array = self.runs.mean(axis=0)
        return mean

    def error(self, run: int, point: int, cause: str, remedy: str) -> InputError:
        place = f"row {self.rows[run][point]}, point {self.names[point]}"
        return InputError(cause, file=self.file, place=place, remedy=remedy)


def read_legs(keys: ReadingKeys, files: JobFiles) -> Readings:
    key, unit = "measurement.readings", keys.unit
    roles = [
        *(
            Role(leg, unit, aliases=f"(?:leg|length|lange|longueur|longitud) {leg[1]}", is_measured=True)
            for leg in LEGS
        ),
        *(Role(axis, unit, is_required=False, is_nominal=True) for axis in AXES),
        Role("point", is_required=False, aliases="^(?:point|pt) ?(?:no|nr|number|id|name)?$"),
        RUN_ROLE,
    ]
    check_chosen(keys.columns, [role.name for role in roles])

    def repeats(first: Array, other: Array) -> bool:
        """Whether the other rows' first point is one of these."""
        return bool(np.abs(first - other[0])[:, :3].max(axis=1).min() * unit.si <= _MOST_BETWEEN_RUNS)

    if isinstance(keys.readings, InlineTable):
        columns, file = inline_columns(keys.readings, key, roles, files.cell_report), key
    elif keys.mapping:
        columns, file = mapped_columns(keys, files, key, roles), files.single[key].name
    else:
        source = files.read(key, keys.readings)
        with open_tables(files.cell_report, key, keys, unit) as tables:
            table = tables.one(source, lambda table: has_columns(table, roles, keys.columns))
            columns, file = read_columns(table, roles, keys.columns, repeats), source.name
    files.resolved[key] = columns.spelt()
    absent = [axis for axis in AXES if axis not in columns.numbers]
    if 0 < len(absent) < 3:
        raise InputError(
            f"the commanded positions lack {' and '.join(absent)}",
            file=file,
            remedy="Give the columns x, y and z together, or none of them",
        )
    names, order = _arrange(columns, file)
    numbers = np.column_stack([columns.numbers[name] for name in (*LEGS, *AXES) if name not in absent])
    numbers = numbers[order] * unit.si
    readings = Readings(
        file=file,
        names=names,
        rows=tuple(tuple(columns.rows[index] for index in run) for run in order),
        runs=numbers[..., :3],
        commanded=None if absent else numbers[0, :, 3:],
        last_digit=min(columns.last_digit[name] for name in LEGS) * unit.si,
    )
    _check_numbers(readings, numbers)
    return readings


def _arrange(columns: Columns, file: str) -> tuple[tuple[str, ...], list[list[int]]]:
    """The points' names, and the index of each one's row in each run."""
    points, runs = columns.labels.get("point"), columns.labels.get("run")
    # Without names, a run's rows are counted; without runs, a name's are.
    points = points or _occurrences(runs or ("1",) * len(columns.rows))
    runs = runs or _occurrences(points)
    found: dict[tuple[str, str], int] = {}
    for index, (run, point) in enumerate(zip(runs, points, strict=True)):
        place = f"row {columns.rows[index]}"
        if max(len(point), len(run)) > MAXIMUM_NAME or not (point + run).isprintable():
            raise InputError(
                f"the name of a point or run must be one line of at most {MAXIMUM_NAME} characters",
                file=file,
                place=place,
                remedy="Rename it",
            )
        if found.setdefault((run, point), index) != index:
            raise InputError(
                f"point {point} appears twice in run {run}, first in row {columns.rows[found[run, point]]}",
                file=file,
                place=place,
                remedy="Correct the point or the run",
            )
    names, run_names = tuple(dict.fromkeys(points)), tuple(dict.fromkeys(runs))
    if len(names) > MAXIMUM_POINTS or len(run_names) > MAXIMUM_RUNS:
        raise InputError(
            f"{len(names):,} points in {len(run_names):,} runs are past the limit of "
            f"{MAXIMUM_POINTS:,} points and {MAXIMUM_RUNS} runs",
            file=file,
            remedy="Split the survey into several jobs",
        )
    for run in run_names:
        for point in names:
            if (run, point) not in found:
                raise InputError(
                    f"point {point} is missing from run {run}",
                    file=file,
                    remedy="Measure every point in every run, or remove the point from all of them",
                )
    return names, [[found[run, point] for point in names] for run in run_names]


def _occurrences(labels: tuple[str, ...]) -> tuple[str, ...]:
    seen: Counter[str] = Counter()
    counts = []
    for label in labels:
        seen[label] += 1
        counts.append(str(seen[label]))
    return tuple(counts)


def _check_numbers(readings: Readings, numbers: Array) -> None:
    is_leg = np.arange(numbers.shape[-1]) < 3
    same_point = "Correct it. If the runs visit the points in different orders, name them in a column point"
    with np.errstate(all="ignore"):
        from_first = np.abs(numbers - numbers[0])
    for faults, cause, remedy in (
        (is_leg & (numbers <= 0), "must be greater than zero", "Give the whole length between the balls"),
        (np.abs(numbers) > MAXIMUM_LENGTH, "is past the limit of 100 m", "Check it, and the job's unit"),
        (~is_leg & (from_first > 1e-9), "differs from that of the point's first run", same_point),
        (from_first > _MOST_BETWEEN_RUNS, "is over 1 mm from that of the point's first run", same_point),
    ):
        if faults.any():
            run, point, column = np.argwhere(faults)[0]
            name = LEGS[column] if column < 3 else f"the commanded {AXES[column - 3]}"
            raise readings.error(run, point, f"{name} {cause}", remedy)
