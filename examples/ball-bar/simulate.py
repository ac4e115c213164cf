"""Write lengths.csv: 75 points, three times, on an imagined machine over a 564 mm equilateral base.

The machine has known scale, squareness and straightness errors, and does not repeat exactly. The ball
bar's own errors are one draw of the model in ball-bar.toml.
"""

from pathlib import Path

import numpy as np

from certgen.job.files import Disk, JobFiles
from certgen.kinds.ball_bar.model.trilateration import legs_to
from certgen.kinds.ball_bar.model_file import read_model

FOLDER = Path(__file__).parent
BASE = np.full(3, 0.564)
RUNS = 3
REPEATABILITY = 0.4e-6  # of each axis, each time that the machine goes to a point
SCALE_AND_SQUARENESS = np.array([[32, 45, -30], [0, -24, 38], [0, 0, 20]]) * 1e-6
BOW = 4e-6  # of the x axis, in z
TURN = np.radians(4)  # of the sockets on the table
CENTRE = np.array([0.282, 0.163, 0.5])  # of the volume, in the sockets' frame


def commanded_positions():
    across = np.linspace(0, 0.3, 5)
    return np.array([[x, y, z] for z in (0.0, 0.1, 0.2) for y in across for x in across])


def machine_errors(commanded):
    centred = commanded - commanded.mean(axis=0)
    return centred @ SCALE_AND_SQUARENESS.T + np.outer((centred[:, 0] / 0.15) ** 2, [0, 0, BOW])


def table():
    random = np.random.default_rng(2007)
    model = read_model("ball-bar.toml", JobFiles(Disk(FOLDER))).model()
    commanded = commanded_positions()
    cosine, sine = np.cos(TURN), np.sin(TURN)
    turn = np.array([[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]])
    reached = (commanded + machine_errors(commanded) - commanded.mean(axis=0)) @ turn + CENTRE
    reached = np.tile(reached, (RUNS, 1))
    leg_errors, base_errors = model.draw(random, 1, legs_to(reached, BASE), reached[:, 2], BASE)
    # The bar has one length at a time, so the machine goes to every point once for each socket.
    visits = reached + random.normal(0, REPEATABILITY, (3, *reached.shape))
    true = np.einsum("sps->ps", legs_to(visits, BASE + base_errors[0, 0]))
    lines = ["point,run,L1,L2,L3,x,y,z"]
    for index, lengths in enumerate((true - leg_errors[0]) * 1e3):
        run, point = divmod(index, len(commanded))
        cells = [f"{length:.5f}" for length in lengths] + [f"{axis * 1e3:g}" for axis in commanded[point]]
        lines.append(f"{point + 1},{run + 1},{','.join(cells)}")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    (FOLDER / "lengths.csv").write_text(table(), encoding="utf-8", newline="\n")
