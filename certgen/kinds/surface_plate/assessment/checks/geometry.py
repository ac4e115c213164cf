"""Whether the result hangs on how the diagonals lay."""

from collections.abc import Iterator

import numpy as np

from certgen.kinds.surface_plate.assessment.surface import surface_of
from certgen.kinds.surface_plate.assessment.verdict import Judge, Judgement
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.model.methods import allowed_methods
from certgen.kinds.surface_plate.model.pattern import Placement
from certgen.kinds.surface_plate.sentences import warnings
from certgen.metrology.conformity.rules import within
from certgen.reading.line_directions import DIAGONALS
from certgen.wording.notices import Notice
from certgen.wording.phrases import Distance, Length


def geometry_notices(plate: Plate, judgement: Judgement, judge: Judge, unit: str) -> Iterator[Notice]:
    """Each is decisive if another way in which the diagonals may have lain gives another decision."""
    pattern, reported = plate.pattern, judgement.results[0]
    if not any(line in pattern.lines for line in DIAGONALS):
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


def _ends(plate: Plate, unit: str) -> Notice | None:
    """A diagonal that would leave the plate, or that ends far from a corner."""
    pattern, size, corner = plate.layout.pattern, plate.size, plate.layout.corner
    diagonals = [line for line in DIAGONALS if line in pattern.lines]
    step, misfit = pattern.step_lengths[diagonals[0]], pattern.diagonal_misfit
    if size and corner:
        places = np.column_stack([pattern.x, pattern.y]) - corner
        if (gap := float(max(-places.min(), (places - size).max()))) > 1e-6:
            return warnings.DIAGONAL_OFF_PLATE(gap=Distance(gap, unit))
    along = pattern.fractions[diagonals[0]]
    if plate.pattern.placement == "spread":
        is_far = not within(abs(misfit), step)
    elif not within(gap := max(along[0], 1 - along[-1]) * pattern.diagonal, step):
        return warnings.DIAGONAL_SHORT(gap=Distance(gap, unit))
    else:
        # With no size to tell, a whole step past each corner is taken to leave the plate.
        is_far = not size and within(2 * step, misfit)
    walked, diagonal = Distance(pattern.diagonal + misfit, unit), Distance(pattern.diagonal, unit)
    return warnings.DIAGONAL_MISFIT(walked=walked, diagonal=diagonal) if is_far else None
