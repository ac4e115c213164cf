"""Correcting a slip in the survey as found. That surface is gone, so a reading can only be retyped."""

from collections.abc import Mapping

from certgen.archive.store.text_validation import checked_text
from certgen.errors import InputError
from certgen.lab.entry.editing import checked_cells
from certgen.lab.entry.files import (
    OWN_LAYOUT,
    editable_sheet,
    has_layout_keys,
    require_sheet,
    stamp,
    unused_name,
    with_sheet,
)
from certgen.lab.jobs.drafts import AS_FOUND_KEY, Draft
from certgen.reading.typed_sheet.model import Sheet
from certgen.reading.typed_sheet.record import noted, one_line, overwritten
from certgen.reading.typed_sheet.text import is_sheet, sheet_bytes


def found_sheet(job: Draft) -> Sheet:
    if not job.is_reworked:
        raise InputError("This job has no survey as found.")
    if not (sheet := editable_sheet(job, "as_found")):
        raise InputError("These readings cannot be typed. Drop a corrected file on the Files page instead.")
    return sheet


def correct(job: Draft, typed: Mapping[str, str], reason: str) -> Draft:
    """`typed` is by cell. What each held stays in the sheet's record, with the reason."""
    sheet = found_sheet(job)
    typed = {key: text for key, text in typed.items() if sheet.place(key) and text != sheet.cell(key).text}
    cells, errors = checked_cells(job, sheet, typed, {})
    errors |= {key: f"{key} is empty." for key, text in typed.items() if not text.strip()}
    if errors or not cells:
        raise InputError("\n".join(["Nothing was changed.", *errors.values()]))
    reason, now, after = checked_text(reason, "The reason"), stamp(job), sheet.with_cells(cells)
    for key in cells:
        name, _, step = key.rpartition(" ")
        after = overwritten(after, now, f"{name}, step {step},", sheet.cell(key))
    after = noted(after, now, f"corrected after lapping: {one_line(reason)}")
    # Both surveys share the keys that say how a file is read, and those would misread a sheet.
    files = with_sheet(job, require_sheet(job)) if has_layout_keys(job) and not job.sheet else {}
    typed_job = job.supposing(files)
    name = typed_job.values[AS_FOUND_KEY]
    if not is_sheet(typed_job.files.get(name, b"")):
        name = unused_name(typed_job, "typed-as-found")
        files |= typed_job.edited({AS_FOUND_KEY: name} | {f"as_found.{key}": "" for key in OWN_LAYOUT})
    return job.measuring().write(files | {name: sheet_bytes(after)})
