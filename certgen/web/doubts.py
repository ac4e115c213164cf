"""Which warnings put a verdict in doubt."""

from collections.abc import Iterable

# These are about the set-up or the uncertainty. Any other code, a new one too, questions the readings.
_ADVICE = (
    "base-plane",
    "budget",
    "conditions",
    "geometry",
    "overdue",
    "ratio",
    "repeatability",
    "resolution",
    "tolerance",
    "trials",
)


def is_doubt(code: str) -> bool:
    return code not in _ADVICE


def doubts(codes: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(is_doubt, codes)))
