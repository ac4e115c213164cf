"""A warning, as it was found in one job."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from certgen.wording.phrases import Advice, Paragraph, Phrase, Text, Value
from certgen.wording.warning_codes import CATALOGUE, Gravity, Refusal, gravity_of


@dataclass(frozen=True)
class Notice:
    """Programs match on `code`. `finding` is fit for the customer, and `advice` is for the lab alone.

    `is_decisive` says that what was found could change the decision. `lines` are those to measure again.
    Where one reading of them is enough, `step` is its number in the run, from 1.
    """

    code: str
    finding: Text
    advice: Text | None = None
    is_decisive: bool = False
    lines: tuple[str, ...] = ()
    step: int | None = None

    @property
    def text(self) -> Paragraph:
        return Paragraph(self.finding, self.advice)

    @property
    def message(self) -> str:
        return str(self.text)

    @property
    def gravity(self) -> Gravity:
        return gravity_of(self.code, self.is_decisive)

    @property
    def is_doubt(self) -> bool:
        return self.gravity is Gravity.DOUBT

    def is_refused(self, strict: bool) -> bool:
        """Whether `issue` wants a reason for it."""
        entry = CATALOGUE[self.code]
        if entry.may_decide and not self.is_decisive:
            return False
        return strict if entry.refusal is Refusal.STRICT else entry.refusal is not Refusal.NEVER

    def decisive(self, is_decisive: bool = True) -> "Notice":
        return dataclasses.replace(self, is_decisive=is_decisive)

    def on_lines(self, *lines: str, step: int | None = None) -> "Notice":
        return dataclasses.replace(self, lines=lines, step=step)

    def to_dict(self) -> dict[str, Any]:
        return {"code": self.code, "message": self.message, "gravity": self.gravity.value}


@dataclass(frozen=True)
class Concern:
    """One way in which a warning of the catalogue arises. Calling it with its values gives the notice."""

    code: str
    finding: Phrase
    advice: Advice | None = None

    def __post_init__(self) -> None:
        if self.code not in CATALOGUE:
            raise KeyError(f"{self.code} is not in the catalogue of warnings")

    def __call__(self, **values: Value) -> Notice:
        return Notice(self.code, self.finding(**values), self.advice(**values) if self.advice else None)


def doubts(notices: Iterable[Notice]) -> list[str]:
    """Each doubt's code, once."""
    return list(dict.fromkeys(notice.code for notice in notices if notice.is_doubt))


def stored_doubts(warnings: Iterable[Mapping[str, Any]]) -> list[str]:
    """The same for warnings as JSON. The first release stored no gravity."""
    return list(
        dict.fromkeys(
            warning["code"]
            for warning in warnings
            if (warning.get("gravity") or gravity_of(warning["code"])) == Gravity.DOUBT
        )
    )


def stored_doubts_by_state(results: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """From an evaluation as JSON: the doubts about the item as left, and those about it as found."""
    warnings = results["warnings"]
    found = [
        each for each in warnings if results.get("as_found") and each["message"].startswith("As found: ")
    ]
    return stored_doubts(each for each in warnings if each not in found), stored_doubts(found)
