"""A straightness job: its keys, its runs and the scatter of a probed point."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from certgen.errors import InputError
from certgen.job import sections
from certgen.job.cmm_keys import PermissibleError
from certgen.job.files import JobFiles
from certgen.job.key_types import Section
from certgen.job.loaded_job import Job
from certgen.job.quantities.parsing import Length, Quantity, SmallLength, Unit
from certgen.job.starter import common_sections
from certgen.kinds.straightness.gaussian_filter import gaussian_filter
from certgen.kinds.straightness.propagation import PointScatter
from certgen.kinds.straightness.readings import ReadingKeys, Run, read_edge
from certgen.metrology.geometry.lines import Array, Line, profile, turn

MAXIMUM_SIMULATED_POINTS = 200_000_000  # trials × points
# Relative to the edge's length. Past this, which way the edge runs is itself in doubt.
_WIDEST_SCATTER = 0.01
# ISO 12780-2 asks for seven points in a cut-off. With fewer cut-offs in an edge, its form is filtered too.
_POINTS_IN_A_CUTOFF, _CUTOFFS_IN_AN_EDGE = 7, 5


class PointUncertainty(Section):
    x: SmallLength | None = None
    y: SmallLength | None = None
    correlation: Annotated[float, Field(gt=-1, lt=1, strict=True)] | None = None


class Measurement(ReadingKeys):
    point_uncertainty: PointUncertainty = Field(default_factory=PointUncertainty)
    mpe: PermissibleError | None = None

    @property
    def unit_along(self) -> Unit:
        return self.position_unit or self.unit


class Method(sections.Simulation):
    line: Line = "MZLI"
    confidence: Annotated[float, Field(ge=0.5, lt=1, strict=True)] = 0.99
    propagation: Literal["monte-carlo", "error-ellipse"] = "monte-carlo"
    bias: Literal["guarded", "measured"] = "guarded"
    cutoff: Length | None = None


class Settings(sections.JobSettings):
    position_columns = ("x",)
    own_instrument = "cmm"

    measurement: Measurement
    evaluation: Method = Field(default_factory=Method)
    conformity: sections.Conformity = Field(default_factory=sections.Conformity)


@dataclass(frozen=True)
class Edge:
    """`repeated_point` has one row of x and y, in metres, for each probing."""

    runs: tuple[Run, ...]
    scatter: PointScatter
    repeated_point: Array | None


EdgeJob = Job[Settings, Edge]


def load(settings: Settings, files: JobFiles) -> Edge:
    measurement = settings.measurement
    stated = measurement.point_uncertainty
    if measurement.repeated_point and (stated.x or stated.y):
        raise InputError(
            "repeated_point and point_uncertainty both give the uncertainty of a point",
            key="measurement.point_uncertainty",
            remedy="Remove one. Beside repeated_point, point_uncertainty may hold the correlation alone",
        )
    runs, repeated = read_edge(measurement, files)
    if cutoff := settings.evaluation.cutoff:
        runs = tuple(_filtered(run, cutoff) for run in runs)
    if repeated:
        scatter = PointScatter.of(repeated.points, repeated.last_digit, stated.correlation)
        edge = Edge(runs, scatter, repeated.points)
    else:
        edge = Edge(runs, _stated_scatter(stated), None)

    first = runs[0]
    if max(edge.scatter.x, edge.scatter.y) > _WIDEST_SCATTER * profile(first.x, first.y, "LSLI").length:
        raise InputError(
            f"a point's uncertainty is over {_WIDEST_SCATTER:.0%} of the edge's length",
            key=f"measurement.{'repeated_point' if measurement.repeated_point else 'point_uncertainty'}",
            remedy="Check the units, and that this describes one point probed many times",
        )
    if settings.evaluation.trials * first.probed > MAXIMUM_SIMULATED_POINTS:
        raise InputError(
            f"trials times the first run's {first.probed:,} points is past the limit of "
            f"{MAXIMUM_SIMULATED_POINTS:,}",
            key="evaluation.trials",
            remedy=f"Give at most {MAXIMUM_SIMULATED_POINTS // first.probed}",
        )
    return edge


def _filtered(run: Run, cutoff: Quantity) -> Run:
    fitted = profile(run.x, run.y, "LSLI")
    gaps = np.diff(np.unique(fitted.along))
    shortest = max(_POINTS_IN_A_CUTOFF * float(gaps.mean()), 2 * float(gaps.max()))
    longest = fitted.length / _CUTOFFS_IN_AN_EDGE
    # A CMM's points are never spaced quite evenly.
    if not 0.99 * shortest <= cutoff.si <= 1.01 * longest:
        raise InputError(
            f"a cut-off of {cutoff} does not suit run {run.name}. It must span {_POINTS_IN_A_CUTOFF} points "
            f"and twice the widest gap, and fit {_CUTOFFS_IN_AN_EDGE} times into the run",
            key="evaluation.cutoff",
            remedy=f"Give one from {shortest * 1e3:.3g} to {longest * 1e3:.3g} mm"
            if shortest < longest
            else "Remove it, or scan the edge more closely",
        )
    places, smoothing = gaussian_filter(fitted.along, cutoff.si)
    x, y = turn(places, smoothing @ fitted.across, -fitted.angle)
    return Run(run.name, x + run.x.mean(), y + run.y.mean(), smoothing)


def _stated_scatter(stated: PointUncertainty) -> PointScatter:
    if not (stated.x and stated.y and stated.x.si + stated.y.si > 0):
        raise InputError(
            "the uncertainty of a probed point is needed, in x and in y",
            key="measurement.point_uncertainty",
            remedy='Give point_uncertainty = {x = "1.2 µm", y = "1.7 µm"}, or name a file of one point '
            'probed many times: repeated_point = "repeated-point.csv"',
        )
    return PointScatter(stated.x.si, stated.y.si, stated.correlation or 0.0)


_SIZE = '# length = "400 mm"          # of the edge, to show that enough of it was probed\n'
_STARTER = """
[measurement]
readings = "profile.csv"     # one row a point; the edge may lie at any angle, and run may be left out
unit = ""                    # of x and y: "mm", "in" ...
repeated_point = "repeated-point.csv"    # one point probed many times; or instead:
# point_uncertainty = {x = "1.2 µm", y = "1.7 µm", correlation = 0}
# mpe = {constant = "2 µm", per_length = "4 µm/m"}    # the machine's maximum permissible error

[evaluation]
# line = "MZLI"              # minimum zone; or "LSLI", least squares; "EPLI", end points
# cutoff = "8 mm"            # of a Gaussian filter, for a scanned edge
# propagation = "monte-carlo"    # or "error-ellipse", with confidence = 0.99

[conformity]
# tolerance = "100 µm"
# specification = "Drawing 4711, rev. C"    # where the tolerance comes from
# rule = "simple"            # or "guarded", "non-binary", "iso-14253-1", "z540.3"
"""


def starter() -> dict[str, str]:
    return {
        "job.toml": common_sections("straightness", _SIZE) + _STARTER,
        "profile.csv": "run,x,y\n",
        "repeated-point.csv": "x,y\n",
    }
