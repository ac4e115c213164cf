"""What a ball bar survey finds beside its result. Lengths are in metres."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from certgen.evaluation import Evaluation, Table, micrometres
from certgen.kinds.ball_bar import sentences
from certgen.kinds.ball_bar.job import Settings, Survey
from certgen.kinds.ball_bar.machine import AxisError
from certgen.kinds.ball_bar.model.alignment import distances
from certgen.kinds.ball_bar.model.axes import AXES
from certgen.kinds.ball_bar.model.repeats import Repeats
from certgen.kinds.ball_bar.model.simulation import Simulated, SimulatedFit, SourceEffect
from certgen.kinds.ball_bar.model.trilateration import Array
from certgen.wording.phrases import Length, Listed, Message, Number, Numeral, Text, Value
from certgen.wording.rounding import (
    DISTANCE_SIZES,
    DISTANCE_UNITS,
    UNIT_SIZES,
    as_decimal,
    format_decimal,
    format_length,
    rounded,
)

POSITION_UNITS = {unit: (symbol, DISTANCE_SIZES[symbol]) for unit, symbol in DISTANCE_UNITS.items()}
POSITION_DECIMALS = {"mm": 4, "in": 6}


def format_fixed(number: float, decimals: int) -> Numeral:
    return Numeral(format_decimal(rounded(as_decimal(number), decimals)))


def source_label(name: str) -> Message:
    return sentences.SOURCES[name]()


@dataclass(frozen=True)
class Comparison:
    """The survey against the commanded positions. Arrays are (points, 3), along the machine's axes.

    `by_length` has each deviation's sensitivities to its three lengths, and `run_errors` each run's own
    largest distance.
    """

    commanded: Array
    rotation: Array
    deviations: Array
    scatter: Array | None
    simulated: SimulatedFit
    by_length: Array
    run_errors: Array
    repeats: Repeats | None
    axis_errors: tuple[AxisError, ...]

    @property
    def distances(self) -> Array:
        return distances(self.deviations)

    @property
    def worst(self) -> int:
        return int(self.distances.argmax())


@dataclass(frozen=True)
class SurveyDetails:
    """Arrays are (points, 3), in the sockets' frame. `scatter` is the runs' standard deviation."""

    names: tuple[str, ...]
    runs: int
    positions: Array
    gum: Array
    simulated: Simulated
    scatter: Array | None
    sources: tuple[SourceEffect, ...]
    comparison: Comparison | None
    trials: int
    seed: int

    @property
    def axis_errors(self) -> tuple[AxisError, ...]:
        return self.comparison.axis_errors if self.comparison else ()

    def share(self, effect: SourceEffect) -> float:
        """The source's part of the positions' variance, from 0 to 1."""
        total = sum(source.uncertainty**2 for source in self.sources)
        # Below a picometre there is only rounding error to share out.
        return effect.uncertainty**2 / total if total > 1e-24 else 0.0

    def to_dict(self) -> dict[str, Any]:
        comparison = self.comparison
        fit = comparison and comparison.simulated
        columns = {
            "position_mm": self.positions,
            "uncertainty_um": self.simulated.uncertainty,
            "gum_um": self.gum,
            "mean_error_um": self.simulated.mean_error,
            "scatter_um": self.scatter,
            "commanded_mm": comparison.commanded if comparison else None,
            "deviation_um": comparison.deviations if comparison else None,
            "deviation_uncertainty_um": fit.uncertainty if fit else None,
            "distance_um": comparison.distances if comparison else None,
        }
        lists = {
            key: None if values is None else (values * (1e3 if key.endswith("_mm") else 1e6)).tolist()
            for key, values in columns.items()
        }
        return {
            "runs": self.runs,
            "points": [
                {"name": name} | {key: values and values[index] for key, values in lists.items()}
                for index, name in enumerate(self.names)
            ],
            "worst_point": comparison and self.names[comparison.worst],
            "run_errors_um": comparison and (comparison.run_errors * 1e6).tolist(),
            **{
                fault: {each.axes: each.to_dict() for each in self.axis_errors if each.fault == fault}
                for fault in sentences.FAULTS
            },
            "sources": [
                {
                    "source": effect.name,
                    "uncertainty_um": micrometres(effect.uncertainty),
                    "mean_error_um": micrometres(effect.mean_error),
                    "share": self.share(effect),
                }
                for effect in self.sources
            ],
            "monte_carlo": {
                "trials": self.trials,
                "seed": self.seed,
                "sd_um": fit and micrometres(fit.summary.standard_deviation),
                "bias_um": fit and micrometres(fit.bias),
                "guarded_bias_um": fit and micrometres(fit.guarded_bias),
                "interval_um": fit and [micrometres(end) for end in fit.summary.interval],
            },
        }

    def corrections(self, stored: Mapping[str, Any]) -> tuple[str, ...]:
        """Why an earlier release's `details`, as stored, can differ from these."""
        repeats = self.comparison.repeats if self.comparison else None
        if not repeats or "reversal" in stored:
            return ()
        causes = {
            "An axis's reversal is now a finding about the machine, and no uncertainty.": repeats.reversals,
            "The bias from noise now holds the machine's own scatter too.": repeats.machine,
        }
        return tuple(cause for cause, applies in causes.items() if applies)

    def tables(self, unit: str) -> tuple[Table, ...]:
        small, large = (unit, UNIT_SIZES[unit]), POSITION_UNITS[unit]
        coordinates = [
            ("{}", self.positions, large),
            ("u({}), Monte Carlo", self.simulated.uncertainty, small),
            ("u({}), GUM", self.gum, small),
            ("Mean error {}", self.simulated.mean_error, small),
            ("s({}) of runs", self.scatter, small),
        ]
        tables = [self._table("Coordinates", coordinates)]
        if comparison := self.comparison:
            deviations = [
                ("Commanded {}", comparison.commanded, large),
                ("Δ{}", comparison.deviations, small),
                ("u(Δ{})", comparison.simulated.uncertainty, small),
                ("s(Δ{}) of runs", comparison.scatter, small),
            ]
            tables.append(self._table("Deviations", deviations))
        if self.axis_errors:
            found = []
            for each in self.axis_errors:
                size = small[1] if each.fault == "reversal" else 1e-6
                numbers = each.value / size, each.budget.expanded_uncertainty / size
                found.append((each.label, *numbers, each.unit(unit)))
            tables.append(Table("Axes", ("Error", "Value", "U", "Unit"), tuple(found)))
        headings = ("Source", f"u of a position ({unit})", f"Mean error ({unit})", "Share of variance")
        rows = tuple(
            (source_label(one.name), one.uncertainty / small[1], one.mean_error / small[1], self.share(one))
            for one in self.sources
        )
        return (*tables, Table("Sources", headings, rows))

    def _table(self, title: str, groups: list[tuple[str, Any, tuple[str, float]]]) -> Table:
        groups = [group for group in groups if group[1] is not None]
        headings = [f"{name.format(axis)} ({unit})" for name, _, (unit, _) in groups for axis in AXES]
        numbers = np.hstack([values / size for _, values, (_, size) in groups]).tolist()
        rows = tuple((name, *row) for name, row in zip(self.names, numbers, strict=True))
        return Table(title, ("Point", *headings), rows)

    def summary(self, unit: str) -> tuple[tuple[Text, Value], ...]:
        """Without commanded positions the coordinates are the results, so they are listed too."""
        if self.comparison:
            return (*self.findings(unit), *((each.label, each.text(unit)) for each in self.axis_errors))
        symbol, size = POSITION_UNITS[unit]
        lines = []
        for name, position, uncertainty in zip(
            self.names, self.positions, self.simulated.uncertainty, strict=True
        ):
            place = "; ".join(format_fixed(value / size, POSITION_DECIMALS[symbol]) for value in position)
            spread = "; ".join(format_length(value, unit) for value in uncertainty)
            lines.append((sentences.POINT(name=name), Numeral(f"({place}) {symbol}, u = ({spread}) {unit}")))
        return (*self.findings(unit), *lines)

    def findings(self, unit: str) -> tuple[tuple[Text, Value], ...]:
        def by_axis(values: Array) -> Numeral:
            parts = (f"{axis} {format_length(value, unit)}" for axis, value in zip(AXES, values, strict=True))
            return Numeral(f"{'; '.join(parts)} {unit}")

        lines: list[tuple[Text, Value]] = [
            (sentences.POINTS(), len(self.names)),
            (sentences.RUNS(), self.runs),
        ]
        if comparison := self.comparison:
            lines += [
                (sentences.WORST_POINT(), self.names[comparison.worst]),
                (sentences.ITS_DEVIATION(), by_axis(comparison.deviations[comparison.worst])),
                (sentences.LARGEST_OF_A_DEVIATION(), by_axis(comparison.simulated.uncertainty.max(axis=0))),
            ]
            if self.runs > 1:
                lines.append((sentences.WORST_RUN(), Length(comparison.run_errors.max(), unit)))
        lines.append((sentences.LARGEST_OF_A_COORDINATE(), by_axis(self.simulated.uncertainty.max(axis=0))))
        main = max(self.sources, key=self.share)
        if self.share(main):
            share = Number(100 * self.share(main), ".0f", "%")
            lines.append((sentences.MAIN_SOURCE(), Listed((source_label(main.name), share), None)))
        return tuple(lines)


SurveyEvaluation = Evaluation[Settings, Survey, SurveyDetails]
