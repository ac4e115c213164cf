"""Turn a file's bytes into text, however Windows, Notepad or a spreadsheet saved it.

One call of chardet or charset-normalizer would be shorter, but would change what stored jobs say. A table
of numbers with one name in it gives them too little to go on: chardet 7 reads "Peña" as "Peńa" and
takes UTF-16 numbers for binary data, and charset-normalizer reads a lone µ as Japanese. So the library is
asked only about text that makes no sense as Western European, and a job can state its code page.
"""

from __future__ import annotations

import codecs
import re
from contextlib import suppress

from charset_normalizer import from_bytes

from certgen.errors import InputError
from certgen.job import sentences
from certgen.job.files import SourceFile
from certgen.wording.notices import Notice
from certgen.wording.phrases import Listed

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
_STATABLE = re.compile(r"utf-8|cp\d+|iso8859-\d+|mac-\w+|koi8-\w|shift_jis|euc_\w+|gb\w+|big5")
_STATEMENT = re.compile(rb"""(?:^|[\r\n])[ \t]*["']?encoding["']?[ \t]*=[ \t]*["']([\w -]{1,40})["']""")
_SAMPLE_BYTES = 65536
_NAMES_SHOWN = 6


def decode(source: SourceFile) -> str:
    """The file's text, with line feeds for line ends and no byte-order mark."""
    encoding = _encoding_of(source)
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
    encoding = _encoding_of(source)
    if encoding.startswith("utf") or _stated_code_page(source):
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


def code_page_named(name: str) -> str:
    """Python's name for the `encoding` that a job states, or ValueError."""
    with suppress(LookupError, ValueError):
        if _STATABLE.fullmatch(known := codecs.lookup(name).name):
            return known
    raise ValueError(
        f'{name[:40]!r} is no code page; write one like "cp1250" or "iso-8859-2". '
        "Files in UTF-8 or UTF-16 need no such key"
    )


def _stated_code_page(source: SourceFile) -> str | None:
    """A job file's own statement has to be found before the file can be read."""
    if source.suffix == ".toml" and (found := _STATEMENT.search(source.content)):
        # The check of the job's keys reports a wrong name.
        with suppress(ValueError):
            return code_page_named(found[1].decode())
    return source.code_page


def _encoding_of(source: SourceFile) -> str:
    """The encoding that the bytes are marked with or valid in, else the stated or the likeliest code page."""
    content = source.content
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
            return _stated_code_page(source) or _likeliest_code_page(content)
    return "utf-8"


def _likeliest_code_page(content: bytes) -> str:
    """Western European unless the text is senseless in it: detectors misjudge a few accents."""
    western = content[:_SAMPLE_BYTES].decode("cp1252", errors="replace")
    senseless = r"\ufffd|[À-ÿ]{4}|[A-Za-z][³¹¿¾¥£¯ƒ][a-z]"
    if not re.search(senseless, western):
        return "cp1252"
    # A wrong guess may garble a name, which is shown; it must not garble a unit.
    has_micro = re.search(r"\bµ(?:m|in|rad)\b", western)
    pages = [page for page in _CODE_PAGES if not has_micro or "µ".encode(page, "ignore") == b"\xb5"]
    best = from_bytes(content[:_SAMPLE_BYTES], cp_isolation=pages).best()
    return best.encoding if best else "latin-1"
