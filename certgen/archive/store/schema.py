"""The tables, as the newest migration leaves them.

``events`` and ``files`` are the archive. The other tables are indexes that follow from the events, so
a later release can add to them without touching a hash. Dates are ISO text, the same in every database.
"""

from sqlalchemy import Column, ForeignKey, Index, Integer, LargeBinary, MetaData, Table, Text

# Every revision under migrations/versions, oldest first. Kept here because Alembic is slow to import.
REVISIONS = ("0001", "0002", "0003", "0004", "0005")
VERSION_TABLE = "certgen_version"

metadata = MetaData()

events = Table(
    "events",
    metadata,
    Column("sequence", Integer, primary_key=True, autoincrement=False),
    Column("action", Text, nullable=False),
    # A certificate's number, or whatever else the event is about.
    Column("number", Text, nullable=False),
    # The certificate that this event is the first to supersede or withdraw.
    Column("ends", Text, unique=True),
    Column("entry", Text, nullable=False),
    Column("sha256", Text, nullable=False),
    Index("events_by_action", "action", "sequence"),
    Index("events_by_number", "number", "sequence"),
)

files = Table(
    "files",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

certificates = Table(
    "certificates",
    metadata,
    Column("sequence", Integer, ForeignKey("events.sequence"), primary_key=True, autoincrement=False),
    Column("number", Text, nullable=False, unique=True),
    Column("series", Text),
    Column("counter", Integer),
    Column("kind", Text, nullable=False),
    Column("serial", Text, nullable=False),
    Column("item", Text, nullable=False),
    Column("calibrated", Text, nullable=False),
    Column("due", Text),
    Column("decision", Text),
    Column("search", Text, nullable=False),
    Column("pdf_sha256", Text, nullable=False),
    Column("inputs_sha256", Text, nullable=False),
    Index("certificates_by_series", "series", "counter", unique=True),
    Index("certificates_by_serial", "serial"),
    Index("certificates_by_item", "item"),
    Index("certificates_by_date", "calibrated"),
    Index("certificates_by_pdf", "pdf_sha256"),
    Index("certificates_by_inputs", "inputs_sha256"),
)

equipment = Table(
    "equipment",
    metadata,
    Column("sequence", Integer, ForeignKey("certificates.sequence"), primary_key=True, autoincrement=False),
    Column("serial", Text, primary_key=True),
    Column("calibrated", Text, nullable=False),
    Index("equipment_by_serial", "serial", "calibrated"),
)

# What else an event is looked up by. The topics are in `chain`.
marks = Table(
    "marks",
    metadata,
    Column("sequence", Integer, ForeignKey("events.sequence"), primary_key=True, autoincrement=False),
    Column("topic", Text, primary_key=True),
    Column("value", Text, primary_key=True),
    Index("marks_by_value", "topic", "value", "sequence"),
)

# At an office, each event that wraps a laptop's: that one's place in the laptop's chain, and its hash.
origins = Table(
    "origins",
    metadata,
    Column("sequence", Integer, ForeignKey("events.sequence"), primary_key=True, autoincrement=False),
    Column("laptop", Text, nullable=False),
    Column("branch", Integer, nullable=False),
    Column("position", Integer, nullable=False),
    Column("sha256", Text, nullable=False),
    Index("origins_in_order", "laptop", "branch", "position", unique=True),
    Index("origins_by_hash", "sha256", "laptop", unique=True),
)

# Where this database was last in use. It is off the chain, since a copy differs from its source only here.
home = Table(
    "home",
    metadata,
    Column("place", Text, primary_key=True),
    Column("copied", Text),
)

# Each entry of the register as it stands. `details` is its keys as JSON, and the other columns find it:
# `position` is its place in a list, and an item's `due` is a date and then that place.
register = Table(
    "register",
    metadata,
    Column("id", Text, primary_key=True),
    Column("type", Text, nullable=False),
    Column("owner", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("sequence", Integer, nullable=False),
    Column("position", Text, nullable=False),
    Column("due", Text),
    Column("site", Text, nullable=False),
    Column("search", Text, nullable=False),
    Column("details", Text, nullable=False),
    Index("register_in_order", "type", "state", "position"),
    Index("register_by_owner", "owner", "due"),
    Index("register_by_due", "due"),
)

# What an entry is looked up by, and the words that it is searched by.
register_keys = Table(
    "register_keys",
    metadata,
    Column("key", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Index("register_keys_by_id", "id"),
)

UNCHANGEABLE = (events, files, certificates, equipment, marks, origins)
# The indexes whose rows follow from one event each.
INDEXES = (certificates, equipment, marks, origins)
