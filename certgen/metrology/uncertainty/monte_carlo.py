"""The Monte Carlo engine of every kind, after JCGM 101:2008."""

import math
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

Array = NDArray[np.float64]
Model = Callable[[np.random.Generator, int], Array]
Progress = Callable[[int, int], None]  # trials done, trials in all

INTERVAL_PROBABILITY = 0.95
# Measured deviations already hold noise, which hides part of the bias that noise gives a range.
# The guarded bias is taken about this fraction of them: see the coverage study in docs/methods.md.
GUARD_FRACTION = 1 / 3
_BATCHES = 10
_HISTOGRAM_BINS = 48


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> ThreadpoolController:
    """Found again after any import, since SciPy comes late and brings a BLAS of its own."""
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS threads would compete with ours, and their number would change the rounding."""
    with _thread_pools(len(sys.modules)).limit(limits=1, user_api="blas"):
        yield


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _idle_pools(process: int, threads: int) -> list[ThreadPoolExecutor]:
    """By process, since a forked one has none of its parent's threads."""
    return []


@contextmanager
def _borrowed_pool(threads: int) -> Iterator[ThreadPoolExecutor]:
    """Used threads have their memory at hand. New ones spend a fifth of a simulation on page faults."""
    idle = _idle_pools(os.getpid(), threads)
    try:
        pool = idle.pop()
    except IndexError:
        pool = ThreadPoolExecutor(threads)
    try:
        yield pool
    except BaseException:
        pool.shutdown(cancel_futures=True)
        raise
    idle.append(pool)


def simulate(
    model: Model,
    trials: int,
    seed: int,
    *,
    stream: int = 0,
    chunk: int = 2000,
    progress: Progress | None = None,
    threads: int | None = None,
) -> Array:
    """Call `model(generator, count)` chunk by chunk on all cores, and join its outputs along axis 0.

    Each chunk has its own generator, so a seed gives the same numbers on any number of threads.
    A model returns one row a trial or, to save memory, one row of sums a chunk. Simulations that
    share a seed and must be independent take different `stream`s.
    """
    return in_chunks(
        lambda index, count: model(generator_for(seed, index, stream), count),
        trials,
        chunk,
        progress,
        threads,
    )


def generator_for(seed: int, chunk_index: int, stream: int = 0) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(stream, chunk_index))))


def in_chunks(
    work: Callable[[int, int], Array], trials: int, chunk: int, progress: Progress | None, threads: int | None
) -> Array:
    """`work` is given each chunk's index and its count of trials."""
    starts = range(0, trials, chunk)

    def run(start: int) -> Array:
        return work(start // chunk, min(chunk, trials - start))

    joined, filled = np.empty(0), 0
    with one_blas_thread(), _borrowed_pool(threads or available_cores()) as pool:
        for start, rows in zip(starts, pool.map(run, starts), strict=True):
            if start == 0:
                joined = np.empty((len(rows) * len(starts), *rows.shape[1:]))
            joined[filled : filled + len(rows)] = rows
            filled += len(rows)
            if progress:
                progress(min(start + chunk, trials), trials)
    return joined[:filled]


def numerical_tolerance(uncertainty: float, digits: int = 1) -> float:
    """Half a unit in the last of `digits` significant digits of a standard uncertainty: JCGM 101, 7.9.2."""
    if uncertainty <= 0:
        return 0.0
    exponent = int(f"{uncertainty:.{digits - 1}e}".partition("e")[2])
    return 0.5 * 10.0 ** (exponent - digits + 1)


@dataclass(frozen=True)
class Summary:
    """What is kept of one simulated quantity, in its own unit.

    `interval` is the probabilistically symmetric 95 % interval. `numerical_error` is twice the largest
    standard error of the mean, the standard deviation and the interval's ends, from ten batches.
    """

    trials: int
    mean: float
    standard_deviation: float
    interval: tuple[float, float]
    numerical_error: float
    histogram_edges: Array
    histogram_counts: Array

    @property
    def tolerance(self) -> float:
        return numerical_tolerance(self.standard_deviation)

    @property
    def has_enough_trials(self) -> bool:
        """JCGM 101, 7.9.4, for one significant digit of the standard deviation."""
        return self.numerical_error <= self.tolerance

    def validates(self, value: float, uncertainty: float) -> bool:
        """JCGM 101, clause 8: both ends of GUM's 95 % interval lie within the tolerance of ours."""
        low, high = value - 1.959964 * uncertainty, value + 1.959964 * uncertainty
        worst = max(abs(low - self.interval[0]), abs(high - self.interval[1]))
        return worst <= numerical_tolerance(uncertainty)


def summarise(values: Array) -> Summary:
    """Reduce one value a trial to its statistics.

    The mean, the standard deviation and the probabilistically symmetric interval are those of JCGM 101:2008,
    7.6 and 7.7, in the unit of `values`. Their numerical error is twice the standard deviation of the mean
    over batches (7.9.4).
    """
    tails = [(1 - INTERVAL_PROBABILITY) / 2, (1 + INTERVAL_PROBABILITY) / 2]
    parts = values[: len(values) // _BATCHES * _BATCHES].reshape(_BATCHES, -1)
    batches = np.column_stack(
        [parts.mean(axis=1), parts.std(axis=1, ddof=1), np.quantile(parts, tails, axis=1).T]
    )
    ordered = np.sort(values)
    low, high = np.quantile(ordered, tails)
    # A constant still needs bins of some width.
    margin = max(abs(ordered[-1]) * 1e-9, 1e-18)
    edges = np.linspace(ordered[0] - margin, ordered[-1] + margin, _HISTOGRAM_BINS + 1)
    counts = np.diff(ordered.searchsorted(edges))
    return Summary(
        trials=len(values),
        mean=float(values.mean()),
        standard_deviation=float(values.std(ddof=1)),
        interval=(float(low), float(high)),
        numerical_error=float(2 * batches.std(axis=0, ddof=1).max() / math.sqrt(_BATCHES)),
        histogram_edges=edges,
        histogram_counts=counts.astype(float),
    )
