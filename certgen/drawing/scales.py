"""Round numbers for a scale, and a sheet's horizontal axis."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from certgen.drawing.lettering import TEXT_SIZE
from certgen.drawing.palette import MUTED
from certgen.drawing.sheet import Sheet
from certgen.drawing.typeface import text_width
from certgen.wording.phrases import Number

_SLACK = 1e-9


def round_step(span: float, most: int, steps: tuple[float, ...] = (1, 2, 5, 10)) -> float:
    """The least round step of which `most` cover the span."""
    decade = 10.0 ** math.floor(math.log10(span / most))
    return next(step * decade for step in steps if step * decade * most >= span * (1 - _SLACK))


def round_levels(top: float, most: int) -> NDArray[np.float64]:
    """Round steps from zero to `top` or just past it."""
    step = round_step(top, most, (1, 2, 2.5, 5, 10))
    return step * np.arange(math.ceil(top / step - _SLACK) + 1.0)


@dataclass(frozen=True)
class Axis:
    """Values from `least` to `most` lie from `left` to `right` on the paper."""

    least: float
    most: float
    left: float
    right: float

    def place(self, values: ArrayLike) -> NDArray[np.float64]:
        share = (np.asarray(values, dtype=np.float64) - self.least) / (self.most - self.least)
        return self.left + share * (self.right - self.left)

    def draw(self, sheet: Sheet, y: float, most_steps: int) -> None:
        """The line, with ticks and their numbers in the 4 mm below it."""
        step = round_step(self.most - self.least, most_steps)
        ticks = step * np.arange(math.ceil(self.least / step - _SLACK), math.floor(self.most / step) + 1)
        places = self.place(ticks)
        marks = [[(x, y), (x, y - 0.9)] for x in places]
        sheet.lines([[(self.left, y), (self.right, y)], *marks], MUTED, 0.5)
        decimals = max(0, -math.floor(math.log10(step) + _SLACK))
        for tick, x in zip(ticks, places, strict=True):
            half = text_width(f"{tick:.{decimals}f}", TEXT_SIZE) / 2
            if half <= x <= sheet.width - half:
                sheet.write(x, y - 1.8, Number(tick, f".{decimals}f"), level="top", colour=MUTED)
