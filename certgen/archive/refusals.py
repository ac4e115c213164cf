"""What stops a certificate from being issued, and what may be overridden with a reason."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from certgen.certificate.completeness import missing
from certgen.errors import InputError
from certgen.evaluation import Evaluation

ACCEPTABLE = ("closure", "overdue")
LONGEST_REASON = 2000


@dataclass(frozen=True)
class Obstacle:
    code: str
    message: str
    can_accept: bool


def obstacles(evaluation: Evaluation) -> tuple[Obstacle, ...]:
    issued = evaluation.job.settings.certificate.issued
    found = [
        Obstacle("incomplete", f"ISO/IEC 17025 requires {gap.description}. Add {gap.key}.", False)
        for gap in missing(evaluation.job)
    ]
    if issued not in (None, date.today()):
        message = f"The job dates the certificate {issued}, which is not today. Remove certificate.issued."
        found.append(Obstacle("issued", message, False))
    found += [
        Obstacle(each.code, each.message, True) for each in evaluation.warnings if each.code in ACCEPTABLE
    ]
    return tuple(found)


def clear(evaluation: Evaluation, accept: Mapping[str, str]) -> dict[str, str]:
    """Refuse unless every obstacle is accepted. Gives the reasons that were needed, by code."""
    for code in accept:
        if code not in ACCEPTABLE:
            raise InputError(f"{code[:40]!r} cannot be accepted. Only {' and '.join(ACCEPTABLE)} can.")
    reasons = {code: checked_text(reason, f"The reason to accept {code}") for code, reason in accept.items()}
    found = obstacles(evaluation)
    blocking = [obstacle for obstacle in found if obstacle.code not in reasons]
    if blocking:
        lines = [f"- {obstacle.code}: {obstacle.message}" for obstacle in blocking]
        if flags := sorted({f'--accept {each.code}="REASON"' for each in blocking if each.can_accept}):
            lines.append(f"Put that right, or give a reason, which the certificate prints: {' '.join(flags)}")
        raise InputError(
            "\n".join(["the certificate was not issued.", *lines]), file=evaluation.job.source.name
        )
    return {code: reasons[code] for code in sorted({obstacle.code for obstacle in found})}


def checked_text(text: str, what: str) -> str:
    """Words for the record, on one line."""
    words = unicodedata.normalize("NFC", " ".join(text.split()))
    if not words:
        raise InputError(f"{what} is empty. It goes on record, so give it in words.")
    if len(words) > LONGEST_REASON:
        raise InputError(f"{what} is longer than the limit of {LONGEST_REASON} characters. Shorten it.")
    if not words.replace("\u200c", "").replace("\u200d", "").isprintable():
        raise InputError(f"{what} holds a control character. Type it again.")
    return words
