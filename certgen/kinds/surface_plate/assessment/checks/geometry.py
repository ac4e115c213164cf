"""Whether the result hangs on how the diagonals lay, and lines that glance off each other."""

import math
from collections.abc import Iterator

from certgen.kinds.surface_plate.assessment.surface import surface_of
from certgen.kinds.surface_plate.assessment.verdict import Judge, Judgement
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.line import Placement
from certgen.kinds.surface_plate.model.methods import allowed_methods
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.model.ties import GLANCING, Ties
from certgen.kinds.surface_plate.sentences import warnings
from certgen.metrology.conformity.rules import within
from certgen.wording.notices import Notice
from certgen.wording.phrases import Distance, Length, Numeral

_MOST_GLANCING = 5


def geometry_notices(plate: Plate, judgement: Judgement, judge: Judge, unit: str) -> Iterator[Notice]:
    """Each is decisive if another way in which the diagonals may have lain gives another decision."""
    pattern, reported = plate.pattern, judgement.results[0]
    yield from glancing_notices(pattern)
    if not pattern.along("diagonal"):
        return

    def flatness(placement: Placement) -> float:
        model = plate.model.placed(placement)
        is_possible = plate.method in allowed_methods(model.pattern, plate.rises.zeros)
        return surface_of(plate, model).flatness.value if is_possible else reported.value

    def decides(value: float) -> bool:
        return judge(value).outcome != judgement.outcome

    rivals = []
    if pattern.placement == "spread":
        rivals.append((warnings.SPREAD_DIFFERS, flatness(plate.layout.pattern.placement)))
    elif plate.is_centring_assumed:
        rivals.append((warnings.OTHER_PLACEMENT, flatness("from-start")))
    for concern, value in rivals:
        if decides(value) or not within(abs(value - reported.value), reported.budget.expanded_uncertainty):
            notice = concern(other=Length(value, unit), reported=Length(reported.value, unit))
            yield notice.decisive(decides(value))
    if notice_of_ends := _ends(plate, unit):
        others: tuple[Placement, ...] = ("centred", "from-start", "spread")
        yield notice_of_ends.decisive(any(decides(flatness(other)) for other in others))


def glancing_notices(pattern: Pattern) -> Iterator[Notice]:
    for first, second in Ties(pattern.lines).glancing[:_MOST_GLANCING] if pattern.free_lines else ():
        yield warnings.GLANCING(first=first, second=second, angle=Numeral(f"{math.degrees(GLANCING):.0f}°"))


def _ends(plate: Plate, unit: str) -> Notice | None:
    """A diagonal that would leave the plate, or that ends far from a corner."""
    pattern, outline = plate.layout.pattern, plate.outline
    diagonal_line, *_ = pattern.along("diagonal").values()
    step, along, misfit = diagonal_line.step, diagonal_line.fractions, pattern.diagonal_misfit
    if outline and (gap := float(outline.edge.beyond(pattern.frame.places).max())) > 1e-6:
        return warnings.DIAGONAL_OFF_PLATE(gap=Distance(gap, unit))
    if plate.pattern.placement == "spread":
        is_far = not within(abs(misfit), step)
    elif not within(gap := max(along[0], 1 - along[-1]) * pattern.diagonal, step):
        return warnings.DIAGONAL_SHORT(gap=Distance(gap, unit))
    else:
        # With no size to tell, a whole step past each corner is taken to leave the plate.
        is_far = not outline and within(2 * step, misfit)
    walked, diagonal = Distance(pattern.diagonal + misfit, unit), Distance(pattern.diagonal, unit)
    return warnings.DIAGONAL_MISFIT(walked=walked, diagonal=diagonal) if is_far else None
