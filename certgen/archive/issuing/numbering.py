"""Certificate numbers: the lab's pattern, with no gaps and no doubles."""

import re
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from itertools import count

from sqlalchemy import Connection, func, select

from certgen.archive.store.field_events import laptop_name
from certgen.archive.store.records import Record
from certgen.archive.store.schema import certificates, events
from certgen.errors import InputError
from certgen.job.loaded_job import Job

DEFAULT_PATTERN = "{year}-{counter:04}"
LONGEST_NUMBER = 64
RECENT = 200
_REVISION = re.compile(r"\{revision(?::0(\d)d?)?\}")
_COUNTER = re.compile(r"\{counter(?::0(\d)d?)?\}")


@dataclass(frozen=True)
class Series:
    """A pattern with its date filled in. Each series counts from 1."""

    prefix: str
    suffix: str
    digits: int

    @classmethod
    def named(cls, name: str, number: str) -> "Series":
        """From its `name`, and one of its numbers."""
        prefix, _, suffix = name.partition("{counter}")
        digits = number.removeprefix(prefix).removesuffix(suffix)
        return cls(prefix, suffix, len(digits) if digits.startswith("0") else 1)

    @property
    def name(self) -> str:
        return f"{self.prefix}{{counter}}{self.suffix}"

    def number(self, counter: int) -> str:
        return f"{self.prefix}{counter:0{self.digits}}{self.suffix}"

    def counter(self, number: str) -> int | None:
        """The counter that gives ``number``, if any does."""
        digits = number.removeprefix(self.prefix).removesuffix(self.suffix)
        return (
            int(digits) if re.fullmatch("[0-9]{1,9}", digits) and self.number(int(digits)) == number else None
        )

    def nearly_fits(self, number: str) -> bool:
        """Whether it would fit but for case, punctuation, padding, look-alikes or one slip in the prefix.

        So would one with a character dropped or doubled before the counter, or a year of two digits.
        """
        if any(self.counter(each) is not None for each in _with_prefix_mended(number, self.prefix)):
            return True
        given, prefix, suffix = (_bare(each) for each in (number, self.prefix, self.suffix))
        start, digits = given[: len(prefix)], given[len(prefix) :].removesuffix(suffix)
        slips = sum(one != other for one, other in zip(start, prefix, strict=False))
        is_same_shape = len(number) == len(self.number(1)) and len(prefix) >= 4
        is_near = slips == 0 or (is_same_shape and (slips == 1 or sorted(start) == sorted(prefix)))
        return is_near and given.endswith(suffix) and digits.isdigit()


def _with_prefix_mended(number: str, prefix: str) -> list[str]:
    if len(prefix) < 4:
        return []
    slips = {re.sub(r"20(?=\d\d)", "", prefix, count=1)}
    for at, character in enumerate(prefix):
        slips |= {prefix[:at] + prefix[at + 1 :], prefix[:at] + character + prefix[at:]}
    return [prefix + number.removeprefix(slip) for slip in slips if number.startswith(slip)]


def _bare(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold()).translate(str.maketrans("oil", "011"))


@dataclass(frozen=True)
class Place:
    """A number, and where it lies in its series. A number given by hand may lie in none."""

    number: str
    series: str | None = None
    counter: int | None = None


def series_of(job: Job, day: date) -> Series:
    return series_from(job.settings.lab.number_pattern, day, job.source.name)


def own_number(connection: Connection, number: str) -> str:
    """A laptop's numbers start with its name, those that are typed too, so that no other archive has them."""
    prefix = _laptop_prefix(connection)
    return number and prefix + number.removeprefix(prefix)


def own_series(connection: Connection, job: Job, day: date) -> Series:
    series = series_of(job, day)
    return replace(series, prefix=_laptop_prefix(connection) + series.prefix)


def _laptop_prefix(connection: Connection) -> str:
    return f"{name}-" if (name := laptop_name(connection)) else ""


def series_from(pattern: str | None, day: date, file: str) -> Series:
    pattern = pattern or DEFAULT_PATTERN
    parts = _COUNTER.split(pattern.replace("{year}", f"{day:%Y}").replace("{month}", f"{day:%m}"))
    if len(parts) != 3 or re.search("[{}]", parts[0] + parts[2]):
        raise InputError(
            f"{pattern[:80]!r} is no pattern for numbers",
            file=file,
            key="lab.number_pattern",
            remedy=f'Use {{counter}} once, and {{year}} and {{month}} if you like, as in "{DEFAULT_PATTERN}"',
        )
    series = Series(parts[0], parts[2], int(parts[1] or 1))
    _check(series.number(1), file, "lab.number_pattern")
    return series


def series_holding(connection: Connection, number: str) -> Series | None:
    """The archive's series that ``number`` fits, or nearly fits."""
    firsts = select(func.min(certificates.c.sequence)).group_by(certificates.c.series)
    query = select(certificates.c.series, certificates.c.number).where(
        certificates.c.sequence.in_(firsts), certificates.c.series.is_not(None)
    )
    known = [Series.named(name, first) for name, first in connection.execute(query)]
    fitting = [each for each in known if each.counter(number) is not None]
    # Another year's number is no slip here: the backup may be older than its series.
    near = [
        each for each in known if _bare(number).startswith(_bare(each.prefix)) and each.nearly_fits(number)
    ]
    return next(iter(fitting or near), None)


def last_counter(connection: Connection, series: Series) -> int | None:
    """The highest that the archive holds, or that the lab last stated when it resumed from a copy."""
    held = connection.scalar(
        select(func.max(certificates.c.counter)).where(certificates.c.series == series.name)
    )
    known = [each for each in (held, stated_counter(connection, series)) if each is not None]
    return max(known, default=None)


def stated_counter(connection: Connection, series: Series) -> int | None:
    query = select(events.c.number).where(events.c.action == "resume").order_by(events.c.sequence.desc())
    counters = map(series.counter, connection.scalars(query).all())
    return next((counter for counter in counters if counter is not None), None)


def next_in(connection: Connection, series: Series) -> Place:
    counter = (last_counter(connection, series) or 0) + 1
    while _is_taken(connection, series.number(counter)):
        counter += 1
    return Place(series.number(counter), series.name, counter)


def check_amendment_pattern(pattern: str, file: str) -> None:
    rest = _REVISION.sub("", pattern.replace("{number}", "", 1), count=1)
    if "{number}" not in pattern or not _REVISION.search(pattern) or not rest or re.search("[{}]", rest):
        raise InputError(
            f"{pattern[:80]!r} is no pattern for amendments",
            file=file,
            key="lab.amendment_pattern",
            remedy='Use {number} and {revision} once each, and set them apart, as in "{number}-R{revision}"',
        )


def revised_place(connection: Connection, job: Job, original: Record | None) -> Place | None:
    """The original's number with its next revision, unless the job gives a new number by hand."""
    if not (original and (pattern := job.settings.lab.amendment_pattern)):
        return None
    check_amendment_pattern(pattern, job.source.name)
    before, digits, after = _REVISION.split(pattern)

    def spelt(number: str, revision: int) -> str:
        return own_number(connection, f"{before}{revision:0{digits or 1}}{after}".replace("{number}", number))

    shape = f"{re.escape(before)}[0-9]+{re.escape(after)}".replace(re.escape("{number}"), "(.+)")
    earlier = re.fullmatch(shape, original.number) if original.replaces else None
    first = earlier[1] if earlier else original.number
    if own_number(connection, job.settings.certificate.number or "") not in ("", first, original.number):
        return None
    number = next(each for each in map(partial(spelt, first), count(1)) if not _is_taken(connection, each))
    _check(number, job.source.name, "lab.amendment_pattern")
    return Place(number)


def next_place(connection: Connection, job: Job, day: date, original: Record | None = None) -> Place:
    """The number for a certificate issued on ``day``. It holds only while it is the writer's turn."""
    series = own_series(connection, job, day)
    if revised := revised_place(connection, job, original):
        return revised
    if not (number := own_number(connection, job.settings.certificate.number or "")):
        return next_in(connection, series)
    _check(number, job.source.name, "certificate.number")
    if _is_taken(connection, number):
        raise InputError(
            f"certificate {number} has been issued already",
            file=job.source.name,
            key="certificate.number",
            remedy="Give a new number, or remove the key to take the next one. To correct a certificate, "
            "use `certgen amend`; the replacement needs a number of its own too",
        )
    # This is how a lab carries on from the numbers that it used before it had an archive.
    counter = series.counter(number) if last_counter(connection, series) is None else None
    return Place(number) if counter is None else Place(number, series.name, counter)


def highest_counter(connection: Connection, series: Series) -> int | None:
    """The counter of the series' highest number, those given by hand too."""
    # A number given by hand is in no index of its series, so it is sought among the recent ones.
    recent = select(certificates.c.number).order_by(certificates.c.sequence.desc()).limit(RECENT)
    counters = [last_counter(connection, series), *map(series.counter, connection.scalars(recent))]
    return max((counter for counter in counters if counter is not None), default=None)


def _is_taken(connection: Connection, number: str) -> bool:
    return (
        connection.scalar(select(certificates.c.sequence).where(certificates.c.number == number)) is not None
    )


def _check(number: str, file: str, key: str) -> None:
    if len(number) > LONGEST_NUMBER or not number.isprintable():
        raise InputError(
            f"a certificate's number is one line of at most {LONGEST_NUMBER} characters",
            file=file,
            key=key,
            remedy="Shorten it",
        )
