"""The deviation of all the points on a feature, and the few of them that decide it. Lengths are in metres.

The zones are those of ISO 1101: two parallel planes, as free to turn as the datum leaves them.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from certgen.job.cmm_keys import PermissibleError
from certgen.kinds.cmm_deviation.models import CROSSED_EDGES, MODELS, Array, Model, Vectors, multiply
from certgen.kinds.cmm_deviation.propagation import distances, is_defined
from certgen.metrology.geometry.lines import profile, sensitivities
from certgen.metrology.geometry.minimum_zone import MinimumZone

_TIE = 1e-9


@dataclass(frozen=True)
class Deciding:
    """The `model` on these `points` gives the uncertainty. A position has no `zone`."""

    model: Model
    points: dict[str, Array]
    zone: float | None = None


def flatness(named: Vectors, feature: Array, mpe: PermissibleError) -> Deciding:
    """The minimum zone. It touches a face and a corner of four points' tetrahedron, or two crossed edges."""
    centred = feature - feature.mean(axis=0)
    x, y, heights = np.linalg.svd(centred, full_matrices=False)[2] @ centred.T
    zone = MinimumZone(x, y).solve(heights)
    touching = feature[np.unique(zone.basis.stations)]
    is_usable = len(touching) == 4 and np.linalg.matrix_rank(touching - touching[0], mpe.constant.si) > 1
    corners = list(touching if is_usable else named.values())
    ways = [
        Deciding(model, dict(zip("ABCS", order, strict=True)), zone.width)
        for model in (MODELS["flatness"], CROSSED_EDGES)
        for order in permutations(corners)
    ]
    # The zone's width is six times the volume over this product, so the largest gives the narrowest.
    sizes = [np.linalg.norm(_normal(way.model, way.points)) for way in ways]
    narrowest = [way for way, size in zip(ways, sizes, strict=True) if size >= max(sizes) * (1 - _TIE)]
    return min(
        narrowest, key=lambda way: float(f"{distances(way.model, way.points, mpe)[0].uncertainty:.8e}")
    )


def position(model: Model, named: Vectors, feature: Array, nominal: float) -> Deciding:
    """The point that is farthest from its `nominal` distance."""
    heights = (feature - named["A"]) @ _direction(_normal(model, named))
    return Deciding(model, {**named, "S": feature[np.abs(np.abs(heights) - nominal).argmax()]})


def orientation(model: Model, named: Vectors, feature: Array, mpe: PermissibleError) -> Deciding:
    """The narrowest zone that the datum allows. With L, it may turn about the datum's axis or normal."""
    normal, centred = _direction(_normal(model, named)), feature - feature.mean(axis=0)
    if "L" in named:
        pivot = _direction(multiply(("AB", "AC") if "C" in named else "AB", model.vectors(named, "K")))
        fitted = profile(centred @ np.cross(pivot, normal), centred @ normal, "MZLI")
        weights = sensitivities(fitted, "MZLI")[1]
        zone, touching = fitted.straightness, np.flatnonzero(weights)
        chosen = touching[np.argsort(np.abs(weights[touching]))]
    else:
        heights = centred @ normal
        zone, chosen = float(np.ptp(heights)), np.unique([heights.argmin(), heights.argmax()])
    if len(chosen) == len(model.feature_points):
        points = {**named, **dict(zip(model.feature_points, feature[chosen], strict=True))}
        if is_defined(model.normal, model.vectors(points, "A"), mpe):
            return Deciding(model, points, zone)
    return Deciding(model, dict(named), zone)


def widest(feature: Array) -> tuple[Array, Array, Array]:
    """Two points that lie about the farthest apart, and the point that is farthest from their line."""
    first = feature[np.linalg.norm(feature - feature.mean(axis=0), axis=1).argmax()]
    second = feature[np.linalg.norm(feature - first, axis=1).argmax()]
    return first, second, feature[np.linalg.norm(np.cross(feature - first, second - first), axis=1).argmax()]


def _normal(model: Model, points: Vectors) -> Array:
    return multiply(model.normal, model.vectors(points, model.plane_points[0]))


def _direction(vector: Array) -> Array:
    return vector / float(np.linalg.norm(vector))
