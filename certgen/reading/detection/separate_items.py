"""Blocks of two items, or of one item at two times, are no runs of one survey."""

import re
from collections.abc import Sequence
from itertools import islice

from certgen.errors import InputError
from certgen.job.cell_report import cell_name
from certgen.reading.detection.blocks import HEADER_ROWS, Label
from certgen.reading.tables.cells import Row, holds_number
from certgen.reading.tables.headings import shown
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import RUN, STATE, is_discarded, says, words

_INSTRUMENT = "level|autocollimator|instrument|probe|indicator|cmm"
_SERIAL_WORD = "(?:serial|s n|sn|seriennummer)"
_SERIAL = rf"{_SERIAL_WORD}(?: \w+){{1,4}}"
_ITEM = (
    rf"{_SERIAL}|(?:plate|part|item|platte|marbre)(?: \w+)? \d+"
    r"|^(?:plate|part|item|face|side|edge|rail|way) (?:\d+|[a-z])$"
)
_SIDE = "^(?:top|bottom|front|rear|left|right)(?= face| side| rail| way|$)"
_EARLIER = (
    r"^(?:last (?:year|time)(?: s)?|last|previous|prior|old|example|reference level|vorjahr"
    r"|beispiel)(?: readings?| data| values| results| survey| calibration)?(?: 20\d\d)?$"
)
_YEAR = r"\b20\d\d\b"
_NOTE_ROWS = 4


def check_one_item(table: Table, titles: Sequence[Sequence[Label]]) -> None:
    """`titles` has those of each run, the nearest first."""
    for pattern in (STATE, _ITEM, _SIDE):
        _check_alike(table, titles, pattern)
    for count, block in enumerate(titles):
        # The first block's title may be the whole sheet's, unless the others have their own.
        pattern = _EARLIER + f"|^(?:{STATE}|{_ITEM})" * bool(count)
        for label in block[:1] if count or all(titles) else ():
            (number, _), text = label
            if is_discarded(text) and len(titles) > 1:
                raise _refusal(table, f"the block under {shown(text)} would count as a run", label, text)
            if not says(text, pattern) or says(text, RUN):
                continue
            # A form may name its item again on each page.
            said = re.escape(_naming(text, pattern))
            above = islice(table.above(number), HEADER_ROWS)
            is_repeated = any(says(" ".join(row.cells), said) or text in row.cells for row in above)
            if not (is_repeated or all(any(says(each, pattern) for _, each in other) for other in titles)):
                cause = f"the block under {shown(text)} seems to be another survey, not a run of this one"
                raise _refusal(table, cause, label, text)


def check_one_occasion(table: Table, headers: Sequence[Row]) -> None:
    """The notes over each header, such as "Serial, 4711", must agree in the serial number and the year."""
    notes = [_notes_above(table, header) for header in dict.fromkeys(headers)]
    _check_alike(table, notes, _SERIAL, is_title=False)
    years: dict[str, Label] = {}
    for label in (label for block in notes for label in block if re.search(_YEAR, label[1])):
        first = years.setdefault(re.sub(r"\d+", "#", label[1]), label)
        is_dated = says(re.sub(r"\d+", "", label[1]) + " x", "^x$|date|datum|year|jahr|survey|calibration")
        is_elsewhere = not any(first in block and label in block for block in notes)
        if is_dated and is_elsewhere and re.findall(_YEAR, first[1]) != re.findall(_YEAR, label[1]):
            raise _refusal(table, _two(first, label), label, None)


def _notes_above(table: Table, header: Row) -> list[Label]:
    notes = []
    for row in islice(table.above(header.number), _NOTE_ROWS):
        cells = list(filter(None, row.cells))
        if len(cells) > 4 or holds_number(cells[0]):
            break
        notes.append(((row.number, row.cells.index(cells[0])), " ".join(cells)))
    return notes


def _check_alike(
    table: Table, titles: Sequence[Sequence[Label]], pattern: str, is_title: bool = True
) -> None:
    found: dict[str, Label] = {}
    for block in titles:
        for label in block:
            if name := _naming(label[1], pattern):
                found.setdefault(name, label)
                break
    if len(found) > 1:
        first, second, *_ = found.values()
        raise _refusal(table, _two(first, second), second, first[1] if is_title else None)


def _naming(text: str, pattern: str) -> str:
    """The words that tell an item or its state, less what follows them. An instrument's number tells none."""
    said = re.sub(rf"\b(?:{_INSTRUMENT}) {_SERIAL_WORD}\b", "", words(text))
    match = re.search(rf"\b(?:{pattern})\b", said)
    return re.sub(rf"(?<=\d) \D.*| (?:{RUN}) \d+.*", "", match[0]) if match else ""


def _two(first: Label, second: Label) -> str:
    return f"the blocks under {shown(first[1])} and {shown(second[1])} seem to be two surveys, not two runs"


def _refusal(table: Table, cause: str, label: Label, title: str | None) -> InputError:
    how = f'as with ignore = ["{title[:60]}"]' if title else "by listing its cells in ignore"
    return InputError(
        cause,
        file=table.name,
        place=f"cell {cell_name(label[0])}",
        key="measurement.ignore",
        remedy=f"Leave one out, {how} under [measurement], or correct the titles",
    )
