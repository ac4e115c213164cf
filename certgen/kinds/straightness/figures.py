"""The figures of a straightness certificate."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from certgen.drawing.canvas import label, label_axis, new_figure, number_room, place_axes, write
from certgen.drawing.labels import name_or_number
from certgen.drawing.palette import ACCENT, ACCENT_LIGHT, ALERT, INK
from certgen.evaluation import Result
from certgen.kinds.straightness import sentences
from certgen.kinds.straightness.details import EdgeDetails
from certgen.kinds.straightness.propagation import ellipse_radius
from certgen.kinds.straightness.zone import LEGEND, Curve, zone_figure
from certgen.wording.phrases import PLAIN, Numeral, Translator
from certgen.wording.rounding import UNIT_SIZES, format_length

_RUNS_IN_A_LEGEND = 10
_NAME_ROOM = 34  # mm
_MARKERS = "osD^v<>PXh"
_ELLIPSES = {0.90: (1, 1.2), 0.95: (4, 1.5), 0.99: ()}


def profiles(details: EdgeDetails, result: Result, unit: str, translator: Translator = PLAIN) -> Figure:
    """Each run's points above its lowest one, over the zone of the mean straightness."""
    position, runs, fits = (
        details.settings.measurement.unit_along,
        details.edge.runs,
        details.reported_profiles,
    )
    colours = colormaps["viridis"](np.linspace(0.15, 0.75, len(runs))) if len(runs) > 1 else [ACCENT]
    curves = [
        Curve(
            np.sort(along) / position.si,
            fitted.deviations[np.argsort(along)],
            colours[index],
            _MARKERS[index % len(_MARKERS)],
            name=name_or_number(run.name, index + 1, 6) if 1 < len(runs) <= _RUNS_IN_A_LEGEND else "",
        )
        for index, (run, fitted, along) in enumerate(zip(runs, fits, details.places, strict=True))
    ]
    return zone_figure(curves, result, str(position), unit, translator)


def repeated_point(details: EdgeDetails, unit: str, translator: Translator = PLAIN) -> Figure:
    """The probings of one point about their mean, within the 90, 95 and 99 % error ellipses."""
    size, edge = UNIT_SIZES[unit], details.edge
    figure = new_figure(86, 53, translator)
    axes = place_axes(figure, left=12 + number_room(unit), bottom=9, right=28, top=2)
    angles = np.linspace(0, 2 * math.pi, 121)
    outline = edge.scatter.factor() @ [np.cos(angles), np.sin(angles)] / size
    reach = ellipse_radius(max(_ELLIPSES)) * np.abs(outline).max()
    if edge.repeated_point is not None:
        offsets = (edge.repeated_point - edge.repeated_point.mean(axis=0)) / size
        # Probings that read the same are drawn once, so that a long series stays a small picture.
        x, y = np.unique((offsets * size).round(9), axis=0).T / size
        style: dict[str, Any] = {"markersize": 2.8, "markeredgewidth": 0, "rasterized": len(x) > 2000}
        axes.plot(
            x,
            y,
            "o",
            color=INK,
            alpha=0.7,
            label=label(axes, sentences.PROBING(), 17, lines=2),
            zorder=3,
            **style,
        )
        reach = max(reach, np.abs(offsets).max())
    for confidence, dashes in _ELLIPSES.items():
        x, y = ellipse_radius(confidence) * outline
        axes.fill(x, y, color=ACCENT_LIGHT, alpha=0.22, linewidth=0)
        axes.plot(x, y, color=ACCENT, linewidth=0.7, dashes=dashes, label=f"{confidence * 100:g} %")
    angle = details.reported_profiles[0].angle
    axes.axline(
        (0, 0),
        (math.cos(angle), math.sin(angle)),
        color=ALERT,
        linewidth=0.6,
        label=label(axes, sentences.THE_EDGE(), 17, lines=2),
    )
    limits = (-1.08 * reach, 1.08 * reach)
    axes.set(xlim=limits, ylim=limits, aspect="equal", xlabel=f"x ({unit})", ylabel=f"y ({unit})")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(2 if unit == "in" else 6, steps=[1, 2, 5, 10]))
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), **LEGEND)
    return figure


def methods(details: EdgeDetails, unit: str, translator: Translator = PLAIN) -> Figure:
    """One run's standard uncertainty by each method; the one in the budget is dark."""
    size = UNIT_SIZES[unit]
    found = {name: value for name, value in details.uncertainty.items() if value is not None}
    figure = new_figure(86, 40, translator)
    axes = place_axes(figure, left=_NAME_ROOM + 2, bottom=8.5, right=2, top=1)
    longest = max(*found.values(), 1e-9) / size
    for row, (name, value) in enumerate(found.items()):
        axes.barh(row, value / size, 0.62, color=ACCENT if name == details.budgeted_method else ACCENT_LIGHT)
        write(axes, value / size + 0.02 * longest, row, Numeral(format_length(value, unit)), ha="left")
    axes.set_yticks(
        range(len(found)), [label(axes, sentences.METHODS[name](), _NAME_ROOM, lines=2) for name in found]
    )
    axes.tick_params(axis="y", length=0, labelcolor=INK)
    axes.xaxis.set_major_locator(MaxNLocator(2 if unit == "in" else 5, steps=[1, 2, 5, 10]))
    axes.set(
        xlim=(0, (1.18 + number_room(unit) / 30) * longest),
        ylim=(len(found) - 0.4, -0.6),
    )
    label_axis(axes, "x", sentences.UNCERTAINTY_OF_ONE_RUN(), unit)
    return figure
