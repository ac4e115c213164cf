"""Each fault must end with a whole archive or a clear error."""

import itertools
import multiprocessing
import os
import random
import resource
import signal
import sqlite3
import threading
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Engine, event

from certgen.archive.issuing import transactions
from certgen.archive.queries import certificates, items
from certgen.archive.store import chain, database, migrations, schema
from certgen.archive.store.database import DamagedArchive, LockedArchive, NoArchive, open_archive
from certgen.archive.transfer.backup import backup
from certgen.archive.verifying.verification import verify_archive
from certgen.errors import InputError
from tests.waiting import until

# Forked, so that a process costs no imports.
PROCESSES = multiprocessing.get_context("fork")
sqlite_only = pytest.mark.parametrize("location", ["sqlite"], indirect=True)


def start(target, *arguments):
    process = PROCESSES.Process(target=target, args=arguments, daemon=True)
    process.start()
    return process


def finish(process):
    process.join(120)
    return process.exitcode


def whole(location):
    """The counters in an archive that verifies."""
    with open_archive(location) as archive:
        assert verify_archive(archive, quick=True).problems == []
        records = certificates.list_records(archive, size=None).records
    return sorted(int(record.number[-4:]) for record in records)


@pytest.fixture
def jobs(evaluated):
    return [evaluated(item={"serial": f"SP-{count}"}) for count in range(1, 10)]


def test_eight_processes_create_the_archive_and_issue_at_once(location, jobs, cheap_pdf):
    together = PROCESSES.Barrier(8)

    def work(own):
        together.wait()
        with open_archive(location) as archive:
            for evaluation in (own, jobs[8]):
                transactions.issue(archive, evaluation, renderer=cheap_pdf)

    assert [finish(process) for process in [start(work, own) for own in jobs[:8]]] == [0] * 8
    assert whole(location) == list(range(1, 10))


def test_a_process_killed_at_each_statement(archive, location, jobs, cheap_pdf):
    def work(fatal):
        steps = itertools.count()

        def step(*_):
            if next(steps) == fatal:
                os.kill(os.getpid(), signal.SIGKILL)

        # The parent's connections stay the parent's.
        archive.engine.dispose(close=False)
        event.listen(archive.engine, "before_cursor_execute", step)
        event.listen(archive.engine, "commit", step)
        transactions.issue(archive, jobs[0], renderer=cheap_pdf)
        os.kill(os.getpid(), signal.SIGKILL)

    counts = "SELECT " + ", ".join(
        f"(SELECT count(*) FROM {name})" for name in schema.metadata.tables if name != "home"
    )
    for fatal in itertools.count():
        assert finish(start(work, fatal)) == -signal.SIGKILL
        with archive.reading() as connection:
            if any(connection.exec_driver_sql(counts).one()):
                break
    assert fatal > 15
    assert not transactions.issue(archive, jobs[0], renderer=cheap_pdf).is_new
    assert whole(location) == [1]


def test_a_process_killed_while_it_creates_the_archive(location):
    def work():
        @event.listens_for(Engine, "before_cursor_execute")
        def step(connection, cursor, statement, *_):
            if "TRIGGER equipment" in statement:
                os.kill(os.getpid(), signal.SIGKILL)

        open_archive(location)

    assert finish(start(work)) == -signal.SIGKILL
    assert whole(location) == []


@sqlite_only
@pytest.mark.parametrize("is_fatal", [True, False], ids=["killed", "refused"])
def test_a_file_that_cannot_grow_in_the_middle_of_a_commit(location, bench, jobs, is_fatal):
    bench.issue()

    def work(limit):
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL if is_fatal else signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
        with open_archive(location) as archive, pytest.raises(InputError, match="disk is full"):
            transactions.issue(archive, jobs[1], renderer=lambda *_: bytes(200_000))

    for limit in (
        2000,
        30_000,
        Path(location).stat().st_size + 5000,
        Path(location).stat().st_size + 150_000,
    ):
        assert finish(start(work, limit)) == (-signal.SIGXFSZ if is_fatal else 0)
        assert whole(location) == [1]


def test_a_full_disk(archive, location, bench, jobs):
    """Simulated: SQLite may add no page, and PostgreSQL reports the fault at the last insert."""
    bench.issue()
    if archive.is_sqlite:
        event.listen(
            archive.engine, "checkout", lambda driver, *_: driver.execute("PRAGMA max_page_count = 1")
        )
    else:
        with archive.writing() as connection:
            connection.exec_driver_sql(
                "CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql "
                "AS $$ BEGIN RAISE disk_full; END $$;"
                "CREATE TRIGGER no_space BEFORE INSERT ON register_keys EXECUTE FUNCTION no_space()"
            )
    with pytest.raises(InputError, match="disk is full.*Nothing was stored"):
        transactions.issue(archive, jobs[1], renderer=lambda *_: bytes(200_000))
    assert whole(location) == [1]


def test_a_locked_archive_can_be_read_and_refuses_to_write(archive, location, jobs, cheap_pdf, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE", 0.1)
    with open_archive(location) as second:
        with archive.writing():
            assert items.history(second, "SP-1") == ()
            with pytest.raises(LockedArchive, match="locked by another program"):
                transactions.issue(second, jobs[0], renderer=cheap_pdf)
        transactions.issue(second, jobs[0], renderer=cheap_pdf)
    assert whole(location) == [1]


def test_a_writer_keeps_waiting_while_others_finish(archive, location, jobs, cheap_pdf, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE", 0.05)
    with open_archive(location) as second:
        # As if another writer finished during each wait.
        looks = []
        monkeypatch.setattr(second, "_last_event", lambda: looks.append(None) or len(looks))
        waiting = threading.Thread(
            target=transactions.issue, args=(second, jobs[0]), kwargs={"renderer": cheap_pdf}
        )
        with archive.writing():
            waiting.start()
            until(lambda: len(looks) > 6)
        waiting.join()
    assert whole(location) == [1]


def test_a_newer_format_is_refused_untouched(archive, location, bench):
    with archive.writing() as connection:
        connection.exec_driver_sql("UPDATE certgen_version SET version_num = '9999'")
    for action in (lambda: open_archive(location), bench.issue):
        with pytest.raises(InputError, match="newer version.*Upgrade certgen"):
            action()


def test_a_lost_table_is_damage(archive, bench):
    with archive.writing() as connection:
        connection.exec_driver_sql("DROP TABLE equipment")
    with pytest.raises(DamagedArchive, match="restore the latest backup"):
        bench.issue()
    assert not verify_archive(archive).ok


@sqlite_only
def test_damage_anywhere_in_the_file(archive, location, bench, tmp_path):
    record = bench.issue()
    good, noise = Path(location).read_bytes(), random.Random(1)
    pages = range(0, len(good), 4096)
    spoiled = [good[:page] + noise.randbytes(4096) + good[page + 4096 :] for page in pages]
    spoiled += [good[: len(good) // 2], good.replace(b"CREATE TABLE files", b"CREATE \xffABLE files")]
    spoiled.append(good.replace(record.sha256.encode(), b"\xff" + record.sha256.encode()[1:]))
    for count, content in enumerate(spoiled):
        path = tmp_path / f"{count}.db"
        path.write_bytes(content)
        try:
            with open_archive(path) as damaged:
                assert not verify_archive(damaged, quick=True).ok, count
        except DamagedArchive as error:
            assert str(path) in str(error)
        assert path.read_bytes() == content


def test_what_is_no_archive_is_left_alone(tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE orders (number)")
    (tmp_path / "job.toml").write_text("kind = 'surface-plate'\n" * 50)
    for place, message in [
        (tmp_path / "other.db", "not a certgen archive"),
        (tmp_path / "job.toml", "is not an archive"),
        (tmp_path / "job.toml" / "archive.db", "Choose another place"),
        (tmp_path, "is a folder"),
        ("mysql:///archive", "URL is not understood"),
    ]:
        with pytest.raises(InputError, match=message):
            open_archive(place)
    with pytest.raises(NoArchive):
        open_archive(tmp_path / "new.db", create=False)
    assert not (tmp_path / "new.db").exists()


def test_an_absent_server_is_reported_without_the_password(tmp_path):
    with pytest.raises(InputError, match="cannot be used") as refusal:
        open_archive(f"postgresql://lab:hunter2@/archive?host={tmp_path}&password=hunter2")
    assert "hunter2" not in str(refusal.value)


def test_the_migrations_give_the_tables_that_the_code_expects(archive):
    def is_ours(name, kind, parents):
        return kind != "table" or name in schema.metadata.tables

    scripts = ScriptDirectory(str(Path(migrations.__file__).parent))
    assert tuple(script.revision for script in scripts.walk_revisions())[::-1] == schema.REVISIONS
    with archive.reading() as connection:
        context = MigrationContext.configure(
            connection, opts={"version_table": schema.VERSION_TABLE, "include_name": is_ours}
        )
        assert compare_metadata(context, schema.metadata) == []


def test_a_backup_is_the_archive_as_it_stood_when_it_began(archive, bench, tmp_path, monkeypatch):
    first, _ = bench.issue("SP-1"), bench.issue("SP-2")
    before = certificates.list_records(archive).records
    writes = iter([lambda: bench.withdraw(first), lambda: bench.issue("SP-3")])

    def interrupted(*arguments):
        for rows in chain.batches(*arguments):
            next(writes)()
            yield rows

    monkeypatch.setattr(chain, "BATCH", 1)
    monkeypatch.setattr("certgen.archive.transfer.backup.batches", interrupted)
    head = backup(archive, tmp_path / "copy.db")
    with open_archive(tmp_path / "copy.db") as copy:
        assert certificates.list_records(copy).records == before
        assert len(items.due(copy, date.max)) == 2
        assert verify_archive(copy, known_head=head.sha256).ok
    assert verify_archive(archive, quick=True, known_head=head.sha256).head.events == 4
    with pytest.raises(InputError, match="never overwrites"):
        backup(archive, tmp_path / "copy.db")


def test_a_backup_restores_into_an_empty_server_only(archive, bench, postgresql):
    bench.amend(bench.issue())
    server = postgresql()
    backup(archive, server)
    assert whole(server) == [1, 2]
    with pytest.raises(InputError, match="already holds"):
        backup(archive, server)
