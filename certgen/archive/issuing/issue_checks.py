"""A tired person's slips, which show only against the archive or the calendar."""

import dataclasses
import re
from collections.abc import Iterator
from datetime import date, timedelta

from sqlalchemy import Connection, select

from certgen.archive.issuing import sentences
from certgen.archive.issuing.numbering import (
    RECENT,
    highest_counter,
    next_in,
    own_number,
    own_series,
    revised_place,
    stated_counter,
)
from certgen.archive.issuing.readings_fingerprint import (
    Overlap,
    has_readings,
    same_surveys,
    shared_readings,
    survey_hashes,
)
from certgen.archive.queries.certificates import RECORDS, fetch, lookup
from certgen.archive.queries.items import Result, as_results, item_of, results_of
from certgen.archive.queries.near_spellings import is_alike
from certgen.archive.store.chain import fold, serial_key
from certgen.archive.store.field_events import laptop_name
from certgen.archive.store.records import Record
from certgen.archive.store.register_entries import RegisterEntry, number_key
from certgen.archive.store.register_view import RegisterView
from certgen.archive.store.schema import certificates
from certgen.job.loaded_job import Job
from certgen.wording.notices import Notice
from certgen.wording.phrases import Message, Paragraph

_YEAR, _MONTH = timedelta(days=365), timedelta(days=31)
_MOST_NAMED = 3
# The share of readings that stays when a few are retyped, and when a line or two is measured again.
_RETYPED, _REMEASURED = 0.95, 0.7


def slips(connection: Connection, job: Job, today: date, original: Record | None) -> Iterator[Notice]:
    """``original`` is the certificate that the job is to replace."""
    view, own = RegisterView(connection), original.number if original else None
    item = item_of(view, job.settings)
    all_of_item = [each for each in (results_of(view, item) if item else ()) if isinstance(each, Record)]
    of_item = [each for each in all_of_item if each.ending is None and each.number != own]
    is_another_item = bool(all_of_item) and all(each.number != own for each in all_of_item)
    shares = shared_readings(connection, job, of_item, original)
    found = (*same_surveys(connection, job), *(each.record for each in shares if each.share == 1))
    surveys = {each.number: each for each in found}.values()
    is_same_survey = any(each.number == own for each in surveys)
    copies = [
        each
        for each in surveys
        if each.ending is None
        and each.number != own
        and (has_readings(job) or (_is_same_item(job, each, of_item) and _is_same_day(job, each)))
    ]
    mistake = original and _mistaken_amendment(
        job, original, is_same_survey, is_another_item, copies, of_item
    )
    if mistake:
        yield mistake
    else:
        for other in copies[:_MOST_NAMED]:
            concern = (
                sentences.SAME_SURVEY if _is_same_item(job, other, of_item) else sentences.COPIED_READINGS
            )
            yield concern(other=_named(other))
        # Near copies have been noticed already where an amendment keeps its readings.
        if not (copies or is_same_survey):
            yield from _near_copy(job, [each for each in shares if each.record.number != own], of_item)
    yield from _copies_of_the_offices(view, job, item)
    yield from _date_slips(job, today, original, of_item)
    yield from _number_slips(connection, job, today, original)


def same_work(connection: Connection, record: Record, job: Job | None) -> list[Record]:
    """The other valid certificates for its item and day, or with nearly all of its ``job``'s readings."""
    query = RECORDS.where(
        certificates.c.calibrated == record.calibrated.isoformat(),
        certificates.c.serial == serial_key(record.serial),
        certificates.c.kind == record.kind,
    )
    found = [each for each in fetch(connection, query) if fold(each.customer) == fold(record.customer)]
    if job and has_readings(job):
        shares = shared_readings(connection, job, (), None)
        found += same_surveys(connection, job)
        found += (other for other, share, is_telling in shares if share >= _RETYPED and is_telling)
    return list(
        {each.number: each for each in found if not each.ending and each.number != record.number}.values()
    )


def _copies_of_the_offices(view: RegisterView, job: Job, item: RegisterEntry | None) -> Iterator[Notice]:
    """A laptop knows only the hashes of those certificates' readings, so it finds no near copy."""
    if not (laptop_name(view.connection) and has_readings(job)):
        return
    found = {each.id: each for digest in survey_hashes(job) for each in view.having(f"readings {digest}")}
    for other in as_results(view, list(found.values()))[:_MOST_NAMED]:
        concern = sentences.SAME_SURVEY if item and other.item_id == item.id else sentences.COPIED_READINGS
        yield concern(other=_named(other))


def _near_copy(job: Job, shares: list[Overlap], of_item: list[Record]) -> Iterator[Notice]:
    for other, share, is_telling in sorted(shares, key=lambda each: -each.share):
        is_same_work = _is_same_item(job, other, of_item) and _is_same_day(job, other)
        if other.ending is None and (
            share >= _REMEASURED if is_same_work else share >= _RETYPED and is_telling
        ):
            concern = sentences.RETYPED_SURVEY if is_same_work else sentences.NEARLY_COPIED_READINGS
            yield concern(other=_named(other))
            return


def _mistaken_amendment(
    job: Job,
    original: Record,
    is_same_survey: bool,
    is_another_item: bool,
    copies: list[Record],
    of_item: list[Record],
) -> Notice | None:
    """The job must not fit another certificate better, nor be for another item."""
    if job.kind != original.kind:
        return sentences.OTHER_KIND(original=_named(original))

    def likeness(record: Record, has_its_readings: bool) -> int:
        facts = (_is_same_serial, _is_same_customer, _is_same_day)
        return 2 * has_its_readings + sum(fact(job, record) for fact in facts)

    rivals = [
        (likeness(each, each in copies), each) for each in (*copies, *of_item) if _is_same_serial(job, each)
    ]
    best, rival = max(rivals, key=lambda pair: pair[0], default=(0, original))
    if best > likeness(original, is_same_survey):
        return sentences.OTHER_CERTIFICATE(other=_named(rival), original=_named(original))
    if _is_same_serial(job, original):
        # Short serial numbers recur among customers.
        is_alike_else = _is_same_customer(job, original) or _is_same_day(job, original)
        is_same_item = is_same_survey or (is_alike_else and not is_another_item)
    else:
        is_same_item = is_same_survey and _is_same_customer(job, original)
    if is_same_item:
        return None
    serial, customer = job.settings.item.serial, job.settings.customer.name
    return sentences.OTHER_WORK(original=_named(original), serial=serial or "?", customer=customer or "?")


def _date_slips(job: Job, today: date, original: Record | None, of_item: list[Record]) -> Iterator[Notice]:
    """Two years back or more; or over one, if just so or if the item has a certificate since."""
    day = job.settings.calibration.date
    # An old certificate that is amended keeps its old date.
    if day is None or (original and original.calibrated == day):
        return
    age, is_overtaken = today - day, any(day <= each.calibrated <= today for each in of_item)
    if not (age >= 2 * _YEAR or (age >= _YEAR and (is_overtaken or age <= _YEAR + _MONTH))):
        return
    notice = sentences.OLD_DATE(day=day)
    if other := original or next(reversed(of_item), None):
        finding = Paragraph(notice.finding, sentences.LATEST_OF_ITEM(other=_named(other)))
        notice = dataclasses.replace(notice, finding=finding)
    yield notice


def _number_slips(connection: Connection, job: Job, today: date, original: Record | None) -> Iterator[Notice]:
    number = own_number(connection, job.settings.certificate.number or "")
    if not number or revised_place(connection, job, original):
        return
    series = own_series(connection, job, today)
    query = select(certificates.c.number).order_by(certificates.c.sequence.desc()).limit(RECENT)
    recent = connection.scalars(query).all()
    names = {"number": number, "following": next_in(connection, series).number}
    counter, highest = series.counter(number), highest_counter(connection, series)
    stated = stated_counter(connection, series)
    if number in recent:
        return
    if counter is not None:
        if stated is not None and counter <= stated:
            yield sentences.NUMBER_MAY_BE_HELD(last=series.number(stated), **names)
        elif highest is not None and counter > highest + 1:
            yield sentences.NUMBER_JUMPS(last=series.number(highest), **names)
    elif twin := next((each for each in recent if is_alike(each, number)), None):
        yield sentences.NUMBER_LOOKS_TAKEN(other=_named(lookup(connection, twin)), **names)
    elif original and number.startswith(original.number):
        return  # Such as 2026-0142-R1.
    elif last := next((each for each in recent if _stem(each) == _stem(number)), None):
        # A series that the lab keeps by hand, in a pattern of its own.
        reached = max((each for each in recent if _stem(each) == _stem(number)), key=_count)
        if _count(number) > _count(reached) + 1:
            yield sentences.NUMBER_JUMPS(last=reached, **names)
        elif series.counter(last) is not None:
            yield sentences.NUMBER_NEARLY_FITS(last=reached, **names)
    elif highest is not None and series.nearly_fits(number):
        yield sentences.NUMBER_NEARLY_FITS(last=series.number(highest), **names)


def _stem(number: str) -> str:
    """All but its last run of digits."""
    return re.sub(r"[0-9]+(?=[^0-9]*$)", "#", number)


def _count(number: str) -> int:
    return int(next(reversed(re.findall("[0-9]+", number)), "0"))


def _is_same_item(job: Job, record: Record, of_item: list[Record]) -> bool:
    """By the register, or but for a spelling that it does not know yet."""
    assets = {number_key(job.settings.item.asset), number_key(record.asset)} - {""}
    return record.number in (each.number for each in of_item) or (
        _is_same_serial(job, record) and _is_same_customer(job, record) and len(assets) < 2
    )


def _is_same_serial(job: Job, record: Record) -> bool:
    return is_alike(job.settings.item.serial or "", record.serial)


def _is_same_customer(job: Job, record: Record) -> bool:
    """A name with or without its "Ltd" is one name."""
    one, other = sorted((fold(job.settings.customer.name), fold(record.customer)), key=len)
    return is_alike(one, other) or other.startswith(f"{one} ")


def _is_same_day(job: Job, record: Record) -> bool:
    return job.settings.calibration.date == record.calibrated


def _named(record: Result) -> Message:
    return sentences.A_CERTIFICATE(
        number=record.number,
        item=record.item,
        serial=record.serial,
        customer=record.customer,
        day=record.calibrated or "?",
    )
