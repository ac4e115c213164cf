"""Where a label's parts go, for a label of any size. Lengths are in millimetres, and type in points."""

from collections.abc import Sequence
from dataclasses import dataclass

from certgen.certificate.page.text_height import line_count
from certgen.drawing.typeface import MILLIMETRES_PER_POINT
from certgen.job.quantities.label_size import Size
from certgen.wording.phrases import Text, Translator, Value

USUAL_SIZE = Size(90, 50)

Facts = Sequence[tuple[Text, Value]]

_SIZES = [half / 2 for half in range(22, 5, -1)]
# These follow label.html.
_LEADING, _SMALLER, _ROW_SPACE, _HEADING_SHARE = 1.15, 0.8, 0.1, 0.36
# A printer of 203 dots to the inch needs this for three dots to a module.
_LEAST_CODE = 18.0


@dataclass(frozen=True)
class Layout:
    """`header` and `type_size` are sizes of type. A `code` of zero is left out."""

    size: Size
    margin: float
    header: float
    header_height: float
    code: float
    text_width: float
    heading_width: float
    type_size: float


def lay_out(size: Size, facts: Facts, translator: Translator, with_code: bool = True) -> Layout:
    """With the largest type that fits. The code stands beside the text, or under it on an upright label."""
    scale = min(
        max(size.width, size.height) / USUAL_SIZE.width, min(size.width, size.height) / USUAL_SIZE.height, 1
    )
    margin, header = max(2.5 * scale, 1.2), max(12 * scale, 6.0)
    header_height = 1.7 * header * MILLIMETRES_PER_POINT
    width, height = size.width - 2 * margin, size.height - 2 * margin - header_height
    is_upright = size.height >= size.width
    code = min(30, height, max(max(width, height) / 3, _LEAST_CODE), width)
    code = code if with_code and code >= _LEAST_CODE else 0
    width, height = (width, height - code) if is_upright else (width - code, height)
    fitting = (each for each in _SIZES if _height(facts, translator, width, each) <= height)
    return Layout(
        size, margin, header, header_height, code, width, _HEADING_SHARE * width, next(fitting, _SIZES[-1])
    )


def _height(facts: Facts, translator: Translator, width: float, size: float) -> float:
    def points(text: Value, width: float, size: float) -> float:
        versions = zip(translator.versions(text).values(), (size, size * _SMALLER), strict=False)
        return sum(line_count(version, width, each) * each for version, each in versions)

    # Bold type is wider than the type that is measured.
    heading_width, text_width = _HEADING_SHARE * width - 1, (1 - _HEADING_SHARE) * width * 0.94
    rows = [
        max(points(heading, heading_width, size * _SMALLER), points(text, text_width, size))
        for heading, text in facts
    ]
    return (sum(rows) * _LEADING + _ROW_SPACE * size * len(rows)) * MILLIMETRES_PER_POINT
