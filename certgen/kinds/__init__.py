"""Loads and evaluates a job of any kind. `kind.py` says what a kind offers."""

import dataclasses
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from certgen.checks.known import hold_against
from certgen.errors import InputError, nearest
from certgen.evaluation import Evaluation
from certgen.evaluation.plausibility import common_notices, margin_notices
from certgen.job.cell_report import CellReport
from certgen.job.document import as_toml, read_document, validate
from certgen.job.encoding import encoding_notices
from certgen.job.files import Disk, JobFiles, Memory, Nowhere, Place, SourceFile, job_file
from certgen.job.from_program import spell_quantities
from certgen.job.lab_files import merge_lab_file, read_lab_files, read_translator, with_lab_uncertainty
from certgen.job.loaded_job import Job
from certgen.job.plain_data import plain_document
from certgen.job.resolved import TABLE_KEYS, check_steering, holder, value_at
from certgen.job.sections import JobSettings
from certgen.kinds import ball_bar, cmm_deviation, straightedge, straightness, surface_plate
from certgen.kinds.kind import Kind
from certgen.kinds.lab_rules import check_lab_rules
from certgen.metrology.uncertainty.monte_carlo import Progress, one_blas_thread
from certgen.reading.advice import advise, is_of_layout

# The one place where a kind's types are forgotten: a job only ever goes back to the kind that loaded it.
KINDS: tuple[Kind[Any, Any, Any], ...] = (
    surface_plate.KIND,
    straightedge.KIND,
    straightness.KIND,
    cmm_deviation.KIND,
    ball_bar.KIND,
)
_TEXT_SUFFIXES = (".toml", ".html", ".css", ".po")


def names() -> list[str]:
    return [kind.name for kind in KINDS]


def find(name: str) -> Kind[Any, Any, Any]:
    for kind in KINDS:
        if kind.name == name:
            return kind
    close = nearest(name, names())
    choices = f"The kinds are {', '.join(names())}"
    raise InputError(
        f"{name[:80]!r} is no kind of job",
        key="kind",
        remedy=f'Did you mean "{close}"? {choices}' if close else choices,
    )


@contextmanager
def _blaming(source: SourceFile) -> Iterator[None]:
    """An error that names no file, or a table that the job holds itself, is the job file's."""
    try:
        yield
    except InputError as error:
        if error.file in TABLE_KEYS:
            error.key = error.key or error.file
            error.file, error.place = None, ", ".join(filter(None, (error.file, error.place)))
        for each in (error, *error.others):
            each.file = each.file or source.name or None
        raise


def load_job(path: Path, readings: Path | None = None, cell_report: CellReport | None = None) -> Job:
    """Load a job from disk, optionally with other `readings` than it names.

    An empty `cell_report` is filled with how the tables were read, even if the job is then refused.
    """
    path = job_file(path)
    return _load(
        Disk(path.parent), path.name, readings.absolute().as_posix() if readings else None, cell_report
    )


def load_mapping(mapping: Mapping[str, Any], folder: Path | None) -> Job:
    """Load the job file that says what `mapping` says. Without a `folder`, it can open nothing."""
    document = plain_document(mapping)
    inferred = spell_quantities(document, _kind_of(document).settings)
    try:
        return _load(Nowhere() if folder is None else Disk(folder), as_toml(document, ""), None, None)
    except InputError as error:
        for each in (error, *error.others):
            each.key = inferred.get(each.key or "", each.key)
        raise


def load_bundle(
    files: Mapping[str, bytes], name: str = "job.toml", cell_report: CellReport | None = None
) -> Job:
    """Load a job that can reach `files` and nothing else, not even a signing key."""
    return _load(Memory(files), name, None, cell_report)


def _load(place: Place, name: str | SourceFile, readings: str | None, cell_report: CellReport | None) -> Job:
    files, changes = JobFiles(place, cell_report), {"measurement.readings": readings} if readings else {}

    def fits(name_of_key: str, value: Any) -> bool:
        own = value_at(files.document, key := f"measurement.{name_of_key}")
        if own and name_of_key == "ignore":
            value = [*([own] if isinstance(own, str) else own), *value]
        try:
            return bool(load_as_if(JobFiles(place), name, {**changes, key: value}))
        except InputError:
            return False

    try:
        return load_as_if(files, name, changes)
    except InputError as error:
        if is_of_layout(error, files):
            advise(error, fits)
        raise


def _kind_of(document: dict[str, Any]) -> Kind[Any, Any, Any]:
    if not isinstance(document.get("kind"), str):
        raise InputError(
            "the job does not say what kind it is",
            key="kind",
            remedy=f'Start the file with kind = "surface-plate". The kinds are {", ".join(names())}',
        )
    return find(re.sub(r"[\s_]+", "-", document["kind"].strip().lower()))


def load_as_if(files: JobFiles, name: str | SourceFile, changes: Mapping[str, Any]) -> Job:
    """The job in the file `name`, with other values under some dotted keys. Empty text removes a key."""
    source = name if isinstance(name, SourceFile) else files.read_unrecorded(None, name)
    with _blaming(source):
        document = read_document(source)
        kind = _kind_of(document)
        document["kind"] = kind.name
        files.document = document
        _change(document, changes)
        # The lab's file is read before the other keys are checked.
        stated = {"kind": kind.name, "encoding": document.get("encoding")}
        files.code_page = validate(JobSettings, stated, source.name).encoding
        merge_lab_file(document, files)
        settings = validate(kind.settings, document, source.name)
        check_lab_rules(settings.lab, KINDS, files.single.get("lab", source).name)
        if settings.lab.uncertainty:
            settings = validate(kind.settings, with_lab_uncertainty(document, settings), source.name)
        key = files.locate("lab.signing_key", named) if (named := settings.lab.signing_key) else None
        lab_files = read_lab_files(settings.lab, files)
        translator = read_translator(settings, lab_files)
        for each in (source, *files.single.values(), *lab_files.values()):
            if each is source or each.suffix in _TEXT_SUFFIXES:
                files.cell_report.warn(*encoding_notices(each))
        data = kind.load(settings, files, lab_files)
        check_steering(document, files)
        return Job(settings, data, source, document, files, lab_files, key, translator)


def _change(document: dict[str, Any], changes: Mapping[str, Any]) -> None:
    for key, value in changes.items():
        if key.startswith("measurement.") and value != "":
            document.setdefault("measurement", {})
        table, name = holder(document, key)
        if isinstance(table, dict) and value == "":
            table.pop(name, None)
        elif isinstance(table, dict):
            table[name] = value


def evaluate(job: Job, progress: Progress | None = None) -> Evaluation:
    with _blaming(job.source), one_blas_thread():
        evaluation: Evaluation = find(job.kind).evaluate(job, progress)
    warnings = (*job.cell_report.warnings, *evaluation.warnings, *common_notices(evaluation))
    evaluation = dataclasses.replace(evaluation, warnings=warnings)
    warnings = (*warnings, *margin_notices(evaluation))
    return hold_against(dataclasses.replace(evaluation, warnings=warnings), None)
