"""A file's bytes as text, with a warning where its code page had to be guessed."""

import codecs
import math
import re
from contextlib import suppress

from charset_normalizer import from_bytes

from certgen.errors import InputError
from certgen.job import sentences
from certgen.job.files import SourceFile
from certgen.wording.notices import Notice
from certgen.wording.phrases import Listed

# One code page for each script, since a single name among numbers cannot tell the Latin ones apart: given
# cp1250 too, the library reads "Peña" as "Peńa", and given cp932, it reads a lone µ as Japanese.
_WIDE_UNICODE = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_LIKELY_CODE_PAGES = ["cp1252", "cp1251", "latin_1"]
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
    """UTF-8 needs no guess, and the library would now and then prefer a code page to it."""
    with suppress(UnicodeDecodeError):
        if "\x00" not in source.content.decode().rstrip("\x00"):
            return "utf-8"
    likely = [*_WIDE_UNICODE, *_LIKELY_CODE_PAGES]
    # A table of numbers looks like noise to the library, so no reading is dismissed as too messy.
    best = from_bytes(source.content, cp_isolation=likely, threshold=math.inf).best()
    found = best.encoding if best else "utf-8"
    return found if found in _WIDE_UNICODE else _stated_code_page(source) or found
