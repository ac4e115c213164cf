"""Which of the corrections since the first release bear on a plate, for the lab's review of old records."""

from collections.abc import Iterator

from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.sentences import corrections as sentences
from certgen.wording.phrases import Distance, Message


def corrections(plate: Plate) -> Iterator[Message]:
    pattern, face, unit = plate.pattern, plate.layout.face, plate.settings.distance_unit
    if pattern.placement != "spread" and plate.model.other_orders:
        if not pattern.has_fitting_diagonals:
            yield sentences.DIAGONALS(misfit=Distance(abs(pattern.diagonal_misfit), unit))
        elif any(steps % 2 for steps in pattern.steps.values()):
            yield sentences.ODD_LINES()
    if plate.method == "common-reference":
        if plate.settings.uncertainty.drift:
            yield sentences.DRIFT()
        if len({len(plate.survey.lines[line]) for line in plate.rises.zeros}) > 1:
            yield sentences.REPEATS()
    if face and face.tilt:
        yield sentences.TILT()
