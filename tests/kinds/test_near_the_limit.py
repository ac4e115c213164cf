"""Items that are over their tolerance, although what was measured is under it."""

import numpy as np
import pytest
import tomli_w

from certgen import kinds

MACHINE = {"unit": "mm", "mpe": {"constant": "2 µm", "per_length": "4 µm/m"}}


def judged(kind, **tables):
    job = tomli_w.dumps({"kind": kind, "evaluation": {"trials": 1000}, **tables}).encode()
    found = kinds.evaluate(kinds.load_bundle({"job.toml": job})).to_dict()
    return found["decision"], found["doubts"]


@pytest.mark.parametrize(
    ("tolerance", "rule", "expected"),
    [
        (11.5, "simple", ("pass", ["margin"])),
        (11.8, "simple", ("pass", [])),
        (9.9, "simple", ("fail", [])),
        (12.6, "guarded", ("pass", [])),
    ],
)
def test_a_pass_needs_a_probability_of_nine_in_ten(tolerance, rule, expected):
    """The value is 10 µm and u is 1.2766 µm, so 90 % is reached at 10 + 1.2816·u = 11.64 µm."""
    points = {"A": [50, 50, 0], "B": [350, 50, 0], "C": [200, 350, 0], "S": [200, 150, 0.01]}
    face = {"name": "Face", "model": "flatness", "points": points, "tolerance": f"{tolerance} µm"}
    found = judged("cmm-deviation", measurement=MACHINE, characteristic=[face], conformity={"rule": rule})
    assert found == expected


@pytest.mark.parametrize(("tolerance", "doubts"), [(95, ["area"]), (200, [])])
def test_a_wave_that_peaks_between_the_points_is_in_doubt(tolerance, doubts):
    """The wave is 100 µm high. Its points fall an eighth of a period off each crest, and show 71 µm."""
    x, y = (each.ravel() for each in np.meshgrid(np.arange(8) * 50.0, np.arange(4) * 50.0))
    points = np.column_stack([x, y, 0.05 * np.sin(2 * np.pi * x / 200 + np.pi / 4)]).tolist()
    named = dict(zip("ABCS", (points[0], points[7], points[28], points[11]), strict=True))
    face = {"name": "Face", "model": "flatness", "points": named, "feature": points}
    face["tolerance"] = f"{tolerance} µm"
    assert judged("cmm-deviation", measurement=MACHINE, characteristic=[face]) == ("pass", doubts)


@pytest.mark.parametrize(("tolerance", "doubts"), [(45, ["area"]), (100, [])])
def test_an_s_that_was_probed_in_its_middle_is_in_doubt(tolerance, doubts):
    """The zone of a·t³ on −1 to 1 is a/2. That is 50 µm out to the border, and 25.6 µm as probed."""
    along = np.linspace(-140, 140, 29)
    readings = {"x": along.tolist(), "y": (0.1 * (along / 175) ** 3).tolist()}
    keys = MACHINE | {"readings": readings, "point_uncertainty": {"x": "0.3 µm", "y": "0.3 µm"}}
    tables = {"item": {"length": "400 mm"}, "conformity": {"tolerance": f"{tolerance} µm"}}
    assert judged("straightness", measurement=keys, **tables) == ("pass", doubts)
