"""A table that the job holds itself. Its numbers are taken as they stand: nothing is detected or left out."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from certgen.errors import InputError
from certgen.job.cell_report import Mark, SheetAccount, Use
from certgen.job.key_types import file_reference
from certgen.reading.tables.cells import LARGEST_NUMBER, MAXIMUM_CELLS

_RUN_KEYS = ("line", "values", "gaps", "simulated")
_LONGEST_LABEL = 200
_FORMS = (
    'Give a file\'s name, columns as in {AH = [6.5, 6.0]}, or runs as in [{line = "AH", values = [6.5, 6.0]}]'
)


@dataclass(frozen=True)
class InlineColumn:
    """A column, or one run of a line. `gaps` are the places, counted from 1, that `values` pass over."""

    heading: str
    values: tuple[Any, ...]
    gaps: tuple[int, ...] = ()
    is_simulated: bool = False

    def numbers(self, key: str) -> list[float]:
        """A gap is NaN. `key` names the table in an error."""
        for count, value in enumerate(self.values, 1):
            if not _is_number(value):
                raise self.error(
                    key, count, "is not a number", "Give the value that was read, without quotes"
                )
            if abs(value) > LARGEST_NUMBER or 0 < abs(value) < LARGEST_NUMBER**-3:
                raise self.error(key, count, "is out of range", f"The limit is {LARGEST_NUMBER:g}")
        taken, gaps = iter(self.values), set(self.gaps)
        places = range(1, len(self.values) + len(gaps) + 1)
        return [math.nan if place in gaps else float(next(taken)) for place in places]

    def labels(self, key: str) -> tuple[str, ...]:
        for count, value in enumerate(self.values, 1):
            is_label = isinstance(value, str | int) and not isinstance(value, bool)
            if not (is_label and _is_name(str(value))):
                raise self.error(key, count, "is no name", "Give a whole number, or a short text in quotes")
        return tuple(str(value).strip() for value in self.values)

    def error(self, key: str, count: int, cause: str, remedy: str) -> InputError:
        given = repr(self.values[count - 1])[:40]
        return InputError(f"{given} {cause}", file=key, place=f"{self.heading}, value {count}", remedy=remedy)


@dataclass(frozen=True)
class InlineTable:
    """`is_runs` says that the job lists runs, where it could have given columns under their headings."""

    columns: tuple[InlineColumn, ...]
    is_runs: bool = False

    def by_heading(
        self, key: str, required: Sequence[str], optional: Sequence[str]
    ) -> dict[str, InlineColumn]:
        """The columns of a table with a row a reading, under the known headings, whatever their case."""
        remedy = f"Give the columns {', '.join(required)}, as in {{{required[-1]} = [1.5, 2.0], ...}}"
        remedy += f". It may also have {', '.join(optional)}" if optional else ""
        if self.is_runs:
            raise InputError("this table has columns, and no runs of lines", file=key, remedy=remedy)
        known = {name.casefold(): name for name in (*required, *optional)}
        found: dict[str, InlineColumn] = {}
        for column in self.columns:
            name, first = known.get(column.heading.casefold()), self.columns[0]
            if name is None or name in found:
                cause = "is given twice" if name else "is not one that this job reads"
                raise InputError(f"the column {column.heading!r} {cause}", file=key, remedy=remedy)
            if len(column.values) != len(first.values):
                raise InputError(
                    f"{column.heading} has {len(column.values):,} values, but {first.heading} has "
                    f"{len(first.values):,}",
                    file=key,
                    remedy="Give each column one value for every row",
                )
            found[name] = column
        if missing := [name for name in required if name not in found]:
            raise InputError(f"there is no column {missing[0]!r}", file=key, remedy=remedy)
        return found

    def cell_report(self, key: str, labels: Sequence[str]) -> SheetAccount:
        """The table as its clean file would show it. `labels` are the headings that are over no numbers."""
        cells, marks, heading = {}, {}, Mark(Use.LABEL, "headings")
        for at, column in enumerate(self.columns):
            cells[1, at], marks[1, at] = column.heading, heading
            mark = Mark(Use.LABEL if column.heading.casefold() in labels else Use.USED, column.heading)
            for row, value in enumerate(column.values, 2):
                cells[row, at], marks[row, at] = str(value), mark
        return SheetAccount(key, "the job itself", None, cells, marks)


def _is_number(value: Any) -> bool:
    """NaN alone differs from itself."""
    return isinstance(value, Real) and not isinstance(value, bool) and value == value


def _is_name(text: str) -> bool:
    return not re.search(r"[\x00-\x1f\x7f-\x9f]", text) and 0 < len(text.strip()) <= _LONGEST_LABEL


def _listed(values: Any, name: str) -> tuple[Any, ...]:
    values = values.tolist() if isinstance(values, np.ndarray) else values
    if not isinstance(values, list | tuple) or not values:
        raise ValueError(f"{name} holds no list of values. Give them in brackets, as in [6.5, 6.0]")
    return tuple(values)


def _heading(heading: Any) -> str:
    if not (isinstance(heading, str) and _is_name(heading)):
        raise ValueError(f"{repr(heading)[:40]} is no name of a line or a column. {_FORMS}")
    return heading.strip()


def _run(run: Any, count: int) -> InlineColumn:
    if not (isinstance(run, Mapping) and "line" in run and "values" in run):
        raise ValueError(f"run {count} needs both line and values. {_FORMS}")
    if unknown := [name for name in run if name not in _RUN_KEYS]:
        raise ValueError(
            f"run {count} has the unknown key {repr(unknown[0])[:40]}. Its keys are {', '.join(_RUN_KEYS)}"
        )
    values, gaps = _listed(run["values"], f"run {count}"), run.get("gaps", ())
    if not (
        isinstance(gaps, list | tuple)
        and all(type(gap) is int and 0 < gap <= len(values) + len(gaps) for gap in gaps)
        and len(set(gaps)) == len(gaps)
    ):
        raise ValueError(
            f"the gaps of run {count} are not among its steps. List each step that has no reading once, "
            "counted from 1, as in gaps = [3]"
        )
    if not isinstance(is_simulated := run.get("simulated", False), bool):
        raise ValueError(f"simulated in run {count} is neither true nor false. Give one of them")
    return InlineColumn(_heading(run["line"]), values, tuple(gaps), is_simulated)


def _table_source(value: Any) -> str | InlineTable:
    if isinstance(value, str):
        return str(file_reference(value))
    if isinstance(value, Mapping):
        columns = (
            InlineColumn(_heading(name), _listed(each, str(name)[:40])) for name, each in value.items()
        )
        table = InlineTable(tuple(columns))
    elif isinstance(value, list | tuple):
        table = InlineTable(tuple(_run(run, count) for count, run in enumerate(value, 1)), is_runs=True)
    else:
        raise ValueError(f"{repr(value)[:40]} is neither a file nor a table. {_FORMS}")
    if not table.columns:
        raise ValueError(f"there are no readings yet. {_FORMS}")
    if sum(len(column.values) + len(column.gaps) for column in table.columns) > MAXIMUM_CELLS:
        raise ValueError(f"the table passes the limit of {MAXIMUM_CELLS:,} values. Give fewer")
    return table


# What a key that names a table accepts: a file's name, or the table itself.
TableSource = Annotated[str | InlineTable, PlainValidator(_table_source)]


def spelt_run(line: str, readings: Sequence[float], is_simulated: bool) -> dict[str, Any]:
    """One run as a job holds it. A NaN among `readings` is a gap."""
    run: dict[str, Any] = {"line": line, "values": [each for each in readings if not math.isnan(each)]}
    if gaps := [place for place, each in enumerate(readings, 1) if math.isnan(each)]:
        run["gaps"] = gaps
    return run | ({"simulated": True} if is_simulated else {})
