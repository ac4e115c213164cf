"""Many jobs to many certificates, on all cores."""

import multiprocessing
import os
import signal
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from pathlib import Path

from certgen import kinds
from certgen.certificate import engines
from certgen.certificate.content.completeness import Gap, draft_reasons
from certgen.certificate.render import check_ending, is_format, render
from certgen.errors import InputError
from certgen.job.files import job_file
from certgen.metrology.uncertainty.monte_carlo import Progress, available_cores
from certgen.wording.notices import Notice

# A worker takes as long to import its libraries as to render a job or two, and 250 MB of memory.
_JOBS_A_WORKER = 3
_MOST_WORKERS = 8

Task = tuple[Path, Path]  # the job, and its certificate


@dataclass(frozen=True)
class Outcome:
    """What became of one job. Nothing was written if there is an `error`."""

    job: Path
    path: Path
    warnings: tuple[Notice, ...] = ()
    gaps: tuple[Gap, ...] = ()
    error: str | None = None


def destinations(jobs: Sequence[Path], output: str | None) -> list[Task]:
    """Pair each distinct job with a file of its own: `output`, one in that folder, or one beside the job."""
    files = [job_file(job) for job in jobs]
    files = list({os.path.realpath(job): job for job in files}.values())
    if output is None:
        paths = [job.parent / f"{job.stem}.pdf" for job in files]
    elif _is_folder(output, len(jobs)):
        paths = [Path(output) / f"{name}.pdf" for name in _names(files)]
    elif len(files) > 1:
        raise InputError("is one file, but there are several jobs", file=output, remedy="Name a folder")
    else:
        check_ending(Path(output))
        paths = [Path(output)]
    return list(zip(files, _numbered(paths), strict=True))


def _is_folder(output: str, jobs: int) -> bool:
    path = Path(output)
    if output.endswith(("/", os.sep)) or not path.suffix or path.is_dir():
        return True
    return jobs > 1 and not is_format(path)


def _names(jobs: Sequence[Path]) -> list[str]:
    """A job's own name; its folder's, for a job.toml; both, where two jobs would share one."""
    folders = [Path(os.path.realpath(job.parent)).name or "job" for job in jobs]
    names = [folder if job.stem == "job" else job.stem for job, folder in zip(jobs, folders, strict=True)]
    counts = Counter(name.casefold() for name in names)
    return [
        f"{folder}-{name}" if counts[name.casefold()] > 1 and name != folder else name
        for name, folder in zip(names, folders, strict=True)
    ]


def _numbered(paths: Sequence[Path]) -> Iterator[Path]:
    """Names that still clash, on a disk that ignores letter case too, get a number."""
    taken = set()
    for path in paths:
        free, count = path, 1
        while (key := os.path.realpath(free).casefold()) in taken:
            count += 1
            free = path.with_stem(f"{path.stem}-{count}")
        taken.add(key)
        yield free


def render_job(job: Path, path: Path, progress: Progress | None = None) -> Outcome:
    """Load, evaluate and render one job. Bad input raises InputError."""
    evaluation = kinds.evaluate(kinds.load_job(job), progress)
    render(evaluation, path)
    return Outcome(job, path, evaluation.warnings, draft_reasons(evaluation.job))


def render_jobs(tasks: Sequence[Task]) -> Iterator[Outcome]:
    """Each job's outcome, in order. A job that fails does not stop the rest."""
    engines.chosen()  # so that a missing library is reported once
    workers = min(available_cores(), len(tasks) // _JOBS_A_WORKER, _MOST_WORKERS)
    if workers < 2:
        yield from map(_attempt, tasks)
        return
    # A forked copy of a process that has threads can deadlock.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _leave_interrupts_to_parent)
    done = 0
    try:
        for outcome in pool.map(_attempt, tasks):
            done += 1
            yield outcome
    except BrokenProcessPool:
        # A worker was killed, most likely for its memory: one job at a time needs less.
        yield from map(_attempt, tasks[done:])
    finally:
        pool.shutdown(cancel_futures=True)


def _leave_interrupts_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _attempt(task: Task) -> Outcome:
    try:
        return render_job(*task)
    except InputError as error:
        return Outcome(*task, error=str(error))
    except Exception as error:  # Even a fault of certgen's own must not cost the other certificates.
        return Outcome(*task, error=f"certgen failed on this job ({error!r}). Render it alone to see where.")
