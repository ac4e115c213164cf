"""The first format. Frozen: archives in use were made by exactly these statements."""

from alembic import op

revision = "0001"
down_revision = None

REFUSAL = "certgen: nothing issued is ever changed or deleted"

TABLES = """
CREATE TABLE events (
    sequence INTEGER NOT NULL PRIMARY KEY, action TEXT NOT NULL, number TEXT NOT NULL,
    ends TEXT UNIQUE, entry TEXT NOT NULL, sha256 TEXT NOT NULL);
CREATE INDEX events_by_action ON events (action, sequence);
CREATE TABLE files (sha256 TEXT NOT NULL PRIMARY KEY, content {bytes} NOT NULL);
CREATE TABLE certificates (
    sequence INTEGER NOT NULL PRIMARY KEY REFERENCES events (sequence), number TEXT NOT NULL UNIQUE,
    series TEXT, counter INTEGER, kind TEXT NOT NULL, serial TEXT NOT NULL, item TEXT NOT NULL,
    calibrated TEXT NOT NULL, due TEXT, decision TEXT, search TEXT NOT NULL,
    pdf_sha256 TEXT NOT NULL, inputs_sha256 TEXT NOT NULL);
CREATE UNIQUE INDEX certificates_by_series ON certificates (series, counter);
CREATE INDEX certificates_by_serial ON certificates (serial);
CREATE INDEX certificates_by_item ON certificates (item);
CREATE INDEX certificates_by_date ON certificates (calibrated);
CREATE INDEX certificates_by_pdf ON certificates (pdf_sha256);
CREATE INDEX certificates_by_inputs ON certificates (inputs_sha256);
CREATE TABLE equipment (
    sequence INTEGER NOT NULL REFERENCES certificates (sequence), serial TEXT NOT NULL,
    calibrated TEXT NOT NULL, PRIMARY KEY (sequence, serial));
CREATE INDEX equipment_by_serial ON equipment (serial, calibrated);
CREATE TABLE latest (
    item TEXT NOT NULL PRIMARY KEY, sequence INTEGER NOT NULL REFERENCES certificates (sequence), due TEXT);
CREATE INDEX latest_by_due ON latest (due)
"""

UNIQUE_KEYS = {
    "events": [["sequence"], ["ends"]],
    "files": [["rowid"], ["sha256"]],
    "certificates": [["sequence"], ["number"], ["series", "counter"]],
    "equipment": [["rowid"], ["sequence", "serial"]],
}


def upgrade() -> None:
    is_sqlite = op.get_bind().dialect.name == "sqlite"
    for statement in TABLES.format(bytes="BLOB" if is_sqlite else "BYTEA").split(";"):
        op.execute(statement)
    if is_sqlite:
        _guard_sqlite()
    else:
        _guard_postgresql()


def _guard_sqlite() -> None:
    refuse = f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
    for table, keys in UNIQUE_KEYS.items():
        op.execute(f"CREATE TRIGGER {table}_no_update BEFORE UPDATE ON {table} {refuse}")
        op.execute(f"CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table} {refuse}")
        # INSERT OR REPLACE deletes the row in its way without firing the delete trigger.
        matches = (" AND ".join(f"{column} = NEW.{column}" for column in key) for key in keys)
        clash = " OR ".join(f"EXISTS (SELECT 1 FROM {table} WHERE {match})" for match in matches)
        op.execute(f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} WHEN {clash} {refuse}")


def _guard_postgresql() -> None:
    op.execute(
        "CREATE FUNCTION certgen_refuse() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION '{REFUSAL}'; END $$"
    )
    for table in UNIQUE_KEYS:
        for change in ("update", "delete", "truncate"):
            trigger = f"{table}_no_{change}"
            op.execute(
                f"CREATE TRIGGER {trigger} BEFORE {change} ON {table} EXECUTE FUNCTION certgen_refuse()"
            )
            # Otherwise session_replication_role, which restore tools set, would switch it off.
            op.execute(f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER {trigger}")
