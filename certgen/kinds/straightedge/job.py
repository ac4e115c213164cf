"""A straightedge's job: its keys, its rises and the limits that apply. Lengths are in metres."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Literal

import numpy as np
from pydantic import Field, field_validator

from certgen.errors import InputError
from certgen.job import key_types, sections
from certgen.job.files import JobFiles
from certgen.job.loaded_job import Job
from certgen.job.quantities.parsing import Length, Quantity
from certgen.kinds.straightedge import sentences
from certgen.metrology.conformity.straightedges import EdgeStandard, Grade, find_edge_standard
from certgen.metrology.geometry.lines import Line
from certgen.reading.inline_table import TableSource
from certgen.reading.line_directions import SINGLE_LINE
from certgen.reading.read_survey import read_line
from certgen.reading.survey import Survey
from certgen.reading.tables.keys import TableKeys
from certgen.surveys.curvature import with_curvature
from certgen.surveys.rises import Rises, rises_of
from certgen.surveys.settings import InstrumentKeys, InstrumentUncertainty, check_thickness
from certgen.wording.phrases import Number, Numeral, Text
from certgen.wording.rounding import as_decimal

MAXIMUM_SIMULATED_STEPS = 200_000_000  # trials × steps
# A nominal length is seldom the whole length, and a step is a rounded one.
_LENGTH_SLACK = 0.02


class Measurement(InstrumentKeys):
    step: Length
    supports: key_types.Text | None = None


class Method(sections.Simulation):
    line: Line = "MZLI"
    bias: Literal["guarded", "measured"] = "guarded"


class Conformity(sections.Conformity):
    standard: key_types.Text | None = None
    grade: key_types.Text | None = None
    local_tolerance: Length | None = None
    local_length: Length | None = None


class AsFound(sections.Conditions):
    """The item before it was reworked, measured as `[measurement]` says unless a key here says otherwise."""

    readings: TableSource
    sheet: key_types.Text | None = None
    cells: key_types.Text | None = None
    drift_check: bool | None = None

    @field_validator("cells")
    @classmethod
    def _are_cells(cls, cells: str | None) -> str | None:
        return TableKeys._are_cells(cells)


class Settings(sections.JobSettings):
    measurement: Measurement
    as_found: AsFound | None = None
    evaluation: Method = Field(default_factory=Method)
    uncertainty: InstrumentUncertainty = Field(default_factory=InstrumentUncertainty)
    conformity: Conformity = Field(default_factory=Conformity)


@dataclass(frozen=True)
class Limit:
    """`source` is None for the customer's own."""

    value: float
    source: Text | None = None


@dataclass(frozen=True)
class Specification:
    """`limit` is the one to decide against, if any. `grades` are the standard's, the best first."""

    limit: Limit | None = None
    requirement: Text | None = None
    grades: Mapping[str, Limit] = field(default_factory=dict)


@dataclass(frozen=True)
class SurveyedLine:
    """`settings` are the job's, with this survey's own keys."""

    settings: Settings
    survey: Survey
    rises: Rises
    specification: Specification
    as_found: "SurveyedLine | None" = None

    @property
    def length(self) -> float:
        return len(self.rises.values) * self.rises.step


LineJob = Job[Settings, SurveyedLine]


def load(settings: Settings, files: JobFiles) -> SurveyedLine:
    check_thickness(settings.uncertainty, settings.item)
    specification = _specification(settings.conformity, settings.item)
    as_left = _surveyed(settings, specification, files, "measurement")
    if not (earlier := settings.as_found):
        return as_left
    if earlier.date and settings.calibration.date and earlier.date > settings.calibration.date:
        raise InputError(
            f"the item was found on {earlier.date}, after it was left on {settings.calibration.date}",
            key="as_found.date",
            remedy="Check it against calibration.date",
        )
    keys = earlier.model_dump(include={"drift_check"}, exclude_none=True)
    keys |= {"readings": earlier.readings, "sheet": earlier.sheet, "cells": earlier.cells}
    temperatures = {"top_temperature": None, "bottom_temperature": None}
    own = {
        "measurement": settings.measurement.model_copy(update=keys),
        "calibration": settings.calibration.model_copy(update=temperatures),
    }
    return replace(
        as_left, as_found=_surveyed(settings.model_copy(update=own), specification, files, "as_found")
    )


def _surveyed(
    settings: Settings, specification: Specification, files: JobFiles, section: str
) -> SurveyedLine:
    measurement = settings.measurement
    survey = read_line(measurement, files, section)
    _check_steps(survey.steps[SINGLE_LINE], settings, section)
    _check_stretch(survey.steps[SINGLE_LINE], settings)
    steps, step = survey.steps[SINGLE_LINE], measurement.step.si
    radii = step * np.abs(np.arange(steps + 1) - steps / 2)
    rises = rises_of(survey, measurement, {SINGLE_LINE: step}, section=section)
    return SurveyedLine(
        settings, survey, with_curvature(rises, measurement, [radii], steps * step), specification
    )


def item_length(item: sections.Item) -> Quantity | None:
    """The longer side, since the two may come in either order."""
    return item.length and max(filter(None, (item.length, item.width)), key=lambda side: side.si)


def _check_stretch(steps: int, settings: Settings) -> None:
    step, rule = settings.measurement.step, settings.conformity
    if rule.local_tolerance and not rule.local_length:
        raise InputError(
            "a local tolerance needs the length over which it holds",
            key="conformity.local_length",
            remedy='Add it, as in local_length = "1000 mm"',
        )
    if rule.local_length and not 2 <= round(rule.local_length.si / step.si, 9) <= steps:
        raise InputError(
            f"{rule.local_length} is not from two steps of {step} up to the {steps} that were measured",
            key="conformity.local_length",
            remedy="Check its unit, or measure again in shorter steps or over more of the item",
        )


def _check_steps(steps: int, settings: Settings, section: str) -> None:
    step, length = settings.measurement.step, item_length(settings.item)
    if steps < 2:
        raise InputError(
            "one step shows no straightness", key=f"{section}.readings", remedy="Give at least two readings"
        )
    if length and steps * step.si > length.si * (1 + _LENGTH_SLACK):
        raise InputError(
            f"{steps} steps of {step} do not fit on an item {length} long",
            key="measurement.step",
            remedy="Check both lengths, and that each run has a column of its own. "
            'If the readings are running heights, set values = "heights"',
        )
    if settings.evaluation.trials * steps > MAXIMUM_SIMULATED_STEPS:
        raise InputError(
            f"trials times {steps:,} steps is past the limit of {MAXIMUM_SIMULATED_STEPS:,}",
            key="evaluation.trials",
            remedy=f"Give at most {MAXIMUM_SIMULATED_STEPS // steps}",
        )


def _specification(keys: Conformity, item: sections.Item) -> Specification:
    if keys.standard and keys.tolerance:
        raise InputError(
            "a standard sets the tolerance, and the job gives another",
            key="conformity.tolerance",
            remedy="Remove one of them",
        )
    if not keys.standard:
        if keys.grade:
            remedy = 'Name it, as in standard = "JIS B 7514", or remove the grade'
            raise InputError("a grade needs its standard", key="conformity.standard", remedy=remedy)
        return Specification(Limit(keys.tolerance.si) if keys.tolerance else None)
    standard = find_edge_standard(keys.standard)
    asked = standard.find_grade(keys.grade).name if keys.grade else None
    length = _nominal_length(standard, item)
    limits = {grade.name: _limit(standard, grade, length) for grade in standard.grade}
    if len(limits) == 1:
        return Specification(limits[standard.grade[0].name], standard.name)
    if asked is None:
        return Specification(None, standard.name, limits)
    return Specification(
        limits[asked], sentences.STANDARD_AND_GRADE(standard=standard.name, grade=asked), limits
    )


def _nominal_length(standard: EdgeStandard, item: sections.Item) -> Decimal:
    """In millimetres."""
    length = item_length(item)
    if length is None:
        raise InputError(
            f"the tolerances of {standard.name} depend on the straightedge's length",
            key="item.length",
            remedy='Give it under [item], as in length = "1000 mm"',
        )
    millimetres = as_decimal(length.si * 1000)
    if standard.longest and millimetres > standard.longest:
        raise InputError(
            f"{standard.name} ends at {standard.longest} mm, and the item is {length} long",
            key="conformity.standard",
            remedy="Choose another standard, or give a tolerance",
        )
    return millimetres


def _limit(standard: EdgeStandard, grade: Grade, millimetres: Decimal) -> Limit:
    length = Number(float(millimetres), unit="mm")
    requirement: Text = standard.edition
    if len(standard.grade) > 1:
        requirement = sentences.STANDARD_AND_GRADE(standard=standard.edition, grade=grade.name)
    if millimetres in grade.table:
        source = sentences.FROM_THE_TABLE(requirement=requirement, length=length)
    else:
        formula = Numeral(f"{grade.constant} + L/{grade.length_divisor} µm")
        source = sentences.FROM_THE_FORMULA(requirement=requirement, formula=formula, length=length)
    return Limit(grade.tolerance(millimetres), source)
