"""The hash chain: how an event is written, and the index rows that follow from it.

An event's ``entry`` is JSON text that holds the hash of the entry before it and of each of its files.
Its own hash is the SHA-256 of that text as stored, so checking it needs no canonical form.
Everything here is stored format: `verify` derives the same rows again from the oldest entries.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, Table, func, insert, or_, select

from certgen.archive.store.database import RESTORE, Archive, DamagedArchive
from certgen.archive.store.register_index import REGISTER, follow
from certgen.archive.store.schema import INDEXES, certificates, equipment, events, files, marks, origins

Entry = dict[str, Any]
Rows = dict[Table, list[dict[str, Any]]]

FORMAT = 2
START = "0" * 64
BATCH = 100
# PostgreSQL cannot index a much longer value.
_LONGEST_KEY = 400

# The topics of `marks`: a certificate whose status the event sets; a hash of readings; one of the originals.
# The topic REGISTER has the id of each entry that the event changes.
STANDING, READINGS, ORIGINALS = "standing", "readings", "originals"

# The last event, if any, that superseded, withdrew or reinstated a certificate.
standings = events.alias("standings")
WITH_STANDING = standings.c.sequence == (
    select(func.max(marks.c.sequence))
    .where(marks.c.topic == STANDING, marks.c.value == certificates.c.number)
    .correlate(certificates)
    .scalar_subquery()
)
IS_VALID = or_(standings.c.sequence.is_(None), standings.c.action == "reinstate")


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def to_json(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False)


def fold(words: str | None) -> str:
    """Text as it is searched: case, runs of spaces and what no database can store do not count."""
    storable = (words or "").replace("\0", " ").encode(errors="replace").decode()
    return " ".join(storable.casefold().split())


def serial_key(serial: str | None) -> str:
    return fold(serial)[:_LONGEST_KEY]


def fingerprint(inputs: Mapping[str, str]) -> str:
    """One hash for a job and its files, from their names and hashes."""
    return sha256(to_json(inputs).encode())


def file_hashes(entry: Entry) -> dict[str, str]:
    """Each file that an event names, under the words that describe it."""
    certificate = entry["certificate"]
    if certificate is None:
        return {f"the file {name}": digest for name, digest in entry.get("files", {}).items()}
    return {
        **{f"the file {name}": digest for name, digest in certificate.get("accounts", {}).items()},
        "the PDF": certificate["pdf_sha256"],
        "the results": certificate["results_sha256"],
        **{f"the input {name}": digest for name, digest in certificate["inputs"].items()},
        **{f"the original {name}": digest for name, digest in certificate["originals"].items()},
    }


def subject_of(entry: Entry) -> str:
    """How a finding names an event."""
    if entry["certificate"]:
        return f"Certificate {entry['number']}"
    return f"Event {entry['sequence']} ({entry['action']}, {entry['number']})"


def standing_set_by(entry: Entry) -> str | None:
    """The number of the certificate that an event ends or reinstates."""
    number: str | None = entry["number"] if entry["action"] == "reinstate" else entry["ends"]
    return number


def marks_of(entry: Entry) -> list[dict[str, Any]]:
    found = {(STANDING, standing_set_by(entry))}
    if entry["action"] == REGISTER:
        found.update((REGISTER, change["id"]) for change in entry["details"]["changes"])
    if certificate := entry["certificate"]:
        # The first format does not say which of its inputs hold the readings.
        inputs = [digest for name, digest in certificate["inputs"].items() if name != "job.toml"]
        found.update((READINGS, digest) for digest in certificate.get("readings", inputs))
        found.add((ORIGINALS, fingerprint(certificate["originals"])))
    return [
        {"sequence": entry["sequence"], "topic": topic, "value": value} for topic, value in found if value
    ]


def rows_of(entry: Entry, text: str) -> Rows:
    """The rows that hold and index an event, given its entry and that entry's stored text."""
    sequence, certificate = entry["sequence"], entry["certificate"]
    event = {key: entry[key] for key in ("sequence", "action", "number", "ends")}
    if entry.get("ends_again"):
        event["ends"] = None
    rows = {
        events: [event | {"entry": text, "sha256": sha256(text.encode())}],
        certificates: [],
        equipment: [],
        marks: marks_of(entry),
        origins: _origin_rows(entry),
    }
    if certificate is None:
        return rows
    # The column `item` cannot change, so it stays as the first format had it. The register has the items.
    identity = [fold(certificate[key]) for key in ("kind", "serial", "manufacturer", "customer")]
    searched = [
        entry["number"],
        *(certificate[key] for key in ("serial", "item", "manufacturer", "customer")),
    ]
    copied = ("series", "counter", "kind", "calibrated", "due", "decision", "pdf_sha256")
    rows[certificates] = [
        {key: certificate[key] for key in copied}
        | {
            "sequence": sequence,
            "number": entry["number"],
            "serial": serial_key(certificate["serial"]),
            "item": sha256(to_json(identity).encode()),
            "search": "\n".join(map(fold, searched)),
            "inputs_sha256": fingerprint(certificate["inputs"]),
        }
    ]
    rows[equipment] = [
        {"sequence": sequence, "serial": serial, "calibrated": certificate["calibrated"]}
        for serial in sorted({serial_key(instrument["serial"]) for instrument in certificate["equipment"]})
    ]
    return rows


def _origin_rows(entry: Entry) -> list[dict[str, Any]]:
    if not (origin := entry.get("origin")):
        return []
    text = origin["entry"]
    place = {"laptop": origin["laptop"], "branch": origin["branch"], "position": json.loads(text)["sequence"]}
    return [place | {"sequence": entry["sequence"], "sha256": sha256(text.encode())}]


def laptop_of(entry: Entry) -> str | None:
    """The laptop that an event came from."""
    name: str | None = entry.get("origin", {}).get("laptop")
    return name


def read_entry(text: str, digest: str, number: str) -> Entry:
    """Parse an entry of certificate ``number``, refusing one that no longer has its hash."""
    try:
        entry = json.loads(text) if isinstance(text, str) and sha256(text.encode()) == digest else None
    except ValueError:
        entry = None
    if not isinstance(entry, dict) or entry.get("format") not in (1, FORMAT):
        raise DamagedArchive(f"The archive's record of {number} was changed or removed. {RESTORE}")
    return entry


def now() -> str:
    return f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"


def new_event(action: str, number: str, by: str, reason: str | None, **more: Any) -> Entry:
    common = {"action": action, "number": number, "by": by, "at": now(), "reason": reason}
    return common | {"ends": None, "certificate": None} | more


def append(connection: Connection, event: Entry, contents: Iterable[bytes] = ()) -> Entry:
    """Add an event and its files to the end of the chain, in the writer's transaction."""
    last = head(connection)
    entry = event | {"format": FORMAT, "sequence": last.events + 1, "previous": last.sha256}
    for content in contents:
        store_file(connection, content)
    insert_events(connection, [(entry, to_json(entry))])
    return entry


def insert_events(connection: Connection, entries: Sequence[tuple[Entry, str]]) -> None:
    """Store entries, each given with its text, and index them."""
    derived = [rows_of(entry, text) for entry, text in entries]
    for table in (events, *INDEXES):
        if rows := [row for each in derived for row in each[table]]:
            connection.execute(insert(table), rows)
    follow(connection, entries, partial(read_file, connection, description="a job"))


def store_file(connection: Connection, content: bytes) -> None:
    """Store a file once, however many certificates name it."""
    digest = sha256(content)
    if connection.scalar(select(files.c.sha256).where(files.c.sha256 == digest)) is None:
        connection.execute(insert(files), {"sha256": digest, "content": content})
    else:
        # A new certificate must not come to rest on a damaged copy.
        read_file(connection, digest, f"a file that earlier certificates share ({digest[:12]})")


def read_file(connection: Connection, digest: str, description: str) -> bytes:
    content = connection.scalar(select(files.c.content).where(files.c.sha256 == digest))
    if not isinstance(content, bytes) or sha256(content) != digest:
        fault = "is missing" if content is None else "was changed after it was stored"
        raise DamagedArchive(f"In the archive, {description} {fault}. {RESTORE}")
    return content


class Head(NamedTuple):
    """The end of the chain. Its hash stands for everything before it."""

    events: int
    sha256: str


def head(connection: Connection) -> Head:
    newest = select(events.c.sequence, events.c.sha256).order_by(events.c.sequence.desc()).limit(1)
    return Head(*(connection.execute(newest).first() or (0, START)))


def batches(archive: Archive, last: int, after: int | None = None) -> Iterator[list[Row[Any]]]:
    """The events up to ``last``, a few at a time, with no lock held in between.

    Events are only ever added, so this is the archive as it stood, however many others write.
    """
    query = select(events).where(events.c.sequence <= last).order_by(events.c.sequence).limit(BATCH)
    page = query if after is None else query.where(events.c.sequence > after)
    while True:
        with archive.reading() as connection:
            rows = list(connection.execute(page))
        if not rows:
            return
        yield rows
        page = query.where(events.c.sequence > rows[-1].sequence)
