"""A file of readings that is dropped on a job."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

from certgen.errors import InputError
from certgen.inputs.account import Account
from certgen.inputs.files import JobFiles, Memory, SourceFile
from certgen.surveys.sheet.text import is_sheet
from certgen.web.drafts import READINGS_KEY, Draft
from certgen.web.sheets.editing import save_runs
from certgen.web.sheets.files import editable_sheet, has_layout_keys, unused_name
from certgen.web.store import JOB_FILE
from certgen.web.transfers import keeping_earlier

_ACCOUNT_NOTE = "account"


def drop(job: Draft, source: SourceFile) -> Draft:
    """The file becomes the readings. Over a sheet that was typed on, it fills that, so the record goes on."""
    if source.name == JOB_FILE:
        raise InputError("is a job, not its readings", file=source.name, remedy="Drop it on the Files page")
    typed = job.sheet if job.sheet and (job.sheet.taken or job.sheet.attempts or job.sheet.record) else None
    name = source.name
    spoken_for = {text.casefold() for key, text in job.values.items() if key != READINGS_KEY or typed}
    if name.casefold() in spoken_for:
        name = unused_name(job, name.removesuffix(source.suffix), source.suffix)
    files = keeping_earlier(job.files, {name: source.content})
    dropped = job.supposing(files | job.edited({READINGS_KEY: name}))
    keys = _recognised(dropped)
    dropped = dropped.supposing(dropped.edited(keys))
    account = account_of(dropped)
    # A copy would leave behind what the reader had to say about the file.
    if typed and not (account["warnings"] or has_layout_keys(dropped)):
        with suppress(InputError):
            if copy := editable_sheet(dropped):
                after = replace(typed, counts=copy.counts, columns=copy.columns, basis=copy.basis)
                after = replace(after, record=(*typed.record, *copy.record))
                saved = save_runs(job.write(files), typed, after, f"the drop of {source.name}", keys)
                saved.folder.set_note(_ACCOUNT_NOTE, json.dumps({saved.revision: account}))
                return saved
    return job.write(files | {JOB_FILE: dropped.files[JOB_FILE]})


def recognising(job: Draft) -> Draft:
    """A whole job that was dropped, with what its file shows and it does not say."""
    keys = {key: text for key, text in _recognised(job).items() if key not in job.values}
    return job.write(job.edited(keys)) if keys else job


def _recognised(job: Draft) -> dict[str, str]:
    measurement = job.document.get("measurement")
    if not (job.sheets and job.has_lines and isinstance(measurement, dict)):
        return {}
    found = job.sheets.recognise(measurement, JobFiles(Memory(job.files)))
    return {key: text for key, text in found.items() if text != job.values.get(key, "")}


def account_of(job: Draft) -> dict[str, Any]:
    """How the job's files were understood, also where they were refused. A typed sheet needs no account."""
    if job.sheet and (noted := json.loads(job.folder.note(_ACCOUNT_NOTE) or "{}").get(job.revision)):
        return dict(noted)
    named = (job.files.get(text, b"") for key, text in job.values.items() if key.endswith(".readings"))
    if job.sheet and all(map(is_sheet, named)):
        return {"sheets": [], "warnings": []}
    try:
        account = job.stand_in().account
    except InputError:
        with suppress(InputError):
            job.stand_in(account := Account())
    found = account.to_dict()
    return found | {
        "sheets": [each for each in found["sheets"] if not (job.sheet and each["key"] == READINGS_KEY)]
    }
