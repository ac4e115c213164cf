"""Everything found about an edge besides its result. Lengths are in metres."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from certgen.evaluation import Evaluation, Table, finite, micrometres
from certgen.kinds import sentences as shared
from certgen.kinds.straightness import sentences
from certgen.kinds.straightness.job import Edge, Settings
from certgen.kinds.straightness.propagation import Simulation
from certgen.kinds.straightness.sentences import METHODS
from certgen.metrology.geometry.lines import LINES, Array, Line, Profile, turn
from certgen.wording.phrases import Length, Listed, Number, Numeral, Text, Value
from certgen.wording.rounding import UNIT_SIZES, format_length


@dataclass(frozen=True)
class EdgeDetails:
    """`profiles` has each run's fit to each line.

    `uncertainty` is that of one run by each of METHODS; `experiment` is None for a single run.
    """

    settings: Settings
    edge: Edge
    profiles: tuple[Mapping[Line, Profile], ...]
    uncertainty: Mapping[str, float | None]
    simulations: Mapping[str, Simulation]

    @property
    def line(self) -> Line:
        return self.settings.evaluation.line

    @property
    def reported_profiles(self) -> tuple[Profile, ...]:
        return tuple(fits[self.line] for fits in self.profiles)

    @property
    def places(self) -> list[Array]:
        """Each run's points along the edge, from the first point of any run."""
        places = [turn(run.x, run.y, self.reported_profiles[0].angle)[0] for run in self.edge.runs]
        return [along - min(map(np.min, places)) for along in places]

    @property
    def length(self) -> float:
        return max(fitted.length for fitted in self.reported_profiles)

    @property
    def propagation(self) -> str:
        """The chosen simulation, as a key of METHODS."""
        return self.settings.evaluation.propagation.replace("-", "_")

    @property
    def simulation(self) -> Simulation:
        return self.simulations[self.propagation]

    @property
    def budgeted_method(self) -> str:
        """The larger of the chosen simulation and the runs' own scatter."""
        return max((self.propagation, "experiment"), key=lambda method: self.uncertainty[method] or 0.0)

    @property
    def is_gum_validated(self) -> bool:
        """JCGM 101, clause 8, against the plain simulation."""
        first = self.reported_profiles[0].straightness
        return self.simulations["monte_carlo"].summary.validates(first, self.uncertainty["gum"] or 0.0)

    def mean(self, line: Line) -> float:
        return math.fsum(fits[line].straightness for fits in self.profiles) / len(self.profiles)

    def to_dict(self) -> dict[str, Any]:
        method, scatter = self.settings.evaluation, self.edge.scatter
        simulations = {
            name: {
                "bias_um": micrometres(simulation.bias),
                "guarded_bias_um": micrometres(simulation.guarded_bias),
                "sd_um": micrometres(simulation.summary.standard_deviation),
                "interval_um": [micrometres(end) for end in simulation.summary.interval],
                "jarque_bera": simulation.normality.statistic,
                "normality_probability": simulation.normality.probability,
                "enough_trials": simulation.summary.has_enough_trials,
            }
            for name, simulation in self.simulations.items()
        }
        return {
            "line": self.line,
            "propagation": method.propagation,
            "cutoff_mm": method.cutoff and method.cutoff.si * 1e3,
            "length_mm": self.length * 1e3,
            "runs": [
                {line: micrometres(fits[line].straightness) for line in LINES} for fits in self.profiles
            ],
            "uncertainty_um": {name: micrometres(value) for name, value in self.uncertainty.items()},
            "point_uncertainty": {
                "x_um": micrometres(scatter.x),
                "y_um": micrometres(scatter.y),
                "correlation": scatter.correlation,
                "degrees_of_freedom": finite(scatter.degrees_of_freedom),
            },
            "simulation": {
                "trials": method.trials,
                "seed": method.seed,
                "confidence": method.confidence,
                "validates_gum": self.is_gum_validated,
                **simulations,
            },
        }

    def corrections(self, stored: Mapping[str, Any]) -> tuple[str, ...]:
        """Why an earlier release's `details`, as stored, can differ from these."""
        earlier = stored.get("point_uncertainty", {}).get("correlation", 0.0)
        if math.isclose(earlier, self.edge.scatter.correlation, abs_tol=1e-9):
            return ()
        return ("The repeated point's correlation is now used.",)

    def tables(self, unit: str) -> tuple[Table, ...]:
        size, position = UNIT_SIZES[unit], self.settings.measurement.unit_along
        runs: tuple[tuple[str | float, ...], ...] = tuple(
            (run.name, run.probed, *(fits[line].straightness / size for line in LINES))
            for run, fits in zip(self.edge.runs, self.profiles, strict=True)
        )
        points = tuple(
            (run.name, float(x / position.si), float(y / position.si), float(deviation / size))
            for run, fitted in zip(self.edge.runs, self.reported_profiles, strict=True)
            for x, y, deviation in zip(run.x, run.y, fitted.deviations, strict=True)
        )
        methods = tuple(
            (METHODS[name](), value / size) for name, value in self.uncertainty.items() if value is not None
        )
        coordinates = (f"x ({position})", f"y ({position})")
        tables = [
            Table("Runs", ("Run", "Points", *(f"{line} ({unit})" for line in LINES)), runs),
            Table("Points", ("Run", *coordinates, f"Above the lowest point, {self.line} ({unit})"), points),
            Table("Methods", ("Method", f"Standard uncertainty of one run ({unit})"), methods),
        ]
        if self.edge.repeated_point is not None:
            probings = tuple(map(tuple, (self.edge.repeated_point / position.si).tolist()))
            tables.append(Table("Repeated point", coordinates, probings))
        return tuple(tables)

    def summary(self, unit: str) -> tuple[tuple[Text, Value], ...]:
        def labelled(lengths: Mapping[str, float]) -> Listed:
            parts = (f"{symbol} {format_length(value, unit)} {unit}" for symbol, value in lengths.items())
            return Listed(map(Numeral, parts), None)

        scatter, cutoff = self.edge.scatter, self.settings.evaluation.cutoff
        return (
            (shared.REFERENCE_LINE(), shared.LINE_NAMES[self.line]()),
            *([(sentences.CUTOFF(), Numeral(cutoff))] if cutoff else ()),
            (
                sentences.RUNS_AVERAGED(count=len(self.profiles)),
                labelled({line: self.mean(line) for line in LINES}),
            ),
            (sentences.OF_A_POINT(), labelled({"x": scatter.x, "y": scatter.y})),
            (sentences.CORRELATION(), Number(round(scatter.correlation, 2) + 0.0)),
            *(
                (sentences.OF_A_RUN(method=METHODS[name]()), Length(value, unit))
                for name, value in self.uncertainty.items()
                if value is not None
            ),
        )


EdgeEvaluation = Evaluation[Settings, Edge, EdgeDetails]
