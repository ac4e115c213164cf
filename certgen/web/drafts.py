"""A job on the bench. It is loaded from its own files alone, by the code that the commands use."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache

from flask import abort

from certgen import kinds
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.inputs.files import SourceFile
from certgen.inputs.job import Job
from certgen.web import documents
from certgen.web.bench import bench
from certgen.web.sheet import Sheet, parse_sheet
from certgen.web.store import JOB_FILE, Folder, Snapshot

PLATE = "surface-plate"
READINGS_KEY = "measurement.readings"


@dataclass(frozen=True)
class Draft:
    folder: Folder
    snapshot: Snapshot

    @property
    def identifier(self) -> str:
        return self.folder.path.name

    @property
    def files(self) -> Mapping[str, bytes]:
        return self.snapshot.files

    @property
    def revision(self) -> str:
        return self.snapshot.revision

    @cached_property
    def values(self) -> dict[str, str]:
        """Empty while the job file is not valid TOML, so that it can still be listed and mended."""
        with suppress(InputError):
            return documents.flatten(documents.read(self.files, JOB_FILE))
        return {}

    @property
    def kind(self) -> str:
        return re.sub(r"[\s_]+", "-", self.values.get("kind", "").strip().lower())

    @property
    def is_union_jack(self) -> bool:
        return self.kind == PLATE and self.values.get("measurement.pattern", "").lower() not in (
            "grid",
            "points",
        )

    @property
    def title(self) -> str:
        return self.values.get("item.serial") or self.values.get("item.description") or "Unnamed job"

    @property
    def subtitle(self) -> str:
        sides = [self.values[key] for key in ("item.length", "item.width") if key in self.values]
        return " × ".join(sides) or self.kind.replace("-", " ")

    @cached_property
    def sheet(self) -> Sheet | None:
        """The readings, if they are being typed here and do not come from some other file."""
        content = self.files.get(self.values.get(READINGS_KEY, ""))
        return parse_sheet(content) if content and self.is_union_jack else None

    @property
    def certificate(self) -> str:
        """The number under which this job, or an earlier state of it, was issued."""
        return self.folder.note("issued").partition(" ")[2]

    @property
    def is_issued(self) -> bool:
        return self.folder.note("issued").partition(" ")[0] == self.revision

    @property
    def state(self) -> str:
        if self.certificate:
            return f"{'Issued as' if self.is_issued else 'Amends'} {self.certificate}"
        return f"{self.sheet.taken} of {self.sheet.size} readings" if self.sheet else "Draft"

    def mark_issued(self, number: str, *, unchanged: bool = True) -> None:
        self.folder.set_note("issued", f"{self.revision if unchanged else '-'} {number}")

    def write(self, changes: Mapping[str, bytes | None]) -> "Draft":
        return Draft(self.folder, self.folder.write(self.revision, changes))

    def edited(self, changes: Mapping[str, object]) -> dict[str, bytes]:
        return {JOB_FILE: documents.edit(self.files, JOB_FILE, changes)}

    def portable_files(self) -> dict[str, bytes]:
        """The files for use on disk. An upload loses its folders, so "../lab.toml" becomes "lab.toml"."""
        named = {key: SourceFile(text, b"").base_name for key, text in self.values.items()}
        moved = {
            key: name
            for key, name in named.items()
            if name in self.files and self.values[key] not in self.files
        }
        return {**self.files, **(self.edited(moved) if moved else {})}

    def fault(self) -> InputError | None:
        """What is wrong with the job, apart from readings that are still to be taken."""
        files = dict(self.files)
        if self.sheet:
            filled = {line: tuple(text or "0" for text in texts) for line, texts in self.sheet.lines.items()}
            files[self.values[READINGS_KEY]] = Sheet(filled).to_bytes()
        try:
            _refuse_foreign_templates(kinds.load_bundle(files))
        except InputError as error:
            return error
        return None

    def load(self) -> Job:
        if self.sheet and self.sheet.taken < self.sheet.size:
            # Lines that all stop short of the plan could pass for a smaller pattern.
            lacking = ", ".join(line for line, readings in self.sheet.lines.items() if not all(readings))
            raise InputError(
                f"{self.sheet.taken} of the {self.sheet.size} readings are in",
                key=READINGS_KEY,
                place="Readings",
                remedy=f"Finish {lacking}",
            )
        job = _loaded(tuple(sorted(self.files.items())))
        _refuse_foreign_templates(job)
        return job

    def evaluate(self) -> Evaluation:
        self.load()
        return _evaluated(tuple(sorted(self.files.items())))


def open_draft(identifier: str, revision: str | None = None) -> Draft:
    """The job as it stands. A request that will change it gives the revision that its page showed."""
    folder = bench().workspace.job(identifier)
    if folder is None:
        abort(404, "There is no such job on the bench. It may have been put away.")
    return Draft(folder, folder.read(revision))


# The results, the preview and the issue of one job share one Monte Carlo run.
@lru_cache(maxsize=4)
def _loaded(files: tuple[tuple[str, bytes], ...]) -> Job:
    return kinds.load_bundle(dict(files))


@lru_cache(maxsize=4)
def _evaluated(files: tuple[tuple[str, bytes], ...]) -> Evaluation:
    return kinds.evaluate(_loaded(files))


def _refuse_foreign_templates(job: Job) -> None:
    """A template decides what a certificate says, so only those in the lab's own folder may run."""
    templates = {name: file.content for name, file in job.lab_files.items() if name.startswith("templates/")}
    own = bench().workspace.lab.read().files if templates else {}
    if any(own.get(name) != content for name, content in templates.items()):
        raise InputError(
            "a job in the workbench cannot bring templates of its own",
            key="lab.templates",
            remedy=f"Remove the key, or put the same templates in {bench().workspace.lab.path / 'templates'}",
        )
