"""The steps that can be undone and redone. They are a note beside the job, so they outlast a reload."""

import hashlib
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pydantic import BaseModel, ValidationError

from certgen.lab.jobs.drafts import Draft
from certgen.reading.typed_sheet.model import Sheet
from certgen.reading.typed_sheet.text import sheet_bytes

_NOTE = "undo"
_MOST_STEPS = 100


class Step(BaseModel):
    """How to go back: to these cells' texts and notes, or to this whole `table` and these job `keys`.

    The keystrokes of one visit to a cell share an `edit`, and so are one step.
    """

    label: str
    edit: str = ""
    cells: dict[str, tuple[str, str]] = {}
    table: str = ""
    keys: dict[str, str | list[Any]] = {}


class Steps(BaseModel):
    """`digest` is of the readings that they lead back from, and `revision` the job's after the last step."""

    digest: str = ""
    revision: str = ""
    undo: list[Step] = []
    redo: list[Step] = []

    @property
    def labels(self) -> dict[str, str | None]:
        return {
            name: steps[-1].label if steps else None
            for name, steps in (("undo", self.undo), ("redo", self.redo))
        }


def table_of(sheet: Sheet) -> str:
    """Its runs without its record, which no step takes back."""
    return sheet_bytes(replace(sheet, attempts=(), record=(), gauge_notes={})).decode()


def steps_of(job: Draft) -> Steps:
    """None are left once the readings were changed by other means."""
    with suppress(ValidationError):
        steps = Steps.model_validate_json(job.folder.note(_NOTE))
        if steps.digest == _digest(job):
            return steps
    return Steps()


def keep(saved: Draft, steps: Steps) -> None:
    kept = Steps(
        digest=_digest(saved), revision=saved.revision, undo=steps.undo[-_MOST_STEPS:], redo=steps.redo
    )
    saved.folder.set_note(_NOTE, kept.model_dump_json(exclude_defaults=True))


def _digest(job: Draft) -> str:
    name = job.values.get("measurement.readings", "")
    return hashlib.sha256(name.encode() + job.files.get(name, b"")).hexdigest()
