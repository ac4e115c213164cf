"""What a lab stored with the first release opens whole, and its signed PDFs still verify."""

import json
import sqlite3
from contextlib import closing

import pytest

from certgen.archive.issuing.transactions import withdraw
from certgen.archive.store.database import open_archive
from certgen.archive.verifying.verification import verify_archive
from certgen.errors import InputError


def test_the_archive_verifies_with_its_signatures(released_lab, run):
    archive = ("--archive", released_lab / "archive.db")
    outcome = run("verify", "--trust", released_lab / "signer.pem", *archive)
    assert outcome.status == 0, outcome.out + outcome.err
    listed = json.loads(run("list", "--json", *archive).out)
    assert {each["number"]: each["status"] for each in listed} == {
        "2026-0001": "superseded",
        "2026-0002": "valid",
        "2026-0003": "withdrawn",
    }


def test_a_customers_copy_verifies(released_lab, run, tmp_path):
    archive = ("--archive", released_lab / "archive.db")
    assert run("export", "2026-0002", "-o", tmp_path / "out", *archive).status == 0
    outcome = run(
        "verify", tmp_path / "out" / "certificate.pdf", "--trust", released_lab / "signer.pem", *archive
    )
    assert outcome.status == 0, outcome.out + outcome.err
    assert "Example Metrology" in outcome.out


def events(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("SELECT * FROM events ORDER BY sequence").fetchall()


def test_the_migration_leaves_every_event_as_it_was(released_lab, run):
    path = released_lab / "archive.db"
    before = events(path)
    assert run("verify", "--quick", "--head", before[-1][-1], "--archive", path).status == 0
    assert events(path) == before


def test_it_opens_from_read_only_media(released_lab, monkeypatch):
    path, connect = released_lab / "archive.db", sqlite3.dbapi2.connect
    before = path.read_bytes()

    # The owner of the tests may be able to write to any file, whatever its mode.
    def read_only(name, **keywords):
        return connect(f"{path.as_uri()}?mode=ro" if name == str(path) else name, **keywords, uri=True)

    monkeypatch.setattr(sqlite3.dbapi2, "connect", read_only)
    with open_archive(path) as archive:
        assert verify_archive(archive, quick=True).ok
        with pytest.raises(InputError, match="may read and write"):
            withdraw(archive, "2026-0002", reason="A test")
    assert path.read_bytes() == before


def test_its_jobs_still_give_their_first_certificates(released_lab, run, tmp_path):
    archive = ("--archive", released_lab / "archive.db")
    for number in ("2026-0001", "2026-0002", "2026-0003"):
        run("export", number, "-o", tmp_path / number, *archive)
        assert (
            json.loads(run("issue", tmp_path / number / "job.toml", "--json", *archive).out)["number"]
            == number
        )
