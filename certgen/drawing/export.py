"""Figures as data URIs, for pages that hold all their parts."""

import base64
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def svg(figure: "Figure") -> str:
    """Return a line drawing as a data URI."""
    from certgen.drawing.canvas import saved

    return data_uri("image/svg+xml", saved(figure, "svg"))


def png(figure: "Figure") -> str:
    """Return a shaded picture as a data URI; as SVG it would cost WeasyPrint seconds."""
    from certgen.drawing.canvas import saved

    return data_uri("image/png", saved(figure, "png"))


def data_uri(media_type: str, content: bytes) -> str:
    """Return the content as a URI that holds it."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode('ascii')}"
