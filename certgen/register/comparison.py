"""Evidence that the lab's results hold (ISO/IEC 17025, 7.7): En of two certificates, and a control chart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

import numpy as np
from matplotlib.figure import Figure

from certgen.archive.queries.certificates import lookup
from certgen.archive.queries.items import EarlierResult, headline
from certgen.archive.store.database import Archive
from certgen.archive.store.register_view import RegisterView
from certgen.drawing import palette
from certgen.drawing.canvas import TEXT_SIZE, new_figure, place_axes
from certgen.errors import InputError
from certgen.wording.rounding import UNIT_SIZES

FEWEST_FOR_A_CHART = 5
_BASELINE = 10
_D2 = 1.128  # The mean range of two normal values, in standard deviations (ISO 7870-2).
_RUN = 8


@dataclass(frozen=True)
class Comparison:
    """`en` is the first result less the second, over √(U₁² + U₂²) (ISO 13528)."""

    first: EarlierResult
    second: EarlierResult
    en: float
    cautions: tuple[str, ...]

    @property
    def agrees(self) -> bool:
        return abs(self.en) <= 1

    @property
    def sentence(self) -> str:
        verdict = "agree within" if self.agrees else "differ by more than"
        return (
            f"En = {self.en:.2f}: {self.first.number} and {self.second.number} {verdict} their uncertainties."
        )

    def to_dict(self) -> dict[str, object]:
        numbers = [self.first.number, self.second.number]
        return {"en": self.en, "agrees": self.agrees, "result": self.first.name, "numbers": numbers}


def compare(archive: Archive, first: str, second: str) -> Comparison:
    with archive.reading() as connection:
        view, records = RegisterView(connection), [lookup(connection, each) for each in (first, second)]
        items = [(item := view.get(each.item_id or "")) and view.root(item).id for each in records]
    one, other = map(headline, records)
    if one.number == other.number:
        raise InputError("These are one certificate. Name two.")
    if items[0] != items[1]:
        named = " and ".join(f"{each.number} is for {each.serial} of {each.customer}" for each in records)
        raise InputError(
            f"En compares two results of one item, but {named}. If those are one, join them first."
        )
    if one.name != other.name or one.value is None or other.value is None:
        raise InputError(
            f"{one.number} and {other.number} do not start with the same result. Check the numbers."
        )
    if not (one.expanded_uncertainty and other.expanded_uncertainty):
        raise InputError("En needs the uncertainty of both results, and one of these states none.")
    cautions = [f"{each.number} is {each.status}." for each in records if each.ending]
    cautions += [f"{each.number} is in doubt ({', '.join(each.doubts)})." for each in records if each.doubts]
    if (later := max(records, key=lambda each: (each.calibrated, each.sequence))).lapped:
        cautions.append(f"The item was lapped for {later.number}, so the two results are of two surfaces.")
    en = (one.value - other.value) / math.hypot(one.expanded_uncertainty, other.expanded_uncertainty)
    return Comparison(one, other, en, tuple(cautions))


@dataclass(frozen=True)
class ControlChart:
    """In metres. The first `baseline` results set the limits, and `signals` names the odd results."""

    results: list[EarlierResult]
    baseline: int
    centre: float
    sigma: float
    signals: list[tuple[EarlierResult, str]]


def control_chart(results: Sequence[EarlierResult]) -> ControlChart | None:
    """A chart of individual values, with σ from their moving range (ISO 7870-2).

    The newest result never sets the limits that judge it. Only a recorded lapping starts the chart again.
    """
    known = [each for each in results if each.value is not None]
    lapped = [at for at, each in enumerate(known) if each.as_found not in (None, each.value)]
    run = known[max(lapped, default=0) :]
    if len(run) < FEWEST_FOR_A_CHART:
        return None
    values = [each.value or 0.0 for each in run]
    first = values[: min(_BASELINE, len(values) - 1)]
    centre, sigma = fmean(first), fmean(abs(later - earlier) for earlier, later in pairwise(first)) / _D2
    # Results that were rounded to one value show no scatter.
    sigma = sigma or (run[0].expanded_uncertainty or 0) / 2
    if not sigma:
        return None
    scores = [(value - centre) / sigma for value in values]
    signals = [(run[at], words) for at in range(len(run)) if (words := _signal(scores[: at + 1]))]
    return ControlChart(run, len(first), centre, sigma, signals)


def _signal(scores: Sequence[float]) -> str:
    """Of the last score, by the Western Electric rules."""
    outward = [score * math.copysign(1, scores[-1]) for score in scores]
    if outward[-1] > 3:
        return "beyond an action limit"
    if outward[-1] > 2 and sum(score > 2 for score in outward[-3:]) >= 2:
        return "two of three beyond a warning limit"
    return f"{_RUN} in a row on one side" if len(scores) >= _RUN and min(outward[-_RUN:]) > 0 else ""


def chart_figure(chart: ControlChart, unit: str) -> Figure:
    figure, size = new_figure(178, 78), UNIT_SIZES[unit]
    axes = place_axes(figure, left=14, bottom=11, right=3, top=7)
    lines = (
        (0, "-", palette.MUTED, "Mean"),
        (2, ":", palette.MUTED, "Warning"),
        (3, "--", palette.ALERT, "Action"),
    )
    for count, style, colour, name in lines:
        for sign in (1, -1) if count else (1,):
            level = (chart.centre + sign * count * chart.sigma) / size
            axes.axhline(
                level, color=colour, linestyle=style, linewidth=0.9, label=name if sign > 0 else None
            )
    marked = [result for result, _ in chart.signals]
    for shown, style, colour in ((chart.results, "o-", palette.ACCENT), (marked, "s", palette.ALERT)):
        days, values = [each.calibrated for each in shown], [(each.value or 0) / size for each in shown]
        axes.plot(np.array(days, "datetime64[D]"), values, style, color=colour, linewidth=0.9, markersize=4)
    axes.set(xlabel="Date of calibration", ylabel=f"Result ({unit})")
    axes.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize=TEXT_SIZE, borderpad=0
    )
    return figure
