"""Reads back the files that a certificate's PDF carries."""

import logging
from io import BytesIO

from pypdf import PdfReader
from pypdf.generic import EmbeddedFile

from certgen.errors import InputError

# pypdf logs each repair that it makes to a damaged file.
logging.getLogger("pypdf").addHandler(logging.NullHandler())

_REMEDY = "Get a fresh copy from the lab"


def read_attachments(pdf: bytes) -> dict[str, bytes]:
    """The attachments by name. The names are the PDF's own: check them before using one as a path."""
    try:
        found = [(_name(each), each.content) for each in PdfReader(BytesIO(pdf)).attachment_list]
    except Exception as error:  # A changed byte can surface as any error of the parser.
        raise InputError("the file is not a PDF, or is damaged", remedy=_REMEDY) from error
    attachments = dict(found)
    if len(attachments) < len(found):
        raise InputError("two of the PDF's attachments share a name", remedy=_REMEDY)
    return attachments


def _name(attachment: EmbeddedFile) -> str:
    """/UF is the name as text (ISO 32000-1, 7.11.3). The others are bytes, which pypdf leaves or misreads."""
    text = attachment.alternative_name if "/UF" in attachment.pdf_object else None
    if isinstance(text, str):
        return str(text)
    name = text or attachment.name
    try:
        return bytes(getattr(name, "original_bytes", b"")).decode() or str(name)
    except UnicodeDecodeError:
        return str(name)
