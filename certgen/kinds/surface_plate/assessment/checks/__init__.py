"""What could overturn a plate's verdict: the checks that every survey gets, and those of a plate alone."""

import dataclasses
from functools import cache

from certgen.checks.claim import Claim
from certgen.checks.examined import Examined
from certgen.checks.survey import survey_checks
from certgen.evaluation.checks import Check
from certgen.kinds.surface_plate.assessment.checks.closure import closure_check
from certgen.kinds.surface_plate.assessment.checks.first_row import first_row_notices
from certgen.kinds.surface_plate.assessment.closure import ClosureErrors
from certgen.kinds.surface_plate.assessment.surface import Surface
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.equations import Closure
from certgen.kinds.surface_plate.sentences import warnings
from certgen.surveys.blunders import ROUNDING
from certgen.surveys.budget import Measurand
from certgen.surveys.repeatability import Repeatability, slope_of
from certgen.wording.notices import Notice

# DIN 876's coarsest grade allows 40 µm plus 40 µm a metre, and no plate is lapped to 20 nm a metre.
_COARSEST_GRADE = 40e-6
_FINEST_PLATE = 20e-9
# In radians a line. Nobody would notice so little while reading a level.
_SLIGHT_DRIFT = 2e-6


def examine(
    plate: Plate,
    surface: Surface,
    repeatability: Repeatability,
    measurand: Measurand,
    claim: Claim,
    unit: str,
) -> Examined:
    closure = cache(lambda: Closure(plate.model.equations, plate.rises.sigmas))
    return Examined(
        survey=plate.survey,
        rises=plate.rises,
        keys=plate.settings.measurement,
        given=plate.settings.uncertainty,
        calibration=plate.settings.calibration,
        repeatability=repeatability,
        measurand=measurand,
        claim=claim,
        unit=unit,
        result_of=surface.flatness_of,
        misfit_of=lambda rises: closure().misfit(rises),
    )


def reading_checks(plate: Plate, examined: Examined, errors: ClosureErrors) -> list[Check]:
    """Each line by itself first; then how the lines meet, without those that are already suspect."""
    unit = _unit_notices(plate, examined.claim.value)
    if not plate.survey.lines:
        return survey_checks(examined, unit)
    first_row = plate.settings.measurement.first_row
    zeros = first_row_notices(plate.survey, plate.pattern, examined.noise, plate.outline, first_row)
    checks = {each.name: each for each in survey_checks(examined, [*unit, *zeros], bool(zeros))}
    if _hangs_on_unseen_drift(plate, examined):
        notice = warnings.DRIFT_UNSEEN(drift=slope_of(plate.survey, _SLIGHT_DRIFT))
        checks["drift"] = dataclasses.replace(checks["drift"], notices=(notice,))
    found = (*checks["blunders"].notices, *checks["repeats"].notices)
    suspects = {line for each in found if each.is_doubt for line in each.lines}
    return [*checks.values(), closure_check(plate, examined, errors, None if zeros else suspects)]


def _unit_notices(plate: Plate, flatness: float) -> list[Notice]:
    if flatness > _COARSEST_GRADE * (1 + plate.pattern.span):
        finding = warnings.TOO_COARSE
    elif ROUNDING < flatness < _FINEST_PLATE * plate.pattern.span:
        finding = warnings.TOO_FINE
    else:
        return []
    advice = warnings.CHECK_STEP_UNIT if plate.survey.lines else warnings.CHECK_HEIGHT_UNIT
    return [Notice("unit", finding(), advice(unit=plate.survey.unit))]


def _hangs_on_unseen_drift(plate: Plate, examined: Examined) -> bool:
    """Diagonals would show it in the closure. A grid without them takes all of it for twist."""
    rises = plate.rises
    is_known = plate.settings.uncertainty.drift or rises.drift
    has_diagonal = plate.pattern.along("diagonal") or "least-squares" in plate.models
    if is_known or has_diagonal or plate.method != "common-reference":
        return False
    others = (examined.result_of(rises.values + sign * _SLIGHT_DRIFT * rises.ramp) for sign in (1, -1))
    return any(map(examined.claim.is_changed_by, others))
