"""Everything found about a plate besides its results. Lengths are in metres."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from certgen.evaluation import Evaluation, Result, Table, finite, micrometres
from certgen.kinds.surface_plate.job.loading import PlateData
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.model.flatness import PLANES, PlaneSimulation
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.surveys.survey import Survey
from certgen.uncertainty.monte_carlo import Array
from certgen.wording.notices import Notice
from certgen.wording.rounding import DISTANCE_SIZES, DISTANCE_UNITS, UNIT_SIZES, format_length

METHODS = {
    "moody": "classical Moody",
    "least-squares": "least squares",
    "common-reference": "common reference",
    "direct": "direct heights",
}


@dataclass(frozen=True)
class Judgement:
    """The results with their verdicts, flatness first. `grade_limits` are each grade's flatness tolerance."""

    results: tuple[Result, ...]
    requirement: str | None = None
    best_grade: str | None = None
    grade_limits: Mapping[str, float] = field(default_factory=dict)
    not_assessed: tuple[str, ...] = ()
    departures: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class ReadingUncertainty:
    """The standard uncertainty of one reading, in radians; for directly measured heights, in metres."""

    value: float
    source: str  # stated, repeats, closure or resolution
    degrees_of_freedom: float
    from_closure: float | None = None
    closure_degrees_of_freedom: int | None = None


@dataclass(frozen=True)
class PlateDetails:
    """Arrays have one value for each station of `pattern`.

    `heights` stand on the diagonal-endpoint plane (I = 0, A = H, C = G), and `deviations` on the reported
    plane, with the lowest at zero. `height_uncertainty` belongs to `heights`, and `deviation_uncertainty`
    to heights from the least-squares plane.
    `plate_size` is along the pattern's x and y, with the pattern centred on it.
    """

    survey: Survey
    pattern: Pattern
    plate_size: tuple[float, float] | None
    method: str
    plane: str
    flatness: Mapping[str, Mapping[str, float]]
    closure: Mapping[str, float]
    closure_uncertainty: Mapping[str, float]
    heights: Array
    deviations: Array
    height_uncertainty: Array
    deviation_uncertainty: Array
    node_uncertainty: Mapping[str, float]
    reading_uncertainty: ReadingUncertainty
    gum: Mapping[str, float]
    seed: int
    simulations: Mapping[str, PlaneSimulation]
    judgement: Judgement

    @property
    def plate_corner(self) -> tuple[float, float] | None:
        """The plate's front left corner, in the pattern's coordinates."""
        if not self.plate_size:
            return None
        (x, y), (length, width) = self.pattern.centre, self.plate_size
        return x - length / 2, y - width / 2

    @property
    def simulation(self) -> PlaneSimulation:
        return self.simulations[self.plane]

    @property
    def is_gum_validated(self) -> bool:
        """JCGM 101, clause 8, for the reported plane."""
        return self.simulation.summary.validates(self.flatness[self.method][self.plane], self.gum[self.plane])

    def to_dict(self) -> dict[str, Any]:
        reading, pattern = self.reading_uncertainty, self.pattern
        lines = pattern.lines or {"points": slice(None)}
        simulations = {
            plane: {
                "bias_um": micrometres(simulation.bias),
                "guarded_bias_um": micrometres(simulation.guarded_bias),
                "sd_um": micrometres(simulation.summary.standard_deviation),
                "interval_um": [micrometres(end) for end in simulation.summary.interval],
            }
            for plane, simulation in self.simulations.items()
        }
        return {
            "pattern": pattern.name,
            "method": self.method,
            "plane": self.plane,
            "flatness_um": {
                method: dict.fromkeys(PLANES) | _micrometres(planes)
                for method, planes in self.flatness.items()
            },
            "closure_um": _micrometres(self.closure) or None,
            "closure_uncertainty_um": _micrometres(self.closure_uncertainty) or None,
            "heights_um": {name: (self.heights[line] * 1e6).tolist() for name, line in lines.items()},
            "node_uncertainty_um": _micrometres(self.node_uncertainty) or None,
            "reading_uncertainty": {
                "value_urad": reading.value * 1e6 if pattern.lines else None,
                "value_um": None if pattern.lines else micrometres(reading.value),
                "source": reading.source,
                "degrees_of_freedom": finite(reading.degrees_of_freedom),
                "from_closure_urad": None if reading.from_closure is None else reading.from_closure * 1e6,
                "closure_degrees_of_freedom": reading.closure_degrees_of_freedom,
            },
            "gum_um": dict.fromkeys(PLANES) | _micrometres(self.gum),
            "monte_carlo": {
                "trials": self.simulation.summary.trials,
                "seed": self.seed,
                "enough_trials": self.simulation.summary.has_enough_trials,
                "validates_gum": self.is_gum_validated,
                **dict.fromkeys(PLANES),
                **simulations,
            },
            "best_grade": self.judgement.best_grade,
            "stations": {
                "x_mm": (pattern.x * 1e3).tolist(),
                "y_mm": (pattern.y * 1e3).tolist(),
                "height_um": (self.deviations * 1e6).tolist(),
                "uncertainty_um": (self.deviation_uncertainty * 1e6).tolist(),
            },
        }

    def tables(self, unit: str) -> tuple[Table, ...]:
        position_unit = DISTANCE_UNITS[unit]
        positions = np.column_stack([self.pattern.x, self.pattern.y]) / DISTANCE_SIZES[position_unit]
        heights = np.column_stack([self.heights, self.height_uncertainty, self.deviations]) / UNIT_SIZES[unit]
        numbers = np.hstack([positions, heights])
        lines = self.pattern.lines or {"points": slice(None)}
        headings = (
            "Line",
            "Station",
            f"x ({position_unit})",
            f"y ({position_unit})",
            f"Height ({unit})",
            f"Standard uncertainty ({unit})",
            f"Above the lowest point, {self.plane} ({unit})",
        )
        rows: tuple[Any, ...] = tuple(
            (name, station, *row)
            for name, line in lines.items()
            for station, row in enumerate(numbers[line].tolist())
        )
        readings = tuple(
            (run.name, number, step, finite(reading))
            for runs in self.survey.lines.values()
            for number, run in enumerate(runs, 1)
            for step, reading in enumerate(run.readings, 1)
        )
        recorded = Table("Readings", ("Line", "Run", "Step", f"Reading ({self.survey.unit})"), readings)
        return (Table("Heights", headings, rows), *([recorded] if readings else []))

    def summary(self, unit: str) -> tuple[tuple[str, str], ...]:
        def listed(lengths: Mapping[str, float]) -> str:
            return ", ".join(f"{name} {format_length(value, unit)} {unit}" for name, value in lengths.items())

        lines = [("Method", f"{METHODS[self.method]}, {PLANES[self.plane]} plane ({self.plane})")]
        lines += [(f"By {METHODS[method]}", listed(planes)) for method, planes in self.flatness.items()]
        if self.closure:
            lines.append(("Closure errors", listed(self.closure)))
        lines.append(("Reading uncertainty", self.reading_uncertainty_text(unit)))
        if self.judgement.grade_limits:
            lines.append(("Best grade met", self.judgement.best_grade or "none"))
        return tuple(lines)

    def reading_uncertainty_text(self, unit: str) -> str:
        reading = self.reading_uncertainty
        origin = "as stated" if reading.source == "stated" else f"from the {reading.source}"
        if not self.pattern.lines:
            return f"{format_length(reading.value, unit)} {unit}, {origin}"
        if self.survey.is_angle:
            return f"{reading.value / self.survey.unit_size:.3g} {self.survey.unit}, {origin}"
        return f"{reading.value * 1e6:.3g} µrad, {origin}"


PlateEvaluation = Evaluation[Settings, PlateData, PlateDetails]


def _micrometres(lengths: Mapping[str, float]) -> dict[str, float | None]:
    return {name: micrometres(value) for name, value in lengths.items()}
