"""Find blunders while the technician is still on site. Nothing here changes a reading."""

from certgen.kinds.surface_plate.assessment.blunders.closure import closure_notices
from certgen.kinds.surface_plate.assessment.blunders.first_row import first_row_notices
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.sentences import warnings
from certgen.surveys.blunders import ROUNDING, line_notices, noise_of
from certgen.wording.notices import Notice

# DIN 876's coarsest grade allows 40 µm plus 40 µm a metre, and no plate is lapped to 20 nm a metre.
_COARSEST_GRADE = 40e-6
_FINEST_PLATE = 20e-9


def diagnose(plate: Plate, flatness: float) -> list[Notice]:
    """Each line by itself first; then how the lines meet, without those that are already suspect."""
    survey, measurement = plate.survey, plate.settings.measurement
    notices = _unit_notices(plate, flatness)
    if not survey.lines:
        return notices
    stated = plate.rises.in_survey_unit(measurement.repeatability) if measurement.repeatability else None
    noise = noise_of(survey, stated)
    zeros = first_row_notices(survey, plate.pattern, noise, plate.size, measurement.first_row)
    notices += zeros + line_notices(survey, noise, flatness, skip_first=bool(zeros))
    if not zeros:
        notices += closure_notices(plate, noise, {line for notice in notices for line in notice.lines})
    return notices


def _unit_notices(plate: Plate, flatness: float) -> list[Notice]:
    if flatness > _COARSEST_GRADE * (1 + plate.pattern.diagonal):
        finding = warnings.TOO_COARSE
    elif ROUNDING < flatness < _FINEST_PLATE * plate.pattern.diagonal:
        finding = warnings.TOO_FINE
    else:
        return []
    advice = warnings.CHECK_STEP_UNIT if plate.survey.lines else warnings.CHECK_HEIGHT_UNIT
    return [Notice("unit", finding(), advice(unit=plate.survey.unit))]
