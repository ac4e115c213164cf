"""Opening an archive, its transactions, and database faults as plain errors."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self

from filelock import FileLock
from sqlalchemy import URL, Connection, Engine, event, func, insert, inspect, select, text
from sqlalchemy.exc import DBAPIError

from certgen.archive.store.addresses import resolve
from certgen.archive.store.engines import postgresql_engine, sqlite_engine
from certgen.archive.store.migrations import upgrade
from certgen.archive.store.schema import REVISIONS, VERSION_TABLE, events, home
from certgen.errors import InputError

# Seconds to wait for a lock while no other writer gets anything done either.
PATIENCE = 30.0
_WRITERS_LOCK = int.from_bytes(b"certgen")
_ISSUERS_LOCK = int.from_bytes(b"numbers")
RESTORE = "Run `certgen verify`, keep the damaged archive as evidence, and restore the latest backup."


class NoArchive(InputError):
    """Nothing has been issued at that location."""


class LockedArchive(InputError):
    """Another program holds the archive and does not let go."""


class ReadOnlyArchive(InputError):
    """This user may not write to it."""


class DamagedArchive(InputError):
    """The database, or a record in it, is not as it was written."""


class Archive:
    """An open archive. Threads may share it. `is_new` says that opening it created it."""

    def __init__(self, engine: Engine, name: str) -> None:
        self.engine = engine
        self.name = name
        self.is_sqlite = engine.dialect.name == "sqlite"
        self.is_new = False
        self.leftovers = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.engine.dispose()
        self.leftovers.close()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent view. Keep it short: on SQLite it delays a writer's commit."""
        with self._connect() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"
            )
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """The only writer's turn: all of it is stored, or none."""
        with self._connect() as connection:
            self._wait_for_turn(connection)
            # Asked again, because a newer release may have migrated the archive since it was opened.
            self.revision(connection)
            yield connection
            connection.commit()

    @contextmanager
    def numbering(self) -> Iterator[None]:
        """A turn at the next number, for which only other issuers wait.

        It only saves rendering a number that another takes meanwhile. So where the turn does not come, or the
        system has no such lock, the caller goes on without: `writing` is what keeps numbers single.
        """
        with ExitStack() as turn:
            if self.is_sqlite:
                with suppress(OSError, NotImplementedError):
                    turn.enter_context(FileLock(f"{self.name}.lock", timeout=4 * PATIENCE))
            else:
                connection = turn.enter_context(self._connect())
                with suppress(DBAPIError):
                    connection.exec_driver_sql(f"SET LOCAL lock_timeout = {round(4000 * PATIENCE)}")
                    connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
                    connection.execute(select(func.pg_advisory_xact_lock(_ISSUERS_LOCK)))
            yield

    def place(self, connection: Connection) -> str:
        """What tells this database from a copy of it elsewhere. It is a hash, so no path is stored."""
        if self.is_sqlite:
            where = os.path.normcase(os.path.realpath(self.name))
        else:
            # A dump that is restored makes the table anew, under another identifier.
            query = "SELECT current_database() || ' ' || 'events'::regclass::oid"
            where = connection.exec_driver_sql(query).scalar_one()
        return hashlib.sha256(os.fsencode(where)).hexdigest()

    def revision(self, connection: Connection) -> str | None:
        """The stored format, None for an empty database; refuses one that this release cannot read."""
        tables = inspect(connection).get_table_names()
        if not tables:
            return None
        if VERSION_TABLE not in tables:
            raise InputError(
                f"{self.name}: this database is not a certgen archive. Name a new file or an empty database."
            )
        revision = connection.scalar(text(f"SELECT version_num FROM {VERSION_TABLE}"))
        if revision not in REVISIONS:
            raise InputError(
                f"{self.name}: the archive has format {revision!r}, from a newer version of certgen; "
                f"this one reads up to {REVISIONS[-1]!r}. Upgrade certgen. The archive was not changed."
            )
        return str(revision)

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except DBAPIError as error:
            raise _explain(error, self.name) from error
        except UnicodeDecodeError as error:
            # SQLite quotes a damaged table definition in its message, which then fails to decode.
            if not error.object.startswith(b"malformed database schema"):
                raise
            raise DamagedArchive(f"{self.name}: the archive's tables are damaged. {RESTORE}") from error

    def _wait_for_turn(self, connection: Connection) -> None:
        """Queue for as long as the writers ahead keep finishing."""
        while True:
            before = self._last_event()
            try:
                if self.is_sqlite:
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                else:
                    connection.execute(select(func.pg_advisory_xact_lock(_WRITERS_LOCK)))
                return
            except DBAPIError as error:
                connection.rollback()
                if not isinstance(_explain(error, self.name), LockedArchive) or self._last_event() == before:
                    raise

    def _last_event(self) -> int | None:
        with self.reading() as connection:
            return (
                connection.scalar(select(func.max(events.c.sequence))) if self.revision(connection) else None
            )


def open_archive(location: str | Path | None = None, *, create: bool = True) -> Archive:
    """Open a SQLite file or a PostgreSQL URL, and bring it to the newest format.

    Without a location it is CERTGEN_ARCHIVE, else a file in the user's data folder.
    """
    url, name = resolve(location)
    missing = NoArchive(f"{name}: there is no archive here yet. Check --archive or CERTGEN_ARCHIVE.")
    if url.get_backend_name() == "sqlite":
        path = Path(name)
        try:
            if path.is_dir():
                raise InputError(f"{name}: this is a folder. Name a file, such as {path / 'archive.db'}.")
            if not path.exists() and not create:
                raise missing
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{name}: {error.strerror}. Choose another place with --archive.") from error
        archive = Archive(sqlite_engine(url, PATIENCE), name)
    else:
        archive = Archive(postgresql_engine(url, PATIENCE), name)
    try:
        with archive.reading() as connection:
            revision = archive.revision(connection)
        if revision is None and not create:
            raise missing
        if revision != REVISIONS[-1]:
            _bring_up_to_date(archive, revision)
    except BaseException:
        archive.close()
        raise
    return archive


def _bring_up_to_date(archive: Archive, revision: str | None) -> None:
    try:
        _migrate(archive)
    except ReadOnlyArchive as error:
        if revision is None:
            raise
        if not archive.is_sqlite:
            raise ReadOnlyArchive(
                f"{archive.name}: the archive is from an earlier release, and this role may not update it. "
                "Run `certgen list` once as the role that created it. The archive was not changed."
            ) from error
        _read_from_a_copy(archive)


def _migrate(archive: Archive) -> None:
    with archive.writing() as connection:
        archive.is_new = archive.revision(connection) is None
        upgrade(connection)
        if connection.scalar(select(home.c.place)) is None:
            connection.execute(insert(home), {"place": archive.place(connection)})


def _read_from_a_copy(archive: Archive) -> None:
    """An earlier release's file on read-only media is migrated in a temporary folder."""
    archive.engine.dispose()
    try:
        folder = archive.leftovers.enter_context(tempfile.TemporaryDirectory(prefix="certgen-"))
        copy = shutil.copyfile(archive.name, Path(folder, "archive.db"))
    except OSError as error:
        raise InputError(
            f"{archive.name}: this read-only archive is from an earlier release, and no copy could be made "
            f"to read it from ({error.strerror}). Copy it to a place where you may write."
        ) from error
    archive.engine = sqlite_engine(URL.create("sqlite", database=str(copy)), PATIENCE)
    _migrate(archive)
    archive.engine.dispose()
    event.listen(archive.engine, "connect", lambda driver, _: driver.execute("PRAGMA query_only = ON"))


def _explain(error: DBAPIError, name: str) -> InputError:
    """By SQLite's result code or PostgreSQL's SQLSTATE."""
    code = getattr(error.orig, "sqlite_errorname", None) or getattr(error.orig, "sqlstate", None) or ""
    cause = str(error.orig).strip().partition("\n")[0]
    if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED", "55P03", "40P01")):
        return LockedArchive(
            f"{name}: the archive has been locked by another program for {PATIENCE:g} s. "
            "Nothing was stored. Close that program, and try again."
        )
    if code.startswith(("SQLITE_FULL", "SQLITE_IOERR", "53100", "58030")):
        return InputError(
            f"{name}: the disk is full or failing ({cause}). Nothing was stored. Free some space and retry."
        )
    if code.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM", "42501", "25006")):
        return ReadOnlyArchive(
            f"{name}: {cause}. Check that you may read and write the archive and its folder."
        )
    if code.startswith("SQLITE_NOTADB"):
        return DamagedArchive(
            f"{name}: this file is damaged, or is not an archive. Check the path, or restore a backup."
        )
    if code.startswith(("SQLITE_CORRUPT", "SQLITE_ERROR", "SQLITE_CONSTRAINT", "XX", "23", "42")):
        return DamagedArchive(f"{name}: the archive is damaged ({cause}). {RESTORE}")
    return InputError(
        f"{name}: the database cannot be used ({cause}). Check the URL and the server, then run the same "
        "command again: it never issues twice."
    )
