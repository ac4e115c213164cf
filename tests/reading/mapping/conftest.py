import pytest
import tomli_w

from certgen import kinds


@pytest.fixture(scope="session")
def bundle():
    """A job's files, from its readings' text and its keys under [measurement]."""

    def files(content, kind="surface-plate", **keys):
        job = {"kind": kind, "measurement": {"readings": "in.csv", **keys}, "evaluation": {"trials": 1000}}
        return {
            "job.toml": tomli_w.dumps(job).encode(),
            "in.csv": content.encode() if isinstance(content, str) else content,
        }

    return files


@pytest.fixture(scope="session")
def load(bundle):
    return lambda *arguments, **keys: kinds.load_bundle(bundle(*arguments, **keys))
