"""The equations that tie a pattern's lines together, and their misfit."""

from dataclasses import dataclass

import numpy as np

from certgen.uncertainty.monte_carlo import Array


@dataclass(frozen=True)
class Equations:
    """`design @ unknowns = rises @ observed`, with a design of full column rank."""

    design: Array
    observed: Array

    def uncertainties(self, sigmas: Array) -> Array:
        """Each equation's standard uncertainty."""
        return np.sqrt(sigmas**2 @ self.observed**2)

    def solver(self, divisors: Array) -> Array:
        """The matrix from right-hand sides to unknowns, by least squares on the divided equations."""
        divided = self.design * (divisors.max() / divisors[:, None]) ** 2
        return np.linalg.solve(self.design.T @ divided, divided.T).astype(np.float64)

    def misfit(self, rises: Array, sigmas: Array, shared: Array | None = None) -> tuple[float, int]:
        """χ² after a generalised least-squares fit, whitened by the full covariance, and its freedom."""
        if self.design.shape[0] == self.design.shape[1]:
            return 0.0, 0
        scaled = self.observed * sigmas[:, None]
        if shared is not None:
            scaled = np.vstack([scaled, shared @ self.observed])
        whitened = np.linalg.solve(
            np.linalg.cholesky(scaled.T @ scaled), np.column_stack([self.design, rises @ self.observed])
        )
        # QR's last diagonal element is the residuals' norm; unlike normal equations, it bears uneven sigmas.
        residual = np.asarray(np.linalg.qr(whitened, mode="r"))[-1, -1]
        return float(residual**2), self.design.shape[0] - self.design.shape[1]
