"""The sections that every kind of job shares."""

import calendar
import datetime
import re
from typing import Annotated, Any, ClassVar, Literal, get_args, get_origin

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic import BaseModel as Model

from certgen.job.encoding import code_page_named
from certgen.job.materials import GRANITE, material_named
from certgen.job.quantities import budget_lines
from certgen.job.quantities.label_size import LabelSize
from certgen.job.quantities.parsing import Day, Humidity, Interval, Length, Ratio, SmallLength, Temperature
from certgen.job.text import normalised

MAXIMUM_TRIALS = 10_000_000
MAXIMUM_TEXT = 5000
MAXIMUM_ENTRIES = 200
MAXIMUM_FIELDS = 20
LONGEST_TITLE = 60
LONGEST_FIELD_NAME = 40


def _text(value: Any) -> Any:
    # Serial numbers and grades are often typed without quotes.
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str):
        return value
    if len(value) > MAXIMUM_TEXT:
        raise ValueError(f"the text is longer than the limit of {MAXIMUM_TEXT} characters. Shorten it")
    text = normalised(value)
    if re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff\u202d\u202e]", text):
        raise ValueError("the text holds a control character. Type it again; in a path, write / for \\")
    return text


def _title(title: str) -> str:
    if len(title) > LONGEST_TITLE:
        raise ValueError(f"the title is longer than the limit of {LONGEST_TITLE} characters. Shorten it")
    return " ".join(title.split())


def _country(code: str) -> str:
    if not re.fullmatch("[A-Z]{2}", code):
        raise ValueError(f"{code[:80]!r} is no country code. Give two capital letters, such as US")
    return code


def file_reference(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if not value.strip() or re.search(r"[\x00-\x1f]", value):
        raise ValueError("this is no file name. Give one, with / between its folders")
    return value.strip().replace("\\", "/")


def _languages(value: Any) -> Any:
    """One code or a list of them. A form gives a pair as "de, en"."""
    codes = re.findall(r"[^\s,;/+]+", value) if isinstance(value, str) else value
    if isinstance(codes, list | tuple) and len(codes) > 2:
        raise ValueError('a certificate has one language or two, as in ["de", "en"]. Remove the others')
    return codes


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


Text = Annotated[str, BeforeValidator(_text)]
Flag = Annotated[bool, Field(strict=True)]
FileReference = Annotated[str, BeforeValidator(file_reference)]
Languages = Annotated[tuple[Text, ...], BeforeValidator(_languages)]
Rule = Literal["simple", "guarded", "non-binary", "iso-14253-1", "z540.3"]
Form = Literal["full", "short"]
Distribution = Literal["normal", "rectangular", "triangular", "u-shaped"]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False, strict=True)]


def _folded(word: str) -> str:
    return re.sub(r"[\s_-]+", "", word.casefold().replace("μ", "u"))


def _hyphenated(name: str) -> str:
    return re.sub(r"[\s_]+", "-", name.casefold())


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [choice for choice in get_args(annotation) if isinstance(choice, str)]
    return [choice for argument in get_args(annotation) for choice in _choices(argument)]


class Section(Model):
    """A table of the job file. Unknown keys are errors; a choice may be typed in any case or spacing."""

    model_config = ConfigDict(extra="forbid", frozen=True, arbitrary_types_allowed=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _spell_choices(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        spelled = dict(table)
        for key, value in table.items():
            if isinstance(value, str) and key in cls.model_fields:
                choices = {_folded(choice): choice for choice in _choices(cls.model_fields[key].annotation)}
                spelled[key] = choices.get(_folded(value), value)
        return spelled


class Capability(Section):
    """The lab's calibration and measurement capability (CMC): an expanded uncertainty."""

    constant: SmallLength | None = None
    per_length: Ratio | None = None

    def at(self, length: float) -> float:
        """The capability in metres, for an item `length` metres across."""
        constant = self.constant.si if self.constant else 0.0
        return constant + (self.per_length.si * length if self.per_length else 0.0)


class ScopeEntry(Capability):
    """A CMC for the results that match each of its keys."""

    kind: Annotated[Text, AfterValidator(_hyphenated)] | None = None
    result: Annotated[Text, AfterValidator(_hyphenated)] | None = None
    instrument: Literal["level", "differential-level", "autocollimator", "laser", "cmm"] | None = None

    @model_validator(mode="after")
    def _has_a_capability(self) -> "ScopeEntry":
        if not (self.constant or self.per_length):
            raise ValueError('the entry has no CMC. Give one, as in constant = "20 µin"')
        return self

    @property
    def conditions(self) -> set[tuple[str, str]]:
        return _conditions(kind=self.kind, result=self.result, instrument=self.instrument)


def _conditions(**keys: str | None) -> set[tuple[str, str]]:
    return {(key, _folded(word)) for key, word in keys.items() if word}


class Policy(Section):
    """The lab's rules. Each is off unless it is set."""

    require: Annotated[tuple[Text, ...], Field(max_length=MAXIMUM_ENTRIES)] = ()
    temperature: tuple[Temperature, ...] = ()
    separate_gauge: Flag = False
    registered_equipment: Flag = False
    issued_only: Flag = False

    @field_validator("temperature")
    @classmethod
    def _is_a_range(cls, limits: tuple[Temperature, ...]) -> tuple[Temperature, ...]:
        if limits and (len(limits) != 2 or limits[0].si >= limits[1].si):
            raise ValueError('give the lowest temperature and then the highest, as in ["18 °C", "22 °C"]')
        return limits


class Lab(Section):
    name: Text | None = None
    address: Text | None = None
    signatory: Text | None = None
    signatory_title: Text | None = None
    accreditation: Text | None = None
    accreditation_mark: FileReference | None = None
    country: Annotated[str, AfterValidator(_country)] | None = None
    logo: FileReference | None = None
    cmc: Capability | None = None
    scope: Annotated[tuple[ScopeEntry, ...], Field(max_length=MAXIMUM_ENTRIES)] = ()
    templates: FileReference | None = None
    standards: FileReference | None = None
    number_pattern: Text | None = None
    amendment_pattern: Text | None = None
    form: Form | None = None
    label_size: LabelSize | None = None
    # The names under [fields] that the workbench asks for.
    fields: Annotated[tuple[Text, ...], Field(max_length=MAXIMUM_FIELDS)] = ()
    signing_key: FileReference | None = None
    strict: Flag = False
    language: Languages = ()
    languages: FileReference | None = None
    fonts: FileReference | None = None
    policy: Policy = Field(default_factory=Policy)
    # Checked by each kind, against its own [uncertainty].
    uncertainty: dict[str, Any] = Field(default_factory=dict)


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
        return max(self._capability(result, length, instrument) for instrument in possible)

    def _capability(self, result: str, length: float, instrument: str | None) -> float:
        """Of the scope's entry that matches the most keys, and of two such the larger."""
        facts = _conditions(kind=self.kind, result=result, instrument=instrument)
        matches = [
            (len(each.conditions), each.at(length)) for each in self.lab.scope if each.conditions <= facts
        ]
        return max(matches, default=(0, self.lab.cmc.at(length) if self.lab.cmc else 0.0))[1]

    def uses(self, key: str) -> bool:
        """Whether a key of this kind bears on this job. The lab's rules and defaults pass over the others."""
        return True
