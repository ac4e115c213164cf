"""Checks of how a survey was set up: the instrument's span, the temperatures, the drift and the budget."""

import math
from dataclasses import replace

from certgen.checks import sentences
from certgen.checks.examined import Examined
from certgen.evaluation.checks import Check
from certgen.job.quantities.units import ANGLES
from certgen.metrology.conformity.rules import within
from certgen.surveys.budget import omitted_lines
from certgen.surveys.repeatability import slope_of
from certgen.surveys.settings import InstrumentKeys
from certgen.wording.phrases import Distance, Key, Listed, Message, Number, Numeral, Paragraph

# Effects that nobody would notice at the plate: a ratio, kelvins, and radians a line.
_ORDINARY_SCALE, _ORDINARY_GRADIENT, _ORDINARY_DRIFT = 0.03, 0.3, 3e-6
# Of the span. It stands in for a thickness that the job does not give.
_USUAL_THICKNESS = 0.1
_BEYOND_CHANCE = 3.0
# A factor of 0.8 is more often 0.8 % than an instrument that reads a quarter too high.
_SUSPECT_CORRECTION = 0.9


def span_check(keys: InstrumentKeys) -> Check:
    """The known tilt goes through the same unit, feet, sign and correction as the readings."""
    if not ((span := keys.span_check) and keys.step):
        notice = sentences.LARGE_CORRECTION(factor=Number(keys.scale_correction))
        is_suspect = keys.scale_correction <= _SUSPECT_CORRECTION
        return Check.not_made("span", sentences.MAKE_SPAN_CHECK(), [notice] * is_suspect)
    slope = keys.unit.si / (1.0 if keys.unit.is_angle else (keys.feet or keys.step).si)
    read = keys.sign * keys.scale_correction * (span.reading - span.before) * slope
    ratio = read / span.tilt.si
    if within(abs(ratio - 1), span.within.si):
        return Check.made("span")
    concern = sentences.SPAN_SIGN if ratio < 0 else sentences.SPAN_SIZE
    said = Number(read / ANGLES[span.tilt.unit], ".4g", span.tilt.unit)
    return Check.made("span", [concern(tilt=Numeral(span.tilt), read=said, within=Numeral(span.within))])


def temperature_check(examined: Examined) -> Check:
    difference, limit = _top_to_bottom(examined), examined.given.thermal_gradient
    if difference is None:
        return Check.not_made("temperature", sentences.TAKE_TEMPERATURES())
    if not limit:
        return Check.not_made("temperature", sentences.STATE_GRADIENT())
    notice = sentences.GRADIENT_PAST_LIMIT(difference=Number(difference, ".2g", "K"), limit=Numeral(limit))
    return Check.made("temperature", [notice] * (difference > limit.si + 1e-9))


def drift_check(examined: Examined) -> Check:
    """The drift that was measured is taken off. One past its stated limit may not have been steady."""
    drift, limit = examined.rises.drift, examined.given.drift
    if not drift:
        return Check.not_made("drift", sentences.MAKE_DRIFT_CHECK())
    least = abs(drift.rate) - _BEYOND_CHANCE * drift.sigma * examined.repeatability.value
    if not limit or least <= limit.si:
        return Check.made("drift")
    notice = sentences.DRIFT_PAST_LIMIT(rate=slope_of(examined.survey, abs(drift.rate)), limit=Numeral(limit))
    return Check.made("drift", [notice])


def budget_check(examined: Examined) -> Check:
    """Whether a usual line that the job leaves out would, at an ordinary size, overturn the pass."""
    claim = examined.claim
    if claim.result.budget.is_unfounded:
        return Check.not_made("budget", sentences.UNCERTAINTY_UNKNOWN())
    omitted = omitted_lines(examined.survey, examined.keys, examined.given)
    if not claim.conforms or claim.limit is None:
        return Check.not_made("budget", sentences.NO_PASS_TO_GUARD()) if omitted else Check.made("budget")
    margin = max(claim.limit - claim.value, 0.0)
    effects = {key: effect for key in omitted if (effect := _overturning(examined, key, margin))}
    if not effects:
        return Check.made("budget")
    notice = sentences.UNBUDGETED(
        effects=Listed(effects.values(), "or"), keys=Listed(Key(f"uncertainty.{key}") for key in effects)
    )
    if "thermal_gradient" in effects and not examined.measurand.thickness:
        notice = replace(notice, advice=Paragraph(notice.advice, sentences.THICKNESS_ASSUMED()))
    return Check.made("budget", [notice])


def _overturning(examined: Examined, key: str, margin: float) -> Message | None:
    """The size of this effect that would use up the `margin`, if that is an ordinary size."""
    measurand = examined.measurand
    if key == "scale":
        size = margin / measurand.value if measurand.value else math.inf
        return sentences.SCALE_OF(size=Number(100 * size, ".2g", "%")) if size < _ORDINARY_SCALE else None
    if key == "drift":
        size = margin / measurand.drift_effect
        return sentences.DRIFT_OF(size=slope_of(examined.survey, size)) if size < _ORDINARY_DRIFT else None
    if key == "thermal_gradient":
        thickness = measurand.thickness or _USUAL_THICKNESS * measurand.span
        effect = measurand.gradient_effect(examined.given.expansion, thickness)
        size = margin / effect if effect else math.inf
        if size < max(_ORDINARY_GRADIENT, _top_to_bottom(examined) or 0.0):
            phrase = sentences.GRADIENT_OF if measurand.thickness else sentences.GRADIENT_IF_THICK
            return phrase(size=Number(size, ".2g", "K"), thickness=Distance(thickness, examined.unit))
    return None


def _top_to_bottom(examined: Examined) -> float | None:
    top, bottom = examined.calibration.top_temperature, examined.calibration.bottom_temperature
    return abs(top.si - bottom.si) if top and bottom else None
