"""Certificate numbers: the lab's pattern, with no gaps and no doubles."""

import re
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Connection, func, select

from certgen.archive.schema import certificates
from certgen.errors import InputError
from certgen.inputs.job import Job

DEFAULT_PATTERN = "{year}-{counter:04}"
LONGEST_NUMBER = 64
_COUNTER = re.compile(r"\{counter(?::0(\d)d?)?\}")


@dataclass(frozen=True)
class Series:
    """A pattern with its date filled in. Each series counts from 1."""

    prefix: str
    suffix: str
    digits: int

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


@dataclass(frozen=True)
class Place:
    """A number, and where it lies in its series. A number given by hand may lie in none."""

    number: str
    series: str | None = None
    counter: int | None = None


def series_of(job: Job, day: date) -> Series:
    pattern = job.settings.lab.number_pattern or DEFAULT_PATTERN
    parts = _COUNTER.split(pattern.replace("{year}", f"{day:%Y}").replace("{month}", f"{day:%m}"))
    if len(parts) != 3 or re.search("[{}]", parts[0] + parts[2]):
        raise InputError(
            f"{pattern[:80]!r} is no pattern for numbers",
            file=job.source.name,
            key="lab.number_pattern",
            remedy=f'Use {{counter}} once, and {{year}} and {{month}} if you like, as in "{DEFAULT_PATTERN}"',
        )
    series = Series(parts[0], parts[2], int(parts[1] or 1))
    _check(series.number(1), job, "lab.number_pattern")
    return series


def next_place(connection: Connection, job: Job, day: date) -> Place:
    """The number for a certificate issued on ``day``. Only the writer whose turn it is may ask."""
    series = series_of(job, day)
    last = connection.scalar(
        select(func.max(certificates.c.counter)).where(certificates.c.series == series.name)
    )
    if number := job.settings.certificate.number:
        _check(number, job, "certificate.number")
        if _is_taken(connection, number):
            raise InputError(
                f"certificate {number} has been issued already",
                file=job.source.name,
                key="certificate.number",
                remedy="Give a new number, or remove the key to take the next one. To correct a certificate, "
                "use `certgen amend`; the replacement needs a number of its own too",
            )
        # This is how a lab carries on from the numbers that it used before it had an archive.
        counter = series.counter(number) if last is None else None
        return Place(number) if counter is None else Place(number, series.name, counter)
    counter = (last or 0) + 1
    while _is_taken(connection, series.number(counter)):
        counter += 1
    return Place(series.number(counter), series.name, counter)


def _is_taken(connection: Connection, number: str) -> bool:
    return (
        connection.scalar(select(certificates.c.sequence).where(certificates.c.number == number)) is not None
    )


def _check(number: str, job: Job, key: str) -> None:
    if len(number) > LONGEST_NUMBER or not number.isprintable():
        raise InputError(
            f"a certificate's number is one line of at most {LONGEST_NUMBER} characters",
            file=job.source.name,
            key=key,
            remedy="Shorten it",
        )
