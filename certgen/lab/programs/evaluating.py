"""Evaluating another system's job. It has no folder, and never takes a bench's process."""

import json
import threading

from certgen import kinds
from certgen.errors import InputError
from certgen.job.plain_data import parse_json
from certgen.lab.worker_pool import for_programs

MOST_TRIALS = 200_000
# Each holds one of the server's threads while it waits, and the benches need the rest.
MOST_AT_ONCE = 16

_places = threading.BoundedSemaphore(MOST_AT_ONCE)


class Busy(InputError):
    """As many evaluations are running or waiting as may."""


def evaluate_inline(body: bytes) -> str:
    """From a job as JSON to its results as JSON."""
    if not _places.acquire(blocking=False):
        raise Busy(
            f"the limit of {MOST_AT_ONCE} evaluations at once is reached",
            remedy="Send this job again when one of them has been answered",
        )
    try:
        return for_programs(_evaluated, body)
    finally:
        _places.release()


def _evaluated(body: bytes) -> str:
    job = kinds.load_mapping(parse_json(body), folder=None)
    if job.settings.evaluation.trials > MOST_TRIALS:
        raise InputError(
            f"{job.settings.evaluation.trials:,} is past the limit of {MOST_TRIALS:,} trials over HTTP",
            key="evaluation.trials",
            remedy="Give fewer, or use `certgen evaluate`",
        )
    return json.dumps(kinds.evaluate(job).to_dict(), allow_nan=False)
