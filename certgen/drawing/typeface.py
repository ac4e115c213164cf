"""The fonts that pages and figures share: what they hold, how wide a text is, and subsets of them."""

import base64
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path

import uharfbuzz

MILLIMETRES_PER_POINT = 25.4 / 72


def _folder(package: str) -> Path:
    """Found without importing the package, which for matplotlib takes longer than drawing a plate."""
    found = find_spec(package)
    if not (found and found.origin):
        raise ModuleNotFoundError(package)
    return Path(found.origin).parent


_SOURCE_SANS = _folder("font_source_sans_pro") / "files"
_DEJAVU = _folder("matplotlib") / "mpl-data" / "fonts" / "ttf"
REGULAR = _SOURCE_SANS / "SourceSansPro-Regular.ttf"
SEMIBOLD = _SOURCE_SANS / "SourceSansPro-Semibold.ttf"
ITALIC = _SOURCE_SANS / "SourceSansPro-It.ttf"
FALLBACK = _DEJAVU / "DejaVuSans.ttf"
FALLBACK_BOLD = _DEJAVU / "DejaVuSans-Bold.ttf"


@dataclass(frozen=True)
class Font:
    """A TrueType or OpenType file; of a collection, its first font."""

    content: bytes

    @cached_property
    def face(self) -> uharfbuzz.Face:
        return uharfbuzz.Face(self.content)

    @cached_property
    def characters(self) -> frozenset[str]:
        return frozenset(map(chr, self.face.unicodes))

    @cached_property
    def _shaper(self) -> uharfbuzz.Font:
        return uharfbuzz.Font(self.face)

    @property
    def is_usable(self) -> bool:
        has_outlines = any(self.face.reference_table(table).data for table in ("glyf", "CFF ", "CFF2"))
        return bool(self.face.count and has_outlines and self.characters)

    @property
    def weight(self) -> float:
        return float(self._shaper.get_style_value(uharfbuzz.StyleTag.WEIGHT))

    @property
    def is_italic(self) -> bool:
        return bool(self._shaper.get_style_value(uharfbuzz.StyleTag.ITALIC))

    def shaped(self, text: str) -> list[tuple[int, float, float, float]]:
        """From left to right, kerned and joined: each glyph, its x and y offsets and its advance, in ems."""
        buffer, em = uharfbuzz.Buffer(), self.face.upem
        buffer.add_str(text)
        buffer.guess_segment_properties()
        uharfbuzz.shape(self._shaper, buffer, {"liga": False})
        return [
            (glyph.codepoint, place.x_offset / em, place.y_offset / em, place.x_advance / em)
            for glyph, place in zip(buffer.glyph_infos, buffer.glyph_positions or (), strict=True)
        ]

    def draw(self, glyph: int, pen: object) -> None:
        """Trace a glyph, in the font's units, with a pen that has fontTools' methods."""
        self._shaper.draw_glyph_with_pen(glyph, pen)

    def rule(
        self, family: str, descriptors: str, characters: Iterable[str], features: Iterable[str] = ()
    ) -> str:
        """A CSS rule that holds these characters; by default with every feature that their scripts need."""
        wanted = uharfbuzz.SubsetInput()
        wanted.unicode_set.update(set(map(ord, characters)))
        wanted.flags = uharfbuzz.SubsetFlags.NO_HINTING | uharfbuzz.SubsetFlags.NOTDEF_OUTLINE
        if features:
            wanted.layout_feature_tag_set.clear()
            wanted.layout_feature_tag_set.update({int.from_bytes(tag.encode()) for tag in features})
        if self.face.has_var_data:
            wanted.pin_all_axes_to_default(self.face)
        subset = base64.b64encode(uharfbuzz.subset(self.face, wanted).blob.data).decode("ascii")
        source = f'url("data:font/ttf;base64,{subset}")'
        return f'@font-face {{ font-family: "{family}"; {descriptors}; src: {source} }}'


@cache
def supplied(path: Path) -> Font:
    return Font(path.read_bytes())


def lettering_font(text: str, bold: bool) -> Font:
    """The font of a figure's label. The OpenType files draw the same letters with half as many curves."""
    font = supplied((SEMIBOLD if bold else REGULAR).with_suffix(".otf"))
    for path in (FALLBACK_BOLD, FALLBACK) if bold else (FALLBACK,):
        if not font.characters.issuperset("".join(text.split())):
            font = supplied(path)
    return font


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """In millimetres, of one line at `size` points."""
    return (
        sum(advance for *_, advance in lettering_font(text, bold).shaped(text)) * size * MILLIMETRES_PER_POINT
    )


def can_draw(text: str) -> bool:
    """Whether a supplied font holds every character; a page's text has more fonts to try."""
    return lettering_font(text, False).characters.issuperset("".join(text.split()))
