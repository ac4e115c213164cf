"""What the columns are of a block with a row a step."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from certgen.reading.detection.arithmetic import is_repeat
from certgen.reading.detection.points.column_roles import chosen_columns, headed
from certgen.reading.detection.runs.line_names import LineNames, Walk, is_initials
from certgen.reading.detection.runs.step_order import step_column, step_columns, step_label
from certgen.reading.survey_keys import LineKeys
from certgen.reading.tables.cells import Row, holds_number, is_number, is_value
from certgen.reading.tables.headings import is_unit, listed, split_heading, unit_agrees
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import (
    DERIVED_SENSES,
    FORWARD,
    RETURN,
    Sense,
    is_run_heading,
    says,
    sense,
    words,
)

_LINE = r"(line|linie|ligne|linea|track|path|traverse)( name| id| no)?"
_FURTHER_RUN = f"{FORWARD}|{RETURN}|^repeat(?:ed)?$"
_SAMPLE_ROWS = 6


@dataclass(frozen=True)
class Headings:
    """`readings` are columns, one a run. They are `is_weak` if no heading says that they are readings."""

    header: Row
    span: range
    readings: list[int]
    is_weak: bool
    line: int | None
    run: int | None
    step: int | None
    direction: int | None
    reference: int | None


def read_headings(
    table: Table, header: Row, span: range, keys: LineKeys, names: LineNames, own: Walk | None
) -> Headings | None:
    """None if the row is no such header. `own` is the line of a block that has no column of lines."""
    texts = {at: header.cell(at) for at in span if header.cell(at) and not is_value(header.cell(at))}
    counts = [header.cell(at) for at in span if is_value(header.cell(at))]
    is_counted = counts == [str(count) for count in range(1, len(counts) + 1)]
    if (header.cells and not texts) or not is_counted:
        return None
    sample = list(islice(table.below(header.number), _SAMPLE_ROWS))

    def column(role: str, found: Sequence[int | None]) -> int | None:
        return next(iter(chosen_columns(header, keys.columns[role]) if role in keys.columns else found), None)

    def matching(pattern: str) -> list[int]:
        return [at for at, text in texts.items() if re.fullmatch(pattern, words(text))]

    naming = [at for at in texts if sum(bool(names.find(row.cell(at))) for row in sample) > 1]
    is_free = own is None and not any(map(names.find, texts.values()))
    line = column(
        "line", matching(_LINE) + [at for at in naming if is_free and not is_number(sample[0].cell(at))]
    )
    if line is None and own is None:
        return None
    runs = [at for at, text in texts.items() if is_run_heading(text) and at != line]
    run = column(
        "run", [at for at in runs if not any(re.search(r"\d[.,]\d*[1-9]", row.cell(at)) for row in sample)]
    )
    direction = column("direction", matching("direction|dir|way|richtung|sens"))
    reference = next(iter(headed(header, keys.reference_column)), None) if keys.reference_column else None
    step = column("step", [step_column(header, [at for at in span if not _is_roman_one(header, at)])])
    free = {
        at: text
        for at, text in texts.items()
        if at not in (line, run, step, direction, reference) and not is_initials(header, at)
    }
    if "reading" in keys.columns:
        readings = chosen_columns(header, keys.columns["reading"])
        is_weak = False
    else:
        readings = _said_to_be_readings(table, header, free, keys, names, own)
        is_weak = not readings
        if is_weak and counts and step is None:
            step = _unnamed_steps(free, sample, list(free))
        if is_weak and counts and step is not None and any(is_number(row.cell(step)) for row in sample[:2]):
            readings = [at for at in span if is_value(header.cell(at))]
        elif is_weak:
            numeric = {
                at: text for at, text in free.items() if any(holds_number(row.cell(at)) for row in sample[:3])
            }
            if step is None and (step := _unnamed_steps(free, sample, list(numeric)[:-1][:1])) is not None:
                del numeric[step]
            is_roman = any(_is_roman_one(header, at) for at in numeric)
            readings = (not is_roman and _only_candidates(numeric)) or _agreeing(table, header, numeric)
    if not readings or (counts and not set(readings) <= {at for at in span if at not in texts}):
        return None
    if "step" not in keys.columns:
        # Side by side, a block's own steps stand to its left.
        step = (
            step
            if step is not None and step < readings[0]
            else _step_to_the_left(header, readings[0], span, step)
        )
    # One column of readings in a long table needs no positions, which may then be in any order.
    if step is None and (own or len(readings) > 1):
        step = _unnamed_steps(
            free, sample, [at for at in range(span.start, readings[0]) if at not in (line, run)]
        )
    return Headings(header, span, readings, is_weak, line, run, step, direction, reference)


def _said_to_be_readings(
    table: Table, header: Row, texts: dict[int, str], keys: LineKeys, names: LineNames, own: Walk | None
) -> list[int]:
    if keys.values == "heights" and (
        heights := [at for at, text in texts.items() if sense(text) is Sense.HEIGHT]
    ):
        return heights
    found = {
        at: text
        for at, text in texts.items()
        if sense(text) is Sense.READING
        or (is_unit(text.strip("[]() ")) and sense(text) is Sense.UNKNOWN)
        or (sense(text) is Sense.UNKNOWN and (says(text, _FURTHER_RUN) or (own and names.find(text))))
    }
    # Of columns that are headed only by their units, those in the job's are the readings.
    if any(unit_agrees(text.strip("[]() "), keys.unit) for text in found.values()):
        found = {
            at: text for at, text in found.items() if unit_agrees(text.strip("[]() "), keys.unit) is not False
        }
    stems = {
        at: re.sub(r"\d+( (st|nd|rd|th))?|first|second|third|fourth", "", words(text)).strip()
        for at, text in found.items()
    }
    runs = [at for at, text in found.items() if says(text, _FURTHER_RUN) or (own and names.find(text))]
    kinds = {stems[at] for at in found if at not in runs}
    if len(kinds) > 1 and sum(bool(re.fullmatch("readings?", kind)) for kind in kinds) != 1:
        every = ", ".join(str(at + 1) for at in found)
        raise table.error(
            header,
            f"several columns may be the readings: {listed(list(found.values()))}. Head only the right one "
            f"reading, or name it in columns under [measurement]. If they are all runs, set columns = "
            f"{{reading = [{every}]}}.",
        )
    columns = [at for at in found if at in runs or len(kinds) == 1 or re.fullmatch("readings?", stems[at])]
    # The same readings may be given in divisions and in the job's unit.
    units = {at: split_heading(found[at]).unit for at in columns}
    if len({stems[at] + str(re.findall(r"\d+", words(found[at]))) for at in columns}) == 1:
        return [at for at in columns if unit_agrees(units[at] or "", keys.unit)] or columns
    return columns


def _only_candidates(numeric: dict[int, str]) -> list[int]:
    """Without a telling heading: the one other column of numbers, or several headed alike, as M1 and M2."""
    unknown = [at for at, text in numeric.items() if sense(text) is Sense.UNKNOWN]
    columns = unknown or [at for at, text in numeric.items() if sense(text) in DERIVED_SENSES]
    stems = {at: re.sub(r"\d+|(?<= )[a-z]$", "#", words(numeric[at])) for at in columns}
    alike = [stem for stem, count in Counter(stems.values()).items() if count > 1 and "#" in stem]
    if len(alike) == 1:
        return [at for at in columns if stems[at] == alike[0]]
    return columns if len(columns) == 1 else []


def _agreeing(table: Table, header: Row, numeric: dict[int, str]) -> list[int]:
    """Columns with headings that say nothing, if all rise and fall together."""
    columns = [
        at for at, text in numeric.items() if sense(text) is Sense.UNKNOWN or _is_roman_one(header, at)
    ]
    cells = (
        [table.peek((row.number, at)) for at in columns] for row in islice(table.below(header.number), 40)
    )
    values = np.array([row for row in cells if None not in row], dtype=float).T
    return columns if len(values) > 1 and all(is_repeat(each, values[0]) for each in values[1:]) else []


def _is_roman_one(header: Row, at: int) -> bool:
    return header.cells[at : at + 2] == ("I", "II")


def _step_to_the_left(header: Row, reading: int, span: range, own: int | None) -> int | None:
    left = next((at + 1 for at in reversed(range(span.start)) if not header.cell(at)), 0)
    return max(step_columns(header, range(left, reading)), default=own)


def _unnamed_steps(texts: dict[int, str], sample: Sequence[Row], columns: Sequence[int]) -> int | None:
    """Positions along the line, or a count under a heading that says nothing."""
    for at in columns:
        labels = [step_label(row.cell(at)) for row in sample if is_value(row.cell(at))][:3]
        is_position = says(texts.get(at, ""), "positions?|pos|distances?|dist|x")
        if len(labels) > 1 and None not in labels and (is_position or labels in ([0, 1, 2], [1, 2, 3])):
            return at
    return None
