"""Verifying one certificate, or the whole archive."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from sqlalchemy import Row, select

from certgen.archive.issuing.restore_detection import copy_notice, lost_endings
from certgen.archive.queries.certificates import (
    UnknownNumber,
    find_by_pdf,
    find_record,
    stored_bundle,
    stored_pdf,
    stored_resolved,
    stored_results,
)
from certgen.archive.queries.known import stored_known
from certgen.archive.store.chain import Head, batches, head, sha256, standing_set_by
from certgen.archive.store.database import Archive, DamagedArchive
from certgen.archive.store.records import Record, describe_approval, describe_decision, describe_status
from certgen.archive.store.schema import certificates, events
from certgen.archive.verifying.audit import IssueOrder, check_events, check_links, check_structure
from certgen.archive.verifying.register_audit import check_register
from certgen.archive.verifying.reproduction import reproduce
from certgen.certificate.attachments import read_attachments
from certgen.certificate.signature import check_signature
from certgen.errors import InputError
from certgen.evaluation.known import Known
from certgen.wording.notices import stored_doubts_by_state

# Beyond this many, findings are counted and not kept, so that memory stays constant.
MOST_FINDINGS = 100
_NEW_DOUBTS = "This release would put the verdict in doubt"
_SURPLUS = "Its PDF carries what it did not use"


@dataclass(frozen=True)
class Review:
    """A certificate whose results this release would change. A PDF alone has no number or status."""

    number: str | None
    status: str | None
    changes: tuple[str, ...]
    causes: tuple[str, ...]


@dataclass(frozen=True)
class Surplus:
    """A certificate whose PDF carries more than it used. A PDF alone has no number, status or customer."""

    number: str | None
    status: str | None
    customer: str | None
    unused: tuple[str, ...]


@dataclass
class Verification:
    """``problems`` are tampering, damage or a lack of proof, and fail it.

    ``differences`` do not: the record is intact, and this release works out other results from it. ``review``
    holds the same by certificate, and is never cut short. Nor is ``surplus``, which also fails nothing.
    """

    record: Record | None = None
    head: Head | None = None
    passed: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    review: list[Review] = field(default_factory=list)
    surplus: list[Surplus] = field(default_factory=list)
    decision: str | None = None
    doubts: tuple[str, ...] = ()
    unlisted: int = 0

    @property
    def ok(self) -> bool:
        return not self.problems

    def add(self, findings: list[str], more: Iterable[str]) -> None:
        for finding in more:
            if len(findings) < MOST_FINDINGS:
                findings.append(finding)
            else:
                self.unlisted += 1

    def to_dict(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            "number": self.record and self.record.number,
            "status": self.record and self.record.status,
            "decision": self.decision,
            "doubts": list(self.doubts),
            "review": [asdict(each) for each in self.review],
            "surplus": [asdict(each) for each in self.surplus],
            "head": self.head and self.head._asdict(),
            **{key: getattr(self, key) for key in ("passed", "problems", "differences", "notes", "unlisted")},
        }


def verify_archive(
    archive: Archive,
    *,
    trusted: Sequence[Path] = (),
    quick: bool = False,
    known_head: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Verification:
    """Check every event and file. Unless ``quick``, also every signature, and evaluate every job again.

    ``known_head`` is a hash noted earlier, which the chain must still hold.
    """
    report = Verification()
    has_head, order = False, IssueOrder()
    try:
        with archive.reading() as connection:
            report.head, copy = head(connection), copy_notice(archive, connection)
            lost = () if copy else lost_endings(archive, connection).values()
        report.add(report.notes, map(str, lost))
        report.add(report.problems, check_structure(archive))
        for rows in batches(archive, report.head.events):
            with archive.reading() as connection:
                report.add(report.problems, check_events(connection, rows))
            for row in rows:
                report.add(report.notes, order.check(row) if report.ok else ())
                has_head |= row.sha256 == known_head
                if not quick and row.action in ("issue", "amend"):
                    _check_in_passing(report, archive, row, trusted)
                if progress:
                    progress(row.sequence, report.head.events)
        if report.ok:
            report.add(report.problems, check_register(archive))
    except DamagedArchive as error:
        report.problems.append(str(error))
        return report
    if known_head and not has_head:
        report.problems.append(
            f"The chain does not hold the head {known_head}: it was cut short or rewritten."
        )
    elif known_head:
        report.passed.append("The chain holds the head that was noted.")
    if report.ok:
        events = f"{report.head.events} event{'s' * (report.head.events != 1)}"
        report.passed.append(f"The chain of {events} is whole, and every file has its hash.")
        if not quick and not report.differences:
            report.passed.append("The stored inputs still give the stored results.")
    if copy:
        report.notes.insert(0, copy.message)
    if quick:
        report.notes.append("Signatures were not checked, and no job was evaluated again.")
    return report


def verify_number(archive: Archive, number: str, *, trusted: Sequence[Path] = ()) -> Verification:
    report = Verification()
    try:
        report.record = find_record(archive, number)
        report.decision, report.doubts = report.record.decision, report.record.doubts
        _check_place_in_chain(report, archive, report.record)
        if report.ok:
            _check_contents(report, archive, report.record, trusted)
            standing = report.notes if report.record.ending else report.passed
            standing.append(describe_status(report.record))
            report.notes.append(describe_approval(report.record))
            report.notes += doubts_of_standing(archive, report.record)
    except DamagedArchive as error:
        report.problems.append(str(error))
    return report


def verify_pdf(archive: Archive | None, pdf: bytes, *, trusted: Sequence[Path] = ()) -> Verification:
    """A PDF is genuine if the archive holds these very bytes, or a trusted key signed them."""
    try:
        record = find_by_pdf(archive, sha256(pdf)) if archive else None
    except DamagedArchive as error:
        return Verification(problems=[str(error)])
    if archive and record:
        return verify_number(archive, record.number, trusted=trusted)
    report = Verification()
    is_trusted = _check_signature(report, pdf, trusted)
    if not is_trusted:
        if archive:
            report.problems.append(
                "No certificate in the archive has this PDF's hash: it was changed, or not issued here."
            )
        elif report.ok:
            report.problems.append(
                "Nothing vouches for this PDF: there is no archive, and no trusted signature."
            )
        return report
    try:
        files = read_attachments(pdf)
        stored = json.loads(files["results.json"])
        if not {"decision", "results", "warnings", "details"} <= stored.keys():
            raise KeyError
    except (InputError, KeyError, ValueError, AttributeError):
        report.problems.append("The PDF carries no results, so it is not a certgen certificate.")
        return report
    report.decision, report.doubts = stored["decision"], tuple(stored_doubts_by_state(stored)[0])
    _check_results(report, files, stored, None)
    report.notes.append("Only the issuing lab's archive can tell whether the certificate still stands.")
    return report


def doubts_of_standing(archive: Archive, record: Record) -> list[str]:
    """What speaks against a certificate's date, or against the status that this archive gives it."""
    notes = [f"When it was issued: {slip['message']}" for slip in record.slips if slip["code"] == "clock"]
    with archive.reading() as connection:
        lost, copy = lost_endings(archive, connection, record.number), copy_notice(archive, connection)
    return [*notes, *(map(str, lost.values()) if lost else [copy.message] if copy else [])]


def _check_in_passing(report: Verification, archive: Archive, row: Row[Any], trusted: Sequence[Path]) -> None:
    """One certificate's signature and results, as part of the whole archive's report."""
    own = Verification()
    try:
        record = find_record(archive, str(row.number))
        _check_contents(own, archive, record, trusted)
        if record.doubts and record.ending is None:
            report.add(report.notes, [f"Certificate {record.number}: {describe_decision(record)}."])
        if record.as_found_doubts and record.ending is None:
            codes = ", ".join(record.as_found_doubts)
            report.add(
                report.notes, [f"Certificate {record.number}: the survey as found is in doubt ({codes})."]
            )
    except (DamagedArchive, UnknownNumber) as error:
        # Its rows and files have just been checked, so this is seldom news.
        if report.ok:
            own.problems.append(str(error))
    report.add(report.problems, (f"Certificate {row.number}: {each}" for each in own.problems))
    report.add(report.differences, (f"Certificate {row.number}: {each}" for each in own.differences))
    report.add(
        report.notes,
        (
            f"Certificate {row.number}: {each}"
            for each in own.notes
            if each.startswith((_NEW_DOUBTS, _SURPLUS))
        ),
    )
    report.review += own.review
    report.surplus += own.surplus


def _check_place_in_chain(report: Verification, archive: Archive, record: Record) -> None:
    """Its own event in full, and the links of all later ones: any of those might have ended it."""
    own = select(events).join(certificates).where(certificates.c.number == record.number)
    with archive.reading() as connection:
        row, last = connection.execute(own).one(), head(connection)
        report.add(report.problems, check_events(connection, [row]))
    for rows in batches(archive, last.events, after=row.sequence):
        with archive.reading() as connection:
            faults, intact = check_links(connection, rows)
            report.add(report.problems, faults)
            its_own = {entry["sequence"] for entry, _ in intact if standing_set_by(entry) == record.number}
            for later in (each for each in rows if each.sequence in its_own and not faults):
                report.add(report.problems, check_events(connection, [later]))
    if report.ok:
        report.passed.append(f"The PDF, the inputs and the record of {record.number} have their hashes.")


def _check_contents(report: Verification, archive: Archive, record: Record, trusted: Sequence[Path]) -> None:
    if record.signed:
        _check_signature(report, stored_pdf(archive, record), trusted)
    else:
        report.notes.append("It was issued without a signature.")
    # Either is what its PDF carries. The resolved job does not depend on how this release reads a file.
    job = stored_resolved(archive, record) or stored_bundle(archive, record)
    _check_results(report, job, stored_results(archive, record), record, stored_known(archive, record))


def _check_signature(report: Verification, pdf: bytes, trusted: Sequence[Path]) -> bool:
    signature = check_signature(pdf, trusted)
    report.problems += signature.problems
    if signature.trusted:
        report.passed.append(f"The signature is intact, and its signer is trusted ({signature.signer}).")
    elif not signature.signed:
        report.notes.append("The PDF is not signed.")
    elif not signature.problems:
        report.notes.append(
            f"The signature is intact, but its signer ({signature.signer}) was not checked. "
            "Give the lab's public certificate with --trust."
        )
    return signature.trusted


def _check_results(
    report: Verification,
    bundle: Mapping[str, bytes],
    stored: Mapping[str, Any],
    record: Record | None,
    known: Known | None = None,
) -> None:
    comparison = reproduce(bundle, stored, record, known)
    number, status, customer = (record.number, record.status, record.customer) if record else (None,) * 3
    if comparison.surplus:
        report.surplus.append(Surplus(number, status, customer, comparison.surplus))
        report.notes.append(
            f"{_SURPLUS}: {'; '.join(comparison.surplus)}. Check whether any of that is another customer's."
        )
    if changes := tuple(f"{each[0].upper()}{each[1:]}." for each in comparison.differences):
        report.review.append(Review(number, status, changes, comparison.causes))
        report.differences.append(" ".join([*changes, "Cause:", *comparison.causes]))
        return
    manner = "" if comparison.is_exact else ", within Monte Carlo tolerance"
    report.passed.append(f"The stored inputs still give the stored results{manner}.")
    if comparison.new_doubts:
        report.notes.append(
            f"{_NEW_DOUBTS} ({', '.join(comparison.new_doubts)}). Export it, and evaluate it."
        )
