"""A row's cells as the register's text. What one cell leaves open is settled by its column, or asked."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from functools import cache

from certgen.archive.store.register_entries import INSTRUMENT, ITEM, RETIRED, name_key, number_key, words_of
from certgen.errors import InputError
from certgen.job.quantities.dates import parse_date
from certgen.job.quantities.parsing import as_on_a_keyboard, parse_quantity
from certgen.metrology.conformity.standard import find_standard
from certgen.reading.tables.cells import DOUBTFUL, Row, is_error, is_formula, sure_decimal_marks
from certgen.register.importing.columns import Choices, Layout, split_heading
from certgen.register.keys import KEYS, cleaned, interval

ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year"}
SIDES = ("length", "width", "thickness", "diameter")
RESULTS = ("flatness", "uncertainty", "as_found", "repeat_reading")
WITH_UNITS = ("size", *SIDES, *RESULTS, "interval", "resolution", "repeatability", "feet", "step", "scale")
_DATES = ("date", "due")
_NAMES = ("customer", "serial", "asset")
_SMALLEST_SIDE, _LARGEST_SIDE, _LARGEST_RESULT = 0.005, 30.0, 0.01  # metres

_NUMBERED_DATE = re.compile(r"(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?:[ T,]+\d\d?:\d\d.*)?")
_SHORT_NAMED_DATE = re.compile(r"(\d\d?[ -][^\W\d]{3,}[ -])(\d\d)")
_BARE = re.compile(r"[-+±<]?[\d\s.,/'x×*¼-¾⅛-⅞]*[\d¼-¾⅛-⅞](?:e[-+]?\d+)?", re.IGNORECASE)
_PLUS_MINUS = re.compile(r"(.+?) ?(?:±|\+/?-) ?(.+)")
_NOTHING = re.compile(r"|n\.?/?a\.?|#n/a|null|none|nil|tbd|unknown|\?+|k\.a\.")
_IN_ITS_OWN_UNIT = ("resolution", "repeatability")
_OF_A_READING = ("unit", *_IN_ITS_OWN_UNIT)
_AMBIENT = re.compile(r"(?:[°º] ?[CF]|deg ?[CF]|(?<![^\d\s])K|% ?r\.?[hf]\.?|hPa)$", re.IGNORECASE)
_SHARE = re.compile(r"[%‰]|per ?cent|pct|prozent|ppm|[µμu](?:m/m|in/in)|mm/m", re.IGNORECASE)
_WORDS = {
    "decision": {
        "pass": "pass passed p ok accept accepted conforms intolerance intol bestanden io conforme",
        "fail": "fail failed f reject rejected outoftolerance outoftol oot nichtbestanden nio nonconforme",
        "conditional-pass": "conditionalpass",
        "conditional-fail": "conditionalfail",
        "undecided": "undecided",
    },
    "status": {
        "": "active inservice inuse current ok valid calibrated incalibration due overdue pastdue "
        "repair inrepair outforrepair outforcal outforcalibration aktiv actif",
        RETIRED: "retired inactive outofservice notinuse scrapped scrap disposed lost sold obsolete inaktiv "
        "ausgemustert verschrottet",
    },
}
_CHECKS = {key.name: key for type in (ITEM, INSTRUMENT) for key in KEYS[type]}


class CellReader:
    """It refuses a list whose dates or units the user must settle first. `notes` say what it settled."""

    def __init__(self, layout: Layout, choices: Choices, file: str) -> None:
        self.layout, self.file, self.notes = layout, file, list[str]()
        rows = layout.rows
        self._cells = {key: [row.cell(at) for row in rows] for key, at in layout.columns.items()}
        self._units = {key: self._unit(key, choices) for key in WITH_UNITS if key in layout.columns}
        self._check_is_factor(choices)
        self._orders = {key: self._order(key, choices.dates) for key in _DATES if key in layout.columns}
        numbers = {each for key in self._units for cell in set(self._cells[key]) for each in _numbers(cell)}
        self._marks = sure_decimal_marks(numbers)
        # A list repeats a few sizes, intervals and names many times.
        self._read_cell = cache(self._values)

    def read(self, row: Row) -> dict[str, str]:
        """The keys that it has. A ValueError names the column at fault."""
        values, columns = dict[str, str](), self.layout.columns
        if any(_AMBIENT.search(row.cell(columns[key])) for key in _OF_A_READING if key in columns):
            columns = {key: column for key, column in columns.items() if key not in _OF_A_READING}
            self.notes.append(f"Row {row.number} measures the room, so its unit and figures are left out.")
        for key, column in columns.items():
            try:
                values |= self._read_cell(key, self._cell(row, key, column))
            except ValueError as error:
                raise ValueError(f"{self.layout.name(column)}: {error}") from None
        return {key: text for key, text in values.items() if text}

    def _cell(self, row: Row, key: str, column: int) -> str:
        """An instrument's bare figure is in its own unit, unless the column has one."""
        cell = row.cell(column)
        if self._follows_unit(key) and not self._units[key] and _BARE.fullmatch(cell):
            unit = row.cell(self.layout.columns["unit"])
            return cell if _NOTHING.fullmatch(unit.casefold()) else f"{cell} {unit}"
        return cell

    def _follows_unit(self, key: str) -> bool:
        return key in _IN_ITS_OWN_UNIT and "unit" in self.layout.columns

    def _values(self, key: str, cell: str) -> Mapping[str, str]:
        text = cleaned(cell, has_lines=key in ("address", "remarks"))
        if not text or (key not in _NAMES and _NOTHING.fullmatch(text.casefold())):
            return {}
        if (is_error(text) and number_key(text)) or (self.layout.sheet.is_workbook and is_formula(text)):
            raise ValueError(
                f"{text!r} is a formula without a result; recalculate the list, and save it again"
            )
        if key in ("serial", "asset", "number", "certificate") and re.fullmatch(
            r"\d([.,]\d+)?[eE]\+\d+", text
        ):
            raise ValueError(
                f"a spreadsheet has turned it into {text}, and lost digits; type it again as text"
            )
        if key in _DATES:
            return {key: self._day(key, text).isoformat()}
        if key == "as_found" and not any(map(str.isdigit, text)):
            return {"as_found_decision": _meaning("decision", text)}
        if key in _WORDS:
            return {key: _meaning(key, text)}
        if key == "grade":
            return _grading(text)
        if key == "flatness" and "uncertainty" not in self._cells and (both := _PLUS_MINUS.fullmatch(text)):
            spread = self._with_unit(key, both[2])
            value = self._with_unit(key, both[1], parse_quantity(spread, "small length").unit)
            return {key: _result(value, key), "uncertainty": _result(spread, "uncertainty")}
        if key == "size":
            return self._size(text)
        if key == "interval":
            return {key: interval(text if not text.strip("0.,") else self._with_unit(key, text))}
        if key in self._units:
            text = self._with_unit(key, text)
        if key in SIDES:
            return {key: _side(text)}
        if key in RESULTS:
            return {key: _result(text, key)}
        return {key: _CHECKS[key].read(text) if key in _CHECKS else text}

    def _unit(self, key: str, choices: Choices) -> str:
        column = self.layout.columns[key]
        unit = choices.units.get(key) or split_heading(self.layout.headings.cell(column))[1]
        numbered = [cell for cell in self._cells[key] if re.search("[1-9]", cell)]
        if not unit and numbered and all(_BARE.fullmatch(cell) for cell in numbered):
            if self._follows_unit(key):
                self.notes.append(f"The numbers under {self.layout.name(column)} take each row's own unit.")
                return ""
            example = "months" if key == "interval" else "µm" if key in RESULTS else "mm"
            raise InputError(
                f"its numbers, such as {numbered[0][:40]}, have no unit",
                file=self.file,
                place=self.layout.name(column),
                key=f"unit.{key}",
                remedy=f"Put the unit into the heading, or give it, as in --unit {key}={example}",
            )
        return unit

    def _check_is_factor(self, choices: Choices) -> None:
        """A correction of 0.8 % would pass for the factor 0.8, and its sign may be that of the error."""
        if (column := self.layout.columns.get("scale_correction")) is None:
            return
        if choices.units.get("scale_correction") or _SHARE.search(self.layout.name(column)):
            raise InputError(
                "a scale correction is a factor without a unit, such as 1.008 for +0.8 %",
                file=self.file,
                place=self.layout.name(column),
                remedy="Write it so, or leave the column out with --column scale_correction=",
            )

    def _with_unit(self, key: str, text: str, unit: str = "") -> str:
        """Only the rest of the list can tell the decimals of 1,250 from thousands."""

        def settled(number: re.Match[str]) -> str:
            doubtful = DOUBTFUL.fullmatch(number[0])
            if not doubtful or (self.layout.sheet.is_workbook and doubtful[1] == "."):
                return number[0]
            if len(self._marks) == 1:
                return number[0].replace(doubtful[1], "." if doubtful[1] in self._marks else "")
            return number[0]

        text = re.sub(r"\d[\d.,]*", settled, text)
        if _BARE.fullmatch(text):
            if not (unit := unit or self._units[key]):
                raise ValueError(f"{text} has no unit; add one, or give the whole column a unit")
            return f"{text} {unit}"
        return text

    def _size(self, text: str) -> dict[str, str]:
        if round_one := re.fullmatch(
            r"(?i)(?:[⌀øØ]|dia\.?|diameter) ?(.+)|(.+?) ?(?:dia\.?|diameter|round)", text
        ):
            return {"diameter": _side(self._with_unit("size", round_one[1] or round_one[2]))}
        parts = re.split(r"(?i) ?(?:[x×*]|by) ?", text)
        if len(parts) > 3:
            raise ValueError(f'{text!r} is no size; write it like "900 x 600 mm"')
        last_unit = re.search(r"[^\d\s.,/¼-¾⅛-⅞]*\.?$", parts[-1])
        sides = [_side(self._with_unit("size", part, last_unit[0] if last_unit else "")) for part in parts]
        ordered = sorted(sides, key=lambda side: -parse_quantity(side, "length").si)
        # Nothing is thicker than it is long, so "6 x 24 x 36 in" starts with its thickness.
        if len(sides) == 3 and ordered[0] in sides[:2]:
            ordered.remove(sides[2])
            ordered.append(sides[2])
        return dict(zip(SIDES, ordered, strict=False))

    def _order(self, key: str, given: str | None) -> str | None:
        if given and given not in ORDERS:
            raise InputError(f"{given!r} is no order of a date", place="--dates", remedy="Give dmy or mdy")
        matches = filter(None, map(_NUMBERED_DATE.fullmatch, self._cells[key]))
        fits = {found[0]: _readings(found) for found in matches}
        open_ones = [text for text, days in fits.items() if len(set(days.values())) > 1]
        # In 24-06-15 the year may come first, so such a date shows nothing.
        unsure = [
            text for text, days in fits.items() if "dmy" in days and re.fullmatch(r"\d\d-\d\d-\d\d", text)
        ]
        shown = {
            next(iter(days)): text for text, days in fits.items() if len(days) == 1 and text not in unsure
        }
        if given or not (open_ones or unsure):
            return given
        name = self.layout.name(self.layout.columns[key])
        if len(shown) == 1:
            ((order, proof),) = shown.items()
            self.notes.append(f"The dates under {name} are read as {ORDERS[order]}, as {proof} shows.")
            return order
        cause = f"{' and '.join(shown.values())} are in two orders, so " if shown else ""
        raise InputError(
            f"{cause}nothing shows whether the day or the month comes first in {(open_ones or unsure)[0]}",
            file=self.file,
            place=name,
            key="dates",
            remedy="Give the order, with --dates dmy or --dates mdy",
        )

    def _day(self, key: str, text: str) -> date:
        if found := _NUMBERED_DATE.fullmatch(text):
            order, days = self._orders[key], _readings(found)
            if not days or (order and order not in days):
                raise ValueError(f"{text!r} is no date{f' as {ORDERS[order]}' if order else ''}; correct it")
            day = days[order] if order else next(iter(days.values()))
        elif re.fullmatch(r"\d{5}([.,]\d+)?", text):
            # Spreadsheets count their days from 1900 or from 1904.
            raise ValueError(
                f"{text} is a spreadsheet's count of days; format the column as dates, and save it"
            )
        elif found := _SHORT_NAMED_DATE.fullmatch(text):
            day = parse_date(f"{found[1]}{_year(found[2])}")
        else:
            day = parse_date(text)
        if not 1950 <= day.year <= date.today().year + 100:
            raise ValueError(f"{text!r} is in the year {day.year}; correct it, or leave it empty")
        return day


def _numbers(cell: str) -> Iterator[str]:
    return (found[0] for found in re.finditer(r"\d+[.,]\d+", cell))


def _year(digits: str) -> int:
    """Two digits mean a year at most twenty from now."""
    year = int(digits) + 2000 * (len(digits) == 2)
    return year - 100 if len(digits) == 2 and year > date.today().year + 20 else year


def _readings(found: re.Match[str]) -> dict[str, date]:
    """The day that it is in each order that it fits."""
    first, second, days = int(found[1]), int(found[3]), {}
    for order, month, day in (("dmy", second, first), ("mdy", first, second)):
        try:
            days[order] = date(_year(found[4]), month, day)
        except ValueError:
            continue
    return days


def _result(text: str, key: str) -> str:
    if parse_quantity(text, "small length" if key == "uncertainty" else "range").si > _LARGEST_RESULT:
        raise ValueError(f"{text!r} is too large for a result; check its unit")
    return text


def _grading(text: str) -> dict[str, str]:
    """A grade may come with its standard or its use, as in "DIN 876/00" or "Grade A (Inspection)"."""
    text = re.sub(r"(?i)\b(grade|grad|class) | ?\((laboratory|inspection|tool ?room)\)", "", text)
    if both := re.fullmatch(r"(.+?)[ /,]+(\w{1,2})", text):
        with suppress(InputError):
            return {"standard": find_standard(both[1], {}).data.name, "grade": both[2]}
    return {"grade": text}


def _side(text: str) -> str:
    side = parse_quantity(text, "length")
    if not _SMALLEST_SIDE <= side.si <= _LARGEST_SIDE:
        raise ValueError(f"{text!r} is no size of an item; check its unit and its decimal mark")
    plain = re.fullmatch(r"""([\d.,/ ]*\d) ?[^\d]+""", as_on_a_keyboard(text))
    return f"{plain[1]} {side.unit}" if plain else text


def _meaning(key: str, text: str) -> str:
    word = "".join(words_of(name_key(text)))
    found = next((meaning for meaning, words in _WORDS[key].items() if word in words.split()), None)
    if found is None:
        known = ", ".join(each or "active" for each in _WORDS[key])
        raise ValueError(f"{text!r} is no {key} that certgen knows; write one of {known}")
    return found
