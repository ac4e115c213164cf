"""A sheet's cells as their user sees them: errors, formulas, formats, and what is hidden."""

import re
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from datetime import time, timedelta
from functools import lru_cache
from itertools import accumulate
from statistics import median

from certgen.job.cell_report import Position
from certgen.reading.tables.cells import DOUBTFUL
from certgen.reading.tables.formulas import result
from certgen.reading.tables.headings import is_unit
from certgen.reading.tables.table import Traits
from certgen.reading.tables.workbooks.markup import Markup

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]')


def appearance(
    values: Mapping[Position, object], markup: Markup, formats: str | None, was_calculated: bool
) -> tuple[dict[Position, str], Traits]:
    """`formats` is the job's key. `was_calculated` says that some formula has a result other than 0."""
    in_row, in_column = _covered_by(markup.hidden_rows), _covered_by(markup.hidden_columns)
    traits, texts = Traits(formulas=markup.formulas), {}
    with_seconds = [each for each in map(_seconds, values.values()) if each and each < 3600 and each % 60]
    usual = median(with_seconds) if with_seconds else None
    for position, value in values.items():
        code, unit = _read_format(markup.formats.get(position, ""))
        seen, stored = _spellings(value, code, usual)
        texts[position] = stored if formats == "stored" else seen
        if seen != stored and not formats:
            traits.unclear[position] = (seen + " %" * ("%" in code), stored)
            texts[position] = traits.unclear[position][0]
        if unit:
            traits.units[position] = unit
        if re.fullmatch("00+", code) and stored.isdecimal():
            traits.padded[position] = stored.zfill(len(code))
        if code == ";;;":
            traits.hidden.add(position)
    texts |= {each: markup.formulas[each] for each in _uncalculated(values, markup, was_calculated)}
    texts |= markup.errors
    traits.hidden.update(each for each in texts if in_row(each[0]) or in_column(each[1]))
    # A lab strikes a reading through where others would hide or delete it.
    traits.hidden.update(markup.struck & texts.keys())
    return texts, traits


def _covered_by(spans: Sequence[range]) -> Callable[[int], bool]:
    spans = sorted(spans, key=lambda span: span.start)
    starts, stops = [span.start for span in spans], [0, *accumulate((span.stop for span in spans), max)]
    return lambda number: number < stops[bisect_right(starts, number)]


@lru_cache(maxsize=256)
def _read_format(code: str) -> tuple[str, str | None]:
    """A format without its fixed texts, and the unit that those name."""
    first = code.partition(";")[0]
    literal = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(first)).strip()
    bare = _LITERAL.sub("", code if code == ";;;" else first).lower()
    return bare, literal if literal and "h" not in bare and "s" not in bare and is_unit(literal) else None


def _seconds(value: object) -> float | None:
    if isinstance(value, time):
        value = timedelta(0, value.second, value.microsecond, minutes=value.minute, hours=value.hour)
    return round(value.total_seconds(), 3) if isinstance(value, timedelta) else None


def _spellings(value: object, code: str, usual_seconds: float | None) -> tuple[str, str]:
    """What a cell shows and what it holds, both to full precision."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        thousands = re.search(r"[0#?](,+)(?![,0#?])", code)
        scale = 100 ** code.count("%") / 1000 ** len(thousands[1] if thousands else "")
        return _number(value * scale), _number(value)
    seconds = _seconds(value)
    if seconds is None:
        return str(value), str(value)
    stored = f"{seconds // 60:.0f}:{seconds % 60:06.3f}"
    if not seconds or (seconds % 60 and seconds < 3600):
        return stored, stored
    # A spreadsheet takes a typed 5:03.2 for minutes and seconds, but 5:03 for hours and minutes.
    as_typed = f"{seconds // 3600:.0f}:{seconds % 3600 // 60:02.0f}"
    if seconds % 60:
        clock = f"{as_typed}:{seconds % 60:02.0f}"
        return clock, clock
    fits = usual_seconds is not None and abs(seconds - usual_seconds) <= abs(seconds / 60 - usual_seconds)
    shows_seconds = "s" in code or not code
    is_clear = seconds < 3600 and shows_seconds and (fits or (usual_seconds is None and code[:1] == "m"))
    return stored if is_clear else as_typed, stored


def _number(value: float) -> str:
    text = f"{value:.15g}"
    # The exponent marks a stored number, whose point cannot be a thousands separator.
    return text + "e0" if DOUBTFUL.fullmatch(text) else text


def _uncalculated(values: Mapping[Position, object], markup: Markup, was_calculated: bool) -> set[Position]:
    """Some programs store 0 for a formula. It is believed if it can be checked, or others have results."""
    never = set(markup.uncalculated)
    zeros = sorted(each for each in markup.formulas if values.get(each) == 0)
    if zeros:
        numbers = {each: value for each, value in values.items() if isinstance(value, int | float)}
        results = {each: result(markup.formulas[each], numbers) for each in zeros}
        is_stale = any(value is not None and abs(value) > 1e-9 for value in results.values())
        # A 0 that draws on another such 0 checks nothing.
        never.update(
            each
            for each, value in results.items()
            if (is_stale and not was_calculated)
            or (abs(value) > 1e-9 if value is not None else is_stale or not was_calculated)
        )
    return never
