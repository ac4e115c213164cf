"""A simulated world to try certgen on: continuous surfaces, and feet of one length that walk on them.

Of certgen it uses only the minimum-zone solver. It writes a job and a sheet of readings, as a lab would.
Lengths are in metres from the plate's centre, and angles in radians.
"""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import tomli_w

from certgen import kinds
from certgen.evaluation import Evaluation
from certgen.metrology.geometry.minimum_zone import MinimumZone

Surface = Callable[[np.ndarray, np.ndarray], np.ndarray]
SHAPES = ("bowl", "twist", "cylinder", "hollow", "wave")
NODES = dict(zip("GFHDIEABC", ((x, y) for y in (-0.5, 0, 0.5) for x in (-0.5, 0, 0.5)), strict=True))


def shape(name: str, length: float, width: float, generator: np.random.Generator) -> Surface:
    """A surface of that kind, of either sign and of any height, drawn at random."""
    sign, turn = generator.choice([-1, 1]), generator.choice([0, math.pi / 2, generator.uniform(0, math.pi)])
    if name == "bowl":
        oval = generator.uniform(0.7, 1.4)
        return lambda x, y: sign * (x**2 + oval * y**2)
    if name == "twist":
        return lambda x, y: sign * x * y
    if name == "cylinder":
        return lambda x, y: sign * (x * math.cos(turn) + y * math.sin(turn)) ** 2
    if name == "hollow":
        (at_x, at_y), spread = generator.uniform(-0.25, 0.25, 2), generator.uniform(0.15, 0.3)
        return lambda x, y: -np.exp(-((x / length - at_x) ** 2 + (y / width - at_y) ** 2) / (2 * spread**2))
    across, deep = 2 * math.pi * generator.uniform((0.75, 0.5), (1.6, 1.0))
    phases = generator.uniform(0, 2 * math.pi, 2)
    return lambda x, y: np.sin(across * x / length + phases[0]) * np.cos(deep * y / width + phases[1])


def flatness(surface: Surface, x: np.ndarray, y: np.ndarray) -> float:
    return MinimumZone(x, y).solve(surface(x, y)).width


def scaled(surface: Surface, length: float, width: float, wanted: float) -> Surface:
    """With that flatness over a rectangle."""
    x, y = np.meshgrid(np.linspace(-length / 2, length / 2, 61), np.linspace(-width / 2, width / 2, 41))
    factor = wanted / flatness(surface, x.ravel(), y.ravel())
    return lambda x, y: factor * surface(x, y)


@dataclass(frozen=True)
class Walk:
    """The places where the feet stand along one run, in the order walked. `zero` names its zero."""

    name: str
    places: np.ndarray
    zero: str

    def back(self) -> "Walk":
        name = f"{self.name} return" if self.name[-1].isdecimal() else self.name[::-1]
        return Walk(name, self.places[::-1], f"{self.zero} turned")


def _walk(name: str, start: np.ndarray, end: np.ndarray, steps: int, step: float, is_centred: bool) -> Walk:
    distance = float(np.hypot(*(end - start)))
    along = np.arange(steps + 1) * step + is_centred * (distance - steps * step) / 2
    zero = "across" if start[1] == end[1] else "deep" if start[0] == end[0] else name
    return Walk(name, start + np.outer(along / distance, end - start), zero)


def union_jack(diagonal: int, across: int, deep: int, step: float, is_centred: bool = True) -> list[Walk]:
    counts = {"AH": diagonal, "CG": diagonal, "AC": across, "GH": across, "AG": deep, "CH": deep}
    counts |= {"DE": across, "BF": deep}
    nodes = {node: np.multiply(place, (across * step, deep * step)) for node, place in NODES.items()}
    return [_walk(name, nodes[name[0]], nodes[name[1]], n, step, is_centred) for name, n in counts.items()]


def grid(diagonal: int, across: int, deep: int, step: float, every: int = 1) -> list[Walk]:
    """A line at `every` so many stations, and diagonals unless they have no steps."""
    xs, ys = ((np.arange(0, count + 1, every) - count / 2) * step for count in (across, deep))
    ends = [(f"X{n}", (xs[0], y), (xs[-1], y), across) for n, y in enumerate(ys, 1)]
    ends += [(f"Y{n}", (x, ys[0]), (x, ys[-1]), deep) for n, x in enumerate(xs, 1)]
    walks = [_walk(name, np.array(start), np.array(end), n, step, True) for name, start, end, n in ends]
    return walks + (union_jack(diagonal, across, deep, step)[:2] if diagonal else [])


@dataclass(frozen=True)
class Level:
    """It drifts steadily, by `drift` during each run. With `keeps_zero`, parallel runs share a zero."""

    noise: float = 0.0
    drift: float = 0.0
    keeps_zero: bool = False
    decimals: int = 9
    generator: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))

    def read(self, surface: Surface, walks: list[Walk]) -> list[tuple[str, np.ndarray]]:
        """Each run's readings in µrad."""
        zeros: dict[str, float] = {}
        runs = []
        for number, walk in enumerate(walks):
            slopes = np.diff(surface(*walk.places.T)) / np.hypot(*np.diff(walk.places, axis=0).T)
            zero = zeros.setdefault(
                walk.zero if self.keeps_zero else str(number), self.generator.normal(0, 2e-5)
            )
            times = number + (np.arange(slopes.size) + 0.5) / slopes.size
            readings = self.generator.normal(slopes + zero + self.drift * times, self.noise)
            runs.append((walk.name, np.round(readings * 1e6, self.decimals)))
        return runs


def stations(walks: list[Walk]) -> np.ndarray:
    """x and y."""
    return np.vstack([walk.places for walk in walks]).T


def bundle(runs: list[tuple[str, np.ndarray]], step: float, **tables: Mapping[str, Any]) -> dict[str, bytes]:
    """The job's files. `tables` add to its keys or replace them."""
    pattern = "grid" if any(name[0] == "X" for name, _ in runs) else "union-jack"
    job: dict[str, Any] = {
        "measurement": {
            "readings": "r.csv",
            "unit": "µrad",
            "step": f"{step * 1e3:.9g} mm",
            "pattern": pattern,
        },
        "evaluation": {"trials": 1000},
    }
    job = {name: {**job.get(name, {}), **tables.get(name, {})} for name in job | tables}
    columns = ([name, *(np.format_float_positional(each) for each in readings)] for name, readings in runs)
    sheet = "\n".join(",".join(row) for row in itertools.zip_longest(*columns, fillvalue=""))
    return {"job.toml": tomli_w.dumps({"kind": "surface-plate"} | job).encode(), "r.csv": sheet.encode()}


def evaluate(runs: list[tuple[str, np.ndarray]], step: float, **tables: Mapping[str, Any]) -> Evaluation:
    return kinds.evaluate(kinds.load_bundle(bundle(runs, step, **tables)))
