"""Jobs that were loaded and evaluated. The results, the preview and the issue share one Monte Carlo run."""

import copy
import threading
from collections.abc import Mapping
from datetime import date
from functools import lru_cache

from certgen import kinds
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.job.cell_report import CellReport
from certgen.job.loaded_job import Job
from certgen.lab.jobs.unused_readings import with_unused
from certgen.lab.worker_pool import calculate

_KEPT = 32


class Work:
    """A request that comes while the same files are being evaluated waits for that result."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._lock = threading.Lock()
        self._evaluation: Evaluation | None = None

    def evaluation(self) -> Evaluation:
        with self._lock:
            self._evaluation = self._evaluation or calculate(kinds.evaluate, self.job)
            return self._evaluation


def work_on(files: Mapping[str, bytes]) -> Work:
    # A date that lay in the future yesterday no longer does.
    return _work(tuple(sorted(files.items())), date.today())


@lru_cache(maxsize=_KEPT)
def _work(files: tuple[tuple[str, bytes], ...], today: date) -> Work:
    return Work(_loaded(files))


def loaded(files: Mapping[str, bytes]) -> Job:
    """Kept apart from the evaluations, which each keystroke of a form would else push out."""
    return _loaded(tuple(sorted(files.items())))


@lru_cache(maxsize=_KEPT)
def _loaded(files: tuple[tuple[str, bytes], ...]) -> Job:
    outcome, _ = _attempt(files)
    if isinstance(outcome, InputError):
        raise copy.copy(outcome)
    return with_unused(outcome, dict(files))


def account_of(files: Mapping[str, bytes]) -> CellReport:
    """How far the reading of a job's files came, even if they were refused."""
    return _attempt(tuple(sorted(files.items())))[1]


# One page asks several times about a refused file, which may be a large one.
@lru_cache(maxsize=1)
def _attempt(files: tuple[tuple[str, bytes], ...]) -> tuple[Job | InputError, CellReport]:
    report = CellReport()
    try:
        return kinds.load_bundle(dict(files), cell_report=report), report
    except InputError as error:
        return error.with_traceback(None), report
