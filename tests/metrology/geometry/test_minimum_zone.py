import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from certgen.kinds.surface_plate.model.pattern import line_pattern
from certgen.metrology.geometry import minimum_zone
from certgen.metrology.geometry.minimum_zone import MinimumZone
from certgen.reading.line_directions import UNION_JACK_LINES, direction


def highs_width(x, y, z):
    """Another formulation than the product's fallback: an upper and a lower plane."""
    ones, zeros = np.ones_like(x), np.zeros_like(x)
    rows = np.vstack([np.column_stack([-x, -y, -ones, zeros]), np.column_stack([x, y, zeros, ones])])
    return linprog([0, 0, 1, -1], rows, np.concatenate([-z, z]), bounds=(None, None)).fun


def stations(diagonal=10, length=8, width=6):
    steps = {"diagonal": diagonal, "length": length, "width": width}
    pattern = line_pattern("union-jack", {line: steps[direction(line)] for line in UNION_JACK_LINES}, 0.1)
    return pattern.x, pattern.y


@given(st.integers(0, 10**6), st.tuples(*[st.integers(2, 13)] * 3))
def test_agrees_with_highs_on_noise_ties_and_zeros(seed, steps):
    x, y = stations(*steps)
    generator = np.random.default_rng(seed)
    noise = generator.normal(size=len(x))
    surfaces = np.array(
        [noise, noise.round(), noise > 1.5, 0 * x, 3 * x - y + 1, x * y, x**2, x**2 + y**2 + 1e-3 * noise]
    )
    zone = MinimumZone(x, y)
    expected = pytest.approx([highs_width(x, y, z) for z in surfaces], abs=2e-7)
    assert zone.widths(surfaces) == expected
    assert zone.widths(surfaces, zone.solve(noise).basis) == expected
    assert zone.widths(surfaces - 5 * x * y, zone.solve(x * y).basis, plus=5 * x * y) == expected
    assert [zone.solve(z).width for z in surfaces] == expected


@given(st.integers(0, 10**6), st.integers(4, 200), st.sampled_from([1e-9, 1.0, 1e6]))
def test_scattered_points_at_any_scale(seed, count, scale):
    x, y, z = np.random.default_rng(seed).normal(size=(3, count))
    assert MinimumZone(x, y).solve(scale * z).width / scale == pytest.approx(highs_width(x, y, z), abs=1e-9)


def test_more_surfaces_than_one_block_holds(monkeypatch):
    monkeypatch.setattr(minimum_zone, "_BLOCK_HEIGHTS", 500)
    x, y = stations()
    surfaces = np.random.default_rng(2).normal(size=(40, len(x)))
    expected = [highs_width(x, y, z + 9 * x**2) for z in surfaces]
    assert MinimumZone(x, y).widths(surfaces, plus=9 * x**2) == pytest.approx(expected, abs=1e-9)


def test_a_twist_is_as_wide_as_its_corners():
    x, y = stations()
    assert MinimumZone(x, y).solve((x - 0.4) * (y - 0.3)).width == pytest.approx(2 * 0.4 * 0.3, abs=1e-14)


@pytest.mark.parametrize("exchanges", [60, 1])
def test_weights_are_the_gradient_also_after_handing_over_to_highs(monkeypatch, exchanges):
    monkeypatch.setattr(minimum_zone, "MAXIMUM_EXCHANGES", exchanges)
    x, y = stations()
    z, nudge = np.random.default_rng(5).normal(size=(2, len(x)))
    zone = MinimumZone(x, y)
    slope = (highs_width(x, y, z + 1e-5 * nudge) - highs_width(x, y, z)) / 1e-5
    assert zone.solve(z).weights @ nudge == pytest.approx(slope, rel=1e-5)
    assert zone.widths(z[None, :]) == pytest.approx([highs_width(x, y, z)])
