"""Everything found about a straightedge besides its result. Lengths are in metres."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from certgen.evaluation import Evaluation, Table, micrometres
from certgen.kinds import sentences as shared
from certgen.kinds.straightedge import sentences
from certgen.kinds.straightedge.job import Settings, SurveyedLine
from certgen.kinds.straightedge.model import Simulation
from certgen.metrology.geometry.lines import LINES, Array, Line, Profile, profile
from certgen.reading.line_directions import SINGLE_LINE
from certgen.reading.survey import Run, Survey
from certgen.surveys import curvature
from certgen.surveys.repeatability import ReadingUncertainty
from certgen.surveys.rises import Rises
from certgen.wording.phrases import Distance, Length, Text, Value
from certgen.wording.rounding import DISTANCE_SIZES, DISTANCE_UNITS, UNIT_SIZES


@dataclass(frozen=True)
class LineDetails:
    """`heights` are from the end-point line, as are each run's own. A run with a gap has none."""

    survey: Survey
    rises: Rises
    line: Line
    positions: Array
    heights: Array
    run_heights: tuple[Array | None, ...]
    fits: Mapping[Line, Profile]
    reading_uncertainty: ReadingUncertainty
    simulation: Simulation
    seed: int
    best_grade: str | None
    worst_stretch: tuple[float, float] | None

    @property
    def runs(self) -> tuple[Run, ...]:
        return self.survey.lines[SINGLE_LINE]

    @property
    def deviations(self) -> Array:
        """Above the lowest station, from the reported line."""
        return self.fits[self.line].deviations

    def run_straightness(self) -> list[dict[Line, float | None]]:
        return [
            {line: None if own is None else profile(self.positions, own, line).straightness for line in LINES}
            for own in self.run_heights
        ]

    def to_dict(self) -> dict[str, Any]:
        summary = self.simulation.summary
        return {
            "line": self.line,
            "length_mm": float(self.positions[-1]) * 1e3,
            "straightness_um": {line: micrometres(fit.straightness) for line, fit in self.fits.items()},
            "runs": [
                {line: micrometres(value) for line, value in run.items()} for run in self.run_straightness()
            ],
            "positions_mm": (self.positions * 1e3).tolist(),
            "heights_um": (self.heights * 1e6).tolist(),
            "deviations_um": (self.deviations * 1e6).tolist(),
            "reading_uncertainty": self.reading_uncertainty.to_dict(self.survey),
            "monte_carlo": {
                "trials": summary.trials,
                "seed": self.seed,
                "bias_um": micrometres(self.simulation.bias),
                "guarded_bias_um": micrometres(self.simulation.guarded_bias),
                "sd_um": micrometres(summary.standard_deviation),
                "interval_um": [micrometres(end) for end in summary.interval],
            },
            "best_grade": self.best_grade,
            "worst_stretch_mm": self.worst_stretch and [end * 1e3 for end in self.worst_stretch],
            "earth_curvature_um": micrometres(self.rises.corrected_depth),
        }

    def corrections(self, stored: Mapping[str, Any]) -> tuple[str, ...]:
        """Why an earlier release's `details`, as stored, can differ from these."""
        return curvature.corrections(self.rises, stored.get("earth_curvature_um"))

    def tables(self, unit: str) -> tuple[Table, ...]:
        size, along = UNIT_SIZES[unit], DISTANCE_UNITS[unit]
        stations = np.column_stack(
            [self.positions / DISTANCE_SIZES[along], self.heights / size, self.deviations / size]
        )
        readings = np.column_stack([run.readings for run in self.runs]).tolist()
        return (
            Table(
                "Profile",
                (
                    f"Position ({along})",
                    f"From the end-point line ({unit})",
                    f"Above the lowest point, {self.line} ({unit})",
                ),
                tuple(map(tuple, stations.tolist())),
            ),
            Table(
                "Readings",
                ("Step", *(f"{run.name} ({self.survey.unit})" for run in self.runs)),
                tuple(
                    (step, *(None if math.isnan(value) else value for value in row))
                    for step, row in enumerate(readings, 1)
                ),
            ),
        )

    def summary(self, unit: str) -> tuple[tuple[Text, Value], ...]:
        lines: list[tuple[Text, Value]] = [
            (shared.REFERENCE_LINE(), self.line),
            *((shared.LINE_NAMES[line](), Length(fit.straightness, unit)) for line, fit in self.fits.items()),
            (sentences.MEASURED_LENGTH(), Distance(self.positions[-1], unit)),
            (shared.RUNS(), len(self.runs)),
            (sentences.ONE_READING(), self.reading_uncertainty.text(self.survey, unit)),
        ]
        if stretch := self.stretch_text(unit):
            lines.append((sentences.WORST_STRETCH(), stretch))
        return tuple(lines)

    def stretch_text(self, unit: str) -> Text | None:
        if not self.worst_stretch:
            return None
        start, end = (Distance(each, unit) for each in self.worst_stretch)
        return shared.RANGE(low=start, high=end)


LineEvaluation = Evaluation[Settings, SurveyedLine, LineDetails]
