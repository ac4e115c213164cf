"""The linear map W from a survey's rises to its stations' heights, and noise passed through it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.surveys.lines import MIDDLE_NODES
from certgen.uncertainty.monte_carlo import Array

# Up to this many rises, one dense product is faster than running sums.
_DENSE_RISES = 200
_BLOCK_ROWS = 256


@dataclass(frozen=True)
class HeightMap:
    """Heights are each line's running sum plus `rises @ segments @ correction`, which has low rank.

    A column of `segments` sums the rises between two nodes. Heights that were measured directly have
    neither: their map is the identity. Where rises are noisy, `sigmas` are their independent standard
    uncertainties and each row of `shared` is a further effect, of unit variance, on several at once.
    """

    pattern: Pattern
    segments: Array | None = None
    correction: Array | None = None

    def apply(self, rises: Array) -> Array:
        """Heights for one survey, or for one survey a row."""
        if self.segments is not None and len(self.segments) <= _DENSE_RISES:
            return rises @ self._matrix
        return self._sum_and_correct(rises)

    @cached_property
    def _matrix(self) -> Array:
        return self._sum_and_correct(np.eye(sum(self.pattern.steps.values())))

    def _sum_and_correct(self, rises: Array) -> Array:
        if self.segments is None or self.correction is None:
            return rises.copy()
        heights = rises @ self.segments @ self.correction
        for name, steps in rise_slices(self.pattern).items():
            line = self.pattern.lines[name]
            heights[..., line.start + 1 : line.stop] += rises[..., steps].cumsum(axis=-1)
        return heights

    def responses(self, sigmas: Array, shared: Array | None = None) -> Iterator[Array]:
        """In blocks, the heights that one standard uncertainty of each source alone would cause."""
        for first in range(0, len(sigmas), _BLOCK_ROWS):
            yield self.apply(np.eye(min(_BLOCK_ROWS, len(sigmas) - first), len(sigmas), first) * sigmas)
        if shared is not None:
            yield self.apply(shared)

    def uncertainty(
        self, weights: dict[str, Array], sigmas: Array, shared: Array | None = None
    ) -> dict[str, float]:
        """The standard uncertainty of each weighted sum of the heights: GUM equation 10."""
        if not weights:
            return {}
        columns = np.column_stack(list(weights.values()))
        variances = sum(((block @ columns) ** 2).sum(axis=0) for block in self.responses(sigmas, shared))
        return dict(zip(weights, np.sqrt(variances).tolist(), strict=True))

    def node_uncertainty(self, sigmas: Array, shared: Array | None = None) -> dict[str, float]:
        return self.uncertainty(node_weights(self.pattern), sigmas, shared)


def rise_slices(pattern: Pattern) -> dict[str, slice]:
    """Each line's part of the rises, which are one fewer than its stations."""
    return {
        name: slice(line.start - index, line.stop - index - 1)
        for index, (name, line) in enumerate(pattern.lines.items())
    }


def segment_sums(pattern: Pattern, line: str, fractions: Array) -> Array:
    """Columns that sum a line's rises between successive `fractions` of it, sharing a step that is cut."""
    count = pattern.steps[line]
    covered = np.clip(fractions * count - np.arange(count)[:, None], 0, 1)
    columns = np.zeros((sum(pattern.steps.values()), len(fractions) - 1))
    columns[rise_slices(pattern)[line]] = np.diff(covered, axis=1)
    return columns


def station_weights(pattern: Pattern, line: str, fraction: float) -> Array:
    """Weights that give a line's height at a `fraction` of its length, between stations if need be."""
    count = pattern.steps[line]
    weights = np.zeros(len(pattern.x))
    weights[pattern.lines[line]] = np.maximum(0, 1 - np.abs(np.arange(count + 1) - fraction * count))
    return weights


def node_weights(pattern: Pattern) -> dict[str, Array]:
    """Weights for a Union Jack's nine nodes, or for a grid's corners."""
    if pattern.name == "union-jack":
        places = {MIDDLE_NODES[line]: (line, 0.5) for line in ("AH", "AC", "GH", "AG", "CH")}
        back, front = "AC", "GH"
    elif pattern.name == "grid":
        places = {}
        back, front = f"X{sum(line[0] == 'X' for line in pattern.lines)}", "X1"
    else:
        return {}
    places |= {"A": (back, 0.0), "C": (back, 1.0), "G": (front, 0.0), "H": (front, 1.0)}
    return {node: station_weights(pattern, *places[node]) for node in sorted(places)}
