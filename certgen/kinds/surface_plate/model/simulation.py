"""Flatness under simulated noise: Haitjema, "Moody Revisited", Metrology 6(2), 27 (2026)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from certgen.kinds.surface_plate.model.flatness import PLANES, Planes
from certgen.kinds.surface_plate.model.height_map import HeightMap
from certgen.metrology.uncertainty.monte_carlo import (
    GUARD_FRACTION,
    Array,
    Progress,
    Summary,
    generator_for,
    in_chunks,
    summarise,
)

# Each draw has its own random stream, so changing these changes what a seed gives.
_DRAW_HEIGHTS, _DRAW_TRIALS = 140_000, (16, 4000)
# Threads that work in long strides seldom wait for each other.
_DRAWS_IN_A_CHUNK = 5
_NO_NOISE = 2.0**-300


@dataclass(frozen=True)
class PlaneSimulation:
    """One plane's flatness under simulated noise. `guarded_bias` is taken about a third of the surface."""

    summary: Summary
    bias: float
    guarded_bias: float


class Trials:
    """Gaussian noise on the rises, as it reaches the heights in each trial."""

    def __init__(
        self, height_map: HeightMap, sigmas: Array, count: int, seed: int, shared: Array | None = None
    ) -> None:
        self.count, self.pattern, stations = count, height_map.pattern, len(height_map.pattern.x)
        self._map, self._sigmas, self._shared, self._seed = height_map, sigmas, shared, seed
        self._draw_size = int(np.clip(_DRAW_HEIGHTS // stations, *_DRAW_TRIALS))
        self.chunk = _DRAWS_IN_A_CHUNK * self._draw_size

    def noise(self, index: int, count: int) -> Array:
        """One chunk of it, with a row for each trial."""
        noise = np.empty((count, len(self.pattern.x)))
        for draw, first in enumerate(range(0, count, self._draw_size), index * _DRAWS_IN_A_CHUNK):
            rows = noise[first : first + self._draw_size]
            rows[:] = self._drawn(generator_for(self._seed, draw), len(rows))
        return noise

    def _drawn(self, generator: np.random.Generator, count: int) -> Array:
        rises = generator.standard_normal((count, len(self._sigmas)))
        rises *= self._sigmas
        if self._shared is not None:
            rises += generator.standard_normal((count, len(self._shared))) @ self._shared
        return self._map.apply(rises)


def simulate_flatness(
    trials: Trials,
    heights: Array,
    planes: Sequence[str] = PLANES,
    *,
    scale: float = 1.0,
    progress: Progress | None = None,
    threads: int | None = None,
) -> dict[str, PlaneSimulation]:
    """Add `scale` times each trial's noise to the surface `heights`, and evaluate it again.

    The bias is the trials' mean less the flatness of `heights` (Haitjema 2026, by the method of JCGM
    101:2008). The guarded bias is the same about a third of `heights`, which is certgen's own rule
    (docs/methods.md). All are in metres.
    """
    geometry = Planes(trials.pattern)
    surfaces = {plane: geometry.level(heights, "LSPL" if plane == "MZPL" else plane) for plane in planes}
    zone = geometry.minimum_zone(heights) if "MZPL" in planes else None
    guarded_sums: dict[str, list[float]] = {plane: [] for plane in planes}

    # Scaling one surface down is cheaper than scaling every trial's noise up.
    scale = max(scale, _NO_NOISE)

    def flatness(noise: Array, surface: Array, plane: str) -> Array:
        if zone and plane == "MZPL":
            return scale * geometry.zone.widths(noise, zone.basis, surface / scale)
        return scale * _ranges(noise + surface / scale)

    def work(index: int, count: int) -> Array:
        noise, values = trials.noise(index, count), np.empty((count, len(planes)))
        for column, (plane, surface) in enumerate(surfaces.items()):
            levelled = geometry.level(noise, plane)
            values[:, column] = flatness(levelled, surface, plane)
            guarded_sums[plane].append(float(flatness(levelled, GUARD_FRACTION * surface, plane).sum()))
        return values

    values = in_chunks(work, trials.count, trials.chunk, progress, threads)
    simulations = {}
    for column, plane in enumerate(planes):
        summary = summarise(values[:, column])
        measured = zone.width if zone and plane == "MZPL" else float(np.ptp(surfaces[plane]))
        # fsum is exact, so the order in which the threads finished cannot matter.
        guarded = math.fsum(guarded_sums[plane]) / trials.count - GUARD_FRACTION * measured
        simulations[plane] = PlaneSimulation(summary, summary.mean - measured, guarded)
    return simulations


def _ranges(surfaces: Array) -> Array:
    # Along short rows, argmax is several times as fast as max.
    offsets = np.arange(len(surfaces)) * surfaces.shape[1]
    return surfaces.take(offsets + surfaces.argmax(axis=1)) - surfaces.take(offsets + surfaces.argmin(axis=1))
