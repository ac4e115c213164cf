"""From the uncertainty of a probed point to that of one run's straightness. Lengths are in metres.

After Zhu et al., Meas. Sci. Technol. 31 (2020) 035008.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from certgen.metrology.geometry.lines import Array, Line, Profile, sensitivities, straightness, turn
from certgen.metrology.uncertainty.monte_carlo import GUARD_FRACTION, Progress, Summary, simulate, summarise

NORMALITY_LEVEL = 0.05

_POINTS_IN_A_CHUNK = 30_000
_LEAST_VARIANCE = 1e-30


@dataclass(frozen=True)
class PointScatter:
    """The standard uncertainties of one probed point along the machine's axes."""

    x: float
    y: float
    correlation: float = 0.0
    degrees_of_freedom: float = math.inf

    @classmethod
    def of(cls, probings: Array, last_digit: float, correlation: float | None = None) -> "PointScatter":
        """From one point's probings in metres, (n, 2). A stated `correlation` replaces theirs.

        Their covariance is the sample's, with no variance under last_digit²/12 (JCGM 100, F.2.2.1).
        """
        covariance = np.cov(probings - probings[0], rowvar=False)
        if correlation is not None:
            covariance *= np.eye(2)
        # A machine that repeats to its last digit is still no better than that digit, in any direction.
        variances, directions = np.linalg.eigh(covariance)
        covariance = (
            directions * np.maximum(variances, max(last_digit**2 / 12, _LEAST_VARIANCE)) @ directions.T
        )
        x, y = np.sqrt(np.diag(covariance)).tolist()
        found = float(np.clip(covariance[0, 1] / (x * y), -1, 1))
        return cls(x, y, found if correlation is None else correlation, len(probings) - 1)

    def factor(self, angle: float = 0.0) -> Array:
        """F with F·Fᵀ the covariance M, along and across a line at `angle` radians."""
        x = np.array([self.x, 0.0])
        y = self.y * np.array([self.correlation, math.sqrt(1 - self.correlation**2)])
        return np.array(turn(x, y, angle))

    def across(self, angle: float) -> float:
        return float(np.linalg.norm(self.factor(angle)[1]))


@dataclass(frozen=True)
class Normality:
    """The Jarque–Bera test: n/6·(S² + (K − 3)²/4) is χ² with two degrees of freedom."""

    statistic: float

    @classmethod
    def of(cls, values: Array) -> "Normality":
        centred = values - values.mean()
        variance = np.mean(centred**2)
        if variance == 0:
            return cls(0.0)
        standard = centred / math.sqrt(variance)
        skewness, kurtosis = np.mean(standard**3), np.mean(standard**4)
        return cls(float(len(values) / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4)))

    @property
    def probability(self) -> float:
        return math.exp(-self.statistic / 2)

    @property
    def is_normal(self) -> bool:
        return self.probability >= NORMALITY_LEVEL


@dataclass(frozen=True)
class Simulation:
    """One run's straightness under noise. A bias is the simulated mean less the noiseless value."""

    summary: Summary
    bias: float
    guarded_bias: float
    normality: Normality


def ellipse_radius(confidence: float) -> float:
    """√χ²(2, confidence): the error ellipse's size in standard deviations."""
    return math.sqrt(-2 * math.log1p(-confidence))


def confine(deviates: Array, confidence: float) -> Array:
    """Move standard normal pairs (axis 0) inside the error ellipse.

    Mapping each radius to the same quantile of the cut-off distribution gives exactly what drawing
    again until a pair lies inside would give, and keeps it paired with the plain simulation.
    """
    squared = np.maximum(np.sum(deviates**2, axis=0), np.finfo(float).tiny)
    return np.asarray(deviates * np.sqrt(-2 * np.log1p(confidence * np.expm1(-squared / 2)) / squared))


def formula_uncertainty(fitted: Profile, scatter: PointScatter, smoothing: csr_array | None = None) -> float:
    """The paper's equation 4 about the least-squares line: u·√(2 + Δs²/Σ(s − s̄)²).

    It takes the slope and the two extreme points, Δs apart, as independent, though they are not.
    """
    lever = fitted.along[fitted.across.argmax()] - fitted.along[fitted.across.argmin()]
    kept = 1.0 if smoothing is None else math.sqrt(smoothing.power(2).sum() / len(fitted.along))
    return kept * scatter.across(fitted.angle) * math.sqrt(2 + lever**2 / np.sum(fitted.along**2))


def gum_uncertainty(
    fitted: Profile, line: Line, scatter: PointScatter, smoothing: csr_array | None = None
) -> float:
    """√Σ cᵀMc over the points, c being a point's two sensitivities: JCGM 100, equation 13."""
    slopes = np.column_stack(sensitivities(fitted, line))
    slopes = slopes if smoothing is None else smoothing.T @ slopes
    return float(np.linalg.norm(slopes @ scatter.factor(fitted.angle)))


def simulate_run(
    fitted: Profile,
    line: Line,
    scatter: PointScatter,
    confidence: float,
    trials: int,
    seed: int,
    progress: Progress | None = None,
    smoothing: csr_array | None = None,
) -> dict[str, Simulation]:
    """Probe the run again and again: "monte_carlo" freely, "error_ellipse" within the ellipse."""
    factor = scatter.factor(fitted.angle)
    points = len(fitted.along) if smoothing is None else smoothing.shape[1]

    def model(generator: np.random.Generator, count: int) -> Array:
        free = generator.standard_normal((2, count, points))
        columns = []
        for deviates in (free, confine(free, confidence)):
            along, across = np.tensordot(factor, deviates, axes=1)
            if smoothing is not None:
                along, across = np.zeros((count, 1)), across @ smoothing.T
            for fraction in (1.0, GUARD_FRACTION):
                columns.append(straightness(fitted.along + along, fraction * fitted.across + across, line))
        return np.column_stack(columns)

    values = simulate(model, trials, seed, chunk=max(1, _POINTS_IN_A_CHUNK // points), progress=progress)
    flatter = float(straightness(fitted.along[None], GUARD_FRACTION * fitted.across[None], line)[0])

    def reduce(measured: Array, guarded: Array) -> Simulation:
        return Simulation(
            summary=summarise(measured),
            bias=float(measured.mean()) - fitted.straightness,
            guarded_bias=float(guarded.mean()) - flatter,
            normality=Normality.of(measured),
        )

    return {"monte_carlo": reduce(*values.T[:2]), "error_ellipse": reduce(*values.T[2:])}
