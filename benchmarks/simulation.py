"""Speed and memory of a plate's Monte Carlo trials, and of starting up, as ratios within one run.

Run as `python benchmarks/simulation.py` on an idle Linux or macOS machine.
"""

import resource
import subprocess
import sys
import timeit
import tracemalloc
from collections.abc import Callable

import numpy as np
from scipy.optimize import linprog

from certgen.kinds.surface_plate.model.methods import height_map
from certgen.kinds.surface_plate.model.pattern import line_pattern
from certgen.kinds.surface_plate.model.simulation import Trials, simulate_flatness
from certgen.metrology.uncertainty.monte_carlo import GUARD_FRACTION, available_cores, simulate
from certgen.reading.line_directions import UNION_JACK_LINES, direction

TRIALS = 20_000
HIGHS_TRIALS = 100


class SimulatedPlate:
    """A worn plate in µm, about three times as far from flat as its noise alone."""

    def __init__(self, factor: int = 1) -> None:
        steps = {"diagonal": 10 * factor, "length": 8 * factor, "width": 6 * factor}
        self.pattern = line_pattern(
            "union-jack", {line: steps[direction(line)] for line in UNION_JACK_LINES}, 1
        )
        self.sigmas = np.full(sum(self.pattern.steps.values()), factor**-0.5)
        self.map = height_map(self.pattern, "least-squares", self.sigmas)
        x, y = self.pattern.x / self.pattern.length, self.pattern.y / self.pattern.width
        truth = -13 * np.exp(-((x - 0.6) ** 2 + (y - 0.35) ** 2) / 0.1)
        rises = np.concatenate([np.diff(truth[line]) for line in self.pattern.slices.values()])
        self.heights = self.map.apply(np.random.default_rng(1).normal(rises, self.sigmas))

    def simulate(self, trials: int = TRIALS) -> None:
        simulate_flatness(Trials(self.map, self.sigmas, trials, 1), self.heights, ["MZPL"])

    def draw(self) -> None:
        def model(generator: np.random.Generator, count: int) -> np.ndarray:
            return generator.standard_normal((count, len(self.sigmas)))[:1, 0]

        simulate(model, TRIALS, 1)

    def simulate_with_highs(self) -> None:
        plane = np.column_stack([np.ones_like(self.pattern.x), self.pattern.x, self.pattern.y])
        rows = np.column_stack([np.vstack([-plane, plane]), -np.ones(2 * len(plane))])
        generator = np.random.default_rng(1)
        for _ in range(HIGHS_TRIALS):
            noise = self.map.apply(generator.normal(0, self.sigmas))
            for surface in (self.heights + noise, GUARD_FRACTION * self.heights + noise):
                linprog([0, 0, 0, 1], rows, np.concatenate([-surface, surface]), bounds=(None, None))


def seconds(work: Callable[[], object], repeats: int = 7) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))


def allocated(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def python(*arguments: str) -> str:
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stdout


def main() -> None:
    # A child inherits its parent's peak, so these go first, while this process is small.
    few, many = (int(python(__file__, str(trials))) for trials in (TRIALS, 1_000_000))
    usual, large = SimulatedPlate(), SimulatedPlate(10)
    ours = seconds(usual.simulate, 15)
    highs = seconds(usual.simulate_with_highs, 3) * TRIALS / HIGHS_TRIALS
    helping = seconds(lambda: python("-c", "from certgen.cli.main import main; main(['--help'])"), 3)
    importing = seconds(lambda: python("-c", "import numpy, scipy.stats"), 3)
    print(f"{available_cores()} cores; a trial takes {ours / TRIALS * 1e6:.2f} µs")
    for name, ratio, target in (
        ("HiGHS, over a trial", highs / ours, "at least 700"),
        ("A trial, over its random numbers", ours / seconds(usual.draw), "1 is the floor"),
        ("Ten times the steps: time", seconds(large.simulate, 3) / ours, "at most 15"),
        ("Ten times the steps: memory", allocated(large.simulate) / allocated(usual.simulate), "at most 15"),
        ("A million trials: peak resident memory", many / few, "at most 2"),
        ("certgen --help, over importing scipy.stats", helping / importing, "under 1"),
    ):
        print(f"{name:45}{ratio:8.2f}  ({target})")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        SimulatedPlate().simulate(int(sys.argv[1]))
        print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    else:
        main()
