"""The runs of a survey's lines, from the cells that a mapping names."""

import math
from collections import Counter

from certgen.job.cell_report import Roles, named
from certgen.job.files import JobFiles
from certgen.job.quantities.units import Unit
from certgen.reading.detection.runs.line_names import LineNames
from certgen.reading.detection.runs.recorded import Recorded, differences
from certgen.reading.mapping.keys import MappedRun
from certgen.reading.mapping.sheets import MappedSheet, mapped_sheets
from certgen.reading.survey_keys import LineKeys


def mapped_runs(keys: LineKeys, files: JobFiles, key: str, names: LineNames) -> list[Recorded]:
    """In the mapping's order, which is the order walked."""
    files.cell_report.roles[key] = Roles(pattern=names.pattern, lines=keys.lines, free=names.free)
    runs: list[Recorded] = []
    lengths: dict[str, int] = {}
    counts = Counter[str]()
    with mapped_sheets(keys, files, key, [keys.unit], ["runs"]) as sheets:
        for sheet, run in ((each, run) for each in sheets for run in each.mapping.runs):
            if not (walk := names.exactly(run.line)):
                raise sheet.error(None, f"{run.line[:40]!r} is not a line", f"Use one of {names.expected}")
            counts[walk.line] += 1
            what = f"line {walk.name}" + f", run {counts[walk.line]}" * (counts[walk.line] > 1)
            readings, where = (
                _readings(sheet, run, what, keys.unit),
                named(filter(None, sheet.cells(run.cells))),
            )
            if (length := lengths.setdefault(walk.line, len(readings))) != len(readings):
                raise sheet.error(
                    None,
                    f"one run of line {walk.line} has {length} cells, but {where} has {len(readings)}",
                    "Look for a lost reading. A step that was not read needs a cell too, or a dash",
                )
            runs.append(Recorded(walk, sheet.table.name, f"cells {where}", readings, {}))
    return runs


def _readings(sheet: MappedSheet, run: MappedRun, what: str, unit: Unit) -> list[float]:
    readings = sheet.numbers(sheet.cells(run.cells), what, unit)
    if run.reference:
        zeros = sheet.numbers(sheet.cells(run.reference), f"{what}: the reference", unit, is_measured=False)
        if len(zeros) != len(readings):
            cause = f"{what} has {len(readings)} cells, but its reference has {len(zeros)}"
            raise sheet.error(None, cause, "Give one reference for each reading")
        readings = differences(readings, zeros)
    if all(map(math.isnan, readings)):
        raise sheet.error(None, f"{what} has no readings", "Correct its cells, or remove the run")
    return readings
