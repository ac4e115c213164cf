import importlib

import pytest


@pytest.fixture(scope="session")
def benchmark(examples):
    """Imports a module of benchmarks/."""

    def load(name):
        with pytest.MonkeyPatch.context() as patch:
            patch.syspath_prepend(examples.parent / "benchmarks")
            return importlib.import_module(name)

    return load


@pytest.fixture(scope="session")
def world(benchmark):
    """Simulated surfaces and feet, which share nothing with certgen's model."""
    return benchmark("world")
