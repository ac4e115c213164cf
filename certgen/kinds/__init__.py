"""Loads and evaluates a job of any kind. Each package here is one kind, with these modules:

job         TITLE: what is certified, such as "Surface plate flatness"
            Settings: a subclass of `JobSettings`
            load(settings, files: JobFiles) -> the job's `data`, read and checked
            starter() -> {file name: text}, for `certgen new`
evaluation  evaluate(job, progress: Progress | None) -> Evaluation
report      report(evaluation) -> dict, which templates/kinds/<package>.html sees as `report`
reference   checks() -> Iterable[ReferenceCheck], for `certgen validate`
history     optional: change_map(earlier, later, unit) -> Figure, from two `to_dict()`s
"""

import dataclasses
import importlib
import importlib.util
import pkgutil
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from certgen.errors import InputError, nearest
from certgen.evaluation import Evaluation
from certgen.inputs.document import read_document, validate
from certgen.inputs.files import Disk, JobFiles, Memory, Place, SourceFile
from certgen.inputs.job import Job
from certgen.inputs.lab import merge_lab_file, read_lab_files
from certgen.plausibility import common_notices
from certgen.uncertainty.monte_carlo import Progress, one_blas_thread


def names() -> list[str]:
    return [found.name.replace("_", "-") for found in pkgutil.iter_modules(__path__) if found.ispkg]


def package_name(kind: str) -> str:
    """The package, and the stem of the template, for `kind`."""
    if kind not in names():
        close = nearest(kind, names())
        choices = f"The kinds are {', '.join(names())}"
        raise InputError(
            f"{kind[:80]!r} is no kind of job",
            key="kind",
            remedy=f'Did you mean "{close}"? {choices}' if close else choices,
        )
    return kind.replace("-", "_")


def module(kind: str, name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{package_name(kind)}.{name}")


def has_module(kind: str, name: str) -> bool:
    return importlib.util.find_spec(f"{__name__}.{package_name(kind)}.{name}") is not None


@contextmanager
def _blaming(source: SourceFile) -> Iterator[None]:
    """An error that names no file is the job file's."""
    try:
        yield
    except InputError as error:
        error.file = error.file or source.name
        raise


def load_job(path: Path, readings: Path | None = None) -> Job:
    """Load a job from disk, optionally with other `readings` than it names."""
    if path.is_dir() and (path / "job.toml").is_file():
        path = path / "job.toml"
    job = _load(Disk(path.parent), path.name, readings.absolute().as_posix() if readings else None)
    key = job.settings.lab.signing_key
    return dataclasses.replace(job, signing_key=path.parent / key) if key else job


def load_bundle(files: Mapping[str, bytes], name: str = "job.toml") -> Job:
    """Load a job that can reach `files` and nothing else, not even a signing key."""
    return _load(Memory(files), name, None)


def _load(place: Place, name: str, readings: str | None) -> Job:
    files = JobFiles(place)
    source = files.read_unrecorded(None, name)
    with _blaming(source):
        document = read_document(source)
        if not isinstance(document.get("kind"), str):
            raise InputError(
                "the job does not say what kind it is",
                key="kind",
                remedy=f'Start the file with kind = "surface-plate". The kinds are {", ".join(names())}',
            )
        document["kind"] = re.sub(r"[\s_]+", "-", document["kind"].strip().lower())
        kind = module(document["kind"], "job")
        if readings and isinstance(document.setdefault("measurement", {}), dict):
            document["measurement"]["readings"] = readings
        merge_lab_file(document, files)
        settings = validate(kind.Settings, document, source.name)
        lab_files = read_lab_files(settings.lab, files)
        return Job(settings, kind.load(settings, files), source, document, files, lab_files)


def evaluate(job: Job, progress: Progress | None = None) -> Evaluation:
    with _blaming(job.source), one_blas_thread():
        evaluation: Evaluation = module(job.kind, "evaluation").evaluate(job, progress)
    return dataclasses.replace(evaluation, warnings=(*evaluation.warnings, *common_notices(evaluation)))
