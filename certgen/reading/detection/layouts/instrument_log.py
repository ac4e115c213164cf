"""An instrument's log, which has no line names: the job gives the column and the order."""

from certgen.errors import InputError
from certgen.job.cell_report import Taken
from certgen.reading.detection.points.column_roles import Chosen, Role
from certgen.reading.detection.points.columns import has_columns, read_columns
from certgen.reading.detection.runs.line_names import LineNames
from certgen.reading.detection.runs.recorded import Recorded, differences
from certgen.reading.survey_keys import LineKeys
from certgen.reading.tables.headings import shown
from certgen.reading.tables.table import Table


def _columns(keys: LineKeys) -> tuple[list[Role], Chosen]:
    named = {"reading": keys.column, "reference": keys.reference_column}
    chosen: Chosen = {name: [heading] for name, heading in named.items() if heading}
    return [Role(name, keys.unit) for name in chosen], chosen


def holds_log(table: Table, keys: LineKeys) -> bool:
    return has_columns(table, *_columns(keys))


def read_log(table: Table, keys: LineKeys, names: LineNames) -> list[Recorded]:
    columns = read_columns(table, *_columns(keys))
    blocks, table.taken[:] = list(table.taken), []
    cells = {name: [cell for block in blocks for cell in block.cells[name]] for name in columns.numbers}
    cells["cells"] = cells.pop("reading")
    readings = columns.numbers["reading"].tolist()
    if keys.reference_column:
        readings = differences(readings, columns.numbers["reference"].tolist())
    # A first row that only marks the station is not one of the steps.
    extra = keys.first_row == "station" or keys.values == "heights"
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
        runs.append(Recorded(walk, table.name, f"column {shown(keys.column or '')}", readings[part], rows))
        own = {name: each[part] for name, each in cells.items()}
        table.taken.append(Taken("runs", own, {"line": walk.name}, line=walk.line))
        first = part.stop
    return runs
