"""The Leica Nivel 210 and 220 inclination sensors, after the maker's manual."""

import re
import time
from decimal import Decimal

from certgen.instruments.drivers.driver import Driver, Model, Sample
from certgen.instruments.port import LineSettings, Port
from certgen.job.quantities.parsing import parse_quantity

_PATIENCE = 2.5  # seconds; it may take two
_LONGEST_REPLY = 1000
# The two bytes of the sum are raw, and can equal any of the marks.
_FRAME = re.compile(rb"\x16\x02(C1N\w ([^\x02\x03]*))\x03(..)", re.DOTALL)
_NUMBER = rb": ?([+-]?\d+\.\d+)"
_READING = re.compile(rb"X" + _NUMBER + rb" +Y" + _NUMBER + rb" +T" + _NUMBER)
_RANGE = re.compile(rb"OK|F")
_IDENTITY = re.compile(rb"(\w+) +[\w.]+")
_OUT_OF_RANGE = "The sensor is out of range. Level it, or the plate, more closely."
_DAMAGED = "A reply came with a wrong checksum. If that goes on, check the cable."


class _WrongSum(Exception):
    pass


class Nivel(Driver):
    # By default, a value is the mean of the last eight, one a second.
    model = Model(
        "Leica Nivel 210 or 220",
        LineSettings(9600),
        ("x", "y"),
        lag=8.0,
        window=2.0,
        band=parse_quantity("3 µrad", "angle"),
    )

    def start(self, port: Port) -> None:
        # N0 reaches a sensor whose address has been changed.
        for self._address in (b"N1", b"N0"):
            try:
                if found := self._ask(port, b"RB D", _IDENTITY):
                    self._serial = found[1].decode()
                    return
            except _WrongSum:
                raise port.fault("the sensor's reply has a wrong checksum", "Check the cable") from None
        raise port.silence()

    def sample(self, port: Port) -> Sample:
        try:
            reading = self._ask(port, b"G A", _READING)
            # A reading does not show that the sensor is out of range.
            state = reading and self._ask(port, b"G P", _RANGE)
        except _WrongSum:
            return Sample(serial=self._serial, refusal=_DAMAGED)
        if not (reading and state):
            raise port.silence()
        if state[0] != b"OK":
            return Sample(serial=self._serial, refusal=_OUT_OF_RANGE)
        return Sample(
            {"x": Decimal(reading[1].decode()), "y": Decimal(reading[2].decode())}, "mrad", self._serial
        )

    def _ask(self, port: Port, command: bytes, reply: re.Pattern[bytes]) -> re.Match[bytes] | None:
        """None if nothing comes. A late reply to another command is passed over."""
        port.receive(wait=False)
        request = b"\x16\x02" + self._address + b"C1 " + command + b"\x03\r\n"
        port.send(request)
        deadline, heard = time.monotonic() + _PATIENCE, b""
        while time.monotonic() < deadline and len(heard) < _LONGEST_REPLY:
            heard += port.receive()
            for frame in _FRAME.finditer(heard):
                if sum(frame[1]) != int.from_bytes(frame[3], "big"):
                    raise _WrongSum
                if found := reply.fullmatch(frame[2].strip()):
                    return found
        if heard.replace(request, b""):
            raise port.rubbish(heard)
        return None
