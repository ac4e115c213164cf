"""Dates in any spelling that has only one meaning."""

from __future__ import annotations

import re
from datetime import date, datetime

_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b"
_TIME = r"[t ]\s*\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([ap]m)?\s*(z|[+-]\d\d:?\d\d)?$"
_LONGEST = 60


def parse_date(value: object) -> date:
    """Read a date; raise ValueError for one such as 02/03/2026 that has two meanings."""
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, date):
        return value
    text = " ".join(str(value).split())[:_LONGEST]
    days = set()
    for year, month, day in _orders(text):
        try:
            days.add(date(int(year), int(month), int(day)))
        except (ValueError, OverflowError):
            continue
    if not days:
        raise ValueError(f"{text!r} is not a date; write year-month-day, such as 2026-03-02")
    if len(days) > 1:
        choices = " or ".join(day.isoformat() for day in sorted(days))
        raise ValueError(f"{text!r} is ambiguous, as day and month can swap; write {choices}")
    return days.pop()


def _orders(text: str) -> list[tuple[str, str, str]]:
    """Each (year, month, day) that the text may mean. A year has four digits."""
    text = re.sub(_TIME, "", re.sub(_WEEKDAY, "", text.casefold()))
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", "", text)
    if re.fullmatch(r"(19|2\d)\d{6}", text):
        return [(text[:4], text[4:6], text[6:])]
    numbers, words = re.findall(r"\d+", text), re.findall(r"[^\W\d_]+", text)
    digits = [len(number) for number in numbers]
    if len(words) == 1 and len(words[0]) >= 3 and sorted(digits) in ([1, 4], [2, 4]):
        day, year = sorted(numbers, key=len)
        months = [n for n, name in enumerate(_MONTHS, 1) if name.startswith(words[0])]
        return [(year, str(month), day) for month in months]
    if words or len(numbers) != 3:
        return []
    first, second, third = numbers
    if digits[0] == 4:
        return [(first, second, third)]
    return [(third, second, first), (third, first, second)] if digits[2] == 4 else []
