import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from certgen.kinds.surface_plate.model.lapping import least_removal, nearest_areas

X, Y = (axis.ravel() for axis in np.meshgrid(np.linspace(0.1, 0.9, 9), np.linspace(0.2, 0.8, 7)))


def test_one_high_corner_of_a_tilted_plane_is_all_that_comes_off():
    heights = 3e-6 * X - 2e-6 * Y
    heights[0] += 10e-6
    removal = least_removal(X, Y, heights, 1e-6).removal
    # Tilting the zone by its own width can spare no more than that width.
    assert 8e-6 <= removal[0] <= 9.0001e-6
    assert not removal[1:].any()


def test_a_plate_within_the_limit_loses_nothing():
    assert not least_removal(X, Y, 5e-6 * X + 1e-6 * np.sin(9 * Y), 2.1e-6).removal.any()


def test_a_grids_stations_have_whole_half_and_quarter_cells_and_twins_share_one():
    areas = nearest_areas(np.r_[X, X[10]], np.r_[Y, Y[10]]) / 0.1**2
    assert areas[[0, 1, 11, 10, -1]] == pytest.approx([0.25, 0.5, 1, 0.5, 0.5], abs=0.04)
    assert areas.sum() == pytest.approx(48)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.floats(0.2, 3))
def test_the_removal_is_that_of_the_programme_as_stated(seed, limit):
    x, y, z = np.random.default_rng(seed).normal(size=(3, 30))
    areas, plane = nearest_areas(x, y), np.column_stack([np.ones(30), x, y])
    stated = linprog(
        np.r_[0, 0, 0, areas],
        A_ub=np.block([[-plane, -np.eye(30)], [plane, np.zeros((30, 30))]]),
        b_ub=np.r_[limit - z, z],
        bounds=[(None, None)] * 3 + [(0, None)] * 30,
    )
    found = least_removal(x, y, z * 1e-6, limit * 1e-6)
    assert areas @ found.removal * 1e6 == pytest.approx(stated.fun, rel=1e-5, abs=1e-6)
    assert np.ptp(found.excess(x, y, z * 1e-6 - found.removal)) <= limit * 1.00001e-6
