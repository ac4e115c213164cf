"""Copying an archive event by event, while others write, between any two kinds of database."""

import os
import tempfile
from pathlib import Path

from sqlalchemy import Connection, MetaData, Table, insert, select

from certgen.archive.addresses import resolve
from certgen.archive.audit import check_links
from certgen.archive.chain import Head, batches, file_hashes, head, insert_events, read_file, store_file
from certgen.archive.copies import mark_as_copy
from certgen.archive.database import RESTORE, Archive, DamagedArchive, open_archive
from certgen.archive.schema import VERSION_TABLE, metadata
from certgen.errors import InputError

# Who is signed in, and who has lately tried to, belongs to the running server.
_TRANSIENT = ("sessions", "attempts")


def backup(archive: Archive, destination: str | Path) -> Head:
    """Copy to a new SQLite file or an empty PostgreSQL database.

    What is copied is checked against the chain, and the indexes are built anew. The copy is whole or absent.
    """
    if not str(destination):
        raise InputError("Name the file or database that the backup goes to.")
    url, name = resolve(destination)
    if url.get_backend_name() != "sqlite":
        return _copy(archive, destination)
    path = Path(name)
    if os.path.lexists(path):
        raise InputError(f"{path}: this exists already, and a backup never overwrites. Name a new file.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".backup-") as folder:
            partial = Path(folder, path.name)
            last = _copy(archive, partial)
            partial.rename(path)
    except OSError as error:
        raise InputError(
            f"{path}: the backup cannot be written: {error.strerror}. Choose another place."
        ) from error
    return last


def _copy(archive: Archive, destination: str | Path) -> Head:
    with open_archive(destination) as copy, copy.writing() as target:
        if head(target).events:
            raise InputError(f"{copy.name}: this archive already holds certificates. Name an empty database.")
        tables = _tables_off_the_chain(target)
        with archive.reading() as source:
            last = head(source)
            rows_by_table = {table: source.execute(select(table)).mappings().all() for table in tables}
        for table, stored in rows_by_table.items():
            if stored:
                target.execute(insert(table), [dict(row) for row in stored])
        mark_as_copy(target, archive)
        for rows in batches(archive, last.events):
            with archive.reading() as source:
                faults, intact = check_links(source, rows)
            if faults:
                raise DamagedArchive(f"{archive.name}: no backup was made. {faults[0]} {RESTORE}")
            for entry, _ in intact:
                for description, digest in file_hashes(entry).items():
                    with archive.reading() as source:
                        content = read_file(source, digest, f"{description} of {entry['number']}")
                    store_file(target, content)
            insert_events(target, [(entry, row.entry) for (entry, _), row in zip(intact, rows, strict=True)])
    return last


def _tables_off_the_chain(connection: Connection) -> list[Table]:
    """What the migrations have made for other packages, such as the accounts."""
    found = MetaData()
    found.reflect(connection)
    known = {*metadata.tables, VERSION_TABLE}
    return [
        each for each in found.sorted_tables if each.name not in known and not each.name.endswith(_TRANSIENT)
    ]
