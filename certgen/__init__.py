"""Calibration certificates from a lab's readings. The names in `__all__` are the whole public API."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from certgen.errors import InputError

if TYPE_CHECKING:
    from certgen.evaluation import Evaluation
    from certgen.job.loaded_job import Job

__all__ = ["InputError", "evaluate", "load_job", "render"]

# Each function imports its own stage, so that `certgen --help` loads no numerical library.


def load_job(path: str | PathLike[str]) -> Job:
    """Read and check a job file and every file that it names. Bad input raises `InputError`."""
    from certgen import kinds

    return kinds.load_job(Path(path))


def evaluate(job: Job) -> Evaluation:
    """Compute a job's results, uncertainties and decisions. `to_dict()` gives them as JSON data."""
    from certgen import kinds

    return kinds.evaluate(job)


def render(evaluation: Evaluation, path: str | PathLike[str]) -> None:
    """Write the certificate as `.pdf`, `.html`, `.xml` (DCC) or `.xlsx`, by the ending of `path`."""
    from certgen.certificate.render import render as render_certificate

    render_certificate(evaluation, Path(path))
