"""Every change to a sheet passes here: it is put on record, saved, and made a step that can be undone."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from certgen.errors import InputError
from certgen.job.quantities.gauge_readings import gauge_range
from certgen.kinds.workbench.survey_entry import Gauge, height_unit, scale_of
from certgen.lab.entry import undo
from certgen.lab.entry.files import require_sheet, stamp, with_sheet
from certgen.lab.jobs.drafts import Draft
from certgen.lab.workspace.toml_editing import leaves
from certgen.reading.tables.cells import is_number
from certgen.reading.typed_sheet.entries import checked_reading
from certgen.reading.typed_sheet.model import GAP, Cell, Sheet
from certgen.reading.typed_sheet.record import keeping_cells, keeping_runs, one_line, overwritten
from certgen.reading.typed_sheet.text import parse_sheet


def gauges_of(job: Draft) -> dict[str, Gauge]:
    """By their job keys, which are also their cells' names."""
    return {gauge.key: gauge for gauge in (job.entry.gauges if job.entry else ())}


def cell_of(job: Draft, sheet: Sheet, key: str) -> Cell:
    if gauge := gauges_of(job).get(key):
        return Cell(job.values.get(key, ""), sheet.gauge_notes.get(gauge.name, ""))
    return sheet.cell(key)


def checked_cells(
    job: Draft, sheet: Sheet, typed: Mapping[str, str], notes: Mapping[str, str]
) -> tuple[dict[str, Cell], dict[str, str]]:
    """The cells as the files keep them, and what is wrong with those that are no numbers."""
    unit, gauges = scale_of(job.values).unit, gauges_of(job)
    cells, errors = {}, {}
    for key, text in typed.items():
        place = sheet.place(key)
        if not (place or key in gauges):
            raise InputError(f"The sheet has no cell {key[:40]!r}.")
        # Where the rest of a run was shifted, a step that it had skipped moves along.
        is_gap = place and text == GAP and len(typed) > 1 and GAP in sheet.runs[place[0]].readings
        try:
            kept = GAP if is_gap else checked_reading(text, unit) if place else _gauge_reading(job, text)
        except ValueError as error:
            # Emptied, or the "12" on the way to a mistyped "12x" would pass for the reading.
            kept, cause = "", error.explanation if isinstance(error, InputError) else f"{error}."
            errors[key] = (
                f"{place[0]}, step {place[1] + 1}: {cause}" if place else f"{gauges[key].label}: {cause}"
            )
        cells[key] = Cell(kept, one_line(notes.get(key, "")) if kept else "")
    return cells, errors


def _gauge_reading(job: Draft, text: str) -> str:
    """A bare number is in the unit that stands beside the field. Several are the gauge's raw readings."""
    parts = [part.strip() for part in one_line(text).split(";") if part.strip()]
    text = "; ".join(f"{part} {height_unit(job.values)}" if is_number(part) else part for part in parts)
    if text:
        gauge_range(text)
    return text


def without_survey(job: Draft) -> Draft:
    """For a visit that takes only the repeat reading. The empty sheet stays among the job's files."""
    if "measurement.repeat_reading" not in job.values or job.is_reworked or (job.sheet and job.sheet.taken):
        raise InputError("Type the repeat reading first. A job that has other readings keeps its survey.")
    keys = ("readings", "step", "diagonal_step", "width_step")
    return job.write(job.edited({f"measurement.{key}": "" for key in keys}))


def save_cells(
    job: Draft,
    sheet: Sheet,
    cells: Mapping[str, Cell],
    edit: str = "",
    keys: Mapping[str, object] | None = None,
) -> Draft:
    """`keys` are further job keys to set in the same write."""
    steps = undo.steps_of(job)
    last = steps.undo[-1] if edit and steps.undo and steps.undo[-1].edit == edit else None
    unfinished = last.cells if last else {}
    if not (changed := {key: cell for key, cell in cells.items() if cell != cell_of(job, sheet, key)}):
        return _write(job, job.edited(keys), steps) if keys else job
    step = _way_back(job, sheet, changed, last.label if last else _label(job, sheet, changed))
    step = step.model_copy(update={"edit": edit, "cells": step.cells | unfinished})
    steps = undo.Steps(undo=[*steps.undo[: -1 if last else None], step])
    return _write(job, _with_cells(job, sheet, changed, unfinished, keys), steps)


def save_runs(
    job: Draft, before: Sheet, after: Sheet, label: str, keys: Mapping[str, object] | None = None
) -> Draft:
    """Save a change of whole runs or of the layout. Each run that it displaces becomes an attempt."""
    steps = undo.steps_of(job)
    if (before.counts, before.columns) != (after.counts, after.columns):
        steps = undo.Steps(undo=[*steps.undo, _way_back_to_table(job, before, label, keys or ())])
    return _write(job, with_sheet(job, keeping_runs(before, after, stamp(job)), keys), steps)


def take_back(job: Draft, way: str) -> tuple[Draft, undo.Step | None]:
    """`way` is "undo" or "redo". Gives the step that was taken, if there was one."""
    steps = undo.steps_of(job)
    source, target = (steps.undo, steps.redo) if way == "undo" else (steps.redo, steps.undo)
    if not source:
        return job, None
    sheet, step = require_sheet(job), source.pop()
    if earlier := parse_sheet(step.table.encode()):
        target.append(_way_back_to_table(job, sheet, step.label, step.keys))
        after = replace(sheet, counts=earlier.counts, columns=earlier.columns, basis=earlier.basis)
        return _write(job, with_sheet(job, keeping_runs(sheet, after, stamp(job)), step.keys), steps), step
    target.append(_way_back(job, sheet, step.cells, step.label))
    cells = {key: Cell(*cell) for key, cell in step.cells.items()}
    return _write(job, _with_cells(job, sheet, cells), steps), step


def _write(job: Draft, files: Mapping[str, bytes], steps: undo.Steps) -> Draft:
    with job.folder.lock:
        saved = job.write(files)
        undo.keep(saved, steps)
    return saved


def _way_back(job: Draft, sheet: Sheet, keys: Collection[str], label: str) -> undo.Step:
    cells = {key: cell_of(job, sheet, key) for key in keys}
    return undo.Step(label=label, cells={key: (cell.text, cell.note) for key, cell in cells.items()})


def _way_back_to_table(job: Draft, sheet: Sheet, label: str, keys: Collection[str]) -> undo.Step:
    lists = {key: value for key, value in leaves(job.document).items() if isinstance(value, list)}
    earlier = {key: lists.get(key, job.values.get(key, "")) for key in keys}
    return undo.Step(label=label, table=undo.table_of(sheet), keys=earlier)


def _label(job: Draft, sheet: Sheet, keys: Collection[str]) -> str:
    if not (places := list(filter(None, map(sheet.place, keys)))):
        return f"the {gauges_of(job)[next(iter(keys))].label.lower()}"
    if len(places) == 1:
        return f"{places[0][0]}, step {places[0][1] + 1}"
    return f"{len(places)} readings of {', '.join(dict.fromkeys(name for name, _ in places))}"


def _with_cells(
    job: Draft,
    sheet: Sheet,
    cells: Mapping[str, Cell],
    unfinished: Collection[str] = (),
    keys: Mapping[str, object] | None = None,
) -> dict[str, bytes]:
    gauges, now, changes = gauges_of(job), stamp(job), dict(keys or {})
    after = sheet.with_cells({key: cell for key, cell in cells.items() if key not in gauges})
    after = keeping_cells(sheet, after, now, unfinished)
    for key in filter(gauges.__contains__, cells):
        if (old := cell_of(job, sheet, key)).text and key not in unfinished:
            after = overwritten(after, now, gauges[key].label, old)
        notes = {**after.gauge_notes, gauges[key].name: cells[key].note}
        after = replace(after, gauge_notes={name: note for name, note in notes.items() if note})
        changes[key] = cells[key].text
    # A dropped file stays the job's readings until there is something to write into it.
    return with_sheet(job, after, changes) if job.sheet or after != sheet else job.edited(changes)
