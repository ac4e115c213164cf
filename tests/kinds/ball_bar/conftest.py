import numpy as np
import pytest

from certgen import kinds
from certgen.kinds.ball_bar.model.axes import AXES
from certgen.kinds.ball_bar.readings import LEGS

SIDE = 564.0
SOCKETS = np.array([[0, 0, 0], [SIDE, 0, 0], [SIDE / 2, SIDE * np.sqrt(3) / 2, 0]])
JOB = """\
kind = "ball-bar"
[evaluation]
trials = {trials}
[measurement]
readings = "lengths.csv"
unit = "{unit}"
base = {{L12 = "564 mm", L13 = "564 mm", L23 = "{l23}"}}
{keys}
"""


@pytest.fixture(scope="session")
def box():
    """The corners and the centre of a box over the base, in mm."""
    corners = [[x, y, z] for x in (132, 432) for y in (13, 313) for z in (400, 600)]
    return np.array([*corners, [282, 163, 500]], dtype=float)


@pytest.fixture(scope="session")
def table():
    """The readings for a tool at `positions` in mm, with further columns by name."""

    def write(positions, commanded=None, scale=1.0, **labels):
        legs = np.linalg.norm(np.array(positions, dtype=float)[:, None] - SOCKETS, axis=2)
        columns = labels | dict(zip(LEGS, legs.T * scale, strict=True))
        if commanded is not None:
            columns |= dict(zip(AXES, np.transpose(commanded) * scale, strict=True))
        rows = [columns, *zip(*columns.values(), strict=True)]
        return "".join(",".join(map(str, row)) + "\n" for row in rows)

    return write


@pytest.fixture(scope="session")
def survey():
    """Evaluate readings, with the uncertainty 1 µm unless `keys` or a `model` file say otherwise."""

    def evaluate(readings, keys='length_uncertainty = "1 µm"', model=None, **fields):
        keys = 'error_model = "bar.toml"' if model else keys
        job = JOB.format(**{"trials": 1000, "unit": "mm", "l23": "564 mm", "keys": keys} | fields)
        files = {"job.toml": job, "lengths.csv": readings, "bar.toml": model or ""}
        return kinds.evaluate(kinds.load_bundle({name: text.encode() for name, text in files.items()}))

    return evaluate


@pytest.fixture(scope="session")
def model_text(examples):
    return (examples / "ball-bar" / "ball-bar.toml").read_text(encoding="utf-8")
