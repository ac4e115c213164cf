"""Submitting, approving, issuing and withdrawing, under the lab's rules of review."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from certgen.archive.issuing import transactions
from certgen.archive.issuing.refusals import Obstacle
from certgen.archive.store.records import Record
from certgen.archive.store.text_validation import checked_text
from certgen.certificate import pdf
from certgen.certificate.content.issuance import Issuance
from certgen.errors import InputError
from certgen.lab.accounts.roles import Role
from certgen.lab.jobs.drafts import Draft
from certgen.lab.jobs.lab_settings import departures
from certgen.lab.laboratory import Actor, Laboratory
from certgen.lab.review.cases import Case
from certgen.lab.review.desk import Terms
from certgen.lab.worker_pool import printing


def review_queue(lab: Laboratory, *, actor: Actor, put_away: bool = False) -> list[Case]:
    """The jobs that are submitted or approved, the one that has waited longest first."""
    sealed = (folder for folder in lab.workspace.jobs(put_away=put_away) if folder.unbroken_seal())
    cases = (Case(Draft(lab, actor, folder, folder.read())) for folder in sealed)
    waiting = (case for case in cases if case.is_with_signatory)
    return sorted(waiting, key=lambda case: case.review.submissions[-1].note.sequence)


def is_ready(draft: Draft) -> bool:
    """Whether `issue_draft` needs nothing more than the password of the lab's key."""
    case = Case(draft)
    try:
        if draft.actor.has_accounts:
            return case.approval is not None
        return not (case.is_issued or case.amends or case.examination.obstacles or departures(draft))
    except InputError:
        return False


def can_submit(draft: Draft) -> bool:
    """Whether `submit_draft` would put it in the queue, and nobody need look at it first."""
    case = Case(draft)
    try:
        if not draft.actor.has_accounts or case.is_issued or case.is_with_signatory or departures(draft):
            return False
        return all(obstacle.can_accept for obstacle in case.examination.obstacles)
    except InputError:
        return False


def submit_draft(
    draft: Draft, *, accept: Mapping[str, str] | None = None, reason: str = "", note: str = ""
) -> None:
    """Reasons are proposals, which the signatory may change."""
    account, case = draft.actor.account_as(Role.TECHNICIAN), Case(draft)
    terms = _terms(case, accept or {}, reason, is_final=False)
    case.desk.submit(account, case.sealed_work(), terms, note)


def return_draft(draft: Draft, note: str) -> None:
    case = Case(draft)
    case.desk.send_back(draft.actor.account_as(Role.SIGNATORY), case.version, note)


def approve_draft(draft: Draft, *, accept: Mapping[str, str] | None = None, reason: str = "") -> None:
    account, case = draft.actor.account_as(Role.SIGNATORY), Case(draft)
    terms = _terms(case, accept or {}, reason, is_final=True)
    case.desk.approve(account, case.sealed_work(), terms)


def issue_draft(
    draft: Draft, *, accept: Mapping[str, str] | None = None, reason: str = "", password: str | None = None
) -> Record:
    """Issue or amend. With accounts, the reasons are those that were approved, and no others."""
    draft.actor.require(Role.SIGNATORY)
    archive, case = draft.lab.archive, Case(draft)
    terms, measured_by, authorised_by, on_stored = Terms(case.amends, reason, accept or {}), None, None, None
    if case.is_issued and case.certificate:
        return case.certificate
    if draft.actor.has_accounts:
        if not (approval := case.approval):
            raise InputError("This job is not approved as it stands, so it was not issued.")
        terms, measured_by, authorised_by = case.terms, approval.details["measured_by"], approval.who
        on_stored = partial(case.desk.release, draft.actor.account_as(Role.SIGNATORY), approval)
    store = (
        partial(transactions.amend, archive, terms.amends, reason=terms.reason)
        if terms.amends
        else partial(transactions.issue, archive)
    )
    issued = store(
        case.evaluation,
        accept=terms.accept,
        password=password,
        by=draft.actor.name,
        renderer=lambda evaluation, issuance: printing(pdf.render_pdf, evaluation, issuance),
        signing_key=draft.lab.signing_key(),
        measured_by=measured_by,
        authorised_by=authorised_by,
        on_stored=on_stored,
    )
    draft.mark_issued(issued.record.number)
    return issued.record


def withdraw_certificate(lab: Laboratory, number: str, reason: str, *, actor: Actor) -> Record:
    actor.require(Role.SIGNATORY)
    return transactions.withdraw(
        lab.archive, number, reason=reason, by=actor.name, authorised_by=actor.full_name
    )


def reinstate_certificate(
    lab: Laboratory, number: str, reason: str, *, actor: Actor, accept: Mapping[str, str] | None = None
) -> Record:
    actor.require(Role.SIGNATORY)
    return transactions.reinstate(
        lab.archive, number, reason=reason, accept=accept, by=actor.name, authorised_by=actor.full_name
    )


def previewed_issuance(case: Case, accept: Mapping[str, str], reason: str | None) -> Issuance:
    """What issuing would print, bar the number. Reasons that are being typed go before those proposed."""
    archive, actor = case.draft.lab.archive, case.draft.actor
    if case.is_issued and (record := case.certificate):
        changes = transactions.printed_changes(archive, record, case.evaluation)
        story = (record.replaces, record.reason, changes, tuple(record.accepted.items()))
        issued = Issuance(record.number, record.issued, *story, is_preview=True)
        return replace(issued, measured_by=record.measured_by, authorised_by=record.authorised_by)
    terms, approval = case.terms, case.approval
    if approval:
        authorised_by: str | None = approval.who
    else:
        terms = Terms(terms.amends, terms.reason if reason is None else reason, {**terms.accept, **accept})
        authorised_by = actor.full_name if actor.account and actor.may(Role.SIGNATORY) else "…"
    issuance = transactions.provisional_issuance(
        archive,
        case.evaluation,
        replaces=terms.amends,
        reason=(terms.reason or "…") if terms.amends else None,
        accept={code: text for code, text in terms.accept.items() if text.strip()},
        measured_by=case.measured_by if actor.has_accounts else None,
        authorised_by=authorised_by,
    )
    return replace(issuance, number=case.evaluation.job.settings.certificate.number or "", is_preview=True)


def _terms(case: Case, accept: Mapping[str, str], reason: str, *, is_final: bool) -> Terms:
    if case.is_issued:
        raise InputError(f"This job has been issued already, as {case.draft.certificate}.")
    accept = {code: text for code, text in accept.items() if text.strip()}

    def stands(obstacle: Obstacle) -> bool:
        return not obstacle.can_accept or (is_final and obstacle.code not in accept)

    if standing := list(filter(stands, case.examination.obstacles)):
        lines = [f"{each.notice.finding}{' Give a reason.' * each.can_accept}" for each in standing]
        raise InputError("\n".join([f"The job was not {'approved' if is_final else 'submitted'}.", *lines]))
    needed = sorted({obstacle.code for obstacle in case.examination.obstacles} & accept.keys())
    has_reason = case.amends and (is_final or reason.strip())
    return Terms(
        case.amends,
        checked_text(reason, "The reason for the amendment") if has_reason else "",
        {code: checked_text(accept[code], f"The reason to accept {code}") for code in needed},
    )
