"""Everything found about the characteristics besides their results. Lengths are in metres."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from certgen.evaluation import Evaluation, Table, micrometres
from certgen.kinds.cmm_deviation import sentences
from certgen.kinds.cmm_deviation.job import Characteristic, Characteristics, Settings
from certgen.kinds.cmm_deviation.models import formula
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
    def distance_at_20(self) -> float:
        """A position's distance from its datum, with any correction to 20 °C."""
        return abs(self.distance.value) / self.characteristic.growth

    @property
    def probed_deviation(self) -> float | None:
        """The feature's zone, or else l. For a position 2|l − nominal|, or None without its nominal."""
        characteristic, nominal = self.characteristic, self.characteristic.keys.nominal_distance
        if characteristic.model.is_position:
            return self.factor * abs(self.distance_at_20 - nominal.si) if nominal else None
        return abs(self.distance.value) if characteristic.zone is None else characteristic.zone

    @property
    def correction(self) -> float | None:
        """What was added to a position's distance, to bring it to 20 °C."""
        is_corrected = self.characteristic.model.is_position and self.characteristic.growth != 1
        return self.distance_at_20 - abs(self.distance.value) if is_corrected else None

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
            "temperature_correction_um": micrometres(self.correction),
            "feature_points": len(self.characteristic.feature),
            "points_mm": {name: (point * 1e3).tolist() for name, point in self.characteristic.points.items()},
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
        earlier = {one.get("name"): one for one in stored.get("characteristics", ())}
        return tuple(
            cause
            for finding in self.findings
            for cause in self._corrected(finding, earlier.get(finding.name))
        )

    def _corrected(self, finding: Finding, was: Mapping[str, Any] | None) -> Iterator[str]:
        if not was or "feature_points" in was:
            return
        model, name = finding.characteristic.model, finding.name
        if model.is_form:
            is_same = math.isclose(was["probed_deviation_um"], finding.value * 1e6, abs_tol=1e-6)
            if not (is_same or finding.characteristic.keys.measured):
                yield f"The flatness “{name}” is now its four points' minimum zone."
            if not math.isclose(was["gum_um"], finding.gum * 1e6, rel_tol=1e-6):
                yield f"The uncertainty of the flatness “{name}” no longer depends on its letters."
        elif model.is_position and self.settings.uncertainty.contribution:
            yield f"The lab's own budget lines now count twice in the position “{name}”."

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
