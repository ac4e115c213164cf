"""The lab's instruments: their certificates, the Lab page's fields, and an earlier release's file of them."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date

from sqlalchemy import select

from certgen.archive.queries.instruments import FIGURES, as_it_stood, calibrations_of
from certgen.archive.store import journal
from certgen.archive.store.addresses import workspace_of
from certgen.archive.store.chain import read_file, serial_key
from certgen.archive.store.database import Archive, ReadOnlyArchive
from certgen.archive.store.register_entries import (
    ACTIVE,
    CALIBRATION,
    INSTRUMENT,
    REMOVED,
    RETIRED,
    RegisterEntry,
    instrument_key,
    name_key,
)
from certgen.archive.store.register_index import REGISTER
from certgen.archive.store.register_view import ENTRIES, RegisterView
from certgen.archive.store.schema import equipment, register
from certgen.errors import InputError
from certgen.job.document import flatten, read_document
from certgen.job.files import MAXIMUM_FILE_BYTES, SourceFile
from certgen.job.quantities.parsing import parse_unit
from certgen.register.changes import Changes, changing, find
from certgen.register.keys import KEYS, checked, cleaned

PAPERS = ("certificate", "due")
_EARLIER_FILE = "instruments.toml"


def listed(view: RegisterView, state: str = ACTIVE) -> list[RegisterEntry]:
    """Those that the lab has entered, in the order of the Lab page."""
    query = ENTRIES.where(register.c.type == INSTRUMENT, register.c.state == state)
    found = [each for each in view.take(view.connection.execute(query)) if each.is_entered]
    view.expect(f"{topic} {each.id}" for each in found for topic in ("joined to", f"{CALIBRATION} of"))
    return sorted(found, key=lambda each: (int(each["listed"] or 0), each.id))


def on_day(view: RegisterView, instrument: RegisterEntry, day: date) -> dict[str, str]:
    """Its keys as they stood, with the certificate that held."""
    return {**as_it_stood(view, instrument, day).texts, "id": instrument.id}


def reads_slopes(values: Mapping[str, str]) -> bool:
    """One that reads a length and has no feet may be a repeat gauge."""
    with suppress(ValueError):
        if values.get("unit", "").casefold() == "div" or parse_unit(values.get("unit", "")).is_angle:
            return True
    has_feet = bool(values.get("feet") or values.get("step"))
    return "unit" in values and has_feet and "repeat_reading_uncertainty" not in values


def find_instrument(view: RegisterView, serial_or_id: str) -> RegisterEntry:
    found = view.instrument_for({"serial": serial_or_id}) or view.get(serial_or_id.strip())
    if found is None or found.type != INSTRUMENT or found.state == REMOVED:
        raise InputError(
            f"The register has no instrument with the serial number {serial_or_id[:80]!r}. "
            "`certgen register list instruments` shows those that it has."
        )
    return view.root(found)


def add_calibration(
    changes: Changes, id: str, typed: Mapping[str, str], file: SourceFile | None = None
) -> RegisterEntry:
    """Record one of its certificates, or correct the one with that number. Empty keys change nothing."""
    instrument = changes.root(find(changes, id, INSTRUMENT))
    values = {key: text for key, text in checked(CALIBRATION, typed).items() if text}
    if "certificate" not in values:
        raise InputError("a calibration needs its number", key="certificate", remedy="Give it")
    same = calibration_numbered(changes, instrument, values["certificate"])
    check_dates({**(same.values if same else {}), **values})
    if file:
        if len(file.content) > MAXIMUM_FILE_BYTES:
            limit = f"is larger than the limit of {MAXIMUM_FILE_BYTES // 1_000_000} MB"
            raise InputError(limit, file=file.name, remedy="Scan it at a lower resolution")
        values |= {"file": file.base_name[-100:], "sha256": changes.attach(file.content)}
    return calibrated(changes, instrument, values, same)


def check_dates(values: Mapping[str, str]) -> None:
    """Of an instrument's calibration, or of an item's."""
    day, due = values.get("date", ""), values.get("due", "")
    if day > date.today().isoformat():
        raise InputError(f"{day} is in the future", key="date", remedy="Check it")
    if due and due < day:
        raise InputError(f"{due} is before the calibration, on {day}", key="due", remedy="Check both")


def calibration_numbered(view: RegisterView, instrument: RegisterEntry, number: str) -> RegisterEntry | None:
    known = calibrations_of(view, instrument)
    return next((each for each in known if name_key(each["certificate"]) == name_key(number)), None)


def calibrated(
    changes: Changes, instrument: RegisterEntry, values: Mapping[str, str], same: RegisterEntry | None = None
) -> RegisterEntry:
    """The newest calibration's figures are the instrument's. Each earlier one keeps its own."""
    figures = {key: values[key] for key in FIGURES if key in values}
    papers = {key: text for key, text in values.items() if key not in FIGURES}
    before = calibrations_of(changes, instrument)
    if same:
        calibration = changes.set(same, papers)
    else:
        since = {} if "date" in papers else {"known_since": date.today().isoformat()}
        calibration = changes.new(CALIBRATION, {"of": instrument.id} | since | papers)
    so_far = {key: instrument[key] for key in FIGURES} | {"keeps_figures": "yes"}
    if calibrations_of(changes, instrument)[-1].id != calibration.id:
        changes.set(instrument, {})
        own = {} if calibration["keeps_figures"] else so_far
        return changes.set(calibration, own | figures) if figures else calibration
    for earlier in before:
        if earlier.id != calibration.id and not earlier["keeps_figures"]:
            changes.put(earlier.id, CALIBRATION, so_far)
    changes.set(instrument, figures)
    return changes.set(calibration, dict.fromkeys(so_far, ""))


def calibration_file(view: RegisterView, id: str) -> SourceFile:
    calibration = find(view, id, CALIBRATION)
    if not calibration["sha256"]:
        raise InputError("No file is kept with that certificate. Add it on the instrument's page.")
    return SourceFile(
        calibration["file"], read_file(view.connection, calibration["sha256"], calibration["file"])
    )


def as_typed(view: RegisterView, instrument: RegisterEntry) -> dict[str, str]:
    """What the Lab page shows: its keys, and its newest certificate."""
    newest = calibrations_of(view, instrument)[-1:]
    return {**instrument.values, **{key: each[key] for each in newest for key in PAPERS}}


def faults_of(view: RegisterView, instrument: RegisterEntry) -> dict[str, str]:
    """What is wrong with each key that was typed."""
    values, faults = as_typed(view, instrument), {}
    for type, keys in ((INSTRUMENT, [key.name for key in KEYS[INSTRUMENT]]), (CALIBRATION, PAPERS)):
        for key in keys:
            try:
                checked(type, {key: values.get(key, "")})
            except InputError as error:
                faults[key] = error.explanation
    twins = view.having(f"{INSTRUMENT} {instrument_key(values)}")
    if sum(each.is_entered and each.state == ACTIVE for each in twins) > 1:
        faults["serial"] = "Another instrument has this serial number. Correct one of the two."
    if values.get("unit", "").casefold() == "div" and "sensitivity" not in values:
        faults["sensitivity"] = "Readings in divisions need the size of one. Give it."
    return faults


def type_in(changes: Changes, instrument: RegisterEntry | None, typed: Mapping[str, str]) -> RegisterEntry:
    """Store text as it is typed, half finished or not. None starts a new instrument."""
    try:
        values = {key: cleaned(text) for key, text in typed.items()}
    except ValueError as error:
        raise InputError(str(error)) from error
    papers = {key: values.pop(key) for key in PAPERS if key in values}
    if instrument and instrument["sign"] and values.get("sign") == "":
        values["sign"] = "1"  # A job that is copied must not keep the old sign for want of a new one.
    instrument = changes.set(instrument, {}) if instrument else changes.new(INSTRUMENT, {})
    newest = next(reversed(calibrations_of(changes, instrument)), None)
    if any(text != (newest[key] if newest else "") for key, text in papers.items()):
        if newest and _is_being_typed(changes, instrument, newest):
            changes.set(newest, papers)
        else:
            # The certificate that it had stays on record, for the days on which it held.
            calibrated(changes, instrument, {key: newest[key] for key in PAPERS if newest} | papers)
    return changes.set(instrument, values)


def _is_being_typed(view: RegisterView, instrument: RegisterEntry, calibration: RegisterEntry) -> bool:
    """Whether it was begun today, and nothing has been issued with the instrument since."""
    used = select(equipment.c.sequence).where(
        equipment.c.serial == serial_key(instrument["serial"]), equipment.c.sequence > calibration.sequence
    )
    is_of_today = calibration.is_entered and calibration["known_since"] == date.today().isoformat()
    return is_of_today and not calibration["date"] and view.connection.scalar(used.limit(1)) is None


def by_place(view: RegisterView) -> dict[int, RegisterEntry]:
    """Each instrument that ever had a place on the Lab page."""
    found = view.take(view.connection.execute(ENTRIES.where(register.c.type == INSTRUMENT)))
    places: dict[int, RegisterEntry] = {}
    for each in sorted((each for each in found if each["listed"]), key=lambda each: (each.sequence, each.id)):
        place = int(each["listed"])
        # An instrument that came from another archive may bring a place that is taken.
        places[max(places) + 1 if place in places else place] = each
    return dict(sorted(places.items()))


def adopt_earlier_file(archive: Archive) -> None:
    """Once, take over the instruments that the workbench of an earlier release kept in a file."""
    path = workspace_of(archive.name) / "lab" / _EARLIER_FILE
    if not path.is_file():
        return
    with archive.reading() as connection:
        if journal.notes(connection, _EARLIER_FILE, [REGISTER], limit=1):
            return
    tables = read_document(SourceFile(str(path), path.read_bytes() or b"instrument = []")).get("instrument")
    known = {key.name for key in KEYS[INSTRUMENT]} | set(PAPERS)
    with (
        suppress(ReadOnlyArchive),
        changing(archive, "certgen", f"From the workbench's {path.name}") as changes,
    ):
        if journal.notes(changes.connection, _EARLIER_FILE, [REGISTER], limit=1):
            return
        changes.step = _EARLIER_FILE
        for table in tables if isinstance(tables, list) else ():
            if isinstance(table, dict) and (
                values := {k: v for k, v in flatten(table).items() if k in known}
            ):
                _adopt(changes, values)


def _adopt(changes: Changes, values: dict[str, str]) -> None:
    found = changes.instrument_for(values)
    papers = {key: values.pop(key) for key in PAPERS if key in values}
    is_free = found and not found.is_entered and found.state != RETIRED
    instrument = changes.set(found, values) if found and is_free else changes.new(INSTRUMENT, values)
    if papers:
        same = calibration_numbered(changes, instrument, papers.get("certificate", ""))
        calibrated(changes, instrument, papers, same)
