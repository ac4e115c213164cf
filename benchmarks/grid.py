"""Time and memory of a whole evaluation of a simulated grid, over one with a tenth of the crossings.

Run as `python benchmarks/grid.py`. Time is the processor's, and memory the peak that Python allocates.
"""

import itertools
import sys
import time
import tracemalloc

import numpy as np

from certgen import kinds
from tests.simulated import world

STEP = 0.04
TARGET = 15
SEEDS = itertools.count()
# Crossings along and across: 16, 160 and 1,600.
SIZES = ((4, 4), (16, 10), (40, 40))


def job(columns: int, rows: int, has_diagonals: bool) -> dict[str, bytes]:
    """With the default number of trials. Without diagonals, the level keeps its zero.

    Each job has a new seed, so that no noise that was kept can serve.
    """
    generator, length, width = np.random.default_rng(1), (columns - 1) * STEP, (rows - 1) * STEP
    surface = world.scaled(world.shape("hollow", length, width, generator), length, width, 5e-6 * length)
    diagonal = round(np.hypot(columns - 1, rows - 1)) * has_diagonals
    level = world.Level(1e-6, 0.0, not has_diagonals, 1, generator)
    return world.bundle(
        level.read(surface, world.grid(diagonal, columns - 1, rows - 1, STEP)),
        STEP,
        item={"length": f"{length + 0.06:.3f} m", "width": f"{width + 0.06:.3f} m"},
        measurement={"repeatability": "1 µrad", "common_reference": not has_diagonals},
        evaluation={"trials": 20_000, "seed": next(SEEDS)},
    )


def cost(jobs: list[dict[str, bytes]]) -> np.ndarray:
    """Seconds and bytes, from loading a job to its results."""
    tracemalloc.start()
    kinds.evaluate(kinds.load_bundle(jobs[0])).to_dict()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    seconds = []
    for files in jobs[1:]:
        start = time.process_time()
        kinds.evaluate(kinds.load_bundle(files)).to_dict()
        seconds.append(time.process_time() - start)
    return np.array([min(seconds), peak])


def main() -> int:
    kinds.evaluate(kinds.load_bundle(job(*SIZES[0], True)))  # Imports are no part of either.
    print(f"Over a tenth of the crossings; each at most {TARGET}")
    print("| Grid | Crossings | Time | Memory |\n|---|---|---|---|")
    worst = 0.0
    for has_diagonals in (True, False):
        costs = [cost([job(*size, has_diagonals) for _ in range(4)]) for size in SIZES]
        for size, larger, smaller in zip(SIZES[1:], costs[1:], costs, strict=False):
            name, ratios = "With diagonals" if has_diagonals else "Common reference", larger / smaller
            print(f"| {name} | {size[0]} × {size[1]} | {ratios[0]:.1f} | {ratios[1]:.1f} |")
            worst = max(worst, *ratios)
    return int(worst > TARGET)


if __name__ == "__main__":
    sys.exit(main())
