"""A draft as the rules of review see it."""

from dataclasses import dataclass
from functools import cached_property

from certgen.archive.issuing.refusals import Examination, examine
from certgen.archive.issuing.summary import summarise
from certgen.archive.store.chain import sha256, to_json
from certgen.archive.store.records import Record, as_printed
from certgen.evaluation import Evaluation
from certgen.lab.accounts.events import Event
from certgen.lab.accounts.roles import Role
from certgen.lab.jobs import issued
from certgen.lab.jobs.drafts import Draft
from certgen.lab.review.desk import Desk, Review, State, Terms, Work, terms_of
from certgen.lab.workspace import history
from certgen.lab.workspace.differences import Difference


@dataclass(frozen=True)
class Case:
    """Each part is looked up once, when it is first needed. Those that need results may raise InputError."""

    draft: Draft

    @cached_property
    def evaluation(self) -> Evaluation:
        return self.draft.evaluate()

    @cached_property
    def certificate(self) -> Record | None:
        """The one under which this job, or an earlier state of it, was issued."""
        return issued.record_of(self.draft)

    @property
    def successor(self) -> Record | None:
        """The certificate that stands in place of this job's, if that was withdrawn or superseded."""
        return issued.valid_record(self.draft) if self.certificate and self.certificate.ending else None

    @property
    def is_issued(self) -> bool:
        return self.draft.is_issued and self.certificate is not None

    @property
    def amends(self) -> str | None:
        """A job that was changed after its issue replaces its certificate, unless that was withdrawn."""
        record = None if self.is_issued else self.certificate
        if record and record.status == "withdrawn":
            record = issued.valid_record(self.draft)  # An earlier one may have been reinstated.
        return record.number if record else None

    @cached_property
    def examination(self) -> Examination:
        if self.is_issued:
            return Examination((), ())
        return examine(self.draft.lab.archive, self.evaluation, self.amends, self.draft.actor.full_name)

    @property
    def desk(self) -> Desk:
        return Desk(self.draft.lab.people, self.draft.identifier)

    @cached_property
    def review(self) -> Review:
        actor = self.draft.actor
        return self.desk.review() if actor.has_accounts else Review((), actor.roster)

    @property
    def version(self) -> str:
        return f"{self.draft.revision}-{self.draft.folder.unbroken_seal()}"

    @property
    def state(self) -> State:
        return State.UNSUBMITTED if self.is_issued else self.review.state(self.version)

    @property
    def is_with_signatory(self) -> bool:
        return self.state in (State.SUBMITTED, State.APPROVED)

    @property
    def approval(self) -> Event | None:
        return self.review.approval(self.work(), self.amends) if self.state is State.APPROVED else None

    @property
    def terms(self) -> Terms:
        """As last proposed or approved, since the job was last issued."""
        if self.state is State.UNSUBMITTED:
            return Terms(self.amends)
        last = terms_of(next(step for step in reversed(self.review.steps) if "terms" in step.details))
        return Terms(self.amends, last.reason, last.accept)

    @property
    def measured_by(self) -> str | None:
        """Whoever put the readings in. Where that is not known, whoever submits the job answers for them."""
        if self.is_with_signatory:
            submitted: str | None = self.review.submissions[-1].details["measured_by"]
            return submitted
        accounts = filter(None, map(self.draft.actor.roster.find, self.draft.folder.measurers()))
        names = [account.full_name for account in accounts]
        if self.certificate and not names:
            return self.certificate.measured_by
        # A copy made for an amendment has not seen the first readings typed.
        earlier = ""
        if self.certificate:
            # One that was issued without signing in names the job's technician.
            earlier = self.certificate.measured_by or self.draft.values.get("calibration.technician", "")
        names = [earlier, *(name for name in names if f", {name}, " not in f", {earlier}, ")]
        return ", ".join(filter(None, names)) or self.draft.actor.full_name

    def work(self) -> Work:
        summary = summarise(self.evaluation)
        outcome = {result["label"]: as_printed(result, summary["unit"]) for result in summary["results"]}
        outcome |= {"Verdict": summary["decision"] or "", "Doubts": ", ".join(summary["doubts"])}
        # That the archive is a copy is settled by its first certificate, and says nothing of this job.
        slips = sorted({notice.code for notice in self.examination.slips} - {"restored"})
        return Work(
            self.draft.title,
            self.version,
            self.draft.files,
            outcome,
            sha256(to_json([self.evaluation.to_dict(), slips]).encode()),
            tuple(self.draft.folder.measurers()),
            self.measured_by,
            tuple(history.editors(self.draft.folder.entries())),
            self.draft.folder.note(history.HISTORY_FILE.removeprefix(".")),
        )

    def sealed_work(self) -> Work:
        self.draft.folder.seal(self.draft.revision)
        return self.work()

    def changes(self) -> tuple[Event, list[Difference]] | None:
        """An earlier submission, and what has changed since."""
        earlier = None if self.is_issued else self.review.baseline(self.version)
        return (earlier, self.desk.differences(earlier, self.work())) if earlier else None

    def can_approve(self) -> bool:
        """Whether the rules of review let the actor approve it now."""
        account = self.draft.actor.account_as(Role.TECHNICIAN)
        if self.is_with_signatory:
            return not self.review.bars(account)
        return self.review.is_own_work(account, self.work())
