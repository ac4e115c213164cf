"""The keys of a surface plate's job file."""

from typing import Literal

from pydantic import Field

from certgen.inputs import sections
from certgen.inputs.quantities import (
    Angle,
    AngleOrLength,
    Day,
    Expansion,
    Length,
    Ratio,
    SmallLength,
    TemperatureDifference,
)
from certgen.surveys.readings import ReadingKeys


class Measurement(ReadingKeys):
    instrument: Literal["level", "autocollimator", "laser", "cmm"] | None = None
    resolution: AngleOrLength | None = None
    repeatability: AngleOrLength | None = None
    common_reference: bool = False
    sign: Literal[1, -1] = 1
    repeat_reading: SmallLength | None = None
    repeat_reading_uncertainty: SmallLength | None = None
    local_flatness: SmallLength | None = None
    local_flatness_uncertainty: SmallLength | None = None


class AsFound(sections.Section):
    """The survey before lapping, taken as `[measurement]` says."""

    readings: sections.FileReference
    sheet: sections.Text | None = None
    date: Day | None = None
    repeat_reading: SmallLength | None = None
    local_flatness: SmallLength | None = None


class Method(sections.Simulation):
    method: Literal["moody", "least-squares", "common-reference"] | None = None
    plane: Literal["EDPL", "LSPL", "MZPL"] | None = None
    weighted: bool = False
    bias: Literal["guarded", "measured"] = "guarded"
    shift_centre_lines: bool = False
    closure_limit: Length | None = None


class Uncertainty(sections.Uncertainty):
    scale: Ratio | None = None
    step: SmallLength | None = None
    thermal_gradient: TemperatureDifference | None = None
    expansion: Expansion | None = None
    drift: Angle | None = None


class Conformity(sections.Conformity):
    standard: sections.Text | None = None
    grade: sections.Text | None = None


class Settings(sections.JobSettings):
    measurement: Measurement
    as_found: AsFound | None = None
    evaluation: Method = Field(default_factory=Method)
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    conformity: Conformity = Field(default_factory=Conformity)
