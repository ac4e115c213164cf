"""Heavy work, done in other processes, since in a thread it would hold the lock that all Python shares.

Functions are module-level, and their arguments and results must pickle. While no workshop is open they
run in the caller's thread.
"""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from typing import ParamSpec, TypeVar

from certgen.certificate.pdf import warm_up
from certgen.errors import InputError

P = ParamSpec("P")
T = TypeVar("T")

_WORKERS = 2
_NICENESS = 5
_BELOW_NORMAL_PRIORITY_CLASS = 0x4000


class _Lane:
    """Processes of its own, started as they are needed, so that a verdict never queues behind a PDF."""

    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None
        self._lock = threading.Lock()

    def __call__(self, function: Callable[P, T], /, *arguments: P.args, **keywords: P.kwargs) -> T:
        work = partial(function, *arguments, **keywords)
        # A worker may have been killed while it stood idle, so the work gets a second try.
        for _ in range(2):
            if (pool := self._pool) is None:
                return work()
            try:
                return pool.submit(work).result()
            except BrokenProcessPool:
                with self._lock:
                    if self._pool is pool:
                        self.open()
        raise InputError(
            "The process that did this work stopped, most likely for lack of memory. Nothing was stored",
            remedy="Close other programs on the server, and try again",
        )

    def open(self) -> None:
        # A forked copy of a process that has threads can deadlock, and Windows cannot fork.
        self._pool = ProcessPoolExecutor(_WORKERS, multiprocessing.get_context("spawn"), _start_worker)

    def warm_up(self) -> None:
        """Start a worker now, while the first readings are typed."""
        if self._pool:
            self._pool.submit(_load_printing)

    def close(self) -> None:
        pool, self._pool = self._pool, None
        if pool:
            pool.shutdown(wait=False, cancel_futures=True)


calculate, printing, for_programs = _Lane(), _Lane(), _Lane()


@contextmanager
def open_workshop(*, is_shared: bool) -> Iterator[None]:
    """One person alone waits for a calculation anyway, and has it sooner from the server's own process."""
    lanes = (calculate, printing, for_programs) if is_shared else (printing, for_programs)
    for lane in lanes:
        lane.open()
    try:
        yield
    finally:
        for lane in lanes:
            lane.close()
        for worker in multiprocessing.active_children():
            worker.terminate()


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_server, daemon=True).start()
    if sys.platform == "win32":
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, _BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(_NICENESS)


def _load_printing() -> None:
    warm_up()


def _leave_with_server() -> None:
    """A server that is killed cannot stop its workers."""
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(0)
