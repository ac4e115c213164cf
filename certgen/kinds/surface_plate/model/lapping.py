"""The least stone that lapping must take off a plate. Lengths are in metres."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.spatial import KDTree

from certgen.kinds.surface_plate.model.outline import Outline
from certgen.metrology.uncertainty.monte_carlo import Array

_LEAST_SAMPLES, _SAMPLES_A_STATION = 40_000, 16
_SAME_PLACE = 1e-6  # of the pattern's size
_NOTHING = 1e-7  # of the heights' range: the solver's own tolerance


@dataclass(frozen=True)
class Lapping:
    """`removal` takes each station down to the plane z = a + b·x + c·y. `ceiling` holds a, b and c."""

    removal: Array
    ceiling: Array

    def excess(self, x: Array, y: Array, heights: Array) -> Array:
        """How far any point stands above that plane."""
        return heights - (self.ceiling[0] + self.ceiling[1] * x + self.ceiling[2] * y)


def least_removal(x: Array, y: Array, heights: Array, limit: float, plate: Outline | None = None) -> Lapping:
    """Lapping only removes, so the zone of height `limit` must have no station below it.

    With its lower plane p, minimise Σ wᵢ·max(zᵢ − pᵢ − limit, 0) subject to pᵢ ≤ zᵢ, where wᵢ is the area
    nearest to station i. This linear programme is solved as its dual, which has three equations for any
    number of stations: maximise Σ uᵢ·(zᵢ − limit) − vᵢ·zᵢ with 0 ≤ uᵢ ≤ wᵢ, vᵢ ≥ 0, and u − v orthogonal to
    every plane. Without the `plate`, the stations' bounding box stands for it.
    """
    scale, count = float(np.ptp(heights)) or 1.0, len(heights)
    z = (heights - heights.min()) / scale
    planes = np.array([np.ones(count), (x - x.mean()) / np.ptp(x), (y - y.mean()) / np.ptp(y)])
    areas = nearest_areas(x, y, plate)
    found = linprog(
        np.r_[limit / scale - z, z],
        A_eq=np.hstack([planes, -planes]),
        b_eq=np.zeros(3),
        bounds=np.column_stack([np.zeros(2 * count), np.r_[areas / areas.mean(), np.full(count, np.inf)]]),
        options={"presolve": False},
    )
    if not found.success:
        raise ArithmeticError(f"the plane to lap to was not found: {found.message}")
    slopes = -scale * found.eqlin.marginals[1:] / [np.ptp(x), np.ptp(y)]
    levelled = heights - slopes[0] * x - slopes[1] * y
    top = levelled.min() + limit
    return Lapping(np.where(levelled - top > _NOTHING * scale, levelled - top, 0.0), np.r_[top, slopes])


def nearest_areas(x: Array, y: Array, plate: Outline | None = None) -> Array:
    """How much of the plate is nearest to each station, by a fine grid. Those in one place share."""
    stations = np.column_stack([x, y])
    corners = stations if plate is None else np.column_stack([plate.edge.rim.real, plate.edge.rim.imag])
    places, sides = stations - corners.min(axis=0), np.ptp(corners, axis=0)
    keys = np.rint(places / sides.max() / _SAME_PLACE)
    _, first, index, sharing = np.unique(
        keys, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    across = int(np.sqrt(max(_LEAST_SAMPLES, _SAMPLES_A_STATION * len(first))))
    middles = (np.arange(across) + 0.5) / across
    samples = np.stack(np.meshgrid(middles, middles), axis=-1).reshape(-1, 2) * sides
    area = sides.prod()
    if plate:
        is_stone = plate.holds((samples + corners.min(axis=0)) @ [1, 1j])
        samples, area = samples[is_stone], area * is_stone.mean()
    # Each place counts as a sample too, so that none weighs nothing.
    counts = np.bincount(KDTree(places[first]).query(samples)[1], minlength=len(first)) + 1
    return np.asarray((counts / sharing)[index.ravel()] * area / counts.sum())
