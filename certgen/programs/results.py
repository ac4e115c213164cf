"""An evaluation's results, as pint quantities of the application registry."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import pint
from pint.facets.plain import PlainQuantity

Quantity: TypeAlias = PlainQuantity[float]
Decision = Literal["pass", "conditional-pass", "undecided", "conditional-fail", "fail"]


@dataclass(frozen=True)
class BudgetLine:
    """`contribution` is a standard uncertainty of the result, and `share` its part of the variance."""

    source: str
    type: str
    distribution: str
    contribution: Quantity
    share: float
    degrees_of_freedom: float | None


@dataclass(frozen=True)
class Result:
    """One measurand, unrounded. What does not apply is None, as are infinite degrees of freedom.

    `doubts` are the codes of the warnings that must stand beside the decision.
    """

    name: str
    value: Quantity
    standard_uncertainty: Quantity | None = field(repr=False)
    expanded_uncertainty: Quantity | None
    coverage_factor: float | None
    degrees_of_freedom: float | None = field(repr=False)
    tolerance: Quantity | None
    acceptance_limit: Quantity | None = field(repr=False)
    conformance_probability: float | None = field(repr=False)
    decision: Decision | None
    doubts: tuple[str, ...]
    budget: tuple[BudgetLine, ...] = field(repr=False)


def _length(micrometres: float) -> Quantity:
    length: Quantity = pint.get_application_registry().Quantity(micrometres, "micrometer")
    return length


def _length_if_known(micrometres: float | None) -> Quantity | None:
    return None if micrometres is None else _length(micrometres)


def result_of(numbers: dict[str, Any], doubts: list[str]) -> Result:
    """From a result's JSON, so that the two cannot differ."""
    return Result(
        name=numbers["name"],
        value=_length(numbers["value_um"]),
        standard_uncertainty=_length_if_known(numbers["standard_uncertainty_um"]),
        expanded_uncertainty=_length_if_known(numbers["expanded_uncertainty_um"]),
        coverage_factor=numbers["coverage_factor"],
        degrees_of_freedom=numbers["degrees_of_freedom"],
        tolerance=_length_if_known(numbers["tolerance_um"]),
        acceptance_limit=_length_if_known(numbers["acceptance_limit_um"]),
        conformance_probability=numbers["conformance_probability"],
        decision=numbers["decision"],
        doubts=tuple(doubts),
        budget=tuple(
            BudgetLine(
                source=line["source"],
                type=line["type"],
                distribution=line["distribution"],
                contribution=_length(line["contribution_um"]),
                share=line["share"],
                degrees_of_freedom=line["degrees_of_freedom"],
            )
            for line in numbers["budget"]
        ),
    )
