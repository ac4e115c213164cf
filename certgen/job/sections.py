"""The sections that every kind of job shares."""

import calendar
import datetime
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from certgen.job.encoding import code_page_named
from certgen.job.key_types import (
    MAXIMUM_ENTRIES,
    MAXIMUM_FIELDS,
    Flag,
    Form,
    Languages,
    Positive,
    Section,
    Text,
)
from certgen.job.lab_section import Lab
from certgen.job.materials import GRANITE, material_named
from certgen.job.quantities import budget_lines
from certgen.job.quantities.parsing import Day, Humidity, Interval, Length, Temperature

MAXIMUM_TRIALS = 10_000_000
LONGEST_TITLE = 60
LONGEST_FIELD_NAME = 40


def _title(title: str) -> str:
    if len(title) > LONGEST_TITLE:
        raise ValueError(f"the title is longer than the limit of {LONGEST_TITLE} characters. Shorten it")
    return " ".join(title.split())


def _fields(table: Any) -> Any:
    """A number or a date needs no quotes, and an empty field is left out."""
    if not isinstance(table, dict):
        return table
    if len(table) > MAXIMUM_FIELDS:
        raise ValueError(f"there are more fields than the limit of {MAXIMUM_FIELDS}. Remove some")
    if not all(0 < len(str(name).strip()) <= LONGEST_FIELD_NAME for name in table):
        raise ValueError(
            f'a field needs a name of up to {LONGEST_FIELD_NAME} characters, such as "Work order"'
        )
    texts = {name: str(value) if type(value) is datetime.date else value for name, value in table.items()}
    return {name: value for name, value in texts.items() if str(value).strip()}


Rule = Literal["simple", "guarded", "non-binary", "iso-14253-1", "z540.3"]
Distribution = Literal["normal", "rectangular", "triangular", "u-shaped"]


class Customer(Section):
    name: Text | None = None
    address: Text | None = None
    reference: Text | None = None


class Item(Section):
    description: Text | None = None
    manufacturer: Text | None = None
    model: Text | None = None
    serial: Text | None = None
    asset: Text | None = None
    register_id: Text | None = None
    material: Text | None = None
    length: Length | None = None
    width: Length | None = None
    diameter: Length | None = None
    thickness: Length | None = None

    @model_validator(mode="after")
    def _has_one_shape(self) -> "Item":
        if self.diameter and (self.length or self.width):
            raise ValueError(
                "a round item has a diameter in place of length and width. Remove one or the other"
            )
        return self

    @property
    def size(self) -> str:
        """As in "900 mm × 600 mm × 150 mm", or "Ø 900 mm"; empty if it is not stated."""
        across = [f"Ø {self.diameter}"] if self.diameter else [self.length, self.width]
        return " × ".join(str(side) for side in (*across, self.thickness) if side)

    @property
    def made_of(self) -> str | None:
        """A material of `materials.py`: granite unless the job says, and None if it names another."""
        return material_named(self.material) if self.material else GRANITE


class Conditions(Section):
    """When, and in what air, an item was measured as found."""

    date: Day | None = None
    temperature: Temperature | None = None
    humidity: Humidity | None = None


class Calibration(Section):
    """`due` is the next calibration: the stated day, else the end of the agreed interval."""

    date: Day | None = None
    received: Day | None = None
    technician: Text | None = None
    location: Text | None = None
    temperature: Temperature | None = None
    top_temperature: Temperature | None = None
    bottom_temperature: Temperature | None = None
    humidity: Humidity | None = None
    condition: Text | None = None
    procedure: Text | None = None
    remarks: Text | None = None
    customer_data: Text | None = None
    interval: Interval | None = None
    due: Day | None = Field(default=None, validate_default=True)
    lapped: Flag = False
    accredited: Flag = True

    @field_validator("due")
    @classmethod
    def _stated_or_agreed(cls, due: datetime.date | None, info: ValidationInfo) -> datetime.date | None:
        day, interval = info.data.get("date"), info.data.get("interval")
        if due and day and due <= day:
            raise ValueError(f"the next calibration, {due}, is not after this one, {day}. Check both")
        return due or (months_after(day, interval) if day and interval else None)

    @model_validator(mode="after")
    def _received_first(self) -> "Calibration":
        if self.received and self.date and self.received > self.date:
            raise ValueError(f"received, {self.received}, is after the date, {self.date}. Check both")
        return self


def months_after(day: datetime.date, months: int) -> datetime.date:
    """A short month ends the interval early."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    if year > datetime.MAXYEAR:
        return datetime.date.max
    return datetime.date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


class Equipment(Section):
    name: Text | None = None
    serial: Text | None = None
    certificate: Text | None = None
    due: Day | None = None


class Simulation(Section):
    """The keys of `[evaluation]` that every kind has."""

    trials: Annotated[int, Field(ge=1000, le=MAXIMUM_TRIALS)] = 20_000
    seed: Annotated[int, Field(ge=0, lt=2**63, strict=True)] = 1


class LabContribution(Section):
    """A budget line of the lab's own.

    `value` is a half-width unless the distribution is normal; then it is standard, or has a coverage factor.
    """

    source: Text
    value: budget_lines.Value
    distribution: Distribution = "normal"
    type: Literal["A", "B"] = "B"
    sensitivity: budget_lines.Sensitivity = 1.0
    coverage_factor: Annotated[float, Field(ge=1, le=100, strict=True)] | None = None
    degrees_of_freedom: Annotated[Positive, Field(ge=1)] | None = None

    @model_validator(mode="after")
    def _multiplies_out(self) -> "LabContribution":
        if self.coverage_factor and self.distribution != "normal":
            raise ValueError(
                f"a {self.distribution} value is a half-width, and has no coverage_factor. Remove one of them"
            )
        budget_lines.effect(self.value, self.sensitivity)
        return self


class Uncertainty(Section):
    contribution: Annotated[tuple[LabContribution, ...], Field(max_length=MAXIMUM_ENTRIES)] = ()


class DecisionRule(Section):
    """The keys of `[conformity]` that every kind has."""

    rule: Rule = "simple"
    guard_band: Annotated[float, Field(ge=0, le=100, strict=True)] | None = None
    minimum_ratio: Annotated[Positive, Field(ge=0.001, le=1_000_000)] | None = None
    specification: Text | None = None

    @model_validator(mode="after")
    def _guard_band_is_used(self) -> "DecisionRule":
        if self.guard_band is not None and self.rule not in ("guarded", "non-binary"):
            raise ValueError(
                f'the rule "{self.rule}" takes no guard_band. Remove it, or choose "guarded" or "non-binary"'
            )
        return self


class Conformity(DecisionRule):
    tolerance: Length | None = None


class Certificate(Section):
    number: Text | None = None
    issued: Day | None = None
    title: Annotated[Text, AfterValidator(_title)] | None = None
    form: Form | None = None
    unit: Literal["µm", "µin", "in"] | None = None
    paper: Literal["A4", "Letter"] | None = None
    language: Languages = ()


class JobSettings(Section):
    """A whole job file. A kind adds `measurement`, and narrows the other sections to subclasses."""

    # The columns of its tables that are in `position_unit`, and whether [as_found] has a `unit` of its own.
    position_columns: ClassVar[tuple[str, ...]] = ()
    has_found_unit: ClassVar[bool] = False
    # The instrument of a kind whose jobs have no key for it.
    own_instrument: ClassVar[str | None] = None

    kind: str
    encoding: Annotated[str, AfterValidator(code_page_named)] | None = None
    lab: Lab = Field(default_factory=Lab)
    customer: Customer = Field(default_factory=Customer)
    item: Item = Field(default_factory=Item)
    fields: Annotated[dict[Text, Text], BeforeValidator(_fields)] = Field(default_factory=dict)
    calibration: Calibration = Field(default_factory=Calibration)
    equipment: Annotated[tuple[Equipment, ...], Field(max_length=MAXIMUM_ENTRIES)] = ()
    evaluation: Simulation = Field(default_factory=Simulation)
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    conformity: DecisionRule = Field(default_factory=DecisionRule)
    certificate: Certificate = Field(default_factory=Certificate)

    @property
    def is_lapped(self) -> bool:
        """Since its last calibration. A survey as found implies it."""
        return self.calibration.lapped or self.conditions_as_found is not None

    @property
    def is_accredited(self) -> bool:
        """Whether the certificate may carry the lab's claim and its mark."""
        return self.calibration.accredited and bool(self.lab.accreditation or self.lab.accreditation_mark)

    @property
    def is_short(self) -> bool:
        return (self.certificate.form or self.lab.form) == "short"

    @property
    def conditions_as_found(self) -> Conditions | None:
        return getattr(self, "as_found", None)

    def capability(self, result: str, length: float) -> float:
        """The CMC in metres. If the job does not name its instrument, it is the largest that may apply."""
        named = getattr(getattr(self, "measurement", None), "instrument", self.own_instrument)
        possible = [named] if named else [None, *(each.instrument for each in self.lab.scope)]
        return max(self.lab.capability(self.kind, result, length, instrument) for instrument in possible)

    def uses(self, key: str) -> bool:
        """Whether a key of this kind bears on this job. The lab's rules and defaults pass over the others."""
        return True
