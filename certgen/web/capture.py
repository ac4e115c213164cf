"""The instruments that are connected to this computer, each lent to one page at a time."""

import dataclasses
import threading
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from certgen.errors import InputError
from certgen.instruments.catalogue import find_driver
from certgen.instruments.feed import Feed, SerialFeed
from certgen.instruments.reading import SetUp
from certgen.instruments.settling import Channel
from certgen.instruments.simulated import SIMULATED, SimulatedFeed
from certgen.job.files import SourceFile
from certgen.job.quantities.parsing import parse_quantity
from certgen.job.quantities.units import find_unit

MOST_FEEDS = 50
# A page that has not asked for this many seconds has been closed or left.
_LEASE = 3.0


@dataclass
class _Loan:
    feed: Feed
    setting: tuple[object, ...]
    page: str
    asked: float = 0.0

    @property
    def is_held(self) -> bool:
        return time.monotonic() - self.asked < _LEASE


class Instruments:
    def __init__(self) -> None:
        self._loans: dict[str, _Loan] = {}
        self._lock = threading.Lock()

    def set_up(self, chosen: Mapping[str, str], ports: Iterable[str], own: tuple[SourceFile, ...]) -> SetUp:
        """`chosen` is the page's form. Only `ports` are ever opened, and `own` are the lab's descriptions."""
        ports = tuple(ports)
        with self._lock:
            main = self._channel(chosen, "", ports, own)
            if not chosen.get("reference_model"):
                return SetUp(main)
            if SIMULATED not in (chosen["model"], chosen["reference_model"]) and (
                chosen.get("reference_port") == chosen.get("port")
            ):
                raise InputError("The reference needs a port of its own. Choose another.")
            reference = self._channel(chosen, "reference_", ports, own)
        if reference.feed.model.only_button or main.feed.model.only_button:
            raise InputError("One of the two speaks only at its button. Remove the reference.")
        return SetUp(main, reference, -1 if chosen.get("reference_turned") else 1)

    def release(self, page: str) -> None:
        with self._lock:
            for name in [name for name, loan in self._loans.items() if loan.page == page]:
                self._loans.pop(name).feed.stop()

    def _channel(
        self, chosen: Mapping[str, str], prefix: str, ports: tuple[str, ...], own: tuple[SourceFile, ...]
    ) -> Channel:
        model, port, axis, unit, band, baud = (
            chosen.get(prefix + key, "").strip() for key in ("model", "port", "axis", "unit", "band", "baud")
        )
        page = chosen.get("page", "")
        if model == SIMULATED:
            port = f"{SIMULATED} {prefix}{page}"
        elif port not in ports:
            cause = f"The system does not list the port {port[:80]}." if port else "No port is chosen."
            raise InputError(f"{cause} Check the cable, or choose another port.")
        if baud and not (baud.isascii() and baud.isdecimal() and len(baud) < 8 and int(baud) >= 50):
            raise InputError("The baud rate is a number such as 9600. Correct it, or leave it empty.")
        try:
            settled = parse_quantity(band, "angle or length") if band else None
        except ValueError as error:
            raise InputError(f"Settled within: {error}") from error
        feed = self._lent(port, page, model, int(baud or 0), own)
        return Channel(feed, axis or "x", find_unit(unit) if unit else None, settled)

    def _lent(self, port: str, page: str, model: str, baud: int, own: tuple[SourceFile, ...]) -> Feed:
        self._loans = {name: loan for name, loan in self._loans.items() if loan.feed.is_running}
        loan, setting = self._loans.get(port), (model, baud, own)
        if loan and loan.page != page and loan.is_held:
            raise InputError(f"{port} is in use on another page of the workbench. Disconnect it there.")
        if not loan or loan.setting != setting:
            if len(self._loans) >= MOST_FEEDS:
                raise InputError(f"At most {MOST_FEEDS} instruments can be connected. Disconnect one.")
            feed = _feed(model, port, baud, own)
            if loan:
                loan.feed.stop()
            loan = self._loans[port] = _Loan(feed, setting, page)
            feed.start()
        elif not loan.is_held:
            # A button that was pressed while no page was looking belongs to no reading.
            loan.feed.presses.clear()
        loan.page, loan.asked = page, time.monotonic()
        return loan.feed


def _feed(model: str, port: str, baud: int, own: tuple[SourceFile, ...]) -> Feed:
    if model == SIMULATED:
        return SimulatedFeed()
    driver = find_driver(model, own)
    return SerialFeed(
        driver, port, dataclasses.replace(driver.model.line, baud=baud or driver.model.line.baud)
    )
