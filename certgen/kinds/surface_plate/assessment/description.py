"""Chooses the sentences that tell how a plate was measured and evaluated."""

import math
from collections.abc import Iterator

from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.sentences import method as sentences
from certgen.reading.line_directions import DIAGONALS, direction
from certgen.wording.phrases import Distance, Message, Numeral, Paragraph


def describe(plate: Plate, unit: str) -> Paragraph:
    pattern, instrument = plate.pattern, plate.settings.measurement.instrument
    return Paragraph(
        sentences.PATTERNS[pattern.name](
            number=len(pattern.lines) or len(pattern.x),
            length=Distance(pattern.length, unit),
            width=Distance(pattern.width, unit),
        ),
        sentences.INSTRUMENTS[instrument]() if instrument else None,
        *(_lines(plate, unit) if pattern.lines else _points(plate)),
        *_heights(plate),
        sentences.FLATNESS_IS[plate.plane](),
    )


def _lines(plate: Plate, unit: str) -> Iterator[Message]:
    pattern = plate.pattern
    counts = {direction(line): count for line, count in pattern.steps.items()}
    steps = {direction(line): Distance(step, unit) for line, step in pattern.step_lengths.items()}
    yield sentences.STEPS(
        across=counts["length"], length_step=steps["length"], deep=counts["width"], width_step=steps["width"]
    )
    if not any(line in pattern.lines for line in DIAGONALS):
        return
    misfit = pattern.diagonal_misfit
    if pattern.has_fitting_diagonals:
        phrase = sentences.DIAGONALS_FIT
    elif pattern.placement == "spread":
        phrase = sentences.DIAGONALS_SPREAD
    else:
        phrase = sentences.DIAGONALS_PLACED[pattern.placement, misfit > 0]
    gap = abs(misfit) / (2 if pattern.placement == "centred" else 1)
    # A place on a plate is known no better than to 0.1 mm or 0.01 in.
    least = 1e-4 if unit == "µm" else 0.01 * 0.0254
    yield phrase(
        steps=counts["diagonal"], step=steps["diagonal"], gap=Distance(round(gap / least) * least, unit)
    )
    if plate.is_centring_assumed:
        yield sentences.CENTRING_ASSUMED()


def _points(plate: Plate) -> Iterator[Message]:
    face = plate.layout.face
    if face and face.tilt:
        angle = Numeral(f"{math.degrees(face.tilt):.1f}°")
        yield sentences.FACE_TILTED(angle=angle, axis="xyz"[face.outward_axis])
    if plate.layout.is_centred:
        yield sentences.POINTS_CENTRED()


def _heights(plate: Plate) -> Iterator[Message]:
    model = plate.model
    yield sentences.HEIGHTS[plate.method]()
    if plate.method == "common-reference" and len(set(plate.rises.zeros.values())) > 2:
        yield sentences.ZERO_BY_DIRECTION()
    if plate.method == "moody":
        yield from [sentences.SHIFTED()] * model.shift_centre_lines
    elif plate.pattern.lines:
        yield from [sentences.WEIGHTED()] * model.weighted
        yield from [sentences.HAITJEMA()] * (plate.pattern.name == "union-jack")
