"""Whether the verdict hangs on a drift that is neither stated nor measured."""

from collections.abc import Iterator

from certgen.kinds.surface_plate.assessment.surface import Surface
from certgen.kinds.surface_plate.assessment.verdict import Judge, Judgement
from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.sentences.warnings import DRIFT_UNSEEN
from certgen.reading.line_directions import DIAGONALS
from certgen.surveys.repeatability import slope_of
from certgen.wording.notices import Notice

# In radians a line. Nobody would notice so little while reading a level.
_SLIGHT_DRIFT = 2e-6


def drift_notices(plate: Plate, surface: Surface, judgement: Judgement, judge: Judge) -> Iterator[Notice]:
    """Diagonals would show it in the closure. A grid without them takes all of it for twist."""
    is_known = plate.settings.uncertainty.drift or plate.rises.drift
    has_diagonal = any(line in plate.pattern.lines for line in DIAGONALS)
    if is_known or has_diagonal or plate.method != "common-reference":
        return
    drift = surface.map.apply(plate.rises.ramp * _SLIGHT_DRIFT)
    others = (surface.planes.flatness(surface.heights + sign * drift, plate.plane) for sign in (1, -1))
    if any(judge(other.value).outcome != judgement.outcome for other in others):
        yield DRIFT_UNSEEN(drift=slope_of(plate.survey, _SLIGHT_DRIFT))
