"""The largest part of a plate that a survey says nothing of. Places are x + iy in metres."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from certgen.kinds.surface_plate.model.line import Places
from certgen.kinds.surface_plate.model.outline import Outline, millimetres
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.metrology.uncertainty.monte_carlo import Array

_RASTER, _KEPT, _ROUNDS = 61, 100, 9
_AROUND = (np.arange(-1, 2) + 1j * np.arange(-1, 2)[:, None]).ravel()


@dataclass(frozen=True)
class Circle:
    centre: complex
    diameter: float

    def to_dict(self) -> dict[str, Any]:
        return {"diameter_mm": self.diameter * 1e3, "centre_mm": millimetres(self.centre)}


def largest_circle(pattern: Pattern, judged: Outline) -> Circle:
    """The largest that has its centre on the `judged` area, and touches no line and no point.

    The best centres of a raster are sought out on ever finer ones, to within about 0.01 % of the plate.
    """
    points = None if pattern.lines else KDTree(np.column_stack([pattern.x, pattern.y]))

    def radii(centres: Places) -> Array:
        if points:
            free = points.query(np.column_stack([centres.real, centres.imag]))[0]
        else:
            free = np.min([line.distance_to(centres) for line in pattern.lines.values()], axis=0)
        return np.where(judged.holds(centres), free, 0.0)

    centres, spacing = judged.edge.raster(_RASTER), abs(judged.edge.size) / _RASTER
    for _ in range(_ROUNDS):
        spacing /= 2
        best = centres[np.argsort(-radii(centres), kind="stable")[:_KEPT]]
        centres = np.unique((best[:, None] + spacing * _AROUND).round(12))
    found = radii(centres)
    return Circle(complex(centres[found.argmax()]), 2 * float(found.max()))
