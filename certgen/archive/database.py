"""Opening an archive, its transactions, and database faults as plain errors."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import platformdirs
from sqlalchemy import URL, Connection, Engine, create_engine, event, func, inspect, make_url, select, text
from sqlalchemy.exc import ArgumentError, DBAPIError

from certgen.archive.schema import REVISIONS, VERSION_TABLE, events
from certgen.errors import InputError

# Seconds to wait for a lock while no other writer gets anything done either.
PATIENCE = 30.0
_WRITERS_LOCK = int.from_bytes(b"certgen")
RESTORE = "Run `certgen verify`, keep the damaged archive as evidence, and restore the latest backup."


class NoArchive(InputError):
    """Nothing has been issued at that location."""


class LockedArchive(InputError):
    """Another program holds the archive and does not let go."""


class DamagedArchive(InputError):
    """The database, or a record in it, is not as it was written."""


class Archive:
    """An open archive. Threads may share it."""

    def __init__(self, engine: Engine, name: str) -> None:
        self.engine = engine
        self.name = name
        self.is_sqlite = engine.dialect.name == "sqlite"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.engine.dispose()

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
        archive = Archive(_sqlite_engine(url), name)
    else:
        archive = Archive(_postgresql_engine(url), name)
    try:
        with archive.reading() as connection:
            revision = archive.revision(connection)
        if revision is None and not create:
            raise missing
        if revision != REVISIONS[-1]:
            from certgen.archive.migrations import upgrade

            with archive.writing() as connection:
                upgrade(connection)
    except BaseException:
        archive.close()
        raise
    return archive


def resolve(location: str | Path | None) -> tuple[URL, str]:
    """The database's URL, and a name for it that holds no password."""
    given = str(location or os.environ.get("CERTGEN_ARCHIVE") or "")
    if "://" in given:
        refusal = InputError(
            "The archive's URL is not understood. Give a file's path, or postgresql://USER@HOST/DATABASE."
        )
        try:
            url = make_url(given)
        except (ArgumentError, ValueError):
            raise refusal from None
        if url.get_backend_name() in ("postgresql", "postgres"):
            if "@" in (url.host or ""):
                raise InputError("The archive's URL holds two @ signs. In a password, write @ as %40.")
            public = URL.create("postgresql", url.username, None, url.host, url.port, url.database)
            return url.set(drivername="postgresql+psycopg"), str(public)
        if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
            raise refusal
        given = str(url.database)
    path = Path(given) if given else platformdirs.user_data_path("certgen", appauthor=False) / "archive.db"
    name = str(path.expanduser().absolute())
    return URL.create("sqlite", database=name), name


def _sqlite_engine(url: URL) -> Engine:
    # The rollback journal, not WAL: the archive stays one file, which also opens from read-only media.
    engine = create_engine(url, connect_args={"timeout": PATIENCE, "isolation_level": None}, max_overflow=-1)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: Any) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = EXTRA")
        # A damaged character must reach the hash check, which can say whose record it is.
        connection.text_factory = lambda stored: stored.decode(errors="replace")

    return engine


def _postgresql_engine(url: URL) -> Engine:
    options = f"{url.query.get('options', '')} -c lock_timeout={round(PATIENCE * 1000)}"
    try:
        return create_engine(
            url,
            connect_args={"connect_timeout": 10, "client_encoding": "utf8", "options": options},
            # A writer must see what was committed while it queued, whatever the server's default.
            isolation_level="READ COMMITTED",
            pool_pre_ping=True,
            max_overflow=-1,
        )
    except ImportError as error:
        raise InputError(
            "A PostgreSQL archive needs its driver. Install it with: pip install 'certgen[postgresql]'"
        ) from error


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
        return InputError(f"{name}: {cause}. Check that you may read and write the archive and its folder.")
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
