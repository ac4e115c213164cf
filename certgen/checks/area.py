"""How much of an item must be measured: one rule for every kind. Lengths are in metres.

A pass is in doubt if the item's size is unknown, if less than two thirds of a side was measured, or if the
measured shape, carried on to the border, might not pass.
"""

from dataclasses import dataclass

import numpy as np

from certgen.checks import sentences
from certgen.checks.claim import Claim
from certgen.evaluation.checks import Check
from certgen.job.quantities.parsing import Quantity
from certgen.metrology.conformity.tolerances import PlateSize, least_border
from certgen.metrology.geometry.lines import Array, Line, profile
from certgen.wording.notices import Notice
from certgen.wording.phrases import Distance, Key, Length, Listed, Paragraph, Text

# What covers less of a side leaves out far more than a border, and no quadratic tells of so much.
_LEAST_SHARE = 2 / 3
# Peaks between the stations go unseen. In the coverage study, this share of the waviness allowed for them.
_UNSEEN_WAVINESS = 0.05
# The estimate may be low by this many standard uncertainties, but by at most so many times what it adds.
_ONE_SIDED, _MOST_FOR_ADDED = 1.65, 3
_RASTER = 50


@dataclass(frozen=True)
class Extent:
    """The least `share` of a side that was measured, and the `estimate` of the result out to the border.

    `waviness` is the range of what the estimate's quadratic leaves unexplained. `finding` says what was
    measured and estimated, and `advice` how to measure more.
    """

    share: float
    estimate: float
    waviness: float
    finding: Text
    advice: Text

    @property
    def is_partial(self) -> bool:
        return self.share < _LEAST_SHARE - 1e-9


def area_check(claim: Claim, extent: Extent) -> Check:
    consequence = _consequence(claim, extent)
    if not (consequence or extent.is_partial):
        return Check.made("area")
    notice = Notice("area", Paragraph(extent.finding, consequence), extent.advice, bool(consequence))
    return Check.made("area", [notice])


def area_unknown(claim: Claim, *size_keys: str) -> Check:
    """For a job that lacks the item's size."""
    wanting = sentences.GIVE_SIZE(keys=Listed(map(Key, size_keys)))
    doubt = Notice("area", sentences.SIZE_UNKNOWN(), wanting, is_decisive=True)
    return Check.not_made("area", wanting, [doubt] * claim.conforms)


def line_area_check(
    claim: Claim, positions: Array, heights: Array, line: Line, length: Quantity | None, unit: str
) -> Check:
    """For a profile along an item of this `length`, on which it is taken as centred."""
    if length is None:
        return area_unknown(claim, "item.length")
    measured, border = float(np.ptp(positions)), least_border(None, PlateSize.of(length, length))
    overhang = (length.si - measured) / 2 - border
    if overhang <= 0:
        return Check.made("area")
    # What the profile has from its ends on is added to the result, which may be a mean of several runs.
    added, waviness = _beyond_the_ends(positions, heights, line, overhang, 2)
    # An S grows with the cube of its length, and no parabola sees it.
    added = max(added, _beyond_the_ends(positions, heights, line, overhang, 3)[0])
    finding = sentences.ENDS_UNMEASURED(
        measured=Distance(measured, unit),
        length=Distance(length.si, unit),
        border=Distance(border, unit),
        estimate=Length(claim.value + added, unit),
    )
    extent = Extent(measured / length.si, claim.value + added, waviness, finding, sentences.MEASURE_ENDS())
    return area_check(claim, extent)


def _consequence(claim: Claim, extent: Extent) -> Text | None:
    if not (claim.conforms and claim.verdict):
        return None
    if claim.is_overturned_by(extent.estimate):
        return sentences.WOULD_NOT_PASS()
    if extent.is_partial:
        return sentences.TOO_LITTLE_MEASURED()
    added = max(extent.estimate - claim.value, 0.0)
    allowance = min(_ONE_SIDED * claim.result.budget.standard_uncertainty, _MOST_FOR_ADDED * added)
    allowance += _UNSEEN_WAVINESS * extent.waviness
    return sentences.MAY_NOT_PASS() if extent.estimate + allowance > claim.verdict.tolerance else None


def _beyond_the_ends(
    positions: Array, heights: Array, line: Line, overhang: float, degree: int
) -> tuple[float, float]:
    """What the fitted polynomial, carried on from each end station, adds; and the waviness about it."""
    curve = np.polynomial.Polynomial.fit(positions, heights, min(degree, len(positions) - 1))
    beyond = np.linspace(0, overhang, _RASTER)[1:]
    first, last = positions.argmin(), positions.argmax()
    before, after = positions[first] - beyond[::-1], positions[last] + beyond
    residuals, order = heights - curve(positions), np.argsort(positions)
    places = np.concatenate([before, positions[order], after])
    values = curve(places) + np.pad(residuals[order], len(beyond), "edge")
    whole = profile(places, values, line).straightness
    measured = profile(positions[order], heights[order], line).straightness
    return max(whole - measured, 0.0), float(np.ptp(residuals))
