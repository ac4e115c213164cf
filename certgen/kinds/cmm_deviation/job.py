"""A job of geometric deviations: its keys, and each characteristic's points."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from certgen.errors import InputError, nearest
from certgen.job import sections
from certgen.job.cmm_keys import LONGEST_COORDINATE, PermissibleError
from certgen.job.files import JobFiles
from certgen.job.key_types import MAXIMUM_ENTRIES, Section, Text
from certgen.job.loaded_job import Job
from certgen.job.quantities.parsing import (
    Expansion,
    Length,
    LengthUnit,
    Range,
    Ratio,
    SmallLength,
    Temperature,
    TemperatureDifference,
    Unit,
    parse_quantity,
)
from certgen.job.starter import common_sections
from certgen.kinds.cmm_deviation import feature
from certgen.kinds.cmm_deviation.models import MODELS, POINT_NAMES, Array, Model, Product, formula
from certgen.kinds.cmm_deviation.propagation import is_defined
from certgen.kinds.cmm_deviation.readings import FeatureSource, read_feature
from certgen.kinds.cmm_deviation.temperature import Thermal
from certgen.reading.mapping.keys import FileMapping

MAXIMUM_SIMULATED = 100_000_000  # trials × characteristics


class Measurement(Section):
    unit: LengthUnit
    mpe: PermissibleError
    compensated: Annotated[bool, Field(strict=True)] = False
    expansion: Expansion | None = None
    part_temperature: Temperature | None = None


class CharacteristicKeys(Section):
    """`model` and `points` are checked on loading, where an error can name the characteristic."""

    name: Annotated[Text, Field(max_length=120)]
    model: Text
    points: dict[str, Any] = Field(default_factory=dict)
    feature: FeatureSource | None = None
    sheet: Text | None = None
    mapping: FileMapping = ()
    tolerance: Length | None = None
    nominal_distance: SmallLength | None = None
    measured: Range | None = None


class LabLine(sections.LabContribution):
    characteristics: Annotated[tuple[Text, ...], Field(min_length=1)] | None = None

    def concerns(self, name: str) -> bool:
        return not self.characteristics or name.casefold() in map(str.casefold, self.characteristics)


class Uncertainty(sections.Uncertainty):
    contribution: Annotated[tuple[LabLine, ...], Field(max_length=MAXIMUM_ENTRIES)] = ()
    temperature: TemperatureDifference = parse_quantity("0.5 K", "temperature difference")
    expansion_limit: Ratio = parse_quantity("10 %", "ratio")


class Settings(sections.JobSettings):
    own_instrument = "cmm"

    measurement: Measurement
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    characteristic: Annotated[tuple[CharacteristicKeys, ...], Field(min_length=1, max_length=MAXIMUM_ENTRIES)]

    @property
    def thermal(self) -> Thermal:
        keys, given = self.measurement, self.uncertainty
        temperature = keys.part_temperature or self.calibration.temperature
        return Thermal(
            temperature, keys.expansion, keys.compensated, given.temperature, given.expansion_limit
        )


@dataclass(frozen=True)
class Characteristic:
    """`points` are those that decide it, under the letters of `model`, and `feature` all on the feature.

    `zone` holds the whole feature, where that is more than the model's distance shows. A position's distance
    is to be divided by `growth`.
    """

    keys: CharacteristicKeys
    model_name: str
    model: Model
    points: dict[str, Array]
    feature: Array
    zone: float | None
    growth: float

    @property
    def span(self) -> float:
        return max(math.dist(one, other) for one in self.points.values() for other in self.points.values())


Characteristics = tuple[Characteristic, ...]
DeviationJob = Job[Settings, Characteristics]


def load(settings: Settings, files: JobFiles) -> Characteristics:
    count = len(settings.characteristic)
    if settings.evaluation.trials * count > MAXIMUM_SIMULATED:
        raise InputError(
            f"trials times {count} characteristics is past the limit of {MAXIMUM_SIMULATED:,}",
            key="evaluation.trials",
            remedy=f"Give at most {MAXIMUM_SIMULATED // count}",
        )
    if settings.measurement.expansion and not settings.thermal.temperature:
        raise InputError(
            "an expansion needs the part's temperature",
            key="measurement.part_temperature",
            remedy='Give it, as in part_temperature = "22.4 °C", or give temperature under [calibration]',
        )
    loaded: dict[str, Characteristic] = {}
    for number, keys in enumerate(settings.characteristic, 1):
        try:
            if not keys.name or keys.name.casefold() in loaded:
                cause = "an earlier characteristic has this name" if keys.name else "the name is empty"
                raise InputError(cause, key="name", remedy="Give each a name of its own")
            loaded[keys.name.casefold()] = _load_characteristic(keys, number, settings, files)
        except InputError as error:
            if error.file and error.file != f"characteristic[{number}].feature":
                raise
            if error.key is None:
                error.file, error.key = None, "feature"
                error.cause = ": ".join(filter(None, (error.place, error.cause)))
            error.place = f'characteristic {number} "{keys.name}", {error.key}'
            error.key = f"characteristic[{number}].{error.key}"
            raise
    _check_lab_lines(settings)
    return tuple(loaded.values())


def _check_lab_lines(settings: Settings) -> None:
    names = [keys.name for keys in settings.characteristic]
    for number, line in enumerate(settings.uncertainty.contribution, 1):
        for name in line.characteristics or ():
            if name.casefold() not in map(str.casefold, names):
                close = nearest(name, names)
                raise InputError(
                    f"no characteristic is named {name[:80]!r}",
                    key=f"uncertainty.contribution[{number}].characteristics",
                    remedy=f'Did you mean "{close}"?' if close else "Give the names as the job has them",
                )


def _load_characteristic(
    keys: CharacteristicKeys, number: int, settings: Settings, files: JobFiles
) -> Characteristic:
    name = "-".join(keys.model.casefold().replace("_", " ").split())
    if name not in MODELS:
        close = nearest(name, MODELS)
        guess = f'Did you mean "{close}"? ' if close else ""
        raise InputError(
            f"{keys.model[:80]!r} is no model",
            key="model",
            remedy=f"{guess}The models are {', '.join(MODELS)}",
        )
    model = MODELS[name]
    if model.is_position and not (keys.nominal_distance or keys.measured):
        raise InputError(
            "a position needs its nominal distance from the datum plane",
            key="nominal_distance",
            remedy='Add it, as in nominal_distance = "120 mm"',
        )
    if keys.nominal_distance and not model.is_position:
        raise InputError(
            f"{name} has no nominal distance",
            key="nominal_distance",
            remedy="Remove it, or choose a position model",
        )
    if (keys.sheet or keys.mapping) and not isinstance(keys.feature, str):
        raise InputError("there is no workbook to have this sheet", key="sheet", remedy="Name it as feature")
    unit, mpe = settings.measurement.unit, settings.measurement.mpe
    growth = 1.0 if keys.measured else settings.thermal.growth
    named = _read_points(keys.points, model, unit)
    _check_geometry(model, named, mpe)
    points = np.array([named[letter] for letter in model.feature_points])
    if keys.feature:
        further = read_feature(
            keys.feature, keys.sheet, keys.mapping, f"characteristic[{number}]", unit, files
        )
        points = np.vstack([points, further])
    if model.is_form:
        found = feature.flatness(named, points, mpe)
    elif model.is_position:
        nominal = keys.nominal_distance.si if keys.nominal_distance else 0.0
        found = feature.position(model, named, points, nominal * growth)
    else:
        found = (
            feature.orientation(model, named, points, mpe) if keys.feature else feature.Deciding(model, named)
        )
    return Characteristic(keys, name, found.model, found.points, points, found.zone, growth)


def _read_points(given: dict[str, Any], model: Model, unit: Unit) -> dict[str, Array]:
    needed = f"This model takes {model.roles}"
    for name in given:
        if name not in POINT_NAMES:
            raise InputError(f"{name[:80]!r} is no point's name", key="points", remedy=needed)
    for name in model.points:
        if name not in given:
            raise InputError(f"point {name} is missing", key="points", remedy=f"Add it. {needed}")
        point = given[name]
        if not (
            isinstance(point, list)
            and len(point) == 3
            and all(
                type(value) in (int, float) and abs(value) <= LONGEST_COORDINATE / unit.si for value in point
            )
        ):
            raise InputError(
                f"point {name} is not three coordinates within 10 km",
                key="points",
                remedy=f"Give them in {unit}, with decimal points and no quotes: {name} = [50, 20.5, 0]",
            )
    return {name: np.array(given[name], dtype=float) * unit.si for name in model.points}


def _check_geometry(model: Model, points: dict[str, Array], mpe: PermissibleError) -> None:
    vectors = model.vectors(points, model.plane_points[0])

    def check(product: Product) -> None:
        if not isinstance(product, str):
            for part in product:
                check(part)
        if not is_defined(product, vectors, mpe):
            raise InputError(
                f"the points define no plane: {_degeneracy(product)}, as far as the machine can tell",
                key="points",
                remedy=f"Probe them well apart: {model.roles}",
            )

    check(model.normal)
    for name in model.plane_points:
        # S on the plane by construction would pass any tolerance.
        if not model.is_position and math.dist(points[name], points["S"]) <= mpe.constant.si:
            raise InputError(
                f"points {name} and S coincide, so they can show no deviation",
                key="points",
                remedy=f"Probe S well away from {name}",
            )


def _degeneracy(product: Product) -> str:
    if isinstance(product, str):
        return f"points {product[0]} and {product[1]} coincide"
    left, right = product
    if not isinstance(left, str):
        return f"{formula(right)} is parallel to {formula(left)}"
    if isinstance(right, str) and left[0] == right[0]:
        return f"points {left[0]}, {left[1]} and {right[1]} are collinear"
    return f"{left} is parallel to {formula(right)}"


_STARTER = """
[measurement]
unit = ""                    # of the points: "mm", "in" ...
mpe = {constant = "", per_length = ""}    # the machine's maximum permissible error, as in "2 µm" and "4 µm/m"
# compensated = true         # the machine has corrected the points to 20 °C; or instead:
# expansion = "23 µm/m/K"    # of the part, to correct its positions by

[conformity]
# specification = "Drawing 4711, rev. C"    # where the tolerances come from
# rule = "simple"            # or "guarded", "non-binary", "iso-14253-1", "z540.3"

[[characteristic]]           # one such table for each
name = ""
model = "flatness"
points = {A = [], B = [], C = [], S = []}    # each as [x, y, z]
# feature = "face.csv"       # further points of the face or axis: columns x, y, z, or [[x, y, z], ...]
# tolerance = "20 µm"
# nominal_distance = "120 mm"    # of S from the datum plane, for the position models
# measured = "12 µm"         # the machine's own result from many points, to be reported instead

# The models, and where their points lie:
"""


def starter() -> dict[str, str]:
    models = "".join(f"#   {name:<31}{model.roles}\n" for name, model in MODELS.items())
    return {"job.toml": common_sections("cmm-deviation") + _STARTER + models}
