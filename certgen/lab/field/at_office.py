"""The office receives a laptop's package: all of its events in one transaction, then its jobs."""

import json
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection

from certgen.archive.issuing.restore_detection import witnessed_writing
from certgen.archive.queries.certificates import lookup
from certgen.archive.store import chain, journal
from certgen.archive.store.records import Record, describe_status
from certgen.archive.store.register_entries import ACTIVE, CERTIFICATE
from certgen.archive.store.register_view import RegisterView
from certgen.archive.store.text_validation import who
from certgen.archive.transfer.arrivals import Arrival, Branch, Fork, Gap, new_entries
from certgen.lab.accounts.roles import Role
from certgen.lab.field import filing, jobs, keys, laptops
from certgen.lab.field.conflicts import Conflict, Keep, Kind, raise_conflict
from certgen.lab.field.contents import JOB_EVENT, LaptopEvent, ToOffice, TravellingJob
from certgen.lab.field.filing import Receipt
from certgen.lab.field.laptops import Laptop
from certgen.lab.field.package import Package, Refused, from_newer_version, refusing_damage
from certgen.lab.field.proposals import Proposals
from certgen.lab.field.shared_register import is_own_change
from certgen.lab.laboratory import Actor, Laboratory

# Clocks may differ by this much before one counts as wrong.
CLOCK_TOLERANCE = timedelta(days=1)


class FromRestoredLaptop(Refused):
    """It is taken in only once an admin says that the laptop was restored."""


def receive(
    lab: Laboratory, package: Package, contents: ToOffice, *, is_restored: bool, actor: Actor
) -> Receipt:
    actor.require(Role.ADMIN if is_restored else Role.TECHNICIAN)
    receipt, by = Receipt(), who(actor.name)
    with lab.archive.reading() as connection:
        _sender(connection, package)
    with refusing_damage(package.name):
        _check(package, contents)
    with witnessed_writing(lab.archive) as connection:
        laptop = _sender(connection, package)
        try:
            branch, texts = new_entries(connection, laptop.name, contents.entries, may_fork=is_restored)
        except (Gap, Fork) as error:
            refusal = FromRestoredLaptop if isinstance(error, Fork) else Refused
            raise refusal(package.name, error.cause, error.remedy) from error
        if texts:
            with refusing_damage(package.name):
                receipt = _take(Branch(connection, laptop.name, branch, by), texts, package, contents)
            seen = max(contents.seen, laptop.last_report.details["seen"] if laptop.last_report else 0)
            details = {"seen": seen, "made": package.header.made.isoformat(), "warnings": receipt.warnings}
            journal.record(connection, laptops.REPORT, laptop.subject, by=by, details=details)
            keys.forget(connection, laptop.name)
    filed = filing.file_jobs(lab, laptop.name, actor=actor)
    conflicts, warnings = receipt.conflicts + filed.conflicts, receipt.warnings + filed.warnings
    return Receipt(receipt.certificates, filed.jobs, conflicts, warnings)


def _sender(connection: Connection, package: Package) -> Laptop:
    header, secret = package.header, keys.find(connection, keys.OWN)
    if not secret or keys.public_of(secret) != header.lab:
        raise Refused(
            package.name,
            "this package is from another lab's laptop",
            "Check the file, and which archive this is",
        )
    laptop = next((each for each in laptops.enrolled(connection) if each.name == header.laptop), None)
    if not laptop or laptop.key != header.signer:
        raise Refused(
            package.name,
            f"this package was not signed by a laptop that is enrolled here as {header.laptop}",
            "If the office's archive was restored, use a backup from after that laptop was enrolled",
        )
    if laptop.is_retired:
        raise Refused(
            package.name,
            f"this package is from {laptop.name}, which is retired",
            f"If that laptop is safely back, run `certgen field retire {laptop.name} --undo` first",
        )
    return laptop


def _check(package: Package, contents: ToOffice) -> None:
    """Each event follows from the one before it, and has its files."""
    before: tuple[int, str] | None = None
    for text in contents.entries:
        entry = json.loads(text)
        if entry["format"] > chain.FORMAT:
            raise from_newer_version(package.name)
        event = LaptopEvent.model_validate(entry)
        is_own = not event.certificate or event.number.startswith(f"{package.header.laptop}-")
        if before not in (None, (event.sequence - 1, event.previous)) or not is_own:
            raise ValueError(event.sequence)
        before = event.sequence, chain.sha256(text.encode())
        package.files.named(chain.file_hashes(entry))
        if event.action == JOB_EVENT:
            job = TravellingJob.model_validate(entry["details"]["job"])
            jobs.check(job, package.files.only(entry["files"]))


def _take(branch: Branch, texts: Sequence[str], package: Package, contents: ToOffice) -> Receipt:
    connection, arrivals = branch.connection, []
    proposals = Proposals(connection, branch.laptop, contents.mentioned)
    for text in texts:
        arrivals.append(arrival := branch.take(text, package.files, JOB_EVENT))
        if is_own_change(arrival.entry):
            proposals.take(arrival.entry, package.files)
    conflicts = [each for arrival in arrivals for each in _conflicts(branch, arrival)]
    issued = [each for each in arrivals if each.stored["certificate"]]
    warnings = list(_clock_warnings(package, arrivals))
    return Receipt(len(issued), 0, [*conflicts, *proposals.conflicts(branch.by)], warnings)


def _conflicts(branch: Branch, arrival: Arrival) -> Iterator[Conflict]:
    connection, laptop, number = branch.connection, branch.laptop, arrival.stored["number"]

    def raised(summary: str, numbers: list[str], *choices: Keep) -> Conflict:
        about = f"{arrival.stored['sequence']} {' '.join(numbers)}"
        return raise_conflict(
            connection,
            Kind.CERTIFICATE,
            about,
            summary,
            laptop=laptop,
            by=branch.by,
            choices=choices,
            numbers=numbers,
        )

    record = lookup(connection, number) if arrival.stored["certificate"] else None
    if record and record.ending:
        return
    named = []
    if arrival.doubled and not lookup(connection, arrival.doubled.number).ending:
        named.append(first := arrival.doubled.number)
        summary = f"{laptop} used the number {first} twice. The second is kept as {number}. Withdraw one."
        yield raised(summary, [first, number])
    if arrival.overtaken:
        standing = _successor(connection, arrival.overtaken)
        named += [standing.number] if standing else []
        did = {"amend": f"replaced by {number}", "withdraw": "withdrawn", "reinstate": "reinstated"}
        summary = (
            f"On {laptop}, {arrival.overtaken.number} was {did[arrival.entry['action']]} "
            f"({arrival.entry['reason']}). The office had dealt with it already. "
            f"{describe_status(arrival.overtaken)}"
        )
        numbers = [each.number for each in (standing, record) if each]
        yield raised(summary, numbers, Keep.BOTH if len(numbers) == 2 else Keep.OFFICE)
    for other in _rivals(branch, record) if record else ():
        if other.number not in named:
            summary = (
                f"{other.number} and {number} both stand for {other.serial} of {other.customer}, "
                f"calibrated on {other.calibrated}. Withdraw one, or keep both."
            )
            yield raised(summary, [other.number, number], Keep.BOTH)


def _successor(connection: Connection, record: Record) -> Record | None:
    """The certificate that stands in its place."""
    record = lookup(connection, record.number)
    while record.ending and record.ending.replaced_by:
        record = lookup(connection, record.ending.replaced_by)
    return None if record.ending else record


def _rivals(branch: Branch, record: Record) -> list[Record]:
    """The valid certificates for its item and day that the laptop could not know of."""
    view = RegisterView(branch.connection)
    item, day = view.get(record.item_id or ""), record.calibrated.isoformat()
    same = (each for each in (view.children(item, CERTIFICATE) if item else ()) if each["date"] == day)
    found = (lookup(branch.connection, each["number"]) for each in same if each.state == ACTIVE)
    return [each for each in found if not branch.holds(each)]


def _clock_warnings(package: Package, arrivals: Sequence[Arrival]) -> Iterator[str]:
    """Order never rests on a clock, but a certificate's date does."""
    laptop, now = package.header.laptop, datetime.now(UTC)
    if package.header.made > now + CLOCK_TOLERANCE:
        yield f"The clock of {laptop} read {package.header.made:%Y-%m-%d} when it sent this. Set it right."
    earliest = None
    for arrival in arrivals:
        entry = arrival.entry
        if made := entry.get("details", {}).get("made"):
            earliest = datetime.fromisoformat(made) - CLOCK_TOLERANCE
        at = datetime.fromisoformat(entry["at"])
        if entry["certificate"] and not (earliest or at) <= at <= now + CLOCK_TOLERANCE:
            yield (
                f"Certificate {arrival.stored['number']} is dated {entry['certificate']['issued']}, so the "
                f"clock of {laptop} was wrong. Check the certificate's dates, and amend it."
            )
