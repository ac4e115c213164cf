"""Estimates how much room text will take on the page.

Only choices rest on it: what stays on page 1, and what stays together on the last. The engine does the
layout itself. It is not asked to measure, because the HTML must be written where no engine is installed,
and must be the same for both engines and a browser.

The sizes follow certificate.css, in points for type and otherwise in millimetres. After changing that,
run tests/certificate/test_layout.py.
"""

import base64
import math
import re
from typing import Any

import lxml.html

from certgen.drawing.typeface import MILLIMETRES_PER_POINT, text_width

Element = Any  # lxml has no type stubs

TEXT_WIDTH = 178.0
_BODY_TYPE, _LEADING, _SECOND_LANGUAGE = 9.0, 1.28, 0.82
_TYPE = {
    "h1": 21.0, "h2": 12.5, "h3": 9.5, "table": 8.0, "figcaption": 7.8, "note": 7.8, "label": 7.0,
    "value": 19.0, "identity": 11.0, "name": 11.0, "statement": 9.5, "small-print": 8.3, "notice": 8.3,
    "particulars": 8.5, "facts": 8.5, "lab": 8.3, "signature": 8.5, "doubts": 8.5, "instruments": 8.5,
    "dense": 7.0, "lesser": 17.0, "decimal": 15.0, "fine-print": 7.2, "standards": 7.2,
}  # fmt: skip
# Margins, padding and rules, above and below together.
_SPACE = {
    "p": 1.0, "h2": 8.0, "h3": 4.5, "table": 1.0, "figure": 4.0, "masthead": 3.5, "particulars": 5.5,
    "verdict": 8.0, "notice": 4.5, "signature": 5.5, "line": 9.0, "doubts": 4.0, "badge": 4.0, "end": 5.0,
}  # fmt: skip
_ROW_SPACE = {"facts": 0.5, "dense": 0.4, "standards": 0.6}
_USUAL_ROW_SPACE, _GAP, _VERDICT_PADDING, _FACT_LABEL = 1.7, 6.0, 10.6, 19.0
_INLINE = {"span", "strong", "b", "i", "em", "a", "sub", "sup", "br"}
_LOGO_HEIGHT, _UNKNOWN_PICTURE = 13.0, 90.0
_SVG_HEIGHT = re.compile(rb'<svg[^>]* height="([\d.]+)(pt|mm)"')
# More rows than this fill a page, whatever they hold.
_PAGE_OF_ROWS = 90


def line_count(text: str, width: float, size: float) -> int:
    """Words move whole to the next line, unless they are longer than one."""
    count, space = 0, text_width(" ", size)
    for line in text.split("\n"):
        count, used = count + 1, -space
        for word in line.split():
            length = text_width(word, size)
            if used + space + length <= width:
                used += space + length
            else:
                count += math.ceil(length / width) - (used < 0)
                used = min(length, width)
    return count


def shortened(text: str, lines: int, width: float, size: float = 8.5) -> str:
    """The text if it fits on so many lines, and else its start and an ellipsis, on one fewer."""
    if line_count(text, width, size) <= lines:
        return text
    start = text[: 100 * lines]
    while len(start) > 1 and line_count(f"{start}…", width, size) > max(lines - 1, 1):
        start = start[: len(start) * 19 // 20]
    return f"{start.rstrip()}…"


def parsed(html: str) -> Element:
    """A piece of a page, inside a <div>. A picture's address may be longer than libxml2 usually allows."""
    return lxml.html.fragment_fromstring(f"<div>{html}</div>", parser=lxml.html.HTMLParser(huge_tree=True))


def height(html: str) -> float:
    """Of a piece of a page, in millimetres."""
    return element_height(parsed(html))


def element_height(element: Element) -> float:
    if element.xpath("count(.//tr)") > _PAGE_OF_ROWS:
        return math.inf
    return _height(element, TEXT_WIDTH, _BODY_TYPE)


def picture_height(html: str) -> float:
    return sum(map(_picture, parsed(html).iter("img")))


def _height(element: Element, width: float, size: float, row_space: float = _USUAL_ROW_SPACE) -> float:
    if element.tag == "img":
        return _picture(element)
    names = [element.tag, *element.classes]
    for name in names:
        size, row_space = _TYPE.get(name, size), _ROW_SPACE.get(name, row_space)
    size *= _SECOND_LANGUAGE if "second" in names else 1
    width -= _VERDICT_PADDING if "verdict" in names else 0
    space = sum(_SPACE.get(name, 0) for name in names)
    blocks = [child for child in element if isinstance(child.tag, str)]
    if blocks and (element.tag == "tr" or "columns" in names):
        cells = zip(blocks, _widths(element, blocks, width), strict=True)
        tallest = max(_height(cell, each, size, row_space) for cell, each in cells)
        return space + tallest + (row_space if element.tag == "tr" else 0)
    text, blocks = _contents(element)
    text = text.strip() if "lines" in names else " ".join(text.split())
    own = line_count(text, width, size) * size * _LEADING * MILLIMETRES_PER_POINT if text else 0
    return space + own + sum(_height(block, width, size, row_space) for block in blocks)


def _contents(element: Element) -> tuple[str, list[Element]]:
    """An element's running text, and the blocks within it."""
    text: str = element.text or ""
    blocks: list[Element] = []
    for child in element:
        if isinstance(child.tag, str) and (child.tag in _INLINE or "beside" in child.classes):
            inner_text, inner_blocks = _contents(child)
            text, blocks = text + inner_text, blocks + inner_blocks
        elif isinstance(child.tag, str):
            blocks.append(child)
        text += child.tail or ""
    return text, blocks


def _widths(row: Element, cells: list[Element], width: float) -> list[float]:
    """As a style states them; the other cells share what is left."""
    if row.tag == "tr":
        is_facts = any("facts" in table.classes for table in row.iterancestors("table"))
        # The first cell holds the words. The others are numbers, or a fact's text.
        return [width if is_facts else width / 3] + [max(width - _FACT_LABEL, _GAP)] * (len(cells) - 1)
    stated = [re.search(r"width: *([\d.]+)mm", cell.get("style", "")) for cell in cells]
    left = width - _GAP * (len(cells) - 1) - sum(float(each[1]) for each in stated if each)
    return [max(float(each[1]) if each else left / stated.count(None), _GAP) for each in stated]


def _picture(image: Element) -> float:
    if "logo" in image.classes:
        return _LOGO_HEIGHT
    start = re.match(r"data:image/svg\+xml;base64,((?:[\w+/]{4}){0,200})", image.get("src", ""), re.ASCII)
    found = _SVG_HEIGHT.search(base64.urlsafe_b64decode(start[1])) if start else None
    if not found:
        return _UNKNOWN_PICTURE
    return float(found[1]) * (MILLIMETRES_PER_POINT if found[2] == b"pt" else 1)
