import os
from pathlib import Path

import pytest

from certgen import InputError, disk


@pytest.fixture
def held_open(monkeypatch):
    """As on Windows, where a file that another program has open cannot be replaced: for so many tries."""
    monkeypatch.setattr(disk, "_PAUSES", (0, 0, 0))
    real = Path.replace

    def hold(tries):
        refusals = iter(range(tries))

        def replace(source, target):
            if next(refusals, None) is not None:
                raise PermissionError(13, "Access is denied")
            return real(source, target)

        monkeypatch.setattr(Path, "replace", replace)

    return hold


def test_a_file_that_is_held_for_a_moment_is_waited_for(held_open, tmp_path):
    held_open(3)
    disk.write_atomically(tmp_path / "a.pdf", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a.pdf": b"new"}


def test_a_file_that_stays_open_is_left_whole(held_open, tmp_path):
    (tmp_path / "a.pdf").write_bytes(b"old")
    held_open(4)
    with pytest.raises(InputError, match="Close any program"):
        disk.write_atomically(tmp_path / "a.pdf", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a.pdf": b"old"}


def test_what_a_killed_write_left_is_removed_by_a_later_one(tmp_path):
    old, young, other = (tmp_path / f".certgen-{name}.part" for name in ("0" * 12, "1" * 12, "mine"))
    for path in (old, young, other):
        path.write_bytes(b"half")
    for path in (old, other):
        os.utime(path, (0, 0))
    disk.write_atomically(tmp_path / "job.toml", b"whole")
    assert {path.name for path in tmp_path.iterdir()} == {young.name, other.name, "job.toml"}
