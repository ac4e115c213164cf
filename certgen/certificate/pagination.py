"""What stands on the first page, and on the last. Heights are in millimetres."""

import re
from dataclasses import dataclass

from markupsafe import Markup

from certgen.certificate.room import height, picture_height

_FIRST_PAGE = {"A4": 265.0, "Letter": 248.0}
_POINTER = 5.0
# Smaller than this, a figure's labels are hard to read.
_LEAST_SCALE = 0.82
# A last page holds at least the first of these, by keeping together no more than the second.
_LEAST_LAST_PAGE, _MOST_KEPT = 85.0, 205.0
_SECTION = re.compile(r"(?=^<h2[ >])", re.MULTILINE)


@dataclass(frozen=True)
class Cover:
    """`caption` is the room under the figure. A cover that `overflows` runs on to page 2."""

    has_figure: bool
    has_remarks: bool
    overflows: bool
    caption: int


def fit_cover(text: str, remarks: str, figure: str, paper: str) -> Cover:
    """The figure keeps its size: first the remarks give way, and then the figure moves on whole."""
    room, picture = _FIRST_PAGE[paper] - height(text), picture_height(figure)
    caption, needed = height(figure) - picture, height(remarks)
    has_figure = bool(picture) and room - caption - min(needed, _POINTER) >= _LEAST_SCALE * picture
    spare = room - (caption + picture if has_figure else 2 * _POINTER)
    return Cover(has_figure, needed <= max(spare, _POINTER), room < 0, round(caption) if has_figure else 0)


def last_page(*sections: Markup) -> tuple[Markup, Markup]:
    """The closing sections in two parts, of which the second stays on one page.

    Where the very last is long, its table keeps its last rows together instead.
    """
    *others, appendix = sections
    pieces = _SECTION.split(appendix)
    is_whole = all(piece.count("<div") == piece.count("</div") for piece in pieces)
    parts = [*others, *(map(Markup, pieces) if is_whole else [appendix])]
    first, kept = len(parts), 0.0
    while first and kept < _LEAST_LAST_PAGE and "new-page" not in parts[first - 1]:
        kept += height(parts[first - 1])
        if kept > _MOST_KEPT:
            break
        first -= 1
    return Markup().join(parts[:first]), Markup(Markup().join(parts[first:]).strip())
