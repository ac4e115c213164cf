"""Whether the part of the plate that was not measured could overturn the verdict."""

from dataclasses import dataclass

from certgen.kinds.surface_plate.assessment.surface import Surface
from certgen.kinds.surface_plate.assessment.verdict import Judge, Judgement
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.border import BorderEstimate, estimate_to_border
from certgen.kinds.surface_plate.sentences import warnings
from certgen.kinds.surface_plate.sentences.verdict import REST_OF_PLATE
from certgen.metrology.conformity.rules import within
from certgen.wording.notices import Notice
from certgen.wording.phrases import Distance, Length, Paragraph, Text

# A pattern that covers less of a side leaves out far more than a border: often a step or a size mistyped.
_LEAST_COVER = 2 / 3
# Peaks between the stations go unseen. In the coverage study, this share of the waviness allowed for them.
_UNSEEN_WAVINESS = 0.05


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
    found = estimate_to_border(pattern, surface.heights, plate.plane, lower, upper)
    estimate = max(found.flatness, surface.flatness.value)
    highest = estimate + _allowance(found, judgement)
    cover = min(pattern.length / size[0], pattern.width / size[1])
    if is_partial := cover < _LEAST_COVER - 1e-9:
        # No quadratic tells of so much. A mistyped step would have shrunk the flatness by this share.
        highest = max(highest, surface.flatness.value / cover)
    consequence = _consequence(judgement, judge(estimate), highest)
    if found.is_blind and judgement.claims_conformity and not consequence:
        return Area(estimate, (warnings.BOW_UNSEEN().decisive(),), (REST_OF_PLATE(),) * is_partial)
    if not (consequence or is_partial):
        return Area(estimate)
    finding = warnings.ESTIMATE(
        length=Distance(pattern.length, unit),
        width=Distance(pattern.width, unit),
        border=Distance(border, unit),
        estimate=Length(estimate, unit),
    )
    advice = Paragraph(
        warnings.CHECK_SIZE() if is_partial and pattern.lines else None, warnings.MEASURE_FURTHER()
    )
    notice = Notice("area", Paragraph(finding, consequence), advice, bool(consequence))
    return Area(estimate, (notice,), (REST_OF_PLATE(),) * is_partial)


def _allowance(found: BorderEstimate, judgement: Judgement) -> float:
    """How far the estimate may fall short. The result's uncertainty counts only if the border adds to it."""
    result = judgement.results[0]
    added = max(found.flatness - result.value, 0.0)
    return min(result.budget.standard_uncertainty, 2 * added) + _UNSEEN_WAVINESS * found.waviness


def _consequence(measured: Judgement, whole: Judgement, highest: float) -> Text | None:
    """What the estimate would change. The best grade is a claim too, and goes on the label."""
    verdict, grade = measured.results[0].verdict, measured.best_grade
    if verdict and verdict.decision in ("pass", "conditional-pass"):
        if whole.decision != verdict.decision:
            return warnings.WOULD_NOT_PASS()
        if not within(highest, verdict.tolerance):
            return warnings.MAY_NOT_PASS()
    if grade and whole.best_grade != grade:
        return warnings.WOULD_MISS_GRADE(grade=grade)
    if grade and not verdict and not within(highest, measured.grade_limits[grade]):
        return warnings.MAY_MISS_GRADE(grade=grade)
    return None
