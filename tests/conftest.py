import shutil
import tarfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from certgen.cli.main import main

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of outside measurements, which is not part of the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the outside measurements are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture
def example_copy(examples, tmp_path):
    """A copy of examples/ that a test may change."""
    return Path(shutil.copytree(examples, tmp_path / "examples"))


@pytest.fixture(autouse=True)
def _private_archive(tmp_path, monkeypatch):
    """No test may reach the user's own archive."""
    monkeypatch.setenv("CERTGEN_ARCHIVE", str(tmp_path / "default-archive.sqlite"))


@pytest.fixture
def run(capsys):
    """Run a command in this process: `run("evaluate", job)` has `status`, `out` and `err`."""

    def run_command(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code or 0, out=out, err=err)

    return run_command


@pytest.fixture
def released_lab(tmp_path):
    """A folder with archive.db, its workspace and signer.pem, as format 1's release left them."""
    with tarfile.open(ROOT / "tests" / "released" / "format-1" / "lab.tar.xz") as tar:
        tar.extractall(tmp_path / "released", filter="data")
    return tmp_path / "released"
