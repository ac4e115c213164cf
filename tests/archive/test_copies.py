"""A copy knows that it is one, however it was made."""

import json
import shutil
from datetime import date

import pytest

from certgen.archive.addresses import workspace_of
from certgen.archive.backup import backup
from certgen.archive.database import open_archive

YEAR = date.today().year


@pytest.fixture
def issue(run, write_job, no_pages):
    def issue_next(serial, where, **changes):
        return run("issue", write_job(serial, item={"serial": serial}, **changes), "--archive", where)

    return issue_next


def test_a_restored_backup_says_so_and_goes_on_from_the_stated_number(run, issue, location, tmp_path):
    lost = tmp_path / "lost.db"
    issue("SP-1", lost)
    run("backup", tmp_path / "friday.db", "--archive", lost)
    assert "copy" not in issue("SP-2", lost).err.replace(str(tmp_path), "")
    assert run("backup", location, "--archive", tmp_path / "friday.db").status == 0
    here = ("--archive", location)
    assert "is a copy" in run("verify", "--quick", *here).out
    refused = issue("SP-3", location, lab={"strict": True})
    assert refused.status == 2 and "certgen resume" in refused.err
    for slip in (f"{YEAR}-002", f"{YEAR}-0000"):
        assert run("resume", "--last-number", slip, *here).status == 2
    run("resume", "--last-number", f"{YEAR}-2000", *here)
    assert f"next number is {YEAR}-0003" in run("resume", "--last-number", f"{YEAR}-0002", *here).out
    resumed = issue("SP-4", location)
    assert f"Certificate {YEAR}-0003" in resumed.out and "is a copy" not in resumed.err
    assert "may hold" in issue("SP-5", location, certificate={"number": f"{YEAR}-0002"}).err
    assert run("verify", "--quick", *here).status == 0


def test_a_file_copied_by_hand_says_so_when_it_first_issues(issue, tmp_path):
    archive, copy = tmp_path / "lab data" / "archive.db", tmp_path / "other.db"
    issue("SP-1", archive)
    shutil.copy(archive, copy)
    issue("SP-2", archive)
    shutil.copy(copy, archive)
    assert f"has issued up to {YEAR}-0002 here" in issue("SP-3", archive).err
    assert "is a copy, or was moved" in issue("SP-4", copy).err
    for serial, where in (("SP-5", archive), ("SP-6", copy)):
        assert "This archive is" not in issue(serial, where).err


def test_a_backup_takes_the_workspace_along(run, released_lab, tmp_path):
    def files(folder):
        found = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
        return {path.relative_to(folder): path.read_bytes() for path in found}

    source, copy = released_lab / "archive.db", tmp_path / "disk" / "copy.db"
    assert run("backup", copy, "--workspace", "--archive", source).status == 0
    assert files(workspace_of(copy)) == files(workspace_of(source)) != {}
    copy.unlink()
    assert "never overwrites" in run("backup", copy, "--workspace", "--archive", source).err
    assert run("backup", workspace_of(source) / "copy.db", "--workspace", "--archive", source).status == 2
    assert [path.name for path in copy.parent.iterdir()] == ["copy.db-workbench"]


def test_pgoptions_are_respected(postgresql, run, issue, monkeypatch, tmp_path):
    server = postgresql()
    with open_archive(server) as public, public.writing() as connection:
        connection.exec_driver_sql("CREATE SCHEMA plates")
    monkeypatch.setenv("PGOPTIONS", "-c search_path=plates -c lock_timeout=1234")
    assert "Created a new archive" in issue("SP-1", server).err
    with open_archive(server) as archive:
        with archive.reading() as connection:
            assert connection.exec_driver_sql("SHOW lock_timeout").scalar() == "1234ms"
        assert backup(archive, tmp_path / "copy.db").events == 1
    assert run("verify", "--quick", "--archive", server).status == 0
    monkeypatch.delenv("PGOPTIONS")
    assert json.loads(run("list", "--json", "--archive", server).out) == []
