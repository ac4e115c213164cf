"""A level's zero over a whole survey, in the simulated world of tests/simulated/world.py."""

import math

import numpy as np
import pytest

from certgen import InputError

STEP = 0.1
COMMON = {"repeatability": "0.1 µrad", "common_reference": True}


def saddle(x, y):
    return 1e-6 * (20 * x * y + 5 * x * x)


def line(evaluation, source):
    return next(each for each in evaluation.results[0].budget.contributions if str(each.source) == source)


def error(world, evaluation, walks):
    return evaluation.results[0].value - world.flatness(saddle, *world.stations(walks))


@pytest.mark.parametrize("y_lines_backwards", [False, True])
def test_drift_is_budgeted_as_the_twist_that_it_causes_in_the_files_order(world, y_lines_backwards):
    walks = world.grid(0, 8, 6, STEP)
    walks = walks[:7] + walks[7:][:: -1 if y_lines_backwards else 1]
    flat = world.Level(drift=1e-6, keeps_zero=True).read(lambda x, y: 0 * x, walks)
    evaluation = world.evaluate(flat, STEP, measurement=COMMON, uncertainty={"drift": "1 µrad"})
    # All that a perfect plate shows is the drift at its limit, and it raises no alarm.
    assert line(evaluation, "Drift").value * math.sqrt(3) == pytest.approx(
        evaluation.results[0].value, rel=1e-6
    )
    assert not {"closure", "remeasure", "sign"} & set(evaluation.doubts)
    # X lines 0.1 m apart differ by 1 µrad: a twist of 2.4 µm. The Y lines add to it or cancel it.
    assert (evaluation.results[0].value > 2.4e-6) != y_lines_backwards


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("keeps_zero", [True, False])
def test_a_drift_check_measures_the_drift_and_removes_it(world, sign, keeps_zero):
    walks = world.grid(10, 8, 6, STEP)
    runs = world.Level(drift=2e-6, keeps_zero=True).read(saddle, [*walks, walks[0]])
    keys = COMMON | {"drift_check": True, "sign": sign, "common_reference": keeps_zero}
    evaluation = world.evaluate([(name, sign * each) for name, each in runs], STEP, measurement=keys)
    assert error(world, evaluation, walks) == pytest.approx(0, abs=1e-12)
    assert evaluation.to_dict()["details"]["measured_drift_urad"] == pytest.approx(2 * sign)
    # Two means of 8 readings, 18 runs apart.
    fit = line(evaluation, "Drift correction")
    assert fit.value / fit.sensitivity == pytest.approx(0.1 * math.sqrt(2 / 8) / 18)
    assert evaluation.doubts == ["smoothness"]  # These readings have no noise.


def test_a_repeat_on_another_zero_adds_no_twist(world):
    walks = world.grid(0, 8, 6, STEP)
    again = world.Walk("X1", walks[0].places, "set again")
    evaluation = world.evaluate(
        world.Level(keeps_zero=True).read(saddle, [*walks, again]), STEP, measurement=COMMON
    )
    assert error(world, evaluation, walks) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(("pattern", "diagonal"), [("grid", 0), ("union_jack", 7)])
def test_a_level_that_is_turned_round_has_a_zero_for_each_direction(world, pattern, diagonal):
    walks = getattr(world, pattern)(diagonal, 6, 4, STEP)
    to_and_fro = [walk.back() if number % 2 else walk for number, walk in enumerate(walks)]
    evaluation = world.evaluate(
        world.Level(keeps_zero=True).read(saddle, to_and_fro), STEP, measurement=COMMON
    )
    assert evaluation.details.method == "common-reference"
    assert error(world, evaluation, walks) == pytest.approx(0, abs=1e-12)


def test_a_grid_in_which_no_two_lines_share_a_zero_is_refused(world):
    first, second, third, fourth = world.grid(0, 4, 4, STEP, every=4)
    runs = world.Level(keeps_zero=True).read(saddle, [first, second.back(), third, fourth.back()])
    with pytest.raises(InputError, match="twist undetermined"):
        world.evaluate(runs, STEP, measurement=COMMON)


def test_each_budget_row_multiplies_out_in_the_units_that_it_shows(world):
    given = {"scale": "3000 ppm", "step": "0.01 in", "thermal_gradient": "0.2 °F", "drift": "0.3 arcsec"}
    runs = world.Level().read(saddle, world.union_jack(10, 8, 6, STEP))
    evaluation = world.evaluate(runs, STEP, uncertainty=given, item={"thickness": "6 in"})
    rows = [
        line(evaluation, each) for each in ("Instrument scale", "Step length", "Thermal gradient", "Drift")
    ]
    assert [row.per for row in rows] == ["ppm", "in", "°F", "arcsec"]
    products = np.multiply([row.sensitivity for row in rows], [3000, 0.01, 0.2 / 3**0.5, 0.3 / 3**0.5])
    assert products == pytest.approx([row.value for row in rows], rel=1e-9)


@pytest.mark.parametrize(
    ("diagonal", "tolerance", "stated", "doubts"),
    [(0, 4, {}, ["drift"]), (0, 20, {}, []), (0, 4, {"drift": "0 µrad"}, []), (10, 4, {}, [])],
)
def test_a_pass_that_hangs_on_an_unstated_drift_is_in_doubt(world, diagonal, tolerance, stated, doubts):
    # Without diagonals, a twist of 4.8 µm and a drift of −1 µrad a line give these very readings.
    runs = world.Level(keeps_zero=True).read(lambda x, y: 1e-5 * x * y, world.grid(diagonal, 8, 6, STEP))
    evaluation = world.evaluate(
        runs, STEP, measurement=COMMON, uncertainty=stated, conformity={"tolerance": f"{tolerance} µm"}
    )
    assert (evaluation.decision, [code for code in evaluation.doubts if code == "drift"]) == ("pass", doubts)
