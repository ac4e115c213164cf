"""Copying an archive event by event, while others write, between any two kinds of database."""

import os
import tempfile
from pathlib import Path

from certgen.archive.audit import check_links
from certgen.archive.chain import Head, batches, file_hashes, head, insert_events, read_file, store_file
from certgen.archive.database import RESTORE, Archive, DamagedArchive, open_archive, resolve
from certgen.errors import InputError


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
    with archive.reading() as source:
        last = head(source)
    with open_archive(destination) as copy, copy.writing() as target:
        if head(target).events:
            raise InputError(f"{copy.name}: this archive already holds certificates. Name an empty database.")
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
