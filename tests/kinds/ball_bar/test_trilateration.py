import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from certgen.kinds.ball_bar.model.alignment import best_rotation, deviations, distances
from certgen.kinds.ball_bar.model.trilateration import locate, propagate, sensitivities

SOCKETS = np.array([[0, 0, 0], [0.6, 0, 0], [0.2, 0.5, 0]])
BASE = np.array([0.6, np.hypot(0.2, 0.5), np.hypot(0.4, 0.5)])
positions = st.tuples(st.floats(-0.4, 0.9), st.floats(-0.4, 0.9), st.floats(0.05, 0.9))


def test_a_regular_tetrahedron_has_its_textbook_height():
    edges = np.full(3, 0.564)
    expected = 0.564 * np.array([1 / 2, 1 / np.sqrt(12), np.sqrt(2 / 3)])
    assert locate(edges, edges) == pytest.approx(expected, abs=1e-15)


@settings(max_examples=40)
@given(positions)
def test_lengths_lead_back_to_their_position(position):
    legs = np.linalg.norm(SOCKETS - position, axis=1)
    assert locate(legs, BASE) == pytest.approx(position, abs=1e-13)


@settings(max_examples=40)
@given(positions)
def test_sensitivities_match_central_differences(position):
    six = np.concatenate([np.linalg.norm(SOCKETS - position, axis=1), BASE])
    above, below = six + 1e-8 * np.eye(6), six - 1e-8 * np.eye(6)
    differences = (locate(above[:, :3], above[:, 3:]) - locate(below[:, :3], below[:, 3:])) / 2e-8
    exact = sensitivities(np.array([position]), BASE)[0]
    assert exact == pytest.approx(differences.T, abs=1e-5)


def test_height_grows_uncertain_toward_the_base_plane():
    # Over the centre z² = L² − a²/3, so u(z) = u·√(L²/3 + a²/27)/z for six equal u.
    side, heights = 0.564, np.array([0.5, 0.1, 0.001])
    points = np.array([[side / 2, side / np.sqrt(12), z] for z in heights])
    found = propagate(sensitivities(points, np.full(3, side)), np.eye(6))[:, 2]
    legs_squared = heights**2 + side**2 / 3
    assert found == pytest.approx(np.sqrt(legs_squared / 3 + side**2 / 27) / heights)


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.booleans())
def test_the_fit_agrees_with_scipy(seed, is_flat):
    random = np.random.default_rng(seed)
    commanded = random.uniform(-0.3, 0.3, (8, 3)) * [1, 1, not is_flat]
    turn = Rotation.from_rotvec(random.normal(size=3))
    measured = turn.apply(commanded + random.normal(0, 1e-5, (8, 3))) + random.normal(size=3)
    target, source = commanded - commanded.mean(0), measured - measured.mean(0)
    expected = Rotation.align_vectors(target, source)[0].apply(source) - target
    assert deviations(measured, commanded) == pytest.approx(expected, abs=1e-12)
    assert deviations(np.stack([measured] * 2), commanded)[1] == pytest.approx(expected, abs=1e-12)


def test_the_fit_hides_neither_scale_nor_a_mirror():
    commanded = np.random.default_rng(1).uniform(-0.3, 0.3, (9, 3))
    stretched = deviations(commanded * (1 + 1e-5), commanded)
    assert stretched == pytest.approx(1e-5 * (commanded - commanded.mean(0)), abs=1e-14)
    mirrored = commanded * [1, -1, 1]
    assert np.linalg.det(best_rotation(mirrored, commanded)) == pytest.approx(1)
    assert distances(deviations(mirrored, commanded)).max() > 0.01
