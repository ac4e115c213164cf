"""The lab's logo, checked and put in a form that PDF/A allows."""

import io
import warnings
from xml.etree import ElementTree

from PIL import Image, ImageOps

from certgen.drawing import data_uri
from certgen.errors import InputError
from certgen.job.files import SourceFile

_MOST_PIXELS = 50_000_000
_PRINTED_PIXELS = (1300, 400)  # about 600 to the inch


def logo_uri(source: SourceFile, key: str = "lab.logo") -> str:
    """An SVG as it is; any other picture as an RGB PNG, since PDF/A here allows no CMYK."""
    try:
        if source.suffix == ".svg":
            if ElementTree.fromstring(source.content).tag != "{http://www.w3.org/2000/svg}svg":
                raise ValueError("not an SVG")
            return data_uri("image/svg+xml", source.content)
        return data_uri("image/png", _as_png(source.content))
    except (OSError, ValueError, LookupError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError(
            f"is damaged, is no picture, or has more than {_MOST_PIXELS // 1_000_000} million pixels",
            file=source.name,
            key=key,
            remedy="Save the picture as a PNG, JPEG or SVG file",
        ) from error


def _as_png(content: bytes) -> bytes:
    with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
        opened = Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "GIF", "BMP", "WEBP"))
    if opened.width * opened.height > _MOST_PIXELS:
        raise ValueError("too many pixels")
    picture = ImageOps.exif_transpose(opened).convert("RGBA")
    picture.thumbnail(_PRINTED_PIXELS)
    stream = io.BytesIO()
    picture.save(stream, "PNG", icc_profile=None)
    return stream.getvalue()
