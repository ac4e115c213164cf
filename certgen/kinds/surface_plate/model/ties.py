"""Where lines that lie anywhere cross, and whether their crossings hold them together."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from certgen.kinds.surface_plate.model.line import Line
from certgen.kinds.surface_plate.model.outline import SLACK
from certgen.metrology.geometry.minimum_zone import Indices
from certgen.metrology.uncertainty.monte_carlo import Array

# Under this angle, a line that is marked out 1 mm aside moves its crossing by over 5 mm.
GLANCING = math.radians(10)
# A shape of unit height that opens the crossings by less than this is lost in the readings' noise.
_LEAST_HOLD = 0.02
# One that opens them by this much is held about as well as a Union Jack holds any.
FIRM_HOLD = 0.25
# As shares of a step: lines nearer than this lie on one another, and crossings nearer than this count as one.
_SAME_PATH, _SAME_CROSSING = 0.1, 0.25
_PLANE = 3
_MOVES = 0.05


class Ties:
    """A row of `pairs` numbers two lines that cross, and that of `along` says how far along each they do.

    Lines are in metres. `zeros` names the zero of each line that shares one.
    """

    def __init__(self, lines: Mapping[str, Line], zeros: Mapping[str, str] | None = None) -> None:
        self.names, self.lines = list(lines), list(lines.values())
        self._zeros = [(name in (zeros or {}), (zeros or {}).get(name, name)) for name in lines]
        self._firsts = np.array([line.first for line in self.lines])
        self._directions = np.array([line.direction for line in self.lines])
        self._lengths = np.array([line.length for line in self.lines])
        pairs = np.column_stack(np.triu_indices(len(lines), 1))
        (first, second), (heading, other_heading) = self._firsts[pairs.T], self._directions[pairs.T]
        sines = (other_heading / heading).imag
        with np.errstate(divide="ignore", invalid="ignore"):
            along = (((first - second) / np.array([other_heading, heading])).imag / sines).T
        reach = np.array([line.reach for line in self.lines])[pairs]
        is_met = (along >= reach[..., 0] - SLACK) & (along <= reach[..., 1] + SLACK)
        is_met = is_met.all(axis=1) & (np.abs(sines) > SLACK)
        # The lines of a Union Jack or a grid meet at nodes that are marked, at whatever angle.
        is_free = np.array([not line.course for line in self.lines])[pairs].any(axis=1)
        is_flat = is_free & (np.abs(sines) < math.sin(GLANCING) - SLACK)
        self.pairs, self.along = pairs[is_met & ~is_flat], along[is_met & ~is_flat]
        self._flat_pairs, self._glancing_pairs = pairs[is_flat], pairs[is_met & is_flat]

    @cached_property
    def overlaps(self) -> list[tuple[str, str]]:
        """Pairs of lines that share one path for over half a step."""
        found = []
        for first, second in self._flat_pairs.tolist():
            line, other = self.lines[first], self.lines[second]
            start, end = ((place - line.first) / line.direction for place in (other.first, other.last))
            shared = np.clip([start.real, end.real], 0, line.length)
            apart = start.imag + (shared - start.real) * (end.imag - start.imag) / (end.real - start.real)
            if np.ptp(shared) > line.step / 2 and np.abs(apart).max() < _SAME_PATH * line.step:
                found.append((self.names[first], self.names[second]))
        return found

    @property
    def glancing(self) -> list[tuple[str, str]]:
        """Pairs that cross at too flat an angle to be tied there."""
        return [(self.names[first], self.names[second]) for first, second in self._glancing_pairs.tolist()]

    @cached_property
    def unchecked(self) -> list[str]:
        """Lines that are crossed at fewer than three places. Any two heights fit an offset and a slope."""
        places = (np.sort(self.along[self.pairs == number]) for number in range(len(self.lines)))
        return [
            name
            for name, line, own in zip(self.names, self.lines, places, strict=True)
            if np.count_nonzero(np.diff(own) > _SAME_CROSSING * line.step) < 2
        ]

    def terms(self, numbers: Indices, along: Array) -> Array:
        """A height `along` each of these lines, as weights on all the lines' offsets and slopes.

        A slope is the rise over half its line, so that both are heights. Lines with one zero have one slope.
        """
        slopes = list(dict.fromkeys(self._zeros))
        columns = len(self.lines) + np.array([slopes.index(zero) for zero in self._zeros])
        terms, rows = np.zeros((len(numbers), len(self.lines) + len(slopes))), np.arange(len(numbers))
        terms[rows, numbers] = 1
        terms[rows, columns[numbers]] = 2 * along / self._lengths[numbers] - 1
        return terms

    @cached_property
    def design(self) -> Array:
        """A, which gives the first line's height less the second's at each crossing."""
        return self.terms(self.pairs[:, 0], self.along[:, 0]) - self.terms(self.pairs[:, 1], self.along[:, 1])

    @cached_property
    def _shapes(self) -> tuple[Array, Array]:
        """The singular values of A from the smallest, and their vectors. The first three are a plane."""
        squares, vectors = np.linalg.eigh(self.design.T @ self.design)
        return np.sqrt(squares.clip(0)), vectors

    @property
    def _freedoms(self) -> int:
        return int(np.count_nonzero(self._shapes[0] < _LEAST_HOLD))

    @property
    def unseen(self) -> int:
        """How many shapes, other than a plane, leave every crossing closed.

        Fewer than three lines cannot even show a bowl from a saddle.
        """
        return max(self._freedoms - _PLANE, 0) + max(3 - len(self.lines), 0)

    @property
    def is_rigid(self) -> bool:
        return not self.unseen

    @property
    def hold(self) -> float:
        """How far a shape of unit height, the worst held of those that are seen, opens the crossings."""
        return float(min(self._shapes[0][self._freedoms :], default=0.0))

    @property
    def is_firm(self) -> bool:
        """Rigid with room to spare, and with every line checked by the others."""
        return self.is_rigid and not self.unchecked and self.hold >= FIRM_HOLD

    @cached_property
    def loose(self) -> list[str]:
        """The lines that an unseen shape moves against the largest rigid group; all, if there is no group."""
        count = len(self.lines)
        numbers = np.repeat(np.arange(count), 2)
        along = self._lengths[numbers] * np.tile([0, 1], count)
        ends = self._firsts[numbers] + along * self._directions[numbers]
        heights = self.terms(numbers, along) @ self._shapes[1][:, : self._freedoms]
        plane = np.column_stack([np.ones(len(ends)), ends.real, ends.imag])
        groups: list[set[int]] = []
        for pair in self.pairs.tolist():
            if not any(group.issuperset(pair) for group in groups):
                own = np.isin(numbers, pair)
                moves = heights - plane @ np.linalg.lstsq(plane[own], heights[own])[0]
                sizes = np.linalg.norm(moves.reshape(count, -1), axis=1)
                groups.append(set(np.flatnonzero(sizes <= max(_MOVES * sizes.max(), 1e-6)).tolist()))
        rigid = max((group for group in groups if len(group) > 2), key=len, default=set())
        return [name for number, name in enumerate(self.names) if number not in rigid]
