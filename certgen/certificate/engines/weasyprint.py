"""WeasyPrint, which needs the system library Pango."""

import contextlib
import io
import logging
import re
from collections.abc import Iterator, Sequence
from types import ModuleType
from typing import Any

from certgen.certificate.engines.engine import (
    BASE_ADDRESS,
    Attachment,
    Engine,
    no_font_has,
    not_drawn,
    not_fetched,
)
from certgen.errors import InputError

_HOW_TO_GET_PANGO = """Install it, or write the certificate as .html, which does not need it.
  Debian, Ubuntu: sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora: sudo dnf install pango
  macOS: brew install pango
  Windows: install MSYS2, run "pacman -S mingw-w64-x86_64-pango" in its shell, and set
    WEASYPRINT_DLL_DIRECTORIES to C:\\msys64\\mingw64\\bin
Or print without Pango: pip install plutoprint, and leave CERTGEN_PDF_ENGINE unset."""

_VARIANT = "pdf/a-3u"


def load() -> ModuleType:
    try:
        # It prints advice of its own when it cannot load, and another engine may yet do.
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            import weasyprint  # noqa: PLC0415
    except (OSError, ImportError, AttributeError) as error:  # The last is a Pango that is too old.
        raise InputError(
            "A PDF needs the system library Pango, which could not be loaded", remedy=_HOW_TO_GET_PANGO
        ) from error
    return weasyprint


def _print(html: str, attachments: Sequence[Attachment]) -> bytes:
    weasyprint = load()
    files = [
        weasyprint.Attachment(
            file_obj=io.BytesIO(each.content),
            name=each.name,
            description=each.name,
            created=each.moment,
            modified=each.moment,
            relationship=each.relationship,
        )
        for each in sorted(attachments, key=lambda each: each.name.encode())  # as a PDF's name tree must be
    ]
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
    try:
        with _refusing_losses():
            page = weasyprint.HTML(string=html, base_url=BASE_ADDRESS, url_fetcher=fetcher)
            return bytes(page.write_pdf(pdf_variant=_VARIANT, attachments=files, finisher=_no_interpolation))
    except weasyprint.urls.FatalURLFetchingError as error:
        raise not_fetched(str(error).removeprefix("Error fetching ").strip('"')) from error


def _no_interpolation(_document: object, pdf: Any) -> None:
    """PDF/A forbids it, and no stylesheet reaches a picture inside an SVG, as in a logo or a colour bar."""
    for part in pdf.objects:
        getattr(part, "extra", {}).pop("Interpolate", None)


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
            code = re.search(r"U\+([0-9A-F]+)", message)
            raise no_font_has(chr(int(code[1], 16))) if code else not_drawn(message)
        if record.levelno >= logging.ERROR:
            raise not_drawn(message)


WEASYPRINT = Engine("weasyprint", load, _print)
