"""Which methods a survey allows, and each one's equations and map from rises to heights."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from certgen.kinds.surface_plate.model.crossings import sees_twist, shape_of
from certgen.kinds.surface_plate.model.equations import Equations
from certgen.kinds.surface_plate.model.grid import Grid
from certgen.kinds.surface_plate.model.height_map import HeightMap
from certgen.kinds.surface_plate.model.interpolation import CUBIC, OTHER_ORDERS, Rule, is_station, usual_rule
from certgen.kinds.surface_plate.model.line import Placement
from certgen.kinds.surface_plate.model.network import Network
from certgen.kinds.surface_plate.model.pattern import Pattern
from certgen.kinds.surface_plate.model.ties import Ties
from certgen.kinds.surface_plate.model.union_jack import UnionJack
from certgen.metrology.uncertainty.monte_carlo import Array


@dataclass(frozen=True)
class Model:
    """One method on one pattern. `zeros` names each line's zero, by default one for all parallel lines."""

    pattern: Pattern
    method: str
    zeros: Mapping[str, str] | None = None
    weighted: bool = False
    shift_centre_lines: bool = False
    rule: Rule | None = None

    def height_map(self, sigmas: Array) -> HeightMap:
        """`sigmas` are the rises' uncertainties; only their proportions matter.

        A Union Jack or a grid without further lines heeds them only if `weighted`.
        """
        if not self.pattern.lines:
            return HeightMap(self.pattern)
        system, weights = self._system, sigmas if self.weighted else None
        if isinstance(system, Network):
            return system.height_map(sigmas)
        if not isinstance(system, UnionJack):
            return system.height_map(weights)
        is_plain = not (self.weighted or self.shift_centre_lines)
        return system.plain_map if is_plain else system.height_map(weights, self.shift_centre_lines)

    @property
    def equations(self) -> Equations:
        """Those of all the lines. Moody's method leaves two out, so it has those of least squares."""
        return (self.by("least-squares") if self.method == "moody" else self)._system.equations

    def by(self, method: str) -> "Model":
        return self if method == self.method else dataclasses.replace(self, method=method)

    def placed(self, placement: Placement) -> "Model":
        is_same = placement == self.pattern.placement
        return self if is_same else dataclasses.replace(self, pattern=self.pattern.placed(placement))

    @cached_property
    def other_orders(self) -> tuple["Model", ...]:
        """The same with other orders of interpolation; none if every node has a station."""
        rules = (CUBIC,) if self.pattern.placement == "spread" else OTHER_ORDERS
        return tuple(dataclasses.replace(self, rule=rule) for rule in rules if _interpolates(self.pattern))

    @cached_property
    def _system(self) -> UnionJack | Grid | Network:
        pattern, rule, zeros = self.pattern, self.rule or usual_rule(self.pattern), {}
        if self.method == "common-reference":
            zeros = dict(self.zeros or parallel_lines(pattern))
        if pattern.free_lines:
            return Network(pattern, zeros, rule)
        if pattern.name == "union-jack":
            return UnionJack(pattern, zeros, rule, self.method == "moody")
        return Grid(pattern, zeros, rule)


def parallel_lines(pattern: Pattern) -> dict[str, str]:
    """The way of each line that can share a zero with others. A free line always has its own."""
    return {name: way for way in ("length", "width") for name in pattern.along(way)}


def _interpolates(pattern: Pattern) -> bool:
    if pattern.free_lines:
        return True
    tied = (pattern.lines if pattern.name == "union-jack" else pattern.along("diagonal")).values()
    if tied and pattern.name == "grid" and any(count % 2 == 0 for count in shape_of(pattern)):
        return True
    return not all(is_station(line.fractions, place) for line in tied for place in (0.0, 0.5, 1.0))


def allowed_methods(pattern: Pattern, zeros: Mapping[str, str]) -> list[str]:
    """From the worst to the best; none for a survey that cannot see some shape."""
    if not pattern.lines:
        return ["direct"]
    if pattern.free_lines:
        methods = ["least-squares"] * Ties(pattern.lines).is_rigid
        return methods + ["common-reference"] * bool(zeros and Ties(pattern.lines, zeros).is_rigid)
    if pattern.name == "union-jack":
        return ["moody", "least-squares"] + ["common-reference"] * bool(zeros)
    methods = ["least-squares"] * sees_twist(pattern, {})
    return methods + ["common-reference"] * bool(zeros and sees_twist(pattern, zeros))


def height_map(pattern: Pattern, method: str, sigmas: Array) -> HeightMap:
    """W for the plain method."""
    return Model(pattern, method).height_map(sigmas)
