"""The budget lines of a survey and its instrument. Lengths are in metres.

A constant curvature κ over a span D gives a sag of κ·D²/8. A gradient ΔT through the thickness h has
κ = α·ΔT/h, a drift δ along one line has κ = δ/D, and the level surface has κ = 1/R.
"""

import math
from dataclasses import dataclass

from certgen.job.materials import EXPANSIONS, GRANITE
from certgen.job.quantities.parsing import Quantity, parse_quantity
from certgen.job.sections import Item
from certgen.metrology.uncertainty.budget import Contribution
from certgen.reading.survey import Survey
from certgen.surveys import sentences
from certgen.surveys.repeatability import Repeatability, slope_of
from certgen.surveys.rises import Rises
from certgen.surveys.settings import InstrumentKeys, InstrumentUncertainty
from certgen.wording.notices import Notice
from certgen.wording.phrases import Key, Listed, Numeral, Text

EARTH_RADIUS = 6_371_000.0


@dataclass(frozen=True)
class Measurand:
    """A flatness or a straightness `value`, over a `span`: a pattern's diagonal or a line's length.

    `step` is the shortest step. `drift_lever` is how far a drift of one radian a line can move the value,
    where that is more than by bending one line.
    """

    value: float
    span: float
    step: float
    thickness: float | None = None
    usual_expansion: float = EXPANSIONS[GRANITE]
    drift_lever: float = 0.0


def usual_expansion(item: Item) -> float:
    """For a job that states none. `check_thickness` has refused one of unknown material that needs it."""
    return EXPANSIONS[item.made_of or GRANITE]


def noise_lines(deviation: float, bias: float, repeatability: Repeatability) -> list[Contribution]:
    """The simulated standard deviation and bias. Both rest on one estimate of variance."""
    degrees = repeatability.reported.degrees_of_freedom
    return [
        Contribution(source(), abs(value), type_, degrees_of_freedom=degrees, group="reading")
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
    """The effects that scale or bend the whole item."""
    lines = []
    if given.scale:
        lines.append(_standard(sentences.SCALE(), given.scale, "ratio", measurand.value))
    if given.step:
        lines.append(_standard(sentences.STEP(), given.step, "length", measurand.value / measurand.step))
    if given.thermal_gradient and measurand.thickness:
        lines.append(thermal_line(given.thermal_gradient, given.expansion, measurand, measurand.thickness))
    lever = max(measurand.span / 8, measurand.drift_lever)
    if rises.drift:
        lines.append(_drift_fit(survey, rises.drift.sigma * repeatability.value, lever, repeatability))
    elif given.drift:
        lines.append(_limit(sentences.DRIFT(), given.drift, "angle", lever))
    if keys.instrument == "level":
        sag = measurand.span**2 / (8 * EARTH_RADIUS)
        lines.append(Contribution(sentences.EARTH(), sag / math.sqrt(3), "B", "rectangular"))
    return lines


def thermal_line(
    gradient: Quantity, expansion: Quantity | None, measurand: Measurand, thickness: float
) -> Contribution:
    """α·ΔT·D²/(8h), as a rectangular limit."""
    alpha = abs(expansion.si) if expansion else measurand.usual_expansion
    stated = Numeral(f"±{gradient}; α = {alpha * 1e6:.3g} µm/m/K")
    sag = alpha * measurand.span**2 / (8 * thickness)
    return _limit(sentences.THERMAL(), gradient, "temperature difference", sag, stated)


def omitted_lines(survey: Survey, keys: InstrumentKeys, given: InstrumentUncertainty) -> tuple[Notice, ...]:
    usual = ["scale", "step", "thermal_gradient", "drift"] if survey.lines else ["scale", "thermal_gradient"]
    omitted = [key for key in usual if not (getattr(given, key) or (key == "drift" and keys.drift_check))]
    if not omitted:
        return ()
    effects = Listed((sentences.USUAL_LINES[key]() for key in omitted), "or")
    named = Listed(Key(f"uncertainty.{key}") for key in omitted)
    return (sentences.OMITTED_LINES(effects=effects, keys=named),)


def drift_notes(survey: Survey, rises: Rises) -> tuple[Text, ...]:
    return (sentences.DRIFT_REMOVED(rate=slope_of(survey, rises.drift.rate)),) if rises.drift else ()


def _drift_fit(survey: Survey, radians: float, lever: float, repeatability: Repeatability) -> Contribution:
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
