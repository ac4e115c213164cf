"""An instrument's log, which has no line names: the job gives the column and the order."""

from collections.abc import Sequence

from certgen.errors import InputError
from certgen.inputs.cells import Table, last_digit
from certgen.inputs.headings import shown
from certgen.inputs.tables import table_columns
from certgen.surveys.readings.keys import ReadingKeys
from certgen.surveys.readings.names import LineNames
from certgen.surveys.readings.recorded import Recorded


def log_columns(keys: ReadingKeys) -> list[str]:
    return [name for name in (keys.column, keys.reference_column) if name]


def read_log(table: Table, keys: ReadingKeys, names: LineNames) -> list[Recorded]:
    wanted = log_columns(keys)
    columns = table_columns(table, required=wanted, units=dict.fromkeys(wanted, keys.unit))
    readings = columns.numbers[wanted[0]].tolist()
    if keys.reference_column:
        readings = _less(readings, columns.numbers[keys.reference_column].tolist())
    # A first row that only marks the station is not one of the steps.
    extra = keys.first_row == "station"
    needed = sum(run.steps + extra for run in keys.order)
    if needed != len(readings):
        raise InputError(
            f"the log has {len(readings)} readings, but order under [measurement] accounts for {needed}",
            file=table.name,
            remedy="Correct the lines and their steps there, or delete the rows that are no steps",
        )
    runs, first = [], 0
    for logged in keys.order:
        walk = names.find(logged.line)
        if walk is None:
            raise names.unknown(logged.line, "measurement.order")
        part = slice(first, first + logged.steps + extra)
        rows = dict(enumerate(columns.rows[part]))
        runs.append(Recorded(walk, table.name, f"column {shown(wanted[0])}", readings[part], rows))
        first = part.stop
    return runs


def _less(readings: Sequence[float], reference: Sequence[float]) -> list[float]:
    """The differences, without the binary rounding that would pass for further digits."""
    digit = last_digit([*readings, *reference])
    return [round((value - zero) / digit) * digit for value, zero in zip(readings, reference, strict=True)]
