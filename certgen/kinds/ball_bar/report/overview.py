"""The first page's picture: the set-up, and the points with what was found at each."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from certgen.drawing.canvas import (
    LEAST_SCALE,
    TEXT_SIZE,
    label,
    label_axis,
    new_figure,
    number_room,
    place_axes,
    write,
)
from certgen.drawing.labels import name_or_number
from certgen.drawing.palette import ACCENT, ACCENT_LIGHT, ALERT, HEIGHT_SCALE, INK, MUTED, RULE, WASH
from certgen.kinds import sentences as shared
from certgen.kinds.ball_bar import sentences
from certgen.kinds.ball_bar.details import POSITION_UNITS, SurveyDetails
from certgen.kinds.ball_bar.model.alignment import distances
from certgen.kinds.ball_bar.model.axes import AXES
from certgen.kinds.ball_bar.model.trilateration import Array, sockets
from certgen.wording.phrases import PLAIN, Translator
from certgen.wording.rounding import UNIT_SIZES

# Where a step along x, y and z goes on the paper, seen from the front right and from above.
_VIEW = np.array([[0.94, -0.12], [0.40, 0.29], [0.0, 0.95]])
_LONGEST_LINE = 0.08  # of the volume's diagonal
_LARGER_IS_DARKER = HEIGHT_SCALE.reversed()


def magnification(details: SurveyDetails) -> float:
    """A round factor that makes the largest deviation easy to see; 1 where there is none."""
    comparison = details.comparison
    if not comparison or comparison.distances.max() < 1e-9:
        return 1.0
    wanted = _LONGEST_LINE * np.linalg.norm(np.ptp(comparison.commanded, axis=0)) / comparison.distances.max()
    return max(float(f"{wanted:.0e}"), 1.0)


def overview(details: SurveyDetails, base: Array, unit: str, translator: Translator = PLAIN) -> Figure:
    comparison = details.comparison
    points = comparison.commanded if comparison else details.positions
    values = (comparison.distances if comparison else distances(details.simulated.uncertainty)) / UNIT_SIZES[
        unit
    ]
    worst = int(values.argmax())
    figure = new_figure(178, 105, translator)
    _set_up(_bare(place_axes(figure, left=0, right=130, bottom=6, top=6)), details.positions, base, worst)

    key_room = 10 + number_room(unit)
    axes = _bare(place_axes(figure, left=49, right=key_room + 5, bottom=1, top=1))
    _box(axes, points, unit, translator)
    flat = points @ _VIEW
    if comparison:
        tips = (points + magnification(details) * comparison.deviations) @ _VIEW
        gaps = np.full_like(flat, np.nan)
        axes.plot(*np.stack([flat, tips, gaps], axis=1).reshape(-1, 2).T, color=INK, linewidth=0.6)
        axes.plot(*flat.T, "o", color=MUTED, markersize=1.6, markeredgewidth=0)
        flat = tips
    scale = Normalize(0, max(values.max(), LEAST_SCALE / UNIT_SIZES[unit]))
    size = 20 if len(points) <= 200 else 7
    colours = _LARGER_IS_DARKER(scale(values))
    axes.scatter(flat[:, 0], flat[:, 1], s=size, c=colours, edgecolors=INK, linewidths=0.35, zorder=3)
    axes.plot(*flat[worst], "o", color=ALERT, markersize=10, fillstyle="none", markeredgewidth=0.9, zorder=4)
    axes.annotate(
        label(axes, shared.POINT(), 0, after=name_or_number(details.names[worst], worst + 1)),
        flat[worst],
        xytext=(0, 7),
        textcoords="offset points",
        ha="center",
        size=TEXT_SIZE,
        color=ALERT,
        weight="bold",
        bbox={"facecolor": "white", "linewidth": 0, "pad": 0.6, "alpha": 0.85},
    )
    key = place_axes(figure, left=175.5 - key_room, right=key_room, bottom=26, top=26)
    figure.colorbar(ScalarMappable(scale, _LARGER_IS_DARKER), cax=key, ticks=MaxNLocator(6))
    label_axis(key, "y", sentences.FROM_COMMANDED() if comparison else sentences.OF_A_POSITION(), unit)
    return figure


def _bare(axes: Axes) -> Axes:
    axes.set_axis_off()
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.09)
    return axes


def _set_up(axes: Axes, positions: Array, base: Array, shown: int) -> None:
    corners, flat = sockets(base) @ _VIEW, positions @ _VIEW
    axes.fill(*corners.T, facecolor=WASH, edgecolor=MUTED, linewidth=0.6)
    axes.plot(*flat.T, "o", color=ACCENT_LIGHT, markersize=2.6, markeredgewidth=0)
    for number, corner in enumerate(corners, 1):
        axes.plot(*np.stack([corner, flat[shown]]).T, color=ACCENT, linewidth=0.9)
        axes.plot(*corner, "o", color=ACCENT, markersize=10)
        write(axes, corner[0], corner[1], str(number), color="white", weight="bold", va="center_baseline")
    axes.plot(*flat[shown], "o", color=ALERT, markersize=4.5)


def _box(axes: Axes, points: Array, unit: str, translator: Translator) -> None:
    """The volume's edges, and its range along the three that face the reader."""
    low, high = points.min(axis=0), points.max(axis=0)
    corners = list(itertools.product((False, True), repeat=3))
    for first, second in itertools.combinations(corners, 2):
        if np.sum(np.not_equal(first, second)) == 1:
            axes.plot(*(np.where([first, second], high, low) @ _VIEW).T, color=RULE, linewidth=0.6, zorder=0)
    symbol, size = POSITION_UNITS[unit]
    edges = (([0.5, 0, 0], (-3, -27), -7.3), ([1, 0.5, 0], (19, -24), 36), ([0, 0, 0.5], (-30, -8), 90))
    for axis, (along, offset, angle) in enumerate(edges):
        if high[axis] - low[axis] <= 0.1 * (high - low).max():
            continue
        start, end = (f"{round(value[axis] / size, 1) + 0:g}".replace("-", "−") for value in (low, high))
        axes.annotate(
            translator.numeral(f"{AXES[axis]}: {start} … {end} {symbol}"),
            (low + (high - low) * along) @ _VIEW,
            xytext=offset,
            textcoords="offset points",
            rotation=angle,
            ha="center",
            va="center",
            size=TEXT_SIZE,
            color=MUTED,
        )
