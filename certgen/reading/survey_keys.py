"""The keys of `[measurement]` that say how to read the readings."""

import re
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator, model_validator

from certgen.job.key_types import Section, Text
from certgen.job.quantities.parsing import AngleOrLength, Length, LengthUnit, ReadingUnit, Unit
from certgen.job.quantities.places import Place, as_complex
from certgen.reading.tables.headings import DIVISION, is_division
from certgen.reading.tables.keys import TableKeys

MAXIMUM_STEPS = 1_000
MAXIMUM_RUNS = 100
MAXIMUM_GRID_LINES = 100
MAXIMUM_FREE_LINES = 60
MAXIMUM_POINTS = 10_000
_LONGEST_NAME = 20
# The keys that describe one file, and mean nothing for another.
LAYOUT_KEYS = (
    *("mapping", "sheet", "cells", "columns", "ignore", "hidden", "formats", "decimal_mark"),
    *("values", "first_row", "lines", "order", "column", "reference_column"),
)


class LoggedRun(Section):
    """The next `steps` rows of an instrument's log are one run of `line`."""

    line: Text
    steps: Annotated[int, Field(ge=1, le=MAXIMUM_STEPS, strict=True)]


class FreeLine(Section):
    """A line that lies where the job says: from its first station, towards any other place on its path.

    Its step is the survey's, unless it has its own. `steps`, if given, is held against its readings.
    """

    name: Text
    first: Place = Field(alias="from")
    towards: Place
    step: Length | None = None
    steps: Annotated[int, Field(ge=2, le=MAXIMUM_STEPS, strict=True)] | None = None

    @field_validator("name")
    @classmethod
    def _is_a_name(cls, name: str) -> str:
        if not re.fullmatch(rf"[^\W\d_][\w .-]{{0,{_LONGEST_NAME - 1}}}", name):
            raise ValueError(
                f"a line's name starts with a letter, and has up to {_LONGEST_NAME} letters, digits, spaces, "
                'points and hyphens, as in "L1"'
            )
        return name

    @model_validator(mode="after")
    def _has_a_direction(self) -> "FreeLine":
        if abs(as_complex(self.towards) - as_complex(self.first)) < 1e-3:
            raise ValueError(
                f"line {self.name} has no direction, as from and towards are one place. Give its last "
                "station as towards"
            )
        return self


FreeLines = Annotated[tuple[FreeLine, ...], Field(max_length=MAXIMUM_FREE_LINES)]


class LineKeys(TableKeys):
    """For readings along lines, be it only one."""

    # Before `unit`, whose check needs it.
    sensitivity: AngleOrLength | None = None
    unit: ReadingUnit
    step: Length | None = None
    resolution: AngleOrLength | None = None
    repeatability: AngleOrLength | None = None
    drift_check: bool = False
    values: Literal["steps", "heights"] | None = None
    first_row: Literal["reading", "station"] | None = None
    lines: dict[Text, Text] = Field(default_factory=dict)
    order: tuple[LoggedRun, ...] = ()
    column: Text | None = None
    reference_column: Text | None = None

    @property
    def free_names(self) -> tuple[str, ...]:
        """Of the lines that lie where the job says."""
        return ()

    @field_validator("unit", mode="before")
    @classmethod
    def _size_divisions(cls, unit: Any, info: ValidationInfo) -> Any:
        if not (isinstance(unit, str) and is_division(unit)):
            return unit
        sensitivity = info.data.get("sensitivity")
        if not (sensitivity and sensitivity.si):
            raise ValueError('divisions need the size of one. Add it, as in sensitivity = "0.02 mm/m"')
        return Unit(DIVISION, sensitivity.si, sensitivity.is_angle)

    @model_validator(mode="after")
    def _every_key_is_used(self) -> "LineKeys":
        if self.sensitivity and self.unit.symbol != DIVISION:
            raise ValueError('sensitivity is the size of a division. Set unit = "div", or remove it')
        if bool(self.order) != bool(self.column):
            raise ValueError(
                "an instrument's log needs both column and order, as in "
                'column = "B7514X" and order = [{line = "AH", steps = 10}, ...]'
            )
        return self


class ReadingKeys(LineKeys):
    """For a plate."""

    pattern: Literal["union-jack", "grid", "lines", "points"] = "union-jack"
    line: FreeLines = ()
    diagonal_step: Length | None = None
    width_step: Length | None = None
    position_unit: LengthUnit | None = None

    @property
    def free_names(self) -> tuple[str, ...]:
        return tuple(line.name for line in self.line)

    @model_validator(mode="before")
    @classmethod
    def _one_line_a_table(cls, table: Any) -> Any:
        if isinstance(table, dict) and isinstance(table.get("lines"), list):
            raise ValueError(
                "lines renames a file's lines. To say where one lies, write [[measurement.line]]"
            )
        return table

    @model_validator(mode="after")
    def _keys_suit_the_pattern(self) -> "ReadingKeys":
        for key in ("diagonal_step", "width_step") if self.pattern == "lines" else ():
            if getattr(self, key):
                raise ValueError(
                    f"{key} is for a Union Jack or a grid. Remove it, and give a line its own step"
                )
        if self.pattern != "points":
            if self.position_unit and (self.pattern, self.values) != ("grid", "heights"):
                raise ValueError('position_unit is for pattern = "points". Set that, or remove it')
            return self
        # A matrix of heights may have its spacing in place of positions.
        hint = '; for a matrix of heights, set values = "heights"'
        is_matrix = self.step and self.values == "heights"
        for key in (
            "diagonal_step",
            "first_row",
            "line",
            "lines",
            "order",
            *(() if is_matrix else ("step", "width_step")),
        ):
            if getattr(self, key):
                raise ValueError(f"points have no steps and no lines. Remove {key}{hint * (key == 'step')}")
        if self.unit.is_angle:
            raise ValueError(f'points are heights, but {self.unit} is an angle. Set a unit such as "µm"')
        if not (self.position_unit or is_matrix or any(each.matrix for each in self.mapping)):
            raise ValueError('points need the unit of x and y. Add it, as in position_unit = "mm"')
        return self
