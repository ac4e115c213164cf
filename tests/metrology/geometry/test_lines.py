from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from certgen.metrology.geometry.lines import LINES, profile, sensitivities, straightness, turn


def narrowest_by_every_pair(x, y):
    """The narrowest strip has a side through two of the points, so try them all."""
    return min(
        np.ptp((x[j] - x[i]) * y - (y[j] - y[i]) * x) / np.hypot(x[j] - x[i], y[j] - y[i])
        for i, j in combinations(range(len(x)), 2)
        if (x[i], y[i]) != (x[j], y[j])
    )


def rough_edge(seed, points=12, roughness=1e-4):
    generator = np.random.default_rng(seed)
    along = np.linspace(0, 1, points) + generator.uniform(-0.3, 0.3, points) / points
    return turn(along + 3, generator.normal(0, roughness, points) - 2, generator.uniform(0, 7))


@pytest.mark.parametrize("line", LINES)
def test_a_symmetric_bow_has_its_sagitta(line):
    x = np.linspace(-1, 1, 11)
    assert profile(x, 1e-4 * x**2, line).straightness == pytest.approx(1e-4, rel=1e-12)


def test_the_three_lines_differ_on_a_step():
    # Slopes 0.4, 0.5 and 1/3 of the step leave ranges of 0.6, 0.5 and 2/3 of it.
    x, y = np.arange(4.0), np.array([0, 0, 1e-6, 1e-6])
    found = {line: profile(x, y, line).straightness for line in LINES}
    assert found == pytest.approx({"LSLI": 0.6e-6, "MZLI": 0.5e-6, "EPLI": 2e-6 / 3}, rel=1e-9)


@given(st.integers(0, 10**6), st.integers(3, 25), st.sampled_from([1e-7, 1e-4, 1e-2]))
def test_the_minimum_zone_is_the_narrowest_strip(seed, points, roughness):
    x, y = rough_edge(seed, points, roughness)
    expected = narrowest_by_every_pair(x, y)
    assert profile(x, y, "MZLI").straightness == pytest.approx(expected, abs=1e-14)


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(-2, 2)), max_size=12))
def test_ties_and_repeated_points_do_not_stall_the_minimum_zone(points):
    x, y = np.array([(0, 0), (5, 0), (2, 0), *points], dtype=float).T
    y = y * 1e-6
    expected = narrowest_by_every_pair(x, y)
    assert profile(x, y, "MZLI").straightness == pytest.approx(expected, abs=1e-14)


@given(st.integers(0, 10**6), st.floats(-7, 7), st.sampled_from(LINES))
def test_turning_shifting_and_shuffling_change_nothing(seed, angle, line):
    x, y = rough_edge(seed)
    order = np.random.default_rng(seed).permutation(len(x))
    moved = turn(x[order] + 5, y[order] - 1, angle)
    expected = profile(x, y, line).straightness
    assert profile(*moved, line).straightness == pytest.approx(expected, abs=1e-13)


def test_least_squares_agrees_with_a_singular_value_decomposition():
    x, y = rough_edge(4, roughness=1e-2)
    points = np.column_stack([x - x.mean(), y - y.mean()])
    normal = np.linalg.svd(points)[2][1]
    assert profile(x, y, "LSLI").straightness == pytest.approx(np.ptp(points @ normal), rel=1e-10)


def test_each_trial_of_a_batch_is_fitted_on_its_own():
    x, y = np.array([rough_edge(seed) for seed in range(60)]).transpose(1, 0, 2)
    expected = [narrowest_by_every_pair(*run) for run in zip(x, y, strict=True)]
    assert straightness(x, y, "MZLI") == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize("seed", range(5))
def test_sensitivities_agree_with_central_differences(line, seed):
    fitted = profile(*rough_edge(seed, roughness=1e-2), line)
    step = 1e-7 * np.eye(len(fitted.along))

    def slope(along, across):
        ahead = straightness(fitted.along + along, fitted.across + across, line)
        return (ahead - straightness(fitted.along - along, fitted.across - across, line)) / 2e-7

    by_along, by_across = sensitivities(fitted, line)
    assert by_along == pytest.approx(slope(step, 0 * step), abs=1e-7)
    assert by_across == pytest.approx(slope(0 * step, step), abs=1e-7)
