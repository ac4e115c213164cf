"""Password hashes. All else about an account is an event on the chain, where a hash must never stand."""

from alembic import op

from certgen.archive.store.migrations import share_rights

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.execute("CREATE TABLE passwords (name TEXT NOT NULL PRIMARY KEY, hash TEXT NOT NULL)")
    share_rights("passwords")
