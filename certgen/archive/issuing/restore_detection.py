"""An archive that is a copy: it may lack certificates that customers hold.

Three things give a copy away: `backup` marks it; it is not where it was last in use; or it lacks an event
that this computer saw there, as when an old file was copied over it.
"""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import platformdirs
from sqlalchemy import Connection, delete, insert, select

from certgen.archive.issuing import sentences
from certgen.archive.issuing.numbering import RECENT, Series, next_in, series_holding
from certgen.archive.store import journal
from certgen.archive.store.chain import Head, head, now, sha256
from certgen.archive.store.database import Archive
from certgen.archive.store.schema import certificates, events, home
from certgen.archive.store.text_validation import checked_text, who
from certgen.disk import write_atomically
from certgen.errors import InputError
from certgen.wording.notices import Notice


@dataclass(frozen=True)
class Sighting:
    """The last certificate that this computer stored in an archive, and its event."""

    number: str
    sequence: int
    sha256: str
    # The first event's hash, which tells an older copy from another archive in the same place.
    first: str


def copy_notice(archive: Archive, connection: Connection) -> Notice | None:
    """A warning, until the copy has been put to use."""
    place, row = archive.place(connection), connection.execute(select(home)).first()
    seen = _lacking(archive, connection)
    if not (seen or (row and (row.copied or row.place != place))):
        return None
    last = _last_number(connection) or sentences.NO_NUMBER()
    if seen:
        return sentences.SET_BACK(last=last, seen=seen.number)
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


def remember(archive: Archive, number: str, head: Head) -> None:
    """After a commit, note it outside the archive. The note is an aid, so failing to keep it is no fault."""
    with suppress(InputError):
        with archive.reading() as connection:
            path, first = _witness(archive, connection), _hash_of(connection, 1)
        write_atomically(path, json.dumps([number, *head, first]).encode())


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
        following, last = next_in(connection, series).number if series else None, head(connection)
    remember(archive, number, last)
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
    return connection.scalar(select(certificates.c.number).order_by(certificates.c.sequence.desc()).limit(1))


def _witness(archive: Archive, connection: Connection) -> Path:
    # By a server's address, which a restored dump keeps; by a file's place, since it can have several names.
    address = sha256(archive.engine.url.render_as_string().encode(errors="backslashreplace"))
    name = (archive.place(connection) if archive.is_sqlite else address)[:24]
    return platformdirs.user_state_path("certgen", appauthor=False) / "last-issued" / f"{name}.json"


def _lacking(archive: Archive, connection: Connection) -> Sighting | None:
    """What this computer last stored here, if the archive no longer holds it."""
    seen = _last_seen(archive, connection)
    if seen and seen.first == _hash_of(connection, 1) and seen.sha256 != _hash_of(connection, seen.sequence):
        return seen
    return None


def _last_seen(archive: Archive, connection: Connection) -> Sighting | None:
    try:
        number, sequence, digest, first = json.loads(_witness(archive, connection).read_bytes())
        return Sighting(str(number), int(sequence), str(digest), str(first))
    except (OSError, ValueError, TypeError):
        return None
