"""The second release's examples, as it shipped them, still give the results that it gave."""

import json
import lzma
from pathlib import Path

import pytest

import certgen

STORED = json.loads(lzma.decompress((Path(__file__).parent / "format-2" / "examples.json.xz").read_bytes()))
# Sentences may be reworded.
WORDING = {"message", "tolerance_source"}
# The figures that were corrected since, by example. docs/upgrading.md gives the reasons.
CORRECTED = {
    # The guarded bias now holds the machine's own scatter. That moves its line, and all that follows from U.
    "ball-bar": {
        ("details", "monte_carlo", "guarded_bias_um"),
        ("results", 0, "budget", 1, "contribution_um"),
        *(("results", 0, "budget", line, "share") for line in range(3)),
        *(
            ("results", 0, key)
            for key in (
                *("standard_uncertainty_um", "expanded_uncertainty_um"),
                *("degrees_of_freedom", "coverage_factor", "ratio"),
            )
        ),
    },
    # It does not state the edge's length, so its pass is now in doubt. No number changes.
    "straightness": {("warnings",), ("doubts",)},
}


def leaves(value, path=()):
    if isinstance(value, dict | list) and value:
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            if key not in WORDING:
                yield from leaves(each, (*path, key))
    else:
        yield path, value


@pytest.mark.parametrize("name", STORED["results"])
def test_an_example_gives_its_released_results(name, tmp_path):
    for path, text in STORED["files"].items():
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).write_bytes(text.encode())
    evaluation = certgen.evaluate(certgen.load_job(tmp_path / name / "job.toml"))
    then, now = (
        dict(leaves(STORED["results"][name])),
        dict(leaves(json.loads(json.dumps(evaluation.to_dict())))),
    )
    for path in CORRECTED.get(name, ()):
        assert now.get(path) != then.pop(path)
    # Lengths are in µm. Later releases may add keys. Degrees of freedom can run into millions.
    assert {path: now.get(path, "missing") for path in then} == {
        path: pytest.approx(value, abs=1e-6, rel=1e-9) if isinstance(value, float) else value
        for path, value in then.items()
    }
