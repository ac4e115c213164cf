"""The keys of a surface plate's job file."""

from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from certgen.job import sections
from certgen.job.cmm_keys import PermissibleError
from certgen.job.key_types import Flag, Section, Text
from certgen.job.quantities.gauge_readings import GaugeReading, gauge_range
from certgen.job.quantities.parsing import AngleOrLength, Length, Range, ReadingUnit, SmallLength, Temperature
from certgen.job.quantities.places import Place
from certgen.metrology.conformity.tolerances import PlateSize
from certgen.reading.inline_table import TableSource
from certgen.reading.mapping.keys import FileMapping
from certgen.reading.read_survey import ReadingKeys
from certgen.reading.survey_keys import FreeLines
from certgen.reading.tables.keys import TableKeys
from certgen.surveys.settings import (
    Instrument,
    InstrumentKeys,
    InstrumentUncertainty,
    ScaleCorrection,
    SpanCheck,
)

MAXIMUM_OBSTACLES = 100

DiagonalPlacement = Literal["centred", "from-start"]
# The keys that bear on one gauge's result, with the key of its reading; and those that need no survey.
_OF_A_GAUGE = {
    "measurement.repeat_reading_uncertainty": "repeat_reading",
    "conformity.repeat_reading_tolerance": "repeat_reading",
    "measurement.local_flatness_uncertainty": "local_flatness",
}
_OF_A_SURVEY = ("measurement.", "uncertainty.", "evaluation.", "conformity.border", "conformity.tolerance")
_OF_LINES = (
    "uncertainty.step",
    "uncertainty.drift",
    "measurement.step",
    "measurement.drift_check",
    "uncertainty.support_tilt",
    "measurement.feet",
    "measurement.span_check",
)


class ObstacleKeys(Section):
    """A disc, or a rectangle along the plate's edges. The feet can `step_over` a slot or an insert."""

    centre: Place | None = None
    diameter: Length | None = None
    corners: tuple[Place, Place] | None = None
    step_over: Flag = False

    @model_validator(mode="after")
    def _has_one_shape(self) -> "ObstacleKeys":
        if [bool(self.centre), bool(self.diameter)] != [not self.corners] * 2:
            raise ValueError(
                'an obstacle is round, as in centre = ["450 mm", "300 mm"] with diameter = "120 mm", or has '
                'two opposite corners, as in corners = [["0 mm", "290 mm"], ["900 mm", "310 mm"]]'
            )
        if self.corners and any(one.si == other.si for one, other in zip(*self.corners, strict=True)):
            raise ValueError("these corners leave the obstacle no area. Give two that are opposite")
        return self


class Item(sections.Item):
    obstacle: Annotated[tuple[ObstacleKeys, ...], Field(max_length=MAXIMUM_OBSTACLES)] = ()

    @property
    def plate_size(self) -> PlateSize | None:
        if self.diameter:
            return PlateSize.round(self.diameter)
        return PlateSize.of(self.length, self.width) if self.length and self.width else None

    @property
    def across(self) -> str:
        """Its size without the thickness."""
        return f"Ø {self.diameter}" if self.diameter else f"{self.length} × {self.width}"

    @model_validator(mode="after")
    def _obstacles_have_a_plate(self) -> "Item":
        if self.obstacle and not self.plate_size:
            raise ValueError("an obstacle needs the plate's size. Give length and width, or diameter")
        return self


class Measurement(InstrumentKeys, ReadingKeys):
    """With no `readings`, the gauge's are the only results."""

    readings: TableSource | None  # type: ignore[assignment]
    common_reference: bool = False
    diagonal_placement: DiagonalPlacement | None = None
    repeat_reading: GaugeReading | None = None
    repeat_reading_uncertainty: SmallLength | None = None
    local_flatness: Range | None = None
    local_flatness_uncertainty: SmallLength | None = None
    mpe: PermissibleError | None = None

    @property
    def bounds_the_noise(self) -> bool:
        return bool(self.repeatability or self.mpe)

    @property
    def lacks_mpe(self) -> bool:
        """Points are taken to be a CMM's, unless another instrument is named."""
        return self.pattern == "points" and self.instrument in ("cmm", None) and not self.mpe

    @model_validator(mode="before")
    @classmethod
    def _gauge_alone(cls, table: Any) -> Any:
        if not isinstance(table, dict) or "readings" in table or "repeat_reading" not in table:
            return table
        unit = "µm"
        with suppress(ValueError):  # The key's own check says what is wrong.
            unit = gauge_range(table["repeat_reading"]).unit
        return {"readings": None, "unit": unit, **table}


class AsFound(sections.Conditions):
    """The plate before lapping, measured as `[measurement]` says unless a key here says otherwise."""

    readings: TableSource | None = None
    mapping: FileMapping = ()
    sheet: Text | None = None
    cells: Text | None = None
    repeat_reading: GaugeReading | None = None
    repeat_reading_uncertainty: SmallLength | None = None
    local_flatness: Range | None = None
    diagonal_placement: DiagonalPlacement | None = None
    pattern: Literal["union-jack", "grid", "lines"] | None = None
    line: FreeLines | None = None
    drift_check: bool | None = None
    instrument: Instrument | None = None
    unit: ReadingUnit | None = None
    step: Length | None = None
    diagonal_step: Length | None = None
    width_step: Length | None = None
    resolution: AngleOrLength | None = None
    repeatability: AngleOrLength | None = None
    sign: Literal[1, -1] | None = None
    top_temperature: Temperature | None = None
    bottom_temperature: Temperature | None = None
    feet: Length | None = None
    scale_correction: ScaleCorrection | None = None
    span_check: SpanCheck | None = None
    common_reference: bool | None = None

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
    standard: Text | None = None
    grade: Text | None = None
    border: SmallLength | None = None
    repeat_reading_tolerance: Length | None = None


class Settings(sections.JobSettings):
    position_columns = ("x", "y")
    has_found_unit = True

    item: Item = Field(default_factory=Item)
    measurement: Measurement
    as_found: AsFound | None = None
    evaluation: Method = Field(default_factory=Method)
    uncertainty: InstrumentUncertainty = Field(default_factory=InstrumentUncertainty)
    conformity: Conformity = Field(default_factory=Conformity)

    @property
    def distance_unit(self) -> str:
        """Of places on the plate, in messages: "mm" or "in"."""
        clue = self.item.diameter or self.item.length or self.measurement.step
        return "in" if clue and clue.is_inch else "mm"

    def uses(self, key: str) -> bool:
        measurement = self.measurement
        if key in _OF_A_GAUGE:
            return any(
                getattr(each, _OF_A_GAUGE[key], None) is not None for each in (measurement, self.as_found)
            )
        if measurement.readings is None:
            return not key.startswith(_OF_A_SURVEY)
        if key.startswith("measurement.mpe"):
            return measurement.pattern == "points"
        return measurement.pattern != "points" or key not in _OF_LINES
