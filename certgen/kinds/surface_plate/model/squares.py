"""The flatness within areas of one size, wherever they lie along a plate's edges. Lengths are in metres."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from certgen.metrology.geometry.minimum_zone import MinimumZone
from certgen.metrology.uncertainty.monte_carlo import GUARD_FRACTION, Array

_SLACK = 1e-9
# As shares of an area's side: how far apart areas start at the least, and the widest gap that is no gap.
_STRIDE, _REACH = 0.1, 0.2
_MOST_AREAS = 20_000
_RIVALS = 8


@dataclass(frozen=True)
class Square:
    """The `stations` within one area, and their `places`. `corner` is the area's front left one."""

    corner: tuple[float, float]
    stations: NDArray[np.intp]
    places: Array

    @cached_property
    def _zone(self) -> tuple[MinimumZone, NDArray[np.intp]]:
        """Stations on one line show its straightness, as a copy of that line beside itself does."""
        places, stations = self.places - self.places.mean(axis=0), self.stations
        _, (length, width), (_, across) = np.linalg.svd(places, full_matrices=False)
        if width < 1e-6 * length:
            places, stations = np.vstack([places, places + length * across]), np.tile(stations, 2)
        return MinimumZone(*places.T), stations

    def flatness(self, heights: Array) -> float:
        zone, stations = self._zone
        return zone.solve(heights[stations]).width

    def widths(self, heights: Array, noise: Array) -> Array:
        """The flatness under each row of `noise`."""
        zone, stations = self._zone
        return zone.widths(noise[:, stations], plus=heights[stations])

    def bound(self, heights: Array) -> float:
        """The range from the least-squares plane, which the minimum zone never exceeds."""
        terms, own = np.column_stack([np.ones(len(self.places)), self.places]), heights[self.stations]
        return float(np.ptp(own - terms @ np.linalg.lstsq(terms, own)[0]))


class Squares:
    """Areas of `size` that start at a station's x and at a station's y, and hold three stations or more."""

    def __init__(self, x: Array, y: Array, size: tuple[float, float]) -> None:
        self.size, self._places = size, np.column_stack([x, y])
        stride = max(_STRIDE, math.sqrt(np.prod(np.ptp(self._places, axis=0) / size) / _MOST_AREAS))
        self.all: list[Square] = []
        fronts = _starts(y, size[1], stride)
        for left in _starts(x, size[0], stride):
            strip = np.flatnonzero(_is_within(x, left, size[0]))
            for front in fronts:
                stations = strip[_is_within(y[strip], front, size[1])]
                if len(stations) > 2 and np.ptp(self._places[stations], axis=0).max() > _SLACK:
                    self.all.append(Square((left, front), stations, self._places[stations]))

    def ranked(self, heights: Array) -> list[tuple[float, Square]]:
        """The least flat first, as far as they could be the worst."""
        bounds = [each.bound(heights) for each in self.all]
        found: list[tuple[float, Square]] = []
        worst = 0.0
        for index in np.argsort(bounds)[::-1]:
            if len(found) >= _RIVALS and bounds[index] <= worst * (1 + _SLACK) + 1e-15:
                break
            found.append((self.all[index].flatness(heights), self.all[index]))
            worst = max(worst, found[-1][0])
        return sorted(found, key=lambda each: -each[0])

    @cached_property
    def coverage(self) -> float | None:
        """The share of an area that its stations usually span, or None if the stations leave gaps."""
        low, high = self._places.min(axis=0), self._places.max(axis=0)
        counts = np.minimum(np.ceil((high - low) / (_STRIDE * min(self.size))), 400).astype(int) + 1
        raster = list(product(*map(np.linspace, low, high, counts)))
        if KDTree(self._places).query(raster)[0].max() > _REACH * min(self.size):
            return None
        whole = np.prod(np.minimum(self.size, high - low))
        return float(np.median([np.prod(np.ptp(each.places, axis=0)) for each in self.all]) / whole)

    def noise_effects(self, ranked: list[Square], heights: Array, noise: Array) -> tuple[float, float]:
        """The standard deviation of the worst flatness, and its guarded bias.

        Noise alone makes some area the worst, so areas side by side over the whole plate take part too.
        """
        low = self._places.min(axis=0)
        tiles = {tuple(np.ceil((each.corner - low) / self.size - _SLACK)): each for each in self.all}
        chosen = [*ranked[:_RIVALS], *tiles.values()]
        measured = np.max([each.widths(heights, noise) for each in ranked[:_RIVALS]], axis=0)
        guarded = np.max([each.widths(GUARD_FRACTION * heights, noise) for each in chosen], axis=0)
        bias = float(guarded.mean()) - GUARD_FRACTION * ranked[0].flatness(heights)
        return float(measured.std(ddof=1)), bias


def _starts(places: Array, side: float, stride: float) -> list[float]:
    """From the first station to where an area ends at the last."""
    last = max(float(places.max() - side), float(places.min()))
    starts = [float(places.min())]
    for place in np.unique(places[places < last]).tolist():
        if place >= starts[-1] + stride * side:
            starts.append(place)
    return list(dict.fromkeys([*starts, last]))


def _is_within(places: Array, start: float, side: float) -> NDArray[np.bool_]:
    return (places >= start - _SLACK) & (places <= start + side + _SLACK)
