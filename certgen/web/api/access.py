"""Who may call, how often, and the record of each call."""

import json
import math
import time
from dataclasses import dataclass, field

from flask import Response, current_app, g, request
from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import TooManyRequests, Unauthorized

from certgen.archive.store.chain import now
from certgen.lab.accounts.tokens import Token
from certgen.lab.laboratory import Actor
from certgen.lab.workspace.folders import lock_for
from certgen.web.app_context import laboratory

REQUESTS_A_MINUTE = 1200
_LONGEST_ADDRESS = 500


@dataclass
class Rates:
    allowance: RateLimitItemPerMinute = field(
        default_factory=lambda: RateLimitItemPerMinute(REQUESTS_A_MINUTE)
    )
    limiter: FixedWindowRateLimiter = field(default_factory=lambda: FixedWindowRateLimiter(MemoryStorage()))

    def count(self, token: Token) -> None:
        if not self.limiter.hit(self.allowance, token.digest):
            wait = self.limiter.get_window_stats(self.allowance, token.digest).reset_time - time.time()
            raise TooManyRequests(
                f"A token is limited to {self.allowance.amount:,} requests a minute",
                retry_after=max(1, math.ceil(wait)),
            )


def admit() -> None:
    """Asked at every request, so that a token is refused as soon as it is revoked."""
    given = request.authorization
    token = (
        laboratory().people.identify_token(given.token or "") if given and given.type == "bearer" else None
    )
    if token is None:
        raise Unauthorized(
            "The token is missing, unknown or revoked", www_authenticate=WWWAuthenticate("Bearer")
        )
    current_app.extensions["rates"].count(token)
    g.token = token


def caller() -> Actor:
    return Actor(None, laboratory().people.roster(), g.token)


def put_on_record(response: Response) -> Response:
    """The chain holds what a token changes. What it only reads would swamp that, and goes into a log."""
    if "token" in g:
        at, address = now(), request.full_path.removesuffix("?")[:_LONGEST_ADDRESS]
        line = {"at": at, "by": g.token.name, "request": f"{request.method} {address}"}
        path = laboratory().workspace.path / "requests" / f"{at[:7]}.jsonl"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with lock_for(path), path.open("a", encoding="utf-8") as log:
                print(json.dumps(line | {"status": response.status_code}), file=log)
        except OSError as error:
            current_app.logger.error("%s cannot be written: %s", path, error.strerror)
    return response
