"""Flatness (FLTt, ISO 12781-1) from three reference planes, measured and under simulated noise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from certgen.geometry.minimum_zone import MinimumZone
from certgen.kinds.surface_plate.model.height_map import HeightMap
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.uncertainty.monte_carlo import GUARD_FRACTION, Array, Progress, Summary, simulate, summarise

PLANES = ("EDPL", "LSPL", "MZPL")
# A chunk's arrays then stay in the processor's cache. Changing this changes what a seed draws.
_CHUNK_HEIGHTS = 140_000
_CORNER_REACH = 0.02


@dataclass(frozen=True)
class Flatness:
    """`deviations` are from the plane, with the lowest at zero; `value` is locally `weights @ heights`."""

    value: float
    deviations: Array
    weights: Array


@dataclass(frozen=True)
class PlaneSimulation:
    """One plane's flatness under simulated noise. `guarded_bias` is taken about a third of the surface."""

    summary: Summary
    bias: float
    guarded_bias: float


class Planes:
    """The reference planes through one pattern's stations."""

    def __init__(self, pattern: Pattern) -> None:
        x = (pattern.x - pattern.centre[0]) / pattern.length + 0.5
        y = (pattern.y - pattern.centre[1]) / pattern.width + 0.5
        self.zone = MinimumZone(x, y)
        self._terms = np.array([np.ones_like(x), x, y])
        # Heights times a plane's fit are its coefficients.
        self._fits: dict[str, Array] = {"LSPL": np.linalg.pinv(self._terms).astype(np.float64)}
        distances = [np.hypot(x - right, y - back) for right, back in ((0, 1), (1, 0), (1, 1), (0, 0))]
        has_corners = all(distance.min() <= _CORNER_REACH for distance in distances)
        if has_corners and not pattern.lines:
            corner_a, corner_h, corner_c, corner_g = (
                (distance == distance.min()) / (distance == distance.min()).sum() for distance in distances
            )
            conditions = np.column_stack([corner_a - corner_h, corner_c - corner_g, corner_a])
            self._fits["EDPL"] = conditions @ np.linalg.inv(self._terms @ conditions)
        self.names = tuple(plane for plane in PLANES if has_corners or plane != "EDPL")

    def level(self, heights: Array, plane: str) -> Array:
        """Heights from EDPL or LSPL. Those from lines already stand on EDPL."""
        return heights - heights @ self._fits[plane] @ self._terms if plane in self._fits else heights

    def flatness(self, heights: Array, plane: str) -> Flatness:
        if plane == "MZPL":
            zone = self.zone.solve(self.level(heights, "LSPL"))
            return Flatness(zone.width, zone.deviations - zone.deviations.min(), zone.weights)
        deviations = self.level(heights, plane)
        weights = np.zeros(len(heights))
        order = np.argsort(deviations, kind="stable")
        weights[order[-1]], weights[order[0]] = 1, -1
        if plane in self._fits:
            weights -= self._fits[plane] @ (self._terms @ weights)
        return Flatness(float(np.ptp(deviations)), deviations - deviations.min(), weights)


def simulate_flatness(
    height_map: HeightMap,
    heights: Array,
    sigmas: Array,
    trials: int,
    seed: int,
    planes: Sequence[str] = PLANES,
    *,
    shared: Array | None = None,
    progress: Progress | None = None,
    threads: int | None = None,
) -> dict[str, PlaneSimulation]:
    """Add Gaussian noise to the rises of the surface `heights`, and evaluate it again: Haitjema (2026)."""
    geometry = Planes(height_map.pattern)
    surfaces = {plane: geometry.level(heights, "LSPL" if plane == "MZPL" else plane) for plane in planes}
    start = geometry.zone.solve(surfaces["MZPL"]).basis if "MZPL" in planes else None
    guarded_sums: dict[str, list[float]] = {plane: [] for plane in planes}

    def flatness(noisy: Array, plane: str) -> Array:
        return geometry.zone.widths(noisy, start) if plane == "MZPL" else _ranges(noisy)

    def model(generator: np.random.Generator, count: int) -> Array:
        noise = generator.standard_normal((count, len(sigmas)))
        noise *= sigmas
        if shared is not None:
            noise += generator.standard_normal((count, len(shared))) @ shared
        noise = height_map.apply(noise)
        values = np.empty((count, len(planes)))
        for column, (plane, surface) in enumerate(surfaces.items()):
            levelled = geometry.level(noise, plane)
            values[:, column] = flatness(levelled + surface, plane)
            guarded_sums[plane].append(float(flatness(levelled + GUARD_FRACTION * surface, plane).sum()))
        return values

    chunk = max(16, _CHUNK_HEIGHTS // len(heights))
    values = simulate(model, trials, seed, chunk=min(chunk, 4000), progress=progress, threads=threads)
    simulations = {}
    for column, plane in enumerate(planes):
        summary, measured = summarise(values[:, column]), geometry.flatness(heights, plane).value
        # fsum is exact, so the order in which the threads finished cannot matter.
        guarded = math.fsum(guarded_sums[plane]) / trials - GUARD_FRACTION * measured
        simulations[plane] = PlaneSimulation(summary, summary.mean - measured, guarded)
    return simulations


def _ranges(surfaces: Array) -> Array:
    # Along short rows, argmax is several times as fast as max.
    offsets = np.arange(len(surfaces)) * surfaces.shape[1]
    return surfaces.take(offsets + surfaces.argmax(axis=1)) - surfaces.take(offsets + surfaces.argmin(axis=1))
