"""From the machine's permissible error to the uncertainty of a point's distance from a plane.

The inputs are the components of PS and of the vectors in the normal, taken as independent.
Lengths are in metres.

Source: Jakubiec and Płowucha, Advances in Manufacturing Science and Technology 37(3), 2013.
"""

import math
from dataclasses import dataclass

import numpy as np

from certgen.job.cmm_keys import PermissibleError
from certgen.kinds.cmm_deviation.models import (
    Array,
    Model,
    Product,
    Vectors,
    gradient,
    multiply,
    sensitivities,
    signed_distance,
)
from certgen.metrology.uncertainty.monte_carlo import simulate

# A direction less certain than this, in radians, is noise.
_LEAST_CERTAIN_DIRECTION = 0.1


@dataclass(frozen=True)
class Component:
    """One coordinate difference, such as the z of AB, with its standard uncertainty."""

    vector: str
    axis: str
    value: float
    uncertainty: float
    sensitivity: float


@dataclass(frozen=True)
class Distance:
    """The signed distance of S from the plane through one choice of P."""

    plane_point: str
    vectors: Vectors
    value: float
    components: tuple[Component, ...]

    @property
    def uncertainty(self) -> float:
        """JCGM 100, equation 10."""
        return math.hypot(*(part.sensitivity * part.uncertainty for part in self.components))


def distances(model: Model, points: Vectors, mpe: PermissibleError) -> list[Distance]:
    """The distance for each choice of P, the least uncertain first."""
    found = []
    for plane_point in model.plane_points:
        vectors = model.vectors(points, plane_point)
        slopes = sensitivities(model, plane_point, vectors)
        components = tuple(
            Component(name, axis, float(value), mpe.standard_uncertainty(float(value)), float(slope))
            for name, vector in vectors.items()
            for axis, value, slope in zip("xyz", vector, slopes[name], strict=True)
        )
        value = float(signed_distance(model, plane_point, vectors))
        found.append(Distance(plane_point, vectors, value, components))
    # Symmetric points tie, and rounding must not break the tie differently on another machine.
    return sorted(found, key=lambda distance: float(f"{distance.uncertainty:.9e}"))


def is_defined(product: Product, vectors: Vectors, mpe: PermissibleError) -> bool:
    """Whether a vector, or a cross product, stands clear of its own uncertainty."""
    variance = sum(
        np.sum((slope * _uncertainties(vectors[name], mpe)) ** 2)
        for axis in np.eye(3)
        for name, slope in gradient(product, vectors, axis).items()
    )
    return bool(math.sqrt(variance) < _LEAST_CERTAIN_DIRECTION * np.linalg.norm(multiply(product, vectors)))


def simulate_errors(
    model: Model,
    distance: Distance,
    mpe: PermissibleError,
    trials: int,
    seed: int,
) -> Array:
    """The signed distance's error in each trial, with every component drawn from its distribution."""

    def trial(generator: np.random.Generator, count: int) -> Array:
        drawn = {}
        for name, vector in distance.vectors.items():
            if mpe.distribution == "rectangular":
                deviates = generator.uniform(-math.sqrt(3), math.sqrt(3), (count, 3))
            else:
                deviates = generator.standard_normal((count, 3))
            drawn[name] = vector + deviates * _uncertainties(vector, mpe)
        return signed_distance(model, distance.plane_point, drawn) - distance.value

    return simulate(trial, trials, seed, chunk=10_000)


def _uncertainties(vector: Array, mpe: PermissibleError) -> Array:
    return np.array([mpe.standard_uncertainty(value) for value in vector])
