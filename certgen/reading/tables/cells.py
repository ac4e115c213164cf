"""Rows of text cells, whatever file they came from, and the numbers that cells hold."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache

from certgen.errors import InputError
from certgen.job.quantities.units import ANGLES, Unit, plain
from certgen.reading.tables.headings import is_unit, unit_agrees

MAXIMUM_ROWS = 200_000
MAXIMUM_CELLS = 1_000_000
LARGEST_NUMBER = 1e12
_LONGEST_NUMBER = 64
_SIGNIFICANT_DIGITS = 12

_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eE][+-]?\d{1,3})?")
# 1,234 or 1.234: only the rest of the table can tell decimals from thousands.
DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ',.])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_SEXAGESIMAL = re.compile(r"""([+-]?)(\d+) ?(?::|'|min|m) ?(\d\d?(?:[.,]\d+)?) ?(?:"|sec|s)?""")
_WHOLE_MINUTES = re.compile(r"([+-]?)(\d+) ?'()")
_WITH_UNIT = re.compile(rf"({_NUMBER.pattern}) ?([^\d.,].*)")
_ERROR = re.compile(r"#(?:[^\W\d_][\w/¡¿ ]{1,15}[!?]|[¡¿]\S+|N/?[AD]|NV|#{2,})|Err:\d{3}")
_ABSENT = re.compile(r"n\.? ?/? ?a\.?|not applicable|k\.a\.|entfällt|s/o|/|-{3,}", re.IGNORECASE)
_ORDINAL = re.compile(r"\d+(?:st|nd|rd|th)\b", re.IGNORECASE)
_START = re.compile(r"[+-]?[.,]?\d")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


def clean(cell: str) -> str:
    """A cell without padding. A lone dash, which people put for 'no reading', is empty."""
    cell = " ".join((cell if cell.isascii() else cell.translate(_INVISIBLE)).split())
    return "" if cell in ("-", "--", "–", "—", "−") else cell


def _typed(cell: str) -> str:
    if not cell.isascii():
        # Only full-width forms are folded: NFKC would turn 5½ into 51/2 and 5² into 52.
        cell = plain(re.sub("[！-～]", lambda match: unicodedata.normalize("NFKC", match[0]), cell))
    return cell[0] + cell[2:] if cell[:2] in ("- ", "+ ") else cell.replace("''", '"')


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    """Whether a cell is a plain number, or minutes and seconds."""
    cell = _typed(cell)
    return bool(_NUMBER.fullmatch(cell) or _SEXAGESIMAL.fullmatch(cell))


def starts_like_number(cell: str) -> bool:
    return cell[:1].isdecimal() or (not cell[:1].isalpha() and bool(_START.match(_typed(cell))))


def is_error(cell: str) -> bool:
    return bool(_ERROR.fullmatch(cell))


def is_formula(cell: str) -> bool:
    return cell.startswith("=") and bool(re.match(r"=[ +(-]*[\w$'\[]", cell))


@lru_cache(maxsize=4096)
def is_absent(cell: str) -> bool:
    """Whether a cell says that it has no reading, as "n/a" does."""
    return bool(_ABSENT.fullmatch(cell))


@lru_cache(maxsize=4096)
def holds_number(cell: str) -> bool:
    """Whether a cell must be accounted for: a number in any spelling, a formula or an error."""
    if _NUMBER.fullmatch(cell):
        return True
    if not starts_like_number(cell):
        return is_error(cell) or is_formula(cell)
    cell = _typed(cell)
    suffixed = _WITH_UNIT.fullmatch(cell)
    is_quantity = suffixed is not None and (suffixed[2] == "%" or is_unit(suffixed[2]))
    return is_quantity or is_number(cell) or bool(_GROUPED.fullmatch(cell))


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    """Whether a cell stands for a number, even a mistyped or a missing one."""
    if not cell or _ORDINAL.match(cell):
        return False
    return starts_like_number(cell) or is_error(cell) or is_formula(cell) or is_absent(cell)


def is_prose(cell: str) -> bool:
    """Whether a cell is a title or a note, though it may start with a number as "900 x 600 plate" does."""
    return cell.count(" ") > 2 and not holds_number(cell) and any(map(str.isalpha, cell))


def last_digit(values: Iterable[float]) -> float:
    """The place of the finest digit in use, at most 1.

    It comes from the values, not their spelling, as a workbook keeps no trailing zeros.
    """
    spelt = (f"{abs(value):.{_SIGNIFICANT_DIGITS - 1}e}".partition("e") for value in set(values))
    exponents = (int(power) - len(digits.rstrip("0")) + 2 for digits, _, power in spelt if power)
    return float(f"1e{min([0, *exponents])}")


@dataclass(frozen=True, slots=True)
class Row:
    """The cells of one row, without the empty ones at its end. ``number`` is what an editor shows."""

    number: int
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def make_row(number: int, cells: Iterable[str]) -> Row:
    cleaned = [clean(cell) for cell in cells]
    while cleaned and not cleaned[-1]:
        cleaned.pop()
    return Row(number, tuple(cleaned))


def keep_within_limits(name: str, rows: Iterable[Row]) -> tuple[Row, ...]:
    """The rows that hold something; stops reading at the first limit that is passed."""
    kept: list[Row] = []
    cells = 0
    for row in rows:
        if row.cells:
            kept.append(row)
            cells += len(row.cells)
            if len(kept) > MAXIMUM_ROWS or cells > MAXIMUM_CELLS:
                raise too_large(name)
    return tuple(kept)


def too_large(name: str) -> InputError:
    return InputError(
        f"the table passes the limit of {MAXIMUM_ROWS:,} rows or {MAXIMUM_CELLS:,} cells. "
        "Save only this job's readings in the file.",
        file=name,
    )


def parse(cell: str, unit: Unit | None, marks_decimals: Callable[[str], bool]) -> float | None:
    """None if the cell is no number; a ValueError says why a number cannot be taken."""
    text = _typed(cell)
    if len(text) > _LONGEST_NUMBER:
        return None
    if doubtful := DOUBTFUL.fullmatch(text):
        mark = doubtful[1]
        return float(text.replace(mark, "." if marks_decimals(mark) else ""))
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    if angle := _SEXAGESIMAL.fullmatch(text) or _WHOLE_MINUTES.fullmatch(text):
        return _minutes_and_seconds(angle, unit)
    if unit and (suffixed := _WITH_UNIT.fullmatch(text)):
        agrees = unit_agrees(suffixed[2], unit)
        if agrees is False:
            raise ValueError(f"is not in the job's unit, {unit}. Correct the cell or the job's unit.")
        return parse(suffixed[1], None, marks_decimals) if agrees else None
    return None


def sure_decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks of those numbers in which they cannot set off thousands."""
    marked = (_typed(cell) for cell in cells if "," in cell or "." in cell)
    numbers = (cell for cell in marked if _NUMBER.fullmatch(cell) and not DOUBTFUL.fullmatch(cell))
    return {"," if "," in cell else "." for cell in numbers}


def _minutes_and_seconds(angle: re.Match[str], unit: Unit | None) -> float:
    sign, minutes, seconds = angle[1], int(angle[2]), float(angle[3].replace(",", ".") or 0)
    if unit is None or unit.symbol not in ("arcsec", "arcmin"):
        raise ValueError('is in minutes and seconds, which needs unit = "arcsec" in the job.')
    if seconds >= 60:
        raise ValueError("has 60 or more seconds. Check the minutes and the seconds.")
    value = (minutes * 60 + seconds) * ANGLES["arcsec"] / unit.si
    return float(f"{sign}{value:.{_SIGNIFICANT_DIGITS}g}")
