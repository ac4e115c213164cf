"""The markup of an .ods workbook (OpenDocument 1.3 part 3, sections 9 and 16.29)."""

import re
import zipfile
from collections.abc import Iterator
from itertools import product
from xml.etree.ElementTree import Element, fromstring

from certgen.reading.tables.cells import MAXIMUM_CELLS, is_error
from certgen.reading.tables.workbooks.markup import Markup

_CLOCK = {"hours": "h", "minutes": "mm", "seconds": "ss", "number": "0"}
_GROUPS = ("group", "header-rows", "header-columns", "table-rows", "table-columns")


def read_markup(book: zipfile.ZipFile) -> dict[str, Markup]:
    parts = [fromstring(book.read(name)) for name in ("content.xml", "styles.xml") if name in book.namelist()]
    styles = [style for part in parts for group in part if _tag(group).endswith("styles") for style in group]
    codes = {
        _attributes(style).get("name"): _code(style) for style in styles if _tag(style).endswith("-style")
    }
    formats = {
        attributes.get("name", ""): code
        for attributes in map(_attributes, styles)
        if (code := codes.get(attributes.get("data-style-name", "")))
    }
    struck = {
        _attributes(style).get("name", "")
        for style in styles
        if any(_attributes(part).get("text-line-through-style", "none") != "none" for part in style)
    }
    tables = parts[0].iterfind("{*}body/{*}spreadsheet/{*}table")
    return {_attributes(table).get("name", ""): _sheet(table, formats, struck) for table in tables}


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _code(style: Element) -> str:
    """A number's style, as far as it matters here, in Excel's notation."""
    code = ""
    for part in style:
        if _tag(part) == "text":
            text = part.text or ""
            code += text if text.strip() in (":", "%") else f'"{text}"'
        code += _CLOCK.get(_tag(part), "") + "," * (len(_attributes(part).get("display-factor", "")) // 3)
    return code


def _members(parent: Element, tag: str, depth: int = 0) -> Iterator[tuple[Element, dict[str, str]]]:
    for child in parent:
        if _tag(child) == tag:
            yield child, _attributes(child)
        elif _tag(child).endswith(_GROUPS) and depth < 20:
            yield from _members(child, tag, depth + 1)


def _span(start: int, attributes: dict[str, str], repeats: str) -> range:
    return range(start, start + int(attributes.get(f"number-{repeats}-repeated", 1)))


def _sheet(table: Element, formats: dict[str, str], struck: set[str]) -> Markup:
    markup, columns, rows = Markup(), range(0), range(1, 1)
    defaults: dict[int, str] = {}
    for _, column in _members(table, "table-column"):
        columns = _span(columns.stop, column, "columns")
        if column.get("visibility", "visible") != "visible":
            markup.hidden_columns.append(columns)
        default = column.get("default-cell-style-name")
        if (default in formats or default in struck) and columns.start < 1024:
            defaults |= dict.fromkeys(columns[:1024], column["default-cell-style-name"])
    for element, row in _members(table, "table-row"):
        rows, columns = _span(rows.stop, row, "rows"), range(0)
        if row.get("visibility", "visible") != "visible":
            markup.hidden_rows.append(rows)
        for cell in element:
            attributes = _attributes(cell)
            columns = _span(columns.stop, attributes, "columns")
            if "value-type" not in attributes and "formula" not in attributes:
                continue
            if len(rows) * len(columns) > MAXIMUM_CELLS:
                raise ValueError("a cell is repeated too often")
            text = "".join(cell.itertext()).strip()
            for position in product(rows, columns):
                style = attributes.get("style-name") or defaults.get(position[1], "")
                if code := formats.get(style) or (
                    "0%" if attributes.get("value-type") == "percentage" else ""
                ):
                    markup.formats[position] = code
                if style in struck:
                    markup.struck.add(position)
                if is_error(text) or attributes.get("value-type") == "error":
                    markup.errors[position] = text if is_error(text) else "#N/A"
                if "formula" in attributes:
                    markup.formulas[position] = _formula(attributes["formula"])
                    if "value-type" not in attributes and not len(cell):
                        markup.uncalculated.add(position)
    return markup


def _formula(text: str) -> str:
    """ "of:=SUM([.A1:.A9];[$Raw.B1])" as "=SUM(A1:A9,Raw!B1)"."""
    text = re.sub(r"\[\$?([^\[\].]*)\.([^\[\]]*)\]", _reference, text.partition("=")[2] or text)
    return "=" + text.replace(";", ",")


def _reference(match: re.Match[str]) -> str:
    return (match[1] and f"{match[1]}!") + match[2].replace(".", "")
