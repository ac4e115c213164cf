"""Simulated points, on a plate and in space."""

import numpy as np
import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from certgen import InputError, kinds

PLATE = {"length": "1000 mm", "width": "630 mm"}


def twisted(left=0.0, front=0.0):
    """800 × 500 mm, with corners 3 µm up and down."""
    u, v = (each.ravel() for each in np.meshgrid(np.linspace(0, 1, 5), np.linspace(0, 1, 4)))
    return np.column_stack([left + 800 * u, front + 500 * v, 12e-3 * (u - 0.5) * (v - 0.5)])


def evaluated(points, item=None, repeatability="0.1 µm", **evaluation):
    keys = {"readings": "p.csv", "pattern": "points", "unit": "mm", "position_unit": "mm"}
    job = {"kind": "surface-plate", "item": item or {}, "evaluation": {"trials": 1000} | evaluation}
    job["measurement"] = keys | {"repeatability": repeatability}
    rows = "\n".join(["x,y,z", *(",".join(f"{each:.7f}" for each in point) for point in points)])
    return kinds.evaluate(
        kinds.load_bundle({"job.toml": tomli_w.dumps(job).encode(), "p.csv": rows.encode()})
    )


@pytest.mark.parametrize(
    ("given_corner", "corner"), [((20, 30), (20, 30)), ((-400, -250), (100, 65)), ((250, 0), (100, 65))]
)
def test_points_stand_where_their_coordinates_say_or_else_centred(given_corner, corner):
    evaluation = evaluated(twisted(*given_corner), PLATE)
    stations = evaluation.to_dict()["details"]["stations"]
    assert (stations["x_mm"][0], stations["y_mm"][0]) == pytest.approx(corner)
    assert evaluation.details.plate.outline.edge.corner == 0
    assert ("taken as centred" in str(evaluation.method)) == (given_corner != corner)


@settings(max_examples=10)
@given(st.tuples(*[st.floats(-180, 180)] * 3))
def test_flatness_is_square_to_the_face_in_any_attitude(angles):
    turned = Rotation.from_euler("xyz", angles, degrees=True).apply(twisted()) + np.array([300, -40, 75])
    assert evaluated(turned, PLATE).results[0].value == pytest.approx(6e-6, rel=1e-4)


@pytest.mark.parametrize("axes", [[2, 0, 1], [0, 2, 1]])
def test_an_upright_face_has_the_results_of_a_level_one(axes):
    points = twisted().round(4) * [1, 1.2, 1]
    level, upright = (evaluated(each, plane="EDPL") for each in (points, points[:, axes]))
    assert upright.results[0].value == pytest.approx(6e-6)
    assert upright.details.reading_uncertainty == level.details.reading_uncertainty
    assert f"towards positive {'xyz'[axes.index(2)]}" in str(upright.method)


def test_points_along_one_line_are_refused_however_they_scatter():
    points = twisted()[:5] * [1, 0, 1] + np.outer([0, 1, -1, 1, 0], [0, 0, 0.01])
    with pytest.raises(InputError, match="one line"):
        evaluated(points)


def test_runs_over_the_same_points_refute_a_hopeful_repeatability():
    """They lie 0.3 µm either side of the twist on a chequerboard, which no plane takes up, but for a zero."""
    points, chequer = twisted(), np.array([(-1) ** (row + at) for row in (0, 1, 1, 0) for at in range(5)])
    runs = [
        points + np.outer(sign * 0.3e-3 * chequer + zero, [0, 0, 1]) for sign, zero in ((1, 0), (-1, 0.02))
    ]
    text = "".join("x,y,z\n" + "".join(f"{x},{y},{z:.7f}\n" for x, y, z in run) for run in runs)
    keys = {"readings": "p.csv", "pattern": "points", "unit": "mm", "position_unit": "mm"}
    job = {"kind": "surface-plate", "evaluation": {"trials": 1000}}
    job["measurement"] = keys | {"repeatability": "0.1 µm"}
    bundle = kinds.load_bundle({"job.toml": tomli_w.dumps(job).encode(), "p.csv": text.encode()})
    found = kinds.evaluate(bundle).to_dict()["details"]["reading_uncertainty"]
    assert (found["source"], found["degrees_of_freedom"]) == ("repeats", 17)
    assert found["value_um"] == pytest.approx((40 * 0.3**2 / 17) ** 0.5, rel=1e-3)
