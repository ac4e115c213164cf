"""Monte Carlo propagation from the lengths to the coordinates and the volumetric error, in metres."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from certgen.errors import InputError
from certgen.kinds.ball_bar.model.alignment import deviations, distances
from certgen.kinds.ball_bar.model.error_model import LengthModel
from certgen.kinds.ball_bar.model.trilateration import Array, locate, propagate, sensitivities
from certgen.metrology.uncertainty.monte_carlo import GUARD_FRACTION, Progress, Summary, simulate, summarise

SOURCE_TRIALS = 1000
_CHUNK = 500  # trials that share one row of sums
_BLOCK = 5000  # points × trials computed at once, so that the arrays stay in the processor's cache


@dataclass(frozen=True)
class SimulatedFit:
    """`uncertainty` is that of each deviation, (points, 3); `summary` that of the largest distance.

    `sum_errors` are the root mean square errors of the weighted sums that were asked for.
    """

    uncertainty: Array
    summary: Summary
    bias: float
    guarded_bias: float
    sum_errors: Array


@dataclass(frozen=True)
class Simulated:
    """Of each coordinate, (points, 3): the simulated mean minus the nominal, and the deviation."""

    mean_error: Array
    uncertainty: Array
    fit: SimulatedFit | None


@dataclass(frozen=True)
class SourceEffect:
    """What one source alone does to a position: lengths of vectors, root mean square over the points."""

    name: str
    uncertainty: float
    mean_error: float


def _blocks(trials: int, points: int) -> Iterator[slice]:
    size = max(_BLOCK // points, 1)
    return (slice(start, min(start + size, trials)) for start in range(0, trials, size))


def _sums(errors: Array) -> Array:
    return np.stack([errors.sum(axis=0), np.einsum("tpc,tpc->pc", errors, errors)])


def _moments(sums: Array, trials: int) -> tuple[Array, Array]:
    """The mean and the standard deviation from Σx and Σx² (JCGM 101, 7.6)."""
    mean = sums[0] / trials
    return mean, np.sqrt(np.maximum(sums[1] - trials * mean**2, 0) / (trials - 1))


def simulate_survey(
    model: LengthModel,
    legs: Array,
    base: Array,
    commanded: Array | None,
    trials: int,
    seed: int,
    progress: Progress | None = None,
    *,
    wander: Array | None = None,
    weights: Sequence[Array] = (),
) -> Simulated:
    """Draw true lengths about the read ones, locate every point, and fit again, in each trial.

    `wander`, (points, 3, 3), turns three standard deviates into what the machine's own scatter leaves in a
    mean deviation, which adds to the guarded bias. Each of `weights` names a sum of the deviations.
    """
    positions = locate(legs, base)
    measured = np.zeros_like(positions) if commanded is None else deviations(positions, commanded)
    shape = (2, 2, *positions.shape)  # positions and deviations; sums and sums of squares
    summing = np.reshape(weights, (len(weights), positions.size))

    def chunk(random: np.random.Generator, count: int) -> Array:
        sums, largest = np.zeros(shape), np.zeros((2, _CHUNK))
        squares, machine = np.zeros(len(summing)), random.spawn(1)[0]
        for block in _blocks(count, len(legs)):
            with np.errstate(invalid="ignore"):
                leg_errors, base_errors = model.draw(
                    random, block.stop - block.start, legs, positions[:, 2], base
                )
                drawn = locate(legs + leg_errors, base + base_errors)
            if not np.isfinite(drawn).all():
                raise InputError(
                    "the base is so small or narrow that, within its lengths' uncertainty, it is no triangle",
                    key="measurement.base",
                    remedy="Check the lengths and their uncertainty. Set the sockets out as a wide triangle",
                )
            sums[0] += _sums(drawn - positions)
            if commanded is not None:
                change = deviations(drawn, commanded) - measured
                sums[1] += _sums(change)
                largest[0, block] = distances(measured + change).max(axis=1)
                squares += ((change.reshape(len(change), -1) @ summing.T) ** 2).sum(axis=0)
                if wander is not None:
                    change += np.einsum("pcl,tpl->tpc", wander, machine.standard_normal(change.shape))
                largest[1, block] = distances(GUARD_FRACTION * measured + change).max(axis=1)
        return np.concatenate([largest.ravel(), squares, sums.ravel()])[None]

    rows = simulate(chunk, trials, seed, chunk=_CHUNK, progress=progress)
    squares, totals = np.split(rows[:, 2 * _CHUNK :].sum(axis=0), [len(summing)])
    position_sums, deviation_sums = totals.reshape(shape)
    fit = None
    if commanded is not None:
        value = float(distances(measured).max())
        summary = summarise(rows[:, :_CHUNK].ravel()[:trials])
        guarded_mean = float(rows[:, _CHUNK : 2 * _CHUNK].sum()) / trials
        _, uncertainty = _moments(deviation_sums, trials)
        guarded_bias = guarded_mean - GUARD_FRACTION * value
        fit = SimulatedFit(
            uncertainty, summary, summary.mean - value, guarded_bias, np.sqrt(squares / trials)
        )
    return Simulated(*_moments(position_sums, trials), fit)


def source_effects(model: LengthModel, legs: Array, base: Array, seed: int) -> tuple[SourceEffect, ...]:
    """Each source alone: exactly where it is linear, and by a short simulation where it is not."""
    jacobian = sensitivities(locate(legs, base), base)
    effects = []
    for name, alone in model.each_source().items():
        covariance = alone.covariance(base)
        if covariance.any():
            mean, uncertainty = np.zeros_like(legs), propagate(jacobian, covariance)
        else:
            simulated = simulate_survey(alone, legs, base, None, SOURCE_TRIALS, seed)
            mean, uncertainty = simulated.mean_error, simulated.uncertainty
        effects.append(SourceEffect(name, _root_mean_square(uncertainty), _root_mean_square(mean)))
    return tuple(effects)


def _root_mean_square(vectors: Array) -> float:
    return float(np.sqrt(np.sum(vectors**2) / len(vectors)))
