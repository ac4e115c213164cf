"""The job key `mapping`: for each sheet, the cells that hold its readings."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from certgen.job.cell_report import Position
from certgen.job.key_types import MAXIMUM_ENTRIES, Section, Text
from certgen.job.quantities.parsing import Length, LengthUnit
from certgen.reading.mapping import cells
from certgen.reading.tables.headings import is_unit

ALL = "all"
MAXIMUM_SHEETS = 1_000
_MOST_PARTS = 20_000


def _cells(text: str) -> str:
    cells.check_count(cells.count(text))
    return text


def _cell(text: str) -> str:
    if cells.count(text) != 1 or text.strip() == cells.GAP:
        raise ValueError("a label stands in one cell. Name it, as in C1")
    return text


def _unit(text: str) -> str:
    if not is_unit(text):
        raise ValueError(f'{text[:40]!r} is no unit. Give one such as "µrad" or "mm"')
    return text


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _marks(value: Any) -> Any:
    return [str(each) if type(each) in (int, float) else each for each in _listed(value)]


Cells = Annotated[str, AfterValidator(_cells)]


class MappedRun(Section):
    """`line` is named as it was walked, and `cells` are in the order taken."""

    line: Text
    cells: Cells
    reference: Cells | None = None


class MappedPoints(Section):
    """Blocks that have one `name` are one run. The other keys are the columns that any kind reads."""

    name: Text | None = None
    x: Cells | None = None
    y: Cells | None = None
    z: Cells | None = None
    L1: Cells | None = None
    L2: Cells | None = None
    L3: Cells | None = None
    point: Cells | None = None
    run: Cells | None = None

    @property
    def columns(self) -> dict[str, str]:
        return {name: text for name, text in self if text and name != "name"}


class MappedMatrix(Section):
    """`x` and `y` are its margins. With a step as well, they count the columns and the rows."""

    cells: Cells
    x: Cells | None = None
    y: Cells | None = None
    step: Length | None = None
    width_step: Length | None = None
    position_unit: LengthUnit | None = None


class SheetMapping(Section):
    """`labels` are texts that must stand in their cells, so that a file which has shifted is noticed."""

    file: Text | None = None
    sheet: Text | None = None
    unit: Annotated[Text, AfterValidator(_unit)] | None = None
    runs: Annotated[tuple[MappedRun, ...], Field(max_length=_MOST_PARTS)] = ()
    points: Annotated[tuple[MappedPoints, ...], BeforeValidator(_listed), Field(max_length=_MOST_PARTS)] = ()
    matrix: MappedMatrix | None = None
    missing: Annotated[tuple[Text, ...], BeforeValidator(_marks), Field(max_length=MAXIMUM_ENTRIES)] = ()
    blank_rows: Literal["skip"] | None = None
    unused: Annotated[str, AfterValidator(lambda text: text if text == ALL else _cells(text))] | None = None
    labels: dict[Annotated[str, AfterValidator(_cell)], Text] = Field(default_factory=dict)

    @property
    def has_readings(self) -> bool:
        return bool(self.runs or self.points or self.matrix)

    def parts(self) -> Iterator[tuple[str, str]]:
        """What each range holds, and its cells."""
        for run in self.runs:
            yield f"line {run.line}", run.cells
            if run.reference:
                yield f"line {run.line}: the reference", run.reference
        for block in self.points:
            run_name = f", run {block.name}" if block.name else ""
            yield from ((name + run_name, text) for name, text in block.columns.items())
        if matrix := self.matrix:
            named = {"heights": matrix.cells, "x": matrix.x, "y": matrix.y}
            yield from ((name, text) for name, text in named.items() if text)

    def named_cells(self) -> set[Position]:
        return {cell for _, text in self.parts() for cell in cells.positions(text) if cell}

    @model_validator(mode="after")
    def _is_of_one_form(self) -> "SheetMapping":
        if sum(map(bool, (self.runs, self.points, self.matrix))) > 1:
            raise ValueError("a sheet holds runs, points or a matrix. Keep one of these keys")
        if self.has_readings and self.unused == ALL:
            raise ValueError('unused = "all" is for a sheet without readings. Name the unused cells')
        return self


def _within_limits(sheets: tuple[SheetMapping, ...]) -> tuple[SheetMapping, ...]:
    texts = [text for sheet in sheets for _, text in sheet.parts()]
    texts += [sheet.unused for sheet in sheets if sheet.unused and sheet.unused != ALL]
    cells.check_count(sum(map(cells.count, texts)))
    return sheets


FileMapping = Annotated[
    tuple[SheetMapping, ...],
    BeforeValidator(_listed),
    Field(max_length=MAXIMUM_SHEETS),
    AfterValidator(_within_limits),
]
