import io
import json
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest
from argon2 import Type, extract_parameters

from certgen.archive.store.database import open_archive
from certgen.lab.accounts.people import People
from certgen.lab.accounts.throttle import Throttle, TooSoon

PASSWORD = "Prüfplatte Nummer eins"


@pytest.fixture
def user(run, monkeypatch, tmp_path):
    monkeypatch.setenv("CERTGEN_USER_PASSWORD", PASSWORD)
    monkeypatch.setenv("CERTGEN_ARCHIVE", str(tmp_path / "archive.db"))
    return lambda *arguments: run("user", *arguments)


def identified(location, name, password):
    with open_archive(location) as archive:
        return People(archive).identify(name, password) is not None


def test_the_commands_keep_accounts_and_a_record_of_them(user, location, monkeypatch, run):
    monkeypatch.setenv("CERTGEN_ARCHIVE", location)
    assert "now asks everyone to sign in" in user("add", "Zoë", "--role", "technician").err
    assert identified(location, "ZOE\u0308", PASSWORD.replace("ü", "u\u0308"))
    monkeypatch.setenv("CERTGEN_USER_PASSWORD", "another password")
    for command in (
        "role zoë admin",
        "rename zoë Example",
        "password zoë",
        "rule --two-people",
        "disable zoë",
    ):
        assert user(*command.split()).status == 0
    listed = json.loads(user("list", "--json").out)
    assert listed == [{"name": "Zoë", "full_name": "Example", "role": "admin", "disabled": True}]
    assert not identified(location, "zoë", "another password")
    user("enable", "zoë")
    assert identified(location, "zoë", "another password")
    assert not identified(location, "zoë", PASSWORD)
    log = json.loads(user("log", "--json").out)
    assert [each["signed_in"] for each in log] == [False] * 7
    assert "not signed in" in user("log").out
    assert run("verify").status == 0


@pytest.mark.parametrize(
    ("arguments", "password", "cause"),
    [
        (("add", "ADA ", "--role", "admin"), PASSWORD, "already"),
        (("add", " ", "--role", "admin"), PASSWORD, "empty"),
        (("add", "a\x1b[2J", "--role", "admin"), PASSWORD, "control character"),
        (("add", "a" * 81, "--role", "admin"), PASSWORD, "80 characters"),
        (("add", "sam", "--role", "owner"), PASSWORD, "technician"),
        (("add", "sam", "--role", "admin"), "short", "8 to 1000"),
        (("add", "sam", "--role", "admin"), "from a file\n", "line break"),
        (("add", "sam", "--role", "admin"), None, "CERTGEN_USER_PASSWORD"),
        (("disable", "adda"), PASSWORD, "Did you mean ada?"),
    ],
)
def test_a_slip_is_refused_and_leaves_no_record(user, monkeypatch, arguments, password, cause):
    user("add", "ada", "--role", "admin")
    monkeypatch.delenv("CERTGEN_USER_PASSWORD")
    monkeypatch.setattr("sys.stdin", io.StringIO())
    if password:
        monkeypatch.setenv("CERTGEN_USER_PASSWORD", password)
    refused = user(*arguments)
    assert refused.status == 2
    assert cause in refused.err
    assert len(json.loads(user("log", "--json").out)) == 1


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_password_is_asked_for(user, monkeypatch, tmp_path, is_terminal):
    monkeypatch.delenv("CERTGEN_USER_PASSWORD")
    monkeypatch.setattr("sys.stdin", io.StringIO("" if is_terminal else f"{PASSWORD}\r\n"))
    monkeypatch.setattr("sys.stdin.isatty", lambda: is_terminal)
    monkeypatch.setattr("typer.prompt", lambda *_, hide_input, **__: hide_input and PASSWORD)
    assert user("add", "ada", "--role", "admin").status == 0
    assert identified(tmp_path / "archive.db", "ada", PASSWORD)


def test_a_password_is_kept_as_an_argon2id_hash_off_the_chain(user, tmp_path):
    user("add", "ada", "--role", "admin")
    with closing(sqlite3.connect(tmp_path / "archive.db")) as database:
        ((stored,),) = database.execute("SELECT hash FROM passwords")
        ((entry,),) = database.execute("SELECT entry FROM events")
    parameters = extract_parameters(stored)
    # RFC 9106, section 4, the second recommended option.
    assert (parameters.type, parameters.time_cost, parameters.memory_cost) == (Type.ID, 3, 2**16)
    assert "argon2" not in entry
    assert PASSWORD.encode() not in (tmp_path / "archive.db").read_bytes()


def test_a_role_cannot_be_changed_off_the_record(user, run, tmp_path):
    user("add", "tess", "--role", "technician")
    promote = "UPDATE events SET entry = replace(entry, 'technician', 'admin')"
    with closing(sqlite3.connect(tmp_path / "archive.db", isolation_level=None)) as database:
        with pytest.raises(sqlite3.IntegrityError):
            database.execute(promote)
        (guard,) = database.execute(
            "SELECT sql FROM sqlite_master WHERE name = 'events_no_update'"
        ).fetchone()
        database.executescript(f"DROP TRIGGER events_no_update; {promote}; {guard}")
    assert run("verify").status == 1
    assert "was changed" in user("list").err
    assert "was changed" in run("serve", "--no-browser", "--port", "0").err


def test_a_backup_keeps_the_accounts(user, run, tmp_path):
    user("add", "ada", "--role", "admin")
    assert run("backup", tmp_path / "copy.db").status == 0
    assert identified(tmp_path / "copy.db", "ada", PASSWORD)


def test_a_command_still_issues_and_its_record_says_that_nobody_approved(user, run, examples, monkeypatch):
    monkeypatch.setattr("certgen.certificate.pdf.render_pdf", lambda *_: b"%PDF")
    user("add", "ada", "--role", "admin")
    user("rule", "--two-people")
    assert run("issue", examples / "plate-level-metric" / "job.toml").status == 0
    (record,) = json.loads(run("list", "--json").out)
    assert record["authorised_by"] is None


def test_guesses_sent_together_are_all_counted():
    throttle, checked, start = Throttle(lambda: 0.0), [], threading.Barrier(12)

    def slow_hash():
        time.sleep(0.01)
        checked.append(1)

    def guess(_):
        start.wait()
        with suppress(TooSoon):
            throttle.attempt(slow_hash, "ada", "127.0.0.1", None)

    with ThreadPoolExecutor(12) as pool:
        list(pool.map(guess, range(12)))
    assert len(checked) == 3
