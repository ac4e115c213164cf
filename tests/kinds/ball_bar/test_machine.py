"""Simulated machines with known faults."""

import numpy as np
import pytest

from certgen.errors import InputError
from tests.findings import value_of

GRID = np.array([[x, y, z] for z in (400, 600) for y in (13, 163, 313) for x in (132, 232, 332, 432)], float)
KEYS = 'length_uncertainty = "0.3 µm"\n[conformity]\ntolerance = "20 µm"\nspecification = "Order"\n'


@pytest.fixture
def visited(survey, table):
    """Runs in the given orders of points, with errors in µm, (runs, points, 3)."""

    def evaluate(errors, orders=None, keys=KEYS, points=GRID):
        orders = orders or [np.arange(len(points))] * len(errors)
        stood = np.vstack([(points + own / 1e3)[order] for own, order in zip(errors, orders, strict=True)])
        names, runs = np.concatenate(orders), np.repeat(range(len(errors)), len(points))
        return survey(table(stood, points[names], point=names, run=runs), keys)

    return evaluate


def noise(runs, size=0.3):
    return np.random.default_rng(5).normal(0, size, (runs, *GRID.shape))


def values(evaluation, fault, unit):
    return {axes: each[f"value_{unit}"] for axes, each in evaluation.to_dict()["details"][fault].items()}


def test_scale_and_squareness_are_those_of_the_machine(visited):
    # The y axis leans 40 µrad towards +x, which closes the angle; z leans 15 µrad away from +y.
    errors = GRID / 1e3 @ np.array([[30, 0, 0], [40, -20, 0], [0, -15, 10]])
    evaluation = visited([errors])
    assert values(evaluation, "scale", "um_per_m") == pytest.approx({"x": 30, "y": -20, "z": 10}, abs=0.01)
    assert values(evaluation, "squareness", "urad") == pytest.approx({"xy": -40, "xz": 0, "yz": 15}, abs=0.01)
    assert values(evaluation, "reversal", "um") == {}


def test_only_what_the_points_can_show_is_reported(visited):
    level, slanted = GRID[:12], GRID[:12] + np.outer(GRID[:12, 0], [0, 0, 0.5])
    evaluation = visited([level * 0], points=level)
    assert list(values(evaluation, "scale", "um_per_m")) == ["x", "y"]
    assert list(values(evaluation, "squareness", "urad")) == ["xy"]
    assert values(visited([slanted * 0], points=slanted), "scale", "um_per_m") == {}


def test_a_reversal_follows_from_the_order_of_the_rows(visited):
    there = np.arange(len(GRID))
    # Going there, x moves up but for the jump back to each row's start. Coming back it is the other way.
    ways = np.array([np.where(there % 4, 1, -1), np.where(there % 4 == 3, 1, -1)])
    evaluation = visited(noise(2) - ways[..., None] * [25, 0, 0], [there, there[::-1]])
    found = evaluation.to_dict()["details"]["reversal"]
    assert found["x"]["value_um"] == pytest.approx(50, abs=1)
    assert abs(found["y"]["value_um"]) < found["y"]["expanded_uncertainty_um"] < 2


def test_an_axis_that_the_legs_see_little_of_counts_in_full(visited):
    """Twice the root mean square distance is 10 µm. Taken as alike in all axes, it would be 7 µm."""
    errors = noise(6, 5) * [0, 1, 0]
    errors *= 5 / np.sqrt(errors[..., 1].var(axis=0, ddof=1).mean())
    assert visited(errors).results[1].value == pytest.approx(10e-6, rel=0.1)


def test_a_reversal_is_not_taken_for_a_scale(visited):
    there = np.arange(len(GRID))
    # There and back, a row's first point is reached from above, and its last from below.
    ways = np.array([np.where(there % 4, 1, -1), np.where(there % 4 == 3, 1, -1)])
    errors = noise(2) - ways[..., None] * [25, 0, 0] + GRID * [0.02, 0, 0]
    found = visited(errors, [there, there[::-1]]).to_dict()["details"]["scale"]["x"]
    assert abs(found["value_um_per_m"] - 20) < found["expanded_uncertainty_um_per_m"] < 20


def test_runs_that_stop_at_two_places_in_turn_cannot_hide_in_their_mean(visited):
    # Each run alone is only shifted, which a fit of its own would take out.
    evaluation = visited(noise(4) + np.array([1, -1, 1, -1])[:, None, None] * [25, 0, 0])
    volumetric, repeatability = evaluation.to_dict()["results"]
    assert (volumetric["decision"], evaluation.doubts) == ("pass", ["scatter"])
    assert volumetric["expanded_uncertainty_um"] < 3
    assert value_of(evaluation.warnings[-1], "worst") == pytest.approx(25e-6, abs=1.5e-6)
    assert values(evaluation, "reversal", "um") == pytest.approx({"x": 50}, abs=0.5)
    assert repeatability["value_um"] == pytest.approx(50, abs=0.5)


def test_random_scatter_is_a_result_and_takes_a_tolerance(visited):
    evaluation = visited(noise(8, 2.0), keys=KEYS + 'repeatability_tolerance = "5 µm"')
    result = evaluation.to_dict()["results"][1]
    assert (result["name"], result["decision"], evaluation.doubts) == ("repeatability", "fail", [])
    assert abs(result["value_um"] - 2 * 2 * np.sqrt(3)) < result["expanded_uncertainty_um"] < 1
    assert values(evaluation, "reversal", "um") == {}


def test_the_uncertainty_covers_what_the_machines_scatter_leaves_in_a_mean(visited):
    result = visited(noise(3, 3.0)).results[0]
    assert 3e-6 < result.value < result.budget.expanded_uncertainty


def test_one_run_has_no_repeatability_to_judge(visited):
    with pytest.raises(InputError, match="two or more runs"):
        visited(noise(1), keys=KEYS + 'repeatability_tolerance = "5 µm"')
