"""One of the lab's instruments as it stood on a day. A job is filled in from this, and held against it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from sqlalchemy import Connection

from certgen.archive.store.register_entries import ACTIVE, CALIBRATION, RegisterEntry, name_key
from certgen.archive.store.register_view import RegisterView
from certgen.job.quantities.dates import parse_date
from certgen.job.quantities.parsing import Quantity, Unit, parse_quantity, parse_unit

T = TypeVar("T")

# What a calibration finds. One that is no longer the newest `keeps_figures` of its own.
FIGURES = ("repeatability", "scale_correction", "scale", "repeat_reading_uncertainty")


@dataclass(frozen=True)
class InstrumentCertificate:
    number: str
    calibrated: date | None
    due: date | None


@dataclass(frozen=True)
class InstrumentOnDay:
    """What the register does not state is None. `scale` is the standard uncertainty of `scale_correction`.

    Unless it `is_entered`, it is known only from the jobs that named it, and has no figures.
    `certificate` held on the day or, if none did, was the last before it. Where two overlap or a date of
    calibration is unknown, others may have held too: `in_force` has them all. `texts` is all of it as typed.
    """

    id: str
    name: str
    serial: str
    is_entered: bool
    is_retired: bool
    unit: Unit | None
    resolution: Quantity | None
    repeatability: Quantity | None
    feet: Quantity | None
    sign: int | None
    scale_correction: float | None
    scale: Quantity | None
    certificate: InstrumentCertificate | None
    in_force: tuple[InstrumentCertificate, ...]
    certificates: tuple[InstrumentCertificate, ...]
    texts: Mapping[str, str]

    @property
    def is_in_calibration(self) -> bool:
        return bool(self.in_force)


def instrument_on(connection: Connection, serial: str | None, day: date) -> InstrumentOnDay | None:
    view = RegisterView(connection)
    found = view.instrument_for({"serial": serial or ""})
    return as_it_stood(view, view.root(found), day) if found else None


def calibrations_of(view: RegisterView, instrument: RegisterEntry) -> list[RegisterEntry]:
    """Oldest first. Of two with one number, the later corrects the earlier."""
    found = sorted(view.children(instrument, CALIBRATION), key=lambda each: (each.is_entered, each.sequence))
    by_number = {name_key(each["certificate"]) or each.id: each for each in found}
    return sorted(by_number.values(), key=lambda each: (_start(each), each.sequence, each["due"]))


def as_it_stood(view: RegisterView, instrument: RegisterEntry, day: date) -> InstrumentOnDay:
    papers = [(each, _papers(each)) for each in calibrations_of(view, instrument)]
    begun = [(each, own) for each, own in papers if (own.calibrated or day) <= day]
    in_force = [(each, own) for each, own in begun if day <= (own.due or day)]
    # One without a due date ends when the next begins.
    known = [each for each, _ in begun if _start(each) <= day]
    in_force = [(each, own) for each, own in in_force if own.due or each not in known[:-1]]
    surely = [(each, own) for each, own in in_force if each in known]
    calibration, certificate = next(iter(surely[-1:] or in_force[:1] or begun[-1:]), (None, None))

    texts = dict(instrument.values)
    if calibration:
        figures = FIGURES if calibration["keeps_figures"] else ()
        texts |= {key: calibration[key] for key in ("certificate", "date", "due", *figures)}
    texts = {key: text for key, text in texts.items() if text}

    def quantity(key: str, kind: str) -> Quantity | None:
        return _read(texts.get(key), lambda text: parse_quantity(text, kind))

    return InstrumentOnDay(
        id=instrument.id,
        name=instrument["name"],
        serial=instrument["serial"],
        is_entered=instrument.is_entered,
        is_retired=instrument.state != ACTIVE,
        unit=_read(texts.get("unit"), parse_unit),
        resolution=quantity("resolution", "angle or length"),
        repeatability=quantity("repeatability", "angle or length"),
        feet=quantity("feet", "length"),
        sign=_read(texts.get("sign"), int),
        scale_correction=_read(texts.get("scale_correction"), lambda text: float(text.replace(",", "."))),
        scale=quantity("scale", "ratio"),
        certificate=certificate,
        in_force=tuple(own for _, own in in_force),
        certificates=tuple(own for _, own in papers),
        texts=texts,
    )


def _papers(calibration: RegisterEntry) -> InstrumentCertificate:
    # A due date that is half typed must not count as no due date at all.
    due = _read(calibration["due"], parse_date) or (date.min if calibration["due"] else None)
    return InstrumentCertificate(calibration["certificate"], _read(calibration["date"], parse_date), due)


def _start(calibration: RegisterEntry) -> date:
    """Its date or, without one, the day by which it is known to have existed."""
    return _read(calibration["date"], parse_date) or _read(calibration["known_since"], parse_date) or date.min


def _read(text: str | None, parse: Callable[[str], T]) -> T | None:
    """The Lab page saves as one types, and shows what it cannot read."""
    with suppress(ValueError):
        return parse(text) if text else None
    return None
