"""Writes a certificate in the format that its file name asks for."""

import contextlib
from collections.abc import Callable
from pathlib import Path

from certgen.certificate.dcc import render_dcc
from certgen.certificate.html import render_html
from certgen.certificate.pdf import render_pdf
from certgen.certificate.workbook import render_workbook
from certgen.disk import write_atomically
from certgen.errors import InputError
from certgen.evaluation import Evaluation

_FORMATS: dict[str, Callable[[Evaluation], str | bytes]] = {
    ".pdf": render_pdf,
    ".html": render_html,
    ".xml": render_dcc,
    ".xlsx": render_workbook,
}


def is_format(path: Path) -> bool:
    return path.suffix.lower() in _FORMATS


def check_ending(path: Path) -> None:
    """Refuse a name that asks for no known format."""
    if not is_format(path):
        raise InputError(
            "the name does not say which format to write",
            file=str(path),
            remedy="End it in .pdf, .html, .xml (Digital Calibration Certificate) or .xlsx",
        )


def render(evaluation: Evaluation, path: Path) -> None:
    """Write the whole file or, on an error, nothing."""
    check_ending(path)
    _refuse_an_input(evaluation, path)
    content = _FORMATS[path.suffix.lower()](evaluation)
    write_atomically(path, content.encode() if isinstance(content, str) else content)


def _refuse_an_input(evaluation: Evaluation, path: Path) -> None:
    """Readings may be an .xlsx and a template an .html: writing over either would lose it."""
    files = evaluation.job.files
    sources = [*files.single.values(), *(source for folder in files.folders.values() for source in folder)]
    for source in sources:
        with contextlib.suppress(OSError):
            if path.samefile(source.name):
                raise InputError(
                    "is one of the job's own files", file=str(path), remedy="Choose another name"
                )
