"""HTML to PDF/A-3u, through whichever engine is chosen."""

import contextlib
import threading
from collections.abc import Mapping
from datetime import date, datetime, time

from certgen.certificate import engines
from certgen.certificate.attachments import results_of, sources_of
from certgen.certificate.content.issuance import Issuance, issue_date
from certgen.certificate.dcc import render_dcc
from certgen.certificate.engines.engine import Attachment
from certgen.certificate.html import render_html
from certgen.certificate.page.templates import render_template
from certgen.errors import InputError
from certgen.evaluation import Evaluation

# Pango and Fontconfig are not safe to share between the workbench's threads.
_RENDERING = threading.Lock()


def render_pdf(evaluation: Evaluation, issuance: Issuance | None = None) -> bytes:
    """The certificate, carrying all that is needed to evaluate it again, and no more."""
    engines.chosen()
    return html_to_pdf(
        render_html(evaluation, issuance),
        sources=sources_of(evaluation.job),
        results={"results.json": results_of(evaluation), "dcc.xml": render_dcc(evaluation, issuance)},
        day=issue_date(evaluation.job, issuance),
    )


def warm_up() -> None:
    """Load what printing needs, so that a running program's first certificate does not wait for it."""
    with contextlib.suppress(InputError):  # It will be reported when a certificate is asked for.
        html_to_pdf(render_template("document.html"))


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
