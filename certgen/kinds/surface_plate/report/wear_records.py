"""A stored survey's stations, and how far each height may be off. Lengths are in metres."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

from certgen.errors import InputError
from certgen.kinds.surface_plate.model.methods import height_map
from certgen.kinds.surface_plate.model.outline import Outline
from certgen.kinds.surface_plate.model.pattern import Pattern, line_pattern
from certgen.kinds.surface_plate.report.figures.interpolation import hull
from certgen.metrology.uncertainty.budget import COVERAGE_PROBABILITY
from certgen.metrology.uncertainty.distributions import t_quantile
from certgen.metrology.uncertainty.monte_carlo import Array
from certgen.reading.line_directions import DIAGONALS, UNION_JACK_LINES, direction
from certgen.surveys import sentences
from certgen.wording.phrases import Phrase

_LIMIT = math.sqrt(3)  # over the standard uncertainty of a rectangular distribution


@dataclass(frozen=True)
class Record:
    """`places` count from the pattern's `centre`, and `heights` from their least-squares plane.

    `expanded` is each height's U from noise and scale. `limit` is how far thermal gradient and drift can
    bend the plate there within their stated limits. `lines` is a Union Jack or a grid with spread
    stations, unless it has further lines.
    """

    places: Array
    centre: Array
    heights: Array
    expanded: Array
    limit: Array
    lines: Pattern | None
    details: Mapping[str, Any]

    @property
    def is_spread(self) -> bool:
        """The first release spread every diagonal, and did not say so."""
        return bool(self.lines) and self.details.get("placement", "spread") == "spread"

    @property
    def interpolation(self) -> Array:
        """How far each height hangs on interpolation. Two surveys of one pattern err alike in that."""
        return np.array(self.details["stations"].get("interpolation_um", np.zeros(len(self.places)))) * 1e-6

    @property
    def is_on_plate(self) -> bool:
        """Whether the stations have the plate's own coordinates, as a Union Jack's or a grid's have not."""
        return self.details["pattern"] in ("points", "lines") and self.details.get("border_mm") is not None

    @property
    def outline(self) -> Outline | None:
        """The plate's, from `centre`. Earlier releases did not store it."""
        stored = self.details.get("plate")
        return Outline.from_dict(stored).moved(-complex(*self.centre)) if stored else None

    def spread_from(self, heights: Array) -> Array:
        """What this record's method would make of a survey in which the feet met those `heights`."""
        assert self.lines
        rises = np.concatenate([np.diff(heights[line]) for line in self.lines.slices.values()])
        return height_map(self.lines, self.details["method"], np.ones(len(rises))).apply(rises)


def record_of(results: Mapping[str, Any]) -> Record:
    """From an `Evaluation.to_dict()` of any release."""
    details, flatness = results["details"], results["results"][0]
    if "stations" not in details:
        raise InputError("A wear map needs two surveys, and one visit took only the repeat reading.")
    stations = details["stations"]
    places = np.column_stack([stations["x_mm"], stations["y_mm"]]) * 1e-3
    lines = _pattern(details, places)
    sides = np.array([lines.length, lines.width]) if lines else np.ptp(places, axis=0)
    centre = sides / 2 + (0 if lines else places.min(axis=0))
    span = math.hypot(*sides)
    if details["pattern"] != "points" and not lines:
        # Free lines need not lie evenly about the plate's centre, where the frame of another survey does.
        centre = np.array(details["plate"]["centre_mm"]) * 1e-3 if details["plate"] else centre
        span = float(pdist(hull(*places.T)).max())
    places = places - centre
    heights = levelled(places, np.array(stations["height_um"]) * 1e-6)
    budget = {line["source"]: line["contribution_um"] * 1e-6 for line in flatness["budget"]}

    def stated(*sources: Phrase) -> list[float]:
        return [budget.get(source.english, 0.0) for source in sources]

    scale = math.hypot(*stated(sentences.SCALE, sentences.STEP)) / (flatness["value_um"] * 1e-6 or math.inf)
    bowl = np.abs(levelled(places, 4 * (places**2).sum(axis=1) / span**2))
    if "drift_um" in stations:
        drift = np.abs(stations["drift_um"]) * 1e-6
    else:
        drift = _first_release_drift(lines, details["method"], places, *stated(sentences.DRIFT))
    degrees = details["reading_uncertainty"]["degrees_of_freedom"] or math.inf
    noise = np.array(stations["uncertainty_um"]) * 1e-6 * t_quantile(degrees, (1 + COVERAGE_PROBABILITY) / 2)
    limit = _LIMIT * (sum(stated(sentences.THERMAL, sentences.EARTH)) * bowl + drift)
    return Record(places, centre, heights, np.hypot(noise, 2 * scale * heights), limit, lines, details)


def levelled(places: Array, heights: Array, weights: Array | float = 1.0) -> Array:
    plane = np.column_stack([np.ones(len(places)), places])
    return heights - plane @ np.linalg.lstsq((plane.T * weights).T, (heights.T * weights).T)[0]


def _pattern(details: Mapping[str, Any], places: Array) -> Pattern | None:
    if details["pattern"] == "points" or any(line["free"] for line in details.get("lines", ())):
        return None
    # The stations come in the lines' standard order, which a stored JSON object has lost.
    heights = details["heights_um"]
    order = UNION_JACK_LINES if details["pattern"] == "union-jack" else sorted(heights, key=_grid_order)
    steps = {line: len(heights[line]) - 1 for line in order}
    is_side = np.repeat([line not in DIAGONALS for line in steps], [count + 1 for count in steps.values()])
    counts, (length, width) = (
        {direction(line): count for line, count in steps.items()},
        places[is_side].max(axis=0),
    )
    return line_pattern(details["pattern"], steps, length / counts["length"], width / counts["width"])


def _grid_order(line: str) -> tuple[bool, str, int, str]:
    return line in DIAGONALS, line[0], len(line), line


def _first_release_drift(lines: Pattern | None, method: str, places: Array, budgeted: float) -> Array:
    """It budgeted D·δ/8 and kept no order of the lines, so each direction's ramp may have either sign."""
    if not (lines and budgeted):
        return np.zeros(len(places))
    ramps = []
    for family in ("length", "width", "diagonal"):
        members = list(lines.along(family))
        ramp = [
            (members.index(line) + (np.arange(count) + 0.5) / count) * lines.step_lengths[line]
            if line in members
            else np.zeros(count)
            for line, count in lines.steps.items()
        ]
        ramps.append(np.concatenate(ramp))
    effects = height_map(lines, method, np.ones(len(ramps[0]))).apply(np.array(ramps))
    return np.abs(levelled(places, effects.T)).sum(axis=1) * budgeted * 8 / lines.diagonal
