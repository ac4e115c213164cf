"""What every format says besides the results, so that none leaves out what another prints."""

from dataclasses import dataclass
from datetime import date

from certgen.certificate.content import sentences
from certgen.certificate.content.completeness import Gap, draft_reasons
from certgen.certificate.content.issuance import Issuance, issue_date
from certgen.evaluation import Evaluation
from certgen.evaluation.sentences import GRADE_UNDECIDED
from certgen.job.loaded_job import Job
from certgen.job.sections import JobSettings
from certgen.wording.notices import Notice
from certgen.wording.phrases import Listed, Text, Value
from certgen.wording.warning_codes import Gravity


@dataclass(frozen=True)
class Identity:
    """A certificate that lacks something has no date of issue. A preview has one, and is a draft too."""

    number: str | None
    issued: date | None
    gaps: tuple[Gap, ...]
    is_draft: bool
    measured_by: str | None
    authorised_by: str | None
    signatory_title: str | None

    @property
    def marked_number(self) -> str:
        """For programs, so DRAFT is not translated."""
        return " ".join(filter(None, ("DRAFT" if self.is_draft else None, self.number)))


def identity(job: Job, issuance: Issuance | None) -> Identity:
    settings, gaps = job.settings, draft_reasons(job, issuance)
    lab, signed_in = settings.lab, issuance.authorised_by if issuance else None
    # The title is the named signatory's, and another person who approves may hold another.
    is_titled = not (signed_in and lab.signatory) or signed_in == lab.signatory
    return Identity(
        signatory_title=lab.signatory_title if is_titled else None,
        number=(issuance.number if issuance else settings.certificate.number) or None,
        issued=None if gaps else issue_date(job, issuance),
        gaps=gaps,
        is_draft=bool(gaps or (issuance and issuance.is_preview)),
        measured_by=(issuance.measured_by if issuance else None) or settings.calibration.technician,
        authorised_by=signed_in or lab.signatory,
    )


def accreditation_claim(settings: JobSettings) -> Text | None:
    """The standard, unless the lab's own words name it."""
    is_named = "17025" in (settings.lab.accreditation or "")
    return sentences.ACCREDITED() if settings.is_accredited and not is_named else None


def printed_warnings(evaluation: Evaluation, issuance: Issuance | None) -> list[Notice]:
    """The doubts, then the notes. Advice is for the lab alone, on a draft too."""
    found = (*evaluation.warnings, *(issuance.notices if issuance else ()))
    notices = {(notice.finding, notice.gravity): notice for notice in found}.values()
    return [each for gravity in (Gravity.DOUBT, Gravity.NOTE) for each in notices if each.gravity is gravity]


def remarks(evaluation: Evaluation, issuance: Issuance | None) -> list[tuple[Text, Value]]:
    """Headed sentences, the gravest first."""
    settings = evaluation.job.settings
    gaps = draft_reasons(evaluation.job, issuance)
    found: list[tuple[Text, Value | None]] = [
        (sentences.DRAFT(), Listed(gap.text for gap in gaps) if gaps else None)
    ]
    found += [
        (sentences.WARNING(code=notice.code), notice.finding)
        for notice in printed_warnings(evaluation, issuance)
    ]
    if issuance:
        found += [(sentences.ACCEPTED(code=code), reason) for code, reason in issuance.accepted]
        found += [(sentences.REPLACES(), issuance.replaces), (sentences.REASON(), issuance.reason)]
        found += [(sentences.CHANGED(), change) for change in issuance.changes]
    found += [(sentences.DEPARTURE(), text) for text in evaluation.departures]
    found += [(sentences.NOT_ASSESSED(), text) for text in evaluation.not_assessed]
    found += [(sentences.NOTE(), text) for text in evaluation.notes]
    found += [
        (sentences.BEST_GRADE(), GRADE_UNDECIDED() if evaluation.is_grade_undecided else evaluation.grade),
        *settings.fields.items(),
        (sentences.STATE(), sentences.LAPPED() if settings.is_lapped else None),
        (sentences.CONDITION(), settings.calibration.condition),
        (sentences.CUSTOMER_DATA(), settings.calibration.customer_data),
        (sentences.REMARKS(), settings.calibration.remarks),
        (sentences.ACCREDITATION(), accreditation_claim(settings)),
        (sentences.ACCREDITATION(), settings.lab.accreditation if settings.is_accredited else None),
        (
            sentences.SCOPE(),
            sentences.ONLY_THIS_PART() if settings.certificate.title else sentences.ONLY_THIS_ITEM(),
        ),
    ]
    return [(heading, text) for heading, text in found if text]
