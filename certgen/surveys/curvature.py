"""The Earth's curvature. A level reads against gravity, so it shows a true plane as a bowl.

At a distance r from its middle, the plane stands r²/(2R) above the level surface. Over a span D that is a
depth of D²/(8R). Lengths are in metres.
"""

import dataclasses
import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from certgen.metrology.uncertainty.budget import Contribution
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.surveys import sentences
from certgen.surveys.rises import Curvature, Rises
from certgen.surveys.settings import InstrumentKeys
from certgen.wording.notices import Notice
from certgen.wording.phrases import Length, Numeral, Text

EARTH_RADIUS = 6_371_000.0
# A shallower bowl is only budgeted.
_LEAST_CORRECTED = 0.25e-6
# The radius of curvature runs from 6335 to 6400 km, with the latitude and the direction.
_RADIUS_LIMIT = 0.01


def depth(span: float) -> float:
    """The sagitta D²/(8R) of a chord D on a circle of radius R, in metres."""
    return span**2 / (8 * EARTH_RADIUS)


def with_curvature(rises: Rises, keys: InstrumentKeys, radii: Iterable[Array], span: float) -> Rises:
    """`radii` are each line's stations' distances from the middle. A level's rises are corrected."""
    if depth(span) <= _LEAST_CORRECTED or not (keys.is_level or keys.instrument is None):
        return rises
    bowl = np.concatenate([np.diff(each**2) for each in radii]) / (2 * EARTH_RADIUS)
    values = rises.values - bowl if keys.is_level else rises.values
    return dataclasses.replace(rises, values=values, curvature=Curvature(bowl, depth(span), keys.is_level))


def curvature_line(rises: Rises, span: float) -> Contribution:
    """For a level: the whole depth, or what its correction leaves, as a limit (JCGM 100, 4.3.7)."""
    if not rises.corrected_depth:
        return Contribution(sentences.EARTH(), depth(span) / math.sqrt(3), "B", "rectangular")
    return Contribution(
        sentences.EARTH(),
        _RADIUS_LIMIT * depth(span) / math.sqrt(3),
        distribution="rectangular",
        stated=Numeral(f"±{100 * _RADIUS_LIMIT:g} %"),
        sensitivity=depth(span) / 100,
        per="%",
    )


def curvature_notes(rises: Rises, unit: str) -> tuple[Text, ...]:
    found = rises.corrected_depth
    return (sentences.CURVATURE_REMOVED(depth=Length(found, unit)),) if found else ()


def curvature_notices(
    rises: Rises, result_of: Callable[[Array], float], is_decisive: Callable[[float], bool], unit: str
) -> Iterator[Notice]:
    """Where the job names no instrument, and a level's correction would change the verdict."""
    if (found := rises.curvature) and not found.is_removed:
        corrected = result_of(rises.values - found.rises)
        if is_decisive(corrected):
            yield sentences.MAYBE_A_LEVEL(corrected=Length(corrected, unit))


def corrections(rises: Rises, stored_depth: float | None) -> tuple[str, ...]:
    """Why a stored result that lacks the correction differs."""
    if stored_depth or not rises.corrected_depth:
        return ()
    return (f"The Earth's curvature, {rises.corrected_depth * 1e6:.3g} µm deep, is now corrected.",)
