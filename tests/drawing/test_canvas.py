import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_rgb

from certgen.drawing import palette
from certgen.drawing.canvas import new_sheet, png, svg, write
from certgen.drawing.histogram import histogram
from certgen.uncertainty.monte_carlo import summarise


def labelled(text):
    figure, axes = new_sheet(50, 20)
    write(axes, 25, 10, text, weight="bold")
    return figure


def test_a_label_is_never_read_as_mathematics(caplog):
    assert svg(labelled(r"$\frac{$ 5″ µ ν")).startswith("data:image/svg+xml;base64,")
    assert not caplog.records


@pytest.mark.parametrize("export", [svg, png])
def test_an_export_is_repeatable_and_leaves_the_callers_settings(export):
    before = dict(matplotlib.rcParams.copy())
    assert export(labelled("A")) == export(labelled("A"))
    assert dict(matplotlib.rcParams.copy()) == before


@pytest.mark.parametrize("colours", [palette.HEIGHTS, palette.EXCESS])
def test_a_scale_keeps_its_order_in_greyscale(colours):
    luma = np.array([to_rgb(colours(step)) for step in np.linspace(0, 1, 13)]) @ [0.299, 0.587, 0.114]
    assert abs(np.sign(np.diff(luma)).sum()) == 12
    assert np.abs(np.diff(luma)).min() > 0.02


def test_a_histogram_shows_a_value_outside_the_trials():
    summary = summarise(np.random.default_rng(1).normal(5e-6, 0.1e-6, 2000))
    left, right = histogram(summary, 0.0, "µm", "Flatness").axes[0].get_xlim()
    assert left < 0 < 5.2 < right
