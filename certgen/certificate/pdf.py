"""HTML to PDF/A-3u, through whichever engine is chosen."""

import contextlib
import copy
import dataclasses
import importlib
import json
import threading
from collections.abc import Mapping
from datetime import date, datetime, time

from certgen.certificate import engines
from certgen.certificate.engines.engine import Attachment
from certgen.certificate.html import render_html
from certgen.certificate.issuance import Issuance, issue_date
from certgen.certificate.templates import render_template
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.inputs.job import Job

# Pango and Fontconfig are not safe to share between the workbench's threads.
_RENDERING = threading.Lock()


def render_pdf(evaluation: Evaluation, issuance: Issuance | None = None) -> bytes:
    """The certificate, carrying all that is needed to evaluate it again."""
    from certgen.certificate.dcc import render_dcc

    engines.chosen()
    results = {
        "results.json": json.dumps(evaluation.to_dict(), indent=1, allow_nan=False).encode(),
        "dcc.xml": render_dcc(evaluation, issuance),
    }
    return html_to_pdf(
        render_html(evaluation, issuance),
        sources=_sources(evaluation.job),
        results=results,
        day=issue_date(evaluation.job, issuance),
    )


def _sources(job: Job) -> dict[str, bytes]:
    """Without the lab's fonts: no result depends on them, they are large, and few may be passed on."""
    if not job.settings.lab.fonts:
        return job.bundle()
    files = copy.copy(job.files)
    files.folders = {key: sources for key, sources in files.folders.items() if key != "lab.fonts"}
    lab = {key: value for key, value in job.document["lab"].items() if key != "fonts"}
    return dataclasses.replace(job, files=files, document={**job.document, "lab": lab}).bundle()


def warm_up() -> None:
    """Load what printing needs, so that a running program's first certificate does not wait for it."""
    with contextlib.suppress(InputError):  # It will be reported when a certificate is asked for.
        html_to_pdf(render_template("document.html"))
    importlib.import_module("certgen.certificate.dcc")


def html_to_pdf(
    html: str,
    *,
    sources: Mapping[str, bytes] | None = None,
    results: Mapping[str, bytes] | None = None,
    day: date | None = None,
) -> bytes:
    """Lay out a self-contained page, and attach the files that it came from and that repeat it."""
    engine, moment = engines.chosen(), datetime.combine(day or date.today(), time())
    attachments = [
        *(Attachment(name, content, "Source", moment) for name, content in (sources or {}).items()),
        *(Attachment(name, content, "Data", moment) for name, content in (results or {}).items()),
    ]
    with _RENDERING:
        return engine.print(html, attachments)
