"""matplotlib figures in the certificate's style and the customer's language. `export` makes files of them.

The style is set on each figure rather than in matplotlib's global settings, which belong to the
program that imports certgen. Callers place their axes in millimetres, so a figure has its printed size.
"""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, Formatter, FuncFormatter, ScalarFormatter
from matplotlib.transforms import offset_copy
from numpy.typing import ArrayLike

from certgen.drawing.export import saved
from certgen.drawing.labels import TEXT_SIZE, Line, block_height, fitted, spoken
from certgen.drawing.palette import INK, MUTED, RULE
from certgen.drawing.typeface import FAMILIES
from certgen.wording.phrases import PLAIN, Translator, Value

# An axis of lengths spans at least this, in metres, though there be nothing to show.
LEAST_SCALE = 1e-9

_MILLIMETRES_PER_INCH = 25.4
_DOTS_PER_INCH, _SCREEN_DOTS_PER_INCH = 260, 110
_SHARE_ABOVE = {"top": 0.0, "center": 0.5, "bottom": 1.0}


class _StyledFigure(Figure):
    translator: Translator = PLAIN

    def add_axes(self, *args: Any, **kwargs: Any) -> Any:
        return _styled(super().add_axes(*args, **kwargs))

    def add_subplot(self, *args: Any, **kwargs: Any) -> Any:
        return _styled(super().add_subplot(*args, **kwargs))

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """Unless pyplot is in use, a notebook does not know how to show a figure."""
        return saved(self, "png"), {"width": round(self.get_figwidth() * _SCREEN_DOTS_PER_INCH)}

    def draw(self, renderer: RendererBase) -> None:
        """Fonts and numbers are settled last, so that they hold for every text and whoever saves it."""
        for axis in (axis for axes in self.axes for axis in (axes.xaxis, axes.yaxis)):
            formatter = axis.get_major_formatter()
            if isinstance(formatter, ScalarFormatter):
                # Decimal inches would get a "1e−5" in a corner, where it is overlooked or cut off.
                formatter.set_scientific(False)
                formatter.set_useOffset(False)
            # Ticks that were given their words are names, or were spelt by the translator.
            if not isinstance(formatter, FixedFormatter | FuncFormatter | _DecimalMark):
                axis.set_major_formatter(_DecimalMark(formatter, self.translator))
        for text in self.findobj(Text):
            text.set_fontfamily(FAMILIES)
            text.set_parse_math(False)  # a name may hold dollar signs
            text.set_usetex(False)
        super().draw(renderer)


def _styled(axes: Axes) -> Axes:
    for side, spine in axes.spines.items():
        spine.set(color=MUTED, linewidth=0.5, visible=side not in ("top", "right"))
    axes.tick_params(labelsize=TEXT_SIZE, colors=MUTED, width=0.5, length=2.5, pad=2, grid_color=RULE)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set(size=TEXT_SIZE, color=MUTED)
        axis.get_offset_text().set(size=TEXT_SIZE, color=MUTED)
    axes.set_facecolor("none")
    return axes


def new_figure(width_mm: float, height_mm: float, translator: Translator = PLAIN) -> Figure:
    """Return an empty figure of its printed size. The page's text is 178 mm wide."""
    size = (width_mm / _MILLIMETRES_PER_INCH, height_mm / _MILLIMETRES_PER_INCH)
    figure = _StyledFigure(figsize=size, dpi=_DOTS_PER_INCH, facecolor="none")
    figure.translator = translator
    return figure


def _translator(figure: object) -> Translator:
    return figure.translator if isinstance(figure, _StyledFigure) else PLAIN


def number_room(unit: str) -> float:
    """The millimetres that a margin needs besides, for an axis's numbers in `unit`."""
    return 7.0 if unit == "in" else 0.0


def place_axes(
    figure: Figure, *, left: float = 0, bottom: float = 0, right: float = 0, top: float = 0
) -> Axes:
    """Add axes that leave these margins, in millimetres, for their labels."""
    width, height = figure.get_size_inches() * _MILLIMETRES_PER_INCH
    box = (left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height)
    return figure.add_axes(box)


def new_drawing(width_mm: float, height_mm: float, translator: Translator = PLAIN) -> tuple[Figure, Axes]:
    """Return a figure and bare axes whose coordinates are millimetres on the paper."""
    figure = new_figure(width_mm, height_mm, translator)
    axes = place_axes(figure)
    axes.set(xlim=(0, width_mm), ylim=(0, height_mm), xticks=[], yticks=[], autoscale_on=False)
    axes.set_axis_off()
    return figure, axes


def label(axes: Axes, text: Value, room: float, *, lines: int = 1, after: Value = "") -> str:
    """The words for a legend, a title or a tick, in `room` millimetres: see `labels.fitted`."""
    return "\n".join(
        line.text for line in fitted(_translator(axes.figure), text, room, lines=lines, after=after)
    )


def label_axis(axes: Axes, which: str, text: Value, unit: str = "", *, lines: int = 1) -> None:
    """Name the axis "x" or "y", as in "Height (µm)". A second line needs 3 mm more of margin."""
    side, figure = "xy".index(which), axes.figure
    dots = axes.get_position(original=True).size[side] * figure.bbox.size[side]
    room = dots / figure.dpi * _MILLIMETRES_PER_INCH
    words = label(axes, text, room, lines=lines, after=f"({unit})" if unit else "")
    (axes.set_xlabel if which == "x" else axes.set_ylabel)(words)


def write(
    axes: Axes,
    x: float,
    y: float,
    text: Value,
    *,
    room: float | None = None,
    lines: int = 1,
    after: Value = "",
    **style: Any,
) -> Text:
    """Write a label, centred on the point unless the style says otherwise. With no room, in one language."""
    defaults: dict[str, Any] = {"size": TEXT_SIZE, "color": INK, "ha": "center", "va": "center"}
    if room is None:
        words = spoken(_translator(axes.figure), text, after)
    else:
        words = label(axes, text, room, lines=lines, after=after)
    return axes.text(x, y, words, **(defaults | style))


def write_lines(
    axes: Axes,
    x: float,
    y: float,
    lines: Sequence[Line],
    *,
    va: Literal["top", "center", "bottom"] = "center",
    size: float = TEXT_SIZE,
    **style: Any,
) -> None:
    """Write what `labels.fitted` gave, the second language smaller. `va` aligns the capitals' box."""
    top = _SHARE_ABOVE[va] * block_height(lines, size)
    defaults: dict[str, Any] = {"color": INK, "ha": "center", "va": "baseline", "rotation_mode": "anchor"}
    for count, line in enumerate(lines, 1):
        rise = (top - block_height(lines[:count], size)) / _MILLIMETRES_PER_INCH
        baseline = offset_copy(axes.transData, axes.get_figure(root=True), y=rise)
        axes.text(x, y, line.text, size=line.size(size), transform=baseline, **(defaults | style))


def draw_lines(axes: Axes, paths: Iterable[ArrayLike], colour: str, width: float, **style: Any) -> None:
    """Each path is rows of x and y. They become one shape, since a PDF engine takes time for each."""
    points = [part for path in paths for part in (path, [(np.nan, np.nan)])]
    if points:
        x, y = np.vstack(points).T
        axes.plot(x, y, color=colour, linewidth=width, solid_capstyle="butt", clip_on=False, **style)


def draw_dots(axes: Axes, places: ArrayLike, colour: str, diameter: float) -> None:
    """The places are rows of x and y, and the diameter is in points."""
    x, y = np.reshape(places, (-1, 2)).T
    axes.plot(x, y, "o", color=colour, markersize=diameter, markeredgewidth=0, clip_on=False)


class _DecimalMark(Formatter):
    """Another formatter's numbers, with the language's decimal mark."""

    def __init__(self, formatter: Formatter, translator: Translator) -> None:
        self._formatter, self._translator = formatter, translator

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._translator.numeral(self._formatter(x, pos))

    def set_locs(self, locs: Any) -> None:
        self._formatter.set_locs(locs)

    def get_offset(self) -> str:
        return self._translator.numeral(self._formatter.get_offset())
