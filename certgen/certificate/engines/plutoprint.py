"""PlutoPrint, whose wheels hold all that it needs. It writes a plain PDF, which is then made archival."""

import base64
import io
import re
from collections.abc import Sequence
from html import escape
from types import ModuleType
from typing import Any

from certgen.certificate.engines.archival import archival
from certgen.certificate.engines.engine import (
    BASE_ADDRESS,
    Attachment,
    Engine,
    no_font_has,
    not_drawn,
    not_fetched,
)
from certgen.certificate.page.fonts import left_to_the_system
from certgen.errors import InputError

_PICTURE = re.compile(r"""(?:src=|url\()["']?data:(image/[\w+.-]+);base64,([A-Za-z0-9+/=]*)""")
_OUTSIDE_AN_SVG = re.compile(rb"""<(?:\w+:)?(?:image|use)\b[^>]*?href\s*=\s*["'](?!#|data:)([^"']+)""")
_IN_NO_FONT = "\U000e1234"  # unassigned


def load() -> ModuleType:
    try:
        import plutoprint  # noqa: PLC0415
    except (ImportError, OSError) as error:
        raise InputError(
            "PlutoPrint could not be loaded",
            remedy="Run pip install plutoprint, or leave CERTGEN_PDF_ENGINE unset",
        ) from error
    return plutoprint


def _print(html: str, attachments: Sequence[Attachment]) -> bytes:
    # PlutoPrint leaves out what it cannot draw, and tells only the C library's standard error.
    _refuse_damaged_pictures(html)
    _refuse_lacking_characters(html)
    asked: list[str] = []
    book, stream = _book(asked), io.BytesIO()
    try:
        book.load_html(html, base_url=BASE_ADDRESS)
        book.write_to_pdf_stream(stream)
    except load().Error as error:
        raise not_drawn(str(error)) from error
    if asked:
        raise not_fetched(asked[0])
    return archival(stream.getvalue(), html, f"PlutoPrint {load().__version__}", attachments)


def _book(asked: list[str]) -> Any:
    """A book that gets nothing for any address but data:, and notes those that it `asked` for."""
    plutoprint = load()

    class Fetcher(plutoprint.ResourceFetcher):  # type: ignore[name-defined]
        def fetch_url(self, url: str) -> Any:
            asked.append(url)
            return plutoprint.ResourceData('<svg xmlns="http://www.w3.org/2000/svg"/>', "image/svg+xml")

    book = plutoprint.Book(plutoprint.PAGE_SIZE_A4, media=plutoprint.MEDIA_TYPE_PRINT)
    book.custom_resource_fetcher = Fetcher()
    return book


def _refuse_damaged_pictures(html: str) -> None:
    for media_type, encoded in dict.fromkeys(_PICTURE.findall(html)):
        try:
            content = base64.b64decode(encoded)
            _book([]).load_image(content, media_type, base_url=BASE_ADDRESS)
        except (ValueError, load().Error) as error:
            raise not_drawn(f"a picture is damaged ({error})") from error
        if outside := "svg" in media_type and _OUTSIDE_AN_SVG.search(content):
            raise not_fetched(outside[1].decode(errors="replace"))


def _refuse_lacking_characters(html: str) -> None:
    """One that the page's own fonts lack may be in the system's. If not, it looks as any unknown one does."""

    def look(character: str) -> bytes:
        book, stream = _book([]), io.BytesIO()
        book.load_html(f'<body style="margin: 0; font-family: sans-serif">{escape(character)}')
        with load().ImageCanvas(48, 32) as canvas:
            book.render_document(canvas)
            canvas.write_to_png_stream(stream)
        return stream.getvalue()

    if characters := left_to_the_system(html):
        unknown = look(_IN_NO_FONT)
        for character in characters:
            if look(character) == unknown:
                raise no_font_has(character)


PLUTOPRINT = Engine("plutoprint", load, _print)
