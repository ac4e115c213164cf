"""Everything found about a plate besides its results. Lengths are in metres."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from certgen.evaluation import Evaluation, Table, finite, micrometres
from certgen.kinds.surface_plate.assessment.budget import drift_uncertainty, interpolation_error
from certgen.kinds.surface_plate.assessment.checks.area import Area
from certgen.kinds.surface_plate.assessment.closure import ClosureErrors
from certgen.kinds.surface_plate.assessment.corrections import corrections
from certgen.kinds.surface_plate.assessment.description import marked_distance
from certgen.kinds.surface_plate.assessment.surface import Noise, Surface, surface_of
from certgen.kinds.surface_plate.assessment.verdict import Judgement
from certgen.kinds.surface_plate.job.loading import Plate, PlateData
from certgen.kinds.surface_plate.job.settings import Settings
from certgen.kinds.surface_plate.model.flatness import PLANES
from certgen.kinds.surface_plate.model.gaps import Circle, largest_circle
from certgen.kinds.surface_plate.model.outline import line_record
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.model.simulation import PlaneSimulation
from certgen.kinds.surface_plate.sentences import method as sentences
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.survey import Survey
from certgen.surveys import curvature
from certgen.surveys.repeatability import ReadingUncertainty, Repeatability
from certgen.wording.phrases import Length, Listed, Message, Text, Value
from certgen.wording.rounding import DISTANCE_SIZES, DISTANCE_UNITS, UNIT_SIZES


@dataclass(frozen=True)
class PlateDetails:
    """Arrays have one value for each station of `pattern`.

    `heights` stand on the diagonal-endpoint plane (I = 0, A = H, C = G), and `deviations` on the reported
    plane, with the lowest at zero. `height_uncertainty` belongs to `heights`, and `deviation_uncertainty`
    to heights from the least-squares plane, as does `drift_uncertainty`, which moves them all together.
    """

    plate: Plate
    flatness: Mapping[str, Mapping[str, float]]
    closure: Mapping[str, float]
    closure_uncertainty: Mapping[str, float]
    closure_limit: float
    heights: Array
    deviations: Array
    height_uncertainty: Array
    deviation_uncertainty: Array
    drift_uncertainty: Array
    interpolation_error: Array
    node_uncertainty: Mapping[str, float]
    reading_uncertainty: ReadingUncertainty
    gum: Mapping[str, float]
    simulations: Mapping[str, PlaneSimulation]
    judgement: Judgement
    border_estimate: float | None
    largest_circle: Circle | None

    @property
    def survey(self) -> Survey:
        return self.plate.survey

    @property
    def pattern(self) -> Pattern:
        return self.plate.pattern

    @property
    def method(self) -> str:
        return self.plate.method

    @property
    def plane(self) -> str:
        return self.plate.plane

    @property
    def seed(self) -> int:
        return self.plate.settings.evaluation.seed

    @property
    def simulation(self) -> PlaneSimulation:
        return self.simulations[self.plane]

    @property
    def is_gum_validated(self) -> bool:
        """JCGM 101, clause 8, for the reported plane."""
        return self.simulation.summary.validates(self.flatness[self.method][self.plane], self.gum[self.plane])

    def to_dict(self) -> dict[str, Any]:
        pattern, border, drift = self.pattern, self.plate.border, self.plate.rises.drift
        lines = pattern.slices or {"points": slice(None)}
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
            "placement": pattern.placement if pattern.has_frame else None,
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
            "reading_uncertainty": self.reading_uncertainty.to_dict(self.survey),
            "earth_curvature_um": micrometres(self.plate.rises.corrected_depth),
            "local_flatness": self.judgement.local and self.judgement.local.to_dict(),
            "measured_drift_urad": drift and drift.rate * 1e6,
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
            "border_mm": None if border is None else border * 1e3,
            "border_estimate_um": micrometres(self.border_estimate),
            "largest_circle": self.largest_circle and self.largest_circle.to_dict(),
            "plate": self.plate.outline and self.plate.outline.to_dict(),
            "lines": [line_record(name, line) for name, line in pattern.lines.items()] or None,
            "stations": {
                "x_mm": (pattern.x * 1e3).tolist(),
                "y_mm": (pattern.y * 1e3).tolist(),
                "height_um": (self.deviations * 1e6).tolist(),
                "uncertainty_um": (self.deviation_uncertainty * 1e6).tolist(),
                "drift_um": (self.drift_uncertainty * 1e6).tolist(),
                "interpolation_um": (self.interpolation_error * 1e6).tolist(),
            },
        }

    def tables(self, unit: str) -> tuple[Table, ...]:
        position_unit = DISTANCE_UNITS[unit]
        positions = np.column_stack([self.pattern.x, self.pattern.y]) / DISTANCE_SIZES[position_unit]
        heights = np.column_stack([self.heights, self.height_uncertainty, self.deviations]) / UNIT_SIZES[unit]
        numbers = np.hstack([positions, heights])
        lines = self.pattern.slices or {"points": slice(None)}
        headings = (
            sentences.LINE(),
            sentences.STATION(),
            f"x ({position_unit})",
            f"y ({position_unit})",
            sentences.HEIGHT_IN(unit=unit),
            sentences.UNCERTAINTY_IN(unit=unit),
            sentences.DEVIATION_IN(plane=self.plane, unit=unit),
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
        columns = (
            sentences.LINE(),
            sentences.RUN(),
            sentences.STEP(),
            sentences.READING_IN(unit=self.survey.unit),
        )
        recorded = Table(sentences.READINGS_TITLE(), columns, readings)
        placed = [self.line_table(unit)] if self.pattern.free_lines else []
        return (Table(sentences.HEIGHTS_TITLE(), headings, rows), *([recorded] if readings else []), *placed)

    def line_table(self, unit: str) -> Table:
        """Where each line lay, from the plate's front left corner."""
        position_unit = DISTANCE_UNITS[unit]
        size, corner = (
            DISTANCE_SIZES[position_unit],
            self.plate.outline.edge.corner if self.plate.outline else 0,
        )
        ends = (sentences.FIRST_STATION, sentences.LAST_STATION)
        headings = (
            sentences.LINE(),
            *(end(axis=axis, unit=position_unit) for end in ends for axis in "xy"),
            sentences.STEP_IN(unit=position_unit),
            sentences.STEPS_COUNT(),
        )
        rows = []
        for name, line in self.pattern.lines.items():
            first, last = (line.first - corner) / size, (line.last - corner) / size
            rows.append((name, first.real, first.imag, last.real, last.imag, line.step / size, line.steps))
        return Table(sentences.LINES_TITLE(), headings, tuple(rows))

    def summary(self, unit: str) -> tuple[tuple[Text, Value], ...]:
        def listed(lengths: Mapping[str, float]) -> Listed:
            named = (sentences.NAMED(name=name, value=Length(value, unit)) for name, value in lengths.items())
            return Listed(named, None)

        lines: list[tuple[Text, Value]] = [
            (sentences.METHOD(), sentences.METHOD_NAMES[self.method]()),
            (sentences.REFERENCE_PLANE(), Listed((sentences.PLANE_NAMES[self.plane](), self.plane), None)),
            *((sentences.METHOD_NAMES[method](), listed(planes)) for method, planes in self.flatness.items()),
        ]
        if self.closure:
            lines.append((sentences.CLOSURE_ERRORS(), listed(self.closure)))
        lines.append((sentences.READING_UNCERTAINTY(), self.reading_uncertainty_text(unit)))
        if self.border_estimate is not None:
            lines.append((sentences.BORDER_ESTIMATE(), Length(self.border_estimate, unit)))
        if self.largest_circle:
            lines.append((sentences.LARGEST_CIRCLE(), marked_distance(self.largest_circle.diameter, unit)))
        if self.judgement.grade_limits:
            none = sentences.GRADE_UNDECIDED if self.judgement.is_grade_undecided else sentences.NO_GRADE
            lines.append((sentences.BEST_GRADE(), self.judgement.best_grade or none()))
        return tuple(lines)

    def reading_uncertainty_text(self, unit: str) -> Message:
        return self.reading_uncertainty.text(self.survey, unit)

    def corrections(self, stored: Mapping[str, Any]) -> tuple[str, ...]:
        """Why an earlier release's details, as stored, can differ from these."""
        found = [] if "placement" in stored else list(map(str, corrections(self.plate)))
        if self.judgement.local and "local_flatness" not in stored:
            found.append("The local flatness is now judged wherever the stations show it.")
        return (*found, *curvature.corrections(self.plate.rises, stored.get("earth_curvature_um")))


PlateEvaluation = Evaluation[Settings, PlateData, PlateDetails]


def details_of(
    plate: Plate,
    surface: Surface,
    repeatability: Repeatability,
    noise: Noise,
    closure: ClosureErrors,
    judgement: Judgement,
    area: Area,
) -> PlateDetails:
    """With the flatness by every other method that the survey allows, for comparison."""
    surfaces = {
        method: surface if method == plate.method else surface_of(plate, model)
        for method, model in plate.models.items()
    }
    return PlateDetails(
        plate=plate,
        flatness={
            method: {plane: fit.value for plane, fit in each.by_plane.items()}
            for method, each in surfaces.items()
        },
        closure=closure.errors,
        closure_uncertainty=closure.uncertainties,
        closure_limit=closure.limit,
        heights=surface.heights,
        deviations=surface.flatness.deviations,
        height_uncertainty=noise.heights,
        deviation_uncertainty=noise.deviations,
        drift_uncertainty=drift_uncertainty(plate, surface, repeatability),
        interpolation_error=interpolation_error(plate, surface),
        node_uncertainty=surface.map.node_uncertainty(noise.sigmas, noise.shared),
        reading_uncertainty=repeatability.reported,
        gum=noise.gum,
        simulations=noise.simulations,
        judgement=judgement,
        border_estimate=area.estimate,
        largest_circle=largest_circle(plate.pattern, plate.judged) if plate.judged else None,
    )


def _micrometres(lengths: Mapping[str, float]) -> dict[str, float | None]:
    return {name: micrometres(value) for name, value in lengths.items()}
