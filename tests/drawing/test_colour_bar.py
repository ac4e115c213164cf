import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from certgen.drawing import palette
from certgen.drawing.colour_bar import round_levels


@given(st.floats(1e-4, 1e5), st.integers(2, 12))
def test_round_levels_just_cover_the_top(top, most):
    levels = round_levels(top, most)
    assert levels[0] == 0
    assert len(levels) <= most + 1
    assert levels[-2] < top <= levels[-1] * (1 + 1e-8)
    assert f"{levels[1]:.3e}"[:5] in ("1.000", "2.000", "2.500", "5.000")


@pytest.mark.parametrize("colours", [palette.HEIGHT_SCALE, palette.EXCESS_SCALE])
def test_a_scale_keeps_its_order_in_greyscale(colours):
    luma = colours(np.linspace(0, 1, 13))[:, :3] @ [0.299, 0.587, 0.114]
    assert abs(np.sign(np.diff(luma)).sum()) == 12
    assert np.abs(np.diff(luma)).min() > 0.02
