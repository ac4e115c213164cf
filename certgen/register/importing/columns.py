"""Which column holds which key."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from certgen.archive.store.register_entries import name_key, words_of
from certgen.errors import InputError, nearest
from certgen.job.quantities.units import find_unit
from certgen.reading.tables.cells import Row
from certgen.register.importing.rows import Sheet
from certgen.register.keys import period_named

_HEADING_ROWS = 20
_SERIAL = "serialnumber serialno serialnr sernum serno sn seriennummer seriennr numerodeserie"
_DATE = (
    "datecal caldate calibrationdate dateofcalibration datecalibrated calibrated calibratedon lastcal "
    "lastcaldate lastcalibration lastcalibrated lastcalibrationdate kalibrierdatum datum"
)
_DUE = (
    "nextcal duedate datedue caldue calduedate calibrationdue calibrationduedate nextdue nextcaldate "
    "nextcalibration nextcalibrationdate validupto validuntil fallig falligam nachstekalibrierung"
)
_CERTIFICATE = "certificatenumber certificateno certno certnum cert reportnumber reportno kalibrierschein"
# Each key, with the other headings that mean it: without case, accents, spaces and punctuation.
KEYS = {
    "items": {
        "customer": "customername client company kunde cliente",
        "address": "customeraddress anschrift adresse",
        "site": "location plant standort",
        "asset": "assetnum assetnumber assetno assetid assettag controlnumber controlno gageid gaugeid "
        "tagno tagnumber inventarnummer inventarnr prufmittelnummer",
        "serial": _SERIAL,
        "manufacturer": "maker make mfr mfg hersteller fabricant fabricante",
        "model": "mdlnum modelnumber modelno modell",
        "description": "desc bezeichnung",
        "size": "dimensions platesize grosse abmessungen",
        "length": "lange",
        "width": "breite",
        "thickness": "dicke",
        "diameter": "durchmesser",
        "material": "",
        "standard": "",
        "grade": "genauigkeitsgrad",
        "interval": "freq frequency calibrationcycle calibrationinterval calinterval calfrequency intervall",
        "status": "",
        "remarks": "",
        "date": _DATE,
        "due": _DUE,
        "number": f"certificate {_CERTIFICATE}",
        "flatness": "overallflatness ebenheit",
        "uncertainty": "expandeduncertainty messunsicherheit",
        "as_found": "flatnessasfound asfoundflatness",
        "repeat_reading": "",
        "decision": "verdict passfail",
    },
    "instruments": {
        "serial": _SERIAL,
        "name": "description instrument instrumentname bezeichnung",
        "unit": "units einheit",
        "resolution": "auflosung",
        "repeatability": "",
        "feet": "footspacing baselength",
        "step": "",
        "scale_correction": "",
        "scale": "scaleuncertainty",
        "certificate": _CERTIFICATE,
        "date": _DATE,
        "due": _DUE,
    },
}


@dataclass(frozen=True)
class Choices:
    """What the user has said about a list. A column is named by its heading or its number; "" is none.

    `heading_row` is 0 for a list without headings. `customer` is for the rows that name none.
    """

    what: str = "items"
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    dates: str | None = None
    sheet: str | None = None
    heading_row: int | None = None
    customer: str = ""


@dataclass(frozen=True)
class Layout:
    """`columns` has each key's column, counted from 0. A key in `doubtful` fits several."""

    sheet: Sheet
    headings: Row
    columns: dict[str, int]
    doubtful: dict[str, list[int]]

    @property
    def rows(self) -> list[Row]:
        return [row for row in self.sheet.rows if row.number > self.headings.number]

    @property
    def width(self) -> int:
        return max(len(row.cells) for row in self.sheet.rows)

    def name(self, column: int) -> str:
        return " ".join(self.headings.cell(column).split())[:80] or f"column {column + 1}"


def split_heading(heading: str) -> tuple[str, str]:
    """Its words run together, and the unit that ends it, as in "Flatness (µin)" or "length_mm"."""
    heading = " ".join(heading.split())[:200].replace("（", "(").replace("）", ")")
    found = re.fullmatch(r"(.+?) ?[(\[](?:in )?([^()\[\]]+)[)\]]", heading) or re.fullmatch(
        r"(.+?)(?: in |[ ,_/]+)([^ ,_/]+)", heading
    )
    if found and (found[2] == "%" or period_named(found[2]) or find_unit(found[2])):
        return "".join(words_of(found[1])), found[2]
    return "".join(words_of(heading)), ""


def layout_of(sheets: list[Sheet], choices: Choices, file: str) -> Layout:
    if choices.what not in KEYS:
        raise InputError(
            f"{choices.what!r} cannot be imported", place="--what", remedy="Give items or instruments"
        )
    for key in (*choices.columns, *choices.units):
        if key not in KEYS[choices.what]:
            raise InputError(
                f"a list of {choices.what} has no key {key!r}",
                remedy=f"Use one of: {', '.join(KEYS[choices.what])}",
            )
    named = [
        each for each in sheets if choices.sheet is None or name_key(each.name) == name_key(choices.sheet)
    ]
    if len(named) > 1:
        named = [each for each in named if _headings(each, choices).cells]
    if len(named) != 1:
        raise InputError(
            f"has the sheets {', '.join(repr(each.name) for each in sheets)}",
            file=file,
            remedy="Choose the one to import, with --sheet",
        )
    headings = _headings(named[0], choices)
    width = max(len(row.cells) for row in named[0].rows)
    columns = {key: _column(headings, width, text, file) for key, text in choices.columns.items() if text}
    doubtful = {}
    for key, fitting in _proposals(headings, choices.what).items():
        fitting = [each for each in fitting if each not in columns.values()]
        if key not in choices.columns and len(fitting) == 1:
            columns[key] = fitting[0]
        elif key not in choices.columns and fitting:
            doubtful[key] = fitting
    return Layout(named[0], headings, columns, doubtful)


def _proposals(row: Row, what: str) -> dict[str, list[int]]:
    """A heading that is the key itself goes before one that only means it."""
    words = [split_heading(cell)[0] for cell in row.cells]
    return {
        key: [at for at, word in enumerate(words) if word == key.replace("_", "")]
        or [at for at, word in enumerate(words) if word in others.split()]
        for key, others in KEYS[what].items()
    }


def _headings(sheet: Sheet, choices: Choices) -> Row:
    """The row that holds the most headings. A title above it may hold one by chance."""
    if choices.heading_row is not None:
        return next(
            (row for row in sheet.rows if row.number == choices.heading_row), Row(choices.heading_row, ())
        )
    given = {name_key(text) for text in choices.columns.values() if not text.isdecimal()} - {""}

    def count(row: Row) -> int:
        known = sum(map(bool, _proposals(row, choices.what).values()))
        return known + 2 * len(given & set(map(name_key, row.cells)))

    best = max(sheet.rows[:_HEADING_ROWS], key=count)
    return best if count(best) >= min(2, len(best.cells)) else Row(0, ())


def _column(headings: Row, width: int, text: str, file: str) -> int:
    found = [at for at, cell in enumerate(headings.cells) if name_key(cell) == name_key(text)]
    found = found or [
        at for at, cell in enumerate(headings.cells) if split_heading(cell)[0] == split_heading(text)[0]
    ]
    if re.fullmatch("[0-9]{1,3}", text) and 1 <= int(text) <= width:
        return int(text) - 1
    if len(found) == 1:
        return found[0]
    guess = None if found else nearest(text, headings.cells)
    raise InputError(
        f"{'more than one' if found else 'no'} column has the heading {text!r}",
        file=file,
        remedy=f"Did you mean {guess!r}?" if guess else "Give the column's number, counted from 1",
    )
