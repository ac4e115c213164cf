"""Issuing, amending, withdrawing and reinstating: each is stored in one transaction."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from sqlalchemy import Connection, select

from certgen.archive.issuing import restore_detection
from certgen.archive.issuing.amendment_changes import Changes, describe_changes
from certgen.archive.issuing.issue_checks import same_work
from certgen.archive.issuing.numbering import Place, next_place, own_number, revised_place
from certgen.archive.issuing.preparation import Draft, Plan, Renderer
from certgen.archive.issuing.refusals import clear, reasons_used, slips_in
from certgen.archive.queries.certificates import RECORDS, fetch, find_record, lookup, stored_bundle
from certgen.archive.queries.known import held_against
from certgen.archive.store.chain import ORIGINALS, Entry, append, fingerprint, new_event, sha256
from certgen.archive.store.database import Archive
from certgen.archive.store.field_events import check_is_not_with_office
from certgen.archive.store.records import Record, describe_status
from certgen.archive.store.schema import certificates, marks
from certgen.archive.store.text_validation import checked_text, signed_in, who
from certgen.certificate.content.issuance import Issuance
from certgen.checks.known import FROM_THE_ARCHIVE
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.job.loaded_job import Job
from certgen.kinds import load_bundle
from certgen.wording.notices import Notice
from certgen.wording.phrases import Text

# Runs inside the transaction that stores a certificate. If it raises, nothing is stored.
OnStored = Callable[[Connection, Record], object]


@dataclass(frozen=True)
class Issued:
    """``is_new`` is false when these inputs had been issued before. ``warnings`` came from the archive."""

    record: Record
    is_new: bool
    warnings: tuple[Notice, ...] = ()


def issue(
    archive: Archive,
    evaluation: Evaluation,
    *,
    accept: Mapping[str, str] | None = None,
    password: str | None = None,
    by: str | None = None,
    renderer: Renderer | None = None,
    signing_key: Path | None = None,
    measured_by: str | None = None,
    authorised_by: str | None = None,
    on_stored: OnStored | None = None,
) -> Issued:
    """Number, render, sign and store a certificate. The same inputs again give the first one."""
    evaluation = held_against(archive, evaluation)
    draft = Draft(evaluation, password, by, renderer, signing_key, measured_by, authorised_by)

    def decide(connection: Connection) -> Plan | Record:
        if earlier := _twins(connection, draft.inputs, draft.original_hashes):
            return next((each for each in earlier if each.ending is None), earlier[0])
        return _plan(archive, connection, draft, accept)

    return _store(archive, draft, decide, on_stored)


def amend(
    archive: Archive,
    number: str,
    evaluation: Evaluation,
    *,
    reason: str,
    accept: Mapping[str, str] | None = None,
    password: str | None = None,
    by: str | None = None,
    renderer: Renderer | None = None,
    signing_key: Path | None = None,
    measured_by: str | None = None,
    authorised_by: str | None = None,
    on_stored: OnStored | None = None,
) -> Issued:
    """Issue a replacement that names the original and what changed (ISO/IEC 17025, 7.8.8)."""
    reason = checked_text(reason, "The reason")
    found = find_record(archive, number)
    evaluation = held_against(archive, evaluation, found.number)
    draft = Draft(evaluation, password, by, renderer, signing_key, measured_by, authorised_by)
    changes = describe_changes(found, stored_bundle(archive, found), draft.bundle, evaluation)

    def decide(connection: Connection) -> Plan | Record:
        original = lookup(connection, number)
        twins = [each for each in _twins(connection, draft.inputs, draft.original_hashes) if each != original]
        for twin in twins:
            if twin.replaces == original.number:
                return twin
        check_is_not_with_office(connection, original)
        _check_stands(original)
        for twin in twins:
            if twin.ending is None:
                raise InputError(
                    f"This job has been issued already, as {twin.number}. Check the number. If that takes "
                    f"the place of {original.number}, withdraw {original.number} and say so in the reason."
                )
        return _plan(archive, connection, draft, accept, original, reason, changes)

    return _store(archive, draft, decide, on_stored)


def provisional_issuance(
    archive: Archive,
    evaluation: Evaluation,
    *,
    replaces: str | None = None,
    reason: str | None = None,
    accept: Mapping[str, str] | None = None,
    measured_by: str | None = None,
    authorised_by: str | None = None,
) -> Issuance:
    """For a preview: what issuing would print now, with the number that is next. It refuses no obstacle."""
    original, today = find_record(archive, replaces) if replaces else None, date.today()
    changes = Changes()
    if original:
        changes = describe_changes(
            original, stored_bundle(archive, original), evaluation.job.bundle(), evaluation
        )
    with archive.reading() as connection:
        found = slips_in(archive, connection, evaluation, original)
        number = own_number(connection, evaluation.job.settings.certificate.number or "")
        place = revised_place(connection, evaluation.job, original) or (
            Place(number) if number else next_place(connection, evaluation.job, today)
        )
    plan = Plan(place, today, reasons_used(evaluation, accept or {}, found), found, original, reason, changes)
    return plan.issuance(measured_by, authorised_by)


def printed_changes(archive: Archive, record: Record, evaluation: Evaluation) -> tuple[Text, ...]:
    """What a replacement that has been issued says of its changes, in any language."""
    if not record.replaces:
        return ()
    original = find_record(archive, record.replaces)
    old_files, new_files = stored_bundle(archive, original), stored_bundle(archive, record)
    return describe_changes(original, old_files, new_files, evaluation).printed


def withdraw(
    archive: Archive, number: str, *, reason: str, by: str | None = None, authorised_by: str | None = None
) -> Record:
    """Record that a certificate no longer stands. It stays in the archive."""
    reason, person = checked_text(reason, "The reason"), who(by)
    with restore_detection.witnessed_writing(archive) as connection:
        record = lookup(connection, number)
        check_is_not_with_office(connection, record)
        _check_stands(record)
        append(connection, _withdrawal(record, person, reason, authorised_by))
        return lookup(connection, number)


def reinstate(
    archive: Archive,
    number: str,
    *,
    reason: str,
    by: str | None = None,
    authorised_by: str | None = None,
    accept: Mapping[str, str] | None = None,
) -> Record:
    """Undo a mistaken withdrawal or amendment, on record. The mistaken replacement is withdrawn.

    Where another certificate stands for its survey, ``accept`` must give a reason under "duplicate".
    """
    reason, person, accept = checked_text(reason, "The reason"), who(by), accept or {}
    if accept.keys() - {"duplicate"}:
        raise InputError("Only duplicate can be accepted when a certificate is reinstated.")
    if others := rivals(archive, find_record(archive, number)):
        numbers = ", ".join(each.number for each in others)
        if not accept.get("duplicate", "").strip():
            raise InputError(
                f"Certificate {number} was not reinstated: {numbers} stands for the same survey. "
                'Withdraw that first, or give a reason for both to stand: --accept duplicate="REASON"'
            )
        reason += (
            f" (beside {numbers}: {checked_text(accept['duplicate'], 'The reason to accept duplicate')})"
        )
    with restore_detection.witnessed_writing(archive) as connection:
        record = lookup(connection, number)
        check_is_not_with_office(connection, record)
        if replacement := _displaced_by_reinstating(connection, record):
            append(connection, _withdrawal(replacement, person, reason, authorised_by))
        event = new_event("reinstate", record.number, person, reason, authorised_by=signed_in(authorised_by))
        append(connection, event)
        return lookup(connection, number)


def rivals(archive: Archive, record: Record) -> list[Record]:
    """The valid certificates that reinstating ``record`` would leave standing for the same survey."""
    if record.ending is None:
        return []
    job = None
    with suppress(InputError):  # One that this release cannot read is still known by its item and day.
        job = load_bundle(stored_bundle(archive, record))
    with archive.reading() as connection:
        replacement = _displaced_by_reinstating(connection, record)
        return [each for each in same_work(connection, record, job) if each != replacement]


def _store(
    archive: Archive, draft: Draft, decide: Callable[[Connection], Plan | Record], on_stored: OnStored | None
) -> Issued:
    """The PDF shows the number, yet is made with no lock held: if the plan goes stale, it is made anew."""
    with archive.numbering():
        while True:
            with archive.reading() as connection:
                plan = decide(connection)
            if isinstance(plan, Record):
                return Issued(plan, is_new=False)
            event, contents = draft.event(plan)
            with archive.writing() as connection:
                if decide(connection) != plan:
                    continue
                append(connection, event, contents)
                if is_settled := any(notice.code == "restored" for notice in plan.slips):
                    restore_detection.settle(archive, connection)
                record = lookup(connection, plan.place.number)
                if on_stored:
                    on_stored(connection, record)
            restore_detection.remember(archive, is_settled=is_settled)
            checks = (check for check in draft.evaluation.checks if check.name in FROM_THE_ARCHIVE)
            found = (notice for check in checks for notice in check.notices)
            return Issued(record, is_new=True, warnings=(*found, *plan.slips))


def _plan(
    archive: Archive,
    connection: Connection,
    draft: Draft,
    accept: Mapping[str, str] | None,
    original: Record | None = None,
    reason: str | None = None,
    changes: Changes | None = None,
) -> Plan:
    today, found = date.today(), slips_in(archive, connection, draft.evaluation, original)
    accepted = clear(draft.evaluation, accept or {}, found, draft.authorised_by)
    place = next_place(connection, draft.evaluation.job, today, original)
    return Plan(place, today, accepted, found, original, reason, changes or Changes())


def issued_from(connection: Connection, job: Job) -> Record | None:
    """The certificate that issuing this job would give again."""
    inputs = {name: sha256(content) for name, content in job.bundle().items()}
    return next(reversed(_twins(connection, inputs, inputs)), None)


def _twins(connection: Connection, inputs: Mapping[str, str], originals: Mapping[str, str]) -> list[Record]:
    """The certificates that came from these same inputs, oldest first, but for amendments that were undone.

    The untouched files count too, since another release may bundle them in another way.
    """
    same = select(certificates.c.sequence).where(certificates.c.inputs_sha256 == fingerprint(inputs))
    marked = select(marks.c.sequence).where(
        marks.c.topic == ORIGINALS, marks.c.value == fingerprint(originals)
    )
    query = RECORDS.where(certificates.c.sequence.in_(connection.scalars(same.union(marked)).all()))
    found = fetch(connection, query.order_by(certificates.c.sequence))
    return [record for record in found if not _was_undone(connection, record)]


def _was_undone(connection: Connection, record: Record) -> bool:
    """Whether it replaced a certificate that has been reinstated since."""
    if not record.replaces:
        return False
    ending = lookup(connection, record.replaces).ending
    return ending is None or ending.replaced_by != record.number


def _displaced_by_reinstating(connection: Connection, record: Record) -> Record | None:
    """The replacement to withdraw, if any. Refuses where one job would have two valid certificates."""
    if record.ending is None:
        raise InputError(f"{describe_status(record)} There is nothing to undo. Check the number.")
    if _was_undone(connection, record):
        raise InputError(
            f"Certificate {record.number} says that it replaces {record.replaces}, and that was undone. "
            "Issue its job, or amend the right certificate with it."
        )
    last = record
    while last.ending and last.ending.replaced_by:
        last = lookup(connection, last.ending.replaced_by)
    if last.ending is None and last.replaces != record.number:
        raise InputError(
            f"The replacement of {record.number} was amended in turn, and {last.number} now stands. "
            f"Withdraw {last.number} first."
        )
    for twin in _twins(connection, record.inputs, record.originals):
        if twin.ending is None and twin != last:
            raise InputError(f"The job of {record.number} stands as {twin.number}. Withdraw that first.")
    return None if last.ending else last


def _withdrawal(record: Record, by: str, reason: str, authorised_by: str | None) -> Entry:
    ending = {"ends": record.number, "ends_again": record.reinstated is not None}
    return new_event("withdraw", record.number, by, reason, authorised_by=signed_in(authorised_by), **ending)


def _check_stands(record: Record) -> None:
    if record.ending:
        successor = record.ending.replaced_by
        remedy = f"Amend or withdraw {successor} instead." if successor else "Issue a corrected job instead."
        raise InputError(
            f"{describe_status(record)} {remedy} If that was a mistake, `certgen reinstate` undoes it."
        )
