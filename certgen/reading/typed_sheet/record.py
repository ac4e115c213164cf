"""Whatever a change overwrites stays on record, with its time and person (ISO/IEC 17025:2017, 7.5.2)."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import datetime

from certgen.reading.typed_sheet.model import Attempt, Cell, Sheet

LONGEST_NOTE = 300
BEFORE_LAPPING = "before further lapping"


def one_line(text: str) -> str:
    """Text that can stand in a comment of the sheet's file."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())[:LONGEST_NOTE]


def _now() -> str:
    return datetime.now().astimezone().isoformat(timespec="microseconds")


@dataclass(frozen=True)
class Stamp:
    person: str = ""
    moment: str = field(default_factory=_now)

    @property
    def name(self) -> str:
        return one_line(self.person.replace(":", " "))

    def time(self, *, is_exact: bool = False) -> str:
        """To the minute, unless it must tell one change from the next."""
        return self.moment if is_exact else re.sub(r":\d\d\.\d+", "", self.moment)


def noted(sheet: Sheet, stamp: Stamp, sentence: str) -> Sheet:
    entry = f"{stamp.time()}{f' by {stamp.name}' if stamp.name else ''}: {sentence}"
    return replace(sheet, record=(*sheet.record, entry))


def overwritten(sheet: Sheet, stamp: Stamp, place: str, cell: Cell) -> Sheet:
    return noted(sheet, stamp, f"{place} was {one_line(cell.text)}{f' [{cell.note}]' if cell.note else ''}")


def keeping_cells(before: Sheet, after: Sheet, stamp: Stamp, unfinished: Collection[str] = ()) -> Sheet:
    """`after`, with one lost reading of a run as a sentence, and several as an attempt that can be restored.

    `unfinished` are cells that were still being typed: the "12" on the way to "12.5" was never a reading.
    """
    for place, (name, run) in enumerate(before.runs.items(), 1):
        if run == after.runs[name]:
            continue
        lost = [
            (step, cell)
            for step, cell in enumerate(run.cells, 1)
            if cell.text and cell != after.cell(f"{name} {step}") and f"{name} {step}" not in unfinished
        ]
        if len(lost) > 1:
            attempt = Attempt(run, stamp.time(), stamp.name, place=place)
            after = replace(after, attempts=(*after.attempts, attempt))
        elif lost:
            after = overwritten(after, stamp, f"{name}, step {lost[0][0]},", lost[0][1])
    return after


def keeping_runs(before: Sheet, after: Sheet, stamp: Stamp) -> Sheet:
    """`after`, with each run of `before` that it no longer holds as an attempt."""
    layout = before.layout if before.layout != after.layout else ""
    held = Counter(column.fitted(0) for column in after.columns)
    attempts = list(after.attempts)
    for place, column in enumerate(before.columns, 1):
        if held[column.fitted(0)]:
            held[column.fitted(0)] -= 1
        elif any(column.readings):
            attempts.append(Attempt(column, stamp.time(is_exact=bool(layout)), stamp.name, layout, place))
    return replace(after, attempts=tuple(attempts))


def after_rework(before: Sheet, stamp: Stamp) -> Sheet:
    """An empty sheet. What was measured on the surface that is now gone can be read, but not restored."""
    sheet = replace(before.blank(), record=before.record)
    for what, columns in (
        ("an attempt at", [each.column for each in before.attempts]),
        ("line", before.columns),
    ):
        for column in (column for column in columns if any(column.readings)):
            cells = (f"{cell.text or '-'}{f' [{cell.note}]' if cell.note else ''}" for cell in column.cells)
            sheet = noted(sheet, stamp, f"{BEFORE_LAPPING}, {what} {column.walk} was {' '.join(cells)}")
    return sheet
