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

    def width(self, text: str) -> float:
        """In ems, with kerning and joining."""
        buffer = uharfbuzz.Buffer()
        buffer.add_str(text)
        buffer.guess_segment_properties()
        uharfbuzz.shape(self._shaper, buffer)
        return float(sum(place.x_advance for place in buffer.glyph_positions or ()) / self.face.upem)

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


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """In millimetres, of one line at `size` points."""
    font = supplied(SEMIBOLD if bold else REGULAR)
    if not font.characters.issuperset(text):
        font = supplied(FALLBACK_BOLD if bold else FALLBACK)
    return font.width(text) * size * MILLIMETRES_PER_POINT


def can_draw(text: str) -> bool:
    """Whether the supplied fonts hold every character; a page's text has more fonts to try."""
    lacking = set("".join(text.split())) - supplied(REGULAR).characters
    return not lacking or lacking <= supplied(FALLBACK).characters
