"""A serial port, with each failure put as its cause and remedy."""

import errno
import os
import re
import sys
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import serial
from serial.tools import list_ports

from certgen.errors import InputError

if sys.platform == "win32":
    import ctypes

    from serial import win32

    _FAILURES: tuple[type[Exception], ...] = (OSError, ValueError)
else:
    import termios

    _FAILURES = (OSError, ValueError, termios.error)

_TICK = 0.02  # seconds that one read waits
_LARGEST_READ = 4096
_TRAFFIC_KEPT = 40
_LONGEST_SHOWN = 200
_SHOWN = {10: r"\n", 13: r"\r", 92: "\\\\"}


class PortFault(InputError):
    """The instrument cannot be reached or understood. The port is opened afresh before the next try."""


@dataclass(frozen=True)
class LineSettings:
    """`frame` is data bits, parity and stop bits, as in "8N1"."""

    baud: int
    frame: str = "8N1"
    dtr: bool = True
    rts: bool = True

    def __str__(self) -> str:
        return f"{self.baud} baud, {self.frame}"


def system_ports() -> dict[str, str]:
    """Each port that the system lists, with its description."""
    return {found.device: found.description for found in sorted(list_ports.comports())}


def shown(data: bytes) -> str:
    """Bytes as a description file spells them."""
    return "".join(_SHOWN.get(byte) or (chr(byte) if 32 <= byte < 127 else f"\\x{byte:02x}") for byte in data)


class Traffic:
    """The latest bytes each way, for a person who is finding out what an instrument says."""

    def __init__(self) -> None:
        self._parts: deque[tuple[str, bytes]] = deque(maxlen=_TRAFFIC_KEPT)

    def note(self, way: str, data: bytes) -> None:
        if self._parts and self._parts[-1][0] == way and len(self._parts[-1][1]) < _LONGEST_SHOWN:
            self._parts[-1] = (way, self._parts[-1][1] + data[:_LONGEST_SHOWN])
        elif data:
            self._parts.append((way, data[:_LONGEST_SHOWN]))

    def lines(self) -> list[str]:
        return [f"{way:<8} {shown(data)}" for way, data in tuple(self._parts)]


class Port:
    """Whatever the system had buffered before it was opened is dropped."""

    def __init__(self, name: str, settings: LineSettings, traffic: Traffic) -> None:
        self.name, self.settings, self._traffic = name, settings, traffic
        bits, parity, stops = tuple(settings.frame)
        # Serial, not serial_for_url: a port's name is never an address on a network.
        self._serial = serial.Serial(
            None, settings.baud, int(bits), parity, int(stops), _TICK, write_timeout=1, exclusive=True
        )
        self._serial.port, self._serial.dtr, self._serial.rts = name, settings.dtr, settings.rts
        try:
            self._serial.open()
        except _FAILURES as error:
            raise _unopened(name, settings, error) from error
        if parity != "N":
            with suppress(*_FAILURES):
                _check_parity(self._serial)

    def __enter__(self) -> "Port":
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(*_FAILURES):
            self._serial.close()

    def send(self, data: bytes) -> None:
        self._traffic.note("sent", data)
        with self._watching():
            self._serial.write(data)

    def receive(self, wait: bool = True) -> bytes:
        """What has arrived, after a moment's wait if nothing has."""
        with self._watching():
            data: bytes = self._serial.read(min(max(self._serial.in_waiting, wait), _LARGEST_READ))
        if data:
            self._traffic.note("received", data)
        return data

    def listen(self, seconds: float) -> bytes:
        end, data = time.monotonic() + seconds, b""
        while time.monotonic() < end:
            data += self.receive()
        return data

    def fault(self, cause: str, remedy: str) -> PortFault:
        return PortFault(cause, file=self.name, remedy=remedy)

    def silence(self) -> PortFault:
        remedy = f"Check the cable and the port, and that the instrument is on and set to {self.settings}"
        return self.fault("the instrument does not answer", remedy)

    def rubbish(self, data: bytes, also: str = "") -> PortFault:
        remedy = f"Check the model, and that the instrument's baud rate and frame are {self.settings}{also}"
        return self.fault(f"the instrument sent what cannot be read, “{shown(data[:40])}”", remedy)

    def unmatched(self, line: bytes) -> PortFault:
        """A wrong baud rate hardly ever gives a whole line of plain characters."""
        if not re.fullmatch(rb"[\t -~]{4,}", line):
            return self.rubbish(line)
        return self.fault(
            f"the instrument sent “{shown(line)}”, which cannot be read as this model's reply",
            "Check the model. If it always answers so, describe that line in a file of your own: put it in "
            "`reply`, with {x} in place of the value, as the manual's page on instruments shows",
        )

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except _FAILURES as error:
            raise self.fault("the connection was lost", "Check the cable, and plug it in again") from error


def _check_parity(port: serial.Serial) -> None:
    """pyserial sends parity, but passes on a byte that has the wrong one. Checked, that arrives as a zero."""
    if sys.platform == "win32":
        state = win32.DCB()
        if win32.GetCommState(port._port_handle, ctypes.byref(state)):
            state.fParity, state.fErrorChar, state.ErrorChar = 1, 1, b"\0"
            win32.SetCommState(port._port_handle, ctypes.byref(state))
    else:
        flags = termios.tcgetattr(port.fileno())
        flags[0] = flags[0] & ~termios.IGNPAR | termios.INPCK
        termios.tcsetattr(port.fileno(), termios.TCSANOW, flags)


def _unopened(name: str, settings: LineSettings, error: Exception) -> PortFault:
    number = getattr(error, "errno", None)
    # On Windows, pyserial gives the system's error only as text, and a port in use denies access.
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        cause, remedy = "the port is busy", "Close the other program that is using it"
    elif number == errno.EACCES:
        cause, remedy = "you may not use this port", "Join the group that owns it, often dialout"
    elif number in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in str(error):
        cause, remedy = (
            "there is no such port",
            "Check the cable, and choose one of the ports that are listed",
        )
    else:
        cause = f"this is no serial port that takes {settings}" + (
            f" ({os.strerror(number)})" if number else ""
        )
        remedy = "Check the cable, and choose one of the ports that are listed"
    return PortFault(cause, file=name, remedy=remedy)
