"""A plate from above: its edge, and what stands on it or is let into it. Places are x + iy in metres."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from certgen.kinds.surface_plate.model.line import Line, Places
from certgen.metrology.uncertainty.monte_carlo import Array

# Of a place on the plate.
SLACK = 1e-9
_CORNERS = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
_ROUND_RIM = np.exp(2j * np.pi * np.arange(180) / 180)

# From where to where along a straight path.
Stretch = tuple[float, float]


@dataclass(frozen=True)
class Shape:
    """A rectangle along the axes, whose sides are the two parts of `size`, or the disc within that square."""

    centre: complex
    size: complex
    is_round: bool = False

    @property
    def corner(self) -> complex:
        """The front left one; for a disc, of the square around it."""
        return self.centre - self.size / 2

    @property
    def narrowest(self) -> float:
        return min(self.size.real, self.size.imag)

    @property
    def rim(self) -> Places:
        """A polygon, anticlockwise."""
        return self._scaled(_ROUND_RIM if self.is_round else _CORNERS)

    @property
    def front(self) -> Places:
        """The front edge, or the front of a disc's rim."""
        return self._scaled(_ROUND_RIM[_ROUND_RIM.imag < -0.95] if self.is_round else _CORNERS[:2])

    def grown(self, margin: float) -> Self:
        return replace(self, size=self.size + 2 * margin * (1 + 1j))

    def moved(self, by: complex) -> Self:
        return replace(self, centre=self.centre + by)

    def beyond(self, places: ArrayLike) -> Array:
        """How far outside each place lies; negative inside."""
        own = np.asarray(places) - self.centre
        if self.is_round:
            return np.asarray(np.abs(own) - self.size.real / 2)
        return np.maximum(np.abs(own.real) - self.size.real / 2, np.abs(own.imag) - self.size.imag / 2)

    def stretch(self, through: complex, direction: complex) -> Stretch | None:
        """Where a straight path lies within it, counted from the place `through`."""
        if self.is_round:
            centre = (self.centre - through) / direction
            half = math.sqrt(max((self.size.real / 2) ** 2 - centre.imag**2, 0.0))
            return (centre.real - half, centre.real + half) if half else None
        first, last, centre = -math.inf, math.inf, self.centre - through
        for middle, side, rate in (
            (centre.real, self.size.real, direction.real),
            (centre.imag, self.size.imag, direction.imag),
        ):
            if abs(rate) > SLACK:
                half = side / 2 / abs(rate)
                first, last = max(first, middle / rate - half), min(last, middle / rate + half)
            elif abs(middle) > side / 2 + SLACK:
                return None
        return (first, last) if first < last else None

    def raster(self, count: int) -> Places:
        """`count` by `count` places, row by row from the front left. A disc's are drawn in to its rim."""
        x, y = np.meshgrid(*[np.linspace(-1, 1, count)] * 2)
        square = (x + 1j * y).ravel()
        if self.is_round:
            square = np.maximum(abs(square.real), abs(square.imag)) * np.exp(1j * np.angle(square))
        return self._scaled(square)

    def _scaled(self, places: Places) -> Places:
        return np.asarray(
            self.centre + (places.real * self.size.real + 1j * places.imag * self.size.imag) / 2
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "centre_mm": millimetres(self.centre),
            "size_mm": millimetres(self.size),
            "round": self.is_round,
        }


@dataclass(frozen=True)
class Obstacle(Shape):
    """No foot can stand on it. Unless it `is_sunk`, as a slot or an insert is, no line can pass it either."""

    is_sunk: bool = False

    def stops(self, line: Line) -> bool:
        if self.is_sunk:
            return bool(self.beyond(line.stations).min() < -SLACK)
        inside = self.grown(-2 * SLACK).stretch(line.first, line.direction)
        return inside is not None and inside[0] < line.length and inside[1] > 0

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"step_over": self.is_sunk}


@dataclass(frozen=True)
class Outline:
    """The working surface: what lies within `edge`, less the `obstacles`."""

    edge: Shape
    obstacles: tuple[Obstacle, ...] = ()

    def within(self, border: float, clearance: float = 0.0) -> "Outline":
        """Less a strip along the edge, and a `clearance` round each obstacle."""
        return Outline(self.edge.grown(-border), tuple(each.grown(clearance) for each in self.obstacles))

    def moved(self, by: complex) -> "Outline":
        return Outline(self.edge.moved(by), tuple(each.moved(by) for each in self.obstacles))

    def beyond(self, places: ArrayLike) -> Array:
        """How far each place lies off the working surface; negative on it."""
        return np.max([self.edge.beyond(places), *(-each.beyond(places) for each in self.obstacles)], axis=0)

    def holds(self, places: ArrayLike) -> NDArray[np.bool_]:
        return self.beyond(places) <= SLACK

    def stretches(self, through: complex, direction: complex) -> list[Stretch]:
        """The parts of a straight path that lie on the plate, between the obstacles that stand on it."""
        found = list(filter(None, [self.edge.stretch(through, direction)]))
        for obstacle in self.obstacles:
            if not obstacle.is_sunk and (cut := obstacle.grown(-2 * SLACK).stretch(through, direction)):
                sides = [((first, min(last, cut[0])), (max(first, cut[1]), last)) for first, last in found]
                found = [part for both in sides for part in both if part[0] < part[1]]
        return found

    def to_dict(self) -> dict[str, Any]:
        return self.edge.to_dict() | {"obstacles": [each.to_dict() for each in self.obstacles]}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Outline":
        obstacles = (Obstacle(*_shape(each), each["step_over"]) for each in stored["obstacles"])
        return cls(Shape(*_shape(stored)), tuple(obstacles))


def _shape(stored: Mapping[str, Any]) -> tuple[complex, complex, bool]:
    return complex(*stored["centre_mm"]) * 1e-3, complex(*stored["size_mm"]) * 1e-3, stored["round"]


def millimetres(place: complex) -> list[float]:
    return [round(place.real * 1e3, 9), round(place.imag * 1e3, 9)]


def line_record(name: str, line: Line) -> dict[str, Any]:
    """For JSON. `towards_mm` is the last station."""
    return {
        "name": name,
        "from_mm": millimetres(line.first),
        "towards_mm": millimetres(line.last),
        "steps": line.steps,
        "free": not line.course,
    }
