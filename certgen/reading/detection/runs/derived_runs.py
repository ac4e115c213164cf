"""Tell the runs that were measured from those that were computed: by label, by formula, by arithmetic."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from certgen.errors import InputError
from certgen.job import sentences
from certgen.job.cell_report import Position, Use, named
from certgen.reading.detection.arithmetic import is_repeat
from certgen.reading.detection.blocks import Label
from certgen.reading.detection.runs.candidate_runs import Series, continued
from certgen.reading.detection.runs.computed import computed_runs, summary_cells
from certgen.reading.detection.runs.recorded import Recorded, note_taken, record
from certgen.reading.detection.separate_items import check_one_item, check_one_occasion
from certgen.reading.survey_keys import MAXIMUM_RUNS, LineKeys
from certgen.reading.tables.formulas import draws_on
from certgen.reading.tables.headings import shown, split_heading
from certgen.reading.tables.stated_units import check_heading, check_unit
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import Sense, says
from certgen.wording.notices import Concern


class _LeftOut:
    """Gathers what goes for one reason, so that it makes one warning."""

    def __init__(self) -> None:
        self.cells: dict[tuple[Table, str, Concern], list[Position]] = defaultdict(list)
        self.runs: list[Series] = []

    def run(self, series: Series, reason: str, concern: Concern = sentences.DERIVED) -> None:
        self.cells[series.table, reason, concern] += series.positions
        self.runs.append(series)

    def part(self, series: Series, positions: set[Position], reason: str) -> None:
        self.cells[series.table, reason, sentences.DERIVED] += positions
        kept = [cell for cell in series.cells if cell.position not in positions]
        # Steps start after a summary that stood before them.
        shift = sum(cell.step < min((each.step for each in kept), default=0) for cell in series.cells)
        series.cells = [replace(cell, step=cell.step - shift) for cell in kept]

    def mark(self) -> None:
        for (table, reason, concern), positions in self.cells.items():
            table.leave_out(positions, reason, concern)
        for series in self.runs:
            labels = [position for position, _ in filter(None, (series.heading, *series.titles[:1]))]
            series.table.mark([*labels, *series.places], Use.DERIVED, "labels of what was left out")


def sift(found: Sequence[Series], keys: LineKeys) -> tuple[list[Recorded], list[Series]]:
    """The runs that count, as numbers and as cells. Every cell of `found` is marked."""
    kept, out = continued([series for series in found if series.positions]), _LeftOut()
    try:
        if not any(series.table.is_typed for series in kept):
            for series in kept:
                own = set(series.positions)
                summaries = {cell for cell in own if draws_on(series.table.formula(cell), own) > 1}
                if summaries and 2 * len(summaries) <= len(own):
                    out.part(series, summaries, "formulas on the readings of their own line")
            kept = _without_labelled(kept, keys, out)
            kept = _without_formulas(kept, out)
            for series, positions, reason in summary_cells({each: record(each, keys.unit) for each in kept}):
                out.part(series, positions, reason)
        recorded = {series: record(series, keys.unit) for series in kept}
        for series, reason, is_copy in computed_runs(recorded, keys):
            out.run(series, reason, sentences.COPIED_RUN if is_copy else sentences.DERIVED)
            del recorded[series]
        kept = list(recorded)
        for series in kept:
            _check_units(series, keys)
        _mark(kept)
        note_taken(kept, keys)
    finally:
        out.mark()
    for runs in by_line(kept):
        check_one_item(runs[0].table, [series.titles for series in runs])
        check_one_item(runs[0].table, [[series.heading] for series in runs if series.heading])
        check_one_occasion(runs[0].table, [each.header for each in runs if each.table is runs[0].table])
    return list(recorded.values()), kept


def by_line(found: Sequence[Series]) -> list[list[Series]]:
    lines: dict[str, list[Series]] = defaultdict(list)
    for series in found:
        lines[series.walk.line].append(series)
    return list(lines.values())


def _without_labelled(found: list[Series], keys: LineKeys, out: _LeftOut) -> list[Series]:
    """A line keeps what is called computed if it has nothing else, and then what is nearest to readings."""
    ranks = {
        None: 0,
        Sense.COMPUTED: 1,
        Sense.STATISTIC: 2,
        Sense.HEIGHT: 0 if keys.values == "heights" else 3,
    }
    gone: set[Series] = set()
    needed: dict[str, Series] = {}
    vague = _vague_titles(found)
    for runs in by_line(found):
        labels = {series: None if series.derived_label in vague else series.derived_label for series in runs}
        rank = {series: ranks[label and label[0]] for series, label in labels.items()}
        longest = max(len(series.positions) for series in runs)
        best = min(rank[series] for series in runs if 2 * len(series.positions) >= longest)
        for series, label in labels.items():
            if label and rank[series] > best:
                out.run(series, f"under {shown(label[1][1])}")
                gone.add(series)
            elif label and rank[series]:
                needed[label[1][1]] = series
    for series in gone:
        if (label := series.derived_label) and (other := needed.get(label[1][1])):
            raise InputError(
                f"line {other.walk.name} is missing from the readings, and stands only under "
                f"{shown(label[1][1])}",
                file=other.table.name,
                place=f"cells {named(other.positions)}",
                remedy="Add its readings beside the other lines'",
            )
    return [series for series in found if series not in gone]


def _vague_titles(found: Sequence[Series]) -> set[tuple[Sense, Label]]:
    """A title over the first block may be the whole sheet's, as "Results" is, if a repeat stands below."""
    votes: dict[tuple[Sense, Label], list[bool]] = defaultdict(list)
    for first, *others in by_line(found):
        label = first.derived_label
        if label and others and label[1] != first.heading:
            own, other = (
                [each.table.peek(cell) or 0.0 for cell in each.positions] for each in (first, others[0])
            )
            other = [-value for value in other[::-1]] if first.walk != others[0].walk else other
            is_alike = label[0] is Sense.HEIGHT and is_repeat(np.array(own), np.array(other))
            is_told_apart = any(
                says(text, "^(?:raw )?(?:data|readings?)$") for _, text in others[0].titles[:1]
            )
            is_general = says(label[1][1], "results?|summary|calculations?") and not is_told_apart
            votes[label].append(is_alike or is_general)
    return {label for label, each in votes.items() if 2 * sum(each) > len(each)}


def _without_formulas(found: list[Series], out: _LeftOut) -> list[Series]:
    gone: set[Series] = set()
    for runs in by_line(found):
        for series in runs if 1 < len(runs) <= MAXIMUM_RUNS else ():
            formulas = list(filter(None, map(series.table.formula, series.positions)))
            if 2 * len(formulas) <= len(series.positions):
                continue
            others = (
                each
                for each in runs
                if each is not series and each not in gone and each.table is series.table
            )
            cells = {position for each in others for position in each.positions}
            if 2 * sum(draws_on(formula, cells) > 0 for formula in formulas) > len(series.positions):
                out.run(series, "formulas on other runs")
                gone.add(series)
    return [series for series in found if series not in gone]


def _check_units(series: Series, keys: LineKeys) -> None:
    table, first = series.table, series.cells[0]
    if series.heading and series.heading[0][0] == first.row.number:
        check_unit(
            table, first.row, split_heading(series.heading[1]).unit, keys.unit, f"line {series.walk.name}"
        )
    else:
        for column in {first.column, series.reference} - {None}:
            check_heading(table, series.header, column or 0, first.row.number, keys.unit)


def _mark(kept: Sequence[Series]) -> None:
    runs, seen = Counter(series.walk.line for series in kept), Counter[str]()
    for series in kept:
        table, line = series.table, series.walk.line
        seen[line] += 1
        name = f"line {series.walk.name}" + (f", run {seen[line]}" if runs[line] > 1 else "")
        table.mark(series.positions, Use.USED, name)
        if series.reference is not None:
            table.mark(
                ((row, series.reference) for row, _ in series.positions), Use.USED, f"{name}: the reference"
            )
            table.mark([(series.header.number, series.reference)], Use.LABEL, "names and step numbers")
        table.mark(
            series.places + ([series.heading[0]] if series.heading else []),
            Use.LABEL,
            "names and step numbers",
        )
