"""Flatness under simulated noise: Haitjema, "Moody Revisited", Metrology 6(2), 27 (2026)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from certgen.kinds.surface_plate.model.flatness import PLANES, planes_of
from certgen.kinds.surface_plate.model.height_map import HeightMap
from certgen.remembering import remembered
from certgen.uncertainty.monte_carlo import (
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
# 24 MB, which holds the usual trials of any common Union Jack.
_MOST_KEPT_HEIGHTS, _MOST_KEPT_STATIONS = 3_000_000, 200
_NO_NOISE = 2.0**-300


@dataclass(frozen=True)
class PlaneSimulation:
    """One plane's flatness under simulated noise. `guarded_bias` is taken about a third of the surface."""

    summary: Summary
    bias: float
    guarded_bias: float


class Trials:
    """Gaussian noise on the rises, as it reaches the heights in each trial.

    No reading enters it. So a small pattern's noise can be kept, to serve the next survey on that pattern.
    """

    def __init__(
        self,
        height_map: HeightMap,
        sigmas: Array,
        count: int,
        seed: int,
        shared: Array | None = None,
        *,
        keep: bool = False,
    ) -> None:
        self.count, self.pattern, stations = count, height_map.pattern, len(height_map.pattern.x)
        self._map, self._sigmas, self._shared, self._seed = height_map, sigmas, shared, seed
        self._draw_size = int(np.clip(_DRAW_HEIGHTS // stations, *_DRAW_TRIALS))
        self.chunk = _DRAWS_IN_A_CHUNK * self._draw_size
        self.are_kept = keep and stations <= _MOST_KEPT_STATIONS and count * stations <= _MOST_KEPT_HEIGHTS
        self._kept = _store([*height_map.responses(sigmas, shared)], count, seed) if self.are_kept else {}

    def noise(self, index: int, count: int) -> Array:
        """One chunk of it, with a row for each trial."""
        if index in self._kept:
            return self._kept[index]
        noise = np.empty((count, len(self.pattern.x)))
        for draw, first in enumerate(range(0, count, self._draw_size), index * _DRAWS_IN_A_CHUNK):
            rows = noise[first : first + self._draw_size]
            rows[:] = self._drawn(generator_for(self._seed, draw), len(rows))
        if self.are_kept:
            self._kept[index] = noise
        return noise

    def _drawn(self, generator: np.random.Generator, count: int) -> Array:
        rises = generator.standard_normal((count, len(self._sigmas)))
        rises *= self._sigmas
        if self._shared is not None:
            rises += generator.standard_normal((count, len(self._shared))) @ self._shared
        return self._map.apply(rises)


@remembered(4)
def _store(responses: list[Array], count: int, seed: int) -> dict[int, Array]:
    """The arguments are all that the noise depends on."""
    return {}


def simulate_flatness(
    trials: Trials,
    heights: Array,
    planes: Sequence[str] = PLANES,
    *,
    scale: float = 1.0,
    progress: Progress | None = None,
    threads: int | None = None,
) -> dict[str, PlaneSimulation]:
    """Add `scale` times each trial's noise to the surface `heights`, and evaluate it again."""
    geometry = planes_of(trials.pattern)
    surfaces = {plane: geometry.level(heights, "LSPL" if plane == "MZPL" else plane) for plane in planes}
    zone = geometry.zone_of(heights) if "MZPL" in planes else None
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


class Simulations(Mapping[str, PlaneSimulation]):
    """Every plane's. A verdict needs only the `first`, so where the noise is kept, the others wait."""

    def __init__(
        self, trials: Trials, heights: Array, scale: float, first: str, progress: Progress | None
    ) -> None:
        self._trials, self._heights, self._scale = trials, heights, scale
        self._planes = planes_of(trials.pattern).names
        self._found = self._simulate((first,) if trials.are_kept else self._planes, progress)

    def _simulate(
        self, planes: Sequence[str], progress: Progress | None = None
    ) -> dict[str, PlaneSimulation]:
        return simulate_flatness(self._trials, self._heights, planes, scale=self._scale, progress=progress)

    def __getitem__(self, plane: str) -> PlaneSimulation:
        found = self._found
        if plane in self._planes and plane not in found:
            found = self._found = found | self._simulate([each for each in self._planes if each not in found])
        return found[plane]

    def __iter__(self) -> Iterator[str]:
        return iter(self._planes)

    def __len__(self) -> int:
        return len(self._planes)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets the results, and not the noise."""
        return dict, (dict(self),)


def _ranges(surfaces: Array) -> Array:
    # Along short rows, argmax is several times as fast as max.
    offsets = np.arange(len(surfaces)) * surfaces.shape[1]
    return surfaces.take(offsets + surfaces.argmax(axis=1)) - surfaces.take(offsets + surfaces.argmin(axis=1))
