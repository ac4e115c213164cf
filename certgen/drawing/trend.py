"""An item's result over the years."""

from collections.abc import Sequence
from datetime import date

import numpy as np
from matplotlib import dates
from matplotlib.figure import Figure

from certgen.drawing import palette
from certgen.drawing.canvas import TEXT_SIZE, new_figure, place_axes
from certgen.errors import InputError
from certgen.wording.rounding import UNIT_SIZES

LABEL_SPACING = 0.12  # of the time axis; a label closer than this to the next is left out
LONGEST_LABEL = 20
SHORTEST_MARGIN = 20  # days
YEARS = range(1900, 2200)


def trend(points: Sequence[tuple[date, float, float, str]], tolerance: float | None, unit: str) -> Figure:
    """Each point is a date, a value, its expanded uncertainty and a label. Lengths are in metres."""
    # A slip in one date must not squeeze all the others into a corner, or leave the calendar.
    misdated = dict.fromkeys(point[3][:LONGEST_LABEL] for point in points if point[0].year not in YEARS)
    if not (points := [point for point in points if point[0].year in YEARS]):
        raise InputError(f"No trend can be drawn, since the date of {', '.join(misdated)} cannot be right.")
    when, values, expanded, labels = zip(*sorted(points, key=lambda point: point[0]), strict=True)
    days = dates.date2num(when)
    value, uncertainty = np.array([values, expanded]) / UNIT_SIZES[unit]

    figure = new_figure(178, 78)
    axes = place_axes(figure, left=14, bottom=11, right=3, top=7)
    axes.grid(axis="y", linewidth=0.4)
    axes.set_axisbelow(True)
    axes.errorbar(
        days,
        value,
        uncertainty,
        fmt="o-",
        color=palette.ACCENT,
        linewidth=0.9,
        markersize=4,
        capsize=3,
        label="Result ± expanded uncertainty",
    )
    extent = [0.0, *(value - uncertainty), *(value + uncertainty)]
    if tolerance is not None:
        extent.append(tolerance / UNIT_SIZES[unit])
        name = f"Tolerance, {extent[-1]:g} {unit}"
        axes.axhline(extent[-1], color=palette.ALERT, linestyle="--", linewidth=0.9, label=name)

    margin = max(0.08 * (days[-1] - days[0]), SHORTEST_MARGIN)
    span = days[-1] - days[0] + 2 * margin
    labelled = np.inf
    for day, top, label in reversed(list(zip(days, value + uncertainty, labels, strict=True))):
        if labelled - day >= LABEL_SPACING * span:
            labelled = day
            axes.annotate(
                label if len(label) <= LONGEST_LABEL else f"…{label[1 - LONGEST_LABEL :]}",
                (day, top),
                xytext=(0, 4),
                textcoords="offset points",
                ha="center",
                size=TEXT_SIZE,
                color=palette.MUTED,
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.5},
            )

    height = max(extent) - min(extent) or 1.0
    axes.set_xlim(days[0] - margin, days[-1] + margin)
    axes.set_ylim(min(extent) and min(extent) - 0.05 * height, max(extent) + 0.14 * height)
    axes.xaxis.set_major_locator(locator := dates.AutoDateLocator(minticks=3, maxticks=9))
    axes.xaxis.set_major_formatter(dates.AutoDateFormatter(locator))
    left_out = f" (not drawn, for an impossible date: {', '.join(list(misdated)[:3])})" if misdated else ""
    axes.set(xlabel=f"Date of calibration{left_out}", ylabel=f"Result ({unit})")
    axes.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize=TEXT_SIZE, borderpad=0
    )
    return figure
