"""Round plates and plates with obstacles in the simulated world, surveyed as `certgen plan` lays them out.

The technician marks each line out with a rule, so neither end stands quite where the job says. The level
has noise, drifts, and shows a tenth of a microradian. Lengths are in metres from the plate's centre.
"""

import itertools
import math
import tomllib
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from certgen.job.quantities.parsing import parse_quantity
from certgen.kinds.surface_plate.job.settings import Item
from certgen.kinds.surface_plate.planning.planner import plan_plate
from tests.simulated import world
from tests.simulated.coverage import DRIFT_LIMIT, FALSE_ALARMS, REPEATABILITIES, Outcome, Rate

SHAPES = (*world.SHAPES, "trefoil")
# The standard deviation of a mark.
MARKING = 0.5e-3
_COLUMN = {"centre": ["600 mm", "400 mm"], "diameter": "200 mm"}
_INSERTS = [{"centre": [f"{x} in", f"{y} in"], "diameter": "1 in"} for x in (12, 24, 36) for y in (9, 18, 27)]
_SLOTS = [
    {"corners": [["0 mm", f"{y - 11} mm"], ["1600 mm", f"{y + 11} mm"]], "step_over": True}
    for y in (250, 500, 750)
]
_STAND = {"corners": [["350 mm", "430 mm"], ["650 mm", "630 mm"]]}
# The item and the step.
PLATES: dict[str, tuple[dict[str, Any], str]] = {
    "Ø 18 in": ({"diameter": "18 in"}, "2 in"),
    "Ø 630 mm": ({"diameter": "630 mm"}, "100 mm"),
    "Ø 900 mm": ({"diameter": "900 mm"}, "100 mm"),
    "Ø 1500 mm": ({"diameter": "1500 mm"}, "150 mm"),
    "a column in the middle": ({"length": "1200 mm", "width": "800 mm", "obstacle": [_COLUMN]}, "100 mm"),
    "a stand at the back": ({"length": "1000 mm", "width": "630 mm", "obstacle": [_STAND]}, "80 mm"),
    "nine inserts": ({"length": "48 in", "width": "36 in", "obstacle": _INSERTS}, "4 in"),
    "three T-slots": ({"length": "1600 mm", "width": "1000 mm", "obstacle": _SLOTS}, "150 mm"),
    "Ø 1200 mm with a column": ({"diameter": "1200 mm", "obstacle": [_COLUMN]}, "100 mm"),
}


def metres(text: str) -> float:
    number, unit = text.split()
    return float(number) * {"mm": 1e-3, "in": 0.0254}[unit]


@cache
def planned(plate: str) -> dict[str, Any]:
    """The job that the plan writes."""
    item, step = PLATES[plate]
    plan = plan_plate(
        Item.model_validate(item), parse_quantity(step, "length"), grade="A", reading_unit="µrad"
    )
    return tomllib.loads(plan.job_files()["job.toml"]) | {"tolerance": plan.tolerance.value}


def sides(item: dict[str, Any]) -> np.ndarray:
    return np.array([metres(item.get("diameter") or item[key]) for key in ("length", "width")])


def walks(job: dict[str, Any], generator: np.random.Generator | None = None) -> list[world.Walk]:
    """Along a job's lines: exactly or, with a `generator`, as they were marked."""
    step, found = metres(job["measurement"]["step"]), []
    for line in job["measurement"]["line"]:
        ends = np.array([[metres(each) for each in line[key]] for key in ("from", "towards")])
        first, towards = (
            ends - sides(job["item"]) / 2 + (generator.normal(0, MARKING, (2, 2)) if generator else 0)
        )
        along = np.arange(line["steps"] + 1) * step / np.hypot(*(towards - first))
        found.append(world.Walk(line["name"], first + np.outer(along, towards - first), line["name"]))
    return found


def shape(name: str, length: float, width: float, generator: np.random.Generator) -> world.Surface:
    """Of any height, and turned at random."""
    turn = np.exp(1j * generator.uniform(0, 2 * math.pi))
    if name in ("twist", "trefoil"):
        return lambda x, y: (((x + 1j * y) * turn) ** (2 if name == "twist" else 3)).real
    return world.shape(name, length, width, generator)


def survey(plate: str, name: str, number: int) -> Outcome:
    """The job states the true repeatability and a true limit of drift. Nothing else pads its U."""
    index = list(PLATES).index(plate)
    generator, job = np.random.default_rng([number, SHAPES.index(name), index]), planned(plate)
    walked, form = walks(job, generator), shape(name, *sides(job["item"]), generator)
    truth = job["tolerance"] * float(np.exp(generator.uniform(np.log(0.03), np.log(2))))
    factor = truth / world.flatness(form, *world.stations(walked))
    noise, drift = generator.choice(REPEATABILITIES), generator.uniform(-DRIFT_LIMIT, DRIFT_LIMIT)
    evaluation = world.evaluate(
        world.Level(noise, drift, False, 1, generator).read(lambda x, y: factor * form(x, y), walked),
        metres(job["measurement"]["step"]),
        item=PLATES[plate][0],
        measurement={
            "pattern": "lines",
            "line": job["measurement"]["line"],
            "repeatability": f"{noise * 1e6:g} µrad",
        },
        uncertainty={"drift": f"{DRIFT_LIMIT * 1e6:g} µrad", "scale": "0 %", "thermal_gradient": "0 K"},
        conformity={"standard": "ASME B89.3.7", "grade": "A"},
    )
    result = evaluation.results[0]
    return Outcome(
        plate=index,
        shape=name,
        error=result.value - truth,
        uncertainty=result.budget.expanded_uncertainty,
        decision=evaluation.decision,
        codes=frozenset(notice.code for notice in evaluation.warnings),
        has_doubt=bool(evaluation.doubts),
    )


def study(surveys: int) -> list[Outcome]:
    return [survey(*case) for case in itertools.product(PLATES, SHAPES, range(surveys))]


def rates(outcomes: Sequence[Outcome]) -> Iterator[tuple[str, Rate, Rate]]:
    """Coverage and false alarms, for each shape, for each plate and for all."""
    groups = {name: [each for each in outcomes if each.shape == name] for name in SHAPES}
    groups |= {name: [each for each in outcomes if each.plate == at] for at, name in enumerate(PLATES)}
    for name, some in (groups | {"all": list(outcomes)}).items():
        covered = sum(abs(each.error) <= each.uncertainty for each in some)
        alarms = sum(bool(each.codes & FALSE_ALARMS) for each in some)
        yield (
            name,
            Rate("U covers the truth", covered, len(some), least=0.93),
            Rate("False alarm", alarms, len(some), most=0.05),
        )


def least_seen(job: dict[str, Any], border: float) -> dict[str, float]:
    """On a round plate: the share of each shape within the border that the stations see, turned its worst."""
    x, y = world.stations(walks(job))
    places = (x + 1j * y) / (sides(job["item"])[0] / 2 - border)
    turns = np.exp(1j * np.radians(np.arange(0, 180, 2.5)))

    def seen(heights: np.ndarray) -> float:
        return world.flatness(lambda x, y: heights, x, y)

    # On a disc of radius one, these have a flatness of 1, 1, 2 and 2.
    return {
        "bowl": seen(np.abs(places) ** 2),
        "cylinder": min(seen((places * turn).real ** 2) for turn in turns),
        "saddle": min(seen(((places * turn) ** 2).real) for turn in turns) / 2,
        "trefoil": min(seen(((places * turn) ** 3).real) for turn in turns) / 2,
    }
