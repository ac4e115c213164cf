"""How numbers that were left over compare with those that were used."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import islice, product

import numpy as np

from certgen.job.cell_report import Mark, Position, Use
from certgen.job.quantities.units import Unit
from certgen.reading.detection import arithmetic
from certgen.reading.detection.arithmetic import Values
from certgen.reading.detection.unused_ranges import Strip
from certgen.reading.tables.formulas import references
from certgen.reading.tables.table import Table
from certgen.reading.tables.vocabulary import RETURN, RUN, Sense, is_aside, says

_MOST_SOURCES = 32
_MOST_COORDINATES = 6
_LARGEST_INPUT = 1_000


class UsedNumbers:
    """Cells that share a mark are one series: a run, or a coordinate."""

    def __init__(self, table: Table, unit: Unit) -> None:
        self.table, self.unit = table, unit
        self.cells = {position for position, mark in table.marks.items() if mark.use is Use.USED}

    @cached_property
    def numbers(self) -> dict[Position, float]:
        peeked = ((cell, self.table.peek(cell, self.unit)) for cell in sorted(self.cells))
        return {cell: value for cell, value in peeked if value is not None}

    @cached_property
    def series(self) -> dict[Mark, Values]:
        found: dict[Mark, list[float]] = defaultdict(list)
        for cell, value in self.numbers.items():
            found[self.table.marks[cell]].append(value)
        return {mark: np.array(values) for mark, values in found.items()}

    @cached_property
    def _by_length(self) -> dict[int, list[Values]]:
        found: dict[int, list[Values]] = defaultdict(list)
        for values in self.series.values():
            found[len(values)].append(values)
        return found

    @cached_property
    def _lines(self) -> tuple[dict[int, list[Position]], dict[int, list[Position]]]:
        """The used cells of each row, and of each column."""
        rows: dict[int, list[Position]] = defaultdict(list)
        columns: dict[int, list[Position]] = defaultdict(list)
        for cell in self.numbers:
            rows[cell[0]].append(cell)
            columns[cell[1]].append(cell)
        return rows, columns

    @cached_property
    def is_flat(self) -> bool:
        """Whether a whole column of what was used is constant, as nominal heights are."""
        columns = self._lines[1].values()
        return len(columns) <= 3 and any(len({self.numbers[cell] for cell in each}) == 1 for each in columns)

    @cached_property
    def _headings(self) -> set[str]:
        marks = self.table.marks.items()
        return {self.table.texts.get(cell, "") for cell, mark in marks if mark.use is Use.LABEL}

    @cached_property
    def has_minutes(self) -> bool:
        return any(":" in self.table.texts[cell] for cell in self.cells)

    @cached_property
    def inputs(self) -> set[Position]:
        """The cells that used formulas draw on."""
        areas = {area for cell in self.cells for area in references(self.table.formula(cell) or "")}
        return {cell for area in areas for cell in islice(product(area.rows, area.columns), _LARGEST_INPUT)}

    def values_of(self, strip: Strip) -> Values | None:
        values = [self.table.peek(cell, self.unit) for cell in strip.cells]
        return None if None in values else np.array(values, dtype=float)

    def only_counts(self, values: Values) -> bool:
        """Whether the numbers are constant, or count up by one and perhaps start again."""
        steps = np.diff(values)
        return not steps.any() or bool(
            values[0] in (0, 1) and np.all((steps == 1) | (values[1:] == values[0]))
        )

    def is_too_short(self, strip: Strip) -> bool:
        """Whether a few numbers that stand apart from the readings can be no run, step or point."""
        count, row, columns = len(strip.cells), strip.cells[0][0], self._lines[1].keys()
        is_short = count < min(6, min(self._by_length, default=0) - 1)
        is_aside = not any(
            min(columns, default=0) - 1 <= at <= max(columns, default=0) + 1 for _, at in strip.cells
        )
        # More columns than any point has are lines, and a panel beside them has no name of one.
        if is_aside and is_short and len(columns) > _MOST_COORDINATES and row in self._lines[0]:
            return True
        if strip.is_column or not strip.labels or {row - 1, row + 1} & self._lines[0].keys():
            return False
        is_as_wide = count == len(self._lines[1]) and strip.sense is Sense.UNKNOWN
        return is_short and not is_as_wide

    def rivals(self, strip: Strip) -> bool:
        """Whether a column could be readings, by its heading or by being as alike as a repeat would be."""
        values = self.values_of(strip)
        if strip.sense is Sense.NOMINAL or (values is not None and not np.ptp(values)):
            return False
        heading = " ".join(text for _, text in strip.labels)
        if values is not None and strip.sense is Sense.UNKNOWN:
            # Beside nominal values, any column that varies may be what was measured.
            if self.is_flat and not arithmetic.is_even(values):
                return True
            if says(heading, "^[xy]$") and _are_positions(values):
                return False
        if strip.sense is not Sense.UNKNOWN or says(heading, f"{RUN}|{RETURN}|[xyz]|l [123]"):
            return True
        if values is None or arithmetic.is_even(values):
            return False
        return self._is_repeat(strip, values)

    def _is_repeat(self, strip: Strip, values: Values) -> bool:
        sources = (
            form for each in self._sources(strip, values) for form in (each, each[::-1], -each, -each[::-1])
        )
        return any(arithmetic.is_repeat(values, source) for source in sources)

    def resembles_readings(self, strip: Strip, heading: str) -> bool:
        """Whether numbers under a word of conditions may be readings all the same.

        A temperature must waver with the readings for that. Under "Checked", they need only vary.
        """
        values = self.values_of(strip)
        if values is None:
            return False
        distinct = len(set(values.tolist()))
        if is_aside(heading):
            # One or two values are mostly ticks, unless the readings themselves are as coarse.
            return distinct > 2 or any(
                np.isin(each, values).mean() > 0.5 for each in self._sources(strip, values)
            )
        if distinct < 3:
            return False
        steps = np.diff(values)
        return len(values) > 5 and steps.min() < 0 < steps.max() and self._is_repeat(strip, values)

    def is_followed_by(self, strip: Strip) -> bool:
        """Whether a column that is headed like a count, as "Sample 2" is, wavers with the readings."""
        values = self.values_of(strip)
        if values is None or not strip.is_beside or len(values) < 6 or not (values % 1).any():
            return False
        steps = np.diff(values)
        if len(np.unique(np.abs(steps).round(9))) <= len(steps) / 4 or steps.min() >= 0 or steps.max() <= 0:
            return False
        return any(arithmetic.is_repeat(values, source) for source in self._sources(strip, values))

    def relation(self, strip: Strip, values: Values) -> str | None:
        """How the strip was computed from the used numbers, if it was."""
        whole = [self._lines[not strip.is_column].get(cell[not strip.is_column], []) for cell in strip.cells]
        across = [self._nearest(cell, cells) for cell, cells in zip(strip.cells, whole, strict=True)]
        for form in (across, whole) if all(across) else ():
            groups = (np.array([self.numbers[cell] for cell in cells]) for cells in form)
            found = arithmetic.statistic(values, list(groups))
            if found and found[1] < arithmetic.LIKELY:
                return f"the {found[0]} of the readings"
        for source in self._sources(strip, values):
            if name := _relation(values, source):
                is_origin = name == "a multiple" and not arithmetic.is_rounded_multiple(values, source)
                is_origin |= name == "a shifted copy" and source[0] == 0 != values[0]
                # Without a heading of its own, nothing tells which of the two was read off the instrument.
                if is_origin and all(text in self._headings for _, text in strip.labels):
                    return None
                return f"{name} of the readings"
        if not (strip.is_beside and all(across)):
            return None
        # Beside a long table, a sum starts again with each line.
        segments: dict[Mark, list[int]] = defaultdict(list)
        for index, cells in enumerate(across):
            segments[self.table.marks[cells[0]]].append(index)
        means = np.array([np.mean([self.numbers[cell] for cell in cells]) for cells in across])
        chances = [_fits(values[indices], means[indices]) for indices in segments.values()]
        for name in chances[0]:
            if (
                all(name in each for each in chances)
                and np.prod([each[name] for each in chances]) < arithmetic.LIKELY
            ):
                return f"{name} of the readings"
        if len({len(cells) for cells in across}) == 1 and len(across[0]) <= 6:
            matrix = np.array([[self.numbers[cell] for cell in cells] for cells in across])
            return (
                "a combination of the readings" if arithmetic.is_combination(values, list(matrix.T)) else None
            )
        return None

    def _nearest(self, cell: Position, line: list[Position]) -> list[Position]:
        """Of the used cells in a row or a column, those that stand together just before `cell`, or after."""
        end = bisect_left(line, cell)
        if not end:
            return line
        start = end - 1
        while start and sum(line[start]) - sum(line[start - 1]) == 1:
            start -= 1
        return line[start:end]

    def _sources(self, strip: Strip, values: Values) -> Iterator[Values]:
        """The used columns in the strip's rows, and the series that are as long as it or one shorter."""
        if strip.is_beside:
            for _, column in self._nearest(strip.cells[0], self._lines[0].get(strip.cells[0][0], []))[
                :_MOST_SOURCES
            ]:
                beside = [self.numbers.get((row, column)) for row, _ in strip.cells]
                if None not in beside:
                    yield np.array(beside, dtype=float)
        for count in (len(values), len(values) - 1):
            yield from self._by_length.get(count, [])[:_MOST_SOURCES]


def _are_positions(values: Values) -> bool:
    """Whether they advance evenly, and start again with each line."""
    steps = np.diff(values)
    usual = np.median(steps)
    return bool(
        usual and np.mean(np.isclose(steps, usual)) > 0.6 and np.ptp(values) < np.abs(steps).sum() / 2
    )


def _fits(values: Values, source: Values) -> dict[str, float]:
    fits = dict(arithmetic.relations(values, source))
    if len(values) > 2 and np.ptp(source) and arithmetic.is_shifted(values, source):
        fits["a shifted copy"] = 0.3 ** (len(values) - 1)
    return fits


def _relation(values: Values, source: Values) -> str | None:
    return next((name for name, chance in _fits(values, source).items() if chance < arithmetic.LIKELY), None)
