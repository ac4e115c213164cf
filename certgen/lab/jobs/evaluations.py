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
from certgen.lab.jobs.unused_readings import with_unused
from certgen.lab.worker_pool import calculate
from certgen.remembering import remembered

_KEPT = 32

_rehearsals: list[threading.Thread] = []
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
            rehearsals = list(_rehearsals)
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


@remembered(4, by=lambda job, pattern, then: (job.kind, pattern))
def warm_up(job: Job, pattern: object, then: Callable[[], object]) -> threading.Thread:
    """For a new pattern, go through the results of made-up readings while the real ones are typed."""
    with _starting:
        earlier = [each for each in _rehearsals if each.is_alive()]
        rehearsal = threading.Thread(target=_rehearse, args=(job, then, earlier), daemon=True)
        _rehearsals[:] = [*earlier, rehearsal]
        rehearsal.start()
    return rehearsal


def _rehearse(job: Job, then: Callable[[], object], earlier: list[threading.Thread]) -> None:
    for rehearsal in earlier:
        rehearsal.join()
    kind = kinds.find(job.kind)
    with suppress(InputError):
        evaluation = calculate(kinds.evaluate, job)
        if not (kind.sheets and kind.sheets.surface(evaluation)):
            kind.pictures(evaluation)
    then()
