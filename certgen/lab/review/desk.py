"""Submitting a job, and returning or approving it (ISO/IEC 17025, 7.8.1.1).

A job's state follows from its events and its `version`, which differs after any change to its files.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from enum import StrEnum

from sqlalchemy import Connection

from certgen.archive.issuing.restore_detection import witnessed_writing
from certgen.archive.store import journal
from certgen.archive.store.records import Record
from certgen.archive.store.text_validation import checked_text
from certgen.errors import InputError
from certgen.lab.accounts import events
from certgen.lab.accounts.events import Event, Step
from certgen.lab.accounts.people import People
from certgen.lab.accounts.roles import Role
from certgen.lab.accounts.roster import Account, Roster
from certgen.lab.workspace.differences import Difference, between_files, between_values
from certgen.lab.workspace.history import HISTORY_FILE


class State(StrEnum):
    UNSUBMITTED = ""
    SUBMITTED = "submitted"
    RETURNED = "returned"
    APPROVED = "approved"
    CHANGED = "changed"


@dataclass(frozen=True)
class Terms:
    """What a certificate prints that its job does not hold: what it replaces, and the reasons given."""

    amends: str | None = None
    reason: str = ""
    accept: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Work:
    """A job as it is put before a signatory.

    `outcome` is its results as printed, by label, and `results_sha256` stands for all that was computed.
    `measurers` and `editors` are accounts, and `measured_by` is what the certificate prints. `history` is
    the text of the job's record of changes.
    """

    title: str
    version: str
    files: Mapping[str, bytes]
    outcome: Mapping[str, str]
    results_sha256: str
    measurers: tuple[str, ...]
    measured_by: str | None
    editors: tuple[str, ...] = ()
    history: str = ""


@dataclass(frozen=True)
class Review:
    """One job's events, oldest first, and the accounts as they stood when those were read."""

    steps: tuple[Event, ...]
    roster: Roster

    @property
    def submissions(self) -> list[Event]:
        return [step for step in self.steps if step.note.action == Step.SUBMIT]

    def state(self, version: str) -> State:
        if not self.steps or self.steps[-1].note.action == Step.RELEASE:
            return State.UNSUBMITTED
        last = self.steps[-1]
        if last.note.action == Step.RETURN:
            return State.RETURNED
        if last.details["version"] != version:
            return State.CHANGED
        approver = self.roster.find(last.note.by) if last.note.action == Step.APPROVE else None
        # An approval lapses if its giver could no longer give it.
        stands = approver in self.roster.active(Role.SIGNATORY) and approver and not self.bars(approver)
        return State.APPROVED if stands else State.SUBMITTED

    def is_with_signatory(self, version: str) -> bool:
        return self.state(version) in (State.SUBMITTED, State.APPROVED)

    def approval(self, work: Work, amends: str | None) -> Event | None:
        """Another release of certgen may compute other results from the same files."""
        if self.state(work.version) is not State.APPROVED:
            return None
        last = self.steps[-1]
        is_same = last.details["results_sha256"] == work.results_sha256 and terms_of(last).amends == amends
        return last if is_same else None

    def bars(self, account: Account) -> bool:
        """Whether the rule of two people keeps someone from approving the last submission."""
        submission = self.submissions[-1]
        issues = (step.note.sequence for step in self.steps if step.note.action == Step.RELEASE)
        last_issue = max((each for each in issues if each < submission.note.sequence), default=0)
        submitters = (each.note.by for each in self.submissions if each.note.sequence > last_issue)
        # An earlier release's submission names no editors.
        hands = (*submitters, *submission.details["measurers"], *submission.details.get("editors", ()))
        return self.roster.needs_two_people and (
            account.name in hands or f", {account.full_name}, " in f", {submission.details['measured_by']}, "
        )

    def is_own_work(self, account: Account, work: Work) -> bool:
        """Whether nobody else had a hand in it, so that it needs no submission before it is approved."""
        hands = {*work.measurers, *(submission.note.by for submission in self.submissions)}
        return hands <= {account.name} and not self.roster.needs_two_people

    def baseline(self, version: str) -> Event | None:
        """The earlier submission to compare with: the last that was answered, else simply the last."""
        earlier = self.submissions[:-1] if self.is_with_signatory(version) else self.submissions
        answered = {step.details.get("submission") for step in self.steps}
        return max(
            earlier, key=lambda each: (each.note.sequence in answered, each.note.sequence), default=None
        )


def terms_of(event: Event) -> Terms:
    return Terms(**event.details["terms"])


@dataclass(frozen=True)
class Desk:
    """Where one job, known by the workbench's name for it, is reviewed."""

    people: People
    job: str

    @property
    def subject(self) -> str:
        return f"job {self.job}"

    def review(self) -> Review:
        with self.people.archive.reading() as connection:
            return self.review_in(connection)

    def review_in(self, connection: Connection) -> Review:
        steps = events.read(connection, list(Step), self.subject)
        return Review(tuple(steps), self.people.roster_in(connection))

    def submit(self, by: Account, work: Work, terms: Terms, note: str = "") -> None:
        """`terms` are proposals. A job that waits already is left as it is."""
        remark = checked_text(note, "The note") if note.strip() else None
        with witnessed_writing(self.people.archive) as connection:
            if not self.review_in(connection).is_with_signatory(work.version):
                self._submit(connection, by, work, terms, remark)

    def send_back(self, by: Account, version: str, note: str) -> None:
        note = checked_text(note, "The note")
        with witnessed_writing(self.people.archive) as connection:
            review = self.review_in(connection)
            if not review.is_with_signatory(version):
                raise InputError("This job is not waiting for review, so it cannot be returned.")
            events.record(connection, Step.RETURN, self.subject, by, _answering(review), reason=note)

    def approve(self, by: Account, work: Work, terms: Terms) -> None:
        with witnessed_writing(self.people.archive) as connection:
            review = self.review_in(connection)
            if not review.is_with_signatory(work.version):
                if not review.is_own_work(by, work):
                    raise InputError(
                        "This job is not waiting for review. It has to be submitted as it stands."
                    )
                self._submit(connection, by, work, terms, None)
                review = self.review_in(connection)
            if review.bars(by):
                raise InputError(
                    "This lab requires two different people, and you measured, changed or submitted this job",
                    remedy="Ask another signatory to approve it",
                )
            details = _answering(review) | {"results_sha256": work.results_sha256, "terms": asdict(terms)}
            events.record(connection, Step.APPROVE, self.subject, by, details)

    def release(self, by: Account, approval: Event, connection: Connection, record: Record) -> None:
        """Ties a certificate to its approval, in the transaction that stores it."""
        review = self.review_in(connection)
        if review.steps[-1] != approval or review.state(approval.details["version"]) is not State.APPROVED:
            raise InputError(
                "The approval was taken away while the certificate was printed. None was issued."
            )
        details = {"approval": approval.note.sequence, "number": record.number, "pdf_sha256": record.sha256}
        events.record(connection, Step.RELEASE, self.subject, by, _answering(review) | details)

    def differences(self, submission: Event, work: Work) -> list[Difference]:
        """Results first."""
        with self.people.archive.reading() as connection:
            files = journal.read_files(connection, submission.note)
        files.pop(HISTORY_FILE, None)
        outcome = dict(submission.details["outcome"])
        return [*between_values(outcome, work.outcome), *between_files(files, work.files)]

    def _submit(
        self, connection: Connection, by: Account, work: Work, terms: Terms, note: str | None
    ) -> None:
        details = {
            "title": work.title,
            "version": work.version,
            "outcome": list(work.outcome.items()),
            "measurers": work.measurers,
            "editors": work.editors,
            "measured_by": work.measured_by,
            "terms": asdict(terms),
        }
        files = {**work.files, HISTORY_FILE: work.history.encode()}
        events.record(connection, Step.SUBMIT, self.subject, by, details, reason=note, files=files)


def _answering(review: Review) -> dict[str, object]:
    submission = review.submissions[-1]
    repeated = {key: submission.details[key] for key in ("title", "version", "measured_by")}
    return repeated | {"submission": submission.note.sequence}
