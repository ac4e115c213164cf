"""A job's dates against each other, and the clock against the archive."""

from collections.abc import Iterator
from datetime import date, timedelta

from sqlalchemy import Connection

from certgen.archive.issuing import sentences
from certgen.archive.queries.certificates import RECORDS, fetch
from certgen.archive.store.chain import IS_VALID
from certgen.archive.store.field_events import IS_ISSUED_HERE
from certgen.archive.store.schema import certificates
from certgen.job.loaded_job import Job
from certgen.wording.notices import Notice

_LONGEST_STAY, _LONGEST_INTERVAL = timedelta(days=183), timedelta(days=3653)
_LONGEST_MONTH = timedelta(days=31)
_RECENT = 20


def date_slips(job: Job) -> Iterator[Notice]:
    """An item is received, surveyed as found, calibrated and due again, in that order."""
    calibration = job.settings.calibration
    day, received = calibration.date, calibration.received
    found: date | None = getattr(getattr(job.settings, "as_found", None), "date", None)
    if day and received and day - received > _LONGEST_STAY:
        yield sentences.RECEIVED_LONG_BEFORE(day=received, calibrated=day)
    if day and found and day - found > _LONGEST_STAY:
        yield sentences.FOUND_LONG_BEFORE(day=found, calibrated=day)
    elif found and received and found < received:
        yield sentences.FOUND_BEFORE_RECEIPT(day=found, received=received)
    longest = max(_LONGEST_INTERVAL, _LONGEST_MONTH * (calibration.interval or 0))
    if day and calibration.due and calibration.due - day > longest:
        yield sentences.DUE_LONG_AFTER(day=calibration.due, calibrated=day)


def clock_slips(connection: Connection, today: date) -> Iterator[Notice]:
    """Only valid certificates count, so that withdrawing one from a clock that ran ahead ends the warning."""
    query = RECORDS.where(IS_VALID, IS_ISSUED_HERE).order_by(certificates.c.sequence.desc()).limit(_RECENT)
    latest = max(fetch(connection, query), key=lambda record: record.issued, default=None)
    if latest and latest.issued > today:
        yield sentences.CLOCK_BEHIND(today=today, number=latest.number, day=latest.issued)
