"""A line of text as the outlines of its letters."""

import re
import unicodedata
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from certgen.drawing.typeface import lettering_font

# Hebrew and Arabic letters, without Arabic's digits, which run from left to right.
_LEFTWARD = "\u0590-\u065f\u066d-\u06ef\u06fa-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_LEFTWARD_RUN = re.compile(f"( ?[{_LEFTWARD}](?:[{_LEFTWARD} ,'\"-]*[{_LEFTWARD}])? ?)")


class _Pen:
    def __init__(self) -> None:
        self.template = ""
        self.points: list[tuple[float, float]] = []

    def moveTo(self, *points: tuple[float, float]) -> None:
        self._add("M", points)

    def lineTo(self, *points: tuple[float, float]) -> None:
        self._add("L", points)

    def curveTo(self, *points: tuple[float, float]) -> None:
        self._add("C", points)

    def qCurveTo(self, *points: tuple[float, float]) -> None:
        self._add("Q", points)

    def closePath(self) -> None:
        self._add("Z", ())

    def _add(self, command: str, points: tuple[tuple[float, float], ...]) -> None:
        self.template += command + " ".join(["%d %d"] * len(points))
        self.points += points


@lru_cache(maxsize=512)
def outline(text: str, bold: bool, spacing: float = 0) -> tuple[str, NDArray[np.float64], float]:
    """An SVG path with a %d for each coordinate, its points, and the text's width. Lengths are in ems."""
    font, pen, width = lettering_font(text, bold), _Pen(), 0.0
    origins: list[tuple[float, float]] = []
    for run in _runs(text):
        for glyph, right, up, advance in font.shaped(run):
            font.draw(glyph, pen)
            origins += [(width + right, up)] * (len(pen.points) - len(origins))
            width += advance + spacing
    points = np.reshape(pen.points, (-1, 2)) / font.face.upem + np.reshape(origins, (-1, 2))
    return pen.template, points, width - spacing


def _runs(text: str) -> list[str]:
    """Stretches of one direction, from left to right. A label nests them no deeper."""
    runs = [run for run in _LEFTWARD_RUN.split(text) if run]
    strong = (way for way in map(unicodedata.bidirectional, text) if way in ("L", "R", "AL"))
    if next(strong, "L") != "L":
        return runs[::-1]
    return [part for run in runs for part in re.split("(^ | $)", run) if part]
