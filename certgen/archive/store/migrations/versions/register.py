"""The register, which gains its first entries from the certificates. It takes the place of `latest`."""

import json
from contextlib import suppress
from functools import partial

from alembic import op
from sqlalchemy import text

from certgen.archive.store.chain import read_file
from certgen.archive.store.migrations import share_rights
from certgen.archive.store.register_index import follow

revision = "0004"
down_revision = "0003"

TABLES = """
DROP TABLE latest;
CREATE TABLE register (
    id {key} NOT NULL PRIMARY KEY, type TEXT NOT NULL, owner {key} NOT NULL, state TEXT NOT NULL,
    sequence INTEGER NOT NULL, position {key} NOT NULL, due {key}, site TEXT NOT NULL,
    search TEXT NOT NULL, details TEXT NOT NULL);
CREATE INDEX register_in_order ON register (type, state, position);
CREATE INDEX register_by_owner ON register (owner, due);
CREATE INDEX register_by_due ON register (due);
CREATE TABLE register_keys (key {key} NOT NULL, id {key} NOT NULL, PRIMARY KEY (key, id)){compact};
CREATE INDEX register_keys_by_id ON register_keys (id)
"""


def upgrade() -> None:
    connection, last = op.get_bind(), 0
    # Ranges of keys need the order of the characters' codes, which is SQLite's own.
    is_sqlite = connection.dialect.name == "sqlite"
    key, compact = ("TEXT", " WITHOUT ROWID") if is_sqlite else ('TEXT COLLATE "C"', "")
    for statement in TABLES.format(key=key, compact=compact).split(";"):
        op.execute(statement)
    share_rights("register", "register_keys")

    page = text("SELECT sequence, entry FROM events WHERE sequence > :last ORDER BY sequence LIMIT 500")
    while rows := connection.execute(page, {"last": last}).all():
        last = rows[-1].sequence
        for row in rows:
            # A damaged entry is for `verify` to report.
            with suppress(ValueError, KeyError, TypeError, AttributeError):
                entry = json.loads(row.entry)
                follow(connection, [(entry, row.entry)], partial(read_file, connection, description="a job"))
