"""A file of readings that is dropped on a job."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

from certgen.errors import InputError
from certgen.job.cell_report import CellReport
from certgen.job.files import JobFiles, Memory, SourceFile
from certgen.kinds.workbench.placing import PATTERN_KEY
from certgen.lab.entry.editing import cell_of, gauges_of, save_cells, save_runs
from certgen.lab.entry.files import displaced_sheet, editable_sheet, has_layout_keys, unused_name
from certgen.lab.jobs.drafts import READINGS_KEY, Draft
from certgen.lab.jobs.evaluations import account_of
from certgen.lab.workspace.folders import JOB_FILE
from certgen.lab.workspace.job_keys import has_key
from certgen.lab.workspace.transfers import keeping_earlier
from certgen.reading.typed_sheet.model import EMPTY
from certgen.reading.typed_sheet.text import is_sheet
from certgen.reading.typed_sheet.walks import is_grid_line, is_of_a_frame

_ACCOUNT_NOTE = "account"


def drop(job: Draft, source: SourceFile) -> Draft:
    """The file becomes the readings. Over a sheet that was typed on, it fills that, so the record goes on."""
    if source.name == JOB_FILE:
        raise InputError("is a job, not its readings", file=source.name, remedy="Drop it on the Files page")
    job = _without_simulated_gauges(job.measuring())
    sheet = job.sheet
    is_used = sheet and (not sheet.is_empty or sheet.attempts or sheet.record or sheet.gauge_notes)
    typed = sheet if is_used else None
    name = source.name
    spoken_for = {text.casefold() for key, text in job.values.items() if key != READINGS_KEY or typed}
    if name.casefold() in spoken_for:
        name = unused_name(job, name.removesuffix(source.suffix), source.suffix)
    files = keeping_earlier(job.files, {name: source.content})
    dropped = job.supposing(files | job.edited({READINGS_KEY: name}))
    keys = _recognised(dropped)
    dropped = dropped.supposing(dropped.edited(keys))
    cell_report = cell_report_of(dropped)
    # A copy would leave behind what the reader had to say about the file.
    if typed and not (cell_report["warnings"] or has_layout_keys(dropped)):
        with suppress(InputError):
            if copy := editable_sheet(dropped):
                after = replace(typed, counts=copy.counts, columns=copy.columns, basis=copy.basis)
                after = replace(after, record=(*typed.record, *copy.record))
                saved = save_runs(job.write(files), typed, after, f"the drop of {source.name}", keys)
                saved.folder.set_note(_ACCOUNT_NOTE, json.dumps({saved.revision: cell_report}))
                return saved
    return job.write(files | {JOB_FILE: dropped.files[JOB_FILE]})


def _without_simulated_gauges(job: Draft) -> Draft:
    """Only the sheet says that they are simulated, so beside another file they would pass for measured."""
    if not (sheet := job.sheet):
        return job
    simulated = (key for key in gauges_of(job) if "simulated" in cell_of(job, sheet, key).note.lower())
    return save_cells(job, sheet, dict.fromkeys(simulated, EMPTY))


def back_to_typed(job: Draft) -> Draft:
    """The sheet that a file displaced, with the pattern that it was laid out for."""
    if job.sheet or not (sheet := displaced_sheet(job)):
        raise InputError("No file has taken the place of typed readings.")
    frame = list(filter(is_of_a_frame, sheet.steps))
    pattern = "grid" if any(map(is_grid_line, frame)) else "" if frame else "lines"
    keys = {PATTERN_KEY: pattern} if has_key(job.model, PATTERN_KEY) else {}
    return save_runs(job.measuring(), sheet, sheet, "", keys)


def recognising(job: Draft) -> Draft:
    """A whole job that was dropped, with what its file shows and it does not say."""
    keys = {key: text for key, text in _recognised(job).items() if key not in job.values}
    return job.write(job.edited(keys)) if keys else job


def _recognised(job: Draft) -> dict[str, str]:
    measurement = job.document.get("measurement")
    if not (job.entry and job.has_lines and isinstance(measurement, dict)):
        return {}
    found = job.entry.recognise(measurement, JobFiles(Memory(job.files)))
    return {key: text for key, text in found.items() if text != job.values.get(key, "")}


def cell_report_of(job: Draft) -> dict[str, Any]:
    """How the job's files were understood, also where they were refused. A typed sheet needs no account."""
    if job.sheet and (noted := json.loads(job.folder.note(_ACCOUNT_NOTE) or "{}").get(job.revision)):
        return dict(noted)
    named = (job.files.get(text, b"") for key, text in job.values.items() if key.endswith(".readings"))
    if job.sheet and all(map(is_sheet, named)):
        return {"sheets": [], "warnings": []}
    try:
        cell_report = job.stand_in().cell_report
    except InputError:
        cell_report = CellReport()
        with suppress(InputError):
            cell_report = account_of(job.stand_in_files())
    found = cell_report.to_dict()
    return found | {
        "sheets": [each for each in found["sheets"] if not (job.sheet and each["key"] == READINGS_KEY)]
    }
