"""The register's tables, held against what the chain gives when it is followed from its start."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import zip_longest
from typing import Any

from sqlalchemy import Connection, Row, create_engine, select

from certgen.archive.store.chain import batches, head, read_entry, read_file
from certgen.archive.store.database import Archive
from certgen.archive.store.register_index import follow
from certgen.archive.store.schema import events, metadata, register, register_keys


def check_register(archive: Archive) -> Iterator[str]:
    """For a chain that is whole."""
    # SQLite keeps a database without a name in a temporary file.
    with (
        closing(sqlite3.connect("")) as database,
        create_engine("sqlite://", creator=lambda: database).connect() as rebuilt,
    ):
        metadata.create_all(rebuilt, [register, register_keys])
        with archive.reading() as connection:
            last = head(connection).events
        for rows in batches(archive, last):
            with archive.reading() as connection:
                _follow(connection, rows, rebuilt)
        with archive.reading() as connection:
            since = select(events).where(events.c.sequence > last).order_by(events.c.sequence)
            _follow(connection, connection.execute(since).all(), rebuilt)
            faults = list(_differences(connection, rebuilt))
    yield from faults


def _follow(source: Connection, rows: Sequence[Row[Any]], rebuilt: Connection) -> None:
    entries = [(read_entry(row.entry, row.sha256, row.number), row.entry) for row in rows]
    follow(rebuilt, entries, partial(read_file, source, description="a job"))


def _differences(stored: Connection, rebuilt: Connection) -> Iterator[str]:
    for table in (register, register_keys):
        query = select(table).order_by(*table.primary_key).execution_options(yield_per=1000)
        with stored.execute(query) as held, rebuilt.execute(query) as wanted:
            pair = next((pair for pair in zip_longest(held, wanted) if pair[0] != pair[1]), None)
        if pair:
            yield (
                f"The table `{table.name}`, which `due` and the register read, does not agree with the "
                f"chain at the entry {(pair[1] or pair[0]).id!r}. `certgen backup` makes a copy that does."
            )
