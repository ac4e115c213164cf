"""The job keys that describe an instrument walked along lines, whatever the lines lie on."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, field_validator, model_validator

from certgen.errors import InputError
from certgen.job import sections
from certgen.job.key_types import Section
from certgen.job.quantities.parsing import (
    Angle,
    AngleOrLength,
    Expansion,
    Length,
    Quantity,
    Ratio,
    SignedAngle,
    SmallLength,
    TemperatureDifference,
    parse_quantity,
)
from certgen.reading.survey_keys import LineKeys

# A wider limit would let a wrong range through.
_WIDEST_SPAN_LIMIT = 0.2
# Feet that differ from the step by a larger factor have the wrong unit.
_FEET_TO_STEP = 10


def _is_a_factor(factor: float) -> float:
    if not 0.5 <= factor <= 2:
        raise ValueError(
            f"{factor:g} is outside 0.5 to 2. Give the factor that multiplies each reading, such as 1.012"
        )
    return factor


Instrument = Literal["level", "differential-level", "autocollimator", "laser", "cmm"]
Reading = Annotated[float, Field(allow_inf_nan=False, strict=True)]
ScaleCorrection = Annotated[Reading, AfterValidator(_is_a_factor)]


class SpanCheck(Section):
    """A known `tilt`, positive where it rises ahead. `reading` is taken with it, and `before` without."""

    tilt: SignedAngle
    reading: Reading
    before: Reading = 0.0
    within: Ratio = Field(default_factory=lambda: parse_quantity("5 %", "ratio"))

    @field_validator("within")
    @classmethod
    def _can_fail(cls, limit: Quantity) -> Quantity:
        if not 0 < limit.si <= _WIDEST_SPAN_LIMIT:
            raise ValueError(f'{limit} is no limit for a span check. Give one up to 20 %, such as "5 %"')
        return limit


class InstrumentKeys(LineKeys):
    """Under `[measurement]`."""

    instrument: Instrument | None = None
    repeatability: AngleOrLength | None = None
    sign: Literal[1, -1] = 1
    feet: Length | None = None
    scale_correction: ScaleCorrection = 1.0
    span_check: SpanCheck | None = None

    @model_validator(mode="after")
    def _feet_suit_the_step(self) -> "InstrumentKeys":
        if self.feet and self.step and not 1 / _FEET_TO_STEP <= self.feet.si / self.step.si <= _FEET_TO_STEP:
            raise ValueError(
                f"feet {self.feet} apart cannot measure steps of {self.step}. Check the units of both"
            )
        return self

    @property
    def bounds_the_noise(self) -> bool:
        """Whether the job itself says how far a reading may be off."""
        return bool(self.repeatability)

    @property
    def is_level(self) -> bool:
        """Whether it reads against gravity, and so sees the Earth's curvature."""
        return self.instrument in ("level", "differential-level")

    @property
    def reads_support_tilt(self) -> bool:
        """An instrument whose reference stands on the item does not."""
        return self.instrument in ("level", None)


class InstrumentUncertainty(sections.Uncertainty):
    """Under `[uncertainty]`."""

    scale: Ratio | None = None
    step: SmallLength | None = None
    thermal_gradient: TemperatureDifference | None = None
    expansion: Expansion | None = None
    drift: Angle | None = None
    support_tilt: Angle | None = None


def check_thickness(given: InstrumentUncertainty, item: sections.Item) -> None:
    if given.thermal_gradient and given.thermal_gradient.si and not item.thickness:
        raise InputError(
            "a thermal gradient bends the item by an amount that depends on its thickness",
            key="item.thickness",
            remedy='Add it under [item], as in thickness = "150 mm"',
        )
    if given.thermal_gradient and not (given.expansion or item.made_of):
        raise InputError(
            f"a thermal gradient bends the item by its expansion, unknown for {item.material!r:.80}",
            key="uncertainty.expansion",
            remedy='Add it, as in expansion = "11e-6 /K", or name granite, cast iron or steel',
        )
