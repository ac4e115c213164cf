"""How likely a survey's readings are on a smooth surface: the one yardstick for every slip.

A run's mean is the instrument's zero, and tells nothing. Its straight trend is the bow, of any size. The
rest is noise of the variance σ², and waviness: a Gaussian process in which readings d steps apart have the
covariance A·exp(−d²/2ℓ²). All runs share σ, A and ℓ, and the likelihood is averaged over a grid of them.
Values are in the survey's unit.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from certgen.metrology.uncertainty.monte_carlo import Array

FEWEST_READINGS = 4
# What polynomials up to this degree leave of a long run is taken as noise.
_HIGHEST_DEGREE = 24
# A over σ², and the number of values of ℓ, from one step to a whole run.
_WAVINESSES = np.array([0, *np.geomspace(0.1, 1e6, 18)])
_REACHES = 8


@dataclass(frozen=True)
class Texture:
    """The variances of the `noise` and the `bow`, A over σ², and the place of ℓ in its grid."""

    noise: float
    bow: float
    waviness: float
    reach: int

    @classmethod
    def stiff(cls, noise: float) -> "Texture":
        """Any bow and a slight, broad wave, read with this σ."""
        return cls(noise**2, np.inf, 3.0, _REACHES // 2)

    @classmethod
    def supple(cls, noise: float) -> "Texture":
        """Any bow and high waves of a few steps, which bend freely but have no kink."""
        return cls(noise**2, np.inf, 1e4, _REACHES // 2 - 1)


@dataclass(frozen=True)
class Fit:
    """`costs` are −2 ln of the likelihood of each noise, less a constant."""

    likeliest: Texture
    costs: Array

    @property
    def cost(self) -> float:
        return float(joint_cost(self.costs))


class _Waves:
    """For runs of one length and each ℓ: orthonormal `shapes` that vary independently, by `powers` × A."""

    def __init__(self, length: int, reaches: Array) -> None:
        places = np.linspace(-1, 1, length)
        terms = np.linalg.qr(np.polynomial.legendre.legvander(places, min(_HIGHEST_DEGREE, length - 1)))[0]
        self.bow, rest = terms[:, 1], terms[:, 2:]
        apart = np.subtract.outer(np.arange(length), np.arange(length))
        powers, turns = np.linalg.eigh(
            [rest.T @ np.exp(-((apart / each) ** 2) / 2) @ rest for each in reaches]
        )
        self.powers, self.shapes = np.maximum(powers, 0), rest @ turns
        # Over σ², by A, ℓ and shape.
        variances = 1 + _WAVINESSES[:, None, None] * self.powers
        self.weights, self.logarithm = 1 / variances, np.log(variances).sum(axis=2)


class Textures:
    """For runs of these `lengths`. `surprises` are −2 ln of the odds of each of the `noises`, which are σ."""

    def __init__(self, lengths: Sequence[int], noises: Array, surprises: Array) -> None:
        reaches = np.geomspace(1, max(*lengths, 8), _REACHES)
        self._waves = {length: _Waves(length, reaches) for length in set(lengths)}
        self._noises, self._surprises = noises[:, None, None] ** 2, surprises[:, None, None]

    def fit(self, runs: Sequence[Array]) -> Fit:
        misfit, logarithm = np.zeros((2, _WAVINESSES.size, _REACHES))
        bow = 0.0
        for run in runs:
            waves, centred = self._waves[run.size], run - run.mean()
            trend, squares = (centred @ waves.bow) ** 2, (centred @ waves.shapes) ** 2
            left = max(centred @ centred - trend - squares[0].sum(), 0.0)
            misfit += (waves.weights * squares).sum(axis=2) + left
            logarithm += waves.logarithm
            bow += trend / len(runs)
        degrees, bows = sum(run.size - 2 for run in runs), np.maximum(bow, self._noises)
        costs = degrees * np.log(self._noises) + logarithm + misfit / self._noises
        costs += len(runs) * (np.log(bows) + bow / bows) + self._surprises
        noise, waviness, reach = np.unravel_index(costs.argmin(), costs.shape)
        likeliest = Texture(self._noises[noise].item(), bows[noise].item(), _WAVINESSES[waviness], int(reach))
        return Fit(likeliest, joint_cost(costs.reshape(len(costs), -1)) + 2 * np.log(costs[0].size))

    def precisions(self, texture: Texture) -> dict[int, Array]:
        """For each length, the inverse P of a run's covariance: r·P·r is how ill readings r fit."""
        found = {}
        for length, waves in self._waves.items():
            shapes, powers = waves.shapes[texture.reach], texture.waviness * waves.powers[texture.reach]
            white = np.eye(length) - 1 / length
            wavy = shapes * (powers / (1 + powers)) @ shapes.T
            bowed = np.outer(waves.bow, waves.bow) * (1 - texture.noise / texture.bow)
            found[length] = (white - wavy - bowed) / texture.noise
        return found


def joint_cost(costs: Array) -> Array:
    """Of any one of the things along the last axis, each with its own −2 ln of the likelihood."""
    return -2 * np.logaddexp.reduce(-costs / 2, axis=-1)
