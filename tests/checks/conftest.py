import numpy as np
import pytest

from certgen import kinds
from tests.simulated import slips, world

STEP = 0.1


def bowl(x, y):
    """4 µm deep over the 800 × 600 mm that are measured."""
    return 1.6e-5 * (x * x + y * y)


@pytest.fixture(scope="session")
def plate():
    """Evaluates a simulated survey with a full budget. Tables add keys, and None removes one."""

    def evaluate(change=None, surface=bowl, noise=0.5e-6, walks=None, **tables):
        level = world.Level(noise, decimals=2, generator=np.random.default_rng(3))
        runs = level.read(surface, walks or world.union_jack(10, 8, 6, STEP))
        usual = {
            "item": {"length": "850 mm", "width": "650 mm", "thickness": "125 mm"},
            "measurement": {"repeatability": "0.5 µrad"},
            "uncertainty": slips.FULL_BUDGET,
            "conformity": {"tolerance": "6 µm", "specification": "Drawing 1"},
        }
        merged = {name: usual.get(name, {}) | tables.get(name, {}) for name in usual | tables}
        kept = {name: {k: v for k, v in keys.items() if v is not None} for name, keys in merged.items()}
        return kinds.evaluate(slips.Walked(change(runs) if change else runs, STEP, 0.5, kept).job())

    return evaluate


@pytest.fixture(scope="session")
def outcome():
    return lambda evaluation, name: {
        each["name"]: each["outcome"] for each in evaluation.to_dict()["checks"]
    }[name]
