import numpy as np
import pytest

from certgen.kinds.surface_plate.model.flatness import PLANES
from certgen.kinds.surface_plate.model.methods import height_map
from certgen.kinds.surface_plate.model.pattern import line_pattern
from certgen.kinds.surface_plate.model.simulation import Trials, simulate_flatness
from certgen.reading.line_directions import UNION_JACK_LINES, direction

STEPS = {"diagonal": 10, "length": 8, "width": 6}
PATTERN = line_pattern("union-jack", {line: STEPS[direction(line)] for line in UNION_JACK_LINES}, 0.1)
SIGMAS = np.ones(sum(PATTERN.steps.values()))
BOWL = 40 * ((PATTERN.x - 0.4) ** 2 + (PATTERN.y - 0.3) ** 2)


def trials(sigmas=SIGMAS):
    return Trials(height_map(PATTERN, "least-squares", sigmas), sigmas, 1000, 1)


def figures(simulations):
    return [(each.bias, each.guarded_bias, each.summary.standard_deviation) for each in simulations.values()]


def test_a_scale_is_the_same_as_larger_sigmas():
    scaled = figures(simulate_flatness(trials(), BOWL, scale=0.3))
    assert np.allclose(scaled, figures(simulate_flatness(trials(sigmas=0.3 * SIGMAS), BOWL)), atol=1e-12)


def test_no_noise_gives_no_bias_and_no_scatter():
    assert np.allclose(figures(simulate_flatness(trials(), BOWL, scale=0)), 0, atol=1e-12)


@pytest.mark.parametrize("plane", PLANES)
def test_a_plane_alone_gets_the_same_trials_as_among_the_others(plane):
    together = simulate_flatness(trials(), BOWL)
    assert figures(simulate_flatness(trials(), BOWL, [plane])) == figures({plane: together[plane]})
