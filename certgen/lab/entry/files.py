"""What holds a job's readings: a typed sheet, or a dropped file that becomes one at its first change."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import count

from certgen.errors import InputError
from certgen.lab.jobs.drafts import AS_FOUND_KEY, READINGS_KEY, Draft
from certgen.lab.workspace.job_keys import LAYOUT_KEYS
from certgen.reading.typed_sheet.entries import copied_sheet
from certgen.reading.typed_sheet.model import Sheet
from certgen.reading.typed_sheet.record import BEFORE_LAPPING, Stamp, noted, one_line
from certgen.reading.typed_sheet.text import parse_sheet, sheet_bytes

# The layout keys that a survey as found does not share with the one as left.
OWN_LAYOUT = ("mapping", "sheet", "cells")
# The names of the files from before the last lapping, a line each.
LAPPED_AWAY_NOTE = "lapped-away"
_COPIED, _WARNED, _DOUBT = "copied from ", "; read with the warning: ", "(a doubt) "


def stamp(job: Draft) -> Stamp:
    return Stamp(job.actor.name or "")


def basis_of(job: Draft) -> dict[str, str]:
    """The values that a pattern is laid out from."""
    return {key: job.values.get(key, "") for key in (job.entry.basis_keys if job.entry else ())}


def editable_sheet(job: Draft, section: str = "measurement") -> Sheet | None:
    """The job's own sheet, or its file's readings as one. InputError if that file cannot be read."""
    name = job.values.get(f"{section}.readings", "")
    own = job.sheet if section == "measurement" else parse_sheet(job.files.get(name, b""))
    if own or not (job.entry and job.has_lines):
        return own
    loaded = job.stand_in() if job.sheet else job.load()
    survey = job.entry.surveys(loaded).get(section)  # None where only a gauge was read.
    if not (sheet := survey and copied_sheet(survey)):
        return None
    if any(run.get("simulated") for run in loaded.files.resolved[f"{section}.readings"]):
        return None  # A copy would no longer say so.
    source = loaded.files.single.get(f"{section}.readings")
    digest = f" (SHA-256 {hashlib.sha256(source.content).hexdigest()})" if source else ""
    said = "".join(
        f"{_WARNED}{_DOUBT * each.is_doubt}{one_line(str(each.finding))}"
        for each in loaded.cell_report.warnings
    )
    return noted(replace(sheet, basis=basis_of(job)), stamp(job), f"{_COPIED}{one_line(name)}{digest}{said}")


def doubts_left_behind(job: Draft) -> list[str]:
    """What was doubtful in the file that the sheet was copied from. The copy gives no such warning."""
    for entry in reversed(job.sheet.record if job.sheet else ()):
        sentence = entry.partition(": ")[2]
        if sentence.startswith((_COPIED, BEFORE_LAPPING)):
            return [each.removeprefix(_DOUBT) for each in sentence.split(_WARNED) if each.startswith(_DOUBT)]
    return []


def require_sheet(job: Draft) -> Sheet:
    if not (sheet := editable_sheet(job)):
        raise InputError("This job's readings cannot be typed. Drop a corrected file instead.")
    return sheet


def displaced_sheet(job: Draft) -> Sheet | None:
    """The fullest sheet that a dropped file has taken the place of, on the surface as it now is."""
    barred = [job.values.get(READINGS_KEY), job.values.get(AS_FOUND_KEY)]
    barred += job.folder.note(LAPPED_AWAY_NOTE).splitlines()
    found = (parse_sheet(content) for name, content in job.files.items() if name not in barred)
    return max(filter(None, found), key=lambda sheet: sheet.taken, default=None)


def has_layout_keys(job: Draft) -> bool:
    return any(key.startswith(LAYOUT_KEYS) for key in job.values)


def with_sheet(job: Draft, sheet: Sheet, keys: Mapping[str, object] | None = None) -> dict[str, bytes]:
    """The changes that make `sheet` the job's readings, and set `keys`."""
    if job.sheet:
        return {job.values[READINGS_KEY]: sheet_bytes(sheet)} | job.edited(keys or {})
    files = {unused_name(job, "typed-readings"): sheet_bytes(sheet)}
    changes: dict[str, object] = {READINGS_KEY: next(iter(files)), **dict.fromkeys(LAYOUT_KEYS, "")}
    # The survey before lapping was read by the same layout keys, which the sheet has to drop.
    with suppress(InputError):
        if job.is_reworked and has_layout_keys(job) and (found := editable_sheet(job, "as_found")):
            name = unused_name(job, "typed-as-found")
            files[name] = sheet_bytes(found)
            changes |= {AS_FOUND_KEY: name} | {f"as_found.{key}": "" for key in OWN_LAYOUT}
    return files | job.edited(changes | dict(keys or {}))


def unused_name(job: Draft, stem: str, ending: str = ".csv") -> str:
    taken = {name.casefold() for name in job.files}
    names = (f"{stem}{f'-{number}' if number > 1 else ''}{ending}" for number in count(1))
    return next(name for name in names if name.casefold() not in taken)
