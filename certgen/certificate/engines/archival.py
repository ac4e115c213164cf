"""Makes a PDF from cairo into PDF/A-3u (ISO 19005-3), and attaches files to it."""

import hashlib
import io
import mimetypes
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import lxml.html
from lxml import etree
from PIL import ImageCms
from pypdf import PdfWriter
from pypdf.generic import (
    ArrayObject,
    ByteStringObject,
    DictionaryObject,
    NameObject,
    NumberObject,
    PdfObject,
    StreamObject,
    TextStringObject,
)

from certgen.certificate.engines.engine import Attachment

_NAMESPACES = {
    "x": "adobe:ns:meta/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "dc": "http://purl.org/dc/elements/1.1/",
    "pdf": "http://ns.adobe.com/pdf/1.3/",
    "xmp": "http://ns.adobe.com/xap/1.0/",
    "pdfaid": "http://www.aiim.org/pdfa/ns/id/",
}
# Each key of the PDF's information: the page's <meta> that gives it, its XMP property, and that one's list.
_DETAILS = {
    "/Title": ("title", "dc:title", "rdf:Alt"),
    "/Author": ("author", "dc:creator", "rdf:Seq"),
    "/Subject": ("description", "dc:description", "rdf:Alt"),
    "/Creator": ("generator", "xmp:CreatorTool", None),
    "/Producer": ("producer", "pdf:Producer", None),
    "/CreationDate": ("dcterms.created", "xmp:CreateDate", None),
}
_PRINTED = 4  # an annotation's flag
_PROFILE_DATE = slice(24, 36)


def archival(pdf: bytes, html: str, producer: str, attachments: Sequence[Attachment]) -> bytes:
    """The title, author, date and language are those of the page's `html`."""
    writer = PdfWriter(clone_from=io.BytesIO(pdf))
    writer.pdf_header = "%PDF-1.7"
    page = lxml.html.document_fromstring(html.partition("<style")[0] + "<body>")
    writer.root_object.pop("/StructTreeRoot", None)  # cairo's is empty
    if language := page.get("lang"):
        writer.root_object[NameObject("/Lang")] = TextStringObject(language)
    details = {meta.get("name"): meta.get("content") for meta in page.iter("meta")}
    details |= {"title": page.findtext(".//title"), "producer": producer}
    _describe(writer, {name: _printable(text) for name, text in details.items() if text and text.strip()})
    _state_colours(writer)
    _attach(writer, attachments)
    for part in _dictionaries(writer.root_object["/Pages"], set()):
        _conform(part)
    writer.generate_file_identifiers()
    stream = io.BytesIO()
    writer.write(stream)
    return stream.getvalue()


def _printable(text: str) -> str:
    return " ".join(
        "".join(each if each >= " " and each not in "\ufffe\uffff" else " " for each in text).split()
    )


def _dictionary(**entries: PdfObject | int | str) -> DictionaryObject:
    """A plain string stands for a name."""
    kinds: dict[type, Any] = {int: NumberObject, str: lambda name: NameObject(f"/{name}")}
    return DictionaryObject(
        {
            NameObject(f"/{key}"): kinds.get(type(each), lambda same: same)(each)
            for key, each in entries.items()
        }
    )


def _stream(
    writer: PdfWriter, content: bytes, entries: DictionaryObject, *, packed: bool = True
) -> PdfObject:
    stream = StreamObject()
    stream.set_data(content)
    stream.update(entries)
    return writer._add_object(stream.flate_encode() if packed else stream)


def _pdf_date(moment: datetime) -> str:
    return f"D:{moment:%Y%m%d%H%M%S}" + (
        f"{moment:%z}"[:3] + "'" + f"{moment:%z}"[3:] if moment.tzinfo else ""
    )


def _describe(writer: PdfWriter, details: dict[str, str]) -> None:
    """The same details twice: as the PDF's information, and as XMP."""

    def child(parent: Any, name: str, text: str | None = None) -> Any:
        prefix, local = name.split(":")
        element = etree.SubElement(parent, f"{{{_NAMESPACES[prefix]}}}{local}")
        element.text = text
        return element

    root = etree.Element(f"{{{_NAMESPACES['x']}}}xmpmeta", nsmap=_NAMESPACES)
    about = child(child(root, "rdf:RDF"), "rdf:Description")
    about.set(f"{{{_NAMESPACES['rdf']}}}about", "")
    child(about, "pdfaid:part", "3")
    child(about, "pdfaid:conformance", "U")
    information = {}
    for key, (meta, name, container) in _DETAILS.items():
        if text := details.get(meta):
            information[key] = _pdf_date(datetime.fromisoformat(text)) if key == "/CreationDate" else text
            entry = child(about, name)
            if container:
                entry = child(child(entry, container), "rdf:li")
            if container == "rdf:Alt":
                entry.set("{http://www.w3.org/XML/1998/namespace}lang", "x-default")
            entry.text = text
    writer.metadata = information
    packet = '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>\n{}\n<?xpacket end="r"?>'
    content = packet.format(etree.tostring(root, encoding="unicode")).encode()
    entries = _dictionary(Type="Metadata", Subtype="XML")
    writer.root_object[NameObject("/Metadata")] = _stream(writer, content, entries, packed=False)


def _state_colours(writer: PdfWriter) -> None:
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    # A fixed date, so that one page always gives the same bytes.
    profile[_PROFILE_DATE] = b"".join(part.to_bytes(2) for part in (2000, 1, 1, 0, 0, 0))
    intent = _dictionary(
        Type="OutputIntent",
        S="GTS_PDFA1",
        OutputConditionIdentifier=TextStringObject("sRGB IEC61966-2.1"),
        DestOutputProfile=_stream(writer, bytes(profile), _dictionary(N=3)),
    )
    writer.root_object[NameObject("/OutputIntents")] = ArrayObject([intent])


def _attach(writer: PdfWriter, attachments: Sequence[Attachment]) -> None:
    named = []
    for each in attachments:
        name, moment = TextStringObject(each.name), TextStringObject(_pdf_date(each.moment))
        # Python's own table: on Windows the registry would call a CSV file an Excel workbook.
        media_type = mimetypes.MimeTypes().guess_type(each.name)[0] or "application/octet-stream"
        digest = ByteStringObject(hashlib.md5(each.content, usedforsecurity=False).digest())
        facts = _dictionary(Size=len(each.content), CreationDate=moment, ModDate=moment, CheckSum=digest)
        content = _stream(
            writer, each.content, _dictionary(Type="EmbeddedFile", Subtype=media_type, Params=facts)
        )
        entry = _dictionary(
            Type="Filespec",
            F=name,
            UF=name,
            Desc=name,
            AFRelationship=each.relationship,
            EF=_dictionary(F=content, UF=content),
        )
        named.append((name, writer._add_object(entry)))
    if named:
        named.sort(key=lambda pair: pair[0].get_encoded_bytes())  # as a name tree must be
        names = ArrayObject(part for pair in named for part in pair)
        writer.root_object[NameObject("/Names")] = _dictionary(EmbeddedFiles=_dictionary(Names=names))
        writer.root_object[NameObject("/AF")] = ArrayObject(entry for _, entry in named)


def _dictionaries(part: Any, seen: set[int]) -> Iterator[DictionaryObject]:
    part = part.get_object()
    if id(part) not in seen and isinstance(part, DictionaryObject | ArrayObject):
        seen.add(id(part))
        if isinstance(part, DictionaryObject):
            yield part
        for inner in list(part.values() if isinstance(part, DictionaryObject) else part):
            yield from _dictionaries(inner, seen)


def _conform(part: DictionaryObject) -> None:
    for key in ("/Interpolate", "/StructParents", "/StructParent"):
        part.pop(key, None)
    if part.get("/Subtype") == "/CIDFontType2" and "/CIDToGIDMap" not in part:
        part.update(_dictionary(CIDToGIDMap="Identity"))
    if part.get("/Subtype") == "/Link":
        part.update(_dictionary(F=_PRINTED))
