"""Printing: results to standard output, all else to standard error, and users' text only as text."""

import codecs
import io
import json
import re
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from rich.progress import Progress
    from rich.text import Text

_PROGRESS_DELAY_SECONDS, _LOGGED_DELAY_SECONDS = 1.0, 15.0
_PIPED_WIDTH = 200
_PLAINLY = str.maketrans(
    {
        "\u2212": "-",
        "\u2011": "-",
        "\u2009": " ",
        "\u202f": " ",
        "″": '"',
        "′": "'",
        "≤": "<=",
        "≥": ">=",
        "→": "->",
    }
)


def print_in_any_code_page() -> None:
    """A Windows code page lacks ″ and −, and a result must not be lost or garbled by that."""
    codecs.register_error("certgen", _spelt_plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="certgen")


def _spelt_plainly(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end].translate(_PLAINLY)
    return lacking.encode("ascii", "backslashreplace").decode(), error.end


def _inert(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", " ", text)


def plain(text: str, style: str = "") -> "Text":
    """Text in which neither markup nor a terminal's control codes act."""
    from rich.text import Text

    return Text(_inert(text), style=style)


def _print(stream: TextIO, text: str, style: str) -> None:
    if style and stream.isatty():
        from rich.console import Console

        Console(file=stream).print(plain(text, style), soft_wrap=True)
    else:
        print(_inert(text), file=stream, flush=True)


def say(text: str = "", style: str = "") -> None:
    _print(sys.stdout, text, style)


def tell(text: str, style: str = "") -> None:
    """A message that is no result."""
    _print(sys.stderr, text, style)


def warn(code: str, message: str) -> None:
    tell(f"Warning ({code}): {message}", "yellow")


def print_json(data: object) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def print_table(rows: Iterable[Sequence["str | Text"]], headings: Sequence[str] = ()) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD if headings else None, show_header=bool(headings), pad_edge=False)
    for heading in headings:
        table.add_column(plain(heading), overflow="fold")
    for row in rows:
        table.add_row(*(plain(cell) if isinstance(cell, str) else cell for cell in row))
    Console(width=None if sys.stdout.isatty() else _PIPED_WIDTH).print(table)


@contextmanager
def progress_bar(description: str, then: str = "Finishing") -> Iterator[Callable[[int, int], None]]:
    """Yield `report(done, total)`. The bar appears once the work has taken a second.

    `then` names what follows the counted work, such as printing.
    """
    bar: Progress | None = None
    started: float | None = None

    def report(done: int, total: int) -> None:
        nonlocal bar, started
        started = started or time.monotonic()  # Loading is no part of the work.
        if bar is None and done < total and time.monotonic() - started > _PROGRESS_DELAY_SECONDS:
            bar = _started_bar(description)
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done, total=total)
            for task in bar.task_ids[1:]:
                bar.remove_task(task)
            if done >= total and bar.console.is_terminal:
                bar.add_task(then, total=None)

    try:
        yield report
    finally:
        if bar is not None:
            bar.stop()


@contextmanager
def waiting(description: str) -> Iterator[None]:
    """For work that cannot be counted. A terminal shows a moving bar, and a log one line if it is long."""
    is_terminal = sys.stderr.isatty()
    with ExitStack() as shown:

        def show() -> None:
            if is_terminal:
                shown.callback(_started_bar(description, total=None).stop)
            else:
                tell(f"{description}…")

        timer = threading.Timer(_PROGRESS_DELAY_SECONDS if is_terminal else _LOGGED_DELAY_SECONDS, show)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()


def _started_bar(description: str, total: int | None = 100) -> "Progress":
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=sys.stderr.isatty(), redirect_stdout=False)
    bar.add_task(description, total=total)
    bar.start()
    return bar
