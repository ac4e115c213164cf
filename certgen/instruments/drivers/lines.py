"""Cuts a stream of bytes into whole lines, and never passes on half of one."""

import re
import time

from certgen.instruments.port import Port

LONGEST_LINE = 200
# A line that stalls for this many seconds has lost its middle, as when a plug is pulled and put back.
_STALL = 1.0


class Lines:
    """A line ends with CR, LF or both."""

    def __init__(self, port: Port) -> None:
        self._port = port
        self._whole: list[bytes] = []
        self._heard = 0.0
        # What has come of the line in progress, and whether that line is to be dropped.
        self.partial, self._is_spoilt = b"", False

    def skip_waiting(self) -> list[bytes]:
        """Pass over all that has come so far, the line in progress too, and give the whole lines."""
        while self._read(wait=False):
            pass
        skipped, self._whole = self._whole, []
        self._is_spoilt = bool(self.partial)
        return skipped

    def next(self, deadline: float) -> bytes | None:
        """The next whole line, unless `time.monotonic()` reaches `deadline` first."""
        while not self._whole and time.monotonic() < deadline:
            self._read(wait=True)
        return self._whole.pop(0) if self._whole else None

    def _read(self, wait: bool) -> bool:
        data = self._port.receive(wait)
        if not data:
            self._is_spoilt |= bool(self.partial) and time.monotonic() - self._heard > _STALL
            return False
        self._heard = time.monotonic()
        *ended, self.partial = re.split(rb"[\r\n]", self.partial + data)
        if ended and self._is_spoilt:
            ended, self._is_spoilt = ended[1:], False
        self._whole += filter(None, ended)
        if len(self.partial) > LONGEST_LINE or len(self._whole) > 10_000:
            raise self._port.rubbish(self.partial or self._whole[0])
        return True
