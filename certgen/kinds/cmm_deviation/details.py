"""Everything found about the characteristics besides their results. Lengths are in metres."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from certgen.evaluation import Evaluation, Table, micrometres
from certgen.kinds.cmm_deviation import sentences
from certgen.kinds.cmm_deviation.job import Characteristic, Characteristics, Settings
from certgen.kinds.cmm_deviation.models import formula, minimum_zone
from certgen.kinds.cmm_deviation.propagation import Distance
from certgen.metrology.uncertainty.monte_carlo import Summary
from certgen.wording.phrases import Length, Text, Value
from certgen.wording.rounding import UNIT_SIZES

_AGREEMENT = 0.05


@dataclass(frozen=True)
class Finding:
    """`choices` has the least uncertain P first. `errors` are those of the simulated deviation."""

    characteristic: Characteristic
    choices: tuple[Distance, ...]
    errors: Summary

    @property
    def name(self) -> str:
        return self.characteristic.keys.name

    @property
    def label(self) -> Text:
        """The name, and what is toleranced unless the name says just that."""
        title = self.characteristic.model.title
        if self.name.casefold() == str(title).casefold():
            return title
        return sentences.NAMED(name=self.name, characteristic=title)

    @property
    def distance(self) -> Distance:
        return self.choices[0]

    @property
    def factor(self) -> float:
        return self.characteristic.model.factor

    @property
    def probed_deviation(self) -> float | None:
        """l; a flatness's minimum zone; a position's 2|l − nominal|, or None without its nominal."""
        if self.characteristic.model.is_form:
            return minimum_zone(self.characteristic.points)
        nominal = self.characteristic.keys.nominal_distance
        if self.characteristic.model.is_position and not nominal:
            return None
        return self.factor * abs(abs(self.distance.value) - (nominal.si if nominal else 0.0))

    @property
    def value(self) -> float:
        measured = self.characteristic.keys.measured
        return measured.si if measured else self.probed_deviation or 0.0

    @property
    def gum(self) -> float:
        return self.factor * self.distance.uncertainty

    @property
    def simulated(self) -> float:
        """The root mean square error, which also holds any shift that a curved model causes."""
        return math.hypot(self.errors.standard_deviation, self.errors.mean)

    @property
    def agrees(self) -> bool:
        """Within 5 %, beyond three standard errors of the simulation."""
        allowed = _AGREEMENT + 3 / math.sqrt(2 * self.errors.trials)
        return abs(self.simulated - self.gum) <= allowed * self.gum

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "model": self.characteristic.model_name,
            "value_source": "measured" if self.characteristic.keys.measured else "points",
            "plane_point": self.distance.plane_point,
            "distance_mm": abs(self.distance.value) * 1e3,
            "probed_deviation_um": micrometres(self.probed_deviation),
            "gum_um": micrometres(self.gum),
            "plane_point_uncertainty_um": {
                choice.plane_point: micrometres(self.factor * choice.uncertainty) for choice in self.choices
            },
            "monte_carlo": {
                "sd_um": micrometres(self.errors.standard_deviation),
                "mean_error_um": micrometres(self.errors.mean),
                "error_interval_um": [micrometres(end) for end in self.errors.interval],
                "agrees": self.agrees,
            },
        }


@dataclass(frozen=True)
class DeviationDetails:
    settings: Settings
    findings: tuple[Finding, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "characteristics": [finding.to_dict() for finding in self.findings],
            "simulation": {"trials": self.settings.evaluation.trials, "seed": self.settings.evaluation.seed},
        }

    def corrections(self, stored: Mapping[str, Any]) -> tuple[str, ...]:
        """Why an earlier release's `details`, as stored, can differ from these."""
        earlier = {
            one.get("name"): one.get("probed_deviation_um") for one in stored.get("characteristics", ())
        }
        return tuple(
            f"The flatness “{finding.name}” is now its four points' minimum zone."
            for finding in self.findings
            if finding.characteristic.model.is_form
            and not finding.characteristic.keys.measured
            and not math.isclose(earlier.get(finding.name) or 0.0, finding.value * 1e6, abs_tol=1e-6)
        )

    def tables(self, unit: str) -> tuple[Table, ...]:
        size, position = UNIT_SIZES[unit], self.settings.measurement.unit
        headings = ("Characteristic", "Model", "Normal", "P", f"Distance of S ({position})")
        models = tuple(
            (
                finding.name,
                finding.characteristic.model_name,
                formula(finding.characteristic.model.normal),
                finding.distance.plane_point,
                abs(finding.distance.value) / position.si,
                finding.gum / size,
                finding.simulated / size,
            )
            for finding in self.findings
        )
        points = tuple(
            (finding.name, name, *(point / position.si).tolist())
            for finding in self.findings
            for name, point in finding.characteristic.points.items()
        )
        return (
            Table("Models", (*headings, f"u by GUM ({unit})", f"u by Monte Carlo ({unit})"), models),
            Table("Points", ("Characteristic", "Point", *(f"{axis} ({position})" for axis in "xyz")), points),
        )

    def summary(self, unit: str) -> tuple[tuple[Text, Value], ...]:
        return tuple(
            (
                finding.name,
                sentences.SUMMARY(
                    characteristic=finding.characteristic.model.title,
                    point=finding.distance.plane_point,
                    gum=Length(finding.gum, unit),
                    simulated=Length(finding.simulated, unit),
                ),
            )
            for finding in self.findings
        )


DeviationEvaluation = Evaluation[Settings, Characteristics, DeviationDetails]
