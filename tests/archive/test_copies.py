"""A copy knows that it is one, however it was made."""

import json
import shutil
import subprocess
from datetime import date

import pytest

from certgen.archive.store.addresses import workspace_of
from certgen.archive.store.database import open_archive
from certgen.archive.transfer.backup import backup

YEAR = date.today().year


@pytest.fixture
def issue(run, write_job, no_pages):
    def issue_next(serial, where, **changes):
        return run("issue", write_job(serial, item={"serial": serial}, **changes), "--archive", where)

    return issue_next


def test_a_restored_backup_says_so_and_goes_on_from_the_stated_number(run, issue, location, tmp_path):
    lost = tmp_path / "lost.db"
    issue("SP-1", lost)
    copied = run("backup", tmp_path / "friday.db", "--archive", lost)
    assert "Copied 1 event to" in copied.out and "If you restore from a copy" in copied.err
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


def test_a_mistyped_last_number_does_not_end_the_warning(run, issue, tmp_path):
    archive, friday = tmp_path / "archive.db", tmp_path / "friday.db"
    issue("SP-1", archive)
    shutil.copy(archive, friday)
    issue("SP-2", archive)
    issue("SP-3", archive)
    shutil.copy(friday, archive)

    def resume(number):
        return run("resume", "--last-number", number, "--archive", archive)

    for slip in ("3", f"{YEAR + 36}-0003", f"{YEAR - 1}-0003"):
        assert "(restored)" in resume(slip).err
    too_low = resume(f"{YEAR}-0002")
    assert too_low.status == 2 and f"has issued up to {YEAR}-0003" in too_low.err
    assert "(restored)" not in resume(f"{YEAR}-0003").err


@pytest.mark.parametrize(("held", "stated"), [("K-17", "K-21"), (f"{YEAR - 1}-0090", f"{YEAR}-0004")])
def test_a_last_number_by_hand_or_of_a_newer_series_ends_it(run, issue, tmp_path, held, stated):
    issue("SP-1", tmp_path / "archive.db", certificate={"number": held})
    shutil.copy(tmp_path / "archive.db", tmp_path / "other.db")
    outcome = run("resume", "--last-number", stated, "--archive", tmp_path / "other.db")
    assert outcome.status == 0 and "(restored)" not in outcome.err


@pytest.mark.skipif(not shutil.which("pg_dump"), reason="PostgreSQL's client is not installed")
def test_a_restored_dump_knows_that_it_is_a_copy(postgresql, run, issue):
    server, other = postgresql(), postgresql()
    issue("SP-1", server)
    dump = subprocess.run(
        ["pg_dump", "--clean", "--if-exists", server], check=True, capture_output=True
    ).stdout
    issue("SP-2", server)
    for place in (other, server):
        restore = ["psql", "--no-psqlrc", "--set", "ON_ERROR_STOP=1", place]
        subprocess.run(restore, input=dump, check=True, capture_output=True)
        verified = run("verify", "--quick", "--archive", place)
        assert verified.status == 0 and "copy" in verified.out
        assert run("resume", "--last-number", f"{YEAR}-0002", "--archive", place).status == 0
    assert f"Certificate {YEAR}-0003" in issue("SP-3", server).out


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


def test_a_backup_says_when_there_was_no_workspace(run, issue, tmp_path):
    issue("SP-1", tmp_path / "archive.db")
    outcome = run("backup", tmp_path / "copy.db", "--workspace", "--archive", tmp_path / "archive.db")
    assert "no workspace" in outcome.err and "Copied the workspace" not in outcome.out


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
