"""Figures in the certificate's style, and their export as data URIs.

The style is set on each figure rather than in matplotlib's global settings, which belong to the
program that imports certgen. There is no layout pass: callers place their axes, which is cheap.
"""

import base64
import io
import threading
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from certgen.drawing import typeface
from certgen.drawing.palette import INK, MUTED, RULE

TEXT_SIZE = 7.5
_MILLIMETRES_PER_INCH = 25.4
_DOTS_PER_INCH = 260
# matplotlib shares its settings and font objects between threads.
_EXPORTING = threading.Lock()

# Under a name of their own, so that an installed copy cannot take their place and "bold" is semibold.
_FAMILIES = ["Certificate", "DejaVu Sans"]
font_manager.fontManager.ttflist += [
    font_manager.FontEntry(str(path), name=_FAMILIES[0], style=style, weight=weight, size="scalable")
    for path, style, weight in (
        (typeface.REGULAR, "normal", 400),
        (typeface.SEMIBOLD, "normal", 700),
        (typeface.ITALIC, "italic", 400),
    )
]


class _StyledFigure(Figure):
    def add_axes(self, *args: Any, **kwargs: Any) -> Any:
        return _styled(super().add_axes(*args, **kwargs))

    def add_subplot(self, *args: Any, **kwargs: Any) -> Any:
        return _styled(super().add_subplot(*args, **kwargs))


def _styled(axes: Axes) -> Axes:
    for side, spine in axes.spines.items():
        spine.set(color=MUTED, linewidth=0.5, visible=side not in ("top", "right"))
    axes.tick_params(labelsize=TEXT_SIZE, colors=MUTED, width=0.5, length=2.5, pad=2, grid_color=RULE)
    for axis in (axes.xaxis, axes.yaxis):
        axis.label.set(size=TEXT_SIZE, color=MUTED)
        axis.get_offset_text().set(size=TEXT_SIZE, color=MUTED)
    axes.set_facecolor("none")
    return axes


def new_figure(width_mm: float, height_mm: float) -> Figure:
    """Return an empty figure of its printed size. The page's text is 178 mm wide."""
    size = (width_mm / _MILLIMETRES_PER_INCH, height_mm / _MILLIMETRES_PER_INCH)
    return _StyledFigure(figsize=size, facecolor="none")


def place_axes(
    figure: Figure, *, left: float = 0, bottom: float = 0, right: float = 0, top: float = 0
) -> Axes:
    """Add axes that leave these margins, in millimetres, for their labels."""
    width, height = figure.get_size_inches() * _MILLIMETRES_PER_INCH
    box = (left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height)
    return figure.add_axes(box)


def new_sheet(width_mm: float, height_mm: float) -> tuple[Figure, Axes]:
    """Return a figure and bare axes whose coordinates are millimetres on the paper."""
    figure = new_figure(width_mm, height_mm)
    axes = place_axes(figure)
    axes.set(xlim=(0, width_mm), ylim=(0, height_mm), autoscale_on=False)
    axes.set_axis_off()
    return figure, axes


def write(axes: Axes, x: float, y: float, text: str, **style: Any) -> Text:
    """Write a label, centred on the point unless the style says otherwise."""
    defaults: dict[str, Any] = {"size": TEXT_SIZE, "color": INK, "ha": "center", "va": "center"}
    return axes.text(x, y, text, **(defaults | style))


def svg(figure: Figure) -> str:
    """Return a line drawing as a data URI. Text becomes outlines, so it needs no font."""
    blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    return data_uri("image/svg+xml", _export(figure, format="svg", metadata=blank))


def png(figure: Figure) -> str:
    """Return a shaded picture as a data URI; as SVG it would cost WeasyPrint seconds."""
    picture = _export(figure, format="png", metadata={"Software": None})
    return data_uri("image/png", picture)


def data_uri(media_type: str, content: bytes) -> str:
    """Return the content as a URI that holds it."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode('ascii')}"


def can_draw(text: str) -> bool:
    """Whether the figures' fallback font holds every character; a page's text has more fonts to try."""
    font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
    return all(character.isspace() or font.get_char_index(ord(character)) for character in text)


def _export(figure: Figure, **options: Any) -> bytes:
    settings: Any = {"svg.fonttype": "path", "svg.hashsalt": "certgen", "savefig.bbox": None}
    stream = io.BytesIO()
    with _EXPORTING, matplotlib.rc_context(settings):
        for text in figure.findobj(Text):
            text.set_fontfamily(_FAMILIES)
            text.set_parse_math(False)  # a name may hold dollar signs
            text.set_usetex(False)
        figure.savefig(stream, dpi=_DOTS_PER_INCH, **options)
    return stream.getvalue()
