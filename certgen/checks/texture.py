"""How likely a survey's readings are on a smooth surface: the one yardstick for every slip.

Each run is split into orthonormal polynomials. Its mean is the instrument's zero, and tells nothing. The
first term is the bow, of any size. Term k after it has the variance σ² + A·ρᵏ: noise, and waviness that fades
with k. σ, A and ρ are fitted to all runs together, by maximum likelihood on a grid. Values are in the
survey's unit.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from certgen.metrology.uncertainty.monte_carlo import Array

# Later terms are taken as noise.
_TERMS = 12
# σ over the repeatability, A over σ², and ρ.
_NOISES = np.geomspace(0.35, 16, 18)
_WAVINESSES = np.array([0, *np.geomspace(1, 1e6, 16)])
_FADINGS = np.array([0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85, 1.0])
# How far ln σ may stray from the repeatability's, as a standard deviation.
_NOISE_SLACK = 0.4


@dataclass(frozen=True)
class Texture:
    """`variances` are the terms', the bow's first. `cost` is −2 ln of the likelihood, less a constant."""

    noise: float
    variances: Array
    cost: float = 0.0


class Textures:
    """For runs of these `lengths`, read with about this `repeatability`."""

    def __init__(self, lengths: Sequence[int], repeatability: float) -> None:
        self._terms = {length: polynomials(np.arange(length), _TERMS)[:, 1:] for length in set(lengths)}
        noises, wavinesses, fadings = (each.ravel() for each in np.meshgrid(_NOISES, _WAVINESSES, _FADINGS))
        self._noises = (noises * repeatability) ** 2
        fading = wavinesses[:, None] * fadings[:, None] ** np.arange(_TERMS - 1)
        # The last column is for all that the terms leave.
        self._variances = self._noises[:, None] * (1 + np.pad(fading, ((0, 0), (0, 1))))
        self._logarithms, self._surprise = np.log(self._variances), (np.log(noises) / _NOISE_SLACK) ** 2
        self.stiff = Texture(repeatability**2, repeatability**2 * np.array([1e6, 10, *[1] * (_TERMS - 2)]))

    def fit(self, runs: Sequence[Array]) -> Texture:
        squares, counts = np.zeros((2, _TERMS + 1))
        for run in runs:
            centred = run - run.mean()
            terms = (centred @ self._terms[run.size]) ** 2
            squares[: terms.size] += terms
            counts[: terms.size] += 1
            squares[-1] += max(centred @ centred - terms.sum(), 0.0)
            counts[-1] += run.size - 1 - terms.size
        bows = np.maximum(squares[0] / counts[0], self._variances[:, 0])
        costs = counts[0] * np.log(bows) + squares[0] / bows + self._surprise
        costs += self._logarithms @ counts[1:] + (1 / self._variances) @ squares[1:]
        best = int(costs.argmin())
        variances = np.array([bows[best], *self._variances[best, :-1]])
        return Texture(float(self._noises[best]), variances, float(costs[best]))

    def precisions(self, texture: Texture) -> dict[int, Array]:
        """For each length, the inverse P of a run's covariance: r·P·r is how ill readings r fit."""
        return {
            length: (np.eye(length) - 1 / length) / texture.noise
            + terms * (1 / texture.variances[: terms.shape[1]] - 1 / texture.noise) @ terms.T
            for length, terms in self._terms.items()
        }


def polynomials(places: NDArray[np.intp], degree: int) -> Array:
    """Orthonormal over `places`, a column each, as far as they allow."""
    scaled = 2 * (places - places.min()) / max(np.ptp(places), 1) - 1
    return np.linalg.qr(np.polynomial.legendre.legvander(scaled, min(degree, places.size - 1)))[0]
