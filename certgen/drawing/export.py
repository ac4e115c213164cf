"""Figures as data URIs, for pages that hold all their parts."""

import base64
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from certgen.drawing.sheet import Sheet

Drawing: TypeAlias = "Figure | Sheet"


def svg(drawing: Drawing) -> str:
    """Return a sheet or a matplotlib figure as a data URI."""
    from certgen.drawing.sheet import Sheet

    if isinstance(drawing, Sheet):
        return data_uri("image/svg+xml", drawing.svg())
    from certgen.drawing.canvas import saved

    return data_uri("image/svg+xml", saved(drawing, "svg"))


def png(figure: "Figure") -> str:
    """Return a matplotlib figure as a picture in a data URI."""
    from certgen.drawing.canvas import saved

    return data_uri("image/png", saved(figure, "png"))


def data_uri(media_type: str, content: bytes) -> str:
    """Return the content as a URI that holds it."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode('ascii')}"
