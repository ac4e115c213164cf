"""Noise that is kept, and planes that wait, change no result."""

import pickle

import numpy as np
import pytest

from certgen.kinds.surface_plate.model.flatness import PLANES
from certgen.kinds.surface_plate.model.methods import height_map
from certgen.kinds.surface_plate.model.pattern import line_pattern
from certgen.kinds.surface_plate.model.simulation import Simulations, Trials, simulate_flatness
from certgen.surveys.lines import UNION_JACK_LINES, direction

STEPS = {"diagonal": 10, "length": 8, "width": 6}
PATTERN = line_pattern("union-jack", {line: STEPS[direction(line)] for line in UNION_JACK_LINES}, 0.1)
SIGMAS = np.ones(sum(PATTERN.steps.values()))
BOWL = 40 * ((PATTERN.x - 0.4) ** 2 + (PATTERN.y - 0.3) ** 2)


def trials(method="least-squares", sigmas=SIGMAS, count=1000, seed=1, shared=None, keep=True):
    return Trials(height_map(PATTERN, method, sigmas), sigmas, count, seed, shared, keep=keep)


def figures(simulations):
    return [(each.bias, each.guarded_bias, each.summary.standard_deviation) for each in simulations.values()]


@pytest.mark.parametrize(
    "other",
    [{}, {"method": "moody"}, {"sigmas": 2 * SIGMAS}, {"count": 1200}, {"seed": 2}, {"shared": SIGMAS[None]}],
    ids=lambda other: next(iter(other), "same"),
)
def test_an_earlier_survey_leaves_no_trace(other):
    simulate_flatness(trials(), -BOWL, scale=3)
    after_another = figures(simulate_flatness(trials(**other), BOWL))
    assert after_another == figures(simulate_flatness(trials(**other, keep=False), BOWL))


def test_a_scale_is_the_same_as_larger_sigmas():
    scaled = figures(simulate_flatness(trials(), BOWL, scale=0.3))
    assert np.allclose(scaled, figures(simulate_flatness(trials(sigmas=0.3 * SIGMAS), BOWL)), atol=1e-12)


def test_no_noise_gives_no_bias_and_no_scatter():
    assert np.allclose(figures(simulate_flatness(trials(), BOWL, scale=0)), 0, atol=1e-12)


@pytest.mark.parametrize("first", PLANES)
def test_planes_that_wait_get_the_same_trials_also_in_another_process(first):
    at_once = figures(simulate_flatness(trials(), BOWL, scale=0.5))
    assert figures(Simulations(trials(), BOWL, 0.5, first, None)) == at_once
    packed = pickle.dumps(Simulations(trials(), BOWL, 0.5, first, None))
    assert figures(pickle.loads(packed)) == at_once and len(packed) < 20_000
