"""Putting a new job into the workspace: from its files, or from a certificate."""

from collections.abc import Mapping

from certgen.archive.queries.certificates import find_record, stored_bundle
from certgen.lab.accounts.roles import Role
from certgen.lab.jobs.drafts import Draft
from certgen.lab.jobs.issued import job_of
from certgen.lab.jobs.new_jobs import repeated_job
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
) -> Draft:
    """It joins the visit of the job that it comes `after`. `is_measured` if its files bring readings."""
    actor.require(Role.TECHNICIAN)
    folder = lab.workspace.create(files, actor.name if is_measured else None)
    job = Draft(lab, actor, folder, folder.read())
    note_start(job, after)
    return job


def start_again(lab: Laboratory, number: str, *, actor: Actor) -> Draft:
    """The next calibration of a certificate's item."""
    bundle = stored_bundle(lab.archive, find_record(lab.archive, number))
    return start_job(lab, repeated_job(lab.profile(), bundle, actor=actor), actor=actor)


def start_amendment(lab: Laboratory, number: str, *, actor: Actor) -> Draft:
    """A copy of a certificate's job, which replaces that certificate when it is issued."""
    actor.require(Role.SIGNATORY)
    record = find_record(lab.archive, number)
    files = stored_bundle(lab.archive, record)
    undated = {JOB_FILE: toml_editing.edit(files, JOB_FILE, {"certificate.issued": ""})}
    job = start_job(lab, files | undated, actor=actor, after=job_of(lab, record, actor=actor))
    job.mark_issued(record.number, unchanged=False)
    return job
