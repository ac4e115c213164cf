"""Calibration certificates from a lab's readings. The names in `__all__` are the whole public API."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from certgen.errors import InputError

if TYPE_CHECKING:
    from certgen.job.loaded_job import Job
    from certgen.programs.archives import Archive, Certificate
    from certgen.programs.evaluations import Evaluation
    from certgen.programs.results import Result

__all__ = [
    "Archive",
    "Certificate",
    "Evaluation",
    "InputError",
    "Job",
    "Result",
    "evaluate",
    "load_job",
    "open_archive",
    "render",
]

# Each name imports its own stage when it is used, so that `certgen --help` loads no numerical library.
_CLASSES = {
    "Archive": "certgen.programs.archives",
    "Certificate": "certgen.programs.archives",
    "Evaluation": "certgen.programs.evaluations",
    "Job": "certgen.job.loaded_job",
    "Result": "certgen.programs.results",
}

# Hidden from type checkers, which would otherwise pass any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> type:
        if name not in _CLASSES:
            raise AttributeError(f"module 'certgen' has no attribute {name!r}")
        return getattr(import_module(_CLASSES[name]), name)


def load_job(
    path: str | PathLike[str] | Mapping[str, Any], *, folder: str | PathLike[str] | None = "."
) -> Job:
    """Read and check a job file, or a mapping with its keys, and every file that it names.

    A mapping's paths start from `folder`. With `folder=None` it can name no file at all.
    Bad input raises `InputError`.
    """
    from certgen import kinds

    if isinstance(path, Mapping):
        return kinds.load_mapping(path, None if folder is None else Path(folder))
    return kinds.load_job(Path(path))


def evaluate(job: Job) -> Evaluation:
    """Compute a job's results, uncertainties and decisions. `to_dict()` gives them as JSON data."""
    from certgen import kinds
    from certgen.programs.evaluations import for_programs

    return for_programs(kinds.evaluate(job))


def render(evaluation: Evaluation, path: str | PathLike[str]) -> None:
    """Write the certificate as `.pdf`, `.html`, `.xml` (DCC) or `.xlsx`, by the ending of `path`."""
    from certgen.certificate.render import render as render_certificate

    render_certificate(evaluation, Path(path))


def open_archive(location: str | PathLike[str] | None = None, *, create: bool = True) -> Archive:
    """Open a SQLite file or a PostgreSQL URL: by default CERTGEN_ARCHIVE, else the user's own archive."""
    from certgen.programs.archives import Archive

    return Archive(location, create)
