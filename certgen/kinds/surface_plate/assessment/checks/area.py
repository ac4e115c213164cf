"""Whether the part of the plate that was not measured could overturn the verdict."""

from dataclasses import dataclass

from certgen.checks.area import Extent, area_check, area_unknown
from certgen.evaluation.checks import Check, Outcome
from certgen.kinds.surface_plate.assessment.description import marked_distance
from certgen.kinds.surface_plate.assessment.surface import Surface
from certgen.kinds.surface_plate.assessment.verdict import Judge, Judgement
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.border import estimate_to_border
from certgen.kinds.surface_plate.sentences import warnings
from certgen.kinds.surface_plate.sentences.verdict import REST_OF_PLATE
from certgen.wording.notices import Notice
from certgen.wording.phrases import Distance, Length, Paragraph, Text


@dataclass(frozen=True)
class Area:
    """`estimate` is the flatness out to the border, in metres; None without the plate's size."""

    check: Check
    estimate: float | None = None
    not_assessed: tuple[Text, ...] = ()


def check_area(plate: Plate, surface: Surface, judgement: Judgement, judge: Judge, unit: str) -> Area:
    pattern, outline, judged = plate.pattern, plate.outline, plate.judged
    claim, best = judgement.claim, judgement.best_grade
    if not (outline and judged):
        return Area(area_unknown(claim, "item.length", "item.width"))
    found = estimate_to_border(pattern, surface.heights, plate.plane, judged)
    estimate, size = max(found.flatness, surface.flatness.value), outline.edge.size
    said = marked_distance if pattern.name == "lines" else Distance
    finding = (warnings.ESTIMATE_ON_A_DISC if outline.edge.is_round else warnings.ESTIMATE)(
        length=said(pattern.length, unit),
        width=said(pattern.width, unit),
        diameter=marked_distance(plate.measured_circle or 0.0, unit),
        border=Distance((size - judged.edge.size).real / 2, unit),
        estimate=Length(estimate, unit),
    )
    advice = Paragraph(warnings.MEASURE_FURTHER(), warnings.CHECK_SIZE() if pattern.lines else None)
    share = min(pattern.length / size.real, pattern.width / size.imag)
    extent = Extent(share, estimate, found.waviness, finding, advice)
    check = area_check(claim, extent)
    if check.outcome is Outcome.AGREES and found.is_blind and claim.conforms:
        check = Check.made("area", [warnings.BOW_UNSEEN().decisive()])
    elif check.outcome is Outcome.AGREES and best and judge(estimate).best_grade != best:
        # A best grade other than the one that is judged gets a remark, and no doubt.
        remark = Notice("area", Paragraph(finding, warnings.WOULD_MISS_GRADE(grade=best)), advice)
        check = Check.made("area", [remark])
    return Area(check, estimate, (REST_OF_PLATE(),) * extent.is_partial)
