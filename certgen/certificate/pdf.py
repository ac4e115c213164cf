"""HTML to PDF/A-3u through WeasyPrint, which may fetch nothing."""

import contextlib
import io
import json
import logging
import re
import threading
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time
from types import ModuleType
from typing import Any

from certgen.certificate.html import render_html
from certgen.certificate.issuance import Issuance, issue_date
from certgen.errors import InputError
from certgen.evaluation import Evaluation

_HOW_TO_GET_PANGO = """Install it, or write the certificate as .html, which does not need it.
  Debian, Ubuntu: sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora: sudo dnf install pango
  macOS: brew install pango
  Windows: install MSYS2, run "pacman -S mingw-w64-x86_64-pango" in its shell, and set
    WEASYPRINT_DLL_DIRECTORIES to C:\\msys64\\mingw64\\bin"""

_VARIANT = "pdf/a-3u"
_FITTED_COVER = '<div class="cover fitted'

# Pango and Fontconfig are not safe to share between the workbench's threads.
_RENDERING = threading.Lock()


def render_pdf(evaluation: Evaluation, issuance: Issuance | None = None) -> bytes:
    """The certificate, carrying all that is needed to evaluate it again."""
    from certgen.certificate.dcc import render_dcc

    load_weasyprint()
    results = {
        "results.json": json.dumps(evaluation.to_dict(), indent=1, allow_nan=False).encode(),
        "dcc.xml": render_dcc(evaluation, issuance),
    }
    return html_to_pdf(
        render_html(evaluation, issuance),
        sources=evaluation.job.bundle(),
        results=results,
        day=issue_date(evaluation.job, issuance),
    )


def html_to_pdf(
    html: str,
    *,
    sources: Mapping[str, bytes] | None = None,
    results: Mapping[str, bytes] | None = None,
    day: date | None = None,
) -> bytes:
    """Lay out a self-contained page, and attach the files that it came from and that repeat it."""
    weasyprint = load_weasyprint()
    moment = datetime.combine(day or date.today(), time())
    attachments = [
        weasyprint.Attachment(
            file_obj=io.BytesIO(content),
            name=name,
            description=name,
            created=moment,
            modified=moment,
            relationship=relationship,
        )
        for relationship, files in (("Source", sources), ("Data", results))
        for name, content in (files or {}).items()
    ]
    attachments.sort(key=lambda attachment: attachment.name.encode())  # as a PDF's name tree must be
    try:
        with _RENDERING, _refusing_losses():
            document = _lay_out(weasyprint, html)
            if _FITTED_COVER in html and "cover-end" not in document.pages[0].anchors:
                # Very long particulars: WeasyPrint breaks a flex box badly, so let the cover flow instead.
                document = _lay_out(weasyprint, html.replace(_FITTED_COVER, '<div class="cover', 1))
            pdf: bytes = document.write_pdf(pdf_variant=_VARIANT, attachments=attachments)
    except weasyprint.urls.FatalURLFetchingError as error:
        address = str(error).removeprefix("Error fetching ").replace('"file:///', '"')
        raise InputError(
            f"the lab's stylesheet, template or logo refers to {address[:200]}; nothing is fetched",
            remedy="Put the picture or font into the file itself, as a data: address",
        ) from error
    return pdf


def _lay_out(weasyprint: ModuleType, html: str) -> Any:
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
    # Without a base, a relative address would be dropped instead of reaching the fetcher.
    return weasyprint.HTML(string=html, base_url="file:///", url_fetcher=fetcher).render(pdf_variant=_VARIANT)


def load_weasyprint() -> ModuleType:
    """Import WeasyPrint, or say how to get the system libraries that it lacks."""
    try:
        # It prints advice of its own to standard output, which is for results.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except OSError as error:
        raise InputError(
            "A PDF needs the system library Pango, which could not be loaded", remedy=_HOW_TO_GET_PANGO
        ) from error
    return weasyprint


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.records: list[logging.LogRecord] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.records.append(record)


@contextlib.contextmanager
def _refusing_losses() -> Iterator[None]:
    """WeasyPrint only logs a picture or a character that it cannot draw; a certificate must not lack one."""
    logger, collector = logging.getLogger("weasyprint"), _Collector()
    logger.addHandler(collector)
    try:
        yield
    finally:
        logger.removeHandler(collector)
    for record in collector.records:
        message = record.getMessage()
        if ".notdef" in message:
            raise InputError(
                f"no installed font has the character {message.partition(': ')[2]}",
                remedy="Install a font that has it, such as Noto Sans, or write the text in another way",
            )
        if record.levelno >= logging.ERROR:
            brief = re.sub(r"data:\S+", "a data: address", message)[:200]
            raise InputError(
                f"part of the page cannot be drawn: {brief}",
                remedy="Check the lab's logo, stylesheet and templates",
            )
