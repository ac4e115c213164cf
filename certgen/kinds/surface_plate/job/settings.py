"""The keys of a surface plate's job file."""

from typing import Literal

from pydantic import Field, field_validator

from certgen.job import sections
from certgen.job.quantities.parsing import Day, Length, SmallLength
from certgen.reading.inline_table import TableSource
from certgen.reading.read_survey import ReadingKeys
from certgen.reading.tables.keys import TableKeys
from certgen.surveys.settings import InstrumentKeys, InstrumentUncertainty

DiagonalPlacement = Literal["centred", "from-start"]


class Measurement(InstrumentKeys, ReadingKeys):
    common_reference: bool = False
    diagonal_placement: DiagonalPlacement | None = None
    repeat_reading: SmallLength | None = None
    repeat_reading_uncertainty: SmallLength | None = None
    local_flatness: SmallLength | None = None
    local_flatness_uncertainty: SmallLength | None = None


class AsFound(sections.Section):
    """The survey before lapping, taken as `[measurement]` says unless a key here says otherwise."""

    readings: TableSource
    sheet: sections.Text | None = None
    cells: sections.Text | None = None
    date: Day | None = None
    repeat_reading: SmallLength | None = None
    local_flatness: SmallLength | None = None
    diagonal_placement: DiagonalPlacement | None = None
    drift_check: bool | None = None

    @field_validator("cells")
    @classmethod
    def _are_cells(cls, cells: str | None) -> str | None:
        return TableKeys._are_cells(cells)


class Method(sections.Simulation):
    method: Literal["moody", "least-squares", "common-reference"] | None = None
    plane: Literal["EDPL", "LSPL", "MZPL"] | None = None
    stations: Literal["placed", "spread"] | None = None
    weighted: bool = False
    bias: Literal["guarded", "measured"] = "guarded"
    shift_centre_lines: bool = False
    closure_limit: Length | None = None


class Conformity(sections.Conformity):
    standard: sections.Text | None = None
    grade: sections.Text | None = None
    border: SmallLength | None = None


class Settings(sections.JobSettings):
    measurement: Measurement
    as_found: AsFound | None = None
    evaluation: Method = Field(default_factory=Method)
    uncertainty: InstrumentUncertainty = Field(default_factory=InstrumentUncertainty)
    conformity: Conformity = Field(default_factory=Conformity)
