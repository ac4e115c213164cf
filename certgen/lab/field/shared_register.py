"""The part of the register that a laptop gets, and how the laptop's own register follows it."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from sqlalchemy import Connection, select

from certgen.archive.queries.certificates import RECORDS, fetch
from certgen.archive.queries.instruments import calibrations_of
from certgen.archive.queries.items import as_results
from certgen.archive.store import journal
from certgen.archive.store.chain import READINGS, Entry, head, read_file, to_json
from certgen.archive.store.records import SUMMARY_KEYS, Record
from certgen.archive.store.register_entries import (
    ACTIVE,
    CALIBRATION,
    CERTIFICATE,
    CONTACT,
    CUSTOMER,
    IMPORTED,
    INSTRUMENT,
    ITEM,
    JOINED,
    REMOVED,
    SITE,
    RegisterEntry,
)
from certgen.archive.store.register_index import REGISTER
from certgen.archive.store.register_view import ENTRIES, RegisterView
from certgen.archive.store.schema import certificates, events, marks, register
from certgen.lab.field.contents import Customer, SharedEntry
from certgen.lab.field.package import Files
from certgen.lab.jobs.new_jobs import outline
from certgen.lab.jobs.suggestions import as_last_time
from certgen.lab.workspace.folders import JOB_FILE
from certgen.register.changes import Changes

# The keys that hold another entry's id.
LINKS = ("of", "joined_to")
# On a laptop, the name of each step that follows the office's register starts so.
_OFFICE_STEP = "office-"
# An instrument's certificate stays at the office. An item may have changed hands since a result.
_WITHHELD = {CALIBRATION: ("file", "sha256"), IMPORTED: ("site", "reference")}


def instruments(view: RegisterView) -> list[SharedEntry]:
    found = _instruments(view)
    papers = (each for one in found if one.state != JOINED for each in calibrations_of(view, one))
    return [_shared(each) for each in (*found, *papers)]


def customer(view: RegisterView, entry: RegisterEntry, files: Files) -> Customer:
    """With their items, and each item's results that stand."""
    entries = [_shared(each) for each in (*view.family(entry), *view.children(entry, SITE, CONTACT))]
    for item in view.children(entry, ITEM):
        if item.state != JOINED:
            entries += map(_shared, view.family(item))
            entries += _past(view, item, files)
    return Customer(id=entry.id, entries=entries)


def _past(view: RegisterView, item: RegisterEntry, files: Files) -> Iterator[SharedEntry]:
    """A certificate goes as its results. The last also brings its heights, obstacles and tolerances."""
    standing = [each for each in view.results(item) if each.state == ACTIVE]
    yield from (_shared(each) for each in standing if each.type == IMPORTED)
    records = [each for each in as_results(view, standing) if isinstance(each, Record)]
    hashes = select(marks.c.value).where(marks.c.topic == READINGS).order_by(marks.c.value)
    for record in records:
        values = {
            "of": item.id,
            "number": record.number,
            "date": record.calibrated.isoformat(),
            "due": record.due.isoformat() if record.due else "",
            "decision": record.decision or "",
            "as_found_decision": record.as_found_decision or "",
            "pdf_sha256": record.sha256,
            "readings": " ".join(view.connection.scalars(hashes.where(marks.c.sequence == record.sequence))),
            "summary": to_json({key: getattr(record, key) for key in SUMMARY_KEYS}),
        }
        if record is records[-1]:
            job = read_file(view.connection, record.inputs[JOB_FILE], f"the job of {record.number}")
            results = read_file(view.connection, record.results_sha256, f"the results of {record.number}")
            values |= {
                "job": to_json(as_last_time(view, item, {JOB_FILE: job})),
                "outline": outline({JOB_FILE: job}),
                "results_sha256": files.add(results),
            }
        # On one day, results are in the order of their ids.
        yield SharedEntry(id=f"past-{record.sequence:09}-{record.sha256[:8]}", type="imported", values=values)


def _shared(entry: RegisterEntry) -> SharedEntry:
    values = {key: text for key, text in entry.values.items() if key not in _WITHHELD.get(entry.type, ())}
    return SharedEntry.model_validate({"id": entry.id, "type": entry.type, "values": values})


def _instruments(view: RegisterView) -> list[RegisterEntry]:
    query = ENTRIES.where(register.c.type == INSTRUMENT, register.c.state != REMOVED).order_by(register.c.id)
    return view.take(view.connection.execute(query))


def twin_of(view: RegisterView, type: str, values: Mapping[str, str]) -> RegisterEntry | None:
    """The entry that a certificate with these values would come under."""
    found = None
    if type == CUSTOMER:
        found = view.customer_named(values.get("name"))
    elif type == INSTRUMENT:
        found = view.instrument_for(values)
    elif type == ITEM and (owner := view.get(values.get("of", ""))):
        found = view.item_for(owner, values)
    return found and view.root(found)


def is_own_change(event: Entry) -> bool:
    """Whether a laptop's event is a change that someone there made to the register."""
    return event["action"] == REGISTER and not event["number"].startswith(_OFFICE_STEP)


def own_changes(connection: Connection, after: int) -> list[journal.Note]:
    notes = journal.notes(connection, actions=[REGISTER], after=after)
    return [each for each in notes if not each.subject.startswith(_OFFICE_STEP)]


def mentioned(connection: Connection, after: int) -> list[SharedEntry]:
    """On a laptop, the entries that its later changes refer to, as they were before those.

    One that a certificate made may have another id at the office, which finds it by these values.
    """
    view, waiting = RegisterView(connection), []
    for note in reversed(own_changes(connection, after)):
        for change in note.details["changes"]:
            view.put(change["id"], change["type"], change["was"] or {})
            waiting += [change["id"], *(change["set"].get(key, "") for key in LINKS)]
    found = {}
    while waiting:
        if (id := waiting.pop()) not in found and (entry := view.get(id)):
            found[id] = _shared(entry)
            waiting.append(entry["of"])
    return list(found.values())


class Following:
    """Makes a laptop's register agree with the office's, but for what the office has not seen yet."""

    def __init__(self, connection: Connection, serial: int, acknowledged: int, files: Files) -> None:
        self.changes, self.files, self.acknowledged = Changes(connection), files, acknowledged
        self.changes.step = f"{_OFFICE_STEP}{serial}"
        self._sequence = head(connection).events + 1
        steps = events.c.action == REGISTER, events.c.number.startswith(_OFFICE_STEP)
        self._from_office = set(connection.scalars(select(events.c.sequence).where(*steps)))
        self._unseen = {
            (change["id"], key)
            for note in own_changes(connection, acknowledged)
            for change in note.details["changes"]
            for key in change["set"]
        }

    def instruments(self, entries: Sequence[SharedEntry]) -> None:
        own = _instruments(self.changes)
        own += (each for one in own[:] for each in self.changes.having(f"{CALIBRATION} of {one.id}"))
        ids = self._follow(entries)
        self._remove(own, ids)

    def customer(self, shared: Customer) -> None:
        ids, view = self._follow(shared.entries), self.changes
        owner = view.get(shared.id)
        assert owner
        parts = view.children(owner, SITE, CONTACT, ITEM)
        results = [each for part in parts if part.type == ITEM for each in view.children(part, IMPORTED)]
        self._remove([*results, *(each for each in parts if not view.children(each, CERTIFICATE))], ids)

    def record(self, by: str) -> None:
        self.changes.record(by, "From the office")

    def _follow(self, entries: Sequence[SharedEntry]) -> set[str]:
        view, ids = self.changes, {each.id for each in entries}
        view.load(ids)
        for shared in entries:
            if own := self._own_certificate(shared):
                self._join(view.get(own.item_id or ""), shared.values["of"], ids)
                continue
            if not (old := view.get(shared.id)):
                self._join(twin_of(view, shared.type, shared.values), shared.id, ids)
            if (digest := shared.values.get("results_sha256")) and not (old and old["results_sha256"]):
                view.attach(self.files[digest])
            values = dict.fromkeys(old.values if old else (), "") | shared.values
            kept = {key: text for key, text in values.items() if (shared.id, key) not in self._unseen}
            view.put(shared.id, shared.type, kept, self._sequence)
        return ids

    def _own_certificate(self, shared: SharedEntry) -> Record | None:
        digest = shared.values.get("pdf_sha256")
        query = RECORDS.where(certificates.c.pdf_sha256 == digest)
        return next(iter(fetch(self.changes.connection, query)), None) if digest else None

    def _join(self, own: RegisterEntry | None, into: str, ids: Collection[str]) -> None:
        """The laptop made an entry for something that the office has under another id."""
        if own and (own := self.changes.root(own)).id not in ids and own.sequence not in self._from_office:
            self.changes.put(own.id, own.type, {"joined_to": into})

    def _remove(self, entries: Iterable[RegisterEntry], ids: Collection[str]) -> None:
        """Those that the office knows of, and no longer lists."""
        for id in {each.id for each in entries}.difference(ids):
            entry = self.changes.get(id)
            assert entry
            is_known = entry.sequence <= self.acknowledged or entry.sequence in self._from_office
            if is_known and entry.state != JOINED:
                self.changes.put(id, entry.type, {"status": REMOVED})
