"""When an item's wear will reach its tolerance, and the interval that its past supports."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from statistics import median

import numpy as np
from scipy import special

from certgen.archive.queries.items import EarlierResult
from certgen.archive.store.register_entries import RegisterEntry, after_interval
from certgen.errors import InputError
from certgen.job.quantities.parsing import parse_quantity
from certgen.metrology.conformity.standard import find_standard
from certgen.metrology.conformity.tolerances import PlateSize, flatness_tolerance

HORIZON_YEARS = 30
FEWEST_FOR_AN_INTERVAL = 3
_MONTH = 365.25 / 12
_WELL_WITHIN = 0.8  # of the tolerance, as in ILAC-G24's example
_LONGEST_PROPOSAL = 36  # months


@dataclass(frozen=True)
class Crossing:
    """The day on which the trend reaches the tolerance, and its 95 % range. None is beyond the horizon.

    `rate` is in metres a year. It rests on `count` results, from the day `since`.
    """

    day: date | None
    earliest: date | None
    latest: date | None
    rate: float
    count: int
    since: date


@dataclass(frozen=True)
class Proposal:
    months: int
    reason: str


def tolerance_of(item: RegisterEntry, standard: str, results: Sequence[EarlierResult]) -> float | None:
    """The last certificate's, else that of the item's grade and size in a standard that certgen supplies."""
    if stated := next((each.tolerance for each in reversed(results) if each.status == "valid"), None):
        return stated
    with suppress(InputError, ValueError):
        found = find_standard(standard, {})
        size = PlateSize.of(*(parse_quantity(item[key], "length") for key in ("length", "width")))
        return flatness_tolerance(found, found.grade(item["grade"]), size).value
    return None


def since_lapping(results: Sequence[EarlierResult]) -> list[EarlierResult]:
    """Wear starts again at a lapping. A list may not record one, so a clear fall counts as one too."""
    run: list[EarlierResult] = []
    for result in results:
        if result.value is None:
            continue
        if result.as_found not in (None, result.value) or (run and _has_fallen(run[-1], result)):
            run = []
        run.append(result)
    return run


def _has_fallen(earlier: EarlierResult, later: EarlierResult) -> bool:
    noise = np.hypot(earlier.expanded_uncertainty or 0, later.expanded_uncertainty or 0)
    before, after = earlier.value or 0, later.value or 0
    return bool(after < 0.6 * before and before - after > noise)


def crossing(results: Sequence[EarlierResult], tolerance: float) -> Crossing | None:
    """From a straight line through the results since the last lapping, weighted by their uncertainties.

    The range is where the line's 95 % band meets the tolerance (Fieller; Draper and Smith, Applied Regression
    Analysis, section 3.2). Where the results state no uncertainty, or scatter more than it allows, the band
    comes from that scatter, with Student's t.
    """
    run = since_lapping(results)
    count, stated = len(run), all(each.expanded_uncertainty for each in run)
    if len({each.calibrated for each in run}) < (2 if stated else 3):
        return None
    last = run[-1].calibrated
    years = np.array([(each.calibrated - last).days / 365.25 for each in run])
    values = np.array([each.value for each in run]) / tolerance
    sigmas = (
        np.array([each.expanded_uncertainty if stated else 2 * tolerance for each in run]) / 2 / tolerance
    )
    line, covariance = np.polyfit(years, values, 1, w=1 / sigmas, cov="unscaled")
    chi_squared, freedom = float(np.sum(((values - np.polyval(line, years)) / sigmas) ** 2)), count - 2
    scatter = np.sqrt(chi_squared / freedom) if freedom else 0.0
    if stated and (not freedom or special.chdtrc(freedom, chi_squared) > 0.05):
        factor = special.ndtri(0.975) * max(1.0, scatter)
    else:
        factor = special.stdtrit(freedom, 0.975) * scatter

    days = np.arange(min(round(HORIZON_YEARS * 365.25), (date.max - last).days))
    terms = np.vander(days / 365.25, 2)
    centre, band = terms @ line, factor * np.sqrt(np.einsum("ij,jk,ik->i", terms, covariance, terms))

    def first_day(levels: np.ndarray) -> date | None:
        reached = days[levels >= 1]
        return last + timedelta(days=int(reached[0])) if reached.size else None

    bounds = first_day(centre + band), first_day(centre - band)
    return Crossing(first_day(centre), *bounds, float(line[0]) * tolerance, count, run[0].calibrated)


def proposed_interval(results: Sequence[EarlierResult], tolerance: float, interval: str) -> Proposal | None:
    """ILAC-G24's staircase (method 1), held short of the day that its control chart (method 2) warns of.

    The steps, a half up and a half down, are certgen's: the guide leaves them to the lab.
    """
    known = [each for each in results if each.value is not None]
    days = sorted({each.calibrated for each in known})
    if len(days) < FEWEST_FOR_AN_INTERVAL:
        return None
    end = after_interval(days[-1], interval)
    span = (
        (end - days[-1]).days if end else median((later - earlier).days for earlier, later in pairwise(days))
    )
    months = max(1, round(span / _MONTH))
    found = [(each.value if each.as_found is None else each.as_found) or 0 for each in known[-3:]]
    has_failed = found[-1] > tolerance or known[-1].decision == "fail"
    is_well_within = not has_failed and max(found) <= _WELL_WITHIN * tolerance
    if has_failed:
        proposal = Proposal(
            max(1, months // 2), "It was last found out of tolerance, so the interval is halved."
        )
    elif is_well_within:
        longer = max(months, min(round(1.5 * months), _LONGEST_PROPOSAL))
        proposal = Proposal(longer, "It was found within 80 % of its tolerance the last three times.")
    else:
        proposal = Proposal(months, "It was found above 80 % of its tolerance within the last three times.")
    trend = crossing(known, tolerance)
    if (
        trend
        and trend.earliest
        and (safe := int((trend.earliest - days[-1]).days / _MONTH)) < proposal.months
    ):
        # A wide range says that little is known, not that the item wears fast. So one step down at most,
        # and none where the results show no wear.
        is_far = trend.day is None or (trend.day - days[-1]).days > 2 * span
        if is_well_within and is_far and trend.latest is None and safe < months:
            return Proposal(months, "It is well within its tolerance, but its trend is still uncertain.")
        shorter = min(proposal.months, max(safe, months // 2, 1))
        return Proposal(shorter, f"Its trend may reach the tolerance as early as {trend.earliest}.")
    return proposal
