"""Slows down guessing, without handing anyone a way to keep a colleague out.

Wrong passwords are counted against where they come from, never against the account alone. A browser in
which the account has signed in before is counted apart from all others (OWASP's "device cookies").
"""

import math
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from certgen.errors import InputError

FREE_FOR_A_NAME = 3
FREE_FOR_AN_ADDRESS = 20
LONGEST_WAIT_SECONDS = 60
FORGOTTEN_AFTER_SECONDS = 15 * 60

T = TypeVar("T")


class TooSoon(InputError):
    def __init__(self, seconds: int) -> None:
        super().__init__(f"Too many wrong passwords. Try again in {seconds} s.")
        self.seconds = seconds


class Throttle:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.clock = clock
        self._failures: dict[tuple[str, ...], tuple[int, float]] = {}
        # One check at a time: guesses sent together are all counted, and argon2's memory is needed once.
        self._turn = threading.Lock()

    def attempt(self, check: Callable[[], T | None], name: str, address: str, device: str | None) -> T | None:
        """What `check` gives, None for a wrong password. An attempt that comes too soon does not count."""
        own = ("device", name, device) if device else ("name", name, address)
        allowances: dict[tuple[str, ...], int] = {own: FREE_FOR_A_NAME}
        if not device:
            allowances["address", address] = FREE_FOR_AN_ADDRESS
        with self._turn:
            now = self.clock()
            self._failures = {
                key: (count, last)
                for key, (count, last) in self._failures.items()
                if now - last < FORGOTTEN_AFTER_SECONDS
            }
            wait = max(self._next_try(key, free) for key, free in allowances.items()) - now
            if wait > 0:
                raise TooSoon(math.ceil(wait))
            found = check()
            if found is None:
                for key in allowances:
                    self._failures[key] = (self._failures.get(key, (0, 0))[0] + 1, self.clock())
            else:
                self._failures.pop(own, None)
            return found

    def _next_try(self, key: tuple[str, ...], free: int) -> float:
        count, last = self._failures.get(key, (0, 0.0))
        return last + min(2 << min(count - free, 10), LONGEST_WAIT_SECONDS) if count >= free else -math.inf
