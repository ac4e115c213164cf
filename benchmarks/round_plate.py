"""Time and memory of a simulated round plate's whole evaluation, over a Union Jack's and as it grows.

Run as `python benchmarks/round_plate.py`. Time is the processor's, and memory the peak that Python allocates.
"""

import sys
import tomllib

import numpy as np
from grid import SEEDS, cost

from certgen import kinds
from certgen.job.quantities.parsing import parse_quantity
from certgen.kinds.surface_plate.job.settings import Item
from certgen.kinds.surface_plate.planning.planner import plan_plate
from tests.simulated import any_lines, world

DISC = {"diameter": "900 mm"}
TURNS = 4
MOST_OVER_A_UNION_JACK, MOST_FOR_TEN_TIMES = 2, 15


def jobs(
    walks: list[world.Walk], step: float, item: dict[str, str], **keys: object
) -> list[dict[str, bytes]]:
    """With the default number of trials. Each has a new seed, so that no noise that was kept can serve."""
    generator = np.random.default_rng(1)
    surface = world.scaled(world.shape("hollow", 0.8, 0.8, generator), 0.8, 0.8, 4e-6)
    runs = world.Level(1e-6, 0.0, False, 1, generator).read(surface, walks)
    return [
        world.bundle(
            runs,
            step,
            item=item,
            measurement={"repeatability": "1 µrad", **keys},
            evaluation={"trials": 20_000, "seed": next(SEEDS)},
        )
        for _ in range(TURNS)
    ]


def main() -> int:
    plan = plan_plate(Item.model_validate(DISC), parse_quantity("100 mm", "length"))
    planned = tomllib.loads(plan.job_files()["job.toml"])

    def disc(times: int) -> list[dict[str, bytes]]:
        """The planned lines, in so many times as many steps."""
        lines = [line | {"steps": times * line["steps"]} for line in planned["measurement"]["line"]]
        job = {"item": DISC, "measurement": {"step": f"{100 / times} mm", "line": lines}}
        return jobs(any_lines.walks(job), 0.1 / times, DISC, pattern="lines", line=lines)

    jack = world.union_jack(15, 12, 10, 0.07)
    assert sum(len(walk.places) - 1 for walk in jack) == sum(plan.steps.values())
    kinds.evaluate(kinds.load_bundle(disc(1)[0]))  # Imports are no part of any.
    rectangle = cost(jobs(jack, 0.07, {"length": "900 mm", "width": "760 mm"}))
    usual, large = cost(disc(1)), cost(disc(10))
    over_jack, grown = usual / rectangle, large / usual
    print("| Survey | Compared with | Time | Memory |\n|---|---|---|---|")
    print(f"| A round plate | A Union Jack of as many steps | {over_jack[0]:.2f} | {over_jack[1]:.2f} |")
    print(f"| Ten times the steps | The same round plate | {grown[0]:.1f} | {grown[1]:.1f} |")
    return int(over_jack[0] > MOST_OVER_A_UNION_JACK or grown.max() > MOST_FOR_TEN_TIMES)


if __name__ == "__main__":
    sys.exit(main())
