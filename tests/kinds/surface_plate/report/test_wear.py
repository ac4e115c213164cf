"""All surveys here are simulated."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from certgen.drawing import svg
from certgen.errors import InputError
from certgen.kinds.surface_plate.report.wear import change_map
from certgen.kinds.surface_plate.report.wear_change import change


def survey(shape, uncertainty=0.03, size=(800, 600), counts=(9, 7), budget=()):
    """Stored results: `shape` gives µm from millimetres about the centre."""
    x, y = (grid.ravel() for grid in np.meshgrid(*map(np.linspace, (0, 0), size, counts)))
    heights = shape(x - size[0] / 2, y - size[1] / 2)
    columns = {"x_mm": x, "y_mm": y, "height_um": heights, "uncertainty_um": np.full_like(x, uncertainty)}
    details = {"pattern": "points", "method": "direct", "reading_uncertainty": {"degrees_of_freedom": None}}
    return {
        "details": details | {"stations": {key: column.tolist() for key, column in columns.items()}},
        "results": [{"value_um": float(np.ptp(heights)), "budget": budget}],
    }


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


@pytest.mark.parametrize(("sag", "is_marked"), [(0.99, False), (1.05, True)])
def test_opposite_thermal_gradients_within_their_limits_are_no_wear(sag, is_marked):
    budget = [{"source": "Thermal gradient", "contribution_um": 1 / 3**0.5}]
    earlier, later = (
        survey(lambda x, y, sign=sign: sign * sag * (x**2 + y**2) / 500**2, 0, budget=budget)
        for sign in (1, -1)
    )
    assert change(earlier, later).is_significant.any() == is_marked


def test_other_pattern_is_interpolated_but_never_extrapolated():
    def bowl(x, y):
        return (x**2 + 2 * y**2) / 1e5

    found = change(survey(bowl, size=(600, 600), counts=(3, 3)), survey(bowl))
    assert found.is_interpolated
    assert (len(found.x), found.x.max()) == (49, pytest.approx(0.3))
    assert found.height == pytest.approx(0, abs=1e-13)


def test_surveys_that_cannot_be_compared():
    with pytest.raises(InputError, match="same side"):
        change(survey(twisted), survey(twisted, size=(600, 800)))
    with pytest.raises(InputError, match="too little"):
        change(survey(twisted, size=(80, 60)), survey(twisted))


def stored(world, surface, walks, generator, drift, **evaluation):
    """By a level whose scale errs as stated, and with its keys sorted as in an archive."""
    level, scale = world.Level(1e-6, drift, True, 1, generator), generator.normal(1, 0.005)
    runs = [(name, np.round(scale * readings, 1)) for name, readings in level.read(surface, walks)]
    results = world.evaluate(
        runs,
        0.1,
        measurement={"repeatability": "1 µrad", "common_reference": True},
        uncertainty={"drift": "1 µrad", "scale": "0.5 %"},
        evaluation=evaluation,
    ).to_dict()
    return json.loads(json.dumps(results, sort_keys=True))


def as_first_released(results):
    """That release spread the diagonals, budgeted D·δ/8 for drift, and stored neither."""
    details, stations = results["details"], results["details"]["stations"]
    del details["placement"], stations["drift_um"]
    (drift,) = (line for line in results["results"][0]["budget"] if line["source"] == "Drift")
    drift["contribution_um"] = np.hypot(max(stations["x_mm"]), max(stations["y_mm"])) / 8e3 / 3**0.5
    return results


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize(
    ("pattern", "earlier", "later"),
    [
        ("union_jack", (8, 8, 4), (8, 8, 4)),
        ("union_jack", (8, 8, 4), (10, 9, 5)),
        ("grid", (0, 10, 4), (0, 10, 4)),
    ],
)
def test_an_unchanged_plate_has_at_most_one_station_in_twenty_marked(world, pattern, earlier, later, is_old):
    generator, marked = np.random.default_rng(1), []
    for name in ("bowl", "twist", "hollow"):
        surface = world.scaled(world.shape(name, 0.9, 0.5, generator), 0.9, 0.5, 10e-6)
        walks = [getattr(world, pattern)(*counts, 0.1) for counts in (earlier, later)]
        before = stored(world, surface, walks[0], generator, 1e-6, stations="spread" if is_old else "placed")
        after = stored(world, surface, walks[1], generator, -1e-6)
        marked += list(change(as_first_released(before) if is_old else before, after).is_significant)
    assert np.mean(marked) <= 0.05


@pytest.mark.parametrize(
    "surface",
    [
        lambda x, y: -8e-6 * np.exp(-(((x - 0.08) / 0.18) ** 2) - ((y + 0.03) / 0.135) ** 2),
        lambda x, y: 4e-6 * np.sin(9 * x + 0.5) * np.cos(5 * y),
    ],
    ids=["hollow", "wave"],
)
@pytest.mark.parametrize(("counts", "step", "is_centred"), [((8, 6, 5), 0.12, True), ((9, 8, 6), 0.1, False)])
def test_another_step_or_placement_is_no_wear(world, surface, counts, step, is_centred):
    def surveyed(counts, step, is_centred):
        runs = world.Level().read(surface, world.union_jack(*counts, step, is_centred))
        keys = {"repeatability": "0.3 µrad", "diagonal_placement": "centred" if is_centred else "from-start"}
        return world.evaluate(runs, step, measurement=keys).to_dict()

    found = change(surveyed(counts, step, is_centred), surveyed((10, 8, 6), 0.1, True))
    assert found.is_significant.mean() <= 0.05


def test_a_new_hollow_is_marked_against_a_record_of_the_first_release(world):
    def bowl(x, y):
        return 30e-6 * (x**2 + y**2)

    def hollowed(x, y):
        return bowl(x, y) - 2.5e-6 * np.exp(-(x**2 + y**2) / 0.02)

    generator, walks = np.random.default_rng(2), world.union_jack(8, 8, 4, 0.1)
    before = as_first_released(stored(world, bowl, walks, generator, 0, stations="spread"))
    found = change(before, stored(world, hollowed, walks, generator, 0))
    centre = np.hypot(found.x, found.y) < 0.01
    assert centre.any() and found.is_significant[centre].all() and (found.height[centre] < 0).all()


def test_map_marks_the_worn_station_and_keeps_to_one_unit_system():
    figure = change_map(survey(twisted), survey(worn), "µin")
    axes, scale = figure.axes
    marks = {line.get_label(): line.get_xydata() for line in axes.lines}
    assert marks["Lower by more than U"] == pytest.approx(np.zeros((1, 2)))
    assert (len(marks["Higher by more than U"]), len(marks["Within U"])) == (0, 62)
    assert axes.get_xlabel().endswith("(in)")
    assert scale.get_ylabel().endswith("(µin)")
    assert svg(figure).startswith("data:image/svg+xml")
