"""Chooses the sentences that tell how a plate was measured and evaluated."""

import math
from collections.abc import Iterator

from certgen.kinds.surface_plate.job.loading import Plate
from certgen.kinds.surface_plate.sentences import method as sentences
from certgen.wording.phrases import Distance, Listed, Message, Numeral, Paragraph


def describe(plate: Plate, unit: str) -> Paragraph:
    pattern, instrument = plate.pattern, plate.settings.measurement.instrument
    return Paragraph(
        _pattern(plate, unit),
        sentences.INSTRUMENTS[instrument]() if instrument else None,
        *(_frame(plate, unit) if pattern.has_frame else ()),
        *(_free_lines(plate, unit) if pattern.free_lines else ()),
        *(() if pattern.lines else _points(plate)),
        *_heights(plate),
        sentences.FLATNESS_IS[plate.plane](),
        sentences.END_POINTS_OF_LINES() if (pattern.name, plate.plane) == ("lines", "EDPL") else None,
    )


def _pattern(plate: Plate, unit: str) -> Message:
    pattern = plate.pattern
    if pattern.name == "lines" and (circle := plate.measured_circle):
        return sentences.LINES_IN_A_CIRCLE(number=len(pattern.lines), diameter=marked_distance(circle, unit))
    said = marked_distance if pattern.name == "lines" else Distance
    return sentences.PATTERNS[pattern.name](
        number=len(pattern.frame.lines if pattern.has_frame else pattern.lines or pattern.x),
        length=said(pattern.length, unit),
        width=said(pattern.width, unit),
    )


def marked_distance(metres: float, unit: str) -> Distance:
    """To the nearest mark of a rule: 1 mm, or 0.1 in."""
    mark = 1e-3 if unit in ("µm", "mm") else 0.00254
    return Distance(round(metres / mark) * mark, unit)


def _free_lines(plate: Plate, unit: str) -> Iterator[Message]:
    lines = plate.pattern.free_lines
    if plate.pattern.has_frame:
        yield sentences.FURTHER_LINES(count=len(lines), lines=Listed(lines))
    else:
        steps = sorted({line.step for line in lines.values()})
        yield sentences.STEPS_OF(step=Listed(Distance(step, unit) for step in steps))


def _frame(plate: Plate, unit: str) -> Iterator[Message]:
    pattern = plate.pattern
    counts = {line.way: line.steps for line in pattern.lines.values()}
    steps = {line.way: Distance(line.step, unit) for line in pattern.lines.values()}
    yield sentences.STEPS(
        across=counts["length"], length_step=steps["length"], deep=counts["width"], width_step=steps["width"]
    )
    if "diagonal" not in counts:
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
    elif plate.pattern.free_lines:
        yield sentences.TIED_AT_CROSSINGS()
    elif plate.pattern.lines:
        yield from [sentences.WEIGHTED()] * model.weighted
        yield from [sentences.HAITJEMA()] * (plate.pattern.name == "union-jack")
