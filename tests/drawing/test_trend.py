from datetime import date, timedelta

import numpy as np
import pytest

from certgen.drawing import svg
from certgen.drawing.trend import trend


def test_points_bars_and_tolerance_are_in_the_unit_and_in_date_order():
    points = [(date(2026, 3, 2), 5.08e-6, 0.508e-6, "second"), (date(2025, 3, 2), 2.54e-6, 0.254e-6, "first")]
    (axes,) = trend(points, 7.62e-6, "µin").axes
    line, _, (bars,) = axes.containers[0]
    assert list(line.get_ydata()) == pytest.approx([100, 200])
    assert np.array(bars.get_segments())[:, :, 1] == pytest.approx(np.array([[90, 110], [180, 220]]))
    assert "Tolerance, 300 µin" in axes.get_legend_handles_labels()[1]
    assert axes.get_ylim()[0] == 0 < 300 < axes.get_ylim()[1]
    assert {text.get_text() for text in axes.texts} == {"first", "second"}


def test_one_point_with_a_label_that_is_no_formula():
    figure = trend([(date(2026, 3, 2), 0.0, 0.0, r"$\nonsense$")], None, "µm")
    assert svg(figure).startswith("data:image/svg+xml")


def test_crowded_labels_are_thinned_and_the_latest_stays():
    points = [(date(2020, 1, 1) + timedelta(30 * n), 3e-6, 1e-6, f"No. {n}") for n in range(60)]
    labels = [text.get_text() for text in trend(points, None, "µm").axes[0].texts]
    assert "No. 59" in labels
    assert len(labels) < 10
