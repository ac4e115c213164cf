"""The libraries that lay out a page as PDF/A-3u. Each prints the same HTML, and may fetch nothing."""

import io
import os
import re
from functools import cache

from pypdf import PdfReader

from certgen.certificate.engines.engine import Engine
from certgen.certificate.engines.plutoprint import PLUTOPRINT
from certgen.certificate.engines.weasyprint import WEASYPRINT
from certgen.errors import InputError

VARIABLE = "CERTGEN_PDF_ENGINE"
ENGINES = {engine.name: engine for engine in (WEASYPRINT, PLUTOPRINT)}


def chosen() -> Engine:
    """The engine that the environment names, or else the first that loads."""
    return _loaded(os.environ.get(VARIABLE, "").strip().lower())


@cache
def _loaded(name: str) -> Engine:
    if name and name not in ENGINES:
        raise InputError(
            f'"{name}" is not a PDF engine', place=VARIABLE, remedy=f"Set it to {' or '.join(ENGINES)}"
        )
    failures = []
    for engine in [ENGINES[name]] if name else ENGINES.values():
        try:
            engine.load()
        except InputError as error:
            failures.append(error)
        else:
            return engine
    raise failures[0]


def printed_by(pdf: bytes) -> str:
    """The engine and its version, as in "WeasyPrint 70.0", without the name that signing adds."""
    details = PdfReader(io.BytesIO(pdf)).metadata
    return re.split("[;,]", (details and details.producer) or "")[0].strip()
