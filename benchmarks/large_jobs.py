"""Where the processor time of the largest jobs goes: a plate of 1,000 steps, and one of 10,000 points.

python benchmarks/large_jobs.py steps|points [--trials N] [--profile]

The readings are simulated.
"""

import argparse
import cProfile
import pstats
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from certgen import kinds
from certgen.archive.issuing import transactions
from certgen.archive.issuing.refusals import ACCEPTABLE
from certgen.archive.store.database import open_archive
from certgen.lab.workspace import toml_editing

EXAMPLES = Path(__file__).parents[1] / "examples"
STEPS = {"AH": 1000, "CG": 1000, "AC": 800, "GH": 800, "DE": 800, "AG": 600, "CH": 600, "BF": 600}


def job_files(what: str, trials: int) -> dict[str, bytes]:
    chance = np.random.default_rng(1)
    changes: dict[str, object] = {"evaluation.trials": trials, "certificate": "", "lab": "lab.toml"}
    if what == "steps":
        rows = [
            f"{line},{','.join(f'{x:.2f}' for x in chance.normal(0, 0.8, n))}" for line, n in STEPS.items()
        ]
        changes |= {"measurement.step": "1.2 mm", "measurement.repeatability": "0.8 µrad"}
    else:
        x, y = (each.ravel() for each in np.meshgrid(np.linspace(20, 980, 100), np.linspace(20, 730, 100)))
        z = 2 * ((x - 500) / 500) ** 2 + chance.normal(0, 0.1, x.size)
        rows = ["x,y,z", *(f"{a:.2f},{b:.2f},{c:.3f}" for a, b, c in zip(x, y, z, strict=True))]
        keys = {"readings": "readings.csv", "pattern": "points", "unit": "µm", "position_unit": "mm"}
        changes |= {"measurement": keys | {"repeatability": "0.1 µm"}, "uncertainty": ""}
    example = {"job.toml": (EXAMPLES / "plate-level-metric" / "job.toml").read_bytes()}
    return {
        "job.toml": toml_editing.edit(example, "job.toml", changes),
        "readings.csv": "\n".join(rows).encode(),
        "lab.toml": (EXAMPLES / "lab.toml").read_bytes(),
    }


@contextmanager
def timed(name: str, is_profiled: bool) -> Iterator[None]:
    profile, started = cProfile.Profile(), time.process_time()
    if is_profiled:
        profile.enable()
    yield
    profile.disable()
    print(f"{name}: {time.process_time() - started:.1f} s")
    if is_profiled:
        pstats.Stats(profile).sort_stats("cumulative").print_stats("certgen/", 22)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["steps", "points"])
    parser.add_argument("--trials", type=int, default=20_000)
    parser.add_argument("--profile", action="store_true")
    options = parser.parse_args()
    with timed("Loading", is_profiled=False):
        job = kinds.load_bundle(job_files(options.what, options.trials))
    with timed("Evaluating", options.profile):
        evaluation = kinds.evaluate(job)
    if options.what == "steps":
        with (
            tempfile.TemporaryDirectory() as folder,
            open_archive(Path(folder, "archive.db")) as archive,
            timed("Printing and storing", options.profile),
        ):
            transactions.issue(archive, evaluation, accept=dict.fromkeys(ACCEPTABLE, "A benchmark"))


if __name__ == "__main__":
    main()
