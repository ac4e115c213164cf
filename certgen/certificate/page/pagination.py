"""Where pages may break. Heights are in millimetres.

CSS breaks alone do not give good pages. PlutoPrint keeps a box whole but ignores `break-after: avoid`, and
leaves headings at the foot of a page, so what belongs together is put in one box. And no CSS can say that
the map moves on when page 1 is full, while the signature after it stays.
"""

import copy
import re
from dataclasses import dataclass
from itertools import zip_longest

import lxml.html
from markupsafe import Markup

from certgen.certificate.page.text_height import Element, element_height, height, parsed, picture_height
from certgen.drawing.typeface import text_width

_FIRST_PAGE = {"A4": 265.0, "Letter": 248.0}
_POINTER = 5.0
# The estimate can be out by this much.
_DOUBTFUL_ROOM = 30.0
# Smaller than this, a figure's labels are hard to read.
_LEAST_SCALE = 0.82
# A last page holds at least the first of these, by keeping together no more than the second.
_LEAST_LAST_PAGE, _MOST_KEPT = 105.0, 205.0
_LAST_ROWS = 16
# A longer block than this may break, so its heading only asks for room for its first lines.
_SHORT_BLOCK = 45.0
# East Asian text breaks between its characters as it is.
_WORD = re.compile(r"[^\s\u2e80-\ud7ff]{10,}")
_NARROWEST_COLUMN, _USUAL_TYPE = 32.0, 8.5
_HEADINGS = ".//h2 | .//h3 | .//p[@class='label']"


@dataclass(frozen=True)
class Cover:
    """A cover that `overflows` may run on to page 2.

    A figure with room to spare has some `above` it. Any other is fitted to its box, less the `caption`.
    """

    has_figure: bool
    has_remarks: bool
    overflows: bool
    caption: int
    above: int


def fit_cover(text: str, remarks: str, figure: str, paper: str) -> Cover:
    """The figure keeps its size: first the remarks give way, and then the figure moves on whole."""
    room, picture = _FIRST_PAGE[paper] - height(text), picture_height(figure)
    caption, needed = height(figure) - picture, height(remarks)
    has_figure = bool(picture) and room - caption - min(needed, _POINTER) >= _LEAST_SCALE * picture
    spare = room - (caption + picture if has_figure else 2 * _POINTER)
    has_remarks = needed <= max(spare, _POINTER)
    spare -= needed if has_remarks else _POINTER
    return Cover(
        has_figure=has_figure,
        has_remarks=has_remarks,
        overflows=not has_figure and room < _DOUBTFUL_ROOM,
        caption=round(caption) if has_figure else 0,
        above=round(spare / 3) if has_figure and spare > _DOUBTFUL_ROOM else 0,
    )


def paginated(html: str) -> Markup:
    """The pages, with no word past their edge, no heading left at their foot and no scrap on the last."""
    root = parsed(html)
    root.classes.add("pages")
    _break_long_words(root)
    _fill_last_page(root)
    for heading in root.xpath(_HEADINGS):
        _tie(heading)
    return Markup(lxml.html.tostring(root, encoding="unicode"))


def _break_long_words(root: Element) -> None:
    """Let only these break anywhere. Under `overflow-wrap`, PlutoPrint splits short words and numbers too."""
    for text in root.xpath(".//text()[string-length() > 9][not(ancestor::style or ancestor::svg)]"):
        found = [
            word for word in _WORD.finditer(text) if text_width(word[0], _USUAL_TYPE) > _NARROWEST_COLUMN
        ]
        if not found:
            continue
        spans = []
        for word, following in zip_longest(found, found[1:]):
            spans.append(lxml.html.Element("span", {"class": "long"}))
            spans[-1].text, spans[-1].tail = word[0], text[word.end() : following and following.start()]
        holder, start = text.getparent(), text[: found[0].start()]
        if text.is_tail:
            holder.tail, place = start, holder.getparent().index(holder) + 1
            holder.getparent()[place:place] = spans
        else:
            holder.text, holder[:0] = start, spans


def _fill_last_page(root: Element) -> None:
    kept: list[Element] = []
    total = 0.0
    for block in root.findall("*")[::-1]:
        is_needed = total < _LEAST_LAST_PAGE or _is_lead(block)
        if not is_needed or "new-page" in block.classes:
            break
        total += element_height(block)
        if total > _MOST_KEPT and not _is_lead(block):
            kept += _last_rows(block)
            break
        kept.append(block)
    if kept:
        _wrap(kept[::-1], "keep")


def _last_rows(table: Element) -> list[Element]:
    """Make the end of a long table a table of its own, under the same headings."""
    rows = table.findall("tbody/tr") if table.tag == "table" else []
    if len(rows) < 2 * _LAST_ROWS:
        return []
    end = lxml.html.Element("table", dict(table.attrib))
    end.extend(map(copy.deepcopy, table.xpath("colgroup | thead")))
    end.append(lxml.html.Element("tbody"))
    end[-1].extend(rows[-_LAST_ROWS:])
    table.addnext(end)
    return [end]


def _tie(heading: Element) -> None:
    if any(_is_whole(ancestor) for ancestor in heading.iterancestors()):
        return
    group = [heading]
    for block in heading.itersiblings("*"):
        if not (_is_lead(block) or _is_whole(block) or element_height(block) <= _SHORT_BLOCK):
            _wrap(group, "keep with-room")
            return
        group.append(block)
        if not _is_lead(block):
            break
    _wrap(group, "keep")


def _is_lead(block: Element) -> bool:
    """Whether it only introduces what follows."""
    follows_heading = block.getprevious() is not None and block.getprevious().tag in ("h2", "h3")
    is_heading = block.tag in ("h2", "h3") or (block.tag == "p" and "label" in block.classes)
    return is_heading or "lead" in block.classes or (follows_heading and "note" in block.classes)


def _is_whole(block: Element) -> bool:
    return block.tag == "figure" or "keep" in block.classes or "columns" in block.classes


def _wrap(blocks: list[Element], classes: str) -> None:
    box = lxml.html.Element("div", {"class": classes})
    if "new-page" in blocks[0].classes:
        blocks[0].classes.remove("new-page")
        box.classes.add("new-page")
    blocks[0].addprevious(box)
    box.extend(blocks)
