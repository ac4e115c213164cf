"""What stops a certificate from being issued, and what may be overridden with a reason."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection

from certgen.archive.issuing import sentences
from certgen.archive.issuing.date_checks import clock_slips, date_slips
from certgen.archive.issuing.issue_checks import slips
from certgen.archive.issuing.numbering import next_place
from certgen.archive.issuing.registered_equipment import unregistered_equipment
from certgen.archive.issuing.restore_detection import copy_notice
from certgen.archive.queries.certificates import lookup
from certgen.archive.store.database import Archive
from certgen.archive.store.records import Record
from certgen.archive.store.text_validation import checked_text
from certgen.certificate.content.completeness import missing
from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.job.loaded_job import Job
from certgen.wording.notices import Notice
from certgen.wording.warning_codes import CATALOGUE, Refusal

ACCEPTABLE = tuple(
    code for code, entry in CATALOGUE.items() if entry.refusal in (Refusal.STRICT, Refusal.ALWAYS)
)


@dataclass(frozen=True)
class Obstacle:
    """``key`` is the job key that removes it, where one does."""

    notice: Notice
    can_accept: bool
    key: str | None = None

    @property
    def code(self) -> str:
        return self.notice.code

    @property
    def message(self) -> str:
        return self.notice.message


@dataclass(frozen=True)
class Examination:
    """``slips`` are what the archive or the calendar adds to the evaluation's own warnings."""

    obstacles: tuple[Obstacle, ...]
    slips: tuple[Notice, ...]

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """The slips that do not block."""
        refused = [obstacle.notice for obstacle in self.obstacles]
        return tuple(notice for notice in self.slips if notice not in refused)


def examine(
    archive: Archive, evaluation: Evaluation, amends: str | None = None, authorised_by: str | None = None
) -> Examination:
    """All that stands between an evaluation and its issue here, or its replacing certificate ``amends``."""
    with archive.reading() as connection:
        original = lookup(connection, amends) if amends else None
        found = slips_in(archive, connection, evaluation, original)
        numbering = _numbering_obstacles(connection, evaluation.job, original)
    return Examination((*obstacles(evaluation, found, authorised_by), *numbering), found)


def _numbering_obstacles(connection: Connection, job: Job, original: Record | None) -> list[Obstacle]:
    """Issuing finds these as it takes the number, which is too late for whoever reviews the job."""
    try:
        next_place(connection, job, date.today(), original)
    except InputError as error:
        key = error.key or "certificate.number"
        return [Obstacle(Notice("issued", sentences.NO_PLACE(cause=error.cause, name=key)), False, key)]
    return []


def slips_in(
    archive: Archive, connection: Connection, evaluation: Evaluation, original: Record | None
) -> tuple[Notice, ...]:
    found = (
        copy_notice(archive, connection),
        *slips(connection, evaluation.job, date.today(), original),
        *date_slips(evaluation.job),
        *clock_slips(connection, date.today()),
        *unregistered_equipment(connection, evaluation.job.settings),
    )
    return tuple(filter(None, found))


def obstacles(
    evaluation: Evaluation, found: Iterable[Notice] = (), authorised_by: str | None = None
) -> tuple[Obstacle, ...]:
    """The job's gaps, and those of its warnings and of the slips ``found`` that are refused."""
    settings = evaluation.job.settings
    blocking = [
        Obstacle(Notice("incomplete", sentences.GAP(what=gap.description, name=gap.key)), False, gap.key)
        for gap in missing(evaluation.job)
        if not (authorised_by and gap.key == "lab.signatory")
    ]
    if (issued := settings.certificate.issued) and issued != date.today():
        blocking.append(
            Obstacle(Notice("issued", sentences.NOT_TODAY(day=issued)), False, "certificate.issued")
        )
    blocking += [
        Obstacle(notice, notice.code in ACCEPTABLE)
        for notice in (*evaluation.warnings, *found)
        if notice.is_refused(settings.lab.strict)
    ]
    return tuple(blocking)


def clear(
    evaluation: Evaluation,
    accept: Mapping[str, str],
    found: Iterable[Notice] = (),
    authorised_by: str | None = None,
) -> dict[str, str]:
    """Refuse unless every obstacle is accepted. Gives the reasons that answer a warning, by code."""
    for code in accept:
        if code not in ACCEPTABLE:
            raise InputError(f"{code[:40]!r} cannot be accepted. Only these can: {', '.join(ACCEPTABLE)}.")
    reasons = {code: checked_text(reason, f"The reason to accept {code}") for code, reason in accept.items()}
    found = tuple(found)
    blocking = [
        obstacle for obstacle in obstacles(evaluation, found, authorised_by) if obstacle.code not in reasons
    ]
    if blocking:
        lines = [f"- {obstacle.code}: {obstacle.message}" for obstacle in blocking]
        if flags := sorted({f'--accept {each.code}="REASON"' for each in blocking if each.can_accept}):
            lines.append(f"Put that right, or give a reason, which the certificate prints: {' '.join(flags)}")
        raise InputError(
            "\n".join(["the certificate was not issued.", *lines]), file=evaluation.job.source.name
        )
    return reasons_used(evaluation, reasons, found)


def reasons_used(
    evaluation: Evaluation, reasons: Mapping[str, str], found: Iterable[Notice]
) -> dict[str, str]:
    raised = {notice.code for notice in (*evaluation.warnings, *found)}
    return {code: reasons[code] for code in sorted(raised & reasons.keys())}
