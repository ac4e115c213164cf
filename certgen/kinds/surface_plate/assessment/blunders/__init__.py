"""Find blunders while the technician is still on site. Nothing here changes a reading."""

from certgen.kinds.surface_plate.assessment.blunders.closure import closure_notices
from certgen.kinds.surface_plate.assessment.blunders.first_row import first_row_notices
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.surveys.blunders import line_notices, noise_of
from certgen.surveys.survey import Survey
from certgen.wording.notices import Notice

# DIN 876's coarsest grade allows 40 µm plus 40 µm a metre, and no plate is lapped to 20 nm a metre.
_COARSEST_GRADE = 40e-6
_FINEST_PLATE = 20e-9
# Below this, in metres, a flatness is the rounding error of readings that are all alike.
_ROUNDING = 1e-15
_MOST_OF_A_KIND = 8


def diagnose(
    survey: Survey,
    pattern: Pattern,
    uncertainty: float | None,
    flatness: float,
    plate_size: tuple[float, float] | None,
    *,
    common_reference: bool = False,
    first_row: str | None = None,
) -> tuple[Notice, ...]:
    """`uncertainty` is the stated repeatability in the survey's unit; lengths are in metres."""
    notices = _unit_notices(survey, pattern, flatness)
    if not survey.lines:
        return tuple(notices)
    noise = noise_of(survey, uncertainty)
    zeros = first_row_notices(survey, pattern, noise, plate_size, first_row)
    findings = line_notices(survey, noise, flatness, bool(zeros))
    notices += zeros + findings
    if not zeros:
        suspects = {line for finding in findings for line in finding.lines}
        notices += closure_notices(survey, pattern, noise, suspects, common_reference)
    return tuple(notices)


def _unit_notices(survey: Survey, pattern: Pattern, flatness: float) -> list[Notice]:
    if flatness > _COARSEST_GRADE * (1 + pattern.diagonal):
        finding = "more than the coarsest grade of surface plate allows"
    elif _ROUNDING < flatness < _FINEST_PLATE * pattern.diagonal:
        finding = "less than any plate of this size is made to"
    else:
        return []
    check = "and that they are steps, not running heights" if survey.lines else "and not another unit"
    message = (
        f"The flatness is {finding}, so the unit is probably wrong. "
        f"Check that the readings are in {survey.unit}, {check}."
    )
    return [Notice("unit", message)]
