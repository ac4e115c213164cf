"""The Möller-Wedel ELCOMAT 3000 autocollimator, in its text protocol.

After the public drivers of Diamond Light Source and LNLS; the line settings are from Diamond's alone.
"""

import re
import time
from decimal import Decimal

from certgen.instruments.drivers.driver import Driver, Model, Sample
from certgen.instruments.drivers.lines import Lines
from certgen.instruments.port import LineSettings, Port, PortFault
from certgen.job.quantities.parsing import parse_quantity

_PATIENCE = 2.0  # seconds
_NUMBER = rb" +([+-]?\d+\.\d+)"
_READING = rb" +\d\d([0-3])" + 2 * _NUMBER + rb" *"
_ABSOLUTE = re.compile(rb"4" + _READING)
_IDENTITY = re.compile(rb"8 +([\w-]+)(?: +[\d.]+){4} *")
_ANY_REPLY = re.compile(rb"[1-4]" + _READING + b"|" + _IDENTITY.pattern)
_VALID_AXES = {b"0": "", b"1": "x", b"2": "y", b"3": "xy"}


class Elcomat(Driver):
    model = Model(
        "Möller-Wedel ELCOMAT 3000",
        LineSettings(19200),
        ("x", "y"),
        band=parse_quantity("0.3 arcsec", "angle"),
    )

    def start(self, port: Port) -> None:
        # It may be streaming already.
        port.send(b"s\n")
        port.listen(0.2)
        self._lines = Lines(port)
        self._serial = self._ask(port, b"d\n", _IDENTITY)[1].decode()

    def sample(self, port: Port) -> Sample:
        status, *numbers = self._ask(port, b"a\n", _ABSOLUTE).groups()
        # An invalid axis still carries a number.
        values = {axis: Decimal(text.decode()) for axis, text in zip("xy", numbers, strict=True)}
        invalid = [axis for axis in values if axis not in _VALID_AXES[status]]
        refusal = f"The instrument marks {' and '.join(invalid)} as invalid. Bring the mirror into view."
        valid = {axis: value for axis, value in values.items() if axis not in invalid}
        return Sample(valid, "arcsec", self._serial, refusal if invalid else None)

    def _ask(self, port: Port, command: bytes, reply: re.Pattern[bytes]) -> re.Match[bytes]:
        """Streamed readings are passed over: only the reply's own type shows that it is fresh."""
        if self._lines.skip_waiting():
            port.send(b"s\n")
        port.send(command)
        deadline, unreadable = time.monotonic() + _PATIENCE, b""
        while line := self._lines.next(deadline):
            if found := reply.fullmatch(line):
                return found
            unreadable = unreadable if _ANY_REPLY.fullmatch(line) else line
        raise self._unanswered(port, unreadable or self._lines.partial)

    def _unanswered(self, port: Port, heard: bytes) -> PortFault:
        return port.rubbish(heard, ", and switch it to the text protocol") if heard else port.silence()
