"""Whole jobs in the simulated world, and how often their verdicts are right."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import bdtr

from certgen.job.quantities.parsing import parse_quantity
from certgen.kinds.surface_plate.planning.planner import plan_survey
from tests.simulated import world

# Length, width and step.
PLATES = (
    ("18 in", "12 in", "2 in"),
    ("24 in", "18 in", "3 in"),
    ("36 in", "24 in", "4 in"),
    ("36 in", "24 in", "6 in"),
    ("48 in", "36 in", "4 in"),
    ("72 in", "48 in", "6 in"),
    ("630 mm", "400 mm", "50 mm"),
    ("630 mm", "630 mm", "100 mm"),
    ("1000 mm", "630 mm", "100 mm"),
    ("1200 mm", "800 mm", "150 mm"),
    ("1600 mm", "1000 mm", "150 mm"),
    ("2000 mm", "1000 mm", "200 mm"),
)
REPEATABILITIES = (0.5e-6, 1e-6, 2.5e-6)
DRIFT_LIMIT = 0.5e-6
FALSE_ALARMS = {"closure", "remeasure", "sign", "spike"}
# How surveys are taken, in turn. Each is a pattern, and whether the level keeps its zero.
SET_UPS = (("union-jack", False), ("union-jack", True), ("union-jack", False), ("grid", True))
# The true flatness within the border, over the tolerance, in each part of the study.
PARTS: dict[str, Callable[[np.random.Generator], float]] = {
    "any": lambda generator: float(np.exp(generator.uniform(np.log(0.03), np.log(2)))),
    "over": lambda generator: 1.05,
    "inside": lambda generator: 0.7,
}


@dataclass(frozen=True)
class Outcome:
    plate: int
    shape: str
    error: float
    uncertainty: float
    decision: str | None
    codes: frozenset[str]
    has_doubt: bool


@dataclass(frozen=True)
class Rate:
    """How often something happened, and the most or the least that it may."""

    name: str
    count: int
    surveys: int
    most: float = 1.0
    least: float = 0.0

    @property
    def is_missed(self) -> bool:
        """Whether sampling error cannot explain the miss: a one-sided binomial test at 1 %."""
        too_few = bdtr(self.count, self.surveys, self.least)
        too_many = bdtr(self.surveys - self.count, self.surveys, 1 - self.most)
        return bool(min(too_few, too_many) < 0.01)


@cache
def planned(plate: int) -> tuple[float, float, float, tuple[int, int, int], float]:
    """The sides within the border, the step, `plan`'s step counts, and ASME's tolerance for grade A."""
    length, width, step = (parse_quantity(each, "length") for each in PLATES[plate])
    plan = plan_survey(length, width, step, grade="A")
    border = 0.0254 if length.is_inch else 0.025
    counts = (plan.steps["AH"], plan.steps["AC"], plan.steps["AG"])
    return length.si - 2 * border, width.si - 2 * border, step.si, counts, plan.tolerance.value


def survey(part: str, plate: int, shape: str, number: int) -> Outcome:
    """The job states the true repeatability and a true limit of drift. Nothing else pads its U."""
    generator = np.random.default_rng([number, world.SHAPES.index(shape), plate, list(PARTS).index(part)])
    length, width, step, counts, tolerance = planned(plate)
    surface = world.shape(shape, length, width, generator)
    surface = world.scaled(surface, length, width, PARTS[part](generator) * tolerance)
    pattern, keeps_zero = SET_UPS[(number + plate) % len(SET_UPS)]
    walks = (world.grid if pattern == "grid" else world.union_jack)(*counts, step)
    noise, drift = generator.choice(REPEATABILITIES), generator.uniform(-DRIFT_LIMIT, DRIFT_LIMIT)
    evaluation = world.evaluate(
        world.Level(noise, drift, keeps_zero, 1, generator).read(surface, walks),
        step,
        item={"length": PLATES[plate][0], "width": PLATES[plate][1]},
        measurement={"repeatability": f"{noise * 1e6:g} µrad", "common_reference": keeps_zero},
        uncertainty={"drift": f"{DRIFT_LIMIT * 1e6:g} µrad", "scale": "0 %", "thermal_gradient": "0 K"},
        conformity={"standard": "ASME B89.3.7", "grade": "A"},
    )
    result = evaluation.results[0]
    return Outcome(
        plate=plate,
        shape=shape,
        error=result.value - world.flatness(surface, *world.stations(walks)),
        uncertainty=result.budget.expanded_uncertainty,
        decision=evaluation.decision,
        codes=frozenset(notice.code for notice in evaluation.warnings),
        has_doubt=bool(evaluation.doubts),
    )


def study(part: str, surveys: int) -> list[Outcome]:
    cases = itertools.product(range(len(PLATES)), world.SHAPES, range(surveys))
    return [survey(part, *case) for case in cases]


def rates(part: str, outcomes: Sequence[Outcome]) -> Iterator[Rate]:
    """For each shape, then for all. A target holds for each shape's coverage, and else for all together."""
    for shape in (*world.SHAPES, "all"):
        some = [each for each in outcomes if shape in (each.shape, "all")]
        passed = [each for each in some if each.decision == "pass"]
        is_all = shape == "all"
        if part == "any":
            covered = sum(abs(each.error) <= each.uncertainty for each in some)
            yield Rate("U covers the truth", covered, len(some), least=0.93)
            alarms = sum(bool(each.codes & FALSE_ALARMS) for each in some)
            yield Rate("False alarm", alarms, len(some), most=0.05)
        elif part == "over":
            quiet = sum(not each.has_doubt for each in passed)
            yield Rate("5 % over: passes with no doubt", quiet, len(some), most=0.03 if is_all else 1.0)
        else:
            clean = sum("area" not in each.codes for each in passed)
            yield Rate("30 % inside: passes without `area`", clean, len(some), least=0.9 if is_all else 0.0)
