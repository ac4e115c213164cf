"""The figures of a certificate of geometric deviations."""

import math
from itertools import combinations, product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from certgen.drawing.canvas import new_drawing, write
from certgen.drawing.palette import ACCENT, ACCENT_LIGHT, ALERT, INK, MUTED, RULE
from certgen.kinds.cmm_deviation.details import Finding
from certgen.kinds.cmm_deviation.models import Array, multiply

_WIDTH, _HEIGHT = 86, 49  # of a sketch, in mm
_SHORTEST_DRAWN_DISTANCE = 0.2  # of the points' span


def sketch(finding: Finding) -> Figure:
    """The points in the machine's axes, with their datum, the plane through P, and S lifted clear of it."""
    characteristic, distance = finding.characteristic, finding.distance
    model, span = characteristic.model, characteristic.span
    normal = multiply(model.normal, distance.vectors)
    normal = normal / np.linalg.norm(normal)
    foot = characteristic.points["S"] - distance.value * normal
    lift = math.copysign(max(abs(distance.value), _SHORTEST_DRAWN_DISTANCE * span), distance.value)
    points = characteristic.points | {"S": foot + lift * normal}
    corners = _patch(np.array([foot, *(points[name] for name in model.plane_points)]), normal, span)

    view = _clearest_view(np.array([*points.values(), foot]), normal, span)
    extent = np.vstack([corners, *points.values()]) @ view
    scale = min((_WIDTH - 26) / np.ptp(extent[:, 0]), (_HEIGHT - 8) / np.ptp(extent[:, 1]))
    middle = (extent.min(axis=0) + extent.max(axis=0)) / 2

    def paper(*places: Array) -> Array:
        return np.asarray((np.array(places) @ view - middle) * scale + [_WIDTH / 2 + 6, _HEIGHT / 2]).T

    figure, axes = new_drawing(_WIDTH, _HEIGHT)
    if "AC" in model.normal_vectors and "A" not in model.plane_points:
        axes.fill(*paper(*(points[name] for name in "ABC")), color=RULE, alpha=0.45, linewidth=0)
    axes.fill(*paper(*corners), facecolor=ACCENT_LIGHT + "80", edgecolor=ACCENT, linewidth=0.5)
    arrow = {"arrowstyle": "-|>,head_length=0.5,head_width=0.17", "shrinkA": 0, "shrinkB": 2}
    for name in (*model.normal_vectors, f"{distance.plane_point}S"):
        tail, head = paper(points[name[0]], points[name[1]]).T
        look = {"color": ACCENT if name[1] == "S" else MUTED, "linewidth": 0.7, "mutation_scale": 8}
        axes.annotate("", head, tail, arrowprops=arrow | look)
    axes.plot(*paper(foot, points["S"]), color=ALERT, linewidth=1.3, solid_capstyle="butt")
    axes.plot(*paper(foot), "o", markersize=2.6, color=ALERT, markerfacecolor="white", markeredgewidth=0.6)

    places = paper(*points.values()).T
    for name, place in zip(points, places, strict=True):
        axes.plot(*place, "o", markersize=3.4, markeredgewidth=0, color=ALERT if name == "S" else INK)
        others = np.vstack([places, paper(foot).T])
        x, y = place + 2.9 * _free_direction(place, others)
        write(axes, x, y, name, size=9)
    _draw_axes(axes, view)
    return figure


def _patch(inside: Array, normal: Array, span: float) -> Array:
    """A rectangle in the plane around the points `inside` it, squared to the machine's axes if it can be."""
    first = np.cross(normal, np.eye(3)[np.abs(normal).argmin()])
    first /= np.linalg.norm(first)
    basis = np.array([first, np.cross(normal, first)])
    flat = (inside - inside[0]) @ basis.T
    half = np.maximum(np.ptp(flat, axis=0) / 2 + 0.1 * span, 0.22 * span)
    middle = (flat.min(axis=0) + flat.max(axis=0)) / 2
    return np.asarray(inside[0] + (middle + half * [[-1, -1], [1, -1], [1, 1], [-1, 1]]) @ basis)


def _clearest_view(points: Array, normal: Array, span: float) -> Array:
    """Of some views with z up, the 3 × 2 projection that keeps the points apart and the plane open."""

    def projection(azimuth: float, elevation: float) -> Array:
        right = np.array([math.cos(azimuth), math.sin(azimuth), 0])
        up = math.sin(elevation) * np.array([-right[1], right[0], 0]) + [0, 0, math.cos(elevation)]
        return np.column_stack([right, up])

    def clarity(view: Array) -> float:
        gap = min(math.dist(*pair) for pair in combinations(points @ view, 2)) / span
        upright = float(np.linalg.norm(normal @ view))
        return round(
            (min(gap, 0.15) + 0.01) * min(upright, 0.8) * min(math.sqrt(abs(1 - upright**2)), 0.4), 6
        )

    angles = np.radians(list(product((25, -25, 40, -40, 60, -60, 115, -115), (25, 35))))
    return max((projection(*pair) for pair in angles), key=clarity)


def _free_direction(place: Array, others: Array) -> Array:
    """The way from a point that is farthest from the lines to all the others."""
    offsets = others - place
    lengths = np.linalg.norm(offsets, axis=1)
    taken = offsets[lengths > 0] / lengths[lengths > 0, None]
    angles = np.linspace(0, 2 * math.pi, 16, endpoint=False)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(directions[(directions @ taken.T).max(axis=1, initial=-1).argmin()])


def _draw_axes(axes: Axes, view: Array) -> None:
    origin = np.array([8.0, 7.0])
    for name, direction in zip("xyz", view, strict=True):
        axes.plot(*np.column_stack([origin, origin + 5 * direction]), color=MUTED, linewidth=0.5)
        end = origin + 5 * direction + 1.6 * direction / np.linalg.norm(direction)
        write(axes, end[0], end[1], name, color=MUTED)
