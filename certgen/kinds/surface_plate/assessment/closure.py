"""How well a plate's lines meet: the closure test, and Moody's two closure errors."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.equations import Closure
from certgen.kinds.surface_plate.model.methods import Model
from certgen.kinds.surface_plate.model.union_jack import closure_weights
from certgen.kinds.surface_plate.sentences import warnings
from certgen.metrology.conformity.rules import within
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.surveys.repeatability import ClosureTest
from certgen.wording.notices import Notice
from certgen.wording.phrases import Length

MOODY_CLOSURE_LIMIT = 100 * 2.54e-8
# A line is left out of the fit by letting each of its equations be wrong by this many uncertainties.
_LEFT_OUT = 1e4


class LineFit:
    """χ² of a survey's closure under one model.

    Drift within the stated limit, and the error of interpolating at the nodes, keep sound lines apart too.
    They are no blunders, so they are fitted as further effects of the size that they are thought to have.
    For the latter, that is `interpolation` times what another order of interpolation changes.
    """

    def __init__(self, plate: Plate, model: Model, interpolation: float = 1.0) -> None:
        rises, equations, limit = plate.rises, model.equations, plate.settings.uncertainty.drift
        self.degrees_of_freedom = equations.degrees_of_freedom
        self._rises, self._sigmas, self._slices = rises.values, rises.sigmas, model.pattern.rise_slices
        self._closure = Closure(equations, rises.sigmas)
        # Effects that scale with the repeatability, and those that do not.
        noise = [*(() if rises.shared is None else rises.shared)]
        noise += [rises.ramp * rises.drift.sigma] if rises.drift else []
        self._noise = equations.observed @ np.reshape(noise, (-1, len(rises.values))).T
        allowed = [np.empty((equations.count, 0))]
        if limit and not rises.drift:
            allowed.append(equations.observed @ rises.ramp[:, None] * limit.si / math.sqrt(3))
        for other in model.other_orders if interpolation else ():
            unknowns = self._closure.unknowns(rises.values)
            changes = equations.changes_to(other.equations, rises.values, unknowns, rises.sigmas)
            allowed.append(interpolation * changes)
        self._allowed = np.hstack(allowed)

    def test(self) -> ClosureTest:
        return ClosureTest(
            self._closure.misfit(self._rises, self._noise), self.degrees_of_freedom, self.misfit
        )

    def misfit(
        self, repeatability: float, left_out: Collection[str] = (), flipped: str | None = None
    ) -> float:
        """For a repeatability in the survey's unit, without some lines or with one line's sign reversed."""
        rises = self._rises.copy()
        if flipped:
            rises[self._slices[flipped]] *= -1
        free = _LEFT_OUT * self._closure.equations.faults_of(left_out, self._sigmas)
        effects = np.hstack([self._noise, self._allowed / repeatability, free])
        return self._closure.misfit(rises / repeatability, effects)


def closure_test(plate: Plate) -> ClosureTest | None:
    """Spread stations keep the paper's test, which knows no interpolation."""
    if not plate.pattern.lines:
        return None
    return LineFit(plate, plate.model, float(plate.pattern.placement != "spread")).test()


@dataclass(frozen=True)
class ClosureErrors:
    """Where each centre line passes I under Moody's method, and that height's standard uncertainty."""

    errors: Mapping[str, float]
    uncertainties: Mapping[str, float]
    limit: float

    def notices(self, unit: str) -> list[Notice]:
        limit = Length(self.limit, unit)
        return [
            warnings.PAST_CLOSURE_LIMIT(line=line, error=Length(abs(error), unit), limit=limit)
            for line, error in self.errors.items()
            if not within(abs(error), self.limit)
        ]


def closure_errors(plate: Plate, sigmas: Array, shared: Array | None) -> ClosureErrors:
    stated = plate.settings.evaluation.closure_limit
    limit = stated.si if stated else MOODY_CLOSURE_LIMIT
    if plate.pattern.name != "union-jack":
        return ClosureErrors({}, {}, limit)
    # Further lines come last, and take no part in Moody's method.
    frame = plate.pattern.frame
    own = slice(sum(frame.steps.values()))
    sigmas, shared = sigmas[own], None if shared is None else shared[:, own]
    moody, weights = Model(frame, "moody").height_map(sigmas), closure_weights(frame)
    heights = moody.apply(plate.rises.values[own])
    errors = {line: float(weight @ heights) for line, weight in weights.items()}
    return ClosureErrors(errors, moody.uncertainty(weights, sigmas, shared), limit)
