"""Figures as files, and as data URIs for pages that hold all their parts."""

import base64
import io
import re
import threading
from typing import Any

import matplotlib
from matplotlib.figure import Figure

_OPACITY = re.compile(rb'(?:(?<=; )|(?<=style="))(opacity: [\d.]+)')
# matplotlib shares its settings and font objects between threads.
_EXPORTING = threading.Lock()


def saved(figure: Figure, ending: str) -> bytes:
    """The content of an "svg" or "png" file. In SVG, text becomes outlines, so it needs no font."""
    settings: Any = {
        "svg.fonttype": "path",
        "svg.hashsalt": "certgen",
        "svg.image_inline": True,
        "savefig.bbox": None,
    }
    blank = dict.fromkeys(("Creator", "Date", "Format", "Type") if ending == "svg" else ("Software",))
    stream = io.BytesIO()
    with _EXPORTING, matplotlib.rc_context(settings):
        figure.savefig(stream, dpi=figure.dpi, format=ending, metadata=blank)
    # For a shape's own opacity, PlutoPrint would turn that part of the page into pixels.
    return _OPACITY.sub(rb"fill-\1; stroke-\1", stream.getvalue()) if ending == "svg" else stream.getvalue()


def svg(figure: Figure) -> str:
    """Return the figure as a line drawing in a data URI."""
    return data_uri("image/svg+xml", saved(figure, "svg"))


def png(figure: Figure) -> str:
    """Return the figure as a picture in a data URI."""
    return data_uri("image/png", saved(figure, "png"))


def data_uri(media_type: str, content: bytes) -> str:
    """Return the content as a URI that holds it."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode('ascii')}"
