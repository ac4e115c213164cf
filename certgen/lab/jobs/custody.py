"""Whose a job is, and taking it over, putting it away and bringing it back. Each goes into its history."""

from dataclasses import replace

from certgen.lab.accounts.roles import Role
from certgen.lab.accounts.roster import Account
from certgen.lab.jobs.drafts import Draft, UnknownJob
from certgen.lab.laboratory import Actor, Laboratory


def owner_of(job: Draft) -> Account | None:
    return job.actor.roster.find(job.folder.owner())


def is_anothers(job: Draft) -> bool:
    return owner_of(job) not in (None, job.actor.account)


def take_over(job: Draft) -> None:
    job.actor.account_as(Role.TECHNICIAN)
    job.folder.take(job.author)


def put_away(job: Draft) -> None:
    job.actor.require(Role.TECHNICIAN)
    job.lab.workspace.put_away(job.folder, job.revision, job.author)


def bring_back(lab: Laboratory, identifier: str, *, actor: Actor) -> Draft:
    """As it was put away, so a job that was submitted waits for review again."""
    actor.require(Role.TECHNICIAN)
    if not (folder := lab.workspace.job(identifier, put_away=True)):
        raise UnknownJob("No such job is put away. It may have been brought back already.")
    job = Draft(lab, actor, folder, folder.read())
    return replace(job, folder=lab.workspace.bring_back(folder, job.author))
