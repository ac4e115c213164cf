"""Writes a certificate in the format that its file name asks for."""

import contextlib
from importlib import import_module
from pathlib import Path

from certgen.disk.writing import write_atomically
from certgen.errors import InputError
from certgen.evaluation import Evaluation

# Named rather than imported, so that each format loads only its own libraries.
_FORMATS = {".pdf": "pdf", ".html": "html", ".xml": "dcc", ".xlsx": "workbook"}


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
    name = _FORMATS[path.suffix.lower()]
    content = getattr(import_module(f"certgen.certificate.{name}"), f"render_{name}")(evaluation)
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
