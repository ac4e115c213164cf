"""Adding lines and obstacles to a job, and taking them away. Its sheet follows its lines."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from certgen.errors import InputError
from certgen.kinds.workbench.placing import LINES_KEY, OBSTACLES_KEY, Placing
from certgen.lab.entry import layouts
from certgen.lab.entry.editing import save_runs
from certgen.lab.entry.files import require_sheet
from certgen.lab.entry.order import with_check
from certgen.lab.jobs.drafts import Draft
from certgen.lab.workspace.toml_editing import leaves


def placing_of(job: Draft) -> Placing:
    if not (job.entry and job.entry.placing and job.has_lines):
        raise InputError("This job has no lines that can be placed.")
    return job.entry.placing


def add_line(job: Draft, typed: Mapping[str, str]) -> tuple[Draft, str]:
    """With one empty run, which goes last; and the line's name."""
    sheet = require_sheet(job)
    entry, steps = placing_of(job).new_line(job.values, sheet.steps, typed, sheet.names)
    name = str(entry["name"])
    after = with_check(job, sheet, replace(sheet, counts={**sheet.counts, name: steps}).with_runs([name]))
    keys = layouts.sparing_as_found(job, {LINES_KEY: [*_listed(job, LINES_KEY), entry]})
    return save_runs(job, sheet, after, f"adding {name}", keys), name


def remove_line(job: Draft, name: str) -> Draft:
    """Its readings stay on record."""
    sheet, listed = require_sheet(job), _listed(job, LINES_KEY)
    rest = [entry for entry in listed if entry.get("name") != name]
    if len(rest) == len(listed) or name not in sheet.steps or len(sheet.steps) == 1:
        raise InputError(f"The line {name[:20]!r} cannot be removed.")
    counts = {way: count for way, count in sheet.counts.items() if way != name}
    after = replace(sheet, counts=counts).with_columns(run for run in sheet.columns if run.line != name)
    keys = layouts.sparing_as_found(job, {LINES_KEY: rest or ""})
    return save_runs(job, sheet, with_check(job, sheet, after), f"removing {name}", keys)


def add_obstacle(job: Draft, typed: Mapping[str, str]) -> Draft:
    """Until a reading is taken, lines that it stops make way at once. Otherwise the job's fault says so."""
    entry = placing_of(job).new_obstacle(job.values, typed)
    saved = job.write(job.edited({OBSTACLES_KEY: [*_listed(job, OBSTACLES_KEY), entry]}))
    if saved.sheet and saved.sheet.is_empty and placing_fault(saved):
        with suppress(InputError):
            return layouts.lay_out_again(saved, saved.sheet)
    return saved


def remove_obstacle(job: Draft, number: int) -> Draft:
    listed = _listed(job, OBSTACLES_KEY)
    if not 1 <= number <= len(listed):
        raise InputError("There is no such obstacle.")
    return job.write(job.edited({OBSTACLES_KEY: listed[: number - 1] + listed[number:] or ""}))


def placing_fault(job: Draft) -> InputError | None:
    """What is wrong with where its lines and obstacles lie."""
    fault = job.fault()
    return fault if fault and (fault.key or "").startswith((LINES_KEY, OBSTACLES_KEY)) else None


def _listed(job: Draft, key: str) -> list[dict[str, Any]]:
    found = leaves(job.document).get(key, [])
    return [dict(entry) for entry in found if isinstance(entry, dict)] if isinstance(found, list) else []
