"""Split CSV, tab-separated and space-aligned text into cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

from certgen.errors import InputError
from certgen.reading.tables.cells import (
    MAXIMUM_CELLS,
    MAXIMUM_ROWS,
    Row,
    clean,
    is_number,
    keep_within_limits,
    make_row,
    starts_like_number,
    too_large,
)
from certgen.reading.tables.table import Table

MAXIMUM_LINE_LENGTH = 100_000
_SAMPLE_LINES = 300
_SAMPLE_CHARACTERS = 500
_HARD_SEPARATORS = ("\t", ";", "|")
_ONE_COLUMN = "\x1f"
# Excel's error values, such as #N/A, and the heading "#" are cells and not comments.
_COMMENT = re.compile(
    r"""\s*"?(#(?![A-Z/0]+[!?]|N/?[AD]\b|NV\b|[¡¿]|##+[,;\t]|"? ?[,;\t] ?"?\w)|//|```|~~~)"""
)
_DECLARATION = re.compile(r'\s*"?sep ?=(\\t|.)"?[,;\t ]*$', re.IGNORECASE)
_WORD = re.compile(r'"[^"]*"|\S+(?: to \S+)?(?: [\[(][^\])]{0,20}[\])])?', re.IGNORECASE)

Line = tuple[int, str]


def split_text(name: str, text: str) -> Table:
    lines, comments = _lines(name, text)
    separator = None
    if lines and (declared := _DECLARATION.match(lines[0][1])):
        separator = declared[1].replace("\\t", "\t").replace('"', ",")
        del lines[0]
    separator = separator or _separator(name, [line for _, line in lines[:_SAMPLE_LINES]])
    if sum(line.rstrip(separator).count(separator) for _, line in lines) > MAXIMUM_CELLS:
        raise too_large(name)
    rows = _align(lines) if separator == " " else _records(name, lines, separator)
    remarks = (make_row(number, _split(line, separator)) for number, line in comments)
    return Table(
        name,
        keep_within_limits(name, rows),
        keep_within_limits(name, remarks),
        separator,
        skipped=frozenset(number for number, _ in comments),
        widths={number: 0 if separator == " " else line.count(separator) + 1 for number, line in lines},
        cut_short=_cut_short(lines, separator) or _cut_number(text, lines),
    )


def _cut_short(lines: list[Line], separator: str) -> int | None:
    """The last row, if it starts like those above it but has fewer cells than each of them."""
    rows = [_split(line, separator) for _, line in lines[-4:]]
    if len(rows) < 4 or len({len(row) for row in rows[:3]}) > 1 or not 0 < len(rows[3]) < len(rows[2]):
        return None
    before, last = (re.sub(r"[\d.,+-]", "", row[0]).strip() for row in rows[2:])
    return lines[-1][0] if before.startswith(last) else None


def _cut_number(text: str, lines: list[Line]) -> int | None:
    """The last row, if the file stops inside a number that every other row gives to more decimals."""
    ends = [re.search(r"\d(?:[.](\d*))?$", line) for _, line in lines[-8:]]
    decimals = [end[1] or "" for end in ends if end]
    if len(decimals) < 8 or text.endswith(("\n", "\r")) or len(set(map(len, decimals[:-1]))) > 1:
        return None
    # Where zeros at the end are not written, a number is often one digit shorter.
    is_fixed = any(each.endswith("0") for each in decimals[:-1])
    return lines[-1][0] if len(decimals[0]) - len(decimals[-1]) > (not is_fixed) else None


def _lines(name: str, text: str) -> tuple[list[Line], list[Line]]:
    """The numbered lines that hold something, and the comments."""
    lines: list[Line] = []
    comments: list[Line] = []
    number, position = 1, 0
    for match in re.finditer(r"^[,;| \t]*+[^\n]+", text, re.MULTILINE):
        number += text.count("\n", position, match.start())
        position, line = match.start(), match[0]
        if len(line) > MAXIMUM_LINE_LENGTH:
            raise InputError(
                f"the row passes the limit of {MAXIMUM_LINE_LENGTH:,} characters. "
                "Check that this is the readings file.",
                file=name,
                place=f"row {number}",
            )
        if comment := _COMMENT.match(line):
            comments.append((number, line[comment.end() :].lstrip(" ")))
        elif not re.fullmatch(r"\s*[-=|+]{3}[-=|+: \t]*", line):
            lines.append((number, line if '"' in line else line.partition(" # ")[0]))
        if len(lines) + len(comments) > MAXIMUM_ROWS:
            raise too_large(name)
    return lines, comments


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [_unquoted(word) for word in _WORD.findall(line)]
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _unquoted(word: str) -> str:
    return word.strip('"') if word.startswith('"') else word


def _separator(name: str, sample: list[str]) -> str:
    """The separator that leaves the most whole numbers and the fewest broken ones."""
    sample = [line[:_SAMPLE_CHARACTERS] for line in sample]
    if _is_one_column(name, sample):
        return _ONE_COLUMN

    def score(separator: str) -> int:
        cells = (clean(cell) for line in sample for cell in _split(line, separator))
        return sum(1 if is_number(cell) else -1 for cell in cells if starts_like_number(cell))

    candidates = [mark for mark in (*_HARD_SEPARATORS, ",") if any(mark in line for line in sample)]
    # Spaces also stand inside names and numbers, so they separate only where nothing else does.
    separated = sum(bool(re.search(r"[\t;|]|,(?!\d)|(?<!\d),|\.\d+,|,\d+[.,]", line)) for line in sample)
    if 2 * separated <= len(sample):
        candidates.append(" ")
    return max(candidates, key=score, default=",")


def _is_one_column(name: str, sample: list[str]) -> bool:
    """Whether each line is one number, so that a comma in it marks decimals."""
    first = next((index for index, line in enumerate(sample) if is_number(clean(line))), None)
    if first is None or (first and re.search(r"[,;\t]", sample[first - 1])):
        return False
    numbers = [clean(line) for line in sample[first:]]
    if 2 * sum(map(is_number, numbers)) <= len(numbers):
        return False
    if len(numbers) > 3 and all(number.startswith(f"{count},") for count, number in enumerate(numbers, 1)):
        raise InputError(
            f"{numbers[0]} may be one number with a decimal comma, or a step and a reading. "
            "Add a first line 'sep=;' for one number, or a header 'step,reading'.",
            file=name,
        )
    return True


def _records(name: str, lines: list[Line], separator: str) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for _, line in lines), delimiter=separator, skipinitialspace=True)
    start = 0
    while start < len(lines):
        number = lines[start][0]
        try:
            cells = next(reader)
        except csv.Error:
            cells = None
        # A quoted note may run over a few lines; an unclosed quote would swallow rows of readings.
        if cells is None or _swallowed_readings(islice(cells, MAXIMUM_LINE_LENGTH), separator):
            raise InputError(
                'a quotation mark (") is not closed. Close or remove it.', file=name, place=f"row {number}"
            )
        start = reader.line_num
        yield make_row(number, cells)


def _swallowed_readings(cells: Iterable[str], separator: str) -> bool:
    later_lines = (line for cell in cells if "\n" in cell for line in cell.split("\n")[1:])
    return any(is_number(clean(part)) for line in later_lines for part in line.split(separator))


def _align(lines: list[Line]) -> Iterator[Row]:
    """Split at spaces. Where columns are aligned, a row with gaps keeps its cells under their columns."""
    counts = [len(_WORD.findall(line)) for _, line in lines]
    numeric = [count for count, (_, line) in zip(counts, lines, strict=True) if is_number(_last_word(line))]
    width = max(numeric, default=0)
    full = (line for count, (_, line) in zip(counts, lines, strict=True) if count == width)
    spans = _column_spans(line for line in islice(full, _SAMPLE_LINES) if is_number(_last_word(line)))
    for count, (number, line) in zip(counts, lines, strict=True):
        cells = _split(line, " ")
        if count < width and line.count(" ") == width - 1:
            cells = line.split(" ")
        elif count < width and "  " in line:
            cells = _under_columns(line, spans) or cells
        yield make_row(number, cells)


def _last_word(line: str) -> str:
    return "".join(line.split()[-1:])


def _column_spans(lines: Iterable[str]) -> list[tuple[int, int]]:
    """The characters that each column takes up, or nothing if the columns are not aligned."""
    columns = zip(*([word.span() for word in _WORD.finditer(line)] for line in lines), strict=True)
    spans = [(min(start for start, _ in column), max(end for _, end in column)) for column in columns]
    return spans if all(left[1] < right[0] for left, right in pairwise(spans)) else []


def _under_columns(line: str, spans: list[tuple[int, int]]) -> list[str] | None:
    cells = [""] * len(spans)
    for word in _WORD.finditer(line):
        under = [
            index for index, (start, end) in enumerate(spans) if word.start() < end and start < word.end()
        ]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = _unquoted(word[0])
    return cells
