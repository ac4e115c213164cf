"""Whether a first row of zeros was taken the wrong way: as a reading, or as only the starting station."""

import math

import numpy as np

from certgen.kinds.surface_plate.model.outline import Outline
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.sentences import warnings
from certgen.reading.survey import Survey
from certgen.surveys.blunders.noise import Noise, all_runs
from certgen.wording.notices import Notice
from certgen.wording.phrases import Listed, Message, Number

# One sign may be chance. It takes one more to question a job that has said which it means.
_SIGNS_NEEDED = 2


def first_row_notices(
    survey: Survey, pattern: Pattern, noise: Noise, outline: Outline | None, taken: str | None
) -> list[Notice]:
    """`taken` is the job's `first_row`."""
    if taken == "station":
        signs = _geometry_signs(pattern, outline, +1)
        finding, advice = warnings.MAY_BE_READING, warnings.SET_READING
    else:
        readings = [run.readings for _, run in all_runs(survey)]
        if any(each[0] or each.size < 2 for each in readings) or not any(map(np.any, readings)):
            return []
        signs = _geometry_signs(pattern, outline, -1) + _jump_signs(readings, noise)
        finding, advice = warnings.MAY_BE_STATION, warnings.SET_STATION
    if sum(weight for weight, _ in signs) < _SIGNS_NEEDED + (taken == "reading"):
        return []
    return [Notice("first-row", finding(), advice(signs=Listed(sign for _, sign in signs)))]


def _geometry_signs(pattern: Pattern, outline: Outline | None, change: int) -> list[tuple[int, Message]]:
    """What speaks for each line having `change` more steps, with its weight."""
    if not pattern.has_frame:
        return []
    step = {line.way: line.step for line in pattern.lines.values()}
    sides = (pattern.length + change * step["length"], pattern.width + change * step["width"])
    signs = []
    if outline and not outline.edge.is_round:
        plate_size = outline.edge.size.real, outline.edge.size.imag
        if sides[0] > plate_size[0] or sides[1] > plate_size[1]:
            return []
        borders = (
            (plate_size[0] - pattern.length) / step["length"],
            (plate_size[1] - pattern.width) / step["width"],
        )
        if min(borders) < 0.25:
            signs.append((1, warnings.NO_BORDER()))
    if "diagonal" in step:
        walked = pattern.diagonal + pattern.diagonal_misfit + change * step["diagonal"]
        now, then = (
            abs(gap) / step["diagonal"] for gap in (pattern.diagonal_misfit, walked - math.hypot(*sides))
        )
        if then < now - 0.25:
            is_clear = now > 0.5 or then < 0.05
            signs.append(
                (1 + is_clear, warnings.WOULD_FIT_BETTER(now=Number(now, ".1f"), then=Number(then, ".1f")))
            )
        elif now < 0.05:
            return []
    if pattern.name == "union-jack" and all(count % 2 for count in pattern.frame.steps.values()):
        signs.append((1, warnings.ALL_ODD()))
    return signs


def _jump_signs(readings: list[np.ndarray], noise: Noise) -> list[tuple[int, Message]]:
    """After a true zeroed reading the next is near it; after a mere station it is the instrument's offset."""
    usual = np.nanmedian(np.abs(np.concatenate([np.diff(each[1:]) for each in readings] + [[noise.scatter]])))
    jumps = sum(bool(abs(each[1]) > 8 * max(usual, noise.rounding)) for each in readings)
    return [(3, warnings.JUMP_AFTER_ZERO())] if 2 * jumps >= len(readings) else []
