"""Who is signed in. Sessions live in the server's memory alone, so no file or backup holds one."""

import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from certgen.lab.accounts.roster import Account, Roster

IDLE_MINUTES = 60
LONGEST_HOURS = 12


@dataclass
class _Session:
    name: str
    stamp: int
    started: float
    used: float


class Sessions:
    # The time of day, since a monotonic clock stands still while a laptop sleeps.
    def __init__(self, idle_minutes: float = IDLE_MINUTES, clock: Callable[[], float] = time.time) -> None:
        self.idle_minutes, self.clock = idle_minutes, clock
        self._open: dict[str, _Session] = {}
        self._lock = threading.Lock()

    def start(self, account: Account) -> str:
        token, now = secrets.token_urlsafe(32), self.clock()
        with self._lock:
            self._open = {key: each for key, each in self._open.items() if not self._has_expired(each)}
            self._open[token] = _Session(account.name, account.stamp, now, now)
        return token

    def account(self, token: str, roster: Roster, *, is_activity: bool = True) -> Account | None:
        """The account as it stands now, unless the session is over."""
        session = self._open.get(token)
        account = roster.find(session.name) if session else None
        if not session or not account or account.stamp != session.stamp or self._has_expired(session):
            self.end(token)
            return None
        if is_activity:
            session.used = self.clock()
        return account

    def end(self, token: str) -> None:
        with self._lock:
            self._open.pop(token, None)

    def _has_expired(self, session: _Session) -> bool:
        now = self.clock()
        return now - session.used > 60 * self.idle_minutes or now - session.started > 3600 * LONGEST_HOURS
