"""From rises to a profile and its straightness. Arrays are in metres, with the stations on the last axis."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from certgen.metrology.geometry.lines import Array
from certgen.metrology.uncertainty.monte_carlo import GUARD_FRACTION, Progress, Summary, simulate, summarise

_STATIONS_IN_A_CHUNK = 50_000


@dataclass(frozen=True)
class Simulation:
    """A bias is the simulated mean less the noiseless value."""

    summary: Summary
    bias: float
    guarded_bias: float


def heights_of(rises: Array) -> Array:
    """The running sum, from the line through its ends. That takes out the instrument's zero."""
    levelled = rises - rises.mean(axis=-1, keepdims=True)
    return np.concatenate([np.zeros_like(rises[..., :1]), np.cumsum(levelled, axis=-1)], axis=-1)


def simulate_straightness(
    measure: Callable[[Array], Array],
    heights: Array,
    sigmas: Array,
    shared: Array | None,
    trials: int,
    seed: int,
    progress: Progress | None = None,
) -> Simulation:
    """Walk the line again and again, by JCGM 101. `measure` gives the result of each row of heights.

    `sigmas` are each rise's own, and a row of `shared` moves several. The guarded bias, which is certgen's
    own rule, is that of a flatter profile, since the measured one already holds noise.
    """

    def trial(generator: np.random.Generator, count: int) -> Array:
        noise = generator.standard_normal((count, len(sigmas))) * sigmas
        if shared is not None:
            noise += generator.standard_normal((count, len(shared))) @ shared
        errors = heights_of(noise)
        return np.column_stack([measure(part * heights + errors) for part in (1, GUARD_FRACTION)])

    chunk = max(1, _STATIONS_IN_A_CHUNK // len(heights))
    measured, guarded = simulate(trial, trials, seed, chunk=chunk, progress=progress).T
    value = float(measure(heights[None])[0])
    return Simulation(
        summarise(measured), float(measured.mean()) - value, float(guarded.mean()) - GUARD_FRACTION * value
    )
