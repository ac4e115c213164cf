import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import maximum_filter

from certgen.kinds.surface_plate.model.pattern import line_pattern
from certgen.kinds.surface_plate.report.figures.interpolation import surface

STEPS = {"AH": 10, "CG": 10, "AC": 8, "GH": 8, "AG": 6, "CH": 6, "DE": 8, "BF": 6}
PATTERN = line_pattern("union-jack", STEPS, 0.1)


def test_a_plane_stays_a_plane():
    x, y, z = surface(PATTERN.x, PATTERN.y, 2 * PATTERN.x - 3 * PATTERN.y, 41, 31)
    np.testing.assert_allclose(z, 2 * x - 3 * y, atol=1e-9)


def test_a_bowl_is_followed_between_the_lines():
    def bowl(x, y):
        return ((x - 0.4) ** 2 + (y - 0.3) ** 2) / 0.25

    x, y, z = surface(PATTERN.x, PATTERN.y, bowl(PATTERN.x, PATTERN.y), 41, 31)
    np.testing.assert_allclose(z, bowl(x, y), atol=0.02)


@settings(max_examples=8)
@given(st.integers(0, 2**32))
def test_no_peak_or_pit_is_invented(seed):
    heights = np.random.default_rng(seed).normal(size=len(PATTERN.x))
    x, y, z = surface(PATTERN.x, PATTERN.y, heights, 41, 31)
    assert heights.min() <= z.min() <= z.max() <= heights.max()
    away = np.hypot(x[..., None] - PATTERN.x, y[..., None] - PATTERN.y).min(axis=-1) > 0.015
    ring = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]])
    for signed in (z, -z):
        assert not (away & (signed > maximum_filter(signed, footprint=ring, mode="mirror"))).any()


def test_nothing_is_drawn_outside_the_points():
    x, y, z = surface(np.array([0, 1, 0, 0.2]), np.array([0, 0, 1, 0.2]), np.arange(4.0), 11, 11)
    np.testing.assert_array_equal(np.isnan(z), x + y > 1.01)
