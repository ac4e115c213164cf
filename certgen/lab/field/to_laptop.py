"""The office's package for one laptop. It holds no customer but those of its visits, and those named."""

from collections.abc import Sequence
from datetime import UTC, datetime

from sqlalchemy import Connection, select

from certgen.archive.issuing.numbering import RECENT
from certgen.archive.issuing.restore_detection import witnessed_writing
from certgen.archive.queries.certificates import RECORDS, fetch
from certgen.archive.store import journal
from certgen.archive.store.chain import standings
from certgen.archive.store.field_events import laptops_entry, tips
from certgen.archive.store.register_view import RegisterView
from certgen.archive.store.schema import certificates, origins
from certgen.archive.store.text_validation import who
from certgen.lab.accounts.people import password_hash
from certgen.lab.accounts.roles import Role
from certgen.lab.accounts.roster import Roster
from certgen.lab.field import filing, jobs, keys, laptops, shared_register, visits
from certgen.lab.field.contents import (
    FORMAT,
    Counted,
    Header,
    Held,
    Person,
    Standing,
    ToLaptop,
    TravellingJob,
)
from certgen.lab.field.laptops import Laptop
from certgen.lab.field.package import Files, Sent, packed
from certgen.lab.jobs.drafts import Draft
from certgen.lab.laboratory import Actor, Laboratory
from certgen.lab.workspace import toml_editing
from certgen.lab.workspace.lab_profile import LAB_FILE, LabProfile
from certgen.register.changes import find_customer
from certgen.register.instruments import adopt_earlier_file


def send(lab: Laboratory, name: str, customers: Sequence[str] = (), *, actor: Actor) -> Sent:
    """It holds password hashes, and at first the laptop's key, so only an admin makes it."""
    actor.require(Role.ADMIN)
    with lab.archive.reading() as connection:
        name = laptops.in_use(connection, name).name
    adopt_earlier_file(lab.archive)
    filing.file_jobs(lab, name, actor=actor)
    files, out, roster = Files(), visits.out_with(lab, actor=actor).get(name, []), lab.people.roster()
    out = [job for job in out if not job.certificate]
    travelling = [_travelling(job, name, files) for job in out]
    lab_files = files.add_all(_lab_files(lab.profile()))
    with witnessed_writing(lab.archive) as connection:
        laptop, view = laptops.in_use(connection, name), RegisterView(connection)
        handed = (job.values.get("customer.name") for job in out if jobs.whereabouts(job.folder).is_handed)
        owners = [view.root(found) for each in handed if each and (found := view.customer_named(each))]
        chosen = {each.id: each for each in (*owners, *(find_customer(view, each) for each in customers))}
        contents = ToLaptop(
            serial=_next_serial(laptop),
            secret=keys.find(connection, name),
            held=[Held(position=each.position, sha256=each.sha256) for each in tips(connection, name)],
            counted=_counted(connection, name),
            standings=_standings(connection, name),
            lab_files=lab_files,
            people=_people(connection, laptop, roster),
            needs_two_people=roster.needs_two_people,
            instruments=shared_register.instruments(view),
            customers=[shared_register.customer(view, each, files) for each in chosen.values()],
            jobs=travelling,
        )
        secret = keys.own(connection)
        own = keys.public_of(secret)
        header = Header(format=FORMAT, to="laptop", lab=own, laptop=name, signer=own, made=datetime.now(UTC))
        content = packed(header, contents, files, keys.key_of(secret))
        names, people = [each["name"] for each in chosen.values()], [each.name for each in contents.people]
        details = {"serial": contents.serial, "customers": names, "people": people}
        details["jobs"] = [job.id for job in travelling]
        journal.record(connection, laptops.SENT, laptop.subject, by=who(actor.name), details=details)
    summary = f"{len(travelling)} job(s), and the register of {', '.join(names) or 'no customer'}"
    warnings = []
    if roster.accounts and not people:
        warnings.append(
            f"{name} has no people, so its workbench asks nobody to sign in, and nobody approves its "
            f"certificates. Name them with `certgen field people {name} ACCOUNT...`, and send again."
        )
    if contents.secret:
        warnings.append(f"This package holds the key of {name}. Delete it once that laptop has received it.")
    return Sent(content, name, summary, warnings)


def _next_serial(laptop: Laptop) -> int:
    """An office that was restored from a backup learns from the laptop how far it had counted."""
    sent = laptop.last_sent.details["serial"] if laptop.last_sent else 0
    return int(max(sent, laptop.last_report.details["seen"] if laptop.last_report else 0)) + 1


def _travelling(job: Draft, name: str, files: Files) -> TravellingJob:
    """Its history says who acted and when. What they changed may name another customer, and stays."""
    entries = (each.model_copy(update={"changes": []}) for each in job.folder.entries())
    taken = jobs.whereabouts(job.folder).taken.get(name)
    travelling = jobs.travelling(job, jobs.in_use(job.files), entries, files)
    return travelling.model_copy(update={"bases": [taken] if taken else []})


def _lab_files(profile: LabProfile) -> dict[str, bytes]:
    """Only what a job takes from the lab's folder, where the signing key may lie too."""
    if LAB_FILE not in profile.stored:
        return profile.job_files()
    return profile.job_files() | {
        LAB_FILE: toml_editing.edit(profile.files, LAB_FILE, {"lab.signing_key": ""})
    }


def _people(connection: Connection, laptop: Laptop, roster: Roster) -> list[Person]:
    return [
        Person(
            name=account.name,
            full_name=account.full_name,
            role=account.role,
            stamp=account.stamp,
            password_hash=hashed,
        )
        for account in map(roster.named, laptop.people)
        if not account.is_disabled and (hashed := password_hash(connection, account))
    ]


def _counted(connection: Connection, name: str) -> list[Counted]:
    """So that a laptop which was restored from a backup uses no number again."""
    query = select(origins.c.sequence).join(certificates, certificates.c.sequence == origins.c.sequence)
    recent = query.where(origins.c.laptop == name).order_by(origins.c.sequence.desc()).limit(RECENT)
    entries = (laptops_entry(connection, sequence) for sequence in connection.scalars(recent).all())
    counted = [
        Counted(number=entry["number"], series=certificate["series"], counter=certificate["counter"])
        for entry in entries
        if (certificate := entry["certificate"])["series"]
    ]
    return list({each.series: each for each in sorted(counted, key=lambda each: each.counter)}.values())


def _standings(connection: Connection, name: str) -> list[Standing]:
    """Without the reasons, which may name another customer."""
    query = RECORDS.join(origins, origins.c.sequence == certificates.c.sequence).where(
        origins.c.laptop == name, standings.c.sequence.is_not(None)
    )
    return [
        Standing(
            pdf_sha256=record.sha256,
            is_valid=record.ending is None,
            replaced_by=record.ending.replaced_by if record.ending else None,
        )
        for record in fetch(connection, query.order_by(certificates.c.sequence))
    ]
