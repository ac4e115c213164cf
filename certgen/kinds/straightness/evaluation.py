"""An edge's straightness, with its budget and verdict."""

import math
import statistics
from collections.abc import Iterator

from scipy.special import chdtrc, fdtrc

from certgen.conformity.rules import decide
from certgen.evaluation import Evaluation, Result
from certgen.evaluation.plausibility import trials_notices
from certgen.geometry.lines import LINE_NAMES, LINES, profile
from certgen.kinds.straightness.details import METHODS, EdgeDetails, EdgeEvaluation
from certgen.kinds.straightness.job import Edge, EdgeJob, Settings
from certgen.kinds.straightness.propagation import formula_uncertainty, gum_uncertainty, simulate_run
from certgen.uncertainty.budget import Contribution, complete_budget
from certgen.uncertainty.monte_carlo import Progress
from certgen.wording.notices import Notice
from certgen.wording.rounding import format_length

_SCATTER_LEVEL = 0.01
_SHORTEST_RUN = 0.95  # of the longest


def evaluate(job: EdgeJob, progress: Progress | None = None) -> EdgeEvaluation:
    settings = job.settings
    details = _analyse(settings, job.data, progress)
    budget = complete_budget(_budget_lines(details, job.unit), settings, details.length)
    tolerance = settings.conformity.tolerance
    value = details.mean(details.line)
    verdict = decide(value, tolerance.si, budget, settings.conformity) if tolerance else None
    return Evaluation(
        job=job,
        results=(Result("straightness", "Straightness", value, budget, verdict),),
        details=details,
        method=_method(details),
        warnings=(*_warnings(details, job.unit), *trials_notices(details.simulation.summary)),
        notes=tuple(_notes(details)),
    )


def _analyse(settings: Settings, edge: Edge, progress: Progress | None) -> EdgeDetails:
    method = settings.evaluation
    profiles = tuple({line: profile(run.x, run.y, line) for line in LINES} for run in edge.runs)
    first = profiles[0][method.line]
    simulations = simulate_run(
        first, method.line, edge.scatter, method.confidence, method.trials, method.seed, progress
    )
    values = [fits[method.line].straightness for fits in profiles]
    uncertainty = {
        "formula": formula_uncertainty(profiles[0]["LSLI"], edge.scatter),
        "gum": gum_uncertainty(first, method.line, edge.scatter),
        **{name: simulation.summary.standard_deviation for name, simulation in simulations.items()},
        "experiment": statistics.stdev(values) if len(values) > 1 else None,
    }
    return EdgeDetails(settings, edge, profiles, uncertainty, simulations)


def _budget_lines(details: EdgeDetails, unit: str) -> list[Contribution]:
    """Averaging runs shrinks their scatter, but neither the bias that each holds nor the machine's error."""
    runs, method, simulation = len(details.profiles), details.budgeted_method, details.simulation
    one_run = details.uncertainty[method] or 0.0
    point_degrees = details.edge.scatter.degrees_of_freedom
    is_observed = method == "experiment"
    is_guarded = details.settings.evaluation.bias == "guarded"
    lines = [
        Contribution(
            METHODS[method] if is_observed else f"Probing noise ({METHODS[method]})",
            one_run / math.sqrt(runs),
            type="A",
            degrees_of_freedom=runs - 1 if is_observed else point_degrees,
            stated=f"{format_length(one_run, unit)} {unit}",
            sensitivity=1 / math.sqrt(runs),
            group=None if is_observed else "point",
        ),
        Contribution(
            "Bias from noise",
            abs(simulation.guarded_bias if is_guarded else simulation.bias),
            degrees_of_freedom=point_degrees,
            group="point",
        ),
    ]
    if mpe := details.settings.measurement.mpe:
        lines.append(
            Contribution(
                "Machine's permissible error",
                mpe.standard_uncertainty(0.0),
                distribution=mpe.distribution,
                stated=f"±{mpe.constant}",
            )
        )
    return lines


def _method(details: EdgeDetails) -> str:
    counts = sorted({len(run.x) for run in details.edge.runs})
    points = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else counts[0]
    runs, unit = len(details.profiles), details.settings.measurement.unit
    length = float(f"{details.length / unit.si:.4g}")
    return (
        f"The edge was probed on a coordinate measuring machine at {points} points over "
        f"{length:g} {unit}{f', in each of {runs} runs' if runs > 1 else ''}. "
        f"A run's straightness is the range of its points' distances from the {LINE_NAMES[details.line]} "
        f"({details.line}), taken square to that line."
        f"{' The result is the mean of the runs.' if runs > 1 else ''}"
    )


def _notes(details: EdgeDetails) -> Iterator[str]:
    yield "Probing noise makes the straightness err on the high side. The value is not corrected for it."
    if details.line != "MZLI":
        yield (
            f"ISO 1101 defines straightness by the minimum zone; the {LINE_NAMES[details.line]} "
            "never gives a smaller value."
        )


def _warnings(details: EdgeDetails, unit: str) -> Iterator[Notice]:
    if not details.settings.measurement.mpe:
        yield Notice(
            "budget",
            "The budget leaves out the machine's own error, which repeated probing cannot show. "
            "Give its maximum permissible error as mpe under [measurement].",
        )
    runs, fits = details.edge.runs, details.reported_profiles
    short = [
        run.name for run, fit in zip(runs, fits, strict=True) if fit.length < _SHORTEST_RUN * details.length
    ]
    if short:
        yield Notice(
            "geometry",
            f"Run {', '.join(short)} covers less than {_SHORTEST_RUN:.0%} of the longest run, so it may miss "
            "form that the others see, and lower the mean. Check for missing points.",
        )
    if _runs_disagree(details):
        middle = statistics.median(fit.straightness for fit in fits)
        run, fit = max(zip(runs, fits, strict=True), key=lambda pair: abs(pair[1].straightness - middle))
        yield Notice(
            "repeatability",
            f"The runs scatter more than the uncertainty of a point explains: run {run.name} gives "
            f"{format_length(fit.straightness, unit)} {unit} against a median of "
            f"{format_length(middle, unit)} {unit}. The budget uses the runs' scatter. "
            "Check the runs for dirt or a mistyped point.",
        )


def _runs_disagree(details: EdgeDetails) -> bool:
    """An F test of the runs' variance against the simulated one; χ² where a point's is stated."""
    observed, simulated = details.uncertainty["experiment"], details.uncertainty["monte_carlo"]
    if not (observed and simulated):
        return False
    ratio, degrees = (observed / simulated) ** 2, len(details.profiles) - 1
    point_degrees = details.edge.scatter.degrees_of_freedom
    if math.isinf(point_degrees):
        return bool(chdtrc(degrees, degrees * ratio) < _SCATTER_LEVEL)
    return bool(fdtrc(degrees, point_degrees, ratio) < _SCATTER_LEVEL)
