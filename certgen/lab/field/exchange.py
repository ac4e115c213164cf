"""Receiving a package, wherever it is meant for, and settling what it left to a person."""

from certgen.archive.issuing.restore_detection import witnessed_writing
from certgen.archive.store.register_view import RegisterView
from certgen.archive.store.text_validation import checked_text, who
from certgen.errors import InputError
from certgen.lab.accounts.roles import Role
from certgen.lab.field import at_office, conflicts, filing, jobs, laptops, on_laptop, proposals
from certgen.lab.field.conflicts import Conflict, Keep, Kind
from certgen.lab.field.contents import ToLaptop
from certgen.lab.field.filing import Receipt
from certgen.lab.field.package import Package, Refused
from certgen.lab.jobs.drafts import Draft
from certgen.lab.laboratory import Actor, Laboratory
from certgen.lab.register.editing import editing
from certgen.lab.workspace.differences import Difference, between_files
from certgen.lab.workspace.folders import MEASURERS, OWNER, Folder
from certgen.lab.workspace.history import Action, Entry


def receive(lab: Laboratory, package: Package, *, is_restored: bool = False, actor: Actor) -> Receipt:
    """`is_restored` says that the laptop which sent it was restored from a backup."""
    if isinstance(package.contents, ToLaptop):
        return on_laptop.receive(lab, package, package.contents, actor=actor)
    if name := laptops.this_laptop(lab):
        cause = f"this package is for the office, and this is the laptop {name}"
        raise Refused(package.name, cause, "Receive it at the office")
    return at_office.receive(lab, package, package.contents, is_restored=is_restored, actor=actor)


def open_conflicts(lab: Laboratory) -> list[Conflict]:
    with lab.archive.reading() as connection:
        return conflicts.open_conflicts(connection)


def job_conflicts(job: Draft) -> list[Conflict]:
    if not jobs.whereabouts(job.folder).filed:
        return []
    return [each for each in open_conflicts(job.lab) if each.details.get("job") == job.identifier]


def differences(lab: Laboratory, conflict: Conflict) -> list[Difference]:
    """From the office's version to the laptop's."""
    with lab.archive.reading() as connection:
        if conflict.kind is Kind.REGISTER:
            return proposals.differences(RegisterView(connection), conflict)
        if conflict.kind is Kind.CERTIFICATE:
            return []
        one = filing.arrived(connection, conflict.details["event"])
    own = lab.workspace.folder_for(one.job.id).read().files
    return between_files(jobs.in_use(own), jobs.in_use(one.coming))


def settle(lab: Laboratory, id: int, choice: str, reason: str = "", *, actor: Actor) -> list[str]:
    """Gives what else the person should know."""
    actor.require(Role.SIGNATORY)
    by, why, remarks = who(actor.name), checked_text(reason, "The reason") if reason.strip() else None, []
    with lab.archive.reading() as connection:
        conflict = conflicts.find(connection, id)
    if choice not in (choices := conflict.details["choices"]):
        ways = [*(f"keep {each}" for each in choices), *(f"withdraw {each}" for each in conflict.numbers)]
        raise InputError(f"That does not settle conflict {id}. You can {', or '.join(ways)}.")
    keep = Keep(choice)
    if conflict.kind is Kind.REGISTER and keep is Keep.LAPTOP:
        with editing(lab, actor=actor) as changes:
            proposals.accept(changes, conflicts.find(changes.connection, id))
            conflicts.close(changes.connection, conflict, keep, by=by, reason=why)
        return []
    with filing.turn_to_file(lab):
        with lab.archive.reading() as connection:
            conflicts.find(connection, id)
        if conflict.kind is Kind.JOB:
            remarks = _settle_job(lab, conflict, keep, actor)
        with witnessed_writing(lab.archive) as connection:
            conflicts.close(connection, conflict, keep, by=by, reason=why)
    return remarks


def _settle_job(lab: Laboratory, conflict: Conflict, keep: Keep, actor: Actor) -> list[str]:
    """The version that is not chosen becomes a job of its own, among those that are put away."""
    with lab.archive.reading() as connection:
        one = filing.arrived(connection, conflict.details["event"])
    folder = lab.workspace.folder_for(one.job.id)
    warnings: list[str] = []
    with folder.lock:
        spare = lab.workspace.new_folder(put_away=True)
        if keep is Keep.OFFICE:
            jobs.take_in(spare, one.job, one.files, f"the laptop {one.laptop}")
            spare.record(actor.author, Entry(action=Action.PUT_AWAY))
            folder.record(actor.author, Entry(action=Action.KEEP, subject=one.laptop))
            filing.decline(one, folder)
        else:
            _set_aside(folder, spare, actor)
            _, warnings = filing.take(lab, one, folder, actor.author)
    return [f"The other version is put away, as {spare.path.name}.", *warnings]


def _set_aside(folder: Folder, spare: Folder, actor: Actor) -> None:
    for entry in folder.entries():
        spare.record(entry.author, entry)
    for name in (OWNER, MEASURERS):
        spare.set_note(name, folder.note(name))
    spare.put(folder.read().files)
    spare.record(actor.author, Entry(action=Action.PUT_AWAY))
