"""Fonts cut down to a page's characters and embedded, so that it looks the same everywhere."""

import io
from functools import cache, lru_cache
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

from certgen.drawing import typeface
from certgen.drawing.canvas import data_uri

# Always included, so that most certificates share one cached subset.
_USUAL = frozenset(range(0x20, 0x17F)) | frozenset(map(ord, "–—‘’“”•…′″−∞≤≥√ΔΦαδλμνσχ▲▼\u2009\u202f"))
_FACES = (
    (typeface.REGULAR, "font-weight: 400"),
    (typeface.SEMIBOLD, "font-weight: 600"),
    (typeface.ITALIC, "font-style: italic"),
)


def font_faces(text: str) -> str:
    """Return the CSS rules of the families Certificate and Certificate Fallback for this text."""
    characters = frozenset(map(ord, set(text)))
    rules = [_rule("Certificate", path, face, _USUAL | characters) for path, face in _FACES]
    lacking = (characters - _covered(typeface.REGULAR)) & _covered(typeface.FALLBACK)
    if lacking:
        rules.append(_rule("Certificate Fallback", typeface.FALLBACK, "font-weight: 400", lacking))
    return "\n".join(rules)


def _rule(family: str, path: Path, face: str, characters: frozenset[int]) -> str:
    source = _subset(path, characters & _covered(path))
    return f'@font-face {{ font-family: "{family}"; {face}; src: url("{source}") }}'


@cache
def _covered(path: Path) -> frozenset[int]:
    with TTFont(path, lazy=True) as font:
        return frozenset(font.getBestCmap())


@lru_cache(maxsize=16)
def _subset(path: Path, characters: frozenset[int]) -> str:
    options = subset.Options(hinting=False, layout_features=["kern", "mark", "ccmp", "locl"])
    options.drop_tables += ["FFTM"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=characters)
    stream = io.BytesIO()
    with TTFont(path, lazy=True, recalcBBoxes=False, recalcTimestamp=False) as font:
        subsetter.subset(font)
        font.save(stream)
    return data_uri("font/ttf", stream.getvalue())
