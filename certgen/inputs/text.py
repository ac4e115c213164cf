"""Turn a file's bytes into text, however Windows, Notepad or a spreadsheet saved it."""

from __future__ import annotations

import codecs
import re
from typing import TYPE_CHECKING

from certgen.errors import InputError
from certgen.inputs import sentences
from certgen.wording.notices import Notice
from certgen.wording.phrases import Listed

if TYPE_CHECKING:
    from certgen.inputs.files import SourceFile

# UTF-32 comes first, as its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "cp850"]
_LATIN_CODE_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257")
_SAMPLE_BYTES = 65536
_NAMES_SHOWN = 6


def decode(source: SourceFile) -> str:
    """The file's text, with line feeds for line ends and no byte-order mark."""
    encoding = _encoding_of(source.content)
    try:
        text = source.content.decode(encoding)
    except UnicodeDecodeError as error:
        line = source.content[: error.start].decode(encoding, errors="replace").count("\n") + 1
        raise InputError(
            f"a character here is not valid in the file's encoding, {encoding}",
            file=source.name,
            place=f"line {line}",
            remedy="Type it again, and save the file as UTF-8",
        ) from None
    # DOS programs and data loggers pad the end of a file.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("this is not a text file. Save it as UTF-8 text.", file=source.name)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def encoding_notices(source: SourceFile) -> list[Notice]:
    """A warning that shows the words which another code page would spell otherwise."""
    encoding = _encoding_of(source.content)
    if encoding.startswith("utf"):
        return []
    text = source.content[:_SAMPLE_BYTES].decode(encoding, errors="replace")
    words = dict.fromkeys(re.findall(r"(?:\w|[^\x00-\x7f\s])+", text))
    doubtful = [word[:40] for word in words if not word.isascii() and _is_doubtful(word, encoding)]
    if not doubtful:
        return []
    names = Listed(map(repr, doubtful[:_NAMES_SHOWN]))
    return [sentences.GUESSED_ENCODING(file=source.base_name, code_page=encoding, names=names)]


def _is_doubtful(word: str, encoding: str) -> bool:
    """ "Müller" and "µm" are the same bytes in every Latin code page; "Şişli" is not."""
    spelt = word.encode(encoding, errors="replace")
    readings = {word, *(spelt.decode(page, errors="replace") for page in _LATIN_CODE_PAGES)}
    return len(readings) > 1 or bool(re.fullmatch("[À-ÿ]{2,}", word))


def _encoding_of(content: bytes) -> str:
    """The encoding that the bytes are marked with or valid in, else the likeliest code page."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE_BYTES].rstrip(b"\x00")
    if sample[1::2].count(0) > len(sample) / 4:
        return "utf-16-le"
    if sample[0::2].count(0) > len(sample) / 4:
        return "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # UTF-8 with a stray byte is refused: as a code page, all its accents would be garbled.
        text = sample.decode("utf-8", errors="replace")
        invalid = text.count("\ufffd")
        if 2 * invalid > len(re.findall(r"[^\x00-\x7f]", text)) or text.isascii():
            return _code_page(content)
    return "utf-8"


def _code_page(content: bytes) -> str:
    """Western European unless the text is senseless in it: detectors misjudge a few accents."""
    western = content[:_SAMPLE_BYTES].decode("cp1252", errors="replace")
    senseless = r"\ufffd|[À-ÿ]{4}|[A-Za-z][³¹¿¾¥£¯ƒ][a-z]"
    if not re.search(senseless, western):
        return "cp1252"
    from charset_normalizer import from_bytes

    # A wrong guess may garble a name, which is shown; it must not garble a unit.
    has_micro = re.search(r"\bµ(?:m|in|rad)\b", western)
    pages = [page for page in _CODE_PAGES if not has_micro or "µ".encode(page, "ignore") == b"\xb5"]
    best = from_bytes(content[:_SAMPLE_BYTES], cp_isolation=pages).best()
    return best.encoding if best else "latin-1"
