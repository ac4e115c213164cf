"""An item that was lapped: its first survey becomes the one as found, and an empty sheet follows."""

import json
from contextlib import suppress

from certgen import kinds
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.lab.entry.editing import cell_of, gauges_of
from certgen.lab.entry.files import (
    LAPPED_AWAY_NOTE,
    OWN_LAYOUT,
    editable_sheet,
    has_layout_keys,
    stamp,
    unused_name,
    with_sheet,
)
from certgen.lab.jobs.days import CONDITION_KEYS, DAY_KEY, on_to_today
from certgen.lab.jobs.drafts import AS_FOUND_KEY, READINGS_KEY, Draft
from certgen.lab.worker_pool import calculate
from certgen.lab.workspace import job_keys
from certgen.reading.typed_sheet.record import BEFORE_LAPPING, after_rework, overwritten
from certgen.reading.typed_sheet.text import sheet_bytes

_MAP_NOTE, _WAY_BACK_NOTE = "lapping-map", "before-lapping"


def can_be_lapped(job: Draft) -> bool:
    return bool(job.entry) and job_keys.has_key(job.model, AS_FOUND_KEY)


def lapping_map(evaluation: Evaluation) -> str | None:
    """As a data URI."""
    entry = kinds.find(evaluation.job.kind).entry
    return entry.lapping_map(evaluation) if entry else None


def last_map(job: Draft) -> str:
    """The map that the last round of lapping followed."""
    return job.folder.note(_MAP_NOTE) if job.is_reworked else ""


def survey_again(job: Draft) -> Draft:
    if not can_be_lapped(job):
        raise InputError("This kind of job has no survey as found. Start a new job instead.")
    picture = calculate(lapping_map, job.evaluate())
    changes = _next_round(job) if job.is_reworked else _first_round(job)
    lapped = job.supposing(changes)
    changes |= lapped.edited(on_to_today(job.model, lapped.values, job.values) | _before_lapping(job))
    before = {name: job.files[name].decode("latin-1") if name in job.files else None for name in changes}
    way_back = {"files": before, "map": last_map(job), "gone": job.folder.note(LAPPED_AWAY_NOTE)}
    saved = job.write(changes)
    saved.mark_planned()  # Lapping can take days.
    saved.folder.set_note(_MAP_NOTE, picture or "")
    saved.folder.set_note(LAPPED_AWAY_NOTE, "\n".join(job.files.keys() - {saved.values.get(READINGS_KEY)}))
    saved.folder.set_note(_WAY_BACK_NOTE, json.dumps({saved.revision: way_back}))
    return saved


def _before_lapping(job: Draft) -> dict[str, object]:
    """Lapping warms the top, so the item's own temperatures must be taken again."""
    changes: dict[str, object] = {}
    for name in ("top_temperature", "bottom_temperature"):
        if taken := job.values.get(f"calibration.{name}"):
            changes[f"calibration.{name}"] = ""
            if not job.is_reworked and job_keys.has_key(job.model, f"as_found.{name}"):
                changes[f"as_found.{name}"] = taken
    return changes


def lacks_conditions(job: Draft) -> bool:
    """Whether the survey as left is of another day than the one as found, and has no temperature yet."""
    is_later = job.values.get("as_found.date") not in (None, job.values.get(DAY_KEY))
    return is_later and CONDITION_KEYS[0] not in job.values


def _first_round(job: Draft) -> dict[str, bytes]:
    """The gauges were read before lapping too, so they go with the survey as found."""
    sheet, files = editable_sheet(job), {}
    changes: dict[str, object] = {AS_FOUND_KEY: job.document["measurement"]["readings"], READINGS_KEY: ""}
    changes["as_found.date"] = job.document.get("calibration", {}).get("date", "")
    for key, gauge in gauges_of(job).items():
        changes |= {f"as_found.{gauge.name}": job.values.get(key, ""), key: ""}
    if sheet:
        if has_layout_keys(job) and not job.sheet:
            # The new sheet cannot be read by that file's keys, and both surveys share them.
            changes |= {AS_FOUND_KEY: (name := unused_name(job, "typed-as-found"))} | dict.fromkeys(
                job_keys.LAYOUT_KEYS, ""
            )
            files[name] = sheet_bytes(sheet)
        changes[READINGS_KEY] = name = unused_name(job, "readings-as-left")
        files[name] = sheet_bytes(sheet.blank())
    else:
        changes |= {f"as_found.{name}": job.document["measurement"].get(name, "") for name in OWN_LAYOUT}
    return files | job.edited(changes)


def _next_round(job: Draft) -> dict[str, bytes]:
    """The survey between two rounds is neither as found nor as left. It stays in the sheet's record."""
    emptied = dict.fromkeys(gauges_of(job), "")
    if not (sheet := editable_sheet(job)):
        return job.edited(emptied | {READINGS_KEY: ""})
    now = stamp(job)
    after = after_rework(sheet, now)
    for key, gauge in gauges_of(job).items():
        if (cell := cell_of(job, sheet, key)).text:
            after = overwritten(after, now, f"{BEFORE_LAPPING}, the {gauge.label.lower()}", cell)
    return with_sheet(job, after, emptied)


def can_go_back(job: Draft) -> bool:
    """Only until anything else is changed, since going back keeps nothing."""
    return job.revision in job.folder.note(_WAY_BACK_NOTE)[:40]


def go_back(job: Draft) -> Draft:
    with suppress(KeyError, ValueError):
        way_back = json.loads(job.folder.note(_WAY_BACK_NOTE))[job.revision]
        saved = job.write({name: text and text.encode("latin-1") for name, text in way_back["files"].items()})
        saved.mark_planned()
        saved.folder.set_note(_MAP_NOTE, way_back["map"])
        saved.folder.set_note(LAPPED_AWAY_NOTE, way_back["gone"])
        return saved
    raise InputError("The job has changed since it was marked as lapped, so that cannot be taken back.")
