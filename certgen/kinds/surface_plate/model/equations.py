"""The equations that tie a pattern's lines together, and their misfit."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from certgen.metrology.uncertainty.monte_carlo import Array

Solver = Callable[[Array], Array]


@dataclass(frozen=True)
class Equations:
    """`design @ unknowns = observed @ rises`, with a design of full column rank. Each belongs to a line."""

    design: Array
    observed: Array
    lines: Sequence[str]

    @property
    def count(self) -> int:
        return int(self.design.shape[0])

    @property
    def degrees_of_freedom(self) -> int:
        return int(self.design.shape[0] - self.design.shape[1])

    def uncertainties(self, sigmas: Array) -> Array:
        """Each equation's standard uncertainty.

        √(Σ bᵢ²σᵢ²) for independent rises of standard uncertainty σᵢ, in metres (JCGM 100:2008, 5.1.2).
        """
        return np.sqrt(self.observed**2 @ sigmas**2)

    def faults_of(self, lines: Collection[str], sigmas: Array) -> Array:
        """A column for each way in which these lines can upset the equations, by one uncertainty."""
        rows = np.flatnonzero(np.isin(self.lines, list(lines)))
        faults = np.zeros((len(self.lines), len(rows)))
        faults[rows, np.arange(len(rows))] = self.uncertainties(sigmas)[rows] if rows.size else 0.0
        return faults

    def changes_to(self, other: "Equations", rises: Array, unknowns: Array, sigmas: Array) -> Array:
        """A column for each line: what the `other` order of interpolation changes in its equations."""
        change = other.residuals(rises, unknowns) - self.residuals(rises, unknowns)
        lines, is_changed = np.array(self.lines), np.abs(change) > 1e-6 * self.uncertainties(sigmas)
        columns = [change * (lines == line) for line in dict.fromkeys(lines[is_changed])]
        return np.reshape(columns, (-1, len(lines))).T

    def residuals(self, rises: Array, unknowns: Array) -> Array:
        return self.observed @ rises - self.design @ unknowns

    def augmented_solver(self, sigmas: Array) -> Solver:
        """Solves [[C, A], [Aᵀ, 0]] for right-hand columns, A being the design and C the covariance."""
        scaled, count = self.observed * sigmas, self.design.shape[1]
        inverse = np.linalg.inv(
            np.block([[scaled @ scaled.T, self.design], [self.design.T, np.zeros((count, count))]])
        )
        return lambda sides: inverse @ sides


class Closure:
    """How badly the lines meet: χ² after a generalised least-squares fit, for rises of uncertainty `sigmas`.

    The augmented system (Björck, Numerical Methods for Least Squares Problems, 4.3) stays as sparse as
    the equations, and is factored once for all the questions that are put to it.
    """

    def __init__(self, equations: Equations, sigmas: Array) -> None:
        self.equations = equations
        self._unit = float(sigmas.mean())
        self._sigmas = sigmas / self._unit
        self._solve = equations.augmented_solver(self._sigmas)

    def unknowns(self, rises: Array) -> Array:
        return self._solved(self.equations.observed @ rises[:, None])[self.equations.count :, 0]

    def misfit(self, rises: Array, effects: Array | None = None) -> float:
        """Each column of `effects` is a further error of the equations, of unit variance, that is fitted.

        The result is the χ² of a generalised least-squares fit, whitened by the equations' full covariance
        (docs/methods.md, "The uncertainty of a reading"). Rises are in metres.
        """
        if not self.equations.degrees_of_freedom:
            return 0.0
        effects = np.zeros((self.equations.count, 0)) if effects is None else effects
        sides = np.column_stack([self.equations.observed @ rises, effects]) / self._unit
        multipliers = self._solved(sides)[: len(sides)]
        products = sides[:, 1:].T @ multipliers
        sizes = np.linalg.solve(np.eye(effects.shape[1]) + products[:, 1:], products[:, 0])
        # A sum of squares, so that a survey that closes exactly gives zero and not a rounding error's root.
        errors = self._sigmas * (self.equations.observed.T @ (multipliers[:, 0] - multipliers[:, 1:] @ sizes))
        return float(errors @ errors + sizes @ sizes)

    def _solved(self, sides: Array) -> Array:
        return self._solve(np.vstack([sides, np.zeros((self.equations.design.shape[1], sides.shape[1]))]))
