"""The linear map W from a survey's rises to its stations' heights, and noise passed through it."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from certgen.kinds.surface_plate.model.interpolation import over_rises, usual_rule, weights_at
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.line_directions import MIDDLE_NODES

# Up to this many rises, one dense product is faster than running sums.
_DENSE_RISES = 200
_BLOCK_ROWS = 128


class HeightMap:
    """The identity, for heights that were measured directly. Patterns of lines refine it.

    Where rises are noisy, `sigmas` are their independent standard uncertainties and each row of `shared`
    is a further effect, of unit variance, on several at once.
    """

    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern
        self._rises = sum(pattern.steps.values())

    def apply(self, rises: Array) -> Array:
        """Heights for one survey, or for one survey a row.

        z = W·r, with rises r and heights z in metres.
        """
        return rises @ self._matrix if 0 < self._rises <= _DENSE_RISES else self.heights_of(rises)

    def sensitivities(self, weights: Array) -> Array:
        """For each row of weights on the heights, the same sum's weights on the rises: the transpose of W."""
        return weights

    def heights_of(self, rises: Array) -> Array:
        """As `apply`, without setting W up for many surveys."""
        return rises.copy()

    @cached_property
    def _matrix(self) -> Array:
        return self.heights_of(np.eye(self._rises))

    def responses(self, sigmas: Array, shared: Array | None = None) -> Iterator[Array]:
        """In blocks, the heights that one standard uncertainty of each source alone would cause."""
        for first in range(0, len(sigmas), _BLOCK_ROWS):
            yield self.apply(np.eye(min(_BLOCK_ROWS, len(sigmas) - first), len(sigmas), first) * sigmas)
        if shared is not None:
            yield self.apply(shared)

    def uncertainty(
        self, weights: Mapping[str, Array], sigmas: Array, shared: Array | None = None
    ) -> dict[str, float]:
        """The standard uncertainty of each weighted sum of the heights: GUM equation 10."""
        if not weights:
            return {}
        found = propagated(self.sensitivities(np.array(list(weights.values()))), sigmas, shared)
        return dict(zip(weights, found.tolist(), strict=True))

    def node_uncertainty(self, sigmas: Array, shared: Array | None = None) -> dict[str, float]:
        return self.uncertainty(node_weights(self.pattern), sigmas, shared)


class RunningSums(HeightMap):
    """Heights are each line's running sum plus `rises @ sums.T @ correction`, which has low rank."""

    def __init__(self, pattern: Pattern, sums: Array, correction: Array) -> None:
        super().__init__(pattern)
        self._sums, self._correction = sums, correction

    def plus(self, sums: Array, correction: Array) -> "RunningSums":
        """With a further correction."""
        return RunningSums(
            self.pattern, np.vstack([self._sums, sums]), np.vstack([self._correction, correction])
        )

    def sensitivities(self, weights: Array) -> Array:
        own = np.hstack([over_rises(weights[:, line]) for line in self.pattern.slices.values()])
        return own + weights @ self._correction.T @ self._sums

    def heights_of(self, rises: Array) -> Array:
        heights = rises @ self._sums.T @ self._correction
        for name, line in self.pattern.slices.items():
            heights[..., line.start + 1 : line.stop] += rises[..., self.pattern.rise_slices[name]].cumsum(
                axis=-1
            )
        return heights


def propagated(sensitivities: Array, sigmas: Array, shared: Array | None) -> Array:
    """The standard uncertainty of each row's weighted sum of the rises.

    u² = Σ cᵢ²σᵢ² + Σ (c·sₖ)², where each row sₖ of `shared` is an error that several rises have in common
    (JCGM 100:2008, 5.2.2). All are in metres.
    """
    variances = sensitivities**2 @ sigmas**2
    if shared is not None:
        variances += ((sensitivities @ shared.T) ** 2).sum(axis=-1)
    return np.sqrt(variances)


def station_weights(pattern: Pattern, line: str, fraction: float) -> Array:
    """Weights that give a line's height at a `fraction` of its length, between stations if need be."""
    weights = np.zeros(len(pattern.x))
    weights[pattern.slices[line]] = weights_at(pattern.lines[line].fractions, fraction, usual_rule(pattern))
    return weights


def node_weights(pattern: Pattern) -> dict[str, Array]:
    """Weights for a Union Jack's nine nodes, or for a grid's corners."""
    if pattern.name == "union-jack":
        places = {MIDDLE_NODES[line]: (line, 0.5) for line in ("AH", "AC", "GH", "AG", "CH")}
        back, front = "AC", "GH"
    elif pattern.name == "grid":
        places = {}
        front, *_, back = pattern.along("length")
    else:
        return {}
    places |= {"A": (back, 0.0), "C": (back, 1.0), "G": (front, 0.0), "H": (front, 1.0)}
    return {node: station_weights(pattern, *places[node]) for node in sorted(places)}
