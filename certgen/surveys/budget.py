"""The budget lines of a survey and its instrument. Lengths are in metres.

A constant curvature κ over a span D gives a sag of κ·D²/8. A gradient ΔT through the thickness h has
κ = α·ΔT/h, a drift δ along one line has κ = δ/D, and the level surface has κ = 1/R.

Each line is a standard uncertainty times its sensitivity (JCGM 100, 5.1.3).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from certgen.job.materials import EXPANSIONS, GRANITE
from certgen.job.quantities.parsing import Quantity, parse_quantity
from certgen.job.sections import Item
from certgen.metrology.uncertainty.budget import Contribution
from certgen.reading.survey import Survey
from certgen.surveys import sentences
from certgen.surveys.curvature import curvature_line
from certgen.surveys.repeatability import Repeatability, slope_of
from certgen.surveys.rises import Rises
from certgen.surveys.settings import InstrumentKeys, InstrumentUncertainty
from certgen.wording.notices import Notice
from certgen.wording.phrases import Key, Listed, Number, Numeral, Text


@dataclass(frozen=True)
class Measurand:
    """A flatness or a straightness `value`, over a `span`: a pattern's diagonal or a line's length.

    `step` is the shortest step. `drift_lever` is how far a drift of one radian a line can move the value,
    where that is more than by bending one line. `tilt_lever` is the same for a support that tilts.
    """

    value: float
    span: float
    step: float
    thickness: float | None = None
    usual_expansion: float = EXPANSIONS[GRANITE]
    drift_lever: float = 0.0
    tilt_lever: float | None = None

    @property
    def drift_effect(self) -> float:
        """D/8 in metres for one radian a line, or more where lines share a zero."""
        return max(self.span / 8, self.drift_lever)

    def expansion(self, stated: Quantity | None) -> float:
        return abs(stated.si) if stated else self.usual_expansion

    def gradient_effect(self, expansion: Quantity | None, thickness: float) -> float:
        """α·D²/(8h), in metres for one kelvin: the sag of a free beam that is warmer on one face."""
        return self.expansion(expansion) * self.span**2 / (8 * thickness)


def usual_expansion(item: Item) -> float:
    """For a job that states none. `check_thickness` has refused one of unknown material that needs it."""
    return EXPANSIONS[item.made_of or GRANITE]


def noise_lines(deviation: float, bias: float, repeatability: Repeatability) -> list[Contribution]:
    """The simulated standard deviation and bias. Both rest on one estimate of variance."""
    degrees, is_unfounded = repeatability.reported.degrees_of_freedom, repeatability.reported.is_unfounded
    return [
        Contribution(
            source(),
            abs(value),
            type_,
            degrees_of_freedom=degrees,
            group="reading",
            is_unfounded=is_unfounded,
        )
        for source, value, type_ in ((sentences.NOISE, deviation, "A"), (sentences.BIAS, bias, "B"))
    ]


def instrument_lines(
    measurand: Measurand,
    survey: Survey,
    keys: InstrumentKeys,
    given: InstrumentUncertainty,
    rises: Rises,
    repeatability: Repeatability,
) -> list[Contribution]:
    """The effects that scale or bend the whole item.

    Every rise is a reading times a step s, so a value F moves by F·u(scale) and by F·u(s)/s.
    """
    lines = []
    if given.scale:
        lines.append(_standard(sentences.SCALE(), given.scale, "ratio", measurand.value))
    if given.step:
        lines.append(_standard(sentences.STEP(), given.step, "length", measurand.value / measurand.step))
    if given.thermal_gradient and measurand.thickness:
        lines.append(thermal_line(given.thermal_gradient, given.expansion, measurand, measurand.thickness))
    lever = measurand.drift_effect
    if rises.drift:
        lines.append(_drift_fit(survey, rises.drift.sigma * repeatability.value, lever, repeatability))
    elif given.drift:
        lines.append(_limit(sentences.DRIFT(), given.drift, "angle", lever))
    if given.support_tilt and keys.reads_support_tilt:
        lever = measurand.tilt_lever or measurand.span / 8
        lines.append(_limit(sentences.SUPPORT_TILT(), given.support_tilt, "angle", lever))
    if keys.feet and (error := _feet_off_stations(rises)):
        lines.append(Contribution(sentences.FEET(), error))
    if keys.is_level:
        lines.append(curvature_line(rises, measurand.span))
    return lines


def thermal_line(
    gradient: Quantity, expansion: Quantity | None, measurand: Measurand, thickness: float
) -> Contribution:
    """α·ΔT·D²/(8h) in metres, as a rectangular limit."""
    alpha = measurand.expansion(expansion)
    stated = Numeral(f"±{gradient}; α = {alpha * 1e6:.3g} µm/m/K")
    sag = measurand.gradient_effect(expansion, thickness)
    return _limit(sentences.THERMAL(), gradient, "temperature difference", sag, stated)


def _feet_off_stations(rises: Rises) -> float:
    """Feet f apart, in the middle of a step s, move each height by (f² − s²)/24 × its second derivative.

    That is Taylor's series of the two chords. A constant curvature moves all alike, so its range counts.
    """
    errors = [
        abs(1 - (rises.feet / rises.step_lengths[line]) ** 2) / 24 * float(np.ptp(np.diff(values)))
        for line, values in rises.by_line.items()
        if values.size > 1 and not math.isclose(rises.feet, rises.step_lengths[line])
    ]
    return max(errors, default=0.0)


def omitted_lines(survey: Survey, keys: InstrumentKeys, given: InstrumentUncertainty) -> list[str]:
    """The usual keys of `[uncertainty]` that the job leaves out."""
    usual = ["scale", "step", "thermal_gradient", "drift"] if survey.lines else ["scale", "thermal_gradient"]
    return [key for key in usual if not (getattr(given, key) or (key == "drift" and keys.drift_check))]


def omission_notices(
    survey: Survey, keys: InstrumentKeys, given: InstrumentUncertainty
) -> tuple[Notice, ...]:
    if not (omitted := omitted_lines(survey, keys, given)):
        return ()
    effects = Listed((sentences.USUAL_LINES[key]() for key in omitted), "or")
    named = Listed(Key(f"uncertainty.{key}") for key in omitted)
    return (sentences.OMITTED_LINES(effects=effects, keys=named),)


def survey_notes(
    survey: Survey, keys: InstrumentKeys, given: InstrumentUncertainty, rises: Rises
) -> Iterator[Text]:
    """For the certificate: how the readings were corrected, and which usual lines U does not hold."""
    if keys.scale_correction != 1:
        yield sentences.SCALE_CORRECTED(factor=Number(keys.scale_correction))
    if keys.feet and not all(math.isclose(rises.feet, step) for step in rises.step_lengths.values()):
        yield sentences.FEET_APART(feet=Numeral(keys.feet))
    if rises.drift:
        yield sentences.DRIFT_REMOVED(rate=slope_of(survey, rises.drift.rate))
    if omitted := omitted_lines(survey, keys, given):
        yield sentences.NOT_IN_U(effects=Listed(sentences.USUAL_LINES[key]() for key in omitted))


def _drift_fit(survey: Survey, radians: float, lever: float, repeatability: Repeatability) -> Contribution:
    """What a measured drift leaves: its standard uncertainty in `radians`, times `lever` in metres."""
    slope = slope_of(survey, radians)
    return Contribution(
        sentences.DRIFT_FIT(),
        lever * radians,
        "A",
        degrees_of_freedom=repeatability.reported.degrees_of_freedom,
        stated=Numeral(f"{slope.value:.3g} {slope.unit}"),
        sensitivity=lever * radians / slope.value,
        per=_per(slope.unit),
        group="reading",
    )


def _standard(source: Text, quantity: Quantity, kind: str, lever: float) -> Contribution:
    """`lever` is for one SI unit. The row shows it for one of the units that the job used."""
    sensitivity = lever * parse_quantity(f"1 {quantity.unit}", kind).si
    return Contribution(
        source,
        lever * quantity.si,
        stated=Numeral(quantity),
        sensitivity=sensitivity,
        per=_per(quantity.unit),
    )


def _limit(
    source: Text, quantity: Quantity, kind: str, lever: float, stated: Text | None = None
) -> Contribution:
    """A limit ±a is rectangular, so u = a/√3 (JCGM 100, 4.3.7). `lever` is in metres for one SI unit."""
    line = _standard(source, quantity, kind, lever)
    return Contribution(
        source,
        abs(line.value) / math.sqrt(3),
        distribution="rectangular",
        stated=stated or Numeral(f"±{str(quantity).lstrip('±')}"),
        sensitivity=line.sensitivity,
        per=line.per,
    )


def _per(unit: str) -> str:
    return f"({unit})" if "/" in unit else unit
