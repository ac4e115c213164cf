"""The file that describes a laser ball bar and the size of each of its errors."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from certgen.errors import InputError
from certgen.job.document import read_document, validate
from certgen.job.files import JobFiles
from certgen.job.key_types import Section, file_reference
from certgen.job.quantities.parsing import (
    Angle,
    Expansion,
    Length,
    Quantity,
    SmallLength,
    TemperatureDifference,
)
from certgen.kinds.ball_bar.model.error_model import Bar, ErrorModel, Sizes, Tube
from certgen.kinds.ball_bar.model.sag import bends

LARGEST_ANGLE = 0.01  # rad; the chain takes an angle for its sine


def _at_most(limit: float, text: str) -> AfterValidator:
    def check(quantity: Quantity) -> Quantity:
        if quantity.si > limit:
            raise ValueError(f"{quantity} is past the limit of {text}. Check the number and its unit")
        return quantity

    return AfterValidator(check)


SmallAngle = Annotated[Angle, _at_most(LARGEST_ANGLE, "10 mrad")]
LengthError = Annotated[SmallLength, _at_most(1e-3, "1 mm")]


class BarKeys(Section):
    reflector_offset: Annotated[SmallLength, _at_most(1.0, "1 m")]
    modulus_gpa: Annotated[float, Field(ge=1, le=2000, strict=True)]
    density_kg_m3: Annotated[float, Field(ge=0, le=25_000, strict=True)]
    bearing_play: SmallAngle
    beam_misalignment: SmallAngle
    heat: LengthError
    interferometer: LengthError


class CrossSection(Section):
    diameter: Length
    bore: SmallLength

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        if self.bore.si >= self.diameter.si:
            raise ValueError(f"a bore of {self.bore} leaves no wall in {self.diameter}. Check both")
        return self


class OuterTube(CrossSection):
    length: Length


class SlidingTube(CrossSection):
    shortest: SmallLength
    longest: Length
    rotation: SmallAngle
    straightness: LengthError

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.shortest.si > self.longest.si:
            raise ValueError(f"shortest ({self.shortest}) is more than longest ({self.longest}). Swap them")
        return self

    def tube(self) -> Tube:
        return Tube(self.shortest.si, self.longest.si, self.diameter.si, self.bore.si)


class Fixture(Section):
    spacing: Length
    initial_length: Length
    offset: LengthError


class Base(Section):
    expansion: Expansion
    temperature_change: Annotated[TemperatureDifference, _at_most(50, "50 K")]


class ModelFile(Section):
    """Every key is required, so that no source is left out unseen."""

    bar: BarKeys
    outer_tube: OuterTube
    middle_tube: SlidingTube
    inner_tube: SlidingTube
    fixture: Fixture
    base: Base

    def model(self) -> ErrorModel:
        outer, middle, inner = self.outer_tube, self.middle_tube, self.inner_tube
        bar = Bar(
            outer=Tube(outer.length.si, outer.length.si, outer.diameter.si, outer.bore.si),
            middle=middle.tube(),
            inner=inner.tube(),
            modulus=self.bar.modulus_gpa * 1e9,
            reflector_offset=self.bar.reflector_offset.si,
            fixture_spacing=self.fixture.spacing.si,
            initial_length=self.fixture.initial_length.si,
        )
        sizes = Sizes(
            middle_rotation=middle.rotation.si,
            inner_rotation=inner.rotation.si,
            middle_straightness=middle.straightness.si,
            inner_straightness=inner.straightness.si,
            bearing_play=self.bar.bearing_play.si,
            density=self.bar.density_kg_m3,
            beam_misalignment=self.bar.beam_misalignment.si,
            heat=self.bar.heat.si,
            interferometer=self.bar.interferometer.si,
            socket_offset=self.fixture.offset.si,
            base_strain=abs(self.base.expansion.si) * self.base.temperature_change.si,
        )
        return ErrorModel(bar, sizes)


def out_of_reach(bar: Bar, length: float) -> str | None:
    """Why the bar cannot span `length`, to follow that length's name; None if it can."""
    if bar.shortest - 1e-9 <= length <= bar.longest + 1e-9:
        return None
    return (
        f"is {length * 1e3:.7g} mm, but the bar of the error model spans only "
        f"{bar.shortest * 1e3:.7g} to {bar.longest * 1e3:.7g} mm"
    )


def _model_source(value: Any) -> str | dict[str, Any]:
    if not isinstance(value, str | dict):
        raise ValueError("this is no model. Give its file's name in quotes, or that file's tables")
    return dict(value) if isinstance(value, dict) else str(file_reference(value))


# The file's name, or its tables in the job itself.
ModelSource = Annotated[str | dict[str, Any], PlainValidator(_model_source)]


def read_model(given: str | dict[str, Any], files: JobFiles) -> ModelFile:
    key = "measurement.error_model"
    if isinstance(given, str):
        source = files.read(key, given)
        document, file, prefix = read_document(source), source.name, []
    else:
        document, file, prefix = given, "", key.split(".")
    keys = validate(ModelFile, document, file, tuple(prefix))
    files.resolved[key] = document
    model = keys.model()
    bar = model.bar
    for name, length in {
        "spacing": bar.fixture_spacing,
        "initial_length": bar.initial_length,
        "spacing + initial_length": bar.fixture_spacing + bar.initial_length,
    }.items():
        if reason := out_of_reach(bar, length):
            raise InputError(
                f"{name} {reason}",
                file=file,
                key=".".join([*prefix, "fixture"]),
                remedy="Check the fixture's and the tubes' lengths: the bar is set across all three spans",
            )
    if (
        sum(bend.turn for bend in bends(model.sections(), [tube.longest for tube in bar.tubes]))
        > LARGEST_ANGLE
    ):
        raise InputError(
            "these tubes would bend under their own weight by more than the limit of 10 mrad",
            file=file,
            remedy="Check their diameters, modulus_gpa and density_kg_m3",
        )
    return keys
