from concurrent.futures import ThreadPoolExecutor

import pytest

from certgen.errors import InputError
from certgen.lab.workspace import folders, toml_editing
from certgen.lab.workspace.folders import StaleRevision, Workspace


@pytest.fixture
def job(tmp_path):
    return Workspace(tmp_path).create({"job.toml": b"first", "lines/AH.txt": b"1"})


def test_a_job_is_its_files_on_disk(job, tmp_path):
    (found,) = Workspace(tmp_path).jobs()
    assert found.read().files == {"job.toml": b"first", "lines/AH.txt": b"1"}
    assert (job.path / "lines" / "AH.txt").read_bytes() == b"1"


def test_of_writers_from_one_revision_only_one_succeeds(job):
    revision = job.read().revision

    def write(number):
        try:
            return job.write(revision, {"job.toml": b"%d" % number}).files["job.toml"]
        except StaleRevision:
            return None

    with ThreadPoolExecutor(8) as pool:
        written = [content for content in pool.map(write, range(8)) if content]
    assert written == [job.read().files["job.toml"]]


def test_an_edit_on_disk_is_not_overwritten(job):
    revision = job.read().revision
    (job.path / "job.toml").write_bytes(b"edited")
    with pytest.raises(StaleRevision):
        job.write(revision, {"job.toml": b"second"})
    assert job.read().files["job.toml"] == b"edited"


def test_a_write_that_fails_half_way_leaves_the_old_job(job, tmp_path, monkeypatch):
    write = folders.write_atomically

    def full_disk(path, content):
        if path.suffix == ".csv":
            raise InputError("no space")
        write(path, content)

    monkeypatch.setattr(folders, "write_atomically", full_disk)
    files = {"job.toml": b"names new.csv", "new.csv": b"1"}
    with pytest.raises(InputError):
        job.write(job.read().revision, files)
    with pytest.raises(InputError):
        Workspace(tmp_path).create(files)
    assert job.read().files["job.toml"] == b"first"
    assert list((tmp_path / "jobs").iterdir()) == [job.path]


@pytest.mark.parametrize("name", ["JOB.toml", "lines", "lines/AH.txt/x", ".issued", "a\\b", "/a", "a ", ""])
def test_a_name_that_some_system_would_confuse_is_refused(job, name):
    with pytest.raises(InputError):
        job.write(job.read().revision, {name: b""})


def test_putting_away_keeps_the_files(job, tmp_path):
    Workspace(tmp_path).put_away(job, job.read().revision)
    assert Workspace(tmp_path).jobs() == []
    assert (tmp_path / "put-away" / job.path.name / "job.toml").read_bytes() == b"first"


def test_editing_a_key_keeps_comments_and_other_keys():
    files = {
        "job.toml": b'# Mine\n[item]\nserial = "1" # stamped\nwidth = "2 mm"\n[[equipment]]\nname = "A"\n'
    }
    changes = {
        "item.serial": 'a"\n[b]',
        "item.width": "",
        "equipment[2].name": "B",
        "lab.cmc.constant": "1 µm",
    }
    edited = toml_editing.edit(files, "job.toml", changes)
    assert b"# Mine" in edited
    assert b"# stamped" in edited
    assert toml_editing.read({"job.toml": edited}, "job.toml") == {
        "item": {"serial": 'a"\n[b]'},
        "equipment": [{"name": "A"}, {"name": "B"}],
        "lab": {"cmc": {"constant": "1 µm"}},
    }
