import numpy as np
import pytest
import tomli_w

from certgen import kinds


@pytest.fixture(scope="session")
def edge():
    """Evaluate runs of (x, y) in mm, or a CSV text; keywords are merged into the job's tables."""

    def evaluate(*runs, files=(), **tables):
        if isinstance(runs[0], str):
            readings = runs[0]
        else:
            rows = [(number, *point) for number, run in enumerate(runs, 1) for point in np.transpose(run)]
            readings = "run,x,y\n" + "".join(f"{run},{x:.10f},{y:.10f}\n" for run, x, y in rows)
        job = {
            "kind": "straightness",
            "measurement": {
                "readings": "p.csv",
                "unit": "mm",
                "point_uncertainty": {"x": "1 µm", "y": "1 µm"},
            },
            "evaluation": {"trials": 2000},
        }
        for name, keys in tables.items():
            job[name] = job.get(name, {}) | keys
        texts = {"job.toml": tomli_w.dumps(job), "p.csv": readings, **dict(files)}
        return kinds.evaluate(kinds.load_bundle({name: text.encode() for name, text in texts.items()}))

    return evaluate
