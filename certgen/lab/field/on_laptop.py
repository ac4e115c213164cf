"""A laptop receives the office's package. The first sets it up, and an older one undoes nothing."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime

from sqlalchemy import Connection, select

from certgen.archive.issuing.numbering import Series, last_counter
from certgen.archive.issuing.restore_detection import witnessed_writing
from certgen.archive.queries.certificates import RECORDS, fetch
from certgen.archive.store import journal
from certgen.archive.store.chain import append, head, new_event, read_entry, standing_set_by
from certgen.archive.store.field_events import FROM_OFFICE, SET_UP, acknowledged
from certgen.archive.store.schema import certificates, events
from certgen.archive.store.text_validation import who
from certgen.job.document import flatten
from certgen.lab.accounts.roles import Role
from certgen.lab.accounts.roster import Account
from certgen.lab.field import jobs, keys, to_office
from certgen.lab.field.at_office import CLOCK_TOLERANCE
from certgen.lab.field.contents import JOB_EVENT, Counted, Standing, ToLaptop, TravellingJob
from certgen.lab.field.filing import Receipt, turn_to_file
from certgen.lab.field.package import Package, Refused, refusing_damage
from certgen.lab.field.shared_register import Following
from certgen.lab.jobs.drafts import Draft
from certgen.lab.laboratory import Actor, Laboratory
from certgen.lab.workspace import toml_editing
from certgen.lab.workspace.folders import check_files
from certgen.lab.workspace.lab_profile import LAB_FILE

# An older package, which brought customers that no newer one has.
_LATE = "field-late"
# In the lab's folder: the newest package whose files are all in the workspace.
_UNPACKED = "package"


def receive(lab: Laboratory, package: Package, contents: ToLaptop, *, actor: Actor) -> Receipt:
    actor.require(Role.TECHNICIAN)
    receipt, by = Receipt(), who(actor.name)
    with refusing_damage(package.name):
        check_files(package.files.named(contents.lab_files))
        for job in contents.jobs:
            jobs.check(job, package.files)
    with witnessed_writing(lab.archive) as connection:
        _check_or_set_up(connection, package, contents, by)
        last = journal.last_note(connection, FROM_OFFICE)
        newest = last.details["serial"] if last else 0
        known = _acknowledged(connection, contents)
        with refusing_damage(package.name):
            customers = _follow_register(connection, package, contents, known, contents.serial > newest, by)
        details = {"serial": contents.serial, "customers": customers}
        if contents.serial > newest:
            stamps = _follow_people(lab, connection, contents, last.details["people"] if last else {})
            _follow_standings(connection, contents.standings, known, by)
            receipt.warnings += _resume(connection, contents.counted, by)
            details |= {"acknowledged": known, "people": stamps, "made": package.header.made.isoformat()}
            journal.record(connection, FROM_OFFICE, package.header.laptop, by=by, details=details)
        elif customers:
            journal.record(connection, _LATE, package.header.laptop, by=by, details=details)
        if any(each.position > known for each in contents.held[-1:]):
            receipt.warnings.append(
                "The office holds work that this laptop no longer has, so it was restored from a backup. "
                "Tell the office, which must receive your next package as that of a restored laptop."
            )
    if contents.serial < newest:
        receipt.warnings.append("A newer package came before this one, and its jobs and settings hold.")
    else:
        with turn_to_file(lab):
            if lab.workspace.lab.note(_UNPACKED) != str(contents.serial):
                _unpack(lab, package, contents, receipt)
                lab.workspace.lab.set_note(_UNPACKED, str(contents.serial))
    if package.header.made > datetime.now(UTC) + CLOCK_TOLERANCE:
        receipt.warnings.append(
            f"The office made this package on {package.header.made:%Y-%m-%d}, which is in this laptop's "
            "future. Set the clock right before you issue a certificate."
        )
    return receipt


def _check_or_set_up(connection: Connection, package: Package, contents: ToLaptop, by: str) -> None:
    header, set_up = package.header, journal.last_note(connection, SET_UP)
    if header.signer != header.lab or (set_up and set_up.details["lab"] != header.lab):
        raise Refused(package.name, "this package is from another lab", "Check the file")
    if set_up:
        if set_up.subject != header.laptop:
            cause = f"this package is for the laptop {header.laptop}, and this is {set_up.subject}"
            raise Refused(package.name, cause, f"Ask the office for one for {set_up.subject}")
        return
    if head(connection).events:
        raise Refused(
            package.name,
            f"this package is for the laptop {header.laptop}, and this archive has records of its own",
            "Receive it on that laptop. To set a laptop up, receive it into a new archive",
        )
    if not contents.secret:
        raise Refused(
            package.name,
            f"the laptop {package.header.laptop} has been set up already, and this is not its archive",
            "Name its archive. If that is lost, have the office retire it and enrol a new name",
        )
    keys.keep(connection, keys.OWN, contents.secret)
    journal.record(connection, SET_UP, header.laptop, by=by, details={"lab": header.lab})


def _acknowledged(connection: Connection, contents: ToLaptop) -> int:
    """After a restore, what the office holds is no part of this chain, and says nothing about it."""
    own = select(events.c.sequence, events.c.sha256)
    found = connection.execute(
        own.where(events.c.sequence.in_([each.position for each in contents.held]))
    ).all()
    shared = [each.position for each in contents.held if (each.position, each.sha256) in map(tuple, found)]
    return max(shared, default=acknowledged(connection) if contents.held else 0)


def _follow_register(
    connection: Connection, package: Package, contents: ToLaptop, known: int, is_newest: bool, by: str
) -> list[str]:
    """Gives the ids of the customers for whom this is the newest package."""
    received = journal.notes(connection, actions=[FROM_OFFICE, _LATE])
    newer = (note.details for note in received if note.details["serial"] >= contents.serial)
    covered = {id for details in newer for id in details["customers"]}
    customers = [each for each in contents.customers if each.id not in covered]
    following = Following(connection, contents.serial, known, package.files)
    if is_newest:
        following.instruments(contents.instruments)
    for customer in customers:
        following.customer(customer)
    following.record(by)
    return [each.id for each in customers]


def _follow_people(
    lab: Laboratory, connection: Connection, contents: ToLaptop, earlier: Mapping[str, int]
) -> dict[str, int]:
    """A password that was changed on the laptop stays, until it is changed at the office."""
    stamps = {each.name: each.stamp for each in contents.people}
    accounts = {
        Account(each.name, each.full_name, each.role, each.stamp): (
            None if earlier.get(each.name) == each.stamp else each.password_hash
        )
        for each in contents.people
    }
    lab.people.follow(connection, accounts, earlier.keys() - stamps.keys(), contents.needs_two_people)
    return stamps


def _follow_standings(connection: Connection, standings: Sequence[Standing], known: int, by: str) -> None:
    """So that a certificate which the office has ended gets no label here, and is no item's last result."""
    unseen = select(events).where(events.c.sequence > known, events.c.action.in_(journal.CERTIFICATE_ACTIONS))
    entries = (read_entry(row.entry, row.sha256, row.number) for row in connection.execute(unseen).all())
    touched = {standing_set_by(each) for each in entries if not each.get("is_from_office")}
    for standing in standings:
        for record in fetch(connection, RECORDS.where(certificates.c.pdf_sha256 == standing.pdf_sha256)):
            if standing.is_valid == (record.ending is None) or record.number in touched:
                continue
            if standing.is_valid:
                event = new_event("reinstate", record.number, by, "At the office")
            else:
                successor = standing.replaced_by and f"At the office, {standing.replaced_by} replaced it"
                ending = {"ends": record.number, "ends_again": record.reinstated is not None}
                event = new_event("withdraw", record.number, by, successor or "At the office", **ending)
            append(connection, event | {"is_from_office": True})


def _resume(connection: Connection, counted: Sequence[Counted], by: str) -> Iterator[str]:
    for each in counted:
        if (last_counter(connection, Series.named(each.series, each.number)) or 0) < each.counter:
            journal.record(connection, "resume", each.number, by=by, reason="The office holds it")
            yield f"The office holds {each.number}, so this laptop's numbers go on from there."


def _unpack(lab: Laboratory, package: Package, contents: ToLaptop, receipt: Receipt) -> None:
    _follow_lab_files(lab, package.files.named(contents.lab_files))
    for job in contents.jobs:
        _take_job(lab, package, job, receipt)
    out = {job.id for job in contents.jobs}
    for folder in lab.workspace.jobs():
        with lab.archive.reading() as connection:
            sent = to_office.last_sent(connection, folder)
            is_known = sent.sequence <= acknowledged(connection) if sent else jobs.whereabouts(folder).taken
        jobs.note(folder, is_home=bool(is_known) and folder.path.name not in out)


def _follow_lab_files(lab: Laboratory, files: dict[str, bytes]) -> None:
    """A laptop may have a key of its own for signing certificates, which stays."""
    profile, folder = lab.profile(), lab.workspace.lab
    if LAB_FILE in files and (key := flatten(profile.document).get("lab.signing_key")):
        files[LAB_FILE] = toml_editing.edit(files, LAB_FILE, {"lab.signing_key": key})
    if files:
        folder.write(folder.read().revision, dict.fromkeys(profile.job_files()) | files)


def _take_job(lab: Laboratory, package: Package, job: TravellingJob, receipt: Receipt) -> None:
    folder, coming = lab.workspace.folder_for(job.id), package.files.named(job.files)
    with folder.lock:
        taken = jobs.whereabouts(folder).taken.get(jobs.OFFICE)
        is_unsent = False
        if lab.workspace.holds(folder):
            with lab.archive.reading() as connection:
                sent = journal.notes(connection, f"job {job.id}", [JOB_EVENT])
            if job.files in (taken, *(each.details["in_use"] for each in sent)):
                return
            own = Draft(lab, lab.actor(), folder, folder.read())
            if own.certificate or not jobs.is_unchanged(own.files, filter(None, (taken, *job.bases)), coming):
                receipt.warnings.append(
                    f"The job for {job.title} was changed at the office too. Your version stays here, and "
                    "the office will choose when it has both."
                )
                return
            is_unsent = bool(taken) and to_office.is_unsent(own)
        jobs.take_in(folder, job, package.files, "the office")
        arrived = Draft(lab, lab.actor(), folder, folder.read())
        arrived.mark_planned()
        state = "" if is_unsent else to_office.state_of(arrived)
        jobs.note_taken(folder, jobs.OFFICE, coming, as_handed=state)
    if lab.workspace.job(job.id, put_away=True):
        lab.workspace.bring_back(folder)
    receipt.jobs += 1
