"""How each kind of database is connected to. ``patience`` is the seconds to wait for a lock."""

import os
import sqlite3
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event

from certgen.errors import InputError


def sqlite_engine(url: URL, patience: float) -> Engine:
    # The rollback journal, not WAL: the archive stays one file, which also opens from read-only media.
    engine = create_engine(url, connect_args={"timeout": patience, "isolation_level": None}, max_overflow=-1)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: Any) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = EXTRA")
        # A damaged character must reach the hash check, which can say whose record it is.
        connection.text_factory = lambda stored: stored.decode(errors="replace")

    return engine


def postgresql_engine(url: URL, patience: float) -> Engine:
    # No `options` are passed: they would take the place of PGOPTIONS and of a service file's.
    arguments: dict[str, str | int] = {"client_encoding": "utf8"}
    if "connect_timeout" not in url.query and "PGCONNECT_TIMEOUT" not in os.environ:
        arguments["connect_timeout"] = 10
    try:
        engine = create_engine(
            url,
            connect_args=arguments,
            # A writer must see what was committed while it queued, whatever the server's default.
            isolation_level="READ COMMITTED",
            pool_pre_ping=True,
            max_overflow=-1,
        )
    except ImportError as error:
        raise InputError(
            "A PostgreSQL archive needs its driver. Install it with: pip install 'certgen[postgresql]'"
        ) from error

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: Any) -> None:
        connection.execute(
            "SELECT set_config('lock_timeout', %s, false) WHERE current_setting('lock_timeout') = '0'",
            [str(round(patience * 1000))],
        )
        connection.commit()

    return engine
