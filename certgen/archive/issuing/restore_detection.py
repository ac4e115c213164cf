"""An archive that is a copy: it may lack certificates that customers hold.

Three things give a copy away: `backup` marks it; it is not where it was last in use; or it lacks an event
that this computer or the workspace saw there, as when an old file was copied over it.
"""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import astuple, dataclass, field, replace
from datetime import date
from pathlib import Path

import platformdirs
from sqlalchemy import Connection, delete, insert, select

from certgen.archive.issuing import sentences
from certgen.archive.issuing.numbering import RECENT, Series, next_in, series_holding
from certgen.archive.queries.certificates import RECORDS, fetch
from certgen.archive.store import journal
from certgen.archive.store.addresses import workspace_of
from certgen.archive.store.chain import IS_VALID, head, now, read_entry, sha256
from certgen.archive.store.database import Archive
from certgen.archive.store.field_events import IS_ISSUED_HERE
from certgen.archive.store.schema import certificates, events, home
from certgen.archive.store.text_validation import checked_text, who
from certgen.disk import write_atomically
from certgen.errors import InputError
from certgen.wording.notices import Notice
from certgen.wording.phrases import Message, Paragraph


@dataclass(frozen=True)
class Sighting:
    """The last event that was stored in an archive, and the last certificate that it held then."""

    number: str
    sequence: int
    sha256: str
    # The first event's hash, which tells an older copy from another archive in the same place.
    first: str
    # When each certificate that no longer stands was ended, by its number.
    ended: dict[str, str] = field(default_factory=dict)


def copy_notice(archive: Archive, connection: Connection) -> Notice | None:
    """A warning, until the copy has been put to use."""
    place, row = archive.place(connection), connection.execute(select(home)).first()
    seen = _lacking(archive, connection)
    if not (seen or (row and (row.copied or row.place != place))):
        return None
    last = _last_number(connection) or sentences.NO_NUMBER()
    if seen:
        lost = lost_endings(archive, connection).values()
        is_number_lost = seen.number not in ("", last)
        notice = (
            sentences.SET_BACK(last=last, seen=seen.number)
            if is_number_lost
            else sentences.LACKS_EVENTS(last=last)
        )
        return replace(notice, finding=Paragraph(notice.finding, *lost))
    if row and row.copied:
        return sentences.BACKUP(day=row.copied[:10], last=last)
    return sentences.MOVED(last=last)


def mark_as_copy(connection: Connection) -> None:
    connection.execute(delete(home))
    connection.execute(insert(home), {"place": "", "copied": now()})


def settle(archive: Archive, connection: Connection) -> None:
    """From here on, this database is the archive."""
    connection.execute(delete(home))
    connection.execute(insert(home), {"place": archive.place(connection)})


@contextmanager
def witnessed_writing(archive: Archive) -> Iterator[Connection]:
    """`Archive.writing`, for events whose loss must be noticed."""
    with archive.writing() as connection:
        yield connection
    remember(archive)


def remember(archive: Archive, *, is_settled: bool = False, number: str | None = None) -> None:
    """After a commit, note it outside the archive. The note is an aid, so failing to keep it is no fault.

    Until an older copy `is_settled` as the archive, the notes that give it away are kept.
    """
    with suppress(InputError):
        with archive.reading() as connection:
            if _lacking(archive, connection) and not is_settled:
                return
            known = _sightings(archive, connection)
            ended = {number: at for each in known for number, at in each.ended.items()}
            ended |= _endings(
                connection, after=0 if is_settled else min((each.sequence for each in known), default=0)
            )
            last, first = number or _last_number(connection) or "", _hash_of(connection, 1) or ""
            content = json.dumps(astuple(Sighting(last, *head(connection), first, ended))).encode()
            paths = _witnesses(archive, connection)
        for path in paths:
            with suppress(InputError):
                write_atomically(path, content)


def _endings(connection: Connection, after: int) -> dict[str, str]:
    query = select(events).where(events.c.sequence > after, events.c.action.in_(("amend", "withdraw")))
    entries = (
        read_entry(row.entry, row.sha256, row.number)
        for row in connection.execute(query.order_by(events.c.sequence))
    )
    return {entry["ends"]: entry["at"] for entry in entries}


def lost_endings(archive: Archive, connection: Connection, number: str | None = None) -> dict[str, Message]:
    """The certificates that were seen to end, and that stand here without having been reinstated."""
    ended = {name: at for each in _sightings(archive, connection) for name, at in each.ended.items()}
    asked = [name for name in ended if number in (None, name)][-RECENT:]
    return {
        record.number: sentences.LOST_ENDING(number=record.number, day=ended[record.number][:10])
        for record in fetch(connection, RECORDS.where(certificates.c.number.in_(asked), IS_VALID))
        if record.at <= ended[record.number]
        and not (record.reinstated and record.reinstated.at >= ended[record.number])
    }


def resume(
    archive: Archive, last_number: str, *, reason: str | None = None, by: str | None = None
) -> str | None:
    """Put on record the last number that was really issued. Gives the next, if its series is known.

    A number unlike any in the archive is probably mistyped and would protect none, so a copy goes on warning.
    """
    number, person = checked_text(last_number, "The last number"), who(by)
    reason = reason and checked_text(reason, "The reason")
    with archive.writing() as connection:
        series = series_holding(connection, number)
        _check_statement(connection, number, series, _lacking(archive, connection))
        notice = copy_notice(archive, connection)
        details = {"copy": notice and str(notice.finding)}
        journal.record(connection, "resume", number, by=person, reason=reason, details=details)
        if series is None and not _could_follow(connection, number):
            return None
        settle(archive, connection)
        following = next_in(connection, series).number if series else None
    remember(archive, is_settled=True, number=number)
    return following


def _could_follow(connection: Connection, number: str) -> bool:
    """Whether it is a later number in the style of a recent one: given by hand, or of a newer series."""

    def style(text: str) -> str:
        return re.sub("[0-9]+", "#", text)

    def counts(text: str) -> list[int]:
        return [int(digits) for digits in re.findall("[0-9]{1,9}", text)]

    query = select(certificates.c.number).order_by(certificates.c.sequence.desc()).limit(RECENT)
    recent = connection.scalars(query).all()
    if number in recent or not recent:
        return True
    is_of_a_later_year = any(date.today().year < count <= 9999 for count in counts(number)[:-1])
    return not is_of_a_later_year and any(
        style(each) == style(number) and counts(each) < counts(number) for each in recent
    )


def _check_statement(
    connection: Connection, number: str, series: Series | None, seen: Sighting | None
) -> None:
    if series is None:
        return
    highest = select(certificates.c.number, certificates.c.counter).where(
        certificates.c.series == series.name
    )
    held = connection.execute(highest.order_by(certificates.c.counter.desc()).limit(1)).first()
    counter = series.counter(number)
    if counter is None:
        raise InputError(
            f"{number} is not written as the numbers of its series are, such as {series.number(1)}. Check it."
        )
    if held and counter < held.counter:
        raise InputError(f"The archive holds {held.number}, so {number} was not the last. Check the number.")
    if seen and counter < (series.counter(seen.number) or 0):
        raise InputError(
            f"This computer has issued up to {seen.number} here, so {number} was not the last. "
            "Check the number."
        )


def _hash_of(connection: Connection, sequence: int) -> str | None:
    return connection.scalar(select(events.c.sha256).where(events.c.sequence == sequence))


def _last_number(connection: Connection) -> str | None:
    own = select(certificates.c.number).where(IS_ISSUED_HERE)
    return connection.scalar(own.order_by(certificates.c.sequence.desc()).limit(1))


def _witnesses(archive: Archive, connection: Connection) -> list[Path]:
    """This computer's note, and the workspace's, which goes with the lab's files to another computer."""
    # By a server's address, which a restored dump keeps; by a file's place, since it can have several names.
    address = sha256(archive.engine.url.render_as_string().encode(errors="backslashreplace"))
    name = (archive.place(connection) if archive.is_sqlite else address)[:24]
    own = platformdirs.user_state_path("certgen", appauthor=False) / "last-issued" / f"{name}.json"
    workspace = workspace_of(archive.name)
    return [own, workspace / ".last-event"] if workspace.is_dir() else [own]


def _lacking(archive: Archive, connection: Connection) -> Sighting | None:
    """What was last seen to be stored here, if the archive no longer holds it."""
    lacked = (
        each for each in _sightings(archive, connection) if each.sha256 != _hash_of(connection, each.sequence)
    )
    return max(lacked, key=lambda each: each.sequence, default=None)


def _sightings(archive: Archive, connection: Connection) -> list[Sighting]:
    """Those of this archive. An earlier release noted no endings."""
    found = []
    for path in _witnesses(archive, connection):
        with suppress(OSError, ValueError, TypeError):
            number, sequence, digest, first, *more = json.loads(path.read_bytes())
            ended = {str(name): str(at) for name, at in dict(*more).items()}
            found.append(Sighting(str(number), int(sequence), str(digest), str(first), ended))
    return [each for each in found if each.first == _hash_of(connection, 1)]
