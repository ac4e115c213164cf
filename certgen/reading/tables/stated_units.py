"""A unit that a file names for its readings must be the job's."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from certgen.errors import InputError
from certgen.job.cell_report import Mark, Position, Use, cell_name
from certgen.job.quantities.units import Unit, find_unit, plain
from certgen.reading.tables.cells import Row, is_number, is_prose, is_value
from certgen.reading.tables.headings import is_division, is_unit, shown, split_heading, unit_agrees
from certgen.reading.tables.table import Table
from certgen.reading.tables.unit_multiples import other_scale
from certgen.reading.tables.vocabulary import DERIVED_SENSES, Sense, says, sense, words

_MOST_TEXTS = 2_000
# Stands for the sheet's name.
_NAME = (0, 0)
_READINGS = r"units?|readings?|values?|data|angles?|slopes?|einheit|messwerte?|unites?|unidad(?:es)?"
_FOR_ALL = r"(?:units?|einheit)[ :=]+\S+"
_OTHER_THINGS = (
    r"steps?|foot|feet|spacing|pitch|base|size|dimensions?|length|width|thickness|positions?|distances?"
    r"|stations?|tolerances?|resolution|sensitivity|repeatability|accuracy|uncertainty|range|results?"
)
# Words that mean something else unless a bracket or "Unit:" announces them.
_EVERYDAY = re.compile(
    r"in|m|um|nm|rad|mils?|sec(ond)?s?|min(ute)?s?|deg(rees?)?|°|feet|foot|thou|div\w*|['\"]", re.I
)
_SPELLING = re.compile(
    r"(?:(?:arc|micro|milli)[ -])?(?:[^\W\d_]+(?: ?/ ?(?:10 ?)?[^\W\d_]+| per [^\W\d_]+| of arc)?)|[\"']",
    re.IGNORECASE,
)

_TRANSLATED = {
    r"(?:winkel|bogen)sekunden?|secondes? d'arc|segundos? de arco": "arcsec",
    r"(?:winkel|bogen)minuten?|minutes? d'arc|minutos? de arco": "arcmin",
    r"\b(?:skt|skalenteile?|teilstriche?|graduations)\b": "divisions",
}


def check_unit(table: Table, row: Row, spelling: str | None, unit: Unit | None, where: str) -> None:
    """Refuse a unit in a heading that is not the job's."""
    if spelling is None or unit is None:
        return
    agrees = unit_agrees(spelling, unit)
    if not agrees:
        known = "" if agrees is False else ", which is not a known unit,"
        positions = " Positions in another unit need position_unit." if says(where, "x|y|position") else ""
        raise table.error(
            row,
            f"the file gives the unit {shown(spelling)}{known} but the job gives {unit}. "
            f"Correct the job's unit or the file, whichever is wrong.{positions}",
            where,
        )


def check_heading(table: Table, header: Row, column: int, first: int, unit: Unit) -> None:
    """Check the unit in a column's heading, and any that stands alone between it and row `first`."""
    heading = split_heading(header.cell(column))
    where = f"column {shown(heading.name)}"
    check_unit(table, header, heading.unit, unit, where)
    above = [row for row in islice(table.above(header.number), 1) if _has_only_units(row)]
    # "Second" may follow "First".
    own = [header] * (
        sense(header.cell(column)) is not Sense.READING or "first" not in map(words, header.cells)
    )
    for row in (*above, *own, *islice(table.below(header.number), 3)):
        spelling = row.cell(column).strip("[]() ")
        if row.number < first and spelling and (is_unit(spelling) or row.cell(column).startswith("[")):
            check_unit(table, row, spelling, unit, where)
            table.mark([(row.number, column)], Use.LABEL, "headings")


def _has_only_units(row: Row) -> bool:
    cells = list(filter(None, row.cells))
    return len(cells) > 1 and all(is_unit(cell.strip("[]() ")) for cell in cells)


def check_titles(table: Table, units: Sequence[Unit], headings: set[Position]) -> None:
    """Check the titles, notes and comments. `units` has the readings' first, and then the positions'.

    `headings` belong to numbers that were passed over.
    """
    seen: set[tuple[str, str]] = set()
    used = (cell for cell, mark in table.marks.items() if mark.use is Use.USED)
    readings = [value for cell in islice(used, _MOST_TEXTS) if (value := table.peek(cell)) is not None]
    # "Units: mm" speaks of the positions alone only if the readings' unit stands somewhere too.
    is_said = len(units) < 2 or any(
        any(unit_agrees(each, units[0]) for each in re.split(" ?/ ?", match[0]))
        for text in islice(_all_texts(table), _MOST_TEXTS)
        for match in _SPELLING.finditer(plain(text[:300]))
    )
    for position, text, context in _texts(table, headings):
        if (text, context) in seen:
            continue
        seen.add((text, context))
        if len(seen) > _MOST_TEXTS:
            return
        is_general = not is_said and re.fullmatch(_FOR_ALL, f"{context} {text}".strip(), re.IGNORECASE)
        meant = units[:1] if is_general else units
        for spelling in _contradictions(plain(text[:300]), context, meant, readings):
            table.marks.update(
                {position: Mark(Use.UNEXPLAINED, "names another unit")} if position != _NAME else {}
            )
            otherwise = f'set ignore = ["{cell_name(position)}"] under [measurement]'
            raise InputError(
                f"{shown(text)} gives the unit {shown(spelling)}, but the job gives {units[0]}",
                file=table.name,
                place="its name" if position == _NAME else f"cell {cell_name(position)}",
                key="measurement.unit",
                remedy="Correct the job's unit or the file, whichever is wrong. If the text is not about the "
                f"readings, {'reword it' if position not in table.texts else otherwise}",
            )


def _all_texts(table: Table) -> Iterator[str]:
    rows = (*table.comments, *table.rows)
    return (cell for row in rows for cell in row.cells if cell and not is_number(cell))


def _texts(table: Table, headings: set[Position]) -> Iterator[tuple[Position, str, str]]:
    """Each text, with the cells before and after it that say what a lone unit is the unit of."""
    for row in table.rows:
        for at, cell in enumerate(row.cells):
            mark = table.marks.get((row.number, at))
            is_free = mark is None or mark.use in (Use.LISTED, Use.LABEL)
            is_text = not is_value(cell) or is_prose(cell)
            if cell and is_free and is_text and (row.number, at) not in headings:
                if is_value(row.cell(at + 1)) and not says(cell, _READINGS):
                    continue
                before = row.cell(at - 1) if at else ""
                if not before and is_unit(cell.strip("[]() ")):
                    before = table.texts.get((row.number - 1, at), "")
                elif is_number(before) and (row.number, at - 1) in table.marks:
                    is_reading = table.marks[row.number, at - 1].use is Use.USED
                    if not is_reading:
                        before = f"{row.cell(max(at - 2, 0))} {before}"
                    elif not _EVERYDAY.fullmatch(cell):
                        before = "readings"
                yield (row.number, at), cell, before
    if table.sheet:
        yield _NAME, table.sheet, ""
    for row in table.comments:
        if (row.number, 0) not in table.marks or table.marks[row.number, 0].use is Use.LISTED:
            yield (row.number, 0), " ".join(row.cells), ""


def _contradictions(
    text: str, before: str, units: Sequence[Unit], readings: Sequence[float]
) -> Iterator[str]:
    for foreign, symbol in _TRANSLATED.items():
        text = re.sub(foreign, symbol, text, flags=re.IGNORECASE)
    is_alone = is_unit(text.strip("[]() "))
    text = re.sub(r"\bx ?[,/] ?y(?= in )", "x and y", text, flags=re.IGNORECASE)
    text = re.sub(r"\b0,(?=\d)", "0.", text).replace(", in ", " in ")
    for clause in re.split(r"[;,]|\. ", f"{before} {text}" if is_alone else text):
        if not says(f"{clause} .", _OTHER_THINGS) and (scaled := other_scale(clause, units, readings)):
            yield scaled
        spellings = list(_spellings(clause, is_alone and says(before, _READINGS)))
        if len(spellings) == 1 and (meant := _meant(clause, units)):
            yield from (each for each in spellings if not unit_agrees(each, meant))
        if not spellings or any(unit_agrees(each, unit) for each in spellings for unit in units):
            continue
        plain_clause = re.sub(r"[\[\]()]", " ", clause) + " ."
        is_announced = says(plain_clause, _READINGS)
        meaning = sense(plain_clause)
        is_slope = any(
            (found := find_unit(each)) and found.is_angle and found.si < 0.01 for each in spellings
        )
        if meaning is Sense.CONDITION and not is_announced and not (is_alone and is_slope):
            continue
        if says(plain_clause, _OTHER_THINGS) and not says(plain_clause, r"readings?|values?|angles?|slopes?"):
            continue
        for spelling in spellings:
            found = None if is_division(spelling) else find_unit(spelling)
            is_length = found is not None and not found.is_angle
            # Beside angles, "mm" is the plate's size and "µm" its flatness, unless the text says otherwise.
            is_result = meaning in DERIVED_SENSES or says(plain_clause, "flatness|straightness")
            is_large = found is not None and found.si >= 1e-3 and units[0].si < 1e-3
            if is_announced or not is_length or not (is_result if units[0].is_angle else False) | is_large:
                yield spelling


def _meant(clause: str, units: Sequence[Unit]) -> Unit | None:
    """Where positions have their own unit: the one that "x in mm" or "Heights in µm" speaks of."""
    subject = re.match(r"\W*([\w ]+?)(?: are)? in \S+$", clause.strip())
    if len(units) < 2 or not subject:
        return None
    if says(subject[1] + " .", "^(?:x|x and y|positions?)$"):
        return units[1]
    return units[0] if says(subject[1], "^(?:all values|(?:all )?(?:z|heights?|deviations?))$") else None


def _spellings(clause: str, is_announced: bool) -> Iterator[str]:
    """The units that a text names, but not those of quantities such as "0.1 arcsec"."""
    for match in _SPELLING.finditer(clause):
        lead, spelling = clause[: match.start()], match[0]
        if not is_unit(spelling):
            spelling = re.split(r" ?/| per ", spelling)[0]
        if re.search(r"\d[ -]?$", lead) or not is_unit(spelling):
            continue
        is_last = not re.match(r" ?\w", clause[match.end() :])
        is_set_off = bool(re.search(r"(\[|\(|units?\W+|\bin )$", lead, re.IGNORECASE)) and is_last
        is_initials = spelling.isupper() and len(spelling) == 2
        if not (_EVERYDAY.fullmatch(spelling) or is_initials) or is_set_off or is_announced:
            yield spelling
