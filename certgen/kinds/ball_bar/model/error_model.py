"""How far the six true lengths lie from their readings. Units are SI.

Source: Canning, Ziegert and Schmitz (2007), sections 3 and 4.
"""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from certgen.kinds.ball_bar.model.chain import Transform, unseen_length
from certgen.kinds.ball_bar.model.sag import Section, Values, bends
from certgen.kinds.ball_bar.model.trilateration import Array


class LengthModel(Protocol):
    def draw(
        self, random: np.random.Generator, trials: int, legs: Array, heights: Array, base: Array
    ) -> tuple[Array, Array]:
        """True minus read lengths: (trials, points, 3) for the legs, (trials, 1, 3) for the base.

        `heights` are the points' z, which set each leg's slope against gravity.
        """

    def covariance(self, base: Array) -> Array:
        """Of (L1, L2, L3, L12, L13, L23) to first order, which is all that the GUM's law sees."""

    def each_source(self) -> dict[str, "LengthModel"]:
        """The model once for each source of error, with the others at zero."""


@dataclass(frozen=True)
class StatedLengths:
    """Every length has a stated standard uncertainty, independent of the others."""

    leg: float
    base: float

    def draw(
        self, random: np.random.Generator, trials: int, legs: Array, heights: Array, base: Array
    ) -> tuple[Array, Array]:
        return (
            self.leg * random.standard_normal((trials, *legs.shape)),
            self.base * random.standard_normal((trials, 1, 3)),
        )

    def covariance(self, base: Array) -> Array:
        return np.diag(np.repeat([self.leg, self.base], 3) ** 2)

    def each_source(self) -> dict[str, LengthModel]:
        return {"tool-lengths": replace(self, base=0), "base-lengths": replace(self, leg=0)}


@dataclass(frozen=True)
class Tube:
    """A tube's cross-section, and the least and most that it adds to the bar's length."""

    shortest: float
    longest: float
    diameter: float
    bore: float


@dataclass(frozen=True)
class Bar:
    """The instrument and its initialisation fixture, whose sockets 1, 2 and 3 lie in a row."""

    outer: Tube
    middle: Tube
    inner: Tube
    modulus: float
    reflector_offset: float
    fixture_spacing: float  # sockets 1 to 2
    initial_length: float  # sockets 2 to 3: L0

    @property
    def tubes(self) -> tuple[Tube, Tube, Tube]:
        return self.outer, self.middle, self.inner

    @property
    def shortest(self) -> float:
        return sum(tube.shortest for tube in self.tubes)

    @property
    def longest(self) -> float:
        return sum(tube.longest for tube in self.tubes)

    def middle_travel(self, lengths: Array) -> tuple[Array, Array]:
        """The least and most that the loose middle tube can stand out at each overall length."""
        sliding = lengths - self.outer.longest
        return (
            np.maximum(self.middle.shortest, sliding - self.inner.longest),
            np.minimum(self.middle.longest, sliding - self.inner.shortest),
        )


@dataclass(frozen=True)
class Sizes:
    """The size of each source: a standard deviation unless it says otherwise."""

    middle_rotation: float = 0.0
    inner_rotation: float = 0.0
    middle_straightness: float = 0.0
    inner_straightness: float = 0.0
    bearing_play: float = 0.0  # the angle that each bearing gives when the bar is level
    density: float = 0.0  # of the tubes: weightless ones do not sag
    beam_misalignment: float = 0.0
    heat: float = 0.0
    interferometer: float = 0.0
    socket_offset: float = 0.0
    base_strain: float = 0.0  # half-width of a rectangular distribution


_CHAIN_SOURCES = {
    "tube-rotation": ("middle_rotation", "inner_rotation"),
    "tube-straightness": ("middle_straightness", "inner_straightness"),
    "bearing-play": ("bearing_play",),
    "sag": ("density",),
    "beam-misalignment": ("beam_misalignment",),
}
SOURCES = _CHAIN_SOURCES | {
    "heat": ("heat",),
    "interferometer": ("interferometer",),
    "initialisation": ("socket_offset",),
    "base-expansion": ("base_strain",),
}


@dataclass(frozen=True)
class ErrorModel:
    """A length is L0 plus a change. A trial has one L0, one beam direction and one table."""

    bar: Bar
    sizes: Sizes

    def draw(
        self, random: np.random.Generator, trials: int, legs: Array, heights: Array, base: Array
    ) -> tuple[Array, Array]:
        bar, sizes = self.bar, self.sizes
        fixture = [bar.fixture_spacing, bar.fixture_spacing + bar.initial_length]
        lengths = np.concatenate([fixture, [bar.initial_length], base, legs.ravel()])
        level = np.ones(lengths.size)
        level[6:] = np.sqrt(np.maximum(1 - (heights[:, None] / legs) ** 2, 0)).ravel()
        unseen = self.mechanical_error(random, trials, lengths, level)

        # Heat and the interferometer spoil each change of length once; their sum is normal too.
        noise = np.hypot(sizes.heat, sizes.interferometer)
        travel = bar.initial_length + unseen[:, 1:2] - unseen[:, :1]
        travel = travel + _normal(random, noise, (trials, 1))
        offset = _normal(random, sizes.socket_offset, (trials, 1))
        initial = initial_length(bar.fixture_spacing, travel, offset) - bar.initial_length
        errors = unseen[:, 3:] + (initial - unseen[:, 2:3])
        errors += _normal(random, noise, errors.shape)
        expansion = base * random.uniform(-sizes.base_strain, sizes.base_strain, (trials, 1))
        return errors[:, 3:].reshape(trials, -1, 3), (errors[:, :3] + expansion)[:, None, :]

    def sections(self) -> list[Section]:
        density, modulus = self.sizes.density, self.bar.modulus
        return [Section.tube(tube.diameter, tube.bore, density, modulus) for tube in self.bar.tubes]

    def mechanical_error(
        self, random: np.random.Generator, trials: int, lengths: Array, level: Array
    ) -> Array:
        """What the interferometer misses of each length, as (trials, lengths).

        `level` is the cosine of the bar's slope: the part of gravity that acts across it.
        """
        bar, sizes, shape = self.bar, self.sizes, (trials, lengths.size)
        if not any(getattr(sizes, name) for names in _CHAIN_SOURCES.values() for name in names):
            return np.zeros(shape)
        least, most = bar.middle_travel(lengths)
        middle = least + (most - least) * random.random(shape)
        inner = lengths - bar.outer.longest - middle
        misalignment = _normal(random, sizes.beam_misalignment, (trials, 1))
        direction = random.uniform(-np.pi, np.pi, (trials, 1))
        drift_y, drift_z = misalignment * np.cos(direction), misalignment * np.sin(direction)
        play = sizes.bearing_play * level

        def slide(tube: Tube, start: float, out: Array, rotation: float, straightness: float) -> Transform:
            about_y = _normal(random, rotation, shape)
            about_z = _normal(random, rotation, shape) + play
            travel = out - tube.shortest
            y = _normal(random, straightness, shape) + about_z * out + drift_y * travel
            z = _normal(random, straightness, shape) - about_y * out + drift_z * travel
            return Transform((start + out, y, z), about_y, about_z)

        first = slide(bar.middle, bar.outer.longest, middle, sizes.middle_rotation, sizes.middle_straightness)
        second = slide(bar.inner, 0.0, inner, sizes.inner_rotation, sizes.inner_straightness)
        if sizes.density:
            near, centre, far = bends(self.sections(), (bar.outer.longest, middle, inner))
            rise = near.rise + near.turn * middle + centre.rise
            first = _bent(first, rise * level, (near.turn + centre.turn) * level)
            second = _bent(second, far.rise * level, far.turn * level)
        return np.asarray(unseen_length(first, second, bar.reflector_offset))

    def covariance(self, base: Array) -> Array:
        """In m²: each length's own noise, that of the L0 which all share, and the base's expansion."""
        # The chain's and the fixture's errors go with the square of their cause, so they drop out.
        noise = self.sizes.heat**2 + self.sizes.interferometer**2
        expansion = np.concatenate([np.zeros(3), base]) * self.sizes.base_strain / np.sqrt(3)
        return noise * (np.eye(6) + 1) + np.outer(expansion, expansion)

    def each_source(self) -> dict[str, LengthModel]:
        return {
            source: replace(self, sizes=Sizes(**{name: getattr(self.sizes, name) for name in names}))
            for source, names in SOURCES.items()
        }


def initial_length(spacing: float, travel: Array, offset: Values) -> Array:
    """L0 = √((√((L12 + ΔL)² − δ²) − L12)² + δ²), the paper's equation 6."""
    return np.hypot(np.sqrt((spacing + travel) ** 2 - offset**2) - spacing, offset)


def _normal(random: np.random.Generator, deviation: float, shape: tuple[int, ...]) -> Values:
    return deviation * random.standard_normal(shape) if deviation else 0.0


def _bent(transform: Transform, rise: Values, turn: Values) -> Transform:
    x, y, z = transform.origin
    return Transform((x, y + rise, z), transform.about_y, transform.about_z + turn)
