"""The field: which events came from a laptop, and the keys that sign packages."""

from alembic import op

from certgen.archive.store.migrations import guard, share_rights

revision = "0005"
down_revision = "0004"

TABLES = """
CREATE TABLE origins (
    sequence INTEGER NOT NULL PRIMARY KEY REFERENCES events (sequence), laptop TEXT NOT NULL,
    branch INTEGER NOT NULL, position INTEGER NOT NULL, sha256 TEXT NOT NULL);
CREATE UNIQUE INDEX origins_in_order ON origins (laptop, branch, position);
CREATE UNIQUE INDEX origins_by_hash ON origins (sha256, laptop);
CREATE TABLE field_keys (name TEXT NOT NULL PRIMARY KEY, secret TEXT NOT NULL)
"""


def upgrade() -> None:
    for statement in TABLES.split(";"):
        op.execute(statement)
    guard("origins", ("sequence",), ("laptop", "branch", "position"), ("sha256", "laptop"))
    share_rights("origins", rights="SELECT, INSERT")
    share_rights("field_keys")
