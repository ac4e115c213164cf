"""Fonts cut down to a page's characters and embedded, so that it looks the same everywhere.

The family Certificate is Source Sans. What that lacks goes to the family Certificate Fallback: the lab's own
fonts, and then DejaVu Sans, which has Hebrew and Arabic. The rest is left to the system's fonts.
"""

import base64
import html
import re
import unicodedata
from collections.abc import Iterator, Mapping, Set

from certgen.drawing import typeface
from certgen.drawing.typeface import Font, supplied
from certgen.errors import InputError
from certgen.inputs.files import SourceFile

_FONTS_GO_HERE = '<style id="fonts">'
_FACES = (
    (typeface.REGULAR, "font-weight: 400"),
    (typeface.SEMIBOLD, "font-weight: 600"),
    (typeface.ITALIC, "font-style: italic"),
)
# Source Sans is set without ligatures, which would spoil a search of the PDF's text.
_PLAIN_FEATURES = ("kern", "mark", "mkmk", "ccmp", "locl")
# The engines may write these themselves: numbers and letters that count, bullets, hyphens and ellipses.
_UNWRITTEN = frozenset(map(chr, range(0x20, 0x7F))) | frozenset("•‐…")
# Whichever font sets a word also sets the spaces, joiners and marks in it.
_WITHIN_WORDS = frozenset(" \u00a0\u200b\u200c\u200d\u200e\u200f\u25cc")
# PlutoPrint can tell a PDF's reader which letter a joined shape is only by these code points.
_ARABIC_SHAPES = frozenset(map(chr, (*range(0xFB50, 0xFC00), *range(0xFE70, 0xFEFD))))
_DATA = re.compile(r"base64,[A-Za-z0-9+/=]+")
_EMBEDDED_FONT = re.compile(r"""url\(["']?data:(?:font|application)/[^,]*base64,([A-Za-z0-9+/=]+)""")
_CSS_ESCAPE = re.compile(r"\\(10[0-9A-Fa-f]{4}|0?[0-9A-Fa-f]{1,5})")
_STYLE = re.compile(r"(?s)<style.*?</style>")
_FALLBACK = "Certificate Fallback"
_BOLD = 600


def with_fonts(page: str, lab_files: Mapping[str, SourceFile] | None = None) -> str:
    """The page with its fonts inside, if it has a place for them, as those that extend document.html do."""
    if _FONTS_GO_HERE not in page:
        return page
    text = "".join(_characters(page))
    cases = text + text.upper() + text.lower()  # for text-transform
    wanted = _UNWRITTEN.union(cases, *(unicodedata.normalize(form, cases) for form in ("NFC", "NFD")))
    rules = [supplied(path).rule("Certificate", face, wanted, _PLAIN_FEATURES) for path, face in _FACES]
    lacking = wanted - supplied(typeface.SEMIBOLD).characters
    own = [_lab_font(file) for name, file in sorted((lab_files or {}).items()) if name.startswith("fonts/")]
    families = {_FALLBACK: None}
    for weight, last in ((400, typeface.FALLBACK), (_BOLD, typeface.FALLBACK_BOLD)):
        nearest = sorted(own, key=lambda font: (font.is_italic, abs(font.weight - weight)))
        shares = _shared_out(lacking, [*nearest, supplied(last), supplied(typeface.FALLBACK)])
        for number, (font, characters) in enumerate(shares):
            # WeasyPrint takes two fonts of one family and weight for the same, and prints wrong letters.
            families[family := f"{_FALLBACK}-{number}" if number else _FALLBACK] = None
            rules.append(font.rule(family, f"font-weight: {weight}", characters))
    stack = ", ".join(f'"{family}"' for family in families)
    page = _STYLE.sub(lambda style: style[0].replace(f'"{_FALLBACK}"', stack), page)
    return page.replace(_FONTS_GO_HERE, _FONTS_GO_HERE + "\n".join(rules), 1)


def _shared_out(lacking: Set[str], fonts: list[Font]) -> Iterator[tuple[Font, Set[str]]]:
    """Each character goes to the first font that has it."""
    for font in fonts:
        if any(map(_is_drawn, held := lacking & font.characters)):
            lacking = lacking - held
            is_arabic = any(unicodedata.bidirectional(character) == "AL" for character in held)
            yield font, held | _WITHIN_WORDS | (_ARABIC_SHAPES if is_arabic else set())


def _lab_font(file: SourceFile) -> Font:
    if not (font := Font(file.content)).is_usable:
        raise InputError(
            "is damaged, or is not a TrueType or OpenType font with outlines",
            file=file.name,
            key="lab.fonts",
            remedy="Copy the font into the folder again, or take it out",
        )
    return font


def left_to_the_system(page: str) -> list[str]:
    """The page's characters, in order, that none of the fonts inside it holds."""
    held: set[str] = set()
    for encoded in _EMBEDDED_FONT.findall(page):
        held |= Font(base64.b64decode(encoded + "==")).characters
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
