"""Putting a new job into the workspace: from its files, or from a certificate."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from certgen.archive.queries.certificates import UnknownNumber, find_record, stored_bundle
from certgen.archive.store.field_events import check_is_not_with_office
from certgen.archive.store.records import Record
from certgen.errors import InputError
from certgen.job.document import flatten
from certgen.job.text import normalised
from certgen.lab.accounts.roles import Role
from certgen.lab.jobs.drafts import Draft
from certgen.lab.jobs.issued import job_of
from certgen.lab.jobs.new_jobs import repeated_job
from certgen.lab.jobs.suggestions import news_since
from certgen.lab.laboratory import Actor, Laboratory
from certgen.lab.visits.grouping import note_start
from certgen.lab.workspace import toml_editing
from certgen.lab.workspace.folders import JOB_FILE


def start_job(
    lab: Laboratory,
    files: Mapping[str, bytes],
    *,
    actor: Actor,
    after: Draft | None = None,
    is_measured: bool = False,
    amends: str = "",
) -> Draft:
    """It joins the visit of the job that it comes `after`. `is_measured` if its files bring readings."""
    actor.require(Role.TECHNICIAN)
    folder = lab.workspace.create(files, replace(actor.author, is_measuring=is_measured), amends)
    job = Draft(lab, actor, folder, folder.read())
    note_start(job, after)
    return job


def start_again(lab: Laboratory, number: str, *, actor: Actor) -> Draft:
    """The next calibration of a certificate's item."""
    record = find_record(lab.archive, number)
    bundle = stored_bundle(lab.archive, record)
    registered = news_since(lab.archive, record.item_id, bundle) if record.item_id else {}
    return start_job(lab, repeated_job(lab.profile(), bundle, registered, actor=actor), actor=actor)


def start_amendment(lab: Laboratory, number: str, *, actor: Actor, new_number: str | None = None) -> Draft:
    """A copy of a certificate's job, which replaces that certificate when it is issued.

    `new_number` takes the place of a number that was typed in. An empty one takes the next of the series.
    """
    actor.require(Role.SIGNATORY)
    record = find_record(lab.archive, number)
    with lab.archive.reading() as connection:
        check_is_not_with_office(connection, record)
    files, changes = stored_bundle(lab.archive, record), {}
    if new_number is not None:
        changes["certificate.number"] = new_number = normalised(new_number)
        with suppress(UnknownNumber):
            taken = find_record(lab.archive, new_number)
            raise InputError(f"Certificate {taken.number} has been issued already. Give a new number.")
    files |= {JOB_FILE: toml_editing.edit(files, JOB_FILE, {"certificate.issued": ""})}
    copy = start_job(lab, files, actor=actor, after=job_of(lab, record, actor=actor), amends=record.number)
    return copy.write(copy.edited(changes))


def has_typed_number(lab: Laboratory, record: Record) -> bool:
    """Whether its replacement takes neither a revision of its number nor simply the next of a series."""
    with suppress(InputError):
        values = flatten(toml_editing.read(stored_bundle(lab.archive, record), JOB_FILE))
        return "certificate.number" in values and "lab.amendment_pattern" not in values
    return False
