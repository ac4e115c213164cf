"""A check holds a result against something else that is known. The package `checks` makes them."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from certgen.evaluation import sentences
from certgen.wording.notices import Notice
from certgen.wording.phrases import Message, Text


class Outcome(StrEnum):
    AGREES = "agrees"
    DISAGREES = "disagrees"
    NOT_MADE = "not-made"


@dataclass(frozen=True)
class Check:
    """`notices` are what it found. If it was not made, `wanting` tells the lab why, or how to make it."""

    name: str
    notices: tuple[Notice, ...] = ()
    wanting: Text | None = None

    @classmethod
    def made(cls, name: str, notices: Iterable[Notice] = ()) -> "Check":
        return cls(name, tuple(notices))

    @classmethod
    def not_made(cls, name: str, wanting: Text, notices: Iterable[Notice] = ()) -> "Check":
        return cls(name, tuple(notices), wanting)

    @property
    def outcome(self) -> Outcome:
        """A check disagrees by raising a doubt, so no disagreement can go unsaid."""
        if self.wanting:
            return Outcome.NOT_MADE
        return Outcome.DISAGREES if any(each.is_doubt for each in self.notices) else Outcome.AGREES

    @property
    def label(self) -> Message:
        return sentences.CHECKS[self.name]()

    @property
    def outcome_label(self) -> Message:
        return sentences.OUTCOMES[self.outcome]()

    def to_dict(self) -> dict[str, str]:
        return {"name": self.name, "outcome": self.outcome.value}


def in_order(checks: Iterable[Check]) -> tuple[Check, ...]:
    """As they are listed everywhere. Of two with one name, the later holds."""
    by_name = {check.name: check for check in checks}
    return tuple(by_name[name] for name in sorted(by_name, key=list(sentences.CHECKS).index))
