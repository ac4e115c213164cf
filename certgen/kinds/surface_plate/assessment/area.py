"""Whether the part of the plate that was not measured could overturn the verdict."""

from dataclasses import dataclass

from certgen.kinds.surface_plate.assessment.surface import Surface
from certgen.kinds.surface_plate.assessment.verdict import Judge, Judgement
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.border import flatness_to_border
from certgen.kinds.surface_plate.sentences import warnings
from certgen.kinds.surface_plate.sentences.verdict import REST_OF_PLATE
from certgen.wording.notices import Notice
from certgen.wording.phrases import Distance, Length, Paragraph, Text

# A pattern that covers less of a side leaves out far more than a border: often a step or a size mistyped.
_LEAST_COVER = 2 / 3


@dataclass(frozen=True)
class Area:
    """`estimate` is the flatness out to the border, in metres; None without the plate's size."""

    estimate: float | None = None
    warnings: tuple[Notice, ...] = ()
    not_assessed: tuple[Text, ...] = ()


def check_area(plate: Plate, surface: Surface, judgement: Judgement, judge: Judge, unit: str) -> Area:
    pattern, size, corner, border = plate.pattern, plate.size, plate.layout.corner, plate.border
    if not (size and corner) or border is None or 2 * border >= min(size):
        return Area()
    lower = (corner[0] + border, corner[1] + border)
    upper = (corner[0] + size[0] - border, corner[1] + size[1] - border)
    estimate = max(
        flatness_to_border(pattern, surface.heights, plate.plane, lower, upper), surface.flatness.value
    )
    whole = judge(estimate)
    is_overturned = (
        judgement.decision in ("pass", "conditional-pass") and whole.decision != judgement.decision
    )
    loses_grade = bool(judgement.best_grade) and whole.best_grade != judgement.best_grade
    is_partial = min(pattern.length / size[0], pattern.width / size[1]) < _LEAST_COVER - 1e-9
    if not (is_overturned or loses_grade or is_partial):
        return Area(estimate)
    finding = Paragraph(
        warnings.ESTIMATE(
            length=Distance(pattern.length, unit),
            width=Distance(pattern.width, unit),
            border=Distance(border, unit),
            estimate=Length(estimate, unit),
        ),
        warnings.WOULD_NOT_PASS() if is_overturned else None,
        warnings.WOULD_CHANGE_GRADE(grade=judgement.best_grade or "")
        if loses_grade and not is_overturned
        else None,
    )
    advice = Paragraph(
        warnings.CHECK_SIZE() if is_partial and pattern.lines else None, warnings.MEASURE_FURTHER()
    )
    # Where no grade was asked for, the best grade is the decision.
    is_decisive = is_overturned or (loses_grade and judgement.decision is None)
    return Area(estimate, (Notice("area", finding, advice, is_decisive),), (REST_OF_PLATE(),) * is_partial)
