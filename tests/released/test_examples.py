"""The second release's examples, as it shipped them, still give the results that it gave."""

import json
import lzma
from pathlib import Path

import pytest

import certgen

STORED = json.loads(lzma.decompress((Path(__file__).parent / "format-2" / "examples.json.xz").read_bytes()))
# Sentences may be reworded.
WORDING = {"message", "tolerance_source"}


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
    # Lengths are in µm. Later releases may add keys. Degrees of freedom can run into millions.
    assert {path: now.get(path, "missing") for path in then} == {
        path: pytest.approx(value, abs=1e-6, rel=1e-9) if isinstance(value, float) else value
        for path, value in then.items()
    }
