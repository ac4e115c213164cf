"""The sheet and what can be done to its runs. `record.py` keeps whatever these changes would lose."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from certgen.errors import InputError
from certgen.reading.typed_sheet.walks import WAYS, line_of, turned, way_of

MOST_STEPS = 1_000
MOST_RUNS = 400
# Readings typed past a line's end stay in its column until someone says where they belong.
MOST_SURPLUS = 40
# A step that one of several runs skipped, in the file that the sheet was copied from.
GAP = "-"


@dataclass(frozen=True)
class Cell:
    """A reading as text, empty until it is taken. `note` says where it came from, if it was not typed."""

    text: str = ""
    note: str = ""


EMPTY = Cell()


@dataclass(frozen=True)
class Column:
    """One run, named and ordered as it is walked: "CA" is AC the other way."""

    walk: str
    cells: tuple[Cell, ...]

    @property
    def line(self) -> str:
        return line_of(self.walk)

    @property
    def readings(self) -> tuple[str, ...]:
        return tuple(cell.text for cell in self.cells)

    def fitted(self, steps: int) -> "Column":
        """With a cell for each step, and further ones only as far as they hold readings."""
        if len(self.cells) == steps:
            return self
        last = max((step for step, cell in enumerate(self.cells, 1) if cell.text), default=0)
        return Column(self.walk, (self.cells + (EMPTY,) * steps)[: max(steps, last)])


@dataclass(frozen=True)
class Attempt:
    """A run that takes no part in the result. `layout` is the one that it had, if a new one displaced it.

    `place` is the one that it had among the runs, from 1; 0 if that is not known.
    """

    column: Column
    time: str
    person: str = ""
    layout: str = ""
    place: int = 0


@dataclass(frozen=True)
class Sheet:
    """`counts` are the steps along the "length", the "width" and a "diagonal", and along each free line.

    `basis` holds the job's values from which it was laid out. `gauge_notes` are by the gauge's name, and
    `record` has a sentence for each single value that was overwritten.
    """

    counts: Mapping[str, int]
    columns: tuple[Column, ...]
    basis: Mapping[str, str] = field(default_factory=dict)
    gauge_notes: Mapping[str, str] = field(default_factory=dict)
    attempts: tuple[Attempt, ...] = ()
    record: tuple[str, ...] = ()

    @cached_property
    def runs(self) -> dict[str, Column]:
        """By name: "AH", and "AH (2)" for the next run that is walked the same way."""
        seen: Counter[str] = Counter()
        runs = {}
        for column in self.columns:
            seen[column.walk] += 1
            runs[column.walk + (f" ({seen[column.walk]})" if seen[column.walk] > 1 else "")] = column
        return runs

    @property
    def steps(self) -> dict[str, int]:
        """By line."""
        return {column.line: self.steps_of(column) for column in self.columns}

    @property
    def names(self) -> set[str]:
        """Of every line that it has, or has readings of on record."""
        return {*self.steps, *(attempt.column.line for attempt in self.attempts)}

    @property
    def layout(self) -> str:
        return layout_name(self.steps)

    @property
    def size(self) -> int:
        return sum(map(self.steps_of, self.columns))

    @property
    def taken(self) -> int:
        return sum(bool(text) for each in self.columns for text in each.readings[: self.steps_of(each)])

    @property
    def is_empty(self) -> bool:
        return not any(any(column.readings) for column in self.columns)

    @property
    def unfinished(self) -> list[str]:
        return [name for name, run in self.runs.items() if not all(run.readings[: self.steps_of(run)])]

    @property
    def overfull(self) -> list[str]:
        return [name for name, run in self.runs.items() if len(run.cells) > self.steps_of(run)]

    def steps_of(self, column: Column) -> int:
        return self.counts[way_of(column.walk)]

    def place(self, key: str) -> tuple[str, int] | None:
        """The run, and the step from 0, of a cell such as "AH 3"."""
        name, _, step = key.rpartition(" ")
        if name in self.runs and step.isascii() and step.isdecimal() and len(step) < 6 and step[0] != "0":
            return (
                (name, int(step) - 1) if int(step) <= self.steps_of(self.runs[name]) + MOST_SURPLUS else None
            )
        return None

    def cell(self, key: str) -> Cell:
        name, step = self.place(key) or ("", 0)
        cells = self.runs[name].cells if name else ()
        return cells[step] if step < len(cells) else EMPTY

    def with_cells(self, cells: Mapping[str, Cell]) -> "Sheet":
        changed: dict[str, list[Cell]] = {}
        for key, cell in cells.items():
            if not (place := self.place(key)):
                raise InputError(f"The sheet has no cell {key[:40]!r}.")
            name, step = place
            changed.setdefault(name, [*self.runs[name].cells, *[EMPTY] * MOST_SURPLUS])[step] = cell
        return self.with_columns(
            Column(run.walk, tuple(changed[name])) if name in changed else run
            for name, run in self.runs.items()
        )

    def with_columns(self, columns: Iterable[Column]) -> "Sheet":
        fitted = tuple(column.fitted(self.steps_of(column)) for column in columns)
        if len(fitted) > MOST_RUNS:
            raise InputError(f"A sheet holds at most {MOST_RUNS} runs. Drop a file of readings instead.")
        return replace(self, columns=fitted)

    def run(self, name: str) -> Column:
        if name not in self.runs:
            raise InputError(f"There is no line {name[:20]!r}. Choose one of {', '.join(self.runs)}.")
        return self.runs[name]

    def emptied(self, name: str, *, turn: bool = False) -> "Sheet":
        """With a run to be walked again, perhaps from its other end. Readings are never reinterpreted."""
        walk = self.run(name).walk
        return self._in_place_of(name, Column(turned(walk) if turn else walk, ()))

    def without(self, name: str) -> "Sheet":
        line = self.run(name).line
        if sum(column.line == line for column in self.columns) == 1:
            raise InputError(f"This is the only run of {line}, and the pattern needs it. Measure it again.")
        return self.with_columns(run for other, run in self.runs.items() if other != name)

    def with_runs(self, walks: Iterable[str]) -> "Sheet":
        """Further runs go last, so that the file's order stays that of the work."""
        return self.with_columns([*self.columns, *(Column(walk, ()) for walk in walks)])

    def fits(self, attempt: Attempt) -> bool:
        """Whether the sheet has its line. It may hold too few readings, or too many."""
        steps = self.steps.get(attempt.column.line)
        # The lines of a grid are numbered, and lie elsewhere when there are more or fewer of them.
        has_same_lines = attempt.layout.partition(" ")[0] in ("", str(len(self.steps)))
        return bool(steps and has_same_lines and len(attempt.column.fitted(0).cells) <= steps + MOST_SURPLUS)

    def restored(self, attempt: Attempt, *, as_run: bool = False) -> "Sheet":
        """With an attempt as a further run, or in place of its line's emptiest run."""
        column = attempt.column
        if not self.fits(attempt):
            raise InputError(
                f"That attempt at {column.walk} was made on another pattern. Go back to it first."
            )
        if as_run:
            return self.with_columns([*self.columns, column])
        others = [name for name, run in self.runs.items() if run.line == column.line]
        name = min(
            others, key=lambda name: (any(self.runs[name].readings), self.runs[name].walk != column.walk)
        )
        return self._in_place_of(name, column)

    def resized(self, steps: Mapping[str, int]) -> "Sheet":
        """With the counts corrected to those that were walked. A run keeps its readings if they still fit."""
        if set(steps) != set(self.steps):
            return self.laid_out(steps)
        blank = empty_sheet(steps)
        return replace(self, counts=blank.counts).with_columns(
            Column(run.walk, () if any(run.readings[steps[run.line] :]) else run.cells)
            for run in self.columns
        )

    def laid_out(self, steps: Mapping[str, int]) -> "Sheet":
        """On another pattern: with what was once typed on that, and else with the runs that fit it."""
        walks, waiting = self._walks_on(steps), _last_batch(self.attempts, layout_name(steps))
        # Each takes the place of an empty run: one that goes its way if there is one, else any of its line.
        unmatched = Counter(each.column.walk for each in waiting) - Counter(walks)
        for walk in (Counter(each.column.walk for each in waiting) - unmatched).elements():
            walks.remove(walk)
        for walk in map(turned, unmatched.elements()):
            if walk in walks:
                walks.remove(walk)
        columns = [Column(walk, ()) for walk in walks]
        for number, attempt in enumerate(waiting, 1):
            columns.insert((attempt.place or number) - 1, attempt.column)
        fitting = self._fitting(steps)
        for place, column in enumerate(columns):
            own = [run for run in fitting if run.walk == column.walk]
            if own and not any(column.readings):
                columns[place] = own[0]
                fitting.remove(own[0])
        return replace(self, counts=empty_sheet(steps).counts).with_columns(columns)

    def _fitting(self, steps: Mapping[str, int]) -> list[Column]:
        """The runs that hold as many readings as their line now has steps, or whose line is as it was."""
        if set(steps) != set(self.steps):
            return []
        held = ((run, len(run.fitted(0).cells)) for run in self.columns)
        return [run for run, count in held if count and steps[run.line] in (count, self.steps_of(run))]

    def _walks_on(self, steps: Mapping[str, int]) -> list[str]:
        """Other lines are walked as often, and the same ways, as most of these."""
        if set(steps) == set(self.steps):
            return [column.walk for column in self.columns]
        ways = (tuple(run.walk != line for run in self.columns if run.line == line) for line in self.steps)
        ((usual, _),) = Counter(ways).most_common(1)
        return [turned(line) if is_back else line for line in steps for is_back in usual]

    def blank(self) -> "Sheet":
        """The same runs, for another survey."""
        return Sheet(self.counts, (), self.basis).with_runs(column.walk for column in self.columns)

    def _in_place_of(self, name: str, column: Column) -> "Sheet":
        return self.with_columns(column if other == name else run for other, run in self.runs.items())


def empty_sheet(steps: Mapping[str, int], walks: Sequence[str] = ()) -> Sheet:
    """`steps` are by line. By default each line has one run, in its standard direction."""
    if not all(1 <= count <= MOST_STEPS for count in steps.values()):
        raise InputError(f"A line has from 2 to {MOST_STEPS:,} steps. Check the step counts.")
    ways = {way_of(line): count for line, count in steps.items()}
    counts: dict[str, int] = {way: ways[way] for way in (*WAYS, *ways) if way in ways}
    return Sheet(counts, ()).with_runs(walks or steps)


def layout_name(steps: Mapping[str, int]) -> str:
    """As in "8 lines of 8x6x10"."""
    return f"{len(steps)} lines of {'x'.join(map(str, empty_sheet(steps).counts.values()))}"


def _last_batch(attempts: Sequence[Attempt], layout: str) -> list[Attempt]:
    """The runs that were set aside together when the sheet last left that layout."""
    batch: list[Attempt] = []
    for attempt in reversed(attempts):
        if attempt.layout == layout and (not batch or attempt.time == batch[0].time):
            batch.insert(0, attempt)
        elif batch:
            break
    return batch
