"""What every kind of job evaluates to. Lengths are in metres; the JSON is in micrometres."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, Generic, Protocol

from typing_extensions import TypeVar

from certgen.evaluation import sentences
from certgen.evaluation.checks import Check, in_order
from certgen.evaluation.known import Known
from certgen.job.loaded_job import DataT, Job, SettingsT
from certgen.metrology.conformity.rules import Verdict, worst
from certgen.metrology.uncertainty.budget import Budget
from certgen.wording.notices import Notice, doubts
from certgen.wording.phrases import Message, Text, Value


def micrometres(metres: float | None) -> float | None:
    return None if metres is None else float(metres) * 1e6


def finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None


def said_as_found(notice: Notice) -> Notice:
    """Its lines cannot be measured again, since that surface is gone."""
    is_of_readings = notice.lines or notice.code in ("closure", "remeasure")
    advice = sentences.CORRECT_AS_FOUND() if is_of_readings else notice.advice
    finding = sentences.AS_FOUND(sentence=notice.finding)
    return dataclasses.replace(notice, finding=finding, advice=advice, lines=(), step=None)


def is_about_as_found(notice: Notice) -> bool:
    return isinstance(notice.finding, Message) and notice.finding.phrase == sentences.AS_FOUND


@dataclass(frozen=True)
class Result:
    """One measurand. `name` is its fixed JSON name and `label` its heading for people.

    One that `is_sampled` describes a surface or an edge, but only where that was measured.
    One that `is_gauge_reading` was read off a gauge, and not computed.
    """

    name: str
    label: Text
    value: float
    budget: Budget
    verdict: Verdict | None = None
    is_sampled: bool = False
    is_gauge_reading: bool = False

    def to_dict(self) -> dict[str, Any]:
        budget, verdict = self.budget, self.verdict
        # An uncertainty that nobody stated is unknown, not zero.
        is_known = bool(budget.contributions or budget.floor)
        return {
            "name": self.name,
            "value_um": micrometres(self.value),
            "standard_uncertainty_um": micrometres(budget.standard_uncertainty if is_known else None),
            "degrees_of_freedom": finite(budget.degrees_of_freedom),
            "coverage_factor": budget.coverage_factor if is_known else None,
            "expanded_uncertainty_um": micrometres(budget.expanded_uncertainty if is_known else None),
            "cmc_um": micrometres(budget.floor or None),
            "budget": [
                {
                    "source": str(line.source),
                    "type": line.type,
                    "distribution": line.distribution,
                    "sensitivity": line.sensitivity if line.per is None else micrometres(line.sensitivity),
                    "sensitivity_unit": line.per and f"µm/{line.per}",
                    "contribution_um": micrometres(line.value),
                    "share": budget.share(line),
                    "degrees_of_freedom": finite(line.degrees_of_freedom),
                }
                for line in budget.contributions
            ],
            "tolerance_um": verdict and micrometres(verdict.tolerance),
            "tolerance_source": verdict and str(verdict.source),
            "acceptance_limit_um": verdict and micrometres(verdict.acceptance_limit),
            "ratio": verdict and finite(verdict.ratio),
            "conformance_probability": verdict.probability if verdict and is_known else None,
            "decision": verdict and verdict.decision,
        }


@dataclass(frozen=True)
class Table:
    """Plain numbers for a workbook, in the units that the headings name."""

    title: Text
    headings: tuple[Text, ...]
    rows: tuple[tuple[Text | float | None, ...], ...]


class Details(Protocol):
    """A kind's own findings."""

    def to_dict(self) -> dict[str, Any]: ...

    def tables(self, unit: str) -> tuple[Table, ...]:
        """Sheets for the workbook, with small lengths in `unit`, "µm" or "µin"."""

    def summary(self, unit: str) -> tuple[tuple[Text, Value], ...]:
        """A few labelled lines for the terminal, the workbench and the DCC."""


DetailsT = TypeVar("DetailsT", bound=Details, default=Details, covariant=True)


@dataclass(frozen=True)
class Evaluation(Generic[SettingsT, DataT, DetailsT]):
    """A job's results. The first is the headline; a job may have none.

    `method`, `not_assessed`, `departures` and `notes` are whole sentences for the certificate.
    `requirement` names what the verdicts are against ("ASME B89.3.7 grade A"), if more than a stated
    tolerance. `grade` is the best grade met; without one, `is_grade_undecided` says that the uncertainty
    leaves open whether any is. `as_found` is the item before it was reworked. `subject` says what
    was measured, where the kind's title would claim more. `known` is what the lab's archive gave
    the `checks`, if one was open.
    """

    job: Job[SettingsT, DataT]
    results: tuple[Result, ...]
    details: DetailsT
    method: Text
    warnings: tuple[Notice, ...] = ()
    requirement: Text | None = None
    grade: str | None = None
    is_grade_undecided: bool = False
    not_assessed: tuple[Text, ...] = ()
    departures: tuple[Text, ...] = ()
    notes: tuple[Text, ...] = ()
    subject: Text | None = None
    as_found: "Evaluation[SettingsT, DataT, DetailsT] | None" = None
    checks: tuple[Check, ...] = ()
    known: Known | None = None

    @property
    def decision(self) -> str | None:
        return worst(result.verdict.decision for result in self.results if result.verdict)

    @property
    def doubts(self) -> list[str]:
        """The codes that must stand beside the verdict."""
        return doubts(self.warnings)

    def checked(self, *checks: Check) -> "Evaluation[SettingsT, DataT, DetailsT]":
        """With these checks, and with what they found among its warnings. Each replaces any of its name."""
        names = {check.name for check in checks}
        stale = [notice for check in self.checks if check.name in names for notice in check.notices]
        kept = (notice for notice in self.warnings if notice not in stale)
        found = (notice for check in checks for notice in check.notices)
        return dataclasses.replace(self, checks=in_order((*self.checks, *checks)), warnings=(*found, *kept))

    def after(
        self, as_found: "Evaluation[SettingsT, DataT, DetailsT]"
    ) -> "Evaluation[SettingsT, DataT, DetailsT]":
        """This survey as left, after rework. Warnings about the first survey concern the certificate too."""
        earlier = [
            said_as_found(notice)
            for notice in as_found.warnings
            if notice.is_doubt or notice not in self.warnings
        ]
        return dataclasses.replace(self, as_found=as_found, warnings=(*self.warnings, *earlier))

    @property
    def own_doubts(self) -> list[str]:
        """Without those that concern only the survey as found."""
        return doubts(notice for notice in self.warnings if not is_about_as_found(notice))

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.job.kind,
            "decision": self.decision,
            "doubts": self.doubts,
            "is_grade_undecided": self.is_grade_undecided,
            "results": [result.to_dict() for result in self.results],
            "warnings": [notice.to_dict() for notice in self.warnings],
            "checks": [check.to_dict() for check in self.checks],
            "details": self.details.to_dict(),
            "as_found": self.as_found and self.as_found.to_dict(),
        }
