"""Runs every reference case, and keeps the outcome with the date and the software that gave it."""

import platform
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal

from certgen import kinds
from certgen.archive.issuing.summary import software
from certgen.validation.cases import (
    ball_bar,
    cmm_deviation,
    decision_rules,
    straightedge,
    straightness,
    surface_plate,
    tolerance_tables,
)
from certgen.validation.jobs import budgets, documents, other_kinds, plates, units
from certgen.validation.reference_check import ReferenceCheck
from certgen.wording.rounding import (
    as_decimal,
    format_decimal,
    rounded,
    significant_decimals,
)

HEADINGS = ("Case", "Expected", "Obtained", "Allowed", "Unit", "Outcome")
# An allowance this small only absorbs floating-point rounding.
_EXACT = 1e-9
_LONGEST_REASON = 200


@dataclass(frozen=True)
class Record:
    """`subjects` holds the checks under headings such as "Decision rules"."""

    moment: datetime
    subjects: Mapping[str, tuple[ReferenceCheck, ...]]
    software: Mapping[str, str]

    @property
    def date(self) -> str:
        return f"{self.moment:%Y-%m-%d %H:%M} UTC"

    @property
    def mismatches(self) -> list[ReferenceCheck]:
        return [check for checks in self.subjects.values() for check in checks if not check.agrees]

    @property
    def conclusion(self) -> str:
        count = sum(map(len, self.subjects.values()))
        if self.mismatches:
            return f"Validation FAILED: a mismatch in {len(self.mismatches)} of {count} reference values."
        return f"All {count} reference values agree with those expected."

    @property
    def tables(self) -> dict[str, dict[str, list[tuple[str, ...]]]]:
        """Rows of text under `HEADINGS`, by subject and then by source."""
        tables: dict[str, dict[str, list[tuple[str, ...]]]] = {}
        for subject, checks in self.subjects.items():
            tables[subject] = defaultdict(list)
            for check in checks:
                tables[subject][check.source].append(row(check))
        return tables


def row(check: ReferenceCheck) -> tuple[str, ...]:
    """The obtained value goes to the second digit of the allowance, or to ten digits if it has none."""
    outcome = "agrees" if check.agrees else "MISMATCH"
    if isinstance(check.expected, str) or isinstance(check.obtained, str):
        return check.name, str(check.expected), str(check.obtained), "exact", check.unit, outcome
    expected, obtained, allowed = map(as_decimal, (check.expected, check.obtained, check.tolerance))
    is_exact = check.tolerance <= _EXACT
    decimals = significant_decimals(expected, 10) if is_exact else significant_decimals(allowed, 2)

    def text(number: Decimal, decimals: int = decimals) -> str:
        return format_decimal(rounded(number, decimals).normalize()) if number.is_finite() else "no value"

    allowance = "exact" if is_exact else f"±{text(allowed)}"
    in_full = text(expected, max(decimals, significant_decimals(expected, 6)))
    return check.name, in_full, text(obtained), allowance, check.unit, outcome


_CASES = {
    str(kinds.find("surface-plate").title): (surface_plate,),
    str(kinds.find("straightness").title): (straightedge, straightness),
    str(kinds.find("cmm-deviation").title): (cmm_deviation,),
    str(kinds.find("ball-bar").title): (ball_bar,),
    "Decision rules": (decision_rules,),
    "Tolerance tables": (tolerance_tables,),
    "Whole jobs: units": (units,),
    "Whole jobs: plates": (plates,),
    "Whole jobs: the other kinds": (other_kinds,),
    "Whole jobs: budgets and verdicts": (budgets,),
    "Whole jobs: documents read back": (documents,),
}


def checks_of(subject: str) -> Iterator[ReferenceCheck]:
    """One by one, so that a caller can stop at a mismatch. Cases that break off are one too."""
    for cases in _CASES[subject]:
        try:
            yield from cases.checks()
        except Exception as error:
            reason = f"{type(error).__name__}: {error}"[:_LONGEST_REASON]
            yield ReferenceCheck("The remaining cases", "They must run to their end", "no error", reason)


def validate() -> Record:
    subjects = {title: tuple(checks_of(title)) for title in _CASES}
    return Record(datetime.now(UTC), subjects, software() | {"system": platform.platform()})
