"""Surveys by feet of one length, in the simulated world of tests/simulated/world.py."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

STEP = 0.1
STATED = {"repeatability": "1 µrad"}
FINE = {"repeatability": "0.1 µrad"}


def quadratic(x, y):
    return 1e-6 * (30 * x * x - 18 * y * y + 25 * x * y + 40 * x)


def twist(x, y):
    return 30e-6 * x * y


def notices(evaluation, code):
    return [notice for notice in evaluation.warnings if notice.code == code]


def budget(evaluation):
    return {str(line.source): line for line in evaluation.results[0].budget.contributions}


def assert_is_the_surface(evaluation, surface):
    """Each station has the surface's height at the place that is reported for it, up to a plane."""
    stations, pattern = evaluation.to_dict()["details"]["stations"], evaluation.details.pattern
    x, y = (
        np.divide(stations["x_mm"], 1e3) - pattern.length / 2,
        np.divide(stations["y_mm"], 1e3) - pattern.width / 2,
    )
    errors, plane = stations["height_um"] - surface(x, y) * 1e6, np.column_stack([x * 0 + 1, x, y])
    assert errors - plane @ np.linalg.lstsq(plane, errors)[0] == pytest.approx(0, abs=1e-6)


@settings(max_examples=20)
@given(st.integers(2, 9), st.integers(2, 7), st.integers(-1, 1), st.booleans(), st.booleans(), st.booleans())
def test_any_quadratic_comes_out_exact(world, across, deep, misfit, is_grid, keeps_zero, is_weighted):
    diagonal = max(round(np.hypot(across, deep)) + misfit, 2)
    walks = (world.grid if is_grid else world.union_jack)(diagonal, across, deep, STEP)
    evaluation = world.evaluate(
        world.Level(keeps_zero=keeps_zero).read(quadratic, walks),
        STEP,
        measurement=STATED | {"common_reference": keeps_zero},
        evaluation={"weighted": is_weighted},
    )
    assert_is_the_surface(evaluation, quadratic)
    assert evaluation.results[0].value == pytest.approx(
        world.flatness(quadratic, *world.stations(walks)), rel=1e-6
    )
    assert evaluation.details.reading_uncertainty.from_closure < 1e-12
    assert list(evaluation.details.closure.values()) == pytest.approx([0, 0] * (not is_grid), abs=1e-13)


@pytest.mark.parametrize(
    ("counts", "every", "diagonals"), [((11, 9, 6), 3, 2), ((11, 9, 6), 3, 1), ((9, 6, 6), 6, 2)]
)
def test_a_grid_with_stations_between_its_crossings(world, counts, every, diagonals):
    walks = world.grid(*counts, STEP, every)[: None if diagonals == 2 else -1]
    assert_is_the_surface(
        world.evaluate(world.Level().read(quadratic, walks), STEP, measurement=STATED), quadratic
    )


def test_a_diagonal_starts_in_its_first_runs_first_corner(world):
    walks = world.union_jack(8, 8, 4, STEP, is_centred=False)
    from_h = world.Walk("HA", -walks[0].places, "own")
    runs = world.Level().read(quadratic, [from_h, *walks[1:], from_h.back()])
    evaluation = world.evaluate(runs, STEP, measurement=STATED | {"diagonal_placement": "from-start"})
    assert_is_the_surface(evaluation, quadratic)
    assert "in one corner" in str(evaluation.method) and "94.4 mm short" in str(evaluation.method)


@pytest.mark.parametrize("pattern", ["union_jack", "grid"])
def test_nothing_changes_where_the_diagonals_fit_and_the_counts_are_even(world, pattern):
    runs = world.Level(1e-6, decimals=1).read(quadratic, getattr(world, pattern)(10, 8, 6, STEP))
    placed, spread = (
        world.evaluate(runs, STEP, measurement=STATED, evaluation={"stations": each}).results[0]
        for each in ("placed", "spread")
    )
    assert placed.to_dict() == spread.to_dict()


@pytest.mark.parametrize("pattern", ["union_jack", "grid"])
def test_linear_propagation_agrees_with_monte_carlo(world, pattern):
    # A large twist is set by its corners alone, so its flatness is linear in the readings.
    runs = world.Level().read(twist, getattr(world, pattern)(20, 17, 13, STEP))
    details = world.evaluate(runs, STEP, measurement=FINE, evaluation={"trials": 4000}).details
    assert details.gum["LSPL"] == pytest.approx(
        details.simulations["LSPL"].summary.standard_deviation, rel=0.04
    )
    assert details.node_uncertainty["A"] == pytest.approx(
        details.height_uncertainty[details.pattern.slices["AC" if pattern == "union_jack" else "X14"].start],
        rel=1e-9,
    )


def test_interpolation_is_budgeted_where_the_steps_are_coarse_for_the_surface(world):
    def wave(x, y):
        return 5e-6 * np.sin(11 * x + 1) * np.cos(7 * y)

    walks = world.union_jack(8, 8, 4, STEP)
    coarse, exact = (
        world.evaluate(world.Level().read(surface, walks), STEP, measurement=FINE)
        for surface in (wave, quadratic)
    )
    error = abs(coarse.results[0].value - world.flatness(wave, *world.stations(walks)))
    lines = budget(coarse)
    assert 2 * np.hypot(lines["Reading noise"].value, lines["Bias from noise"].value) < error
    assert error < coarse.results[0].budget.expanded_uncertainty
    assert budget(exact)["Interpolation at the nodes"].value == 0


@pytest.mark.parametrize("is_doubt", [True, False])
def test_a_placement_that_was_not_stated_and_matters_is_a_warning(world, is_doubt):
    def surface(x, y):
        return 60e-6 * x * y * (0.5 + 4 * y)

    runs = world.Level().read(surface, world.union_jack(8, 8, 4, STEP))
    centred, started = (
        world.evaluate(runs, STEP, measurement=FINE | {"diagonal_placement": each})
        for each in ("centred", "from-start")
    )
    between = (centred.results[0].value + started.results[0].value) / 2e-6
    conformity = {"tolerance": f"{between if is_doubt else 50:.4f} µm"}
    unstated = world.evaluate(runs, STEP, measurement=FINE, conformity=conformity)
    assert [notice.is_doubt for notice in notices(unstated, "geometry")] == [is_doubt]
    assert "assumed" in str(unstated.method) and "assumed" not in str(centred.method)
    assert not notices(centred, "geometry")


def test_no_line_is_blamed_for_diagonals_that_started_in_a_corner(world):
    def surface(x, y):
        return 200e-6 * (x * x * y + y**3) + quadratic(x, y)

    runs = world.Level().read(surface, world.union_jack(8, 8, 4, STEP, is_centred=False))
    evaluation = world.evaluate(runs, STEP, measurement=FINE)
    assert "geometry" in evaluation.doubts and not {"remeasure", "sign"} & set(evaluation.doubts)


def test_a_pass_that_rests_on_spread_stations_is_in_doubt(world):
    # The twist is 4.8 µm, of which spread stations find four fifths.
    runs = world.Level().read(twist, world.union_jack(8, 8, 4, STEP))
    evaluation = world.evaluate(
        runs, STEP, measurement=STATED, evaluation={"method": "moody"}, conformity={"tolerance": "4.5 µm"}
    )
    assert evaluation.results[0].value == pytest.approx(3.84e-6)
    assert evaluation.decision == "pass" and "geometry" in evaluation.doubts


@pytest.mark.parametrize(
    ("diagonal", "words"), [(7, "150 mm short"), (8, None), (11, None), (12, "leave the plate by 30 mm")]
)
def test_a_diagonal_that_ends_far_from_its_corner(world, diagonal, words):
    evaluation = world.evaluate(
        world.Level().read(twist, world.union_jack(diagonal, 8, 6, STEP)),
        STEP,
        measurement=STATED | {"diagonal_placement": "centred"},
        item={"length": "900 mm", "width": "700 mm"},
    )
    assert [words in notice.message for notice in notices(evaluation, "geometry")] == [True] * bool(words)
