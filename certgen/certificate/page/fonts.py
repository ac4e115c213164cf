"""Puts fonts into a page with `@font-face`, so that it stands alone and looks the same everywhere.

The family Certificate is Source Sans, whole. What that lacks goes to the family Certificate Fallback: the
lab's own fonts, and then DejaVu Sans, which has Hebrew and Arabic. These are large, so fontTools cuts them
down to the page's characters. The rest is left to the system's fonts.
"""

import base64
import html
import io
import logging
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from fontTools import subset
from fontTools.ttLib import TTFont

from certgen.drawing import data_uri, typeface
from certgen.errors import InputError
from certgen.job.files import SourceFile

_FONTS_GO_HERE = '<style id="fonts">'
_FACES = (
    (typeface.REGULAR, "font-weight: 400"),
    (typeface.SEMIBOLD, "font-weight: 600"),
    (typeface.ITALIC, "font-style: italic"),
)
# Ligatures would spoil a search of the PDF's text.
_NO_LIGATURES = 'font-feature-settings: "liga" 0'
# Whichever font sets a word also sets the spaces, joiners and marks in it.
_WITHIN_WORDS = frozenset(" \u00a0\u200b\u200c\u200d\u200e\u200f\u25cc")
# PlutoPrint can tell a PDF's reader which letter a joined shape is only by these code points.
_ARABIC_SHAPES = frozenset(map(chr, (*range(0xFB50, 0xFC00), *range(0xFE70, 0xFEFD))))
_DATA = re.compile(r"base64,[A-Za-z0-9+/=]+")
_EMBEDDED_FONT = re.compile(r"""url\(["']?data:(?:font|application)/[^,]*base64,([A-Za-z0-9+/=]+)""")
_CSS_ESCAPE = re.compile(r"\\(10[0-9A-Fa-f]{4}|0?[0-9A-Fa-f]{1,5})")
_STYLE = re.compile(r"(?s)<style.*?</style>")
_FALLBACK = "Certificate Fallback"
_LAST_RESORTS = {400: [typeface.FALLBACK], 600: [typeface.FALLBACK_BOLD, typeface.FALLBACK]}  # by weight

# It warns of each table that it drops, such as a font editor's notes.
logging.getLogger("fontTools.subset").setLevel(logging.ERROR)


@dataclass(frozen=True)
class _Font:
    """A TrueType or OpenType file; of a collection, its first font."""

    file: SourceFile
    characters: frozenset[str]
    weight: int
    is_italic: bool


def with_fonts(page: str, lab_files: Mapping[str, SourceFile] | None = None) -> str:
    """The page with its fonts inside, if it has a place for them, as those that extend document.html do."""
    if _FONTS_GO_HERE not in page:
        return page
    text = "".join(_characters(page))
    cases = text + text.upper() + text.lower()  # for text-transform
    wanted = set(cases).union(*(unicodedata.normalize(form, cases) for form in ("NFC", "NFD")))
    lacking = wanted - typeface.characters_of(typeface.SEMIBOLD)
    own = [_read(file) for name, file in sorted((lab_files or {}).items()) if name.startswith("fonts/")]
    rules = [_rule("Certificate", f"{face}; {_NO_LIGATURES}", path.read_bytes()) for path, face in _FACES]
    families = {_FALLBACK: None}
    for weight, paths in _LAST_RESORTS.items() if any(map(_is_drawn, lacking)) else ():
        nearest = sorted(own, key=lambda font: (font.is_italic, abs(font.weight - weight)))
        supplied = [_read(SourceFile(path.name, path.read_bytes())) for path in paths]
        for number, content in enumerate(_shared_out(lacking, [*nearest, *supplied])):
            # WeasyPrint takes two fonts of one family and weight for the same, and prints wrong letters.
            families[family := f"{_FALLBACK}-{number}" if number else _FALLBACK] = None
            rules.append(_rule(family, f"font-weight: {weight}", content))
    stack = ", ".join(f'"{family}"' for family in families)
    page = _STYLE.sub(lambda style: style[0].replace(f'"{_FALLBACK}"', stack), page)
    return page.replace(_FONTS_GO_HERE, _FONTS_GO_HERE + "\n".join(rules), 1)


def _rule(family: str, descriptors: str, content: bytes) -> str:
    source = data_uri("font/ttf", content)
    return f'@font-face {{ font-family: "{family}"; {descriptors}; src: url("{source}") }}'


def _shared_out(lacking: Set[str], fonts: Sequence[_Font]) -> Iterator[bytes]:
    """The fonts that are needed, cut down. Each character goes to the first font that has it."""
    for font in fonts:
        if any(map(_is_drawn, held := lacking & font.characters)):
            lacking = lacking - held
            is_arabic = any(unicodedata.bidirectional(character) == "AL" for character in held)
            yield _cut_down(font.file, held | _WITHIN_WORDS | (_ARABIC_SHAPES if is_arabic else set()))


def _cut_down(file: SourceFile, characters: Set[str]) -> bytes:
    cutter, stream = subset.Subsetter(subset.Options(hinting=False, notdef_outline=True)), io.BytesIO()
    cutter.populate(unicodes=map(ord, characters))
    with _opened(file) as font:
        cutter.subset(font)
        font.save(stream)
    return stream.getvalue()


def _read(file: SourceFile) -> _Font:
    with _opened(file) as font:
        if not any(table in font for table in ("glyf", "CFF ", "CFF2")):
            raise ValueError("no outlines")
        weight = font["OS/2"].usWeightClass if "OS/2" in font else 400
        return _Font(file, frozenset(map(chr, font.getBestCmap())), weight, bool(font["head"].macStyle & 2))


@contextmanager
def _opened(file: SourceFile) -> Iterator[TTFont]:
    """fontTools reads each table when it is first used, and a damaged one can raise anything."""
    try:
        yield TTFont(io.BytesIO(file.content), fontNumber=0, recalcBBoxes=False, recalcTimestamp=False)
    except Exception as error:
        raise InputError(
            "is damaged, or is not a TrueType or OpenType font with outlines",
            file=file.name,
            key="lab.fonts",
            remedy="Copy the font into the folder again, or take it out",
        ) from error


def left_to_the_system(page: str) -> list[str]:
    """The page's characters, in order, that none of the fonts inside it holds."""
    held: set[str] = set()
    for encoded in _EMBEDDED_FONT.findall(page):
        with suppress(InputError):  # A lab's stylesheet may hold a damaged font, which prints nothing.
            held |= _read(SourceFile("font", base64.b64decode(encoded + "=="))).characters
    return [
        character
        for character in _characters(page)
        if _is_drawn(character) and character not in held and not held >= _parts(character)
    ]


def _parts(character: str) -> set[str]:
    return set(unicodedata.normalize("NFD", character))


def _characters(page: str) -> list[str]:
    text = html.unescape(_DATA.sub("", page))
    escaped = "".join(chr(int(code, 16)) for code in _CSS_ESCAPE.findall(" ".join(_STYLE.findall(text))))
    return [each for each in dict.fromkeys(text + escaped) if unicodedata.category(each) != "Cs"]


def _is_drawn(character: str) -> bool:
    """Spaces, marks of direction and selectors of variants need no shape."""
    is_selector = "VARIATION SELECTOR" in unicodedata.name(character, "")
    return not (character.isspace() or is_selector or unicodedata.category(character) == "Cf")
