import pytest
import tomli_w

from certgen import kinds


@pytest.fixture(scope="session")
def part():
    """Evaluate characteristics, each a table of the job; keywords are merged into its other tables."""

    def evaluate(*characteristics, **tables):
        job = {
            "kind": "cmm-deviation",
            "measurement": {"unit": "mm", "mpe": {"constant": "2 µm", "per_length": "4 µm/m"}},
            "characteristic": [{"name": "Face", **keys} for keys in characteristics],
        }
        for name, keys in tables.items():
            job[name] = job.get(name, {}) | keys
        return kinds.evaluate(kinds.load_bundle({"job.toml": tomli_w.dumps(job).encode()}))

    return evaluate
