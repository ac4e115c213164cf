"""People in the simulated world: sound surveys, and the slips that they make. Readings are in µrad."""

import math
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import tomli_w

from certgen import kinds
from certgen.job.loaded_job import Job
from tests.simulated import world
from tests.simulated.coverage import PLATES, REPEATABILITIES, planned

Runs = list[tuple[str, np.ndarray]]
SHAPES = (*world.SHAPES, "worn", "ripple")
ARCSEC = math.pi / 0.648
SERIAL = "EL-1"
FULL_BUDGET = {"scale": "0.5 %", "step": "0.2 mm", "thermal_gradient": "0.02 K", "drift": "0.5 µrad"}


def shape(name: str, length: float, width: float, generator: np.random.Generator) -> world.Surface:
    """Also a bowl with small hollows, and one with short waves: rough as no slip made them."""
    if name in world.SHAPES:
        return world.shape(name, length, width, generator)
    bow = generator.uniform(-2, 2)
    places, spreads = generator.uniform(-0.5, 0.5, (3, 2)), generator.uniform(0.07, 0.15, 3)
    waves, phases = generator.normal(0, 10, (6, 2)), generator.uniform(0, 2 * math.pi, 6)

    def surface(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        u, v = x / length, y / width
        if name == "worn":
            pairs = zip(places, spreads, strict=True)
            parts = [-np.exp(-((u - a) ** 2 + (v - b) ** 2) / (2 * spread**2)) for (a, b), spread in pairs]
        else:
            parts = [np.sin(a * u + b * v + phase) / 6 for (a, b), phase in zip(waves, phases, strict=True)]
        return bow * (u**2 + v**2) + sum(parts)

    return surface


@dataclass
class Walked:
    """A survey as it was read, with the tables of its job. `noise` is the true repeatability."""

    runs: Runs
    step: float
    noise: float
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)

    def job(self) -> Job:
        files = world.bundle(self.runs, self.step, **self.tables)
        job = tomllib.loads(files["job.toml"].decode()) | {"equipment": [{"serial": SERIAL}]}
        if self.runs[0][0] == "AB":
            job["kind"] = "straightedge"
            del job["measurement"]["pattern"]
        return kinds.load_bundle(files | {"job.toml": tomli_w.dumps(job).encode()})


def walk(
    generator: np.random.Generator,
    share: float,
    name: str,
    is_edge: bool = False,
    goes_back: bool = False,
    is_grid: bool = False,
) -> Walked:
    """An item at this `share` of its tolerance. Half of the people zero on each first step, and say so."""
    noise = generator.choice(REPEATABILITIES)
    if is_edge:
        steps, step = generator.integers(8, 17), generator.choice([0.1, 0.15])
        length = steps * step
        # A line shows no twist, and may miss a cylinder.
        name = {"twist": "bowl", "cylinder": "wave"}.get(name, name)
        tolerance, surface = 2e-6 + length * 4e-6, shape(name, length, length, generator)
        places = np.column_stack([(np.arange(steps + 1) - steps / 2) * step, np.full(steps + 1, length / 9)])
        walks, item = [world.Walk("AB", places, "")], {"length": f"{length * 1e3 + 50:.0f} mm"}
        x, heights = places[:, 0], surface(*places.T)
        slopes = np.polyfit(x, heights, 1)[0] + np.linspace(-2, 2, 801)[:, None] * np.ptp(heights) / length
        factor = share * tolerance / np.ptp(heights - slopes * x, axis=1).min()
        true, conformity = (lambda x, y: factor * surface(x, y)), {"tolerance": f"{tolerance * 1e6:.2f} µm"}
    else:
        plate = generator.integers(len(PLATES))
        length, width, step, counts, tolerance = planned(plate)
        true = world.scaled(shape(name, length, width, generator), length, width, share * tolerance)
        walks = (world.grid if is_grid else world.union_jack)(*counts, step)
        item = {"length": PLATES[plate][0], "width": PLATES[plate][1]}
        conformity = {"standard": "ASME B89.3.7", "grade": "A"}
    walks += [each.back() for each in walks if goes_back]
    runs = world.Level(noise, generator.uniform(-0.5e-6, 0.5e-6), False, 1, generator).read(true, walks)
    keys = {"repeatability": f"{noise * 1e6:g} µrad"}
    if generator.random() < 0.5:
        keys["first_row"] = "reading"
        runs = [(line, np.round(readings - readings[0], 1)) for line, readings in runs]
    tables = {
        "item": item | {"thickness": f"{length * 1e3 / 5:.0f} mm"},
        "measurement": keys,
        "uncertainty": dict(FULL_BUDGET),
        "conformity": conformity,
    }
    return Walked(runs, step, noise * 1e6, tables)


def _each(change: Callable[[np.ndarray, np.random.Generator], np.ndarray]) -> Callable[..., Runs]:
    return lambda runs, generator: [(line, np.round(change(each, generator), 2)) for line, each in runs]


def _zeroed(readings: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """The level is set to zero where it stands, after it was read there."""
    step = generator.integers(2, max(readings.size - 1, 3))
    return readings - readings[step - 1] * (np.arange(readings.size) >= step)


def _zeroed_once(runs: Runs, generator: np.random.Generator) -> Runs:
    chosen = generator.integers(min(len(runs), 2))
    return [*runs[:chosen], *_each(_zeroed)([runs[chosen]], generator), *runs[chosen + 1 :]]


def _clipped(runs: Runs, generator: np.random.Generator) -> Runs:
    limit = round(generator.uniform(0.5, 0.8) * max(np.abs(each).max() for _, each in runs), 1)
    return [(line, np.clip(each, -limit, limit)) for line, each in runs]


SLIPS: dict[str, Callable[[Runs, np.random.Generator], Runs]] = {
    "unit": _each(lambda readings, _: readings / ARCSEC),
    "range": _each(lambda readings, _: readings / 2),
    "signs": _each(lambda readings, generator: np.abs(readings - generator.choice(readings))),
    "differences": _each(lambda readings, _: np.diff(readings, prepend=readings[0])),
    "new zero": _zeroed_once,
    "new zeros": _each(_zeroed),
    "end of range": _clipped,
}
