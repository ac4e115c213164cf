"""A job in progress. It is loaded from its own files alone, by the code that the commands use."""

import random
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from certgen import kinds
from certgen.archive.queries.certificates import find_record
from certgen.archive.queries.known import held_against, stored_known
from certgen.checks.known import hold_against
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.job.document import flatten
from certgen.job.files import JobFiles, Memory, SourceFile
from certgen.job.loaded_job import Job
from certgen.job.resolved import TABLE_KEYS
from certgen.job.sections import JobSettings
from certgen.kinds.workbench.survey_entry import SurveyEntry
from certgen.lab.jobs import days
from certgen.lab.jobs.evaluations import Work, loaded, work_on
from certgen.lab.laboratory import Actor, Laboratory
from certgen.lab.workspace import history, toml_editing
from certgen.lab.workspace.folders import ISSUED, JOB_FILE, Folder, Snapshot, Workspace
from certgen.lab.workspace.transfers import keeping_earlier
from certgen.reading.typed_sheet.model import Cell, Column, Sheet
from certgen.reading.typed_sheet.text import parse_sheet, sheet_bytes

READINGS_KEY = "measurement.readings"
AS_FOUND_KEY = "as_found.readings"
_REPEAT_READING_KEY, _TECHNICIAN_KEY = "measurement.repeat_reading", "calibration.technician"
_PLANNED, _PLANNED_KEYS = "planned", (days.DAY_KEY, _TECHNICIAN_KEY, *days.CONDITION_KEYS)

# A job only ever goes back to the sheets of its own kind.
AnySurveyEntry = SurveyEntry[Any, Any, Any]


class UnknownJob(InputError):
    """The workspace has no such job."""


@dataclass(frozen=True)
class Draft:
    """A job as one actor has it open. What is changed through it goes on record under that actor."""

    lab: Laboratory
    actor: Actor
    folder: Folder
    snapshot: Snapshot
    is_measuring: bool = False

    @property
    def identifier(self) -> str:
        return self.folder.path.name

    @property
    def files(self) -> Mapping[str, bytes]:
        return self.snapshot.files

    @property
    def revision(self) -> str:
        return self.snapshot.revision

    @property
    def document(self) -> Mapping[str, Any]:
        """Empty while the job file is not valid TOML, so that it can still be listed and mended."""
        return _parsed(self.files.get(JOB_FILE, b""))[0]

    @property
    def values(self) -> Mapping[str, str]:
        """As text, by dotted key. A table that the job holds itself is in the file job.toml."""
        return _parsed(self.files.get(JOB_FILE, b""))[1]

    @cached_property
    def kind(self) -> str:
        return re.sub(r"[\s_]+", "-", self.values.get("kind", "").strip().lower())

    @cached_property
    def model(self) -> type[JobSettings]:
        return kinds.find(self.kind).settings if self.kind in kinds.names() else JobSettings

    @cached_property
    def entry(self) -> AnySurveyEntry | None:
        return kinds.find(self.kind).entry if self.kind in kinds.names() else None

    @property
    def has_lines(self) -> bool:
        """Whether its readings could be typed."""
        return bool(self.entry and self.entry.has_lines(self.values))

    @property
    def awaits_instrument(self) -> bool:
        """Whether it says nothing yet of its survey, as when an order left the instrument open."""
        return bool(self.entry) and "measurement" not in self.document

    @property
    def is_reworked(self) -> bool:
        return AS_FOUND_KEY in self.values

    @property
    def lab_files(self) -> dict[str, SourceFile]:
        return own_standards(self.files, self.values)

    @property
    def title(self) -> str:
        return self.values.get("item.serial") or self.values.get("item.description") or "Unnamed job"

    @property
    def subtitle(self) -> str:
        sides = [self.values[key] for key in ("item.length", "item.width") if key in self.values]
        sides += [f"Ø {diameter}"] if (diameter := self.values.get("item.diameter")) else []
        return " × ".join(sides) or self.kind.replace("-", " ")

    @cached_property
    def sheet(self) -> Sheet | None:
        """The readings, if they are being typed here and do not come from some other file."""
        content = self.files.get(self.values.get(READINGS_KEY, ""))
        return parse_sheet(content) if content and self.has_lines else None

    @property
    def certificate(self) -> str:
        """The number under which this job, or an earlier state of it, was issued."""
        return self.folder.note(ISSUED).partition(" ")[2]

    @property
    def certificates(self) -> list[str]:
        return self.folder.certificates()

    @property
    def is_issued(self) -> bool:
        return self.folder.note(ISSUED).partition(" ")[0] == self.revision

    @property
    def state(self) -> str:
        if self.certificate:
            return f"{'Issued as' if self.is_issued else 'Amends'} {self.certificate}"
        return f"{self.sheet.taken} of {self.sheet.size} readings" if self.sheet else "Draft"

    @property
    def author(self) -> history.Author:
        return replace(self.actor.author, is_measuring=self.is_measuring)

    def history(self) -> list[history.Entry]:
        return history.told(self.folder.entries(), self.revision)

    def mark_issued(self, number: str) -> None:
        self.folder.mark_issued(number, self.revision)
        self.folder.record(self.author, history.Entry(action=history.Action.ISSUE, subject=number))

    def measuring(self) -> "Draft":
        """For changes that bring readings: whoever makes one has measured the job."""
        return replace(self, is_measuring=True)

    def write(self, changes: Mapping[str, bytes | None]) -> "Draft":
        changes = {**changes, **self._displaced_tables(changes.get(JOB_FILE))}
        job = replace(self, snapshot=self.folder.write(self.revision, changes, self.author))
        is_first = self.folder.note(_PLANNED) and job._has_readings and not self._has_readings
        return job._begun() if is_first else job

    @property
    def _has_readings(self) -> bool:
        in_file = self.sheet.taken if self.sheet else self.values.get(READINGS_KEY) in self.files
        return bool(in_file) or _REPEAT_READING_KEY in self.values

    def mark_planned(self) -> None:
        """Its day and technician are only those of whoever planned it, unless it has readings."""
        planned = (self.values.get(key, "") for key in _PLANNED_KEYS)
        self.folder.set_note(_PLANNED, "" if self._has_readings else "\n".join(planned))

    def _begun(self) -> "Draft":
        """Its first readings give it their day and their technician, unless someone has typed others."""
        planned = dict(zip(_PLANNED_KEYS, self.folder.note(_PLANNED).split("\n"), strict=False))
        self.folder.set_note(_PLANNED, "")
        changes = days.on_to_today(self.model, self.values, planned)
        is_untouched = self.values.get(_TECHNICIAN_KEY, "") == planned.get(_TECHNICIAN_KEY)
        # A lapped item's technician has taken the survey as found.
        if self.actor.full_name and is_untouched and not self.is_reworked:
            changes[_TECHNICIAN_KEY] = self.actor.full_name
        return self.write(self.edited(changes))

    def _displaced_tables(self, job_file: bytes | None) -> dict[str, bytes]:
        """Readings inline that give way to a file are kept, as a file that gives way is."""
        after = _parsed(job_file)[0] if job_file else {}
        kept = _inline_tables(after)
        if after and any(
            key not in kept and table not in kept.values()
            for key, table in _inline_tables(self.document).items()
        ):
            return keeping_earlier(self.files, {"earlier-job.txt": self.files[JOB_FILE]})
        return {}

    def supposing(self, changes: Mapping[str, bytes]) -> "Draft":
        """The job as it would be. Nothing is written."""
        return replace(self, snapshot=Snapshot({**self.files, **changes}))

    def edited(self, changes: Mapping[str, object]) -> dict[str, bytes]:
        return {JOB_FILE: toml_editing.edit(self.files, JOB_FILE, changes)} if changes else {}

    def portable_files(self) -> dict[str, bytes]:
        """The files for use on disk. An upload loses its folders, so "../lab.toml" becomes "lab.toml"."""
        named = {key: SourceFile(text, b"").base_name for key, text in self.values.items()}
        moved = {
            key: name
            for key, name in named.items()
            if name in self.files and self.values[key] not in self.files
        }
        return {**self.files, **self.edited(moved)}

    def stand_in(self) -> Job:
        """With made-up readings in its sheet, if it has one: to check all else, never for a result."""
        job = loaded(self.stand_in_files())
        _refuse_foreign_templates(job, self.lab.workspace)
        return job

    def stand_in_files(self) -> dict[str, bytes]:
        files = dict(self.files)
        if sheet := self.sheet:
            chance = random.Random(0)
            columns = (
                Column(run.walk, tuple(Cell(f"{chance.gauss():.3f}") for _ in range(sheet.steps_of(run))))
                for run in sheet.columns
            )
            files[self.values[READINGS_KEY]] = sheet_bytes(sheet.blank().with_columns(columns))
        elif self._awaits_file:
            raise InputError(
                "there are none yet", key=READINGS_KEY, remedy="Drop their file on the Readings page"
            )
        return files

    @property
    def _awaits_file(self) -> bool:
        """A job with a repeat reading, and neither a step nor points, is meant to have no survey."""
        values = self.values
        is_gauge_alone = self.has_lines and _REPEAT_READING_KEY in values and "measurement.step" not in values
        is_set_up = bool(self.entry) and "measurement.unit" in values
        return is_set_up and READINGS_KEY not in values and not is_gauge_alone

    def fault(self) -> InputError | None:
        """What is wrong with the job, apart from readings that are still to be taken."""
        try:
            self.stand_in()
        except InputError as error:
            return error
        return None

    def load(self) -> Job:
        return self._work().job

    def evaluate(self) -> Evaluation:
        """Held against the archive as it stands or, once the job is issued, as it stood then."""
        evaluation, archive = self._work().evaluation(), self.lab.archive
        if self.is_issued:
            with suppress(InputError):  # An archive that is older than the job lacks its record.
                return hold_against(evaluation, stored_known(archive, find_record(archive, self.certificate)))
        return held_against(archive, evaluation, self.certificate or None)

    def _work(self) -> Work:
        if self.sheet:
            _refuse_unfinished(self.sheet)
        elif READINGS_KEY not in self.values:
            self.stand_in()
        work = work_on(self.files)
        _refuse_foreign_templates(work.job, self.lab.workspace)
        return work


def open_draft(lab: Laboratory, identifier: str, revision: str | None = None, *, actor: Actor) -> Draft:
    """The job as it stands. Whoever will change it gives the revision that they last saw."""
    folder = lab.workspace.job(identifier)
    if folder is None:
        raise UnknownJob(
            "There is no such job on the bench. If it was put away, the Jobs page brings it back."
        )
    return Draft(lab, actor, folder, folder.read(revision))


def unwritten(lab: Laboratory, files: Mapping[str, bytes], *, actor: Actor) -> Draft:
    """A job that has no folder yet, so that it can be checked first."""
    return Draft(lab, actor, Folder(Path()), Snapshot(files))


# The job file is the same from one reading to the next.
@lru_cache(maxsize=64)
def _parsed(content: bytes) -> tuple[Mapping[str, Any], Mapping[str, str]]:
    with suppress(InputError):
        document = toml_editing.read({JOB_FILE: content}, JOB_FILE)
        tables = _inline_tables(document)
        return document, flatten(_without(document, tables)) | dict.fromkeys(tables, JOB_FILE)
    return {}, {}


def _inline_tables(document: Mapping[str, Any]) -> dict[str, Any]:
    """The tables that the job holds itself, by key."""
    found = toml_editing.leaves(document)
    return {key: found[key] for key in TABLE_KEYS if isinstance(found.get(key), dict | list)}


def _without(document: Mapping[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    rest = dict(document)
    for section, name in (key.split(".") for key in keys):
        rest[section] = {key: value for key, value in rest[section].items() if key != name}
    return rest


def own_standards(files: Mapping[str, bytes], values: Mapping[str, str]) -> dict[str, SourceFile]:
    """The lab's own tolerance tables among a job's files, as loading would give them."""
    with suppress(InputError, KeyError):
        found = JobFiles(Memory(files)).read_folder("lab.standards", values["lab.standards"], (".toml",))
        return {f"standards/{source.base_name}": source for source in found}
    return {}


def _refuse_unfinished(sheet: Sheet) -> None:
    """Lines that all stop short of the plan, or all go past it, could pass for another pattern."""
    if sheet.unfinished:
        raise InputError(
            f"{sheet.taken} of the {sheet.size} readings are in",
            key=READINGS_KEY,
            place="Readings",
            remedy=f"Finish {', '.join(sheet.unfinished)}",
        )
    if sheet.overfull:
        raise InputError(
            f"there are more readings than steps on {', '.join(sheet.overfull)}",
            key=READINGS_KEY,
            place="Readings",
            remedy="Remove what is too many, or move it to the next line",
        )


def _refuse_foreign_templates(job: Job, workspace: Workspace) -> None:
    """A template decides what a certificate says, so only those in the lab's own folder may run."""
    templates = {name: file.content for name, file in job.lab_files.items() if name.startswith("templates/")}
    own = workspace.lab.read().files if templates else {}
    if any(own.get(name) != content for name, content in templates.items()):
        raise InputError(
            "a job in the workbench cannot bring templates of its own",
            key="lab.templates",
            remedy=f"Remove the key, or put the same templates in {workspace.lab.path / 'templates'}",
        )
