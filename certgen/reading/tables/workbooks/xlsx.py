"""The markup of an .xlsx workbook (ECMA-376 part 1, section 18)."""

import posixpath
import re
import zipfile
from xml.etree.ElementTree import Element, fromstring, iterparse

from certgen.job.cell_report import Position, column_number
from certgen.reading.tables.formulas import moved
from certgen.reading.tables.workbooks.markup import Markup

# The built-in formats that change what a number seems to be (18.8.30).
_BUILT_IN = {
    "9": "0%",
    "10": "0.00%",
    "18": "h:mm AM/PM",
    "19": "h:mm:ss AM/PM",
    "20": "h:mm",
    "21": "h:mm:ss",
    "45": "mm:ss",
    "46": "[h]:mm:ss",
    "47": "mm:ss.0",
}
_TRUE = ("1", "true")


def read_markup(book: zipfile.ZipFile) -> dict[str, Markup]:
    parts = {name.replace("\\", "/").lower(): name for name in book.namelist()}
    main = next((name for name in parts if posixpath.basename(name) == "workbook.xml"), "")
    folder = posixpath.dirname(main)
    links = fromstring(book.read(parts[posixpath.join(folder, "_rels/workbook.xml.rels")]))
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/").lower()
        for link in links
    }
    name = parts.get(posixpath.join(folder, "styles.xml"))
    styles = fromstring(book.read(name)) if name else Element("none")
    formats, struck = _formats(styles), _struck(styles)
    sheets = {}
    for sheet in fromstring(book.read(parts[main])).iterfind("{*}sheets/{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if part := parts.get(targets.get(link, "")):
            sheets[sheet.get("name", "")] = _sheet(book, part, formats, struck)
    return sheets


def _formats(styles: Element) -> dict[str, str]:
    """By the number of a cell's style."""
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = _BUILT_IN | {each.get("numFmtId", ""): each.get("formatCode", "") for each in own}
    cells = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index): code for index, style in cells if (code := codes.get(style.get("numFmtId", "")))}


def _struck(styles: Element) -> set[str]:
    """The numbers of the styles whose font is struck through."""
    fonts = {
        str(index)
        for index, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(strike.get("val", "1") in _TRUE for strike in font.iterfind("{*}strike"))
    }
    cells = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index) for index, style in cells if style.get("fontId") in fonts}


def _sheet(book: zipfile.ZipFile, part: str, formats: dict[str, str], struck: set[str]) -> Markup:
    markup, number = Markup(), 0
    shared: dict[str | None, tuple[str, Position]] = {}
    with book.open(part) as stream:
        for _, element in iterparse(stream):
            tag = element.tag.rpartition("}")[2]
            if tag == "col" and _is_hidden(element, "width"):
                markup.hidden_columns.append(
                    range(int(element.get("min", 1)) - 1, int(element.get("max", 0)))
                )
            elif tag == "row":
                number, column = int(element.get("r", number + 1)), -1
                if _is_hidden(element, "ht"):
                    markup.hidden_rows.append(range(number, number + 1))
                for cell in element:
                    letters = re.match("[A-Za-z]{1,3}", cell.get("r", ""))
                    column = column_number(letters[0]) if letters else column + 1
                    if len(cell):
                        _cell(markup, cell, (number, column), shared)
                        if code := formats.get(cell.get("s", "0")):
                            markup.formats[number, column] = code
                        if cell.get("s", "0") in struck:
                            markup.struck.add((number, column))
                element.clear()
    return markup


def _is_hidden(element: Element, size: str) -> bool:
    """Also one that was dragged shut: under half a character wide, or half a point high."""
    return element.get("hidden") in _TRUE or float(element.get(size, 1)) < 0.5


def _cell(
    markup: Markup, cell: Element, position: Position, shared: dict[str | None, tuple[str, Position]]
) -> None:
    children = {child.tag.rpartition("}")[2]: child for child in cell}
    value = children["v"].text if "v" in children else None
    if cell.get("t") == "e":
        markup.errors[position] = value or "#N/A"
    if (formula := children.get("f")) is None:
        return
    text = formula.text or ""
    if formula.get("t") == "shared":
        text, origin = shared.setdefault(formula.get("si"), (text, position))
        text = moved(text, position[0] - origin[0], position[1] - origin[1])
    markup.formulas[position] = f"={text or 'formula'}"
    # A formula may rightly give an empty text.
    if not value and "is" not in children and not (cell.get("t") == "str" and "v" in children):
        markup.uncalculated.add(position)
