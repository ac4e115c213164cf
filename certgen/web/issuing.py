"""Issuing, amending and withdrawing from the workbench, under the lab's rules of review."""

from collections.abc import Mapping
from functools import partial

from certgen.archive.issuing import amend, issue, withdraw
from certgen.archive.queries import UnknownNumber, find_record
from certgen.archive.records import Record
from certgen.archive.refusals import obstacles
from certgen.certificate import pdf
from certgen.errors import InputError
from certgen.web.access.person import actor
from certgen.web.bench import bench
from certgen.web.drafts import Draft
from certgen.web.lab import signing_key
from certgen.web.serving.workshop import printing


def amends(draft: Draft) -> str | None:
    """A job that was changed after its issue replaces its certificate, unless that was withdrawn."""
    if not draft.certificate or draft.is_issued:
        return None
    try:
        record = find_record(bench().archive, draft.certificate)
    except UnknownNumber:
        return None  # The archive was restored from a backup that is older than the job.
    return None if record.status == "withdrawn" else record.number


def review_state(draft: Draft) -> str:
    return ""


def is_ready(draft: Draft) -> bool:
    try:
        return not (draft.is_issued or amends(draft) or obstacles(draft.evaluate()))
    except InputError:
        return False


def submit_draft(draft: Draft) -> None:
    raise InputError("This archive has no accounts, so nobody reviews a job. Issue it instead.")


def issue_draft(
    draft: Draft, *, accept: Mapping[str, str] | None = None, reason: str = "", password: str | None = None
) -> Record:
    archive, replaced = bench().archive, amends(draft)
    store = partial(amend, archive, replaced, reason=reason) if replaced else partial(issue, archive)
    issued = store(
        draft.evaluate(),
        accept=accept,
        password=password,
        renderer=partial(printing, pdf.render_pdf),
        signing_key=signing_key(bench().workspace.lab),
    )
    draft.mark_issued(issued.record.number)
    return issued.record


def withdraw_certificate(number: str, reason: str) -> Record:
    return withdraw(bench().archive, number, reason=reason, by=actor())
