"""Any instrument that sends lines of text, as its description says."""

import dataclasses
import re
import time
from collections.abc import Iterable
from decimal import Decimal
from functools import reduce
from operator import xor

from certgen.instruments.drivers.description import AXES, Description, compiled
from certgen.instruments.drivers.driver import Driver, Sample
from certgen.instruments.drivers.lines import Lines
from certgen.instruments.port import Port, shown
from certgen.job.quantities.units import find_unit

_PATIENCE = 2.5  # seconds
# A press of the data button is one line with this many seconds of quiet on either side. More is a stream.
_QUIET = 0.5


class TextInstrument(Driver):
    def __init__(self, description: Description) -> None:
        self.description, self.model = description, description.model
        self._request = description.request.encode("latin-1")
        self._press: Sample | None = None

    def start(self, port: Port) -> None:
        # Opened in the middle of a line, the port would give its tail as if it were whole.
        self._lines, self._press, self._unasked = Lines(port), None, 0.0
        end = time.monotonic() + 0.2
        while self._lines.next(end):
            self._unasked = time.monotonic()
        self._lines.skip_waiting()

    def sample(self, port: Port) -> Sample | None:
        if self.model.only_button:
            line = self._lines.next(time.monotonic() + 0.1)
            if line is None and re.search(rb"[^ -~]", self._lines.partial):
                raise port.rubbish(self._lines.partial)
            return self._pressed(port, [line] if line else [])
        unasked = self._lines.skip_waiting()
        if self.model.has_button and (press := self._pressed(port, unasked)):
            return press
        if self._request:
            port.send(self._request)
        deadline = time.monotonic() + _PATIENCE
        while line := self._lines.next(deadline):
            if sample := self._understood(port, line):
                return sample
        raise port.rubbish(self._lines.partial) if self._lines.partial else port.silence()

    def _pressed(self, port: Port, unasked: Iterable[bytes]) -> Sample | None:
        now = time.monotonic()
        for sample in filter(None, (self._understood(port, line) for line in unasked)):
            self._press, self._unasked = sample if now - self._unasked > _QUIET else None, now
        if self._press is None or now - self._unasked <= _QUIET:
            return None
        press, self._press = self._press, None
        return dataclasses.replace(press, is_pressed=True)

    def _understood(self, port: Port, line: bytes) -> Sample | None:
        """None for a line that is to be passed over, such as the request's echo."""
        text, description = line.decode("latin-1"), self.description
        if line == self._request.strip(b"\r\n") or self._match(description.skip, text):
            return None
        if self._match(description.errors, text):
            return Sample(refusal=f"The instrument reports “{shown(line)}”. See its display or its manual.")
        if not (found := self._match(description.reply, text)):
            raise port.unmatched(line)
        parts, unit = found.groupdict(), description.unit
        # As in NMEA 0183: all that stands between the $ and the *, joined by exclusive or.
        if "checksum" in parts and int(parts["checksum"], 16) != reduce(
            xor, line[1 : found.start("checksum") - 1], 0
        ):
            raise port.fault(f"“{shown(line)}” does not have its checksum", "Check the cable")
        if spelling := parts.get("unit"):
            unit = description.units.get(spelling) or (None if description.units else find_unit(spelling))
            if unit is None:
                return Sample(
                    refusal=f"The instrument gives the unknown unit {spelling!a}. Set another on it."
                )
        values = {
            axis: Decimal(parts[axis].replace(" ", "").replace(",", ".")) for axis in AXES if axis in parts
        }
        return Sample(values, unit.symbol if unit else None, parts.get("serial"))

    def _match(self, forms: Iterable[str], text: str) -> re.Match[str] | None:
        patterns = (compiled(form, self.description.whole_numbers) for form in forms)
        return next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)
