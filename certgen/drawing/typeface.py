"""The fonts that pages and figures share: which characters they hold, and how wide a text is."""

from functools import cache, lru_cache
from pathlib import Path

import font_source_sans_pro
import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import LoadFlags

MILLIMETRES_PER_POINT = 25.4 / 72

_SOURCE_SANS = Path(font_source_sans_pro.__file__).parent / "files"
_DEJAVU = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
REGULAR = _SOURCE_SANS / "SourceSansPro-Regular.ttf"
SEMIBOLD = _SOURCE_SANS / "SourceSansPro-Semibold.ttf"
ITALIC = _SOURCE_SANS / "SourceSansPro-It.ttf"
FALLBACK = _DEJAVU / "DejaVuSans.ttf"
FALLBACK_BOLD = _DEJAVU / "DejaVuSans-Bold.ttf"

# Under a name of their own, so that an installed copy cannot take their place and "bold" is semibold.
FAMILIES = ["Certificate", "DejaVu Sans"]
font_manager.fontManager.ttflist += [
    font_manager.FontEntry(str(path), name=FAMILIES[0], style=style, weight=weight, size="scalable")
    for path, style, weight in ((REGULAR, "normal", 400), (SEMIBOLD, "normal", 700), (ITALIC, "italic", 400))
]


@cache
def characters_of(path: Path) -> frozenset[str]:
    """Those that a supplied font holds."""
    return frozenset(map(chr, font_manager.get_font(path).get_charmap()))


def can_draw(text: str) -> bool:
    """Whether the supplied fonts hold every character; a page's text has more fonts to try."""
    return all(map(_is_held, "".join(text.split())))


def _is_held(character: str) -> bool:
    return character in characters_of(REGULAR) or character in characters_of(FALLBACK)


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """In millimetres, of one line at `size` points. What the fonts lack counts as square, as Chinese is."""
    held = "".join(filter(_is_held, text))
    lacking = sum(character.isprintable() and not _is_held(character) for character in text)
    # matplotlib measures ink, so spaces count only between two marks.
    ems = _inked_width(f"|{held}|", bold) - _inked_width("||", bold) + lacking
    return ems * size * MILLIMETRES_PER_POINT


@lru_cache(maxsize=4096)
def _inked_width(text: str, bold: bool) -> float:
    """In ems, kerned and joined."""
    font = font_manager.get_font((SEMIBOLD, FALLBACK_BOLD, FALLBACK) if bold else (REGULAR, FALLBACK))
    font.set_size(10, 72)
    font.set_text(text, flags=LoadFlags.NO_HINTING)
    return font.get_width_height()[0] / 64 / 10
