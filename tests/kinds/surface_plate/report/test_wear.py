import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from certgen.drawing import svg
from certgen.errors import InputError
from certgen.kinds.surface_plate.report.wear import change, change_map


def survey(shape, uncertainty=0.03, size=(800, 600), counts=(9, 7)):
    """Simulated results: `shape` gives µm from millimetres about the centre."""
    x, y = (grid.ravel() for grid in np.meshgrid(*map(np.linspace, (0, 0), size, counts)))
    heights = shape(x - size[0] / 2, y - size[1] / 2)
    columns = {"x_mm": x, "y_mm": y, "height_um": heights, "uncertainty_um": np.full_like(x, uncertainty)}
    return {"details": {"stations": {key: column.tolist() for key, column in columns.items()}}}


def twisted(x, y):
    return 1e-5 * x * y


def worn(x, y):
    return twisted(x, y) - 1.0 * (np.hypot(x, y) < 1)


def test_one_worn_station():
    found = change(survey(twisted, 0.03), survey(worn, 0.04))
    centre = np.hypot(found.x, found.y) < 1e-9
    # The best-fit plane of a central 1 µm dip among 63 stations is level, at −1/63 µm.
    assert found.height == pytest.approx(np.where(centre, -62 / 63, 1 / 63) * 1e-6, abs=1e-15)
    assert found.expanded_uncertainty == pytest.approx(0.1e-6)
    assert list(found.is_significant) == list(centre)


@given(*[st.floats(-1, 1)] * 3)
def test_another_datum_is_no_wear(offset, slope_x, slope_y):
    tilted = survey(lambda x, y: twisted(x, y) + offset + slope_x * x + slope_y * y, 0)
    assert not change(survey(twisted, 0), tilted).is_significant.any()


def test_other_pattern_is_interpolated_but_never_extrapolated():
    earlier = survey(lambda x, y: np.abs(x) / 100, size=(600, 600), counts=(3, 3))
    found = change(earlier, survey(lambda x, y: np.abs(x) / 100))
    assert found.is_interpolated
    assert (len(found.x), found.x.max()) == (49, pytest.approx(0.3))
    assert found.height == pytest.approx(0, abs=1e-13)


def test_surveys_that_cannot_be_compared():
    with pytest.raises(InputError, match="same side"):
        change(survey(twisted), survey(twisted, size=(600, 800)))
    with pytest.raises(InputError, match="too little"):
        change(survey(twisted, size=(80, 60)), survey(twisted))


def test_map_marks_the_worn_station_and_keeps_to_one_unit_system():
    figure = change_map(survey(twisted), survey(worn), "µin")
    axes, scale = figure.axes
    marks = {line.get_label(): line.get_xydata() for line in axes.lines}
    assert marks["Lower by more than U"] == pytest.approx(np.zeros((1, 2)))
    assert (len(marks["Higher by more than U"]), len(marks["Within U"])) == (0, 62)
    assert axes.get_xlabel().endswith("(in)")
    assert scale.get_ylabel().endswith("(µin)")
    assert svg(figure).startswith("data:image/svg+xml")
