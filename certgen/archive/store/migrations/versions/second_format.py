"""The second format: events that are no certificates, reinstatements, and a database that knows its place."""

import json
from contextlib import suppress

from alembic import op
from sqlalchemy import text

from certgen.archive.store.chain import marks_of
from certgen.archive.store.migrations import guard, share_rights

revision = "0002"
down_revision = "0001"

TABLES = """
CREATE INDEX events_by_number ON events (number, sequence);
CREATE TABLE marks (
    sequence INTEGER NOT NULL REFERENCES events (sequence), topic TEXT NOT NULL, value TEXT NOT NULL,
    PRIMARY KEY (sequence, topic, value));
CREATE INDEX marks_by_value ON marks (topic, value, sequence);
CREATE TABLE home (place TEXT NOT NULL PRIMARY KEY, copied TEXT)
"""


def upgrade() -> None:
    for statement in TABLES.split(";"):
        op.execute(statement)
    _mark_old_events()
    guard("marks", ("sequence", "topic", "value"))
    share_rights("marks", rights="SELECT, INSERT")
    share_rights("home")


def _mark_old_events() -> None:
    connection, last = op.get_bind(), 0
    page = text("SELECT sequence, ends, entry FROM events WHERE sequence > :last ORDER BY sequence LIMIT 500")
    while rows := connection.execute(page, {"last": last}).all():
        found = []
        for last, ends, entry in rows:
            # A damaged entry is for `verify` to report. What it ended stays ended.
            marks = [{"topic": "standing", "value": ends}] if ends else []
            with suppress(ValueError, KeyError, TypeError, AttributeError):
                marks = marks_of(json.loads(entry))
            found += [mark | {"sequence": last} for mark in marks]
        if found:
            connection.execute(text("INSERT INTO marks VALUES (:sequence, :topic, :value)"), found)
