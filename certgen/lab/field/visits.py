"""Handing jobs to a laptop, and taking them back."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from certgen import kinds
from certgen.archive.store.chain import sha256
from certgen.archive.store.register_entries import name_key
from certgen.errors import InputError
from certgen.lab.accounts.roles import Role
from certgen.lab.field import jobs, laptops
from certgen.lab.jobs.drafts import Draft, open_draft
from certgen.lab.jobs.starting import start_job
from certgen.lab.laboratory import Actor, Laboratory
from certgen.lab.register.editing import viewing
from certgen.lab.register.jobs import start_visit
from certgen.lab.workspace import toml_editing
from certgen.lab.workspace.folders import IDENTIFIER, JOB_FILE, Folder
from certgen.lab.workspace.history import Action, Entry
from certgen.register.instruments import find_instrument

_SOURCE_NOTE = "source"


def hand_out(lab: Laboratory, name: str, chosen: Sequence[Draft], *, actor: Actor) -> str:
    """Mark them as out. Each package for that laptop holds them, until they come back. Gives its name."""
    actor.require(Role.TECHNICIAN)
    with lab.archive.reading() as connection:
        name = laptops.in_use(connection, name).name
    for job in chosen:
        if job.certificate:
            raise InputError(
                f"The job for {job.title} was issued as {job.certificate}, which only the office amends",
                remedy="Start a new job for the item, and hand that out",
            )
        if (holder := jobs.whereabouts(job.folder).laptop) not in ("", name):
            raise InputError(f"The job for {job.title} is out with {holder}. Take it back first.")
    for job in chosen:
        if not jobs.whereabouts(job.folder).laptop:
            job.folder.record(actor.author, Entry(action=Action.HAND_OUT, subject=name))
        jobs.note(job.folder, laptop=name, is_handed=True)
    return name


def at_home(visit: Sequence[Draft]) -> list[Draft]:
    """Those that could be handed out."""
    return [job for job in visit if not (job.certificate or jobs.whereabouts(job.folder).laptop)]


def take_back(job: Draft) -> None:
    """What the laptop has done to it still arrives."""
    job.actor.require(Role.TECHNICIAN)
    if not (name := jobs.whereabouts(job.folder).laptop):
        raise InputError(f"The job for {job.title} is not out.")
    job.folder.record(job.author, Entry(action=Action.TAKE_BACK, subject=name))
    jobs.note(job.folder, laptop="", is_handed=False)


def out_with(lab: Laboratory, *, actor: Actor) -> dict[str, list[Draft]]:
    """The jobs that are out, by laptop."""
    found: dict[str, list[Draft]] = {}
    for folder in lab.workspace.jobs():
        if name := jobs.whereabouts(folder).laptop:
            found.setdefault(name, []).append(Draft(lab, actor, folder, folder.read()))
    return found


def retire(lab: Laboratory, name: str, reason: str = "", *, actor: Actor) -> list[Draft]:
    """Retire a laptop, and take back its jobs, which it gives."""
    laptop = laptops.set_retired(lab, name, True, reason, actor=actor)
    stranded = out_with(lab, actor=actor).get(laptop.name, [])
    for job in stranded:
        take_back(job)
    return stranded


def open_jobs_of(lab: Laboratory, customer: str, *, actor: Actor) -> list[Draft]:
    everyones = (Draft(lab, actor, folder, folder.read()) for folder in lab.workspace.jobs())
    theirs = (job for job in everyones if name_key(job.values.get("customer.name")) == name_key(customer))
    if not (found := [job for job in theirs if not job.certificate]):
        raise InputError(f"The workbench has no open job for {customer[:80]!r}. Start the visit first.")
    return found


def start_for_items(
    lab: Laboratory, ids: Sequence[str], serial: str, *, actor: Actor
) -> tuple[list[Draft], list[str]]:
    """A visit from the register, as `start_visit` gives it, with the instrument of that serial."""
    with viewing(lab) as view:
        instrument = find_instrument(view, serial).id if serial else ""
    return start_visit(lab, ids, instrument, actor=actor)


def job_named(lab: Laboratory, given: str, *, actor: Actor) -> Draft:
    """By its id in the workbench, or by its file. A file from elsewhere is copied to the bench, once."""
    path = Path(given)
    if IDENTIFIER.fullmatch(given) and not path.exists():
        return open_draft(lab, given, actor=actor)
    path = (path / JOB_FILE if path.is_dir() else path).resolve()
    if (own := lab.workspace.job(path.parent.name)) and own.path.resolve() == path.parent:
        return open_draft(lab, path.parent.name, actor=actor)
    files, source = _files_of(path), sha256(bytes(path))
    for folder in lab.workspace.jobs():
        known, _, revision = folder.note(_SOURCE_NOTE).partition(" ")
        if known == source:
            return _updated(Draft(lab, actor, folder, folder.read()), files, source, revision)
    job = start_job(lab, files, actor=actor)
    _note_source(job.folder, source, job.revision)
    return job


def _updated(job: Draft, files: dict[str, bytes], source: str, revision: str) -> Draft:
    if job.revision != revision:
        raise InputError(
            f"The job for {job.title} has been changed in the workbench since it was copied there",
            remedy=f"Name it by its id, {job.identifier}",
        )
    job = job.write(dict.fromkeys(job.files) | files)
    _note_source(job.folder, source, job.revision)
    return job


def _note_source(folder: Folder, source: str, revision: str) -> None:
    folder.set_note(_SOURCE_NOTE, f"{source} {revision}")


def _files_of(path: Path) -> dict[str, bytes]:
    """A job that has no readings yet does not load, so it brings the files that it names."""
    with suppress(InputError):
        return kinds.load_job(path).bundle()
    try:
        files, waiting = {JOB_FILE: path.read_bytes()}, [(JOB_FILE, path)]
        for name, source in waiting:
            for named in (source.parent / each for each in sorted(jobs.references(files, name))):
                if named.name not in files and os.path.isfile(named):  # noqa: PTH113  (never raises)
                    files[named.name] = named.read_bytes()
                    waiting += [(named.name, named)] if named.suffix == ".toml" else []
    except OSError as error:
        raise InputError(
            f"cannot be read ({error.strerror})", file=str(path), remedy="Give a job's file, or its id"
        ) from error
    if "kind" not in toml_editing.read(files, JOB_FILE):
        raise InputError("this is no job file, since it names no kind", file=str(path))
    return files
