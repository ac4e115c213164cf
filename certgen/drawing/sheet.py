"""A drawing in millimetres on the paper, y upwards, written straight to SVG.

It needs no matplotlib, whose import takes longer than all of a plate's pictures. Text becomes outlines, so
it looks the same in every engine. Many like parts make one path, since WeasyPrint pays for each element.
"""

import contextlib
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from certgen.drawing.export import data_uri
from certgen.drawing.lettering import TEXT_SIZE, Line, fitted, spoken
from certgen.drawing.outlines import outline
from certgen.drawing.palette import INK
from certgen.drawing.typeface import MILLIMETRES_PER_POINT, text_width
from certgen.wording.phrases import Value
from certgen.wording.voice import PLAIN, Voice

Side = Literal["left", "centre", "right"]
Level = Literal["top", "middle", "bottom"]

_UNITS = 200  # of the SVG to a millimetre, so that whole numbers will do
_SECOND_LANGUAGE = 0.85  # of the first's size
_LEADING, _CAPITALS = 1.15, 0.66  # of the size
_SHARES = {"left": 0.0, "centre": 0.5, "right": 1.0, "top": 0.0, "middle": 0.5, "bottom": 1.0}


class Sheet:
    """Later parts cover earlier ones. Widths of lines and sizes of dots and type are in points."""

    def __init__(self, width: float, height: float, voice: Voice = PLAIN) -> None:
        self.width, self.height, self.voice = width, height, voice
        self._parts: list[str] = []

    def lines(
        self,
        paths: Iterable[ArrayLike],
        colour: str,
        width: float,
        *,
        dashes: Sequence[float] = (),
        opacity: float = 1,
    ) -> None:
        """Each path is rows of x and y."""
        self._add("".join(map(self._path, paths)), f'fill="none" {_stroke(colour, width, dashes, opacity)}')

    def shapes(
        self,
        outlines: Iterable[ArrayLike],
        fill: str,
        edge: str = "",
        width: float = 0,
        *,
        opacity: float = 1,
    ) -> None:
        """An outline inside another is a hole in it. `opacity` is the edge's."""
        stroke = _stroke(edge, width, (), opacity) if edge else ""
        self._add(
            "".join(self._path(each) + "Z" for each in outlines),
            f'fill="{fill}" fill-rule="evenodd" {stroke}',
        )

    def dots(self, places: ArrayLike, colour: str, diameter: float) -> None:
        path = "".join(f"M{x} {y}L{x + 1} {y}" for x, y in self._whole(places).tolist())
        self._add(path, f'fill="none" stroke-linecap="round" {_stroke(colour, diameter)}')

    @contextlib.contextmanager
    def within(self, border: ArrayLike) -> Iterator[None]:
        """What is drawn meanwhile is cut off at this outline."""
        name = f"c{len(self._parts)}"
        self._parts.append(f'<defs><clipPath id="{name}"><path d="{self._path(border)}Z"/></clipPath></defs>')
        self._parts.append(f'<g clip-path="url(#{name})">')
        yield
        self._parts.append("</g>")

    def picture(
        self, colours: NDArray[np.uint8], left: float, bottom: float, right: float, top: float
    ) -> None:
        """Rows of RGB pixels, from the top."""
        from PIL import Image

        stream = io.BytesIO()
        Image.fromarray(colours).save(stream, "JPEG", quality=95, subsampling=0)
        (x, y), (end_x, end_y) = self._whole([(left, top), (right, bottom)]).tolist()
        self._parts.append(
            f'<image x="{x}" y="{y}" width="{end_x - x}" height="{end_y - y}" preserveAspectRatio="none" '
            f'href="{data_uri("image/jpeg", stream.getvalue())}"/>'
        )

    def write(
        self,
        x: float,
        y: float,
        text: Value | list[Line],
        *,
        side: Side = "centre",
        level: Level = "middle",
        colour: str = INK,
        size: float = TEXT_SIZE,
        bold: bool = False,
        room: float | None = None,
        lines: int = 1,
        after: Value = "",
        turn: float = 0,
        spacing: float = 0,
    ) -> None:
        """With `room`, as `lettering.fitted` sets it; without, in the first language.

        `side` and `level` say which part of its capitals' box stands at the point. `turn` is in degrees,
        anticlockwise, and `spacing` is added between letters, in ems.
        """
        if not isinstance(text, list):
            text = (
                fitted(self.voice, text, room, lines=lines, after=after, size=size, bold=bold)
                if room
                else [Line(spoken(self.voice, text, after))]
            )
        along = np.array([math.cos(math.radians(turn)), math.sin(math.radians(turn))])
        baseline = _SHARES[level] * block_height(text, size) - _CAPITALS * size * MILLIMETRES_PER_POINT
        for index, line in enumerate(text):
            em = _size(line, size) * MILLIMETRES_PER_POINT
            baseline -= _LEADING * em if index else 0
            template, points, width = outline(line.text, bold, spacing)
            right, up = (em * (points - [_SHARES[side] * width, 0]) + [0, baseline]).T
            places = np.outer(right, along) + np.outer(up, [-along[1], along[0]]) + [x, y]
            self._parts.append(f"<!-- {escape(line.text, quote=False).replace('--', '-‐')} -->")
            self._add(template % tuple(self._whole(places).ravel().tolist()), f'fill="{colour}"')

    def svg(self) -> bytes:
        size = f'width="{self.width:.2f}mm" height="{self.height:.2f}mm"'
        view = f'viewBox="0 0 {round(self.width * _UNITS)} {round(self.height * _UNITS)}"'
        parts = "\n".join(self._parts)
        return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {view}>\n{parts}\n</svg>'.encode()

    def _add(self, path: str, style: str) -> None:
        if path:
            self._parts.append(f'<path d="{path}" {style}/>')

    def _whole(self, places: ArrayLike) -> NDArray[np.int64]:
        flipped = np.reshape(places, (-1, 2)) * [1, -1] + [0, self.height]
        return np.rint(flipped * _UNITS).astype(np.int64)

    def _path(self, places: ArrayLike) -> str:
        points = self._whole(places)
        if len(points) > 2:
            before, after = (points[1:-1] - points[:-2]).T, (points[2:] - points[1:-1]).T
            is_straight = (before[0] * after[1] == before[1] * after[0]) & ((before * after).sum(axis=0) > 0)
            points = points[np.r_[True, ~is_straight, True]]
        return "M" + "L".join(f"{x} {y}" for x, y in points.tolist())


def box(left: float, bottom: float, right: float, top: float) -> list[tuple[float, float]]:
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def block_width(lines: Sequence[Line], size: float = TEXT_SIZE, *, bold: bool = False) -> float:
    return max(text_width(line.text, _size(line, size), bold=bold) for line in lines)


def block_height(lines: Sequence[Line], size: float = TEXT_SIZE) -> float:
    """From the top of the first line's capitals to the last line's baseline."""
    return (
        _CAPITALS * size + sum(_LEADING * _size(line, size) for line in lines[1:])
    ) * MILLIMETRES_PER_POINT


def _size(line: Line, size: float) -> float:
    return size * _SECOND_LANGUAGE if line.is_second_language else size


def _stroke(colour: str, width: float, dashes: Sequence[float] = (), opacity: float = 1) -> str:
    scale = MILLIMETRES_PER_POINT * _UNITS
    style = f'stroke="{colour}" stroke-width="{width * scale:.1f}" stroke-linejoin="round"'
    if dashes:
        style += f' stroke-dasharray="{" ".join(f"{dash * scale:.0f}" for dash in dashes)}"'
    return style if opacity == 1 else f'{style} stroke-opacity="{opacity}"'
