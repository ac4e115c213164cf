import numpy as np
import pytest

from certgen.kinds.cmm_deviation.models import MODELS

# The models' table, written out again so that the tests share nothing with the code.
FAMILIES = [
    (
        "flatness parallelism-axes-normal-plane position-point position-axis position-plane",
        "ABC",
        lambda AB, AC: np.cross(AB, AC),
    ),
    ("perpendicularity-axes perpendicularity-plane-axis total-axial-runout", "K", lambda AB: AB),
    ("parallelism-axes-common-plane", "K", lambda AB, AK: np.cross(np.cross(AB, AK), AB)),
    ("parallelism-axis-plane parallelism-planes", "K", lambda AB, AC: np.cross(AB, AC)),
    ("parallelism-plane-axis", "KL", lambda KL, AB: np.cross(KL, AB)),
    ("perpendicularity-planes", "KL", lambda AB, AC, KL: np.cross(np.cross(AB, AC), KL)),
]
TABLE = {name: (choices, normal) for names, choices, normal in FAMILIES for name in names.split()}


def by_central_differences(points, plane_point, normal):
    """The distance in mm, its sensitivities, and its standard uncertainty in µm."""
    names = [f"{plane_point}S", *normal.__code__.co_varnames]
    inputs = np.concatenate([points[name[1]] - points[name[0]] for name in names])

    def distance(flat):
        offset, *others = flat.reshape(-1, 3)
        return offset @ normal(*others) / np.linalg.norm(normal(*others))

    slopes = np.array(
        [(distance(inputs + step) - distance(inputs - step)) / 2e-4 for step in 1e-4 * np.eye(len(inputs))]
    )
    return distance(inputs), slopes, np.linalg.norm(slopes * (2 + 0.004 * np.abs(inputs))) / np.sqrt(3)


def test_there_are_thirteen_models():
    assert len(TABLE) == 13
    assert set(MODELS) == set(TABLE)


# A flatness letters its points anew, so test_features.py has it.
@pytest.mark.parametrize("model", [name for name in TABLE if name != "flatness"])
@pytest.mark.parametrize("seed", range(3))
def test_each_model_agrees_with_central_differences_in_general_position(part, model, seed):
    points = dict(zip("ABCKLS", np.random.default_rng(seed).uniform(-300, 300, (6, 3)), strict=True))
    choices, normal = TABLE[model]
    expected = {choice: by_central_differences(points, choice, normal) for choice in choices}
    best = min(expected, key=lambda choice: expected[choice][2])
    distance, slopes, uncertainty = expected[best]
    keys = {"model": model, "points": {name: point.tolist() for name, point in points.items()}}
    factor, nominal = (2, 5) if model.startswith("position") else (1, 0)

    found = part(keys | ({"nominal_distance": "5 mm"} if nominal else {})).to_dict()

    (result,), (details,) = found["results"], found["details"]["characteristics"]
    assert details["plane_point"] == best
    assert details["distance_mm"] == pytest.approx(abs(distance))
    if model != "flatness":
        assert result["value_um"] == pytest.approx(factor * abs(abs(distance) - nominal) * 1e3)
    assert [line["sensitivity"] for line in result["budget"]] == pytest.approx(factor * slopes, abs=1e-7)
    assert result["standard_uncertainty_um"] == pytest.approx(factor * uncertainty, rel=1e-7)
    assert details["monte_carlo"]["sd_um"] == pytest.approx(factor * uncertainty, rel=0.02)
