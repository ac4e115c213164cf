"""A plate's heights and flatness by one method, and the reading noise passed through them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.flatness import Flatness, Planes
from certgen.kinds.surface_plate.model.height_map import HeightMap
from certgen.kinds.surface_plate.model.methods import Model
from certgen.kinds.surface_plate.model.simulation import PlaneSimulation, Trials, simulate_flatness
from certgen.metrology.uncertainty.monte_carlo import Array, Progress


@dataclass(frozen=True)
class Surface:
    """`flatness` is from the reported `plane`, and `by_plane` from each that the stations allow."""

    map: HeightMap
    planes: Planes
    heights: Array
    plane: str

    @cached_property
    def flatness(self) -> Flatness:
        return self.planes.flatness(self.heights, self.plane)

    def flatness_of(self, rises: Array) -> float:
        """What the same method and plane would make of other rises."""
        return self.planes.flatness(self.map.apply(rises), self.plane).value

    @cached_property
    def by_plane(self) -> dict[str, Flatness]:
        return {
            plane: self.flatness if plane == self.plane else self.planes.flatness(self.heights, plane)
            for plane in self.planes.names
        }


@dataclass(frozen=True)
class Noise:
    """What the readings' noise does to a surface. `sigmas` and `shared` are the rises' own."""

    sigmas: Array
    shared: Array | None
    simulations: Mapping[str, PlaneSimulation]
    gum: Mapping[str, float]
    heights: Array
    deviations: Array


def surface_of(plate: Plate, model: Model) -> Surface:
    mapping = model.height_map(plate.rises.sigmas)
    return Surface(mapping, Planes(model.pattern), mapping.apply(plate.rises.values), plate.plane)


def propagate_noise(plate: Plate, surface: Surface, repeatability: float, progress: Progress | None) -> Noise:
    """By Monte Carlo and linearly: to each flatness, and to each height as reported and from LSPL."""
    options, (sigmas, shared) = plate.settings.evaluation, plate.rises.noise(repeatability)
    trials = Trials(surface.map, plate.rises.sigmas, options.trials, options.seed, plate.rises.shared)
    simulations = simulate_flatness(
        trials, surface.heights, surface.planes.names, scale=repeatability, progress=progress
    )
    gum = surface.map.uncertainty(
        {plane: fit.weights for plane, fit in surface.by_plane.items()}, sigmas, shared
    )
    reported, levelled = np.zeros((2, len(surface.heights)))
    for block in surface.map.responses(sigmas, shared):
        reported += np.einsum("ij,ij->j", block, block)
        block = surface.planes.level(block, "LSPL")
        levelled += np.einsum("ij,ij->j", block, block)
    return Noise(sigmas, shared, simulations, gum, np.sqrt(reported), np.sqrt(levelled))
