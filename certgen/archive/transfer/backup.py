"""Copying an archive event by event, while others write, between any two kinds of database."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from sqlalchemy import Connection, MetaData, Table, insert, select

from certgen.archive.issuing.restore_detection import mark_as_copy
from certgen.archive.store.addresses import resolve, workspace_of
from certgen.archive.store.chain import Head, batches, file_hashes, head, insert_events, read_file, store_file
from certgen.archive.store.database import RESTORE, Archive, DamagedArchive, open_archive
from certgen.archive.store.schema import VERSION_TABLE, metadata
from certgen.archive.verifying.audit import check_links
from certgen.errors import InputError

# Who is signed in, and who has lately tried to, belongs to the running server.
_TRANSIENT = ("sessions", "attempts")
_OF_A_RUNNING_SERVER = ("*.lock", "*.part")


def backup(archive: Archive, destination: str | Path, *, with_workspace: bool = False) -> Head:
    """Copy to a new SQLite file or an empty PostgreSQL database, which then knows that it is a copy.

    What is copied is checked against the chain, and the indexes are built anew. The copy is whole or absent.
    """
    if not str(destination):
        raise InputError("Name the file or database that the backup goes to.")
    url, name = resolve(destination)
    path = Path(name) if url.get_backend_name() == "sqlite" else None
    jobs = workspace_of(destination) if with_workspace else None
    for target in filter(None, (path, jobs)):
        if os.path.lexists(target):
            raise InputError(
                f"{target}: this exists already, and a backup never overwrites. Name a new file."
            )
    try:
        with ExitStack() as stack:
            # The jobs go first: one that is issued meanwhile is then in the archive, not only marked so.
            if jobs:
                _copy_workspace(workspace_of(archive.name), stack.enter_context(_appearing_whole(jobs)))
            return _copy(archive, stack.enter_context(_appearing_whole(path)) if path else destination)
    except OSError as error:
        raise InputError(
            f"{path or jobs}: the backup cannot be written: {error.strerror or error}. Choose another place."
        ) from error


@contextmanager
def _appearing_whole(path: Path) -> Iterator[Path]:
    """A place to write, which becomes ``path`` if nothing fails. Windows moves only what is closed."""
    # On Windows, what is made in tempfile's folders keeps their owner-only rights (CPython issue 118486).
    folder = path.parent / f".backup-{secrets.token_hex(6)}"
    folder.mkdir(parents=True)
    try:
        yield folder / "partial"
        (folder / "partial").rename(path)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _copy_workspace(source: Path, target: Path) -> None:
    """The workbench replaces a file in one step, so each is whole even while others type."""
    if target.resolve().is_relative_to(source.resolve()):
        raise InputError(f"{source}: a backup cannot lie in the workspace. Choose another place.")
    if not source.is_dir():
        target.mkdir()
        return

    def copy_file(path: str, copy: str) -> None:
        with suppress(FileNotFoundError):
            shutil.copy2(path, copy)

    shutil.copytree(
        source, target, ignore=shutil.ignore_patterns(*_OF_A_RUNNING_SERVER), copy_function=copy_file
    )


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
        mark_as_copy(target)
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
