"""Jobs that were loaded and evaluated. The results, the preview and the issue share one Monte Carlo run."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date
from functools import lru_cache

from certgen import kinds
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.inputs.job import Job
from certgen.web.serving.workshop import calculate
from certgen.web.unused import with_unused

_KEPT = 32

_rehearsals: dict[str, threading.Thread] = {}
_starting = threading.Lock()


class Work:
    """A request that comes while the same files are being evaluated waits for that result."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._lock = threading.Lock()
        self._evaluation: Evaluation | None = None

    def evaluation(self) -> Evaluation:
        # Two threads that import one package at once can each be given half of it.
        with _starting:
            rehearsals = list(_rehearsals.values())
        for rehearsal in rehearsals:
            rehearsal.join()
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
    return with_unused(kinds.load_bundle(dict(files)), dict(files))


def warm_up(job: Job, then: Callable[[], object]) -> None:
    """Once for each kind, go through the results of made-up readings while the real ones are typed."""
    with _starting:
        if job.kind not in _rehearsals:
            _rehearsals[job.kind] = threading.Thread(target=_rehearse, args=(job, then), daemon=True)
            _rehearsals[job.kind].start()


def _rehearse(job: Job, then: Callable[[], object]) -> None:
    kind = kinds.find(job.kind)
    with suppress(InputError):
        evaluation = calculate(kinds.evaluate, job)
        if not (kind.sheets and kind.sheets.surface(evaluation)):
            kind.pictures(evaluation)
    then()
