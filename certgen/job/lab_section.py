"""The keys of `[lab]`: who the lab is, its scope and its rules."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator, model_validator

from certgen.job.key_types import (
    MAXIMUM_ENTRIES,
    MAXIMUM_FIELDS,
    FileReference,
    Flag,
    Form,
    Languages,
    Section,
    Text,
    folded,
)
from certgen.job.quantities.label_size import LabelSize
from certgen.job.quantities.parsing import Ratio, SmallLength, Temperature


def _country(code: str) -> str:
    if not re.fullmatch("[A-Z]{2}", code):
        raise ValueError(f"{code[:80]!r} is no country code. Give two capital letters, such as US")
    return code


def _hyphenated(name: str) -> str:
    return re.sub(r"[\s_]+", "-", name.casefold())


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
    return {(key, folded(word)) for key, word in keys.items() if word}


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

    def capability(self, kind: str, result: str, length: float, instrument: str | None) -> float:
        """In metres, of the scope's entry that matches the most keys, and of two such the larger."""
        facts = _conditions(kind=kind, result=result, instrument=instrument)
        matches = [(len(each.conditions), each.at(length)) for each in self.scope if each.conditions <= facts]
        return max(matches, default=(0, self.cmc.at(length) if self.cmc else 0.0))[1]
