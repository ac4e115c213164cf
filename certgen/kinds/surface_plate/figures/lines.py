"""Lines, their names and obstacles, seen from above."""

from collections.abc import Iterable, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.path import Path

from certgen.drawing.canvas import write
from certgen.drawing.palette import ACCENT, MUTED
from certgen.kinds.surface_plate.model.line import Line
from certgen.metrology.uncertainty.monte_carlo import Array

# On the paper, in millimetres.
_CLOSEST_STATIONS = 1.5
_TAG_STYLE = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.85, "linewidth": 0}


def name_lines(axes: Axes, lines: Mapping[str, Line], millimetre: float) -> None:
    for name, place in name_places(lines, millimetre).items():
        write(axes, place.real, place.imag, name, size=6, weight="bold", bbox=_TAG_STYLE, zorder=3.5)


def name_places(lines: Mapping[str, Line], millimetre: float) -> dict[str, complex]:
    """Each name stands on the first half of its line, clear of other lines and names.

    A `millimetre` of the drawing is so long on the plate.
    """
    taken: dict[str, complex] = {}
    ends = [end for line in lines.values() for end in (line.first, line.last)]
    for name, line in lines.items():
        choices = line.first + line.direction * np.linspace(6 * millimetre, line.length / 2, 12)
        others = [other.distance_to(choices) for other in lines.values() if other is not line]
        room = np.min([np.abs(choices - each) / 2.5 for each in (*taken.values(), *ends)] + others, axis=0)
        taken[name] = complex(choices[np.minimum(room, 2.4 * millimetre).argmax()])
    return taken


def draw_obstacles(axes: Axes, rims: Iterable[Array], plate: Array) -> None:
    """Blank, since nothing is measured there, and only as far as they lie on the `plate`."""
    for rim in rims:
        patch = axes.add_artist(Polygon(rim, facecolor="white", edgecolor=MUTED, linewidth=0.6, zorder=1.5))
        patch.set_clip_path(Path(plate), axes.transData)


def draw_line(axes: Axes, stations: Array, step: float) -> None:
    """With arrows for its direction. The stations and the `step` are in millimetres on the paper."""
    axes.plot(
        *stations.T, color=ACCENT, lw=0.7, marker="o" if step >= _CLOSEST_STATIONS else "", markersize=1.8
    )
    start, way = stations[0], stations[-1] - stations[0]
    for fraction in (0.27, 0.77):
        tip = start + fraction * way
        arrow(axes, tip - way / np.hypot(*way), tip, ACCENT)


def arrow(axes: Axes, start: Array, tip: Array, colour: str) -> None:
    along = (tip - start) / np.hypot(*(tip - start))
    side = np.array([-along[1], along[0]])
    axes.plot(*np.array([start, tip - along]).T, color=colour, lw=0.7)
    axes.add_patch(
        Polygon([tip, tip - 2.8 * along + side, tip - 2.8 * along - side], fc=colour, lw=0, zorder=3)
    )
