"""Account for the numbers that no reader took: each gets a reason, or stops the job."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from certgen.errors import InputError
from certgen.job import sentences
from certgen.job.cell_report import Mark, Position, Use, column_letters, named, ranges
from certgen.job.quantities.units import Unit
from certgen.reading.detection import arithmetic
from certgen.reading.detection.blocks import is_numbering
from certgen.reading.detection.unused_ranges import Strip, find_strips
from certgen.reading.detection.used_numbers import UsedNumbers
from certgen.reading.tables.formulas import draws_on
from certgen.reading.tables.headings import shown
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import DERIVED_SENSES, Sense, is_discarded, says, sense, title_sense

_MOST_RANGES = 24
_CLOCK = re.compile(r"\d\d?:\d\d")


def settle(table: Table, unit: Unit, has_chosen: bool) -> set[Position]:
    """Mark what is left, and give the headings of it. A job that `has_chosen` its columns is only warned."""
    for row in table.rows:
        span = range(next(at for at, cell in enumerate(row.cells) if cell), len(row.cells))
        if is_numbering(row, span):
            table.mark(((row.number, at) for at in span), Use.LISTED, "the columns' numbers")
    strips = find_strips(table)
    if not strips:
        return set()
    used = UsedNumbers(table, unit)
    derived: dict[str, list[Position]] = defaultdict(list)
    doubtful: list[Strip] = []
    for strip in strips:
        mark = _explain(table, strip, used)
        if mark is None and strip.is_beside and (has_chosen or (strip.labels and not used.rivals(strip))):
            mark = Mark(Use.LISTED, f"under {strip.heading}, which is not read", is_doubtful=True)
        if mark and mark.is_doubtful:
            heading = strip.heading if strip.labels or not strip.title else shown(strip.title[1])
            table.warnings.append(
                sentences.UNUSED_COLUMN(heading=heading, file=table.short_name, cells=named(strip.cells))
            )
        if mark is None:
            doubtful.append(strip)
        elif mark.use is Use.DERIVED:
            derived[mark.reason] += [*strip.cells, *(position for position, _ in strip.labels)]
        else:
            table.mark(strip.cells, mark.use, mark.reason, mark.is_doubtful)
    for reason, positions in derived.items():
        table.leave_out(positions, reason)
    if doubtful:
        raise _refusal(table, doubtful)
    return {position for strip in strips if strip.is_column for position, _ in strip.labels}


def check_notes(table: Table, used: Sequence[Position]) -> None:
    """Words beside the readings that would change them: "void", or signs in a column of their own."""
    rows = {row for row, _ in used}
    texts = {cell: text for cell, text in table.texts.items() if cell[0] in rows and cell not in table.marks}
    # After a label of its own, or all down a column, the word is about something else.
    notes = [
        (row, at)
        for (row, at), text in texts.items()
        if is_discarded(text) and not says(texts.get((row, at - 1), ""), r"[^\W\d]+")
    ]
    counts = Counter(at for _, at in notes)
    notes = [cell for cell in notes if counts[cell[1]] < len(rows)]
    cause, remedy = "would count", "Delete them, or list their cells in ignore under [measurement]"
    if not notes and all((table.peek(cell) or 0) >= 0 for cell in used):
        notes = [cell for cell, text in texts.items() if text.casefold() in ("+", "up", "down")]
        # A lone "-" is an empty cell, so a column of signs has gaps.
        is_varied = len({texts[cell] for cell in notes}) > 1 or len(notes) < len(rows)
        notes = notes if is_varied and 5 * len(notes) > len(rows) else []
        notes = notes or _empty_signs(table, used)
        cause, remedy = "would all be positive", "Give each reading its own sign"
    if notes:
        marks = ", ".join(f'"{name}"' for name in ranges(notes)[:_MOST_RANGES])
        raise InputError(
            f"the readings beside {named(notes)} are marked {shown(table.texts[notes[0]])}, but {cause}",
            file=table.name,
            place=f"row {notes[0][0]}",
            key="measurement.ignore",
            remedy=f"{remedy}. If the marks mean nothing, set ignore = [{marks}]",
        )


def _empty_signs(table: Table, used: Sequence[Position]) -> list[Position]:
    """The heading of a column of signs that holds only "-", just before the readings."""
    top, left = min(used)
    heading = table.texts.get((top - 1, left - 1), "")
    is_empty = not any((row, left - 1) in table.texts for row, _ in used)
    is_signs = heading in ("+/-", "±") or says(heading, "^(?:sign|vorzeichen|signe|signo)$")
    return [(top - 1, left - 1)] if is_empty and is_signs else []


def _explain(table: Table, strip: Strip, used: UsedNumbers) -> Mark | None:
    meaning, values = strip.sense, used.values_of(strip)
    place = f"{'under' if strip.is_column else 'beside'} {strip.heading}"
    formulas = [table.formula(cell) for cell in strip.cells]
    is_constant = values is not None and not np.ptp(values)
    if meaning is Sense.CONDITION and not strip.is_between:
        return _of_conditions(strip, used, place, " ".join(text for _, text in strip.labels))
    if (
        strip.is_beside
        and meaning in (Sense.NOMINAL, Sense.RIVAL)
        and (is_constant or meaning is Sense.NOMINAL)
    ):
        return None
    # If the readings never vary, the real ones may be those that are called deviations.
    if strip.is_between and meaning is not Sense.STATISTIC:
        return None
    if meaning in DERIVED_SENSES and (is_constant or not (strip.is_beside and used.is_flat)):
        return Mark(Use.DERIVED, place)
    if strip.title and title_sense(strip.title[1]) in DERIVED_SENSES:
        strip.labels.append(strip.title)
        return Mark(Use.DERIVED, f"under {shown(strip.title[1])}")
    if 2 * sum(draws_on(formula, used.cells) > 0 for formula in formulas) > len(formulas):
        return Mark(Use.DERIVED, f"formulas on the readings{f', {place}' if strip.labels else ''}")
    if all(cell in used.inputs for cell in strip.cells):
        return Mark(Use.LISTED, "what the readings' formulas draw on")
    if strip.is_note and not (meaning is Sense.READING and len(strip.cells) > 1):
        return Mark(Use.LISTED, f"a note, {place}" if strip.labels else "a note")
    if meaning in (Sense.UNKNOWN, Sense.INDEX) and used.is_too_short(strip):
        return Mark(Use.LISTED, f"a note, {place}" if strip.labels else "a note")
    is_place = strip.is_column or (values is not None and arithmetic.is_even(values))
    if meaning is Sense.INDEX and is_place and not used.is_followed_by(strip):
        return Mark(Use.LISTED, f"{place}, which only places the readings")
    if all(_CLOCK.fullmatch(table.texts[cell]) for cell in strip.cells) and not used.has_minutes:
        return Mark(Use.LISTED, "times of day")
    if strip.title and sense(strip.title[1]) is Sense.CONDITION and not strip.is_beside:
        return _of_conditions(strip, used, f"under {shown(strip.title[1])}", strip.title[1])
    if values is None or meaning is Sense.RIVAL:
        return None
    if not strip.labels and len(values) > 3 and values.tolist() == list(range(1, len(values) + 1)):
        return Mark(Use.LISTED, "a count of rows or columns")
    if strip.is_whole and not (meaning is Sense.READING and is_constant) and used.only_counts(values):
        return Mark(Use.LISTED, "the same in every row" if is_constant else "a count of the rows")
    relation = used.relation(strip, values)
    return Mark(Use.DERIVED, f"{relation}{f', {place}' if strip.labels else ''}") if relation else None


def _of_conditions(strip: Strip, used: UsedNumbers, place: str, heading: str) -> Mark:
    if used.resembles_readings(strip, heading):
        return Mark(Use.LISTED, f"{place}, which is not read", is_doubtful=True)
    return Mark(Use.LISTED, f"{place}, which cannot change the result")


def _refusal(table: Table, strips: Sequence[Strip]) -> InputError:
    first = strips[0]
    # A block without headings is named whole.
    together = [first] if first.labels else [strip for strip in strips if not strip.labels]
    cells = [cell for strip in together for cell in strip.cells]
    table.mark((cell for strip in strips for cell in strip.cells), Use.UNEXPLAINED, "might be readings")
    label = first.labels[0][1] if first.labels else ""
    names = [label] if label else ranges(cells)[:_MOST_RANGES]
    ignore = "ignore = [" + ", ".join(f'"{name[:60]}"' for name in names) + "]"
    place = f"row {cells[0][0]}, column {column_letters(cells[0][1])}"
    might_be, remedy = (
        "further readings, or values computed from them",
        "give them a heading as the others have",
    )
    if says(label, "references?|ref"):
        might_be = "a reference level's readings"
        remedy = f'set reference_column = "{label[:60]}" to subtract them'
    elif label and first.is_beside:
        might_be = "the readings themselves, another run or a correction"
        remedy = "correct the heading, or map them as readings"
    elif not label and table.separator == "," and first.is_beside:
        remedy += "; with decimal commas, separate the cells by semicolons"
    where = f"{'under' if first.is_column else 'beside'} {first.heading}" if label else "under no heading"
    others = {cell for strip in strips for cell in strip.cells} - set(cells)
    return InputError(
        f"{shown(table.texts[cells[0]])}{' and the other numbers' * (len(cells) > 1)} in {named(cells)}, "
        f"{where}, would not be used, but might be {might_be}"
        + (f". The same goes for {named(others)}" if others else ""),
        file=table.name,
        place=place,
        key="measurement.ignore",
        remedy=f"If so, {remedy}. If not, set {ignore} under [measurement]",
    )
