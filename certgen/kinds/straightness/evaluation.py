"""An edge's straightness, with its budget and verdict."""

import math
import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace

from certgen.checks.area import line_area_check
from certgen.checks.claim import Claim
from certgen.evaluation import Evaluation, Result
from certgen.evaluation.plausibility import trials_notices
from certgen.kinds import sentences as shared
from certgen.kinds.machine_error import machine_lines
from certgen.kinds.straightness import sentences
from certgen.kinds.straightness.details import EdgeDetails, EdgeEvaluation
from certgen.kinds.straightness.job import Edge, EdgeJob, Settings
from certgen.kinds.straightness.propagation import formula_uncertainty, gum_uncertainty, simulate_run
from certgen.metrology.conformity.rules import Verdict, decide
from certgen.metrology.geometry.lines import LINES, profile
from certgen.metrology.uncertainty.budget import FINEST_SCATTER, Contribution, complete_budget
from certgen.metrology.uncertainty.distributions import f_above
from certgen.metrology.uncertainty.monte_carlo import Progress
from certgen.surveys.sentences import SCATTER_NOTE
from certgen.wording.notices import Notice
from certgen.wording.phrases import Length, Listed, Number, Numeral, Paragraph, Text
from certgen.wording.rounding import format_length

_SCATTER_LEVEL = 0.01
_SHORTEST_RUN = 0.95  # of the longest


def evaluate(job: EdgeJob, progress: Progress | None = None) -> EdgeEvaluation:
    settings = job.settings
    details = _analyse(settings, job.data, progress)
    value, rule = details.mean(details.line), settings.conformity
    lines, scatter = _budget_lines(details, job.unit), job.data.scatter
    # A repeated point that does not scatter shows only how many digits were written.
    is_unfounded = bool(settings.measurement.repeated_point) and max(scatter.x, scatter.y) < FINEST_SCATTER
    lines = [replace(line, is_unfounded=is_unfounded) for line in lines]
    budget = complete_budget(lines, settings, details.length, value, "straightness")

    def judge(straightness: float) -> Verdict | None:
        return decide(straightness, rule.tolerance.si, budget, rule) if rule.tolerance else None

    result = Result("straightness", shared.STRAIGHTNESS(), value, budget, judge(value), is_sampled=True)
    longest = max(details.reported_profiles, key=lambda fitted: fitted.length)
    area = line_area_check(
        Claim(result), longest.along, longest.across, details.line, settings.item.length, job.unit
    )
    return Evaluation(
        job=job,
        results=(result,),
        details=details,
        method=_method(details),
        warnings=(
            *[sentences.DIGITS_ALONE().decisive()] * is_unfounded,
            *_warnings(details, judge, job.unit),
            *trials_notices(details.simulation.summary),
        ),
        notes=tuple(_notes(details)),
    ).checked(area)


def _analyse(settings: Settings, edge: Edge, progress: Progress | None) -> EdgeDetails:
    method = settings.evaluation
    profiles = tuple({line: profile(run.x, run.y, line) for line in LINES} for run in edge.runs)
    first, smoothing = profiles[0][method.line], edge.runs[0].smoothing
    simulations = simulate_run(
        first, method.line, edge.scatter, method.confidence, method.trials, method.seed, progress, smoothing
    )
    values = [fits[method.line].straightness for fits in profiles]
    uncertainty = {
        "formula": formula_uncertainty(profiles[0]["LSLI"], edge.scatter, smoothing),
        "gum": gum_uncertainty(first, method.line, edge.scatter, smoothing),
        **{name: simulation.summary.standard_deviation for name, simulation in simulations.items()},
        "experiment": statistics.stdev(values) if len(values) > 1 else None,
    }
    return EdgeDetails(settings, edge, profiles, uncertainty, simulations)


def _budget_lines(details: EdgeDetails, unit: str) -> list[Contribution]:
    """Averaging runs shrinks their scatter, but neither the bias that each holds nor the machine's error.

    The scatter of the mean is that of one run over √runs (JCGM 100, 4.2.3), in metres.
    """
    runs, method, simulation = len(details.profiles), details.budgeted_method, details.simulation
    one_run = details.uncertainty[method] or 0.0
    point_degrees = details.edge.scatter.degrees_of_freedom
    is_observed = method == "experiment"
    is_guarded = details.settings.evaluation.bias == "guarded"
    lines = [
        Contribution(
            sentences.SCATTER_LINES[method](),
            one_run / math.sqrt(runs),
            type="A",
            degrees_of_freedom=runs - 1 if is_observed else point_degrees,
            stated=Numeral(f"{format_length(one_run, unit)} {unit}"),
            sensitivity=1 / math.sqrt(runs),
            group=None if is_observed else "point",
        ),
        Contribution(
            shared.BIAS(),
            abs(simulation.guarded_bias if is_guarded else simulation.bias),
            degrees_of_freedom=point_degrees,
            group="point",
        ),
    ]
    return [*lines, *machine_lines(details.settings.measurement.mpe)]


def _method(details: EdgeDetails) -> Paragraph:
    counts = [run.probed for run in details.edge.runs]
    cutoff = details.settings.evaluation.cutoff
    fewest, most = min(counts), max(counts)
    runs, unit = len(details.profiles), details.settings.measurement.unit_along
    return Paragraph(
        sentences.PROBED(
            points=most if fewest == most else shared.RANGE(low=fewest, high=most),
            length=Number(float(f"{details.length / unit.si:.4g}"), unit=str(unit)),
        ),
        sentences.FILTERED(cutoff=Numeral(cutoff)) if cutoff else sentences.UNFILTERED(),
        shared.MEASURED_FROM[details.line](),
        sentences.MEAN_OF_THE_RUNS(runs=runs) if runs > 1 else None,
    )


def _notes(details: EdgeDetails) -> Iterator[Text]:
    yield SCATTER_NOTE()
    if details.line != "MZLI":
        yield shared.NOT_THE_MINIMUM_ZONE()
    if not details.settings.measurement.mpe:
        yield shared.MACHINE_LEFT_OUT()


def _warnings(details: EdgeDetails, judge: Callable[[float], Verdict | None], unit: str) -> Iterator[Notice]:
    if not details.settings.measurement.mpe:
        yield shared.NO_MACHINE_ERROR()
    fits = dict(zip((run.name for run in details.edge.runs), details.reported_profiles, strict=True))
    if short := [name for name, fit in fits.items() if fit.length < _SHORTEST_RUN * details.length]:
        whole = statistics.fmean(fit.straightness for name, fit in fits.items() if name not in short)
        verdicts = (judge(whole), judge(details.mean(details.line)))
        share = Number(100 * _SHORTEST_RUN, unit="%")
        notice = sentences.SHORT_RUNS(count=len(short), runs=Listed(short), share=share)
        yield notice.decisive(len({verdict and verdict.decision for verdict in verdicts}) > 1)
    if _runs_disagree(details):
        middle = statistics.median(fit.straightness for fit in fits.values())
        name = max(fits, key=lambda name: abs(fits[name].straightness - middle))
        yield sentences.RUNS_DISAGREE(
            run=name, value=Length(fits[name].straightness, unit), median=Length(middle, unit)
        )


def _runs_disagree(details: EdgeDetails) -> bool:
    """An F test of the runs' variance against the simulated one; χ² where a point's is stated."""
    observed, simulated = details.uncertainty["experiment"], details.uncertainty["monte_carlo"]
    if not (observed and simulated):
        return False
    ratio, degrees = (observed / simulated) ** 2, len(details.profiles) - 1
    return f_above(degrees, details.edge.scatter.degrees_of_freedom, ratio) < _SCATTER_LEVEL
