"""What the ball bar itself does anywhere in the working volume. Lengths are in metres.

Source: Canning, Ziegert and Schmitz (2007), section 6, figures 8 and 9.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.chebyshev import chebvander2d

from certgen.kinds.ball_bar.model.alignment import deviations, distances
from certgen.kinds.ball_bar.model.error_model import Bar, ErrorModel, LengthModel
from certgen.kinds.ball_bar.model.trilateration import Array, legs_to, locate, propagate, sensitivities

_DEGREES = (6, 2)  # in the length, and in the cosine of the slope, with whose square a bend's error goes
_LENGTHS, _SLOPES = 14, 3
_MEAN_TRIALS, _TRIALS_AT_ONCE = 2000, 100
_SIMULATED_ERRORS = 20_000


def position_uncertainty(model: LengthModel, base: Array, positions: Array) -> Array:
    """√(u(x)² + u(y)² + u(z)²) by the GUM's law, at positions of any shape."""
    jacobian = sensitivities(positions.reshape(-1, 3), base)
    return distances(propagate(jacobian, model.covariance(base))).reshape(positions.shape[:-1])


@dataclass(frozen=True)
class MeanError:
    """The simulated mean less the nominal position.

    A length's mean error depends only on that length and its slope. So it is simulated once, on a raster of
    those two, and carried to any position by the sensitivities.
    """

    bar: Bar
    base: Array
    of_base: Array
    coefficients: Array

    @classmethod
    def simulate(cls, model: ErrorModel, base: Array, seed: int) -> "MeanError":
        # Sources that act to first order have no mean, and would only add noise.
        model = replace(model, sizes=replace(model.sizes, heat=0.0, interferometer=0.0, base_strain=0.0))
        bar, random = model.bar, np.random.default_rng(seed)
        raster = np.meshgrid(np.linspace(bar.shortest, bar.longest, _LENGTHS), np.linspace(0, 1, _SLOPES))
        lengths, cosines = (each.ravel() for each in raster)
        legs, heights = np.repeat(lengths[:, None], 3, axis=1), lengths * np.sqrt(1 - cosines**2)
        draws = [
            model.draw(random, _TRIALS_AT_ONCE, legs, heights, base)
            for _ in range(_MEAN_TRIALS // _TRIALS_AT_ONCE)
        ]
        of_legs = np.mean([errors for errors, _ in draws], axis=(0, 1, 3))
        of_base = np.mean([errors for _, errors in draws], axis=(0, 1, 2))
        coefficients, *_ = np.linalg.lstsq(_terms(bar, lengths, cosines), of_legs, rcond=None)
        return cls(bar, base, of_base, np.asarray(coefficients, dtype=float))

    def at(self, positions: Array) -> Array:
        """(x, y, z) at positions of any shape; NaN where the bar cannot reach."""
        flat = positions.reshape(-1, 3)
        legs = legs_to(flat, self.base)
        cosines = np.sqrt(np.maximum(1 - (flat[:, 2:] / legs) ** 2, 0))
        of_legs = _terms(self.bar, legs, cosines) @ self.coefficients
        of_legs[(legs < self.bar.shortest) | (legs > self.bar.longest)] = np.nan
        lengths = np.hstack([of_legs, np.broadcast_to(self.of_base, of_legs.shape)])
        errors: Array = np.einsum("pcl,pl->pc", sensitivities(flat, self.base), lengths)
        return errors.reshape(positions.shape)


def _terms(bar: Bar, lengths: Array, cosines: Array) -> Array:
    extension = (lengths - bar.shortest) / max(bar.longest - bar.shortest, 1e-9)
    return np.asarray(chebvander2d(2 * extension - 1, 2 * cosines - 1, _DEGREES))


def simulated_distances(model: LengthModel, base: Array, positions: Array, seed: int) -> Array:
    """The distances that would remain after the fit on a perfect machine, over all points and trials."""
    legs, trials = legs_to(positions, base), _SIMULATED_ERRORS // len(positions)
    leg_errors, base_errors = model.draw(np.random.default_rng(seed), trials, legs, positions[:, 2], base)
    return distances(deviations(locate(legs + leg_errors, base + base_errors), positions)).ravel()
